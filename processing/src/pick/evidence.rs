//! What a trace shows in each cell of time, in terms that have no unit of time or amplitude.
//!
//! Time is counted in dominant periods, and amplitude against the noise, the local envelope and the peak. One set of
//! weights therefore serves a 750 kHz core and a 35 Hz seabed.

use super::network::INPUTS;
use crate::trace::digitiser::least_step;
use crate::trace::filter::{box_mean, high_pass, running_sum};
use crate::trace::{Trace, argmax, mean, quantile, rms, standard_deviation};
use std::ops::Range;

/// A cell holds one candidate onset. Four to a swing keep neighbouring swings apart.
pub(super) const CELLS_PER_PERIOD: usize = 8;
/// With three points to a cell, a first arrival of six times the dominant frequency still shows.
pub(super) const POINTS_PER_CELL: usize = 3;
pub(super) const POINTS_PER_PERIOD: usize = CELLS_PER_PERIOD * POINTS_PER_CELL;
/// The numbers of a cell that a gather keeps. It replaces the rest, which serve to see past a precursor, by what the
/// neighbours show.
pub(super) const OWN_INPUTS: usize = 20;
/// The corner of the high-pass that removes drift, in periods. It turns a first swing's phase by under ten degrees.
const DRIFT_PERIODS: f64 = 6.0;
/// How far before and after the largest sample an onset is looked for, in periods. It bounds the work on a long record.
const REACH_PERIODS: (f64, f64) = (256.0, 64.0);
/// No amplitude counts as less than this share of the peak. A noiseless record needs a floor, and 14 bits is one.
const LEAST_NOISE: f64 = 1e-4;
/// The noise is this quantile of the periods before the peak, since precursors may fill most of them.
const QUIET_QUANTILE: f64 = 0.15;
/// What follows the trigger within about this many periods may be its crosstalk, and counts less towards the peak.
const TRIGGER_PERIODS: f64 = 1.0;
/// The weights were fitted to arrivals of up to this many periods after the firing, so later ones count as that,
const LATEST_PERIODS: f64 = 70.0;
/// and a record that starts long after it is taken to start this many periods after.
const LONGEST_WAIT_PERIODS: f64 = 20.0;
/// A swing of this many times the noise is surely signal.
const SURE_SIGMAS: f64 = 8.0;
/// The periods that the cells run on after the last place where an onset can be.
const TAIL_PERIODS: usize = 3;
/// A change of power that holds for this many periods is a new wave, and not a beat of the old one.
const LASTING_PERIODS: usize = 4;

/// The cells of one trace, in order of time.
#[derive(Debug, Clone)]
pub struct Evidence {
    /// The middle of the first cell.
    pub first_s: f64,
    /// The length of a cell.
    pub cell_s: f64,
    /// What each cell shows.
    pub cells: Vec<[f32; INPUTS]>,
}

/// A trace resampled to [`POINTS_PER_PERIOD`], without drift.
pub(super) struct Strip {
    pub(super) points: Trace,
    /// The rms of what was averaged away in each point.
    roughness: Vec<f64>,
    /// Whether each point is at the digitiser's limit.
    clipped: Vec<bool>,
    /// The rms over one period about each point.
    pub(super) envelope: Vec<f64>,
    /// The envelope without what may be the trigger's crosstalk.
    signal: Vec<f64>,
    pub(super) noise: f64,
    /// The top of the signal's envelope.
    pub(super) peak: f64,
    fired_s: f64,
}

