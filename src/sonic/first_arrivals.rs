//! The optional curves of each receiver's first arrival.

use super::well::Well;
use crate::Result;
use crate::error::bail;
use sonolith_processing::sonic::{FirstArrival, Level, first_arrivals};
use sonolith_waveform::{Column, Kind, Shot};

const PREFIX: &str = "first_";

/// For each level, each channel's first arrival.
pub(super) struct FirstArrivals {
    levels: Vec<Vec<Option<FirstArrival>>>,
    channels: usize,
}

/// The firings of the most finely sampled monopole, which is the one for head waves.
fn monopole(shots: &[Shot]) -> &[Shot] {
    let streams = shots.chunk_by(|a, b| a.stream() == b.stream());
    let monopoles = streams.filter(|firings| firings[0].stream().kind == Kind::Monopole);
    monopoles.min_by(|a, b| a[0].dt_s().total_cmp(&b[0].dt_s())).unwrap_or_default()
}

impl FirstArrivals {
    /// This reads the waveforms again.
    pub(super) fn pick(well: &Well) -> Result<Self> {
        let levels = well.each(|_, level, shots| first_arrivals(monopole(shots), &well.choices(level)))?;
        let channels = levels.iter().map(Vec::len).max().unwrap_or(0);
        if channels == 0 {
            bail!("--first-arrivals needs a monopole stream, and there is none");
        }
        Ok(Self { levels, channels })
    }

    /// The times, then the amplitudes, of some levels from the `first` on.
    pub(super) fn columns(&self, levels: &[Level], first: usize) -> Vec<Column> {
        let (mut times, mut amplitudes) = (Vec::new(), Vec::new());
        for (channel, number) in (0..self.channels).zip(1..) {
            let arrivals = (first..first + levels.len()).map(|level| *self.levels.get(level)?.get(channel)?);
            let time =
                Column::numbers(format!("{PREFIX}time_{number}_us"), arrivals.clone().map(|x| Some(x?.time_s * 1e6)));
            times.push(
                time.with_unit("us").with_curve(format!("TT{number}"), "Time of the first arrival").with_digits(5),
            );
            let amplitude =
                Column::numbers(format!("{PREFIX}amplitude_{number}"), arrivals.map(|x| Some(x?.amplitude)));
            amplitudes.push(amplitude.with_curve(format!("AMP{number}"), "Height of its first swing").with_digits(4));
        }
        times.extend(amplitudes);
        times
    }

    /// Whether a column is one of these.
    pub(super) fn is_own(column: &Column) -> bool {
        column.name.starts_with(PREFIX)
    }
}
