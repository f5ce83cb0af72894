//! The streams of one logging run, merged by depth, with the user's choices for each depth.

mod depths;
mod logs;
mod warnings;
mod zones;

use crate::commands::WrongCall;
use crate::input::{self, Input};
use crate::output;
use anyhow::{Context, Result, bail};
use depths::Depths;
use indicatif::ProgressBar;
use rayon::prelude::*;
use sonolith_formats::Source;
use sonolith_processing::sonic::{self, Choices, Level, Sonic};
use sonolith_waveform::{Kind, Shot, fact};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// Samples that a thread reads at a time: few enough to be still in its cache when it works on them.
const BLOCK_BYTES: usize = 384 << 10;
const HEADING: &str = "Array sonic";

/// Flags that say how a logging run is processed.
#[derive(clap::Args, Clone, Default)]
pub struct WellFlags {
    /// Use only this stream; may be repeated
    #[arg(long = "stream", value_name = "NAME", help_heading = HEADING)]
    pub streams: Vec<String>,
    /// Diameter of the hole, such as 8.5in
    #[arg(long, value_name = "LENGTH", value_parser = zones::HOLE.parser(), help_heading = HEADING)]
    hole_diameter: Option<f64>,
    /// Bulk density of the rock, such as 2.3g/cm3
    #[arg(long, value_parser = zones::DENSITY.parser(), help_heading = HEADING)]
    pub density: Option<f64>,
    /// Speed of sound in the borehole fluid, such as 1530m/s
    #[arg(long, value_name = "VELOCITY", value_parser = zones::FLUID_VELOCITY.parser(), help_heading = HEADING)]
    fluid_velocity: Option<f64>,
    /// Density of the borehole fluid, such as 1030kg/m3
    #[arg(long, value_name = "DENSITY", value_parser = zones::FLUID_DENSITY.parser(), help_heading = HEADING)]
    fluid_density: Option<f64>,
    #[command(flatten)]
    logs: logs::LogFlags,
    /// TOML file of choices by depth zone (docs/sonic.md)
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    zones: Option<PathBuf>,
}

impl WellFlags {
    /// The files that these flags name, which an output must not replace.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.logs.logs.iter().chain(&self.zones).cloned()
    }
}

/// An open logging run.
pub struct Well {
    sources: Mutex<Vec<Box<dyn Source>>>,
    /// Each stream's file and its number there.
    streams: Vec<(usize, usize)>,
    depths: Depths,
    block: usize,
    flags: WellFlags,
    logs: logs::Logs,
    zones: zones::Zones,
    pub crossed_dipoles: bool,
}

impl Well {
    pub fn open(files: &[PathBuf], input: &Input, flags: &WellFlags) -> Result<Self> {
        let options = input.options();
        let opened =
            input::open_each(files, &options)?.map(|opened| opened.map(|(path, source)| (path.clone(), source)));
        let (files, mut sources): (Vec<PathBuf>, Vec<_>) = opened.collect::<Result<_>>()?;
        if let Some(name) = options.maps.iter().map(|map| &map.channels[0]).find(|name| !has_stream(&sources, name)) {
            bail!("--map names `{name}`, and there is no such stream or array channel; sonolith info lists them");
        }
        let streams = choose_streams(&sources, &files, &flags.streams)?;
        let (mut depths, mut bytes, mut components) = (Vec::new(), 0, Vec::new());
        for &(file, stream) in &streams {
            let first = sources[file].read_shots(stream, 0..1)?.pop().context("a stream's first shot is missing")?;
            let header = first.stream();
            sonic::check_stream(&first)
                .with_context(|| format!("{}, stream `{}`", files[file].display(), header.name))?;
            let names = (0..header.channels).filter_map(|channel| first.fact(fact::COMPONENT)?.text_for(channel));
            components.extend(names.map(|name| name.trim().to_lowercase()));
            bytes += header.shot_bytes();
            depths.push(sources[file].read_numbers(stream, fact::DEPTH_M)?);
        }
        let depths = Depths::merge(&depths);
        if depths.unplaced > 0 {
            output::warn(format!("{} shots have no depth, and are left out", depths.unplaced));
        }
        if depths.depth_m(0).is_none() {
            output::warn("the shots have no depths (`depth_m`), so each gets a row of its own");
        }
        Ok(Self {
            sources: Mutex::new(sources),
            streams,
            depths,
            block: (BLOCK_BYTES / bytes).clamp(1, 64),
            flags: flags.clone(),
            logs: logs::Logs::read(&flags.logs)?,
            zones: flags.zones.as_deref().map(zones::Zones::read).transpose()?.unwrap_or_default(),
            crossed_dipoles: ["xx", "xy", "yx", "yy"].iter().all(|name| components.iter().any(|has| has == name)),
        })
    }

