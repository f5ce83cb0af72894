//! Reading the shots that `pick`, `pulse` and `shear` work on, with the user's corrections.

use crate::corrections::picks::{self, Picks};
use crate::input::Input;
use crate::output;
use anyhow::{Result, bail};
use sonolith_formats::shots;
use sonolith_processing::pick::UserPick;
use sonolith_waveform::{Facts, Kind, SampleType, Samples, Shot, Stream, fact};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The flags that say what is read.
#[derive(clap::Args, Clone, Default)]
pub struct Reading {
    /// Use only this stream; may be repeated
    #[arg(long, value_name = "NAME")]
    pub stream: Vec<String>,
    /// Ignore the picks in FILE.picks.csv
    #[arg(long)]
    pub no_corrections: bool,
    #[command(flatten)]
    pub input: Input,
}

/// Where a shot came from.
#[derive(Clone)]
pub struct Origin {
    pub file: PathBuf,
    pub stream: String,
    /// Its place in the stream, from 0.
    pub shot: usize,
    /// Whether the shot is a blank in the place of a file that could not be read.
    pub unreadable: bool,
    corrections: Arc<Picks>,
}

impl Origin {
    /// The user's pick for a channel, counted from 0.
    pub fn own(&self, channel: usize) -> Option<UserPick> {
        self.corrections.get(&self.stream, self.shot, channel)
    }

    pub fn file_name(&self) -> String {
        self.file.display().to_string()
    }
}

/// A file that could not be read. The others are still measured.
pub struct Failure {
    /// The file's name, and what is wrong with it.
    pub cause: String,
}

impl Failure {
    pub fn new(file: &Path, error: &anyhow::Error) -> Self {
        let (cause, name) = (format!("{error:#}"), file.display().to_string());
        Self { cause: if cause.starts_with(&name) { cause } else { format!("{name}: {cause}") } }
    }
}

/// Names each failure, and fails if there was one.
pub fn report(failures: &[Failure]) -> Result<()> {
    match failures {
        [] => Ok(()),
        [only] => bail!("{}", only.cause),
        _ => {
            failures.iter().for_each(|failure| output::say(format_args!("error: {}", failure.cause)));
            bail!("{} files could not be read", failures.len())
        }
    }
}

/// The shots of several files, in order.
#[derive(Default)]
pub struct Records {
    pub shots: Vec<Shot>,
    /// One for each shot.
    pub origins: Vec<Origin>,
    pub failures: Vec<Failure>,
}

impl Records {
    /// Fails if there is nothing to measure, so that an earlier result is not replaced by an empty one.
    pub fn require_some(&self) -> Result<()> {
        if self.origins.iter().all(|origin| origin.unreadable) { report(&self.failures) } else { Ok(()) }
    }

    /// Adds a blank shot for a file that could not be read, so that it keeps its row and the others keep theirs.
    fn hold_place(&mut self, file: &Path) {
        let stream = Stream::new("", Kind::Other, 1, 1, SampleType::U8);
        let samples = Samples::from_le_bytes(SampleType::U8, (1, 1), &[0]);
        if let Some(Ok(shot)) =
            samples.map(|samples| Shot::new(stream.into(), samples, Facts::new().with(fact::DT_S, 1.0)))
        {
            self.shots.push(shot);
            self.origins.push(Origin {
                file: file.into(),
                stream: String::new(),
                shot: 0,
                unreadable: true,
                corrections: Arc::default(),
            });
        }
    }
}

impl Reading {
    /// Reads whole files. One that cannot be read becomes a failure and a blank shot.
    pub fn all(&self, files: &[PathBuf], kind: Kind) -> Records {
        let mut records = Records::default();
        for file in files {
            let read = self.each(file, Some(kind), |origin, shot| {
                records.origins.push(origin);
                records.shots.push(shot);
            });
            if let Err(error) = read {
                records.failures.push(Failure::new(file, &error));
                records.hold_place(file);
            }
        }
        records
    }

    /// A file that the others are measured against, all of whose streams count. It must be readable.
    pub fn whole(&self, file: &Path, kind: Kind) -> Result<Records> {
        let records = Self { stream: Vec::new(), ..self.clone() }.all(&[file.into()], kind);
        report(&records.failures)?;
        Ok(records)
    }

    /// Hands over each shot of the chosen streams; without a choice, of those that are of `kind` or of none.
    pub fn each(&self, file: &Path, kind: Option<Kind>, mut take: impl FnMut(Origin, Shot)) -> Result<()> {
        let mut source = self.input.open(file)?;
        let streams = source.streams().to_vec();
        let listed =
            || streams.iter().map(|(s, _)| format!("`{}` ({})", s.name, s.kind)).collect::<Vec<_>>().join(", ");
        if streams.iter().all(|(stream, count)| *count == 0 || stream.channels == 0) {
            let sheet = kind == Some(Kind::Pulse) && !source.tables().is_empty();
            bail!("it holds no waveforms{}", if sheet { "; a sample sheet goes after --sheet" } else { "" });
        }
        if let Some(absent) = self.stream.iter().find(|name| streams.iter().all(|(stream, _)| stream.name != **name)) {
            bail!("it has no stream `{absent}`, only {}", listed());
        }
        let wanted = |&index: &usize| match &streams[index].0 {
            stream if self.stream.is_empty() => kind.is_none_or(|kind| [kind, Kind::Other].contains(&stream.kind)),
            stream => self.stream.contains(&stream.name),
        };
        let chosen: Vec<usize> = (0..streams.len()).filter(wanted).collect();
        if let (Some(kind), []) = (kind, &chosen[..]) {
            bail!("it has no {kind} stream, only {}; --kind {kind} reads it as one", listed());
        }

        let corrections = Arc::new(if self.no_corrections { Picks::default() } else { Picks::beside(file)? });
        let exists = |(name, shot, channel, _): &(&str, usize, usize, _)| {
            streams.iter().any(|(stream, count)| stream.name == *name && shot < count && *channel < stream.channels)
        };
        let (usable, beside) = (corrections.iter().filter(exists).count(), picks::path_for(file));
        if usable > 0 {
            output::say(format_args!(
                "{}: using {usable} of your own picks (--no-corrections ignores them)",
                beside.display()
            ));
        }
        if let Some((name, shot, channel, _)) = corrections.iter().find(|pick| !exists(pick)) {
            let place = format!("stream `{name}`, shot {}, channel {}", shot + 1, channel + 1);
            output::warn(format!("{}: there is no trace at {place}; the file has {}", beside.display(), listed()));
        }
        for index in chosen {
            for (shot, read) in shots(source.as_mut(), index).enumerate() {
                let stream = streams[index].0.name.clone();
                take(
                    Origin {
                        file: file.into(),
                        stream,
                        shot,
                        unreadable: false,
                        corrections: Arc::clone(&corrections),
                    },
                    read?,
                );
            }
        }
        source.take_warnings().into_iter().for_each(output::warn);
        Ok(())
    }
}

/// The data files and their corrections: what an output must not replace.
pub fn protected<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> Vec<PathBuf> {
    files.into_iter().flat_map(|file| [file.clone(), picks::path_for(file)]).collect()
}
