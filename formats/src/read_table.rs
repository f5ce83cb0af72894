//! A whole table, from a file of any format or from standard input.

use crate::{Error, Result};
use sonolith_waveform::Table;
use std::io;
use std::path::Path;

/// Rows that show whether a sheet holds numbers, or is a cover page.
const PROBE_ROWS: usize = 200;
const STANDARD_INPUT: &str = "standard input";

/// Reads a whole table, with what the user should be told about it. The path `-` is standard input.
///
/// Text is always read as a table here, even where [`open`](crate::open) would see a waveform. Of several tables,
/// `name` chooses one; without it the first that holds numbers is taken, with a warning.
pub fn read_table(path: &Path, name: Option<&str>) -> Result<(Table, Vec<String>)> {
    if path != Path::new("-") {
        return read_file(path, name);
    }
    // Readers look at the start of a file twice, which a pipe does not allow.
    let failed = |error| Error::io(Path::new(STANDARD_INPUT), &error);
    let mut spool = tempfile::NamedTempFile::new().map_err(failed)?;
    io::copy(&mut io::stdin().lock(), &mut spool).map_err(failed)?;
    let (mut table, warnings) = read_file(spool.path(), name).map_err(|error| error.of(Path::new(STANDARD_INPUT)))?;
    table.name = STANDARD_INPUT.into();
    let spooled = spool.path().display().to_string();
    Ok((table, warnings.iter().map(|warning| warning.replace(&spooled, STANDARD_INPUT)).collect()))
}

fn read_file(path: &Path, name: Option<&str>) -> Result<(Table, Vec<String>)> {
    let mut source = crate::open::open_tables(path)?;
    let shapes = source.tables();
    let names = shapes.iter().map(|shape| format!("`{}`", shape.name)).collect::<Vec<_>>().join(", ");
    if shapes.is_empty() {
        return Err(Error::new(path, "it holds waveforms and no table; `sonolith sonic` or `pulse` makes one of them"));
    }
    let index = match name {
        Some(name) => shapes
            .iter()
            .position(|shape| shape.name.eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::new(path, format!("it has no table `{name}`, only {names}")))?,
        None => {
            let numeric = |table: Table| {
                table.columns.iter().any(|column| (0..column.rows()).any(|row| column.number(row).is_some()))
            };
            (0..shapes.len()).find(|index| source.read_rows(*index, 0..PROBE_ROWS).is_ok_and(numeric)).unwrap_or(0)
        }
    };
    let table = source.read_rows(index, 0..shapes[index].rows)?;
    let mut warnings = source.take_warnings();
    if name.is_none() && shapes.len() > 1 {
        let (path, taken) = (path.display(), &table.name);
        warnings.push(format!("{path}: of its tables {names}, `{taken}` is read; `convert --table` extracts another"));
    }
    Ok((table, warnings))
}

/// Every data set of a LAS file or frame of a DLIS file, which are all of one well; or what [`read_table`] gives.
pub fn read_data_sets(path: &Path) -> Result<(Vec<Table>, Vec<String>)> {
    if path != Path::new("-") {
        let mut source = crate::open::open_tables(path)?;
        if ["las", "dlis"].contains(&source.format()) {
            let shapes = source.tables();
            let tables = shapes.iter().enumerate().map(|(index, shape)| source.read_rows(index, 0..shape.rows));
            return Ok((tables.collect::<Result<_>>()?, source.take_warnings()));
        }
    }
    read_table(path, None).map(|(table, warnings)| (vec![table], warnings))
}