    /// The number of distinct depths.
    pub fn levels(&self) -> usize {
        self.depths.levels()
    }

    /// The shots of each of these levels.
    pub fn shots(&self, levels: Range<usize>) -> Result<Vec<Vec<Shot>>> {
        let mut all = vec![Vec::new(); levels.len()];
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        for (n, &(file, stream)) in self.streams.iter().enumerate() {
            let at_level = |(place, level)| self.depths.shots(n, level).map(move |shot| (shot, place));
            let mut wanted: Vec<(usize, usize)> = levels.clone().enumerate().flat_map(at_level).collect();
            wanted.sort_unstable();
            for run in wanted.chunk_by(|a, b| b.0 == a.0 + 1) {
                let shots = sources[file].read_shots(stream, run[0].0..run[0].0 + run.len())?;
                shots.into_iter().zip(run).for_each(|(shot, (_, place))| all[*place].push(shot));
            }
        }
        Ok(all)
    }

    /// A zone's choices come before the flags, and those before the logs.
    pub fn choices(&self, level: usize) -> Choices {
        let depth_m = self.depths.depth_m(level);
        let (mut choices, flags) = (Choices::default(), &self.flags);
        choices.hole_diameter_m = flags.hole_diameter.or_else(|| self.logs.caliper.at(depth_m?));
        choices.density_kg_m3 = flags.density.or_else(|| self.logs.density.at(depth_m?));
        (choices.fluid_velocity_m_s, choices.fluid_density_kg_m3) = (flags.fluid_velocity, flags.fluid_density);
        self.zones.apply(depth_m, &mut choices);
        choices
    }

    /// Calls `work` on every level's shots, on all threads, and gives its results in order of depth.
    pub fn each<T: Send>(&self, work: impl Fn(&mut Sonic, usize, &[Shot]) -> T + Sync) -> Result<Vec<T>> {
        let progress = ProgressBar::new(self.levels() as u64);
        // Blocks are handed out in order, so that the file is read from end to end.
        let starts = (0..self.levels()).step_by(self.block).par_bridge();
        let blocks = starts.map_init(Sonic::default, |sonic, start| {
            let shots = self.shots(start..self.levels().min(start + self.block))?;
            progress.inc(shots.len() as u64);
            Ok((start, shots.iter().zip(start..).map(|(shots, level)| work(sonic, level, shots)).collect()))
        });
        let mut blocks: Vec<(usize, Vec<T>)> = blocks.collect::<Result<_>>()?;
        progress.finish_and_clear();
        blocks.sort_unstable_by_key(|(start, _)| *start);
        Ok(blocks.into_iter().flat_map(|(_, results)| results).collect())
    }

    /// The whole log, tracked along depth.
    pub fn measure(&self) -> Result<Vec<Level>> {
        let mut levels = self.each(|sonic, level, shots| sonic.measure(shots, &self.choices(level)))?;
        levels.iter_mut().enumerate().for_each(|(n, level)| level.depth_m = self.depths.depth_m(n));
        let outliers = sonic::outliers(&levels);
        let again = outliers.par_iter().map_init(Sonic::default, |sonic, outlier| {
            let (index, mut level) = (outlier.index, levels[outlier.index].clone());
            sonic.reconsider(&mut level, outlier, &self.shots(index..index + 1)?[0], &self.choices(index));
            Ok((index, level))
        });
        for (index, level) in again.collect::<Result<Vec<_>>>()? {
            levels[index] = level;
        }
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        sources.iter_mut().flat_map(|source| source.take_warnings()).for_each(output::warn);
        warnings::of_assumptions(&levels);
        warnings::of_casing(&levels);
        Ok(levels)
    }

