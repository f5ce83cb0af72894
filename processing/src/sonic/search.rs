//! A coarse coherence map, only as fine as the wave's period needs, to find arrivals in.

use super::filter::Filtered;
use super::gather::{Gather, dot};
use crate::semblance::{Coherence, Semblance};
use ndarray::{ArrayView2, s};

/// One step of slowness moves the far receiver by this share of a period, which costs 2 % of coherence at most.
const STEP_PERIODS: f64 = 1.0 / 7.0;
const MOST_SLOWNESSES: usize = 512;
/// The window, in periods.
const WINDOW_PERIODS: f64 = 2.0;
/// In an arrival, the stack has this many times the power that noise would give it.
const SIGNIFICANCE: f32 = 7.0;

/// A place on the map.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub(super) slowness_s_m: f64,
    /// The window's first sample at the nearest receiver.
    pub(super) start: usize,
    pub(super) coherence: f32,
    /// Whether coherence falls on both sides in slowness, within the range that was searched.
    pub(super) is_peak: bool,
}

#[derive(Default)]
pub(super) struct Search {
    plan: Semblance,
    map: Coherence,
    first_s_m: f64,
    step_s_m: f64,
    /// In samples.
    pub(super) window: usize,
    /// The coherence that noise does not reach.
    pub(super) threshold: f32,
}

impl Search {
    /// Maps slownesses from `least` to `most`, over windows that start before sample `until`.
    pub(super) fn run(&mut self, filtered: &Filtered, (least, most): (f64, f64), until: f64) {
        let gather = &filtered.gather;
        let step = (STEP_PERIODS / (gather.dominant_hz * gather.aperture_m())).min(0.125 * (most - least));
        self.step_s_m = step.max((most - least) / MOST_SLOWNESSES as f64).max(1e-9);
        self.first_s_m = (least - self.step_s_m).max(0.0);
        let count = 2 + ((most - self.first_s_m) / self.step_s_m) as usize;
        self.window = ((WINDOW_PERIODS * gather.period()) as usize).clamp(2, gather.samples / 2);
        let needed = until.max(1.0) + most * gather.aperture_m() / gather.dt_s;
        let samples = (needed as usize).saturating_add(self.window + 2).min(gather.samples);

        let grid = (0..count).map(|n| self.first_s_m + self.step_s_m * n as f64);
        self.plan.replan(&gather.offsets_m, gather.dt_s, grid, samples, self.window);
        let traces = ArrayView2::from_shape((gather.receivers(), gather.samples), &gather.data).expect("a full gather");
        self.plan.run_damped(traces.slice(s![.., ..samples]), filtered.noise_power, &mut self.map);
        self.threshold = (SIGNIFICANCE / (SIGNIFICANCE + 2.0 * gather.receivers() as f32 - 1.0)).max(0.25);
    }

    pub(super) fn starts(&self) -> usize {
        self.map.dim().1
    }

    pub(super) fn at(&self, slowness_s_m: f64, start: usize) -> f32 {
        let index = ((slowness_s_m - self.first_s_m) / self.step_s_m + 0.5) as usize;
        self.map.at(index.min(self.map.dim().0 - 1), start)
    }

    /// The most coherent slowness between two, in one window.
    pub(super) fn best(&self, start: usize, (least, most): (f64, f64)) -> Option<Cell> {
        let index = |slowness: f64| ((slowness - self.first_s_m) / self.step_s_m + 0.5) as usize;
        let (first, last) = (index(least), index(most).min(self.map.dim().0 - 1));
        if most < least || first > last || start >= self.starts() {
            return None;
        }
        let cells = self.map.column(start).enumerate().take(last + 1).skip(first);
        let (best, coherence) = cells.fold((first, -1.0), |best, cell| if cell.1 > best.1 { cell } else { best });
        let (mut place, mut is_peak) = (best as f64, false);
        if best > 0 && best + 1 < self.map.dim().0 {
            let [before, after] = [best - 1, best + 1].map(|index| self.map.at(index, start));
            is_peak = before < coherence && after <= coherence;
            if is_peak {
                place += f64::from(0.5 * (before - after) / (before + after - 2.0 * coherence));
            }
        }
        Some(Cell { slowness_s_m: self.first_s_m + self.step_s_m * place, start, coherence, is_peak })
    }

    /// The arrival with the most coherent energy, for waves that are the largest in their record. Its energy may come
    /// later than its slowness says by the factor `lateness`, since a dispersive wave's group is the slower.
    pub(super) fn strongest(&self, gather: &Gather, (least, most): (f64, f64), lateness: f64) -> Option<Cell> {
        let (mut strongest, mut most_energy) = (None, 0.0);
        let near = gather.traces().next()?;
        let window_s = self.window as f64 * gather.dt_s;
        for start in (0..self.starts()).step_by(self.window.div_ceil(4)) {
            let energy = dot(&near[start..start + self.window], &near[start..]);
            if energy <= most_energy {
                continue;
            }
            let time_s = gather.time_s(start as f64);
            let possible =
                [(time_s - 2.0 * window_s) / lateness, time_s + 0.5 * window_s].map(|t| t / gather.nearest_m());
            let cell = self.best(start, (least.max(possible[0]), most.min(possible[1])));
            let cell = cell.filter(|cell| cell.is_peak && cell.coherence > self.threshold.max(0.4));
            if let Some(cell) = cell.filter(|cell| energy * cell.coherence.powi(2) > most_energy) {
                (strongest, most_energy) = (Some(cell), energy * cell.coherence.powi(2));
            }
        }
        strongest
    }
}
