//! LabVIEW measurement files. Each segment with a header of its own is a shot.

use super::axis;
use super::columns::{self, Columns};
use crate::loaded::Loaded;
use crate::text::{self, Lines, Separator};
use crate::{ReadOptions, Result};
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Facts, Kind, fact};
use std::collections::HashMap;
use std::path::Path;

/// Header rows by their first cell. A channel's value stands in the column of its samples, or in that of its times.
type Header = HashMap<String, Vec<String>>;

pub(super) fn read(path: &Path, separator: Separator, options: &ReadOptions) -> Result<Loaded> {
    let (mut lines, mut loaded) = (Lines::open(path)?, Loaded::new(path, "labview-lvm"));
    let (mut header, mut data, mut row) = (Header::new(), Columns::default(), Vec::new());
    // Columns before the comment, once the row of names is passed.
    let mut width = None;
    let mut special = false;
    while lines.advance()? {
        let first = separator.split(lines.line()).next().unwrap_or_default().to_ascii_lowercase();
        if special || first == "***start_special***" {
            special = first != "***end_special***";
            continue;
        }
        let keyword = first.starts_with(|c: char| c.is_alphabetic()) && !["nan", "inf"].contains(&first.as_str());
        if let (Some(width), false) = (width, keyword) {
            match columns::parse(separator.split(lines.line()).take(width), &mut row) {
                _ if !lines.ended && row.len() < data.values.len() => {
                    loaded.warn(format!("it breaks off in line {}, which is left out", lines.number));
                }
                Ok(()) if row.is_empty() => {}
                Ok(()) => data.push(&row).map_err(|cause| lines.error(cause))?,
                Err(cell) => return Err(lines.error(format!("`{cell}` is not a number; mend or remove the line"))),
            }
        } else if keyword {
            segment(&header, std::mem::take(&mut data), options, &mut loaded).map_err(|cause| lines.error(cause))?;
            let cells: Vec<String> = separator.split(lines.line()).map(String::from).collect();
            let comment = cells.iter().position(|name| name.eq_ignore_ascii_case("Comment"));
            width = (first == "x_value").then_some(comment.unwrap_or(cells.len()));
            header.insert(first, cells);
        }
    }
    segment(&header, data, options, &mut loaded).map_err(|cause| lines.error(cause))?;
    Ok(loaded)
}

fn segment(
    header: &Header,
    mut data: Columns,
    options: &ReadOptions,
    loaded: &mut Loaded,
) -> std::result::Result<(), String> {
    let cell = |key: &str, at: usize| header.get(key).and_then(|row| row.get(at)).map_or("", String::as_str);
    let is_time = |column: usize| cell("x_value", column).eq_ignore_ascii_case("X_Value");
    let mut traces = Vec::new();
    for column in (1..data.values.len()).filter(|column| !is_time(*column)) {
        if data.is_empty(column) {
            continue;
        }
        let own = |key| Some(cell(key, column)).filter(|value| !value.is_empty()).unwrap_or(cell(key, 1));
        let stated = own("x_unit_label");
        let unit = options.time_unit_s.or(Dimension::Time.scale(if stated.is_empty() { "s" } else { stated }));
        let unit = unit.filter(|_| !own("x_dimension").eq_ignore_ascii_case("Frequency"));
        let unit = unit.ok_or("its X axis is not time; export a waveform against time")?;
        let times = &data.values[if is_time(column - 1) { column - 1 } else { 0 }];
        let times = &times[..times.iter().position(|time| time.is_nan()).unwrap_or(times.len())];
        let (delta, printed) = (text::number(own("delta_x")).filter(|dt| *dt > 0.0), axis::interval(times));
        let dt_s = match (options.facts.number(fact::DT_S), delta, printed) {
            (Some(given), ..) => given,
            (_, Some(delta), Ok(printed)) if axis::agree(printed, delta) => delta * unit,
            // A loop that writes single points leaves Delta_X at 1.
            (_, Some(delta), Ok(printed)) if delta != 1.0 => {
                loaded.warn(axis::disagreement(("its time column", printed * unit), ("`Delta_X`", delta * unit)));
                printed * unit
            }
            (.., Ok(printed)) => printed * unit,
            (_, Some(delta), _) if times.len() < 2 => delta * unit,
            (_, _, Err(row)) => return Err(format!("the times are uneven at sample {}; pass --dt", row + 1)),
        };
        let t0_s = times.first().copied().or(text::number(own("x0"))).unwrap_or(0.0) * unit;
        traces.push(data.trace(column, (dt_s, t0_s), (cell("x_value", column), cell("y_unit_label", column)), loaded));
    }
    loaded.push(Kind::Pulse, traces, |_| Facts::new())
}
