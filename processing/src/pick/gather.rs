//! First breaks on a line of geophones.
//!
//! Each trace scores every time by Akaike's criterion. On each side of the source the best path through the scores
//! is taken, first with a cost on any moveout and more on a backward one, then again in short windows with a cost
//! on leaving the local slope. Headers often misplace the source, so it is found from the traces.

use super::onset::{ARRIVAL_SIGMAS, Onset, is_transient};
use super::path::{self, Move};
use super::record::{DEAD, FEWEST_SAMPLES, Record, USABLE_RMS};
use super::{NO_ARRIVAL, Pick, PickedBy, UserPick, aic, onset};
use crate::trace::filter::{high_pass, running_sum, smooth};
use crate::trace::spectrum::dominant_period;
use crate::trace::{Trace, argmax, mean, median, peak, spread, summit};
use sonolith_waveform::{Shot, fact};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// Fewer live traces than this make no gather.
const FEWEST_TRACES: usize = 5;
/// The low-pass's sigma and the high-pass's corner, in dominant periods.
const BAND_PERIODS: (f64, f64) = (0.03, 3.0);
/// The first search ends half a period after the trace reaches this share of its peak, or this many times the noise:
/// ground roll, which comes later, would outscore the first break.
const LOUD: (f64, f64) = (0.3, 25.0);
/// The second search runs from this many periods before the first path to this many after.
const CLOSE_PERIODS: (f64, f64) = (0.8, 0.5);
/// Amplitudes that count as silence: a share of the trace's peak in the first search, of the window's range in the second.
const SILENCE: (f64, f64) = (3e-4, 0.005);
/// Costs of a period's move between neighbours, where a trace's best score is 1: outward, backward, and off the slope.
const COSTS: (f64, f64, f64) = (0.5, 2.0, 4.0);
/// Moveout is steep and curved near the source, so costs reach their full size only this many traces out.
const NEAR_TRACES: f64 = 6.0;
/// Topography and statics can make the mean slowness from the source grow, but seldom by this factor.
const STEEPER: f64 = 1.25;
/// The local slope is taken over this many traces on either side.
const SLOPE_TRACES: usize = 4;
/// In the second search a trace has more say, up to the second figure, once the criterion gains this much a sample of period.
const CLEAR_GAIN: f64 = 3.0;
const MOST_SAY: f64 = 4.0;
/// A first swing this far above the noise needs no neighbours, and keeps its own static shift.
const CLEAN_CONTRAST: f64 = 100.0;
/// Below this ratio of arrival to noise a pick rests on its neighbours, and says so.
const WEAK_CONTRAST: f64 = 3.0;

/// The channels of each component, in their order along the line.
pub(super) fn lines(shot: &Shot) -> Vec<Vec<usize>> {
    let mut lines: BTreeMap<Option<&str>, Vec<usize>> = BTreeMap::new();
    for channel in 0..shot.stream().channels {
        lines.entry(shot.fact(fact::COMPONENT).and_then(|fact| fact.text_for(channel))).or_default().push(channel);
    }
    if let Some(x) = shot.per_channel(fact::RECEIVER_X_M) {
        lines.values_mut().for_each(|line| line.sort_by(|a, b| x[*a].total_cmp(&x[*b])));
    }
    lines.into_values().collect()
}

/// The live traces, filtered and scaled to a peak of 1.
struct Gather {
    traces: Vec<Vec<f64>>,
    /// The sample at the trigger.
    zero: usize,
    period: f64,
    source: usize,
    /// The user's picks, as samples.
    pinned: Vec<Option<usize>>,
}

