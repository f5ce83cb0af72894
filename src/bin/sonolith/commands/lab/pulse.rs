use crate::console;
use crate::options::{Output, PulseOptions};
use anyhow::Result;
use std::path::PathBuf;

/// Measure velocity, Q and moduli by pulse transmission
///
/// Files in the order given are a series on one sample, and are aligned with each other.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sonolith pulse step*.csv --wave s --length 40.4mm --delay 5.99us\n  \
    sonolith pulse core.h5 --reference aluminium.h5 --frequency 750kHz\n  sonolith pulse --sheet campaign.csv")]
pub struct Pulse {
    /// Oscilloscope files or recordings
    #[arg(required_unless_present = "sheet", conflicts_with = "sheet", value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: PulseOptions,
    /// Give a row for each step, with moduli, from recordings that state their waves
    #[arg(long, conflicts_with = "per_record")]
    join: bool,
    /// Give a row for each record of a sheet, not for each step
    #[arg(long)]
    per_record: bool,
    #[command(flatten)]
    output: Output,
}

impl Pulse {
    pub fn run(self) -> Result<()> {
        let mut job = self.options.job()?;
        job.inputs = self.files.iter().map(Into::into).collect();
        job.join = (self.join || self.per_record).then_some(self.join);
        job.monitor = console::monitor_with_bar();
        let mut sink = self.output.open(&job.files()?)?;
        let measured = job.run()?;
        measured.table().write(&mut sink)?;
        sink.finish()?;
        Ok(measured.unreadable.map_or(Ok(()), Err)?)
    }
}
