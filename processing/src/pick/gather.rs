//! First breaks on a line of geophones.
//!
//! Each trace first lists its own candidates. On each side of the source, dynamic programming then finds the path
//! through them with the best score less a cost on moveout. Last, each trace is scored again about that path, beside
//! the stacks of its neighbours. Headers often misplace the source, so it is found from the traces.

use super::evidence::{CELLS_PER_PERIOD, Evidence, OWN_INPUTS, POINTS_PER_CELL, POINTS_PER_PERIOD, Strip, compressed};
use super::network::Network;
use super::path::{self, Move};
use super::posterior::Posterior;
use crate::trace::filter::smooth;
use crate::trace::spectrum::dominant_period;
use crate::trace::{Trace, argmax, median, standard_deviation};
use std::f64::consts::TAU;

/// The dominant period is the median of about this many traces.
const PERIOD_TRACES: usize = 8;
/// Ground roll sets a field record's dominant period, and first breaks are shorter by about this factor.
const FIRST_BREAK_PERIODS: f64 = 0.7;
/// A first break's own period is taken to lie between these shares of that.
const OWN_PERIODS: (f64, f64) = (0.3, 1.5);
/// The periods that are kept before the trigger, to show the noise.
const LEAD_PERIODS: f64 = 3.0;
/// No trace can rule a time out by odds of more than this, since one trace may be faulty.
const LEAST_PROBABILITY: f64 = 2e-3;
/// The costs of a period's move between neighbours, in nats: outward, backward, and off the local slope.
const COSTS: (f64, f64, f64) = (2.0, 10.0, 14.0);
/// Moveout is steep and curved near the source, so costs reach their full size only this many traces out.
const NEAR_TRACES: f64 = 6.0;
/// The local slope is taken over this many traces on either side.
const SLOPE_TRACES: usize = 4;
/// The neighbours that are stacked on each side of a trace.
const STACKED: usize = 3;
/// The second score looks this many periods each way from the path.
const WINDOW_PERIODS: usize = 4;

/// The live traces of a line, in order along it.
pub struct Gather {
    traces: Vec<Trace>,
    /// The period that the first score counts time in.
    period_s: f64,
    strips: Vec<Strip>,
}

/// The way that the first breaks take across a gather.
pub struct Path {
    /// Each trace's time on it.
    pub times_s: Vec<f64>,
    /// Each trace's own posterior.
    pub own: Vec<Posterior>,
    /// The trace nearest the source.
    pub source: usize,
}

impl Gather {
    /// The traces have no missing samples, and there is at least one.
    pub fn new(traces: Vec<Trace>) -> Self {
        let sampled = traces.iter().step_by(traces.len().div_ceil(PERIOD_TRACES));
        let period_s = FIRST_BREAK_PERIODS * median(sampled.map(arrivals_period_s));
        let from_lead = |trace: Trace| trace.between((-LEAD_PERIODS * period_s).min(trace.end_s() / 2.0), f64::MAX);
        let traces: Vec<Trace> = traces.into_iter().map(from_lead).collect();
        let strips = traces.iter().map(|trace| Strip::new(trace, period_s, 0.0)).collect();
        Self { traces, period_s, strips }
    }

    /// What a trace shows by itself.
    pub fn own_evidence(&self, trace: usize) -> Evidence {
        self.strips[trace].evidence(self.strips[trace].until_first_peak())
    }

    /// The best path through the traces' own candidates. It passes through each time that is `pinned`.
    pub fn path(&self, network: &Network, pinned: &[Option<f64>]) -> Path {
        let own: Vec<_> = (0..self.traces.len()).map(|i| Posterior::new(&self.own_evidence(i), network)).collect();
        let source = self.source(&own);
        let cell_s = self.period_s / CELLS_PER_PERIOD as f64;
        let times_s = own.iter().flat_map(|own| &own.candidates).map(|candidate| candidate.time_s);
        let (first_s, last_s) = times_s.fold((0.0, 0.0), |(first, last), time| (time.min(first), time.max(last)));
        let first_s = first_s.max(self.traces[0].t0_s);
        let axis = Trace::new(first_s.max(self.strips[source].points.t0_s.min(last_s)), cell_s, Vec::new());
        let axis = axis.with_values(vec![0.0; (axis.position(last_s) as usize + 2).min(self.traces[0].values.len())]);
        let scores: Vec<_> = own.iter().zip(pinned).map(|(own, pin_s)| log_odds(&axis, own, *pin_s)).collect();

        let rough = best_path(&scores, source, None);
        let cells = best_path(&scores, source, Some(&rough));
        let mut times_s = Vec::with_capacity(own.len());
        for ((own, cell), pin_s) in own.iter().zip(cells).zip(pinned) {
            times_s.push(pin_s.unwrap_or_else(|| mean_near(own, axis.time_s(cell as f64), cell_s)));
        }
        Path { times_s, own, source }
    }