/// A pick for each trace, or `None` if they make no gather. The traces share one time axis.
pub(super) fn pick(traces: &[Trace], known: &[Option<UserPick>]) -> Option<Vec<Pick>> {
    let axis = traces.first()?;
    let filled = |trace: &Trace| {
        let whole = trace.bridged();
        let usable = whole.values.len() >= FEWEST_SAMPLES && USABLE_RMS.contains(&spread(&whole.values));
        usable.then(|| whole.resampled(axis))
    };
    let wanted = (0..traces.len()).filter(|&i| known[i] != Some(UserPick::Nothing));
    let (live, samples): (Vec<usize>, Vec<Vec<f64>>) = wanted.filter_map(|i| Some((i, filled(&traces[i])?))).unzip();
    let trigger = axis.index(0.0);
    if live.len() < FEWEST_TRACES || trigger + FEWEST_SAMPLES > axis.values.len() {
        return None;
    }
    let period = median(samples.iter().map(|x| dominant_period(&x[trigger..])));
    if 2 * samples.iter().filter(|x| onset::is_tapered_noise(x, period)).count() > samples.len() {
        return Some(vec![Pick::none(NO_ARRIVAL); traces.len()]);
    }
    let skipped = trigger.saturating_sub(2 * period as usize);
    let pinned = live.iter().map(|&i| match known[i] {
        Some(UserPick::At(time_s)) => Some(axis.index(time_s).saturating_sub(skipped)),
        _ => None,
    });
    let gather = Gather::new(&samples, skipped, trigger, period, pinned.collect());

    let rough = gather.path(&(0..live.len()).map(|i| gather.wide_score(i)).collect::<Vec<_>>(), None);
    let scores: Vec<_> = (0..live.len()).map(|i| gather.close_score(i, rough[i])).collect();
    let mut picks = vec![Pick::none(DEAD); traces.len()];
    let path = gather.path(&scores, Some(&rough));
    let strayed = gather.strayed(&path);
    for (i, at) in path.into_iter().enumerate() {
        let whole = axis.with_values(samples[i].clone());
        picks[live[i]] = gather.judge(i, at, &scores[i], &whole, skipped);
        if let Some(time_s) = picks[live[i]].time_s {
            let half_s = 0.5 * period * axis.dt_s;
            let gap = traces[live[i]].has_gap(time_s - half_s, time_s + half_s);
            picks[live[i]].flag_if(strayed[i], "the moveout steepens: this may be a later arrival");
            picks[live[i]].flag_if(gap, "samples are missing at the arrival");
        }
    }
    Some(picks)
}

impl Gather {
    fn new(samples: &[Vec<f64>], skipped: usize, trigger: usize, period: f64, pinned: Vec<Option<usize>>) -> Self {
        let zero = trigger - skipped;
        let filter = |x: &Vec<f64>| high_pass(&smooth(&x[skipped..], BAND_PERIODS.0 * period), BAND_PERIODS.1 * period);
        let mut traces: Vec<Vec<f64>> = samples.iter().map(filter).collect();
        // The trace nearest the source is loud and early; a noisy channel may be either, but its neighbours are not.
        let mut nearness = Vec::new();
        for x in &mut traces {
            let height = peak(x).max(f64::MIN_POSITIVE);
            x.iter_mut().for_each(|x| *x /= height);
            let loud = x[zero..].iter().position(|x| x.abs() > LOUD.0).unwrap_or(x.len());
            nearness.push(height.ln() - 2.0 * (loud as f64 + period / 4.0).ln());
        }
        let around = |i: usize| i.saturating_sub(1)..nearness.len().min(i + 2);
        let near =
            around(argmax((0..nearness.len()).map(|i| median(nearness[around(i)].iter().copied()).min(nearness[i]))));
        let source = near.start + argmax(nearness[near].iter().copied());
        Self { traces, zero, period, source, pinned }
    }

    /// How much better than no onset at all each sample from `from` to `to` explains a trace: 1 at best, and
    /// up to `loudest_say` for a very clear onset.
    fn score(&self, trace: usize, from: usize, to: usize, silence: f64, loudest_say: f64) -> Vec<f64> {
        let x = &self.traces[trace];
        let mut score = vec![-1.0; x.len()];
        let curve = aic::curve(&x[from..to], silence, false);
        let gain = curve.iter().fold(self.period, |best, value| best.max(curve[0] - value));
        let gain = gain / (gain / self.period / CLEAR_GAIN).clamp(1.0, loudest_say);
        let earliest = self.zero.saturating_sub((self.period / 30.0) as usize).max(from + 2);
        (earliest..to).for_each(|k| score[k] = (curve[0] - curve[k - from]) / gain);
        if let Some(pinned) = self.pinned[trace] {
            score[pinned] = self.traces.len() as f64;
        }
        score
    }

    fn wide_score(&self, trace: usize) -> Vec<f64> {
        let (x, half) = (&self.traces[trace], (self.period / 2.0) as usize);
        let energy = running_sum(x.iter().map(|x| x * x));
        let noise = |k: usize| {
            let quiet = k.saturating_sub(half).max(half).min(x.len());
            (energy[quiet] / quiet as f64).sqrt()
        };
        let loud = (self.zero..x.len()).find(|&k| x[k].abs() > (LOUD.1 * noise(k)).clamp(0.01, LOUD.0));
        let to = loud.map_or(x.len(), |loud| x.len().min(loud + half));
        let mut score = self.score(trace, 0, to, SILENCE.0, 1.0);
        // A noisy trace can be loud before its arrival. It then has no opinion, rather than a veto.
        score[to..].fill(0.0);
        score
    }

