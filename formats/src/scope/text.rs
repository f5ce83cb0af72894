//! Waveforms as columns of text. The makers' dialects differ only in where they state the time axis and the units.

use super::columns::{self, Columns, volts};
use super::{axis, lvm};
use crate::loaded::Loaded;
use crate::text::{self, Lines, Separator, split_unit};
use crate::{Error, ReadOptions, Result};
use sonolith_waveform::units::Dimension::Time;
use sonolith_waveform::{Facts, Kind, fact};
use std::path::Path;

/// Lines searched for the first row of samples.
const PROBE_LINES: usize = 600;
/// Rows of numbers in a run that mark the end of the header, which may hold a lone number.
const RUN_ROWS: usize = 4;
/// A bare interval below this can only be seconds: in milliseconds it would be a rate above 10 GHz.
const SURELY_SECONDS: f64 = 1e-7;
/// A stated interval is preferred to the printed times while it agrees with them to this share.
const AGREEMENT: f64 = 0.01;
/// Rows that show how long a whole number is printed.
const CUT_EVIDENCE_ROWS: usize = 100;
const PLAIN: &str = "text";
const TDS: &str = "tektronix-tds-csv";
const REMARKS: [&str; 6] = ["remark", "remarks", "comment", "comments", "note", "notes"];
const TIME_NAMES: [&str; 10] = ["t", "x", "x-axis", "time", "times", "zeit", "temps", "tiempo", "tempo", "tijd"];

pub(crate) enum Content {
    Waveforms(Loaded),
    /// With the reason, if it came close to being a waveform.
    Table(Option<String>),
}

/// What stands above the samples.
#[derive(Default)]
struct Header {
    rows: Vec<Vec<String>>,
    names: Vec<String>,
    units: Vec<String>,
    /// The line of the first sample.
    start: usize,
    /// Where each `Record Length` block of a TDS file begins. Its samples stand beside its header.
    blocks: Vec<usize>,
    /// Where a column of remarks ends the samples of a row.
    remarks: Option<usize>,
    /// The time column, where it is not the first. `names` and `units` have it first all the same.
    time_at: usize,
}

fn is_unit(text: &str) -> bool {
    Time.scale(text).is_some() || volts(text).is_some()
}

fn same(cell: Option<&String>, word: &str) -> bool {
    cell.is_some_and(|cell| cell.eq_ignore_ascii_case(word))
}

impl Header {
    fn find(probe: &[(usize, String)], separator: Separator) -> Option<Self> {
        let cells = |line: &str| separator.split(line).take(crate::limits::COLUMNS).map(String::from).collect();
        let rows = probe.iter().map(|(number, line)| (*number, cells(line)));
        let (numbers, mut rows): (Vec<usize>, Vec<Vec<String>>) =
            rows.filter(|(_, row): &(_, Vec<String>)| row.iter().any(|cell| !text::is_blank(cell))).unzip();
        let remark = |cell: &String| REMARKS.iter().any(|name| cell.eq_ignore_ascii_case(name));
        let remarks = rows.iter().find_map(|row| row.iter().position(remark).filter(|at| *at >= 2));
        rows.iter_mut().for_each(|row| row.truncate(remarks.unwrap_or(row.len())));

        let block = |row: &[String], at: usize| {
            same(row.get(at), "Record Length") && row.get(at + 3).is_some_and(|time| text::number(time).is_some())
        };
        if let Some(first) = rows.iter().position(|row| block(row, 0)) {
            let blocks = (0..rows[first].len()).filter(|at| block(&rows[first], *at)).collect();
            return Some(Self { rows, start: numbers[first], blocks, ..Self::default() });
        }
        let mut values = Vec::new();
        let mut numeric = |row: &Vec<String>| columns::parse(row.iter(), &mut values).is_ok() && !values.is_empty();
        let numeric: Vec<bool> = rows.iter().map(&mut numeric).collect();
        let first = (0..rows.len()).find(|at| numeric[*at..].iter().take(RUN_ROWS).all(|numeric| *numeric))?;
        let filled = |row: &Vec<String>| row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let width = rows[first..].iter().take(RUN_ROWS).map(filled).max().unwrap_or(0);
        rows.truncate(first);
        let mut header = Self { start: numbers[first], remarks, ..Self::default() };
        let mut above = rows.iter().rev().map(|row| headings(row, separator));
        let Some(last) = above.next() else { return Some(header) };
        let bare = |cell: &String| cell.trim_matches(['(', ')', '[', ']']).to_owned();
        let leading = last.iter().take(2).find(|cell| !cell.is_empty());
        let indexed = rows.iter().rev().nth(1).is_some_and(|row| row.iter().any(|cell| same(Some(cell), "Increment")));
        let of_units = indexed
            || leading.is_some_and(|cell| Time.scale(&bare(cell)).is_some())
            || last.iter().all(|cell| cell.is_empty() || is_unit(&bare(cell)));
        let names = if of_units { above.next().unwrap_or_default() } else { last.clone() };
        if of_units {
            header.units = last.iter().map(bare).collect();
        }
        // A title or a line of remarks does not match the columns; a row of names does.
        let timed = names.first().is_some_and(|name| is_time_name(name));
        if timed || (of_units && filled(&names) >= width) || filled(&names) == width || names.iter().any(|n| is_rate(n))
        {
            header.names = names;
        }
        header.rows = rows;
        // Among other things than volts, a time is as likely a result in a table.
        let units: Vec<String> = (0..width).map(|column| header.heading(column).1).collect();
        if let Some(at @ 1..) = units.iter().position(|unit| Time.scale(unit).is_some())
            && units.iter().filter(|unit| volts(unit).is_some()).count() + 1 == width
        {
            header.time_at = at;
            for list in [&mut header.names, &mut header.units].into_iter().filter(|list| list.len() > at) {
                list[..=at].rotate_right(1);
            }
        }
        Some(header)
    }

