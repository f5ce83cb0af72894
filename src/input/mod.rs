//! Opening the files that a command was given.

mod map;

use crate::{output, quantity};
use anyhow::Result;
use sonolith_formats::{ReadOptions, Source, StreamMap, TimeAxis, Tool};
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Kind, fact};
use std::path::{Path, PathBuf};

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
    /// Take the offsets of this logging tool: dsi
    #[arg(long, value_name = "NAME", value_parser = tool, help_heading = HEADING)]
    tool: Option<Tool>,
    /// What one stream or DLIS channel is, as TFWV01=monopole,12us,10ft:6in, or a TOML file of such; may be repeated
    #[arg(long, value_name = "MAP", value_parser = map::parse, help_heading = HEADING)]
    map: Vec<Vec<StreamMap>>,
    /// The waveforms in another program's HDF5 file, such as /Acoustic
    #[arg(long, value_name = "PATH", help_heading = HEADING)]
    dataset: Option<String>,
    /// That dataset's time axis: first, last, or its number from 0
    #[arg(long, value_name = "AXIS", value_parser = time_axis, requires = "dataset", allow_hyphen_values = true)]
    #[arg(help_heading = HEADING)]
    time_axis: Option<TimeAxis>,
}

fn tool(text: &str) -> Result<Tool, &'static str> {
    text.eq_ignore_ascii_case("dsi")
        .then_some(Tool::Dsi)
        .ok_or("the one known tool is dsi; for another, give --offsets")
}

fn time_axis(text: &str) -> Result<TimeAxis, &'static str> {
    match text.to_lowercase().as_str() {
        "first" => Ok(TimeAxis::Number(0)),
        "last" | "-1" => Ok(TimeAxis::Last),
        number => number.parse().map(TimeAxis::Number).map_err(|_| "use first, last, or a number from 0"),
    }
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
        (options.tool, options.maps) = (self.tool, self.map.concat());
        (options.dataset, options.time_axis) = (self.dataset.clone(), self.time_axis);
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

/// Each file's path with its contents, one after another. Files that each hold one receiver come as one array.
pub fn open_each<'a>(
    paths: &'a [PathBuf],
    options: &'a ReadOptions,
) -> Result<impl Iterator<Item = Result<(&'a PathBuf, Box<dyn Source>)>>> {
    let mut array = sonolith_formats::open_receivers(paths, options)?;
    array.iter_mut().flat_map(|array| array.take_warnings()).for_each(output::warn);
    let count = if array.is_some() { 1 } else { paths.len() };
    Ok(paths[..count].iter().map(move |path| Ok((path, array.take().map_or_else(|| open(path, options), Ok)?))))
}

/// [`open`] for a first look, which leaves the file's warnings to whoever reads it next.
pub fn open_quietly(path: &Path, options: &ReadOptions) -> Result<Box<dyn Source>> {
    if let Some(recovered) = sonolith_acquisition::recover(path)? {
        output::warn(recovered);
    }
    Ok(sonolith_formats::open(path, options)?)
}
