use super::{Style, spell};
use sonolith_waveform::{Cells, Column, Table};
use std::io::{self, Write};

pub(super) struct Delimited {
    separator: u8,
    started: bool,
}

impl Delimited {
    pub(super) fn new(separator: u8) -> Self {
        Self { separator, started: false }
    }
}

/// The name, with the unit in brackets unless the name ends in it already, as `vp_m_s` does.
fn heading(column: &Column) -> String {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric() && c != '%', "");
    match letters(&column.name).ends_with(&letters(&column.unit))
        && (column.unit.is_empty() || column.name.contains(['_', '(', '[']))
    {
        true => column.name.clone(),
        false => format!("{} [{}]", column.name, column.unit),
    }
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn defuse(text: &mut String) {
    if text.trim_start().starts_with(['=', '+', '-', '@']) && text.trim().parse::<f64>().is_err() {
        text.insert(0, '\'');
    }
}

/// Keeps the kind of a failure to write, which tells a full disk from a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl Style for Delimited {
    fn write(&mut self, block: &Table, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = csv::WriterBuilder::new().delimiter(self.separator).from_writer(out);
        if !std::mem::replace(&mut self.started, true) {
            let mut headings: Vec<String> = block.columns.iter().map(heading).collect();
            headings.iter_mut().for_each(defuse);
            csv.write_record(&headings).map_err(io_error)?;
        }
        let mut cell = String::new();
        for row in 0..block.rows() {
            for column in &block.columns {
                spell(&mut cell, column, row);
                if matches!(column.cells, Cells::Text(_)) {
                    defuse(&mut cell);
                }
                csv.write_field(&cell).map_err(io_error)?;
            }
            csv.write_record(None::<&[u8]>).map_err(io_error)?;
        }
        csv.flush()
    }
}
