use super::picking::Picking;
use super::reading::ReadingOptions;
use super::standards::Standards;
use crate::quantity::{self, any, not_negative, positive};
use anyhow::Result;
use sonolith::pulse::Job;
use sonolith_waveform::units::Dimension::{Density, Length, Time};
use std::num::NonZeroUsize;
use std::path::PathBuf;

const SAMPLE: &str = "The sample";

/// The options that say how pulses are measured.
#[derive(clap::Args)]
pub struct PulseOptions {
    /// Run a campaign from a table with a row for each file, and join P and S at each step
    #[arg(long, value_name = "TABLE", conflicts_with = "wave")]
    sheet: Option<PathBuf>,
    /// The receiver's channel [default: the one that is not the source]
    #[arg(long, value_name = "N")]
    channel: Option<NonZeroUsize>,
    /// The channel that records the source, as with bender elements [default: one that starts at the trigger]
    #[arg(long, value_name = "N")]
    source_channel: Option<NonZeroUsize>,
    #[command(flatten)]
    pub reading: ReadingOptions,
    /// The sample's length, such as 40.4mm
    #[arg(long, value_parser = positive(Length), help_heading = SAMPLE)]
    length: Option<f64>,
    /// One standard deviation of the length
    #[arg(long, value_name = "LENGTH", value_parser = not_negative(Length), help_heading = SAMPLE)]
    length_sigma: Option<f64>,
    /// The sample's density, such as 2.31g/cm3
    #[arg(long, help_heading = SAMPLE)]
    pub density: Option<String>,
    /// One standard deviation of the density
    #[arg(long, value_name = "DENSITY", value_parser = not_negative(Density), help_heading = SAMPLE)]
    density_sigma: Option<f64>,
    /// The time spent outside the sample, such as 3.5us
    #[arg(long, value_name = "TIME", value_parser = any(Time), allow_hyphen_values = true, help_heading = "System delay")]
    delay: Option<f64>,
    /// One standard deviation of the delay
    #[arg(long, value_name = "TIME", value_parser = not_negative(Time), help_heading = "System delay")]
    delay_sigma: Option<f64>,
    #[command(flatten)]
    standards: Standards,
    #[command(flatten)]
    pub picking: Picking,
}

impl PulseOptions {
    /// A job with no inputs yet.
    pub fn job(&self) -> Result<Job> {
        let mut job = Job::default();
        job.sheet = self.sheet.as_ref().map(Into::into);
        (job.reading, job.picking) = (self.reading.reading(), self.picking.options()?);
        job.channel = self.channel.map(|number| number.get() - 1);
        job.source_channel = self.source_channel.map(|number| number.get() - 1);
        (job.length_m, job.length_sigma_m) = (self.length, self.length_sigma);
        job.density_kg_m3 = self.density.as_deref().map(quantity::density).transpose()?;
        job.density_sigma_kg_m3 = self.density_sigma;
        (job.delay_s, job.delay_sigma_s) = (self.delay, self.delay_sigma);
        (job.standards, job.references) = (self.standards.standards(), self.standards.references());
        Ok(job)
    }
}
