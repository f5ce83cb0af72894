use super::dispersion;
use super::well::Well;
use crate::error::require;
use crate::output::{ResultTable, TableSink};
use crate::{Diagnostic, Monitor, Result};
use sonolith_formats::TableFormat;
use sonolith_processing::sonic::{Detail, Level, LogWriter, SlownessUnit, Sonic};
use sonolith_waveform::{Cells, Column, Table};
use std::path::PathBuf;

/// Rows that are formatted at a time.
const BLOCK_ROWS: usize = 1024;
/// The columns up to `flag`, which are what fits a terminal.
const MAIN_COLUMNS: usize = 13;

/// A measured logging run. It keeps its files open, so that any depth can be looked at again.
pub struct Log {
    /// One for each distinct depth, ascending.
    pub levels: Vec<Level>,
    /// What the user should know about the log as a whole.
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) well: Well,
    /// What a reader needs, beside the files, to make the same log again.
    pub(crate) settings: Vec<(String, String)>,
    unit: SlownessUnit,
    files: Vec<PathBuf>,
}

impl Log {
    pub(super) fn measure(well: Well, unit: SlownessUnit, files: Vec<PathBuf>) -> Result<Self> {
        Ok(Self { levels: well.measure()?, diagnostics: Vec::new(), settings: well.settings()?, well, unit, files })
    }

    /// A row for each depth.
    pub fn table(&self) -> ResultTable {
        self.rows(&self.levels, &mut self.writer(), true)
    }

    /// Writes [`Log::table`] a part at a time, so that a long one is never all in memory.
    pub fn write(&self, sink: &mut TableSink) -> Result<()> {
        let mut writer = self.writer();
        for (number, block) in self.levels.chunks(BLOCK_ROWS).enumerate() {
            self.rows(block, &mut writer, number == 0).write(sink)?;
        }
        Ok(())
    }

    /// The gathers of one level, from which its coherence maps can be made.
    pub fn inspect(&self, level: usize) -> Result<Vec<Detail>> {
        require(level < self.well.levels(), format_args!("the log has only {} levels", self.well.levels()))?;
        let shots = self.well.shots(level..level + 1)?;
        Ok(Sonic::default().inspect(&shots[0], &self.well.choices(level)).1)
    }

    /// Slowness against frequency at each depth. This reads the waveforms again.
    pub fn dispersion(&self) -> Result<ResultTable> {
        Ok(ResultTable::new(dispersion::table(&self.well)?, &self.files))
    }

    fn writer(&self) -> LogWriter {
        LogWriter::new(self.unit, self.well.crossed_dipoles)
    }

    fn rows(&self, levels: &[Level], writer: &mut LogWriter, is_first: bool) -> ResultTable {
        let mut rows = writer.rows(levels);
        // CSV has no header to hold the settings, so the first row does.
        let mut record = vec![String::new(); levels.len()];
        if is_first && let Some(first) = record.first_mut() {
            let settings = self.settings.iter().map(|(name, value)| format!("{}: {value}", name.to_lowercase()));
            *first = settings.collect::<Vec<_>>().join("; ");
        }
        rows.columns.push(Column::text("settings", record));
        rows.notes.clone_from(&self.settings);
        ResultTable::new(rows, &self.files).with_layout(lay_out)
    }
}

fn lay_out(rows: &mut Table, format: TableFormat, _: &Monitor) {
    match format {
        TableFormat::Aligned => rows.columns.truncate(MAIN_COLUMNS),
        TableFormat::Las => rows.columns.retain(|column| matches!(column.cells, Cells::Numbers(_))),
        _ => {}
    }
}
