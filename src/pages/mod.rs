//! The pages of `report` and `view`: which files make which section, and how an edit reaches the files beside them.

mod flags;
mod lab;
pub mod live;
pub mod server;
mod sonic;
mod tables;

pub use flags::Forwarded;

use crate::commands::WrongCall;
use crate::corrections::picks::{self, Picks};
use crate::corrections::slowness::{self, Stroke};
use crate::input::Input;
use crate::output::Staged;
use anyhow::{Context, Result, bail, ensure};
use sonolith_processing::pick::UserPick;
use sonolith_report::{Page, Section, View};
use sonolith_waveform::{Kind, fact};
use std::path::{Path, PathBuf};

/// Waveforms of no stated kind with more channels than an oscilloscope has are taken for a gather.
const MOST_PULSE_CHANNELS: usize = 4;

/// One section's data.
trait Subject: Send {
    fn section(&self) -> Result<Section>;

    /// `item` is less than the section's number of items.
    fn view(&self, item: usize) -> Result<View>;

    /// The trace that one of a view's picks is on.
    fn trace(&self, _item: usize, _slot: usize) -> Option<TraceName<'_>> {
        None
    }

    /// The file that drawn slownesses are kept beside.
    fn drawn_on(&self) -> Option<&Path> {
        None
    }

    /// Takes in a change to the corrections beside this file.
    fn reload(&mut self, _file: &Path) -> Result<()> {
        Ok(())
    }
}

/// A file, a stream, a shot and a channel.
type TraceName<'a> = (&'a Path, &'a str, usize, usize);

/// What a page sends to correct something.
#[derive(serde::Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Edit {
    Pick { item: usize, slot: usize, time_s: Option<f64> },
    Automatic { item: usize, slot: usize },
    Stroke(Stroke),
}

/// A file of corrections as it was before an edit.
struct Earlier {
    subject: usize,
    data: PathBuf,
    path: PathBuf,
    content: Option<Vec<u8>>,
}

/// The files of one page, measured.
pub struct Subjects {
    title: String,
    subjects: Vec<(Box<dyn Subject>, Section)>,
    undo: Vec<Earlier>,
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Sonic,
    Pulse,
    Strikes,
    Gathers,
    Table,
}

fn sort_of(file: &Path, flags: &Forwarded) -> Result<Sort> {
    #[derive(clap::Args)]
    struct Reading {
        #[command(flatten)]
        input: Input,
    }
    // The command that measures the file passes on its warnings.
    let mut options = flags.parse::<Reading>(&[])?.input.options();
    // A list of offsets may be for several files together.
    options.facts.remove(fact::OFFSET_M);
    let mut source = crate::input::open_quietly(file, &options)?;
    let wanted =
        |name: &str| !flags.has("stream") || flags.values("stream").any(|chosen| chosen.eq_ignore_ascii_case(name));
    let mut streams =
        source.streams().iter().enumerate().filter(|(_, (stream, shots))| *shots > 0 && wanted(&stream.name));
    let known = streams.clone().find(|(_, (stream, _))| stream.kind != Kind::Other);
    let Some((index, stream)) = known.or(streams.next()).map(|(index, (stream, _))| (index, stream.clone())) else {
        ensure!(
            !source.tables().is_empty(),
            "{}: it holds no waveforms of the chosen streams, and no table",
            file.display()
        );
        return Ok(Sort::Table);
    };
    Ok(match stream.kind {
        Kind::Monopole | Kind::Dipole => Sort::Sonic,
        Kind::Geophone
            if flags.has("polarity")
                || source.read_shots(index, 0..1)?.iter().any(|shot| shot.number(fact::POLARITY).is_some()) =>
        {
            Sort::Strikes
        }
        Kind::Geophone => Sort::Gathers,
        Kind::Other if stream.channels > MOST_PULSE_CHANNELS => Sort::Gathers,
        _ => Sort::Pulse,
    })
}

