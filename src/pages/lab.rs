//! The sections that `pulse`, `shear` and `pick` measure.

use super::{Forwarded, Subject, TraceName, note_inputs, short_name};
use crate::commands::lab::records::{self, Origin, Records};
use crate::commands::lab::{pick, pulse, shear};
use anyhow::Result;
use sonolith_report::{Section, View, gathers};
use std::path::{Path, PathBuf};

fn name(origin: &Origin, alone_in_file: bool) -> String {
    let file = short_name(&origin.file);
    if alone_in_file { file } else { format!("{file}, {} shot {}", origin.stream, origin.shot + 1) }
}

fn trace(origin: &Origin, channel: usize) -> TraceName<'_> {
    (&origin.file, &origin.stream, origin.shot, channel)
}

fn noted(mut section: Section, records: &Records, flags: &str) -> Result<Section> {
    records::report(&records.failures)?;
    note_inputs(&mut section, records.origins.iter().map(|origin| &origin.file), flags);
    if let Some(shot) = records.shots.first() {
        let (stream, dt_us) = (shot.stream(), shot.dt_s() * 1e6);
        let first = format!("{} × {} samples, {} µs apart", stream.channels, stream.samples, dt_us as f32);
        section.note("Shots", format!("{}; the first has {first}", records.shots.len()));
    }
    Ok(section)
}

pub struct Series(pulse::Pulse, pulse::Measured, String);

impl Series {
    pub fn open(files: &[PathBuf], flags: &Forwarded) -> Result<Self> {
        let command: pulse::Pulse = flags.parse(files)?;
        command.measure().map(|measured| Self(command, measured, flags.spelled::<pulse::Pulse>()))
    }
}

impl Subject for Series {
    fn section(&self) -> Result<Section> {
        let Self(_, measured, flags) = self;
        noted(sonolith_report::pulse::section(&measured.records.shots, &measured.rows), &measured.records, flags)
    }

    fn view(&self, item: usize) -> Result<View> {
        let Records { shots, origins, .. } = &self.1.records;
        let alone = origins.iter().filter(|other| other.file == origins[item].file).count() == 1;
        Ok(sonolith_report::pulse::view(&name(&origins[item], alone), &shots[item], &self.1.rows[item]))
    }

    fn trace(&self, item: usize, _slot: usize) -> Option<TraceName<'_>> {
        Some(trace(self.1.records.origins.get(item)?, self.1.rows[item].channel))
    }

    fn reload(&mut self, _file: &Path) -> Result<()> {
        self.0.measure().map(|measured| self.1 = measured)
    }
}

pub struct Stations(shear::Shear, shear::Measured, String);

impl Stations {
    pub fn open(files: &[PathBuf], flags: &Forwarded) -> Result<Self> {
        let command: shear::Shear = flags.parse(files)?;
        command.measure().map(|measured| Self(command, measured, flags.spelled::<shear::Shear>()))
    }
}

impl Subject for Stations {
    fn section(&self) -> Result<Section> {
        noted(sonolith_report::shear::section(&self.1.stations), &self.1.records, &self.2)
    }

    fn view(&self, item: usize) -> Result<View> {
        Ok(sonolith_report::shear::view(&self.1.stations[item], &self.1.records.shots))
    }

    fn trace(&self, item: usize, slot: usize) -> Option<TraceName<'_>> {
        let geophone = self.1.stations.get(item)?.geophones.get(slot)?;
        Some(trace(&self.1.records.origins[geophone.shot], *geophone.channels.first()?))
    }

    fn reload(&mut self, _file: &Path) -> Result<()> {
        self.0.measure().map(|measured| self.1 = measured)
    }
}

pub struct Gathers(pick::Pick, Vec<pick::Picked>, String);

fn pick_all(command: &pick::Pick) -> Result<Vec<pick::Picked>> {
    let mut all = Vec::new();
    let keep = |block: Vec<pick::Picked>| {
        all.extend(block);
        Ok(())
    };
    records::report(&command.pick(keep)?).map(|()| all)
}

impl Gathers {
    pub fn open(files: &[PathBuf], flags: &Forwarded) -> Result<Self> {
        let command: pick::Pick = flags.parse(files)?;
        pick_all(&command).map(|picked| Self(command, picked, flags.spelled::<pick::Pick>()))
    }
}

impl Subject for Gathers {
    fn section(&self) -> Result<Section> {
        let mut section =
            gathers::section(&self.1.iter().map(|picked| (&picked.shot, &picked.picks[..])).collect::<Vec<_>>());
        note_inputs(&mut section, &self.0.files, &self.2);
        Ok(section)
    }

    fn view(&self, item: usize) -> Result<View> {
        let pick::Picked { origin, shot, picks } = &self.1[item];
        Ok(gathers::view(&name(origin, self.1.len() == self.0.files.len()), shot, picks))
    }

    fn trace(&self, item: usize, slot: usize) -> Option<TraceName<'_>> {
        self.1.get(item).filter(|picked| slot < picked.picks.len()).map(|picked| trace(&picked.origin, slot))
    }

    /// Shots are picked one by one, so the other files' stay as they are.
    fn reload(&mut self, file: &Path) -> Result<()> {
        let mut command = self.0.clone();
        command.files = vec![file.into()];
        let stale = self.1.iter_mut().filter(|picked| picked.origin.file == file);
        stale.zip(pick_all(&command)?).for_each(|(stale, fresh)| *stale = fresh);
        Ok(())
    }
}
