//! The coherence map of one gather of a logging run.

use anyhow::{Context, Result, ensure};
use numpy::{IntoPyArray, PyArray1, PyArray2};
use pyo3::prelude::*;
use sonolith::processing::sonic::{CoherenceMap, Detail, Level};
use sonolith::sonic::Job;
use sonolith::waveform::Kind;

/// The usual grid: from 10 km/s, faster than any rock, to past the slowest wave of the gather and the fluid's.
const USUAL_STEPS: usize = 256;
const FASTEST_S_M: f64 = 1e-4;
const PAST_THE_FLUID_S_M: f64 = 1e-3;
const PAST_THE_WAVE: f64 = 1.5;
/// 10 m/s is slower than any sediment. A greater slowness is in another unit than s/m.
const SLOWEST_S_M: f64 = 0.1;
/// A grid that is finer than this resolves nothing more.
const MOST_STEPS: usize = 4096;

pub(crate) struct Mapped {
    depth_m: Option<f64>,
    detail: Detail,
    slownesses_s_m: Vec<f64>,
    map: CoherenceMap,
}

#[derive(IntoPyObject)]
pub(crate) struct PlainMap<'py> {
    gather: &'static str,
    depth_m: Option<f64>,
    slowness_s_m: Bound<'py, PyArray1<f64>>,
    time_s: Bound<'py, PyArray1<f64>>,
    values: Bound<'py, PyArray2<f32>>,
}

fn name_of(detail: &Detail) -> &'static str {
    if detail.is_stoneley { "stoneley" } else { detail.kind.name() }
}

fn usual_grid(level: &Level, detail: &Detail) -> Vec<f64> {
    let waves = match detail.kind {
        Kind::Dipole => [level.shear, None],
        _ => [level.compressional, level.stoneley],
    };
    let mut last_s_m: f64 = 0.0;
    for wave in waves.into_iter().flatten() {
        last_s_m = last_s_m.max(PAST_THE_WAVE * wave.slowness_s_m.value);
    }
    // No slower wave reaches the array before the record ends.
    let end_s = detail.t0_s + detail.traces.ncols() as f64 * detail.dt_s;
    last_s_m = last_s_m.min(end_s / detail.offsets_m[0]).max(PAST_THE_FLUID_S_M);
    let step_s_m = (last_s_m - FASTEST_S_M) / (USUAL_STEPS - 1) as f64;
    (0..USUAL_STEPS).map(|step| FASTEST_S_M + step as f64 * step_s_m).collect()
}

impl Mapped {
    /// Without a gather's name it takes the first: the monopole, if there is one.
    pub(crate) fn new(job: &Job, depth_m: Option<f64>, gather: Option<&str>, grid: Option<Vec<f64>>) -> Result<Self> {
        if let Some(grid) = &grid {
            ensure!((1..=MOST_STEPS).contains(&grid.len()), "slowness_s_m must have from 1 to {MOST_STEPS} values");
            let is_possible = grid.iter().all(|slowness| (0.0..=SLOWEST_S_M).contains(slowness));
            ensure!(is_possible, "slowness_s_m must lie from 0 to {SLOWEST_S_M}; 100 us/ft is 3.28e-4 s/m");
        }
        let (level, details) = job.inspect(depth_m)?;
        let names: Vec<&str> = details.iter().map(name_of).collect();
        let detail = details.into_iter().find(|detail| gather.is_none_or(|gather| gather == name_of(detail)));
        let detail = detail.with_context(|| format!("gather: the usable ones at this depth are {names:?}"))?;
        let slownesses_s_m = grid.unwrap_or_else(|| usual_grid(&level, &detail));
        let map = detail.coherence(&slownesses_s_m).context("the gather is too short for a coherence map")?;
        Ok(Self { depth_m: level.depth_m, detail, slownesses_s_m, map })
    }

    pub(crate) fn into_python(self, py: Python<'_>) -> PlainMap<'_> {
        let CoherenceMap { t0_s, dt_s, values, .. } = self.map;
        let times_s: Vec<f64> = (0..values.ncols()).map(|window| t0_s + window as f64 * dt_s).collect();
        PlainMap {
            gather: name_of(&self.detail),
            depth_m: self.depth_m,
            slowness_s_m: self.slownesses_s_m.into_pyarray(py),
            time_s: times_s.into_pyarray(py),
            values: values.into_pyarray(py),
        }
    }
}
