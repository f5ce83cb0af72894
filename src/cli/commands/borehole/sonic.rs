//! `sonolith sonic`: array sonic waveforms to a log.

use crate::cli::console;
use crate::cli::options::{Output, ReadingOptions, WellOptions};
use crate::cli::quantity;
use anyhow::Result;
use sonolith::sonic::{Job, SlownessUnit, SourceSide};
use sonolith_waveform::units::Dimension::Length;
use std::path::PathBuf;

/// Array sonic to a log of velocities, Q and moduli
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sonolith sonic run.h5 -o run.las
  sonolith sonic run.dlis --logs caliper.las --fluid-velocity 1530m/s -o run.csv")]
pub struct Sonic {
    /// The waveforms; several files are streams of one run
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    /// Also write slowness against frequency at each depth to this table
    #[arg(long, value_name = "FILE")]
    dispersion: Option<PathBuf>,
    /// Give each slowness over this span, such as 0.3m [default: the array's length]
    #[arg(long, value_name = "LENGTH", value_parser = quantity::any(Length))]
    resolution: Option<f64>,
    /// Where the source is, beside the receivers [default: found from the waveforms]
    #[arg(long, value_name = "SIDE", value_parser = ["above", "below"])]
    source_side: Option<String>,
    /// Add each receiver's first-arrival time and amplitude; one receiver is then enough
    #[arg(long)]
    first_arrivals: bool,
    /// Unit of the slowness curves
    #[arg(long, value_name = "UNIT", default_value = "us/ft", value_parser = ["us/ft", "us/m"])]
    slowness_unit: String,
    /// Threads to use [default: one for each core]. The result does not depend on it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    well: WellOptions,
    #[command(flatten)]
    reading: ReadingOptions,
}

impl Sonic {
    pub fn job(&self) -> Result<Job> {
        let mut job = Job::new(&self.files);
        (job.reading, job.borehole) = (self.reading.reading(), self.well.borehole()?);
        job.slowness_unit =
            if self.slowness_unit == "us/m" { SlownessUnit::UsPerMetre } else { SlownessUnit::UsPerFoot };
        job.overlap.source_side =
            self.source_side.as_ref().map(|side| if side == "above" { SourceSide::Above } else { SourceSide::Below });
        (job.overlap.resolution_m, job.first_arrivals) = (self.resolution, self.first_arrivals);
        Ok(job)
    }

    /// The number of threads, where 0 is one for each core.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    pub fn run(self) -> Result<()> {
        let mut job = self.job()?;
        job.monitor = console::monitor_with_bar();
        if let (Some(log), Some(dispersion)) = (&self.output.output, &self.dispersion) {
            sonolith::output::require_distinct(log, dispersion)?;
        }
        let mut sink = self.output.open(&job.files())?;
        let dispersion = self.dispersion.clone().map(|path| Output { output: Some(path), force: self.output.force });
        let dispersion = dispersion.map(|output| output.open(&job.files())).transpose()?;

        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.threads()).build()?;
        let log = threads.install(|| job.run())?;
        if let Some(mut sink) = dispersion {
            threads.install(|| log.dispersion())?.write(&mut sink)?;
            sink.finish()?;
        }
        log.write(&mut sink)?;
        sink.finish()?;
        if let Some(path) = &self.output.output {
            let flagged = log.levels.iter().filter(|level| !level.flags.is_empty()).count();
            console::say(format!("{}: {} depths, {flagged} flagged", path.display(), log.levels.len()));
        }
        Ok(())
    }
}