    /// The value beside a key, in the first block.
    fn value(&self, key: &str) -> Option<&str> {
        self.cell(key, 0, 1)
    }

    fn cell(&self, key: &str, key_at: usize, value_at: usize) -> Option<&str> {
        let row = self.rows.iter().find(|row| same(row.get(key_at), key))?;
        row.get(value_at).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// A column's name and unit.
    fn heading(&self, column: usize) -> (String, String) {
        let name = self.names.get(column).map_or("", String::as_str);
        let (name, unit) = if is_unit(name) && (name.len() > 1 || volts(name).is_some()) {
            (name, Some(name.into()))
        } else {
            split_unit(name, is_unit)
        };
        let stated = self.units.get(column).filter(|unit| !unit.is_empty()).cloned();
        (name.into(), stated.or(unit).unwrap_or_default())
    }

    /// Rigol's start and increment, in seconds, which stand under their names.
    fn under(&self, name: &str) -> Option<f64> {
        text::number(self.units.get(self.names.iter().position(|cell| cell.eq_ignore_ascii_case(name))?)?)
    }

    /// Rigol's `t0 = -6e-3s` and `tInc = 1e-8`, which stand among the names.
    fn assigned(&self, name: &str) -> Option<f64> {
        let value = self.names.iter().find_map(|cell| cell.strip_prefix(name)?.trim().strip_prefix('='))?;
        text::number(value.trim().trim_end_matches('s'))
    }

    fn dialect(&self, path: &Path) -> &'static str {
        let (first, unit) = (self.names.first(), self.units.first());
        let in_brackets = self.rows.last().is_some_and(|row| row[0].starts_with('('));
        match () {
            () if !self.blocks.is_empty() => TDS,
            () if self.value("Model").is_some() && self.value("Sample Interval").is_some() => "tektronix-csv",
            () if same(first, "x-axis") => "keysight-csv",
            () if same(unit, "Sequence") || same(unit, "Second") || self.assigned("tInc").is_some() => "rigol-csv",
            () if in_brackets && unit.is_some_and(|unit| Time.scale(unit).is_some()) => "picoscope",
            () if same(first, "in s") || path.to_string_lossy().to_lowercase().ends_with(".wfm.csv") => {
                "rohde-schwarz-csv"
            }
            () => PLAIN,
        }
    }
}

fn is_rate(name: &str) -> bool {
    name.starts_with("tInc")
}

fn is_time_name(heading: &str) -> bool {
    let name = split_unit(heading, is_unit).0.to_lowercase();
    TIME_NAMES.contains(&name.as_str()) || (is_unit(&name) && volts(&name).is_none() && name.len() > 1)
}

/// A header row's cells, without a comment mark. Where spaces separate, a bracketed unit rejoins its name.
fn headings(row: &[String], separator: Separator) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for cell in row.iter().skip_while(|cell| separator == Separator::Spaces && matches!(cell.as_str(), "#" | "%")) {
        match cells.last_mut() {
            Some(name)
                if separator == Separator::Spaces && cell.starts_with(['(', '[']) && !name.ends_with([')', ']']) =>
            {
                name.push_str(cell);
            }
            _ => cells.push(cell.trim_start_matches(['#', '%']).trim().into()),
        }
    }
    cells
}

pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Content> {
    let probe = Lines::open(path)?.first(PROBE_LINES)?;
    crate::whole::check_whole(path)?;
    let starts =
        |word: &'static str| probe.iter().find_map(move |(_, line)| line.trim_start_matches('"').strip_prefix(word));
    if starts("LabVIEW Measurement").is_some() {
        let mark = starts("Separator").and_then(|rest| rest.bytes().find(|byte| b"\t,;".contains(byte)));
        return lvm::read(path, Separator::Byte(mark.unwrap_or(b'\t')), options).map(Content::Waveforms);
    }
    let separator = Separator::detect(probe.iter().map(|(_, line)| line.as_str()));
    let Some(header) = Header::find(&probe, separator) else { return Ok(Content::Table(None)) };
    let mut loaded = Loaded::new(path, header.dialect(path));
    let told = options.time_unit_s.is_some() || options.facts.get(fact::DT_S).is_some();
    let timed = header.names.first().is_some_and(|name| is_time_name(name))
        || header.units.first().is_some_and(|unit| Time.scale(unit).is_some());
    let may_be_table = loaded.format == PLAIN && !told && !header.rows.is_empty();
    let read = gather(path, separator, &header, &mut loaded);
    if may_be_table && !timed {
        // Rows of numbers under a line that is not their names are a waveform only if the first column is an axis.
        let even = |data: &Columns| data.values.first().is_some_and(|times| axis::interval(times).is_ok());
        let worded = |name: &String| name.starts_with(|c: char| !c.is_ascii_digit());
        if header.names.iter().any(worded) || !read.as_ref().is_ok_and(even) {
            return Ok(Content::Table(None));
        }
    }
    let data = match read {
        Err(_) if may_be_table => return Ok(Content::Table(Some("some of its rows are not numbers".into()))),
        other => other?,
    };
    if may_be_table && let Some(Err(row)) = data.values.first().map(|times| axis::interval(times)) {
        let why = format!("its times are uneven at sample {}", row + 1);
        return Ok(Content::Table(Some(why)));
    }
    assemble(&header, data, options, &mut loaded).map_err(|cause| Error::new(path, cause))?;
    Ok(Content::Waveforms(loaded))
}

/// A spreadsheet's `#N/A` is a missing value, and no comment.
fn is_comment(line: &str) -> bool {
    line.starts_with('#') && !text::is_blank(line.split([',', ';', '\t']).next().unwrap_or_default())
}

/// Every row of samples. Text may follow the last, but not stand between them.
fn gather(path: &Path, separator: Separator, header: &Header, loaded: &mut Loaded) -> Result<Columns> {
    let (mut lines, mut data, mut row) = (Lines::open(path)?, Columns::default(), Vec::new());
    let mut footer = None;
    // A last line with no end, whose last cell is shorter than any above it, was cut inside a number.
    let last_cell = |line: &str| line.trim_end().bytes().rev().take_while(|byte| !b",;\t ".contains(byte)).count();
    let mut shortest = usize::MAX;
    let mut sampled = vec![header.blocks.is_empty(); header.remarks.unwrap_or(crate::limits::COLUMNS + 5)];
    header.blocks.iter().for_each(|block| sampled.iter_mut().skip(block + 3).take(2).for_each(|cell| *cell = true));
    while lines.advance()? {
        if lines.number < header.start || lines.line().starts_with("```") || is_comment(lines.line()) {
            continue;
        }
        let cells = separator.split(lines.line()).zip(&sampled).filter_map(|(cell, sampled)| sampled.then_some(cell));
        let parsed = columns::parse(cells, &mut row);
        let clipped = data.rows > CUT_EVIDENCE_ROWS && last_cell(lines.line()) < shortest;
        let short = || clipped || separator.split(lines.line()).count() < data.values.len() || parsed.is_err();
        match (&parsed, &footer) {
            (_, None) if !lines.ended && !row.is_empty() && short() => {
                loaded.warn(format!("it breaks off in line {}, which is left out", lines.number));
            }
            (Ok(()), _) if row.is_empty() => {}
            (Ok(()), None) => {
                shortest = shortest.min(last_cell(lines.line()));
                data.push(&row).map_err(|cause| lines.error(cause))?;
            }
            (Ok(()), Some((number, cell))) => {
                let cause = format!("`{cell}` is not a number; mend or remove the line");
                return Err(Error::new(path, cause).at(format!("line {number}")));
            }
            (Err(cell), None) => footer = Some((lines.number, cell.clone())),
            (Err(_), Some(_)) => {}
        }
    }
    if let Some((number, _)) = footer {
        loaded.warn(format!("the samples end before line {number}; the text from there on is left out"));
    }
    if let Some(leading) = data.values.get_mut(..=header.time_at) {
        leading.rotate_right(1);
    }
    Ok(data)
}