    fn close_score(&self, trace: usize, near: usize) -> Vec<f64> {
        let x = &self.traces[trace];
        let from = near.saturating_sub((CLOSE_PERIODS.0 * self.period) as usize);
        let to = x.len().min(near + (CLOSE_PERIODS.1 * self.period) as usize);
        let (low, high) = x[from..to].iter().fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(*x), high.max(*x)));
        self.score(trace, from, to, SILENCE.1 * (high - low), MOST_SAY)
    }

    /// The traces from the source outward, each way.
    fn sides(&self) -> [Vec<usize>; 2] {
        [(self.source..self.traces.len()).collect(), (0..=self.source).rev().collect()]
    }

    /// Which picks lie beyond a place where the mean speed from the source drops, as that of first breaks does not.
    fn strayed(&self, path: &[usize]) -> Vec<bool> {
        let mut strayed = vec![false; path.len()];
        for side in self.sides() {
            let (mut least_slope, mut lost) = (f64::INFINITY, false);
            for (out, &i) in side.iter().enumerate().skip(NEAR_TRACES as usize / 2) {
                let time = path[i].saturating_sub(self.zero) as f64;
                lost |= time > STEEPER * least_slope * out as f64 + self.period / 2.0;
                (strayed[i], least_slope) = (lost, least_slope.min(time / out as f64));
            }
        }
        strayed
    }

    /// The best path outward on each side. With a `guide`, moves are expected to follow its local slope.
    fn path(&self, scores: &[Vec<f64>], guide: Option<&[usize]>) -> Vec<usize> {
        let mut picks = vec![0; scores.len()];
        for side in self.sides() {
            let guide: Option<Vec<f64>> = guide.map(|guide| side.iter().map(|&i| guide[i] as f64).collect());
            let step = |out: usize| {
                let unit = (out as f64 / NEAR_TRACES).powi(2).min(1.0) / self.period;
                match &guide {
                    None => Move { expected: 0, later: COSTS.0 * unit, earlier: COSTS.1 / self.period },
                    Some(guide) => Move { expected: slope(guide, out), later: COSTS.2 * unit, earlier: COSTS.2 * unit },
                }
            };
            let curves: Vec<&[f64]> = side.iter().map(|&i| scores[i].as_slice()).collect();
            let path = path::best(&curves, &(1..side.len()).map(step).collect::<Vec<_>>());
            side.iter().zip(path).for_each(|(&i, at)| picks[i] = at);
        }
        picks
    }

    /// Turns a place on the path into a pick, or into none where the trace holds no arrival.
    fn judge(&self, trace: usize, at: usize, score: &[f64], whole: &Trace, skipped: usize) -> Pick {
        let (x, width) = (&self.traces[trace], self.period as usize);
        let before = &x[at.saturating_sub(2 * width)..at];
        let (level, noise) = (mean(before), spread(before).max(SILENCE.0));
        // Noise under a taper swells from nothing, and so passes for a quiet lead.
        let steady = at > 2 * width && spread(&x[at / 2..at]) < 3.0 * spread(&x[..at / 2]);
        let long_lead = steady || skipped > width;
        let stands_out = is_transient(x, self.period) || long_lead && peak(&x[at..]) > ARRIVAL_SIGMAS * noise;
        if !stands_out {
            return Pick::none(NO_ARRIVAL);
        }
        let time_s = whole.time_s((at + skipped) as f64);
        let contrast = x[at..x.len().min(at + width)].iter().fold(0.0, |top, x| (x - level).abs().max(top)) / noise;
        let near = |own: &Onset| (own.time_s - time_s).abs() < self.period * whole.dt_s / 4.0;
        let own = (contrast > CLEAN_CONTRAST).then(|| onset::first_break(&Record::new(whole, None).ok()?)).flatten();
        if let Some(own) = own.filter(|own| own.contrast > CLEAN_CONTRAST).filter(near) {
            return Pick::at(own.time_s, own.sigma_s, PickedBy::Gather);
        }
        let disagreement = (summit(score) - at as f64).abs();
        let sigma = (self.period / TAU / contrast.max(1.0).sqrt())
            .hypot(0.5 * disagreement)
            .hypot(BAND_PERIODS.0 * self.period);
        let mut pick = Pick::at(time_s, sigma * whole.dt_s, PickedBy::Gather);
        pick.flag_if(contrast < WEAK_CONTRAST, "weak arrival, placed by its neighbours");
        pick
    }
}

/// The median of the slopes between pairs of picks around the move that leads to trace `out` (Theil-Sen).
fn slope(picks: &[f64], out: usize) -> usize {
    let reach = SLOPE_TRACES.min((out - 1) / 2);
    let to = picks.len().min(out + reach + 1);
    let from = to.saturating_sub(2 * reach + 2);
    let pairs = (from..to).flat_map(|a| (a + 1..to).map(move |b| (picks[b] - picks[a]) / (b - a) as f64));
    median(pairs).round() as usize
}