impl Subjects {
    pub fn open(files: &[PathBuf], flags: &Forwarded) -> Result<Self> {
        if files.is_empty() && !flags.has("sheet") {
            bail!(WrongCall("name the files to show, or a sample sheet with --sheet".into()));
        }
        let sorts = files.iter().map(|file| sort_of(file, flags)).collect::<Result<Vec<_>>>()?;
        let of = |sort| -> Vec<PathBuf> {
            files.iter().zip(&sorts).filter(|(_, own)| **own == sort).map(|(file, _)| file.clone()).collect()
        };
        // Beside waveforms, --density is the rock's and not a column's name.
        let table_flags = if of(Sort::Table).len() == files.len() { flags.clone() } else { flags.without("density") };
        let mut tables = Some(of(Sort::Table))
            .filter(|files| !files.is_empty())
            .map(|files| tables::Tables::open(&files, &table_flags))
            .transpose()?;

        let mut subjects: Vec<Box<dyn Subject>> = Vec::new();
        if sorts.contains(&Sort::Sonic) {
            let log = sonic::Log::open(
                of(Sort::Sonic),
                flags,
                tables.iter().flat_map(|tables| tables.rocks.clone()).collect(),
            )?;
            tables.iter_mut().for_each(|tables| tables.rocks.insert(0, log.rocks()));
            subjects.push(Box::new(log));
        }
        if sorts.contains(&Sort::Pulse) || flags.has("sheet") {
            subjects.push(Box::new(lab::Series::open(&of(Sort::Pulse), flags)?));
        }
        if sorts.contains(&Sort::Strikes) {
            subjects.push(Box::new(lab::Stations::open(&of(Sort::Strikes), flags)?));
        }
        if sorts.contains(&Sort::Gathers) {
            subjects.push(Box::new(lab::Gathers::open(&of(Sort::Gathers), flags)?));
        }
        subjects.extend(tables.map(|tables| Box::new(tables) as Box<dyn Subject>));
        flags.check_used()?;

        let names = if files.is_empty() {
            flags.values("sheet").map(|sheet| short_name(sheet.as_ref())).collect()
        } else {
            files.iter().map(|file| short_name(file)).collect::<Vec<_>>()
        };
        let title =
            if names.len() > 3 { format!("{} and {} more files", names[0], names.len() - 1) } else { names.join(", ") };
        let subjects = subjects.into_iter().map(|subject| subject.section().map(|section| (subject, section)));
        Ok(Self { title, subjects: subjects.collect::<Result<_>>()?, undo: Vec::new() })
    }

    /// The page without the views of its items.
    pub fn page(&self) -> Page {
        let mut page = Page::new(&self.title);
        self.subjects.iter().for_each(|(_, section)| page.push(section.clone()));
        page
    }

    pub fn view(&self, subject: usize, item: usize) -> Result<View> {
        self.subjects
            .get(subject)
            .filter(|(_, section)| item < section.items())
            .context("there is no such item")?
            .0
            .view(item)
    }

    /// Saves a correction beside its data and measures again. Gives what to tell the user.
    pub fn edit(&mut self, subject: usize, edit: Edit) -> Result<String> {
        let (own, _) = self.subjects.get(subject).context("there is no such section")?;
        let before = |data: &Path, path: PathBuf| -> Result<Earlier> {
            let content =
                path.exists().then(|| std::fs::read(&path)).transpose().with_context(|| path.display().to_string())?;
            Ok(Earlier { subject, data: data.into(), path, content })
        };
        let set_pick = |item, slot, pick| {
            let (data, stream, shot, channel) = own.trace(item, slot).context("there is no such trace")?;
            let (earlier, mut picks) = (before(data, picks::path_for(data))?, Picks::beside(data)?);
            picks.set(stream, shot, channel, pick);
            picks.save_beside(data).map(|()| earlier)
        };
        let earlier = match edit {
            Edit::Pick { item, slot, time_s } => {
                set_pick(item, slot, Some(time_s.map_or(UserPick::Nothing, UserPick::At)))?
            }
            Edit::Automatic { item, slot } => set_pick(item, slot, None)?,
            Edit::Stroke(stroke) => {
                let data = own.drawn_on().context("slownesses can be drawn only on a sonic log with depths")?;
                stroke.check()?;
                let (earlier, mut strokes) = (before(data, slowness::path_for(data))?, slowness::read(data)?);
                strokes.push(stroke);
                slowness::write(data, &strokes)?;
                earlier
            }
        };
        let (said, data) = (format!("Saved in {}", short_name(&earlier.path)), earlier.data.clone());
        self.undo.push(earlier);
        self.reload(subject, &data).map(|()| said)
    }

    pub fn undo(&mut self) -> Result<String> {
        let Some(Earlier { subject, data, path, content }) = self.undo.pop() else {
            return Ok("Nothing to undo".into());
        };
        match content {
            Some(content) => {
                let staged = Staged::new(&path, &[&data], false)?;
                std::fs::write(staged.path(), content).with_context(|| path.display().to_string())?;
                staged.commit()?;
            }
            None if path.exists() => std::fs::remove_file(&path).with_context(|| path.display().to_string())?,
            None => {}
        }
        self.reload(subject, &data).map(|()| "Undone".into())
    }

    fn reload(&mut self, subject: usize, data: &Path) -> Result<()> {
        let (subject, section) = &mut self.subjects[subject];
        subject.reload(data)?;
        *section = subject.section()?;
        Ok(())
    }
}

/// A page may be sent to others, so it names files without their folders.
fn short_name(file: &Path) -> String {
    file.file_name().unwrap_or(file.as_os_str()).to_string_lossy().into_owned()
}

/// Records a section's files and the flags that were given for them.
fn note_inputs<'a>(section: &mut Section, files: impl IntoIterator<Item = &'a PathBuf>, flags: &str) {
    let mut names: Vec<String> = files.into_iter().map(|file| short_name(file)).collect();
    names.dedup();
    section.note("Files", names.join(", "));
    section.note("Flags", if flags.is_empty() { "none" } else { flags });
}
