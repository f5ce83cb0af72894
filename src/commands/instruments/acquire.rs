//! `sonolith acquire`: shots from an instrument into a recording.

use super::live::{self, Live, Observer};
use crate::{output, quantity};
use anyhow::Result;
use sonolith_acquisition::Journal;
use sonolith_drivers::{Connection, Flow, Model, Parity, Setup, Stop, Trace};
use sonolith_formats::Error as FileError;
use sonolith_waveform::units::Dimension;
use std::path::PathBuf;
use std::time::Duration;

const LINE: &str = "The line";

/// Record shots from an instrument
#[derive(clap::Args)]
#[command(after_help = "Example:
  sonolith acquire --instrument sonic --port /dev/ttyUSB0 --shots 500 -o run.h5")]
pub struct Acquire {
    /// sonic, sappa, tektronix, keysight, rigol or pic0rick
    #[arg(long, value_name = "NAME", value_parser = model)]
    instrument: &'static Model,
    /// A serial port, such as /dev/ttyUSB0 or COM3, or tcp://HOST:PORT
    #[arg(long)]
    port: String,
    /// Shots to record of each stream
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    shots: u64,
    /// The recording to write
    #[arg(short, long, value_name = "FILE.h5")]
    output: PathBuf,
    /// Allow the output to replace a file
    #[arg(long)]
    force: bool,
    /// Print {"stored": n} whenever n shots in all are safe on disk
    #[arg(long)]
    json: bool,
    /// Log the bytes both ways to this file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Speed of a serial line [default: the instrument's usual one]
    #[arg(long, value_parser = clap::value_parser!(u32).range(50..), help_heading = LINE)]
    baud: Option<u32>,
    /// none, odd or even
    #[arg(long, help_heading = LINE)]
    parity: Option<Parity>,
    /// Flow control: none or rts-cts
    #[arg(long, help_heading = LINE)]
    flow: Option<Flow>,
    /// The longest silence in an answer [default: 2s]
    #[arg(long, value_name = "TIME", value_parser = duration, help_heading = LINE)]
    timeout: Option<Duration>,
    /// How long to wait for a trigger, or for an instrument to come back [default: 20s]
    #[arg(long, value_name = "TIME", value_parser = duration, help_heading = LINE)]
    patience: Option<Duration>,
}

fn model(name: &str) -> Result<&'static Model, String> {
    let names = || Model::ALL.iter().map(|model| model.name).collect::<Vec<_>>().join(", ");
    Model::named(name).ok_or_else(|| format!("use one of {}; a pump is driven by a plan", names()))
}

fn duration(text: &str) -> Result<Duration, String> {
    let seconds = quantity::positive(Dimension::Time)(text)?;
    if seconds <= 86_400.0 { Ok(Duration::from_secs_f64(seconds)) } else { Err("it must be a day or less".into()) }
}

impl Acquire {
    pub fn run(self) -> Result<()> {
        let stop = live::stop_on_interrupt()?;
        self.record(&stop, &mut |_| {})
    }

    fn record(&self, stop: &Stop, observer: Observer) -> Result<()> {
        live::claim(&self.output, &[], self.force)?;
        let mut connection = Connection::new(&self.port);
        (connection.baud, connection.stop, connection.warn) =
            (self.baud, stop.clone(), |text: &str| output::warn(text));
        (connection.parity, connection.flow) = (self.parity.unwrap_or_default(), self.flow.unwrap_or_default());
        connection.timeout = self.timeout.unwrap_or(connection.timeout);
        connection.patience = self.patience.unwrap_or(connection.patience);
        if let Some(path) = &self.trace {
            output::guard(path, &[&self.output], false)?;
            connection.trace = Some(Trace::create(path).map_err(|error| FileError::io(path, &error))?);
        }
        let mut instrument = self.instrument.open(&connection, &Setup::default(), self.shots)?;
        output::say(format_args!("{}: {}", self.port, instrument.identity()));
        let expected = self.shots.saturating_mul(instrument.streams() as u64);
        let live = Live { stop, expected, json: self.json, observer };
        let stored = live.record(Journal::create(&self.output)?, |outlet| outlet.drain(&mut *instrument))?;
        if stored < expected && !stop.is_set() {
            output::warn(format_args!("the instrument had only {stored} of the {expected} shots"));
        }
        Ok(())
    }
}
