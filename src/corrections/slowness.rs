//! Slownesses that the user has drawn over the measured ones.

use crate::error::{Context, bail};
use crate::input::Input;
use crate::output::Staged;
use crate::{Error, Monitor, Result, sidecar};
use sonolith_formats::{TableFormat, TableWriter};
use sonolith_processing::sonic::Level;
use sonolith_waveform::{Cells, Column, Table};
use std::path::Path;

const COLUMNS: [&str; 5] = ["wave", "top_m", "bottom_m", "top_slowness_us_m", "bottom_slowness_us_m"];
/// A depth this close to a stroke's end is within it.
const SAME_M: f64 = 1e-3;

/// The wave whose slowness is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[non_exhaustive]
pub enum DrawnWave {
    /// Compressional.
    P,
    /// Shear.
    S,
}

/// A straight line of slowness over a range of depth.
#[derive(Debug, Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(try_from = "Written")]
pub struct Stroke {
    wave: DrawnWave,
    depths_m: [f64; 2],
    slownesses_us_m: Option<[f64; 2]>,
}

/// A stroke as a page sends it, before it is checked.
#[derive(serde::Deserialize)]
struct Written {
    wave: DrawnWave,
    depths_m: [f64; 2],
    slownesses_us_m: Option<[f64; 2]>,
}

impl TryFrom<Written> for Stroke {
    type Error = Error;

    fn try_from(written: Written) -> Result<Self> {
        Self::new(written.wave, written.depths_m, written.slownesses_us_m)
    }
}

impl Stroke {
    /// From the top to the bottom. Without slownesses it erases the wave there.
    pub fn new(wave: DrawnWave, depths_m: [f64; 2], slownesses_us_m: Option<[f64; 2]>) -> Result<Self> {
        if !(depths_m.iter().all(|depth| depth.is_finite()) && depths_m[0] <= depths_m[1]) {
            bail!("its top must be a depth no deeper than its bottom");
        }
        if slownesses_us_m.is_some_and(|ends| ends.iter().any(|end| !(50.0..=20_000.0).contains(end))) {
            bail!("a slowness must be between 50 and 20000 us/m");
        }
        Ok(Self { wave, depths_m, slownesses_us_m })
    }
}

/// The strokes for a data file `X`, oldest first, kept in `X.slowness.csv`. Where they overlap, the later one wins.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Strokes(pub Vec<Stroke>);

impl Strokes {
    /// The strokes beside a data file; none if there is no such file.
    pub fn beside(data: &Path, monitor: &Monitor) -> Result<Self> {
        let path = sidecar::path(data, sidecar::SLOWNESS);
        if !path.exists() {
            return Ok(Self::default());
        }
        let table = Input::from(&path).table(None, monitor)?;
        let column = |name: &str| table.columns.iter().find(|column| column.name.trim().eq_ignore_ascii_case(name));
        let [Some(wave), Some(top), Some(bottom), Some(first), Some(last)] = COLUMNS.map(column) else {
            bail!("{}: its header must be {}", path.display(), COLUMNS.join(","));
        };
        let stroke = |row: usize| {
            let name = if let Cells::Text(names) = &wave.cells { names[row].trim() } else { "" };
            let wave = match name {
                "P" | "p" => DrawnWave::P,
                "S" | "s" => DrawnWave::S,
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
            Stroke::new(wave, [top, bottom], slownesses_us_m)
        };
        let strokes =
            (0..table.rows()).map(|row| stroke(row).with_context(|| format!("{}, row {}", path.display(), row + 1)));
        strokes.collect::<Result<_>>().map(Self)
    }

    /// Replaces the file beside the data, or removes it if no stroke is left.
    pub fn save_beside(&self, data: &Path) -> Result<()> {
        let (path, strokes) = (sidecar::path(data, sidecar::SLOWNESS), &self.0);
        if strokes.is_empty() {
            let removed = if path.exists() { std::fs::remove_file(&path) } else { Ok(()) };
            return removed.map_err(|error| Error::io(&path, &error));
        }
        let waves = strokes.iter().map(|stroke| if stroke.wave == DrawnWave::P { "P" } else { "S" });
        let depths =
            [0, 1].map(|end| Column::numbers(COLUMNS[1 + end], strokes.iter().map(|stroke| stroke.depths_m[end])));
        let slowness = |end: usize| strokes.iter().map(move |stroke| Some(stroke.slownesses_us_m?[end]));
        let slownesses = [0, 1].map(|end| Column::numbers(COLUMNS[3 + end], slowness(end)).with_digits(6));
        let columns = [Column::text(COLUMNS[0], waves)].into_iter().chain(depths).chain(slownesses).collect();
        let staged = Staged::for_corrections(&path, data)?;
        let mut writer = TableWriter::new(staged.create()?, TableFormat::Csv);
        writer
            .write(&Table::new("slowness", columns))
            .and_then(|()| writer.finish())
            .map_err(|error| Error::io(&path, &error))?;
        staged.commit()
    }

    /// `levels` is in order of depth.
    pub(crate) fn apply(&self, levels: &mut [Level]) {
        for Stroke { wave, depths_m: [top, bottom], slownesses_us_m } in &self.0 {
            let first = levels.partition_point(|level| level.depth_m.is_none_or(|depth| depth < top - SAME_M));
            for level in &mut levels[first..] {
                let Some(depth) = level.depth_m.filter(|depth| *depth <= bottom + SAME_M) else { break };
                let along = if bottom > top { ((depth - top) / (bottom - top)).clamp(0.0, 1.0) } else { 0.0 };
                let slowness_s_m = slownesses_us_m.map(|[first, last]| 1e-6 * (first + along * (last - first)));
                match wave {
                    DrawnWave::P => level.overrule_compressional(slowness_s_m),
                    DrawnWave::S => level.overrule_shear(slowness_s_m),
                }
            }
        }
    }
}