/// The interval and the first sample's time, and whether the first column holds them and no channel.
fn time_axis(
    header: &Header,
    times: &[f64],
    options: &ReadOptions,
    loaded: &mut Loaded,
) -> std::result::Result<((f64, f64), bool), String> {
    let (given_dt, printed) = (options.facts.number(fact::DT_S), axis::interval(times));
    let uneven = |row: usize| format!("the times are uneven at sample {}; restore the missing rows", row + 1);
    if let Some((start, increment)) = header.under("Start").zip(header.under("Increment")) {
        return Ok(((increment * printed.map_err(uneven)?, start + times[0] * increment), true));
    }
    if let Some(increment) = header.assigned("tInc") {
        return Ok(((increment, header.assigned("t0").unwrap_or(0.0)), false));
    }
    let heading_unit = header.heading(0).1;
    let stated = header.value("Horizontal Units").unwrap_or(&heading_unit);
    let named = header.names.first().is_some_and(|name| is_time_name(name)) || Time.scale(stated).is_some();
    let step = match (printed, given_dt) {
        (Ok(step), _) => step,
        (Err(_), Some(dt_s)) if !named => return Ok(((dt_s, 0.0), false)),
        (Err(row), Some(_)) if !times[0].is_finite() => return Err(uneven(row)),
        (Err(_), Some(dt_s)) => dt_s,
        (Err(row), None) if named => return Err(format!("{}, or pass --dt", uneven(row))),
        (Err(row), None) => {
            let cause = format!("the first column does not rise evenly (see sample {})", row + 1);
            return Err(format!("{cause}, so it is no time axis; pass --dt if every column is a channel"));
        }
    };
    let unit = match (options.time_unit_s.or(Time.scale(stated)), given_dt) {
        (Some(unit), _) => unit,
        (None, Some(dt_s)) => dt_s / step,
        _ if !stated.is_empty() => {
            return Err(format!("the first column is in `{stated}`, not time; pass --time-unit"));
        }
        _ if loaded.format != PLAIN => 1.0,
        _ if step < SURELY_SECONDS => {
            loaded.warn(format!("the time column has no unit; a step of {step:.3e} is taken as seconds (--time-unit)"));
            1.0
        }
        _ => {
            return Err(format!(
                "the time column has no unit (it steps by {step:.3e}); pass --time-unit s, ms, us or ns"
            ));
        }
    };
    let exact = header.value("Sample Interval").and_then(text::number).filter(|dt| (dt / step - 1.0).abs() < AGREEMENT);
    Ok(((exact.unwrap_or(step) * unit, times[0] * unit), true))
}

fn assemble(
    header: &Header,
    mut data: Columns,
    options: &ReadOptions,
    loaded: &mut Loaded,
) -> std::result::Result<(), String> {
    let first = (0..data.values.len()).find(|column| !data.is_empty(*column)).filter(|_| data.rows > 1);
    let first = first.ok_or("it holds fewer than two samples; export it again")?;
    let (axis, has_times) = time_axis(header, &data.values[first], options, loaded)?;
    if header.value("Record Length").and_then(text::number).is_some_and(|claimed| claimed > data.rows as f64) {
        loaded.warn(format!("its header claims more samples, but it ends after sample {}", data.rows));
    }
    let like_samples =
        |row: &Vec<String>| row.iter().filter(|cell| text::number(cell).is_some()).count() * 2 > data.values.len();
    if loaded.format == PLAIN && header.rows.iter().rev().take(RUN_ROWS).any(like_samples) {
        loaded.warn(format!("the samples are read from line {}; rows of numbers just above it are not", header.start));
    }
    let mut traces = Vec::new();
    for column in first + usize::from(has_times)..data.values.len() {
        let (label, unit) = match header.blocks.get(column / 2) {
            Some(&at) => {
                ["Source", "Vertical Units"].map(|key| header.cell(key, at, at + 1).unwrap_or("").into()).into()
            }
            None => header.heading(column),
        };
        let unit = if unit.is_empty() {
            header.cell("Vertical Units", 0, column).or(header.value("Vertical Units")).unwrap_or("")
        } else {
            &unit
        };
        let more_times = has_times && data.values[column] == data.values[first];
        let logic = loaded.format != PLAIN && label.strip_prefix('D').is_some_and(|n| n.starts_with(char::is_numeric));
        if logic {
            loaded.warn("its logic channels are left out");
        } else if !(data.is_empty(column) || more_times) {
            traces.push(data.trace(column, axis, (&label, unit), loaded));
        }
    }
    if traces.is_empty() {
        return Err(
            "it has a time column and no channel beside it; export it again with the channel switched on".into()
        );
    }
    loaded.push(Kind::Pulse, traces, |_| Facts::new())
}
