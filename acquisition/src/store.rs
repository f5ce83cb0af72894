//! The pipeline: a source of shots on its own thread, a bounded channel, and the journal.

use crate::{Journal, Result};
use crossbeam_channel::{Receiver, Sender, bounded};
use sonolith_drivers::{Error::Stopped, Instrument, Stop};
use sonolith_waveform::{Facts, Shot, fact};
use std::time::{SystemTime, UNIX_EPOCH};

/// Shots, and bytes of samples, that may wait for the disk. Past that the instrument waits.
const QUEUE_SHOTS: usize = 1024;
const QUEUE_BYTES: usize = 8 << 20;

/// Where a source puts its shots.
#[derive(Debug)]
pub struct Outlet {
    shots: Sender<Shot>,
    /// A message for each batch that the disk has taken.
    taken: Receiver<()>,
    stop: Stop,
}

impl Outlet {
    /// Gives a shot the time, if it has none, and queues it. Waits while the disk is behind; nothing is dropped.
    pub fn send(&self, mut shot: Shot) -> Result<()> {
        if let (None, Ok(now)) = (shot.fact(fact::TIME_UNIX_S), SystemTime::now().duration_since(UNIX_EPOCH)) {
            shot.facts.set(fact::TIME_UNIX_S, now.as_secs_f64());
        }
        while self.shots.len().saturating_mul(shot.stream().shot_bytes()) > QUEUE_BYTES {
            self.taken.recv().map_err(|_| Stopped)?;
        }
        self.shots.send(shot).map_err(|_| Stopped)?;
        if self.stop.is_set() { Err(Stopped.into()) } else { Ok(()) }
    }

    /// Sends every shot that an instrument gives, with these facts added.
    pub fn drain(&self, instrument: &mut dyn Instrument, facts: &Facts) -> Result<()> {
        while let Some(mut shot) = instrument.next_shot()? {
            shot.facts.extend(facts);
            self.send(shot)?;
        }
        Ok(())
    }
}

/// Runs `source` on a thread and journals what it sends. Whatever arrives during one sync is the next batch; once a
/// batch is on disk, `stored` gets it and the number of shots in all. A failure of the disk sets `stop`.
pub fn store(
    journal: &mut Journal,
    stop: &Stop,
    source: impl FnOnce(&Outlet) -> Result<()> + Send,
    mut stored: impl FnMut(Vec<Shot>, u64),
) -> Result<()> {
    let ((shots, queue), (took, taken)) = (bounded(QUEUE_SHOTS), bounded(1));
    let outlet = Outlet { shots, taken, stop: stop.clone() };
    std::thread::scope(|scope| {
        let source = scope.spawn(move || source(&outlet));
        let written = queue.iter().try_for_each(|first| {
            let batch: Vec<Shot> = std::iter::once(first).chain(queue.try_iter().take(queue.len())).collect();
            let _ = took.try_send(());
            journal.append(&batch).inspect_err(|_| stop.shut_down())?;
            stored(batch, journal.stored());
            Ok(())
        });
        drop((queue, took));
        written.and(source.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
