//! Opening the files that a command was given.

use crate::{output, quantity};
use anyhow::Result;
use sonolith_formats::{ReadOptions, Source};
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Kind, fact};
use std::path::Path;

const HEADING: &str = "What a file does not say";

/// Flags for what a file does not say about itself. Every command that reads files takes them.
#[derive(clap::Args, Clone, Default)]
pub struct Input {
    /// Unit of a text file's time column: s, ms, us or ns
    #[arg(long, value_name = "UNIT", value_parser = time_unit, help_heading = HEADING)]
    time_unit: Option<f64>,
    /// Sample interval, such as 40ns
    #[arg(long, value_name = "TIME", value_parser = quantity::positive(Dimension::Time), help_heading = HEADING)]
    dt: Option<f64>,
    /// Time of the first sample after the trigger, such as -10ms
    #[arg(long, value_name = "TIME", value_parser = quantity::any(Dimension::Time), allow_hyphen_values = true)]
    #[arg(help_heading = HEADING)]
    t0: Option<f64>,
    /// Source to each receiver: a list (1m,2m,4m), or the first and the spacing (9ft:6in)
    #[arg(long, value_name = "LENGTHS", value_parser = offsets, allow_hyphen_values = true, help_heading = HEADING)]
    offsets: Option<Offsets>,
    /// What the waveforms are: monopole, dipole, pulse, geophone or other
    #[arg(long, value_parser = kind, help_heading = HEADING)]
    kind: Option<Kind>,
}

#[derive(Clone)]
enum Offsets {
    Listed(Vec<f64>),
    Even(f64, f64),
}

fn time_unit(text: &str) -> Result<f64, String> {
    Dimension::Time.scale(text).ok_or_else(|| "use s, ms, us or ns".into())
}

fn offsets(text: &str) -> Result<Offsets, sonolith_waveform::units::UnitError> {
    let length = |text| Dimension::Length.parse(text);
    match text.split_once(':') {
        Some((first, step)) => Ok(Offsets::Even(length(first)?, length(step)?)),
        None => text.split(',').map(length).collect::<Result<_, _>>().map(Offsets::Listed),
    }
}

fn kind(text: &str) -> Result<Kind, String> {
    let names = || Kind::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ");
    Kind::from_name(text).ok_or_else(|| format!("use one of {}", names()))
}

impl Input {
    /// What the flags say, for a command that adds facts of its own.
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.time_unit_s, options.kind) = (self.time_unit, self.kind);
        for (name, value) in [(fact::DT_S, self.dt), (fact::T0_S, self.t0)] {
            value.into_iter().for_each(|value| options.facts.set(name, value));
        }
        match self.offsets.clone() {
            Some(Offsets::Listed(offsets)) => options.facts.set(fact::OFFSET_M, offsets),
            Some(Offsets::Even(first, step)) => options.even_offsets_m = Some((first, step)),
            None => {}
        }
        options
    }

    /// Opens a file of any format and passes on its warnings.
    pub fn open(&self, path: &Path) -> Result<Box<dyn Source>> {
        open(path, &self.options())
    }
}

/// [`Input::open`] with options that the command has added to.
pub fn open(path: &Path, options: &ReadOptions) -> Result<Box<dyn Source>> {
    let mut source = open_quietly(path, options)?;
    source.take_warnings().into_iter().for_each(output::warn);
    Ok(source)
}

/// [`open`] for a first look, which leaves the file's warnings to whoever reads it next.
pub fn open_quietly(path: &Path, options: &ReadOptions) -> Result<Box<dyn Source>> {
    if let Some(recovered) = sonolith_acquisition::recover(path)? {
        output::warn(recovered);
    }
    Ok(sonolith_formats::open(path, options)?)
}
