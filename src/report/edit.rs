//! How a correction made on a page reaches the file beside the data, and how it is taken back.

use super::subject::Subject;
use crate::corrections::{Picks, Stroke, Strokes};
use crate::error::Context;
use crate::output::Staged;
use crate::{Error, Monitor, Result, sidecar};
use sonolith_processing::pick::UserPick;
use std::io::ErrorKind::NotFound;
use std::path::{Path, PathBuf};

/// A correction, as a page sends it. An `item` is one of a section's, and a `slot` one of that item's picks.
#[derive(Debug, Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described above")]
pub enum Edit {
    /// Sets a pick, or with no time says that there is nothing to pick.
    Pick { item: usize, slot: usize, time_s: Option<f64> },
    /// Hands a trace back to the automatic picker.
    Automatic { item: usize, slot: usize },
    /// Draws a slowness on a log.
    Stroke(Stroke),
}

impl Edit {
    /// Saves the correction, and gives what its file held before.
    pub(super) fn save(self, subject: &dyn Subject, monitor: &Monitor) -> Result<Earlier> {
        let (item, slot, pick) = match self {
            Self::Pick { item, slot, time_s } => (item, slot, Some(time_s.map_or(UserPick::Nothing, UserPick::At))),
            Self::Automatic { item, slot } => (item, slot, None),
            Self::Stroke(stroke) => {
                let data = subject.drawn_on().context("slownesses can be drawn only on a sonic log with depths")?;
                let earlier = Earlier::read(data, sidecar::path(data, sidecar::SLOWNESS))?;
                let mut strokes = Strokes::beside(data, monitor)?;
                strokes.0.push(stroke);
                strokes.save_beside(data)?;
                return Ok(earlier);
            }
        };
        let (origin, channel) = subject.trace(item, slot).context("there is no such trace")?;
        let data =
            origin.is_file.then_some(&origin.file).context("shots in memory have no file to keep picks beside")?;
        let earlier = Earlier::read(data, sidecar::path(data, sidecar::PICKS))?;
        let mut picks = Picks::beside(data, monitor)?;
        picks.set(&origin.stream, origin.shot, channel, pick);
        picks.save_beside(data)?;
        Ok(earlier)
    }
}

/// A file of corrections as it was before an edit.
pub(super) struct Earlier {
    pub(super) data: PathBuf,
    pub(super) path: PathBuf,
    content: Option<Vec<u8>>,
}

impl Earlier {
    fn read(data: &Path, path: PathBuf) -> Result<Self> {
        let content = match std::fs::read(&path) {
            Ok(content) => Some(content),
            Err(error) if error.kind() == NotFound => None,
            Err(error) => return Err(Error::io(&path, &error)),
        };
        Ok(Self { data: data.into(), path, content })
    }

    pub(super) fn restore(&self) -> Result<()> {
        match &self.content {
            Some(content) => Staged::for_corrections(&self.path, &self.data)?.commit_with(content),
            None if self.path.exists() => {
                std::fs::remove_file(&self.path).map_err(|error| Error::io(&self.path, &error))
            }
            None => Ok(()),
        }
    }
}