    /// The trace nearest the source is loud and early. A noisy channel may be either, but its neighbours are not.
    fn source(&self, own: &[Posterior]) -> usize {
        let mut nearness = Vec::with_capacity(own.len());
        for (strip, own) in self.strips.iter().zip(own) {
            let time_s = own.onset().map_or(strip.points.end_s(), |onset| onset.time_s);
            nearness.push(strip.peak.ln() - 3.0 * (time_s.max(0.0) + self.period_s / 4.0).ln());
        }
        let around = |i: usize| i.saturating_sub(1)..nearness.len().min(i + 2);
        let supported = |i: usize| median(nearness[around(i)].iter().copied()).min(nearness[i]);
        let near = around(argmax((0..nearness.len()).map(supported)));
        near.start + argmax(nearness[near].iter().copied())
    }

    /// What each trace shows about the path, beside its neighbours.
    pub fn joint_evidence(&self, path: &Path) -> Vec<Evidence> {
        let period_s = self.period_on(path);
        let strips: Vec<_> = self.traces.iter().map(|trace| Strip::new(trace, period_s, 0.0)).collect();
        let steepening = path.steepening(period_s);
        let mut all = Vec::with_capacity(strips.len());
        for (i, strip) in strips.iter().enumerate() {
            let before: Vec<usize> = (i.saturating_sub(STACKED)..i).rev().collect();
            let after: Vec<usize> = (i + 1..strips.len()).take(STACKED).collect();
            let sides = if i < path.source { [after, before] } else { [before, after] };
            let mut evidence = strip.evidence(strip.around(path.times_s[i], WINDOW_PERIODS));
            let (first_s, cell_s) = (evidence.first_s, evidence.cell_s);
            for (cell, inputs) in evidence.cells.iter_mut().enumerate() {
                let lag_s = first_s + cell as f64 * cell_s - path.times_s[i];
                let belief = |k: usize| path.own[k].belief(path.times_s[k] + lag_s, cell_s);
                let inputs = &mut inputs[OWN_INPUTS..];
                for (side, neighbours) in sides.iter().enumerate() {
                    for point in 0..POINTS_PER_CELL {
                        let lag_s = lag_s + (point as f64 - 1.0) * strip.points.dt_s;
                        inputs[3 * side + point] = compressed(stack(&strips, path, neighbours, lag_s));
                    }
                    let shared = neighbours.iter().map(|&k| belief(k)).sum::<f64>() / STACKED as f64;
                    inputs[6 + side] = compressed(shared / LEAST_PROBABILITY);
                }
                inputs[8] = compressed(belief(i) / LEAST_PROBABILITY);
                inputs[9] = compressed(8.0 * lag_s / period_s);
                inputs[10] = compressed(8.0 * steepening[i]);
                inputs[11] = compressed(i.abs_diff(path.source) as f64);
            }
            all.push(evidence);
        }
        all
    }

    /// The period of the swings that follow the path: 2π times the rms of the trace over that of its slope.
    fn period_on(&self, path: &Path) -> f64 {
        let of_trace = |(strip, time_s): (&Strip, &f64)| {
            let swings = smooth(&strip.points.between(*time_s, time_s + self.period_s).values, 1.0);
            let slopes: Vec<f64> = swings.windows(2).map(|pair| pair[1] - pair[0]).collect();
            TAU * standard_deviation(&swings) / standard_deviation(&slopes) / POINTS_PER_PERIOD as f64
        };
        let periods = self.strips.iter().zip(&path.times_s).map(of_trace).filter(|periods| periods.is_finite());
        let period_s = self.period_s * median(periods).clamp(OWN_PERIODS.0, OWN_PERIODS.1);
        period_s.max(4.0 * self.traces[0].dt_s)
    }
}

/// The dominant period between the trigger and the end of the loudest waves. The rest of a long record is noise.
fn arrivals_period_s(trace: &Trace) -> f64 {
    let after = &trace.values[trace.index(0.0).min(trace.values.len() / 2)..];
    // The weight keeps a burst at the trigger from passing for the loudest wave.
    let weighted: Vec<f64> = after.iter().enumerate().map(|(i, x)| x * (i as f64).sqrt()).collect();
    let loudest = argmax(weighted.iter().map(|x| x.abs()));
    dominant_period(&weighted[..(2 * loudest).clamp(after.len() / 4, after.len()).max(2)]) * trace.dt_s
}

