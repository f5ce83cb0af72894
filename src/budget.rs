//! Refuses waveforms that would not fit in memory, from their declared sizes and before any is read.

use crate::Result;
use crate::error::ensure;
use sonolith_waveform::Stream;

/// Samples that one job holds at once: a day's campaign of 250 records, each of a million samples.
const MOST_SAMPLES: u64 = 1 << 28;
/// A sample as it was stored, and its copies in double precision in the picker and in the result.
const HELD_BYTES: u64 = 32;
/// The filters and spectra of a shot that is being picked, for each of its samples.
const WORKING_BYTES: u64 = 96;
/// A trace's facts, pick and flags take as much room as this many samples.
const TRACE_SAMPLES: u64 = 32;

/// The waveforms that a job has taken on so far.
#[derive(Default)]
pub(crate) struct Budget {
    samples: u64,
}

impl Budget {
    /// Takes on shots that are to be held together.
    pub(crate) fn admit(&mut self, stream: &Stream, shots: usize) -> Result<()> {
        let shot_samples = (stream.channels as u64).saturating_mul(stream.samples as u64 + TRACE_SAMPLES);
        let added = shot_samples.saturating_mul(shots as u64);
        let size = format!("stream `{}` has {shots} x {} x {} samples", stream.name, stream.channels, stream.samples);
        let remedy = "measure fewer files or streams at a time, or export shorter records";
        let total = self.samples.saturating_add(added);
        ensure!(total <= MOST_SAMPLES, "{size}, and one run holds at most {MOST_SAMPLES} in all; {remedy}");
        let at_once = shots.min(rayon::current_num_threads()) as u64;
        let bytes = total * HELD_BYTES + at_once * shot_samples * WORKING_BYTES;
        ensure!(
            is_available(bytes),
            "{size}, and there is not the {:.1} GB of memory that the run needs; {remedy}",
            bytes as f64 / 1e9
        );
        self.samples = total;
        Ok(())
    }
}

/// Asks the system for the room without using it. An allocation that failed later would abort the process.
fn is_available(bytes: u64) -> bool {
    let mut room = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|bytes| room.try_reserve_exact(bytes).is_ok());
    // Or the compiler drops an allocation that nothing reads.
    std::hint::black_box(&mut room);
    is_granted
}