impl Strip {
    /// `trace` has no missing samples. The source fired at `fired_s`.
    pub(super) fn new(trace: &Trace, period_s: f64, fired_s: f64) -> Self {
        let loudest_s = trace.time_s(argmax(trace.values.iter().map(|x| x.abs())) as f64);
        let trace = trace.between(loudest_s - REACH_PERIODS.0 * period_s, loudest_s + REACH_PERIODS.1 * period_s);
        let fired_s = fired_s.max(trace.t0_s - LONGEST_WAIT_PERIODS * period_s);
        let (mut points, roughness) = averaged(&trace, period_s / POINTS_PER_PERIOD as f64);
        let clipped = at_limit(&trace, &points);
        let level = mean(&points.values[..points.values.len().min(POINTS_PER_PERIOD / 2)]);
        points.values = high_pass(&points.values, level, DRIFT_PERIODS * POINTS_PER_PERIOD as f64);

        let power: Vec<f64> = points.values.iter().map(|x| x * x).collect();
        let envelope: Vec<f64> = box_mean(&power, POINTS_PER_PERIOD / 2).iter().map(|x| x.max(0.0).sqrt()).collect();
        let mut signal = envelope.clone();
        for (i, signal) in signal.iter_mut().enumerate() {
            let periods = (points.time_s(i as f64) - fired_s).abs() / period_s;
            *signal *= (periods / (periods + TRIGGER_PERIODS)).powi(2);
        }
        let top = argmax(signal.iter().copied());
        let peak = envelope[top].max(f64::MIN_POSITIVE.sqrt());

        let lead = points.values[..=top].chunks_exact(POINTS_PER_PERIOD * 3 / 4);
        let lead: Vec<f64> = lead.map(standard_deviation).collect();
        let mut quiet = quantile(lead.iter().copied(), QUIET_QUANTILE);
        // A wave that rings on at one height may peak long after a short lead.
        if quiet > peak / 2.0 && lead.first().is_some_and(|first| SURE_SIGMAS * first < quiet) {
            quiet = lead[0];
        }
        let rounding = least_step(&trace.values) / (12.0 * (points.dt_s / trace.dt_s).max(1.0)).sqrt();
        let noise = quiet.max(rounding).clamp(LEAST_NOISE * peak, peak);
        Self { points, roughness, clipped, envelope, signal, noise, peak, fired_s }
    }

    /// The cells in which a first arrival can lie: up to the first swing that is nearly as large as any.
    pub(super) fn until_first_peak(&self) -> Range<usize> {
        self.cells_until(self.signal.iter().position(self.reaches(0.7)))
    }

    /// The cells in which a later arrival can lie: up to the last large swing.
    pub(super) fn until_last_peak(&self) -> Range<usize> {
        self.cells_until(self.signal.iter().rposition(self.reaches(0.6)))
    }

    fn reaches(&self, share: f64) -> impl Fn(&f64) -> bool {
        let level = share * crate::trace::peak(&self.signal);
        move |signal| *signal >= level
    }

    fn cells_until(&self, point: Option<usize>) -> Range<usize> {
        let end = point.unwrap_or(0) + TAIL_PERIODS * POINTS_PER_PERIOD;
        0..end.min(self.points.values.len()) / POINTS_PER_CELL
    }

    /// The cells within some periods of a time.
    pub(super) fn around(&self, time_s: f64, periods: usize) -> Range<usize> {
        let middle = self.points.index(time_s) / POINTS_PER_CELL;
        let reach = periods * CELLS_PER_PERIOD;
        middle.saturating_sub(reach)..(middle + reach).min(self.points.values.len() / POINTS_PER_CELL)
    }

    /// Describes each of these cells. Every number is scaled to lie within a few units of zero.
    pub(super) fn evidence(&self, range: Range<usize>) -> Evidence {
        let x = &self.points.values;
        let period_s = POINTS_PER_PERIOD as f64 * self.points.dt_s;
        let periods_at = |point: usize| (self.points.time_s(point as f64) - self.fired_s) / period_s;
        let lateness = |point: usize| (periods_at(point).max(0.0) as f32 + 0.5).ln();
        let top = argmax(self.signal.iter().copied());
        let first_sure = self.signal.iter().position(|signal| *signal > SURE_SIGMAS * self.noise).unwrap_or(top);
        let of_peak = |amplitude: f64| 0.4 * (((amplitude + self.noise) / self.peak) as f32).ln() + 1.0;
        let loudest_so_far = running_maximum(self.signal.iter());
        let loudest_to_come = running_maximum(self.signal.iter().rev());

        let energy = running_sum(x.iter().map(|x| x * x));
        let rms_between =
            |from: usize, to: usize| ((energy[to] - energy[from]).max(0.0) / (to - from).max(1) as f64).sqrt();

        let mut cells = Vec::with_capacity(range.len());
        for cell in range.clone() {
            let (start, middle) = (POINTS_PER_CELL * cell, POINTS_PER_CELL * cell + 1);
            let local = self.envelope[middle] + self.noise;
            let mut inputs = [0.0; INPUTS];
            for k in 0..POINTS_PER_CELL {
                let rise = x[start + k] - x[(start + k).saturating_sub(1)];
                inputs[k] = compressed(x[start + k] / self.noise);
                inputs[3 + k] = (0.7 * x[start + k] / local) as f32;
                inputs[6 + k] = compressed(3.0 * rise / (self.noise + 0.1 * local));
            }
            let earlier = middle.checked_sub(POINTS_PER_PERIOD).map_or(0.0, |point| loudest_so_far[point]);
            let periods = periods_at(middle);
            inputs[9] = of_peak(self.envelope[middle]);
            inputs[10] = of_peak(0.0);
            inputs[11] = of_peak(earlier);
            inputs[12] = of_peak(loudest_to_come[x.len() - 1 - middle]) - 1.0;
            inputs[13] = compressed(rms(&self.roughness[start..start + POINTS_PER_CELL]) / self.noise);
            inputs[14] = compressed(4.0 * periods.clamp(-LATEST_PERIODS, LATEST_PERIODS));
            inputs[15] = lateness(middle) - lateness(top);
            inputs[16] = lateness(middle) - lateness(first_sure);
            inputs[17] = compressed(cell as f64 / 2.0);
            inputs[18] = f32::from(self.clipped[middle]);
            inputs[19] = 1.0;
            let lead = start.saturating_sub(POINTS_PER_PERIOD / 4);
            let precursor = rms_between(lead.saturating_sub(LASTING_PERIODS * POINTS_PER_PERIOD), lead) + self.noise;
            for k in 0..POINTS_PER_CELL {
                inputs[20 + k] = compressed(15.0 * x[start + k] / self.peak);
                inputs[23 + k] = compressed(x[start + k] / precursor);
                inputs[26 + k] = compressed(8.0 * innovation(x, start + k) / (2.0 * self.noise + 0.3 * local));
            }
            inputs[29] = of_peak(precursor);
            inputs[30] = of_peak(rms_between(start, x.len().min(start + LASTING_PERIODS * POINTS_PER_PERIOD)));
            inputs[31] = compressed(30.0 * energy[middle] / energy[x.len()].max(f64::MIN_POSITIVE));
            cells.push(inputs);
        }
        let first_s = self.points.time_s((POINTS_PER_CELL * range.start + 1) as f64);
        Evidence { first_s, cell_s: POINTS_PER_CELL as f64 * self.points.dt_s, cells }
    }
}

