//! Excel workbooks. Each sheet is a table, and may be waveforms too. A formula gives the value that was saved with it.

use super::grid::Grid;
use crate::loaded::Loaded;
use crate::scope::text::{Content, read_sheet};
use crate::whole::WholeFileFormat;
use crate::{ReadOptions, limits};
use calamine::{DataRef, Reader, SheetType, Xlsx};
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) const FORMAT: WholeFileFormat =
    WholeFileFormat { name: "xlsx", recognises: |head| head.starts_with(b"PK\x03\x04"), read };

/// A sheet of fewer rows is a table of results, even if they are listed against time.
const LEAST_WAVEFORM_ROWS: usize = 64;

fn damaged(error: impl Display) -> String {
    format!("it is no whole Excel workbook ({error}); save it as .xlsx or CSV, or unpack it if it is an archive")
}

/// Unpacks every part to nowhere, since an archive's own sizes can lie.
fn check_unpacked(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = limits::UNPACKED_BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = if part.size() > room {
            part.size()
        } else {
            io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?
        };
        room = room.checked_sub(size).ok_or("it unpacks to more than the limit of 1 GiB; save the sheet as CSV")?;
    }
    Ok(())
}

fn spell(cell: &DataRef) -> String {
    match cell {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.trim().into(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(time) if time.is_datetime() => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, h, m, s, _) => format!("{year:04}-{month:02}-{day:02} {h:02}:{m:02}:{s:02}"),
        },
        DataRef::DateTime(duration) => duration.as_f64().to_string(),
        DataRef::Error(_) | DataRef::Empty => String::new(),
    }
}

fn read(bytes: &[u8], options: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    check_unpacked(bytes)?;
    // The library indexes by numbers from the file, such as a shared string's.
    catch_unwind(AssertUnwindSafe(|| read_sheets(bytes, options, loaded)))
        .unwrap_or_else(|_| Err(damaged("a cell is damaged")))?;
    if loaded.tables.is_empty() { Err("every sheet of the workbook is empty".into()) } else { Ok(()) }
}

fn read_sheets(bytes: &[u8], options: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    let mut workbook: Xlsx<_> = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    for sheet in workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        // Cell by cell: the library's own grid is as large as the farthest cell makes it.
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let (mut grid, mut row, mut number) = (Grid::new(None), Vec::<String>::new(), 0);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let ((at_row, column), text) = (cell.get_position(), spell(cell.get_value()));
            if at_row as usize + 1 != number {
                grid.push(std::mem::replace(&mut number, at_row as usize + 1), row.drain(..))?;
            }
            let column = (column as usize).min(limits::COLUMNS);
            if !text.is_empty() {
                row.resize(row.len().max(column + 1), String::new());
                row[column] = text;
            }
        }
        grid.push(number, row.drain(..))?;
        let mut warnings = Vec::new();
        let in_sheet = |message| format!("sheet `{}`: {message}", sheet.name);
        loaded.tables.extend(grid.table(&sheet.name, &mut warnings).map_err(in_sheet)?);
        warnings.into_iter().for_each(|warning| loaded.warn(in_sheet(warning)));
        if grid.rows() >= LEAST_WAVEFORM_ROWS {
            match read_sheet(loaded.path(), grid.tabbed(), options) {
                Ok(Content::Waveforms(waveforms)) => loaded.append(waveforms)?,
                Ok(Content::Table(why) | Content::NearlyWaveforms(why)) => loaded.why_table = Some(in_sheet(why)),
                Err(error) => loaded.why_table = Some(in_sheet(error.without_path())),
            }
        }
    }
    Ok(())
}
