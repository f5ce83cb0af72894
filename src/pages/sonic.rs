use super::{Forwarded, Subject, note_inputs};
use crate::corrections::slowness;
use crate::input::Input;
use crate::well::{Well, WellFlags};
use anyhow::Result;
use sonolith_processing::sonic::{Level, Sonic};
use sonolith_report::rocks::Rocks;
use sonolith_report::sonic::{self, Strip, Strips};
use sonolith_report::{Section, View};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
struct Flags {
    #[arg(long)]
    no_corrections: bool,
    #[command(flatten)]
    well: WellFlags,
    #[command(flatten)]
    input: Input,
}

/// A logging run, with the cores to draw on it.
pub struct Log {
    files: Vec<PathBuf>,
    flags: String,
    corrected: bool,
    well: Well,
    measured: Vec<Level>,
    /// With the user's corrections.
    levels: Vec<Level>,
    strips: Strips,
    cores: Vec<Rocks>,
}

impl Log {
    pub fn open(files: Vec<PathBuf>, forwarded: &Forwarded, cores: Vec<Rocks>) -> Result<Self> {
        let flags: Flags = forwarded.parse(&[])?;
        let well = Well::open(&files, &flags.input, &flags.well)?;
        let measured = well.measure()?;
        let mut strips = Strips::new(&measured);
        let strip = |sonic: &mut Sonic, level: usize, shots: &[_]| match strips.shows(level) {
            true => strips.strip(&sonic.inspect(shots, &well.choices(level)).1),
            false => Strip::default(),
        };
        strips.fill(well.each(strip)?);
        let (first, corrected, flags) = (files[0].clone(), !flags.no_corrections, forwarded.spelled::<Flags>());
        let mut log = Self { files, flags, corrected, well, measured, levels: Vec::new(), strips, cores };
        log.reload(&first)?;
        Ok(log)
    }

    /// The log as a table, for crossplots.
    pub fn rocks(&self) -> Rocks {
        let column = |of: fn(&Level) -> Option<f64>| {
            self.levels.iter().map(|level| of(level).filter(|_| level.flags.is_empty())).collect()
        };
        let mut rocks = Rocks::new(super::short_name(&self.files[0]));
        rocks.vp_m_s = column(|level| Some(level.compressional?.velocity_m_s().value));
        rocks.vs_m_s = column(|level| Some(level.shear?.velocity_m_s().value));
        (rocks.depth_m, rocks.density_kg_m3) = (column(|level| level.depth_m), column(|level| level.density_kg_m3));
        rocks
    }
}

impl Subject for Log {
    fn section(&self) -> Result<Section> {
        let mut section = sonic::section(&self.levels, Some(&self.strips), &self.cores);
        note_inputs(&mut section, &self.files, &self.flags);
        let flagged = self.levels.iter().filter(|level| !level.flags.is_empty()).count();
        section.note("Depths", format!("{}, of which {flagged} are flagged", self.levels.len()));
        for (name, value) in self.well.settings().into_iter().filter(|(name, _)| name != "PROGRAM") {
            section.note(name[..1].to_string() + &name[1..].to_lowercase().replace('_', " "), value);
        }
        Ok(section)
    }

    fn view(&self, item: usize) -> Result<View> {
        let (_, details) = Sonic::default().inspect(&self.well.shots(item..item + 1)?[0], &self.well.choices(item));
        Ok(sonic::view(&self.levels[item], &details))
    }

    fn drawn_on(&self) -> Option<&Path> {
        self.levels.iter().all(|level| level.depth_m.is_some()).then_some(&self.files[0])
    }

    fn reload(&mut self, file: &Path) -> Result<()> {
        let strokes = if self.corrected { slowness::read(file)? } else { Vec::new() };
        self.levels.clone_from(&self.measured);
        slowness::apply(&strokes, &mut self.levels);
        Ok(())
    }
}