/// What is left at a point once ringing at the dominant period is taken away: x″ + ω²x. A new wave shows in it at once.
fn innovation(x: &[f64], point: usize) -> f64 {
    let turn = std::f64::consts::TAU * 2.0 / POINTS_PER_PERIOD as f64;
    x[point.saturating_sub(2)] - 2.0 * turn.cos() * x[point] + x[(point + 2).min(x.len() - 1)]
}

/// Linear near zero and logarithmic beyond, so that a swing at the noise and one a thousand times it both show.
pub(super) fn compressed(x: f64) -> f32 {
    let x = 0.5 * x.clamp(-1e6, 1e6) as f32;
    (0.4 * (x.abs() + (x * x + 1.0).sqrt()).ln()).copysign(x)
}

fn running_maximum<'a>(x: impl Iterator<Item = &'a f64>) -> Vec<f64> {
    let mut highest = 0.0;
    let step = |x: &f64| {
        highest = x.max(highest);
        highest
    };
    x.map(step).collect()
}

/// The mean of each stretch of `step_s`, and the rms about that mean. A trace that is sampled more coarsely is
/// interpolated instead.
fn averaged(trace: &Trace, step_s: f64) -> (Trace, Vec<f64>) {
    let width = step_s / trace.dt_s;
    let count = ((trace.values.len() as f64 / width) as usize).max(1);
    let mut points = Trace::new(trace.time_s(0.5 * width - 0.5), step_s, Vec::with_capacity(count));
    if width < 1.0 {
        points.values = (0..count).map(|i| trace.at(points.time_s(i as f64))).collect();
        return (points, vec![0.0; count]);
    }
    let sums = running_sum(trace.values.iter().copied());
    let squares = running_sum(trace.values.iter().map(|x| x * x));
    let up_to = |sums: &[f64], point: usize| {
        let position = point as f64 * width;
        let whole = (position as usize).min(sums.len() - 2);
        sums[whole] + (position - whole as f64) * (sums[whole + 1] - sums[whole])
    };
    let mut roughness = Vec::with_capacity(count);
    for point in 0..count {
        let mean = (up_to(&sums, point + 1) - up_to(&sums, point)) / width;
        let mean_square = (up_to(&squares, point + 1) - up_to(&squares, point)) / width;
        points.values.push(mean);
        roughness.push((mean_square - mean * mean).max(0.0).sqrt());
    }
    (points, roughness)
}

/// Whether the trace stays at its highest or lowest value at each point.
fn at_limit(trace: &Trace, points: &Trace) -> Vec<bool> {
    let (low, high) = trace.values.iter().fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(*x), high.max(*x)));
    let flat = |point: usize| {
        let at = trace.index(points.time_s(point as f64));
        let value = trace.values[at];
        (value == low || value == high) && trace.values.get(at + 1) == Some(&value)
    };
    (0..points.values.len()).map(flat).collect()
}
