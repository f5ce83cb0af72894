//! LAS 1.2, 2.0 and 3.0. Opening checks and counts the rows; they are read again in blocks, so memory stays small.

mod arrays;
mod header;
mod record;

pub(crate) use arrays::WithArrays;

use crate::table::nulls::Nulls;
use crate::text::{Lines, Separator};
use crate::{Error, Result, Source, TableShape, limits};
use header::{Header, LOG, Section};
use record::Record;
use sonolith_waveform::{Cells, Column, Shot, Stream, Table};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Lines searched for the first section.
const PROBE_LINES: usize = 500;

/// One data section.
struct Data {
    /// With no rows.
    table: Table,
    nulls: Vec<Nulls>,
    /// The line of the section's title.
    start: usize,
    rows: usize,
    /// Values in each row, which some files do not match to their curves.
    width: usize,
    separator: Option<Separator>,
    null: Option<f64>,
}

pub(crate) struct Reader {
    path: PathBuf,
    sections: Vec<Data>,
    /// The section and row that the next line starts.
    cursor: Option<(usize, usize, Lines)>,
    warnings: Vec<String>,
}

pub(crate) fn is_las(path: &Path) -> Result<bool> {
    let probe = Lines::open(path)?.first(PROBE_LINES)?;
    let mut titles = probe.iter().filter_map(|(_, line)| line.trim_start().strip_prefix('~'));
    Ok(titles.next().is_some_and(|title| title.starts_with(['V', 'v', 'W', 'w', 'C', 'c'])))
}