    /// What a reader needs, beside the files, to make the same log again.
    pub fn settings(&self) -> Vec<(String, String)> {
        let flags = &self.flags;
        let given = [
            ("HOLE_DIAMETER", flags.hole_diameter, "m"),
            ("DENSITY", flags.density, "kg/m3"),
            ("FLUID_VELOCITY", flags.fluid_velocity, "m/s"),
            ("FLUID_DENSITY", flags.fluid_density, "kg/m3"),
        ];
        let mut settings = vec![("PROGRAM".into(), concat!("sonolith ", env!("CARGO_PKG_VERSION")).into())];
        if let Ok(shots) = self.shots(0..1) {
            for (n, shot) in shots[0].chunk_by(|a, b| a.stream() == b.stream()).map(|firings| &firings[0]).enumerate() {
                let (stream, offsets) = (shot.stream(), shot.per_channel(fact::OFFSET_M).unwrap_or_default());
                let [near, far] = [f64::min, f64::max].map(|pick| offsets.iter().copied().reduce(pick).unwrap_or(0.0));
                let (dt, t0) = (shot.dt_s() * 1e6, shot.t0_s() * 1e6);
                let about =
                    format!("{} ({}, {near:.4} to {far:.4} m, dt {dt:.3} us, t0 {t0:.1} us)", stream.name, stream.kind);
                settings.push((format!("STREAM_{}", n + 1), about));
            }
        }
        settings.extend(
            given.into_iter().filter_map(|(name, value, unit)| Some((name.into(), format!("{} {unit}", value?)))),
        );
        settings.extend(self.logs.taken.iter().map(|(name, column)| ((*name).into(), column.clone())));
        settings.extend(self.zones.texts().enumerate().map(|(n, text)| (format!("ZONE_{}", n + 1), text.into())));
        settings
    }
}

fn has_stream(sources: &[Box<dyn Source>], name: &str) -> bool {
    sources.iter().flat_map(|source| source.streams()).any(|(stream, _)| stream.name.eq_ignore_ascii_case(name))
}

fn choose_streams(sources: &[Box<dyn Source>], files: &[PathBuf], names: &[String]) -> Result<Vec<(usize, usize)>> {
    let in_file = |file: usize| sources[file].streams().iter().enumerate().map(move |(n, stream)| ((file, n), stream));
    let all = || (0..sources.len()).flat_map(in_file);
    let listed =
        || all().map(|(_, (stream, _))| format!("`{}` ({})", stream.name, stream.kind)).collect::<Vec<_>>().join(", ");
    if let Some(name) = names.iter().find(|name| !has_stream(sources, name)) {
        bail!("there is no stream `{name}`; the streams are {}", listed());
    }
    let wanted = all().filter(|(_, (stream, shots))| match names {
        _ if *shots == 0 => false,
        [] => matches!(stream.kind, Kind::Monopole | Kind::Dipole),
        _ => names.iter().any(|name| stream.name.eq_ignore_ascii_case(name)),
    });
    let chosen: Vec<_> = wanted.map(|(place, _)| place).collect();
    let Some(first) = files.first() else { bail!(WrongCall("name a file of array sonic".into())) };
    if let Some(file) = (0..files.len()).find(|file| names.is_empty() && chosen.iter().all(|at| at.0 != *file)) {
        let path = &files[file];
        if in_file(file).all(|(_, (_, shots))| *shots == 0) {
            bail!("{}: it holds no waveforms; a caliper or density log goes with --logs", path.display());
        }
        bail!(
            "{}: it has no monopole or dipole stream, only {}; if that is wrong, say --kind",
            path.display(),
            listed()
        );
    }
    if chosen.is_empty() {
        bail!("{}: the chosen streams have no shots", first.display());
    }
    Ok(chosen)
}
