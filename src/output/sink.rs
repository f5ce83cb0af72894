use super::staged::Staged;
use crate::{Error, Monitor, Result};
use sonolith_formats::{TableFormat, TableWriter};
use sonolith_waveform::Table;
use std::io::Write;
use std::path::{Path, PathBuf};

/// A table on its way to a file or a stream. Make it before the work, so that a bad destination is found at once.
pub struct TableSink {
    writer: TableWriter<Box<dyn Write>>,
    name: PathBuf,
    staged: Option<Staged>,
    pub(crate) format: TableFormat,
    pub(crate) monitor: Monitor,
}

impl TableSink {
    /// To a file, in the format that its name ends in. It is refused as by [`guard`](super::guard).
    pub fn create(path: &Path, inputs: &[impl AsRef<Path>], force: bool, monitor: &Monitor) -> Result<Self> {
        let Some(format) = TableFormat::of_path(path) else {
            return Err(Error::argument("end the output's name in .csv, .tsv, .las or .txt").within(path.display()));
        };
        let staged = Staged::new(path, inputs, force)?;
        let file = staged.create()?;
        Ok(Self { staged: Some(staged), ..Self::new(file, path, format, monitor) })
    }

    /// To any writer, which errors call by `name`. The monitor hears of what the format cannot hold.
    pub fn new(out: impl Write + 'static, name: impl Into<PathBuf>, format: TableFormat, monitor: &Monitor) -> Self {
        let writer = TableWriter::new(Box::new(out) as Box<dyn Write>, format);
        Self { writer, name: name.into(), staged: None, format, monitor: monitor.clone() }
    }

    /// Adds a block of rows.
    pub fn write(&mut self, block: &Table) -> Result<()> {
        let written = self.writer.write(block).and_then(|()| self.writer.flush());
        written.map_err(|error| Error::io(&self.name, &error))
    }

    /// Puts the complete table in its place.
    pub fn finish(self) -> Result<()> {
        let warnings = self.writer.finish().map_err(|error| Error::io(&self.name, &error))?;
        self.monitor.warn_of(warnings);
        self.staged.map_or(Ok(()), Staged::commit)
    }
}