impl Posterior {
    /// The probability that the onset is in a cell about this time.
    fn belief(&self, time_s: f64, cell_s: f64) -> f64 {
        (1.0 - self.absent) * cell_s * self.density(time_s, cell_s / 4.0)
    }
}

/// How much a trace favours each cell of an axis, in nats.
fn log_odds(axis: &Trace, own: &Posterior, pinned_s: Option<f64>) -> Vec<f64> {
    let mut odds = vec![LEAST_PROBABILITY; axis.values.len()];
    for candidate in &own.candidates {
        let place = axis.position(candidate.time_s).clamp(0.0, (odds.len() - 1) as f64);
        let probability = (1.0 - own.absent) * candidate.probability;
        odds[place.floor() as usize] += probability * (1.0 - place.fract());
        odds[place.ceil() as usize] += probability * place.fract();
    }
    if let Some(pinned_s) = pinned_s {
        odds[axis.index(pinned_s)] = f64::MAX;
    }
    odds.into_iter().map(f64::ln).collect()
}

/// The mean time of the candidates in and beside a cell, or the cell's own time if they are unlikely.
fn mean_near(own: &Posterior, time_s: f64, cell_s: f64) -> f64 {
    let (mut moment, mut weight) = (0.0, LEAST_PROBABILITY);
    for candidate in own.candidates.iter().filter(|candidate| (candidate.time_s - time_s).abs() < 1.5 * cell_s) {
        moment += candidate.probability * (candidate.time_s - time_s);
        weight += candidate.probability;
    }
    time_s + moment / weight
}

/// The traces from the source outward, each way.
fn sides(source: usize, traces: usize) -> [Vec<usize>; 2] {
    [(source..traces).collect(), (0..=source).rev().collect()]
}

/// The best cell of each trace. With a `guide`, moves are expected to follow its local slope.
fn best_path(scores: &[Vec<f64>], source: usize, guide: Option<&[usize]>) -> Vec<usize> {
    let mut cells = vec![0; scores.len()];
    for side in sides(source, scores.len()) {
        let guide: Option<Vec<f64>> = guide.map(|guide| side.iter().map(|&i| guide[i] as f64).collect());
        let mut moves = Vec::with_capacity(side.len());
        for out in 1..side.len() {
            let per_cell = 1.0 / CELLS_PER_PERIOD as f64;
            let eased = per_cell * (out as f64 / NEAR_TRACES).powi(2).min(1.0);
            moves.push(match &guide {
                None => Move { expected: 0, later: COSTS.0 * eased, earlier: COSTS.1 * per_cell },
                Some(guide) => Move { expected: slope(guide, out), later: COSTS.2 * eased, earlier: COSTS.2 * eased },
            });
        }
        let curves: Vec<&[f64]> = side.iter().map(|&i| scores[i].as_slice()).collect();
        for (&i, cell) in side.iter().zip(path::best(&curves, &moves)) {
            cells[i] = cell;
        }
    }
    cells
}

/// The median of the slopes between pairs of picks around the move that leads to trace `out` (Theil-Sen).
fn slope(picks: &[f64], out: usize) -> usize {
    let reach = SLOPE_TRACES.min((out - 1) / 2);
    let to = picks.len().min(out + reach + 1);
    let from = to.saturating_sub(2 * reach + 2);
    let pairs = (from..to).flat_map(|a| (a + 1..to).map(move |b| (picks[b] - picks[a]) / (b - a) as f64));
    median(pairs).round() as usize
}

/// The sum of some traces at a lag from the path, in units of its noise.
fn stack(strips: &[Strip], path: &Path, traces: &[usize], lag_s: f64) -> f64 {
    let sum: f64 = traces.iter().map(|&k| strips[k].points.at(path.times_s[k] + lag_s) / strips[k].noise).sum();
    sum / (traces.len().max(1) as f64).sqrt()
}

impl Path {
    /// How many periods later each time is than the nearer traces' mean speed allows. First breaks gain speed with
    /// offset, so a path that loses it has left them for a later arrival.
    pub(super) fn steepening(&self, period_s: f64) -> Vec<f64> {
        let mut steepening = vec![0.0; self.times_s.len()];
        for side in sides(self.source, self.times_s.len()) {
            let mut least_slope = f64::INFINITY;
            for (out, &i) in side.iter().enumerate().skip(2) {
                let traces = out as f64 + 0.5;
                steepening[i] = ((self.times_s[i] - least_slope * traces) / period_s).max(0.0);
                least_slope = least_slope.min(self.times_s[i].max(0.0) / traces);
            }
        }
        steepening
    }
}
