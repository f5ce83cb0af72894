use crate::error::ensure;
use crate::input::{Input, Reading};
use crate::{Monitor, Result};
use sonolith_waveform::{Kind, fact};

/// Waveforms of no stated kind with more channels than an oscilloscope has are taken for a gather.
const MOST_PULSE_CHANNELS: usize = 4;

/// What an input holds, which decides its section of a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Content {
    /// Array sonic.
    Sonic,
    /// Pulses through a sample.
    Pulse,
    /// Opposite strikes.
    Strikes,
    /// Other records of geophones.
    Gathers,
    /// A log or a table of cores.
    Table,
}

impl Content {
    /// The input's warnings are left to the job that measures it.
    pub(super) fn of(input: &Input, reading: &Reading, has_polarities: bool, monitor: &Monitor) -> Result<Self> {
        if input.is_table_in_memory() {
            return Ok(Self::Table);
        }
        let mut options = reading.options.clone();
        // A list of offsets may be for several files together.
        options.facts.remove(fact::OFFSET_M);
        let mut source = input.open(&options, monitor)?;
        let mut streams = source
            .streams()
            .iter()
            .enumerate()
            .filter(|(index, (_, shots))| *shots > 0 && reading.takes(&*source, *index));
        let known = streams.clone().find(|(_, (stream, _))| stream.kind != Kind::Other);
        let Some((index, stream)) = known.or(streams.next()).map(|(index, (stream, _))| (index, stream.clone())) else {
            let name = input.name().display();
            ensure!(!source.tables().is_empty(), "{name}: it holds no waveforms of the chosen streams, and no table");
            return Ok(Self::Table);
        };
        Ok(match stream.kind {
            Kind::Monopole | Kind::Dipole => Self::Sonic,
            Kind::Geophone if has_polarities => Self::Strikes,
            Kind::Geophone => match source.read_numbers(index, fact::POLARITY)?.first() {
                Some(Some(_)) => Self::Strikes,
                _ => Self::Gathers,
            },
            Kind::Other if stream.channels > MOST_PULSE_CHANNELS => Self::Gathers,
            _ => Self::Pulse,
        })
    }
}