/// Moves to the next line that is neither empty nor a comment.
fn advance(lines: &mut Lines) -> Result<bool> {
    while lines.advance()? {
        if !matches!(lines.line().trim_start().as_bytes(), [] | [b'#', ..]) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn title(lines: &Lines) -> Option<&str> {
    lines.line().trim_start().strip_prefix('~')
}

impl Reader {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let mut reader = Self { path: path.into(), sections: Vec::new(), cursor: None, warnings: Vec::new() };
        let (mut lines, mut header, mut section) = (Lines::open(path)?, Header::default(), Section::Other);
        let mut more = advance(&mut lines)?;
        while more {
            if let Some(title) = title(&lines) {
                section = Section::parse(title);
                header.open(&section);
            } else {
                header.add(&section, lines.line()).map_err(|cause| lines.error(cause))?;
            }
            more = match &section {
                Section::Data { name, definition } => {
                    let columns = header.columns(definition);
                    let columns = columns.ok_or_else(|| lines.error("no curves are defined above these data"))?;
                    let mut table = Table::new(name, columns);
                    table.notes = if name == LOG { std::mem::take(&mut header.notes) } else { Vec::new() };
                    reader.survey(&mut lines, table, &header)?
                }
                _ => advance(&mut lines)?,
            };
            if reader.sections.len() > limits::TABLES {
                return Err(lines.error(format!("it has over {} tables; it may be damaged", limits::TABLES)));
            }
        }
        if reader.sections.is_empty() {
            return Err(Error::new(path, "it ends before its data section (~A); copy it again"));
        }
        Ok(reader)
    }

    fn warn(&mut self, message: String) {
        self.warnings.push(format!("{}: {message}", self.path.display()));
    }

    /// Goes through a data section. True if another section follows, whose title is then the current line.
    fn survey(&mut self, lines: &mut Lines, table: Table, header: &Header) -> Result<bool> {
        let (curves, separator, null) = (table.columns.len(), header.separator, header.null);
        let nulls = vec![Nulls::default(); curves];
        let mut data = Data { table, nulls, start: lines.number, rows: 0, width: curves, separator, null };
        let (mut record, mut wrapped) = (Record::default(), header.wrapped);
        let (mut last_index, mut step) = (f64::NAN, 0.0);
        // The length of the line that ended the last row, and whether every row's was the same.
        let (mut last_length, mut aligned) = (0, true);
        let stop = header.stop.filter(|stop| data.table.name == LOG && Some(*stop) != null);
        let falls_short = |index: f64, step: f64| stop.is_some_and(|stop| (stop - index) / step > 0.5 && step != 0.0);
        let more = loop {
            let more = advance(lines)?;
            if !more || title(lines).is_some() {
                break more;
            }
            record.add_line(lines.line(), separator);
            let count = record.values.len();
            wrapped |= data.rows == 0 && count == 1 && curves > 2;
            if data.rows == 0 && !wrapped && count != curves && lines.ended && count <= limits::COLUMNS {
                self.warn(format!(
                    "it has {curves} curves and {count} values in a row; they are matched from the left"
                ));
                let extra = (curves..count).map(|at| Column::numbers(format!("UNKNOWN_{}", at + 1), [0.0; 0]));
                data.table.columns.extend(extra);
                data.nulls.resize(data.table.columns.len(), Nulls::default());
                data.width = count;
            }
            let length = lines.line().trim_end().len();
            let unfinished =
                || (aligned && data.rows > 1) || record.values.first().is_some_and(|at| falls_short(*at, step));
            let cut = !lines.ended && length < last_length && unfinished();
            if count < data.width && (wrapped || !lines.ended) || cut {
                continue;
            }
            if count != data.width || count == 0 {
                let cause = format!("the row has {count} values and the others {}; mend or remove it", data.width);
                return Err(lines.error(cause));
            }
            for (nulls, value) in data.nulls.iter_mut().zip(&record.values).skip(1) {
                if Some(*value) != null {
                    nulls.watch(*value);
                }
            }
            record.texts.iter().for_each(|(at, _)| data.table.columns[*at].cells = Cells::Text(Vec::new()));
            (step, last_index) = (record.values[0] - last_index, record.values[0]);
            (aligned, last_length) = (aligned && (data.rows == 0 || length == last_length), length);
            data.rows += 1;
            record.clear();
        };
        if !record.values.is_empty() {
            self.warn(format!(
                "it breaks off in line {}; the {} whole rows before it are read",
                lines.number, data.rows
            ));
        } else if let Some(stop) = stop.filter(|_| falls_short(last_index, step) || data.rows == 0) {
            let (line, rows) = (lines.number, data.rows);
            self.warn(format!("its {rows} rows end at line {line}, short of STOP ({stop}); the file may be cut"));
        }
        if let Some(warning) = Nulls::warning(data.nulls.iter().copied()) {
            self.warn(warning);
        }
        self.sections.push(data);
        Ok(more)
    }
}

impl Data {
    fn append(&self, record: &Record, block: &mut Table) {
        for (at, (column, nulls)) in block.columns.iter_mut().zip(&self.nulls).enumerate() {
            let known =
                |value: &f64| !value.is_nan() && Some(*value) != self.null && (at == 0 || !nulls.is_null(*value));
            let value = record.values.get(at).copied().filter(known);
            match &mut column.cells {
                Cells::Numbers(numbers) => numbers.push(value),
                Cells::Text(texts) => texts.push(match record.texts.binary_search_by_key(&at, |(column, _)| *column) {
                    Ok(found) => record.texts[found].1.clone(),
                    Err(_) => value.map(|value| value.to_string()).unwrap_or_default(),
                }),
            }
        }
    }
}

impl Source for Reader {
    fn format(&self) -> &'static str {
        "las"
    }

    fn streams(&self) -> &[(Arc<Stream>, usize)] {
        &[]
    }

    fn read_shots(&mut self, stream: usize, _shots: Range<usize>) -> Result<Vec<Shot>> {
        panic!("stream {stream} was asked of a file with no streams")
    }

    fn tables(&self) -> Vec<TableShape> {
        let shape = |data: &Data| TableShape {
            name: data.table.name.clone(),
            rows: data.rows,
            columns: data.table.columns.len(),
        };
        self.sections.iter().map(shape).collect()
    }

    fn read_rows(&mut self, table: usize, rows: Range<usize>) -> Result<Table> {
        let data = &self.sections[table];
        let (mut block, rows) = (data.table.clone(), rows.start..rows.end.min(data.rows));
        if rows.is_empty() {
            return Ok(block);
        }
        if data.width * 64 < block.columns.len() && rows.len() * block.columns.len() > limits::TABLE_CELLS / 64 {
            return Err(Error::new(&self.path, "its rows hold only a few of its curves; it may be damaged"));
        }
        let (next, mut lines) = match self.cursor.take() {
            Some((section, next, lines)) if section == table && next <= rows.start => (next, lines),
            _ => (0, Lines::open(&self.path)?),
        };
        while lines.number < data.start && lines.advance()? {}
        let mut record = Record::default();
        for row in next..rows.end {
            record.clear();
            while record.values.len() < data.width {
                if !advance(&mut lines)? {
                    return Err(lines.error("the file changed while it was read; try again"));
                }
                record.add_line(lines.line(), data.separator);
            }
            if row >= rows.start {
                data.append(&record, &mut block);
            }
        }
        self.cursor = Some((table, rows.end, lines));
        Ok(block)
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
