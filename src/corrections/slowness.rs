//! Slownesses that the user has drawn over the measured ones, kept beside the data in `FILE.slowness.csv`.

use crate::output::{self, Staged};
use anyhow::{Context, Result, bail};
use sonolith_formats::{TableFormat, TableWriter, read_table};
use sonolith_processing::sonic::Level;
use sonolith_waveform::{Cells, Column, Table};
use std::path::{Path, PathBuf};

const COLUMNS: [&str; 5] = ["wave", "top_m", "bottom_m", "top_slowness_us_m", "bottom_slowness_us_m"];
/// A depth this close to a stroke's end is within it.
const SAME_M: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
pub enum Wave {
    P,
    S,
}

/// A straight line of slowness over a range of depth. Without slownesses it erases the wave there.
#[derive(Clone, Copy, serde::Deserialize)]
pub struct Stroke {
    pub wave: Wave,
    pub depths_m: [f64; 2],
    pub slownesses_us_m: Option<[f64; 2]>,
}

impl Stroke {
    pub fn check(&self) -> Result<()> {
        if !(self.depths_m.iter().all(|depth| depth.is_finite()) && self.depths_m[0] <= self.depths_m[1]) {
            bail!("its top must be a depth no deeper than its bottom");
        }
        if self.slownesses_us_m.is_some_and(|ends| ends.iter().any(|end| !(50.0..=20_000.0).contains(end))) {
            bail!("a slowness must be between 50 and 20000 us/m");
        }
        Ok(())
    }
}

pub fn path_for(data: &Path) -> PathBuf {
    let mut name = data.as_os_str().to_owned();
    name.push(".slowness.csv");
    name.into()
}

/// The strokes beside a data file, oldest first. None if there is no such file.
pub fn read(data: &Path) -> Result<Vec<Stroke>> {
    let path = path_for(data);
    if !path.exists() {
        return Ok(Vec::new());
    }
    let (table, warnings) = read_table(&path, None)?;
    warnings.into_iter().for_each(output::warn);
    let column = |name: &str| table.columns.iter().find(|column| column.name.trim().eq_ignore_ascii_case(name));
    let [Some(wave), Some(top), Some(bottom), Some(first), Some(last)] = COLUMNS.map(column) else {
        bail!("{}: its header must be {}", path.display(), COLUMNS.join(","));
    };
    let stroke = |row: usize| {
        let name = if let Cells::Text(names) = &wave.cells { names[row].trim() } else { "" };
        let wave = match name {
            "P" | "p" => Wave::P,
            "S" | "s" => Wave::S,
            _ => bail!("its wave must be P or S"),
        };
        let numeric = |column: &&Column| matches!(column.cells, Cells::Numbers(_));
        let ([Some(top), Some(bottom)], true) =
            ([top.number(row), bottom.number(row)], [first, last].iter().all(numeric))
        else {
            bail!("its depths and slownesses must be numbers");
        };
        let (first, last) = (first.number(row), last.number(row));
        let slownesses_us_m = first.or(last).zip(last.or(first)).map(Into::into);
        let stroke = Stroke { wave, depths_m: [top, bottom], slownesses_us_m };
        stroke.check().map(|()| stroke)
    };
    let strokes =
        (0..table.rows()).map(|row| stroke(row).with_context(|| format!("{}, row {}", path.display(), row + 1)));
    let strokes: Vec<Stroke> = strokes.collect::<Result<_>>()?;
    output::say(format!("{}: applying {} corrections; --no-corrections ignores them", path.display(), strokes.len()));
    Ok(strokes)
}

/// Replaces the file beside the data, or removes it if no stroke is left.
pub fn write(data: &Path, strokes: &[Stroke]) -> Result<()> {
    let path = path_for(data);
    if strokes.is_empty() {
        return if path.exists() {
            std::fs::remove_file(&path).with_context(|| path.display().to_string())
        } else {
            Ok(())
        };
    }
    let waves = strokes.iter().map(|stroke| if stroke.wave == Wave::P { "P" } else { "S" });
    let depths = [0, 1].map(|end| Column::numbers(COLUMNS[1 + end], strokes.iter().map(|stroke| stroke.depths_m[end])));
    let slowness = |end: usize| strokes.iter().map(move |stroke| Some(stroke.slownesses_us_m?[end]));
    let slownesses = [0, 1].map(|end| Column::numbers(COLUMNS[3 + end], slowness(end)).with_digits(6));
    let columns = [Column::text(COLUMNS[0], waves)].into_iter().chain(depths).chain(slownesses).collect();
    let staged = Staged::new(&path, &[data], false)?;
    let mut writer = TableWriter::new(staged.create()?, TableFormat::Csv);
    writer
        .write(&Table::new("slowness", columns))
        .and_then(|()| writer.finish())
        .with_context(|| path.display().to_string())?;
    staged.commit()
}

/// `levels` is in order of depth. Where strokes overlap, the later one wins.
pub fn apply(strokes: &[Stroke], levels: &mut [Level]) {
    for Stroke { wave, depths_m: [top, bottom], slownesses_us_m } in strokes {
        let first = levels.partition_point(|level| level.depth_m.is_none_or(|depth| depth < top - SAME_M));
        for level in &mut levels[first..] {
            let Some(depth) = level.depth_m.filter(|depth| *depth <= bottom + SAME_M) else { break };
            let along = if bottom > top { ((depth - top) / (bottom - top)).clamp(0.0, 1.0) } else { 0.0 };
            let slowness_s_m = slownesses_us_m.map(|[first, last]| 1e-6 * (first + along * (last - first)));
            match wave {
                Wave::P => level.overrule_compressional(slowness_s_m),
                Wave::S => level.overrule_shear(slowness_s_m),
            }
        }
    }
}
