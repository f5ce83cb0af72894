//! Where results and messages go. A result file is replaced whole or not at all.

use crate::commands::WrongCall;
use anyhow::{Result, bail};
use sonolith_formats::{Error as FileError, TableFormat, TableWriter, recording};
use sonolith_waveform::Table;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Writes a line to standard error. Control characters from a file's own text never reach the terminal.
pub fn say(message: impl Display) {
    let line = message.to_string().replace(|c: char| c.is_control() && c != '\n', " ");
    // With standard error closed there is nobody to tell.
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// Whether the reader of standard output went away, as `head` does.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// The flags of a command whose result is a table.
#[derive(clap::Args, Clone, Default)]
pub struct Output {
    /// Write to this file (.csv, .tsv, .las or .txt) instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Allow the output to replace a recording or an input
    #[arg(long)]
    pub force: bool,
}

impl Output {
    pub fn format(&self) -> Result<TableFormat> {
        let Some(path) = &self.output else {
            return Ok(if io::stdout().is_terminal() { TableFormat::Aligned } else { TableFormat::Csv });
        };
        let unknown = || WrongCall(format!("{}: end the output's name in .csv, .tsv, .las or .txt", path.display()));
        Ok(TableFormat::of_path(path).ok_or_else(unknown)?)
    }

    /// Starts the result. Call it before the work, so that a bad destination is found at once.
    pub fn open(&self, inputs: &[impl AsRef<Path>]) -> Result<TableSink> {
        let format = self.format()?;
        let Some(path) = &self.output else {
            return Ok(TableSink { writer: TableWriter::new(Box::new(io::stdout()), format), staged: None });
        };
        let staged = Staged::new(path, inputs, self.force)?;
        Ok(TableSink { writer: TableWriter::new(Box::new(staged.create()?), format), staged: Some(staged) })
    }
}

/// A result table on its way to a file or to standard output.
pub struct TableSink {
    writer: TableWriter<Box<dyn Write>>,
    staged: Option<Staged>,
}

impl TableSink {
    /// Adds a block of rows.
    pub fn write(&mut self, block: &Table) -> Result<()> {
        let written = self.writer.write(block).and_then(|()| self.writer.flush());
        written.map_err(|error| write_failure(self.staged.as_ref(), error))
    }

    /// Puts the complete result in its place.
    pub fn finish(self) -> Result<()> {
        self.writer.finish().map_err(|error| write_failure(self.staged.as_ref(), error))?.into_iter().for_each(warn);
        self.staged.map_or(Ok(()), Staged::commit)
    }
}

fn write_failure(staged: Option<&Staged>, error: io::Error) -> anyhow::Error {
    match staged {
        Some(staged) => FileError::io(&staged.target, &error).into(),
        None if error.kind() == io::ErrorKind::BrokenPipe => error.into(),
        None => FileError::io(Path::new("standard output"), &error).into(),
    }
}

/// A file that is written beside its destination and takes its place only when complete.
pub struct Staged {
    temporary: TempPath,
    target: PathBuf,
}

impl Staged {
    /// Refuses a destination that is an input or a recording, unless forced.
    pub fn new(target: &Path, inputs: &[impl AsRef<Path>], force: bool) -> Result<Self> {
        guard(target, inputs, force)?;
        // Replace what a symbolic link points to, not the link.
        let target = if target.is_symlink() { target.canonicalize().unwrap_or(target.into()) } else { target.into() };
        if target.exists() && !target.is_file() {
            bail!("{}: this is not an ordinary file; name a file to write", target.display());
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let made = tempfile::Builder::new().prefix(".sonolith-").make_in(folder, |path| File::create_new(path));
        let temporary = made.map_err(|error| FileError::io(&target, &error))?.into_temp_path();
        Ok(Self { temporary, target })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        &self.temporary
    }

    /// [`Staged::path`], opened for writing.
    pub fn create(&self) -> Result<File> {
        Ok(File::options().write(true).open(self.path()).map_err(|error| FileError::io(&self.target, &error))?)
    }

    pub fn commit(self) -> Result<()> {
        self.create()?.sync_all().map_err(|error| FileError::io(&self.target, &error))?;
        Ok(self.temporary.persist(&self.target).map_err(|failed| FileError::io(&self.target, &failed.error))?)
    }
}

/// Refuses to write over an input or a recording, finished or not, unless forced.
pub fn guard(target: &Path, inputs: &[impl AsRef<Path>], force: bool) -> Result<()> {
    if !force && sonolith_acquisition::is_unfinished(target) {
        bail!("{}: an unfinished recording is here; choose another name, or run `sonolith recover`", target.display());
    }
    let Some(existing) = target.canonicalize().ok().filter(|path| path.is_file() && !force) else { return Ok(()) };
    if inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == existing)) {
        bail!("{}: this is an input; choose another name, or pass --force to replace it", target.display());
    }
    let mut head = Vec::new();
    File::open(&existing)
        .and_then(|file| file.take(8192).read_to_end(&mut head))
        .map_err(|e| FileError::io(target, &e))?;
    if recording::is_hdf5(&head) {
        bail!("{}: a recording exists here; choose another name, or pass --force to replace it", target.display());
    }
    Ok(())
}
