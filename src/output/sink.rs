use super::staged::Staged;
use super::workbook::Workbook;
use crate::{Error, Monitor, Result};
use sonolith_formats::{TableFormat, TableWriter};
use sonolith_waveform::Table;
use std::io::Write;
use std::path::{Path, PathBuf};

enum Writer {
    Text(Box<TableWriter<Box<dyn Write>>>),
    Workbook(Box<Workbook>),
}

/// A table on its way to a file or a stream. Make it before the work, so that a bad destination is found at once.
pub struct TableSink {
    writer: Writer,
    name: PathBuf,
    staged: Option<Staged>,
    pub(crate) format: TableFormat,
    pub(crate) monitor: Monitor,
}

impl TableSink {
    /// To a file, in the format that its name ends in. It is refused as by [`guard`](super::guard).
    pub fn create(path: &Path, inputs: &[impl AsRef<Path>], force: bool, monitor: &Monitor) -> Result<Self> {
        let is_workbook = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xlsx"));
        // A workbook has the columns of the CSV.
        let Some(format) = TableFormat::of_path(path).or(is_workbook.then_some(TableFormat::Csv)) else {
            return Err(
                Error::argument("end the output's name in .csv, .tsv, .xlsx, .las or .txt").within(path.display())
            );
        };
        let staged = Staged::new(path, inputs, force)?;
        let file = staged.create()?;
        if is_workbook {
            let writer = Writer::Workbook(Workbook::new(file).map_err(|error| Error::io(path, &error))?.into());
            return Ok(Self { writer, name: path.into(), staged: Some(staged), format, monitor: monitor.clone() });
        }
        Ok(Self { staged: Some(staged), ..Self::new(file, path, format, monitor) })
    }

    /// To any writer, which errors call by `name`. The monitor hears of what the format cannot hold.
    pub fn new(out: impl Write + 'static, name: impl Into<PathBuf>, format: TableFormat, monitor: &Monitor) -> Self {
        let writer = Writer::Text(TableWriter::new(Box::new(out) as Box<dyn Write>, format).into());
        Self { writer, name: name.into(), staged: None, format, monitor: monitor.clone() }
    }

    /// Adds a block of rows.
    pub fn write(&mut self, block: &Table) -> Result<()> {
        let written = match &mut self.writer {
            Writer::Text(writer) => writer.write(block).and_then(|()| writer.flush()),
            Writer::Workbook(workbook) => workbook.write(block),
        };
        written.map_err(|error| Error::io(&self.name, &error))
    }

    /// Puts the complete table in its place.
    pub fn finish(self) -> Result<()> {
        let finished = match self.writer {
            Writer::Text(writer) => writer.finish(),
            Writer::Workbook(workbook) => workbook.finish().map(|()| Vec::new()),
        };
        let warnings = finished.map_err(|error| Error::io(&self.name, &error))?;
        self.monitor.warn_of(warnings);
        self.staged.map_or(Ok(()), Staged::commit)
    }
}
