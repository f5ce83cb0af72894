//! Arrival times that the user has picked.

use crate::error::{Context, bail};
use crate::input::{Input, cell};
use crate::output::Staged;
use crate::{Error, Monitor, Result, sidecar};
use sonolith_processing::pick::UserPick;
use sonolith_waveform::Column;
use std::collections::BTreeMap;
use std::path::Path;

const HEADER: [&str; 4] = ["stream", "shot", "channel", "time_s"];

/// The user's own picks for a data file `X`, kept in `X.picks.csv`. Shots and channels count from 0 here, and from 1 in the file.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Picks(BTreeMap<(String, usize, usize), UserPick>);

impl Picks {
    /// The picks beside a data file; none if there is no such file.
    pub fn beside(data: &Path, monitor: &Monitor) -> Result<Self> {
        let path = sidecar::path(data, sidecar::PICKS);
        if !path.exists() {
            return Ok(Self::default());
        }
        Self::read(&path, monitor).context("its corrections cannot be used; mend them, or pass --no-corrections")
    }

    fn read(path: &Path, monitor: &Monitor) -> Result<Self> {
        let table = Input::from(path).table(None, monitor)?;
        let named = |name| table.columns.iter().find(|column| column.name.trim().eq_ignore_ascii_case(name));
        let [Some(stream), Some(shot), Some(channel), Some(time)] = HEADER.map(named) else {
            bail!("{}: the header must be {}", path.display(), HEADER.join(","));
        };
        let mut picks = Self::default();
        for row in 0..table.rows() {
            let wrong = |column: &Column, kind: &str| {
                let cause = format!("{} `{}` is not {kind}", column.name, cell(column, row));
                Error::data(cause).within(format_args!("{}, row {}", path.display(), row + 1))
            };
            let index = |column: &Column| {
                let number = cell(column, row).parse::<usize>().ok();
                number.and_then(|number| number.checked_sub(1)).ok_or_else(|| wrong(column, "a whole number from 1"))
            };
            let pick = match cell(time, row).as_str() {
                "" => UserPick::Nothing,
                text => UserPick::At(
                    text.parse()
                        .ok()
                        .filter(|s: &f64| s.is_finite())
                        .ok_or_else(|| wrong(time, "a number of seconds"))?,
                ),
            };
            picks.set(&cell(stream, row), index(shot)?, index(channel)?, Some(pick));
        }
        Ok(picks)
    }

    /// The pick on a trace, if the user has made one.
    pub fn get(&self, stream: &str, shot: usize, channel: usize) -> Option<UserPick> {
        (!self.0.is_empty()).then(|| self.0.get(&(stream.into(), shot, channel)).copied()).flatten()
    }

    /// Sets a pick, or with `None` hands the trace back to the automatic picker.
    pub fn set(&mut self, stream: &str, shot: usize, channel: usize, pick: Option<UserPick>) {
        match pick {
            Some(pick) => self.0.insert((stream.into(), shot, channel), pick),
            None => self.0.remove(&(stream.into(), shot, channel)),
        };
    }

    /// Each pick with its stream, shot and channel.
    pub fn iter(&self) -> impl Iterator<Item = (&str, usize, usize, UserPick)> {
        self.0.iter().map(|((stream, shot, channel), pick)| (stream.as_str(), *shot, *channel, *pick))
    }

    /// Replaces the file beside `data` whole or not at all. With no picks left, it is removed.
    pub fn save_beside(&self, data: &Path) -> Result<()> {
        let path = sidecar::path(data, sidecar::PICKS);
        if self.0.is_empty() && !path.is_symlink() {
            let removed = if path.exists() { std::fs::remove_file(&path) } else { Ok(()) };
            return removed.map_err(|error| Error::io(&path, &error));
        }
        let content = self.to_csv().map_err(|error| Error::io(&path, &error))?;
        Staged::for_corrections(&path, data)?.commit_with(&content)
    }

    fn to_csv(&self) -> std::io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(HEADER)?;
        for (stream, shot, channel, pick) in self.iter() {
            // A leading space, which reading trims, keeps a spreadsheet from running a name as a formula.
            let guard = if stream.starts_with(['=', '+', '-', '@']) { " " } else { "" };
            let time = if let UserPick::At(time_s) = pick { time_s.to_string() } else { String::new() };
            writer.write_record([
                format!("{guard}{stream}"),
                (shot + 1).to_string(),
                (channel + 1).to_string(),
                time,
            ])?;
        }
        writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_picks_read_back_and_the_last_takes_the_file_with_it() {
        let folder = tempfile::tempdir().unwrap();
        let data = folder.path().join("run.h5");
        let mut picks = Picks::default();
        picks.set("=p, left", 0, 2, Some(UserPick::Nothing));
        picks.save_beside(&data).unwrap();
        assert_eq!(Picks::beside(&data, &Monitor::default()).unwrap(), picks);
        picks.set("s", 4, 0, Some(UserPick::At(1.234_567_891e-5)));
        picks.save_beside(&data).unwrap();
        assert_eq!(Picks::beside(&data, &Monitor::default()).unwrap(), picks);
        assert!(
            std::fs::read_to_string(sidecar::path(&data, sidecar::PICKS))
                .unwrap()
                .ends_with("s,5,1,0.00001234567891\n")
        );
        Picks::default().save_beside(&data).unwrap();
        assert!(!sidecar::path(&data, sidecar::PICKS).exists());
    }
}
