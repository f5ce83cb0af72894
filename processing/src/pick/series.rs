//! Records of one sample under changing conditions, aligned with their neighbours.
//!
//! Correlation says precisely how far an arrival moved, but not where it starts; each record's own pick says where
//! it starts, but roughly, and now and then on the wrong swing. So the records vote on the swing, it is followed
//! from the clearest of them, and a smoother weighs the two kinds of evidence. Nothing asks that times should fall.

use super::onset::Onset;
use super::record::Record;
use super::{NO_ARRIVAL, Pick, PickedBy, Wave, precursor};
use crate::trace::{argmax, correlation, summit, weighted_quantile};
use sonolith_waveform::Estimate;
use std::f64::consts::TAU;

/// Windows are resampled to this many points, so that a link costs the same at any sample rate.
const WINDOW_POINTS: usize = 96;
/// Records less alike than this are not linked; the second figure is for moves of over a period, which may skip a cycle.
const LEAST_CORRELATION: (f64, f64) = (0.8, 0.95);
/// The wave train that identifies an arrival, in periods before and after the pick.
const TRAIN_PERIODS: (f64, f64) = (1.0, 2.5);
/// How far from either record's pick the train is looked for, and the farthest that it may move, in periods.
const SEARCH_PERIODS: (f64, f64) = (1.5, 12.0);
/// A pulse changes shape as it moves, so a lag is uncertain by this share of itself: for the first swing alone,
/// and for the train, whose later phases move farther than its onset.
const SHAPE_ERROR: (f64, f64) = (0.1, 0.3);
/// A first swing this far above the noise is believed over a match that would put the onset later.
const SURE_CONTRAST: f64 = 10.0;

/// A record's pick, and how far its arrival moved since the record before it.
pub(crate) struct Aligned {
    pub(crate) pick: Pick,
    pub(crate) change_s: Option<Estimate>,
}

/// A record in a run of linked ones, with the time in it of a feature that they share.
#[derive(Clone, Copy)]
struct Member {
    index: usize,
    feature_s: f64,
}

pub(crate) fn align(records: &[&Record], onsets: &[Option<Onset>], wave: Wave) -> Vec<Aligned> {
    let alone = |onset: &Option<Onset>| onset.map_or(Pick::none(NO_ARRIVAL), |onset| onset.pick());
    let mut aligned: Vec<_> = onsets.iter().map(|onset| Aligned { pick: alone(onset), change_s: None }).collect();
    for run in runs(records, onsets).iter().filter(|run| run.len() > 1) {
        follow(records, onsets, run, wave, &mut aligned);
    }
    aligned
}

/// Links each record to its neighbour, outward from the clearest. A record of noise is stepped over.
fn runs(records: &[&Record], onsets: &[Option<Onset>]) -> Vec<Vec<Member>> {
    let clearest = argmax(onsets.iter().map(|onset| onset.map_or(0.0, |onset| onset.contrast)));
    let Some(Some(first)) = onsets.get(clearest) else { return Vec::new() };
    let extend = |runs: &mut Vec<Vec<Member>>, index: usize| {
        let run = runs.last_mut().expect("the clearest record starts a run");
        let last = run[run.len() - 1];
        let (from, own_s) = (records[last.index], onsets[index].map(|onset| onset.time_s));
        let period_s = from.period_s();
        let moved_s = own_s.map_or(0.0, |own_s| own_s - last.feature_s);
        let moved_s = moved_s.clamp(-SEARCH_PERIODS.1 * period_s, SEARCH_PERIODS.1 * period_s);
        let reach_s = SEARCH_PERIODS.0 * period_s;
        let lags = (moved_s.min(0.0) - reach_s, moved_s.max(0.0) + reach_s);
        match (lag(from, records[index], train(from, last.feature_s), lags), own_s) {
            (Some(lag_s), _) => run.push(Member { index, feature_s: last.feature_s + lag_s.value }),
            (None, Some(feature_s)) => runs.push(vec![Member { index, feature_s }]),
            (None, None) => {}
        }
    };
    let mut runs = vec![vec![Member { index: clearest, feature_s: first.time_s }]];
    (0..clearest).rev().for_each(|index| extend(&mut runs, index));
    runs.reverse();
    runs.iter_mut().for_each(|run| run.reverse());
    (clearest + 1..records.len()).for_each(|index| extend(&mut runs, index));
    runs
}

fn train(record: &Record, time_s: f64) -> (f64, f64) {
    (time_s - TRAIN_PERIODS.0 * record.period_s(), time_s + TRAIN_PERIODS.1 * record.period_s())
}

/// How much later a window of one record appears in another, within a range of lags.
fn lag(from: &Record, to: &Record, window: (f64, f64), lags: (f64, f64)) -> Option<Estimate> {
    let step_s = (window.1 - window.0) / WINDOW_POINTS as f64;
    let (first, last) = ((lags.0 / step_s).floor(), (lags.1 / step_s).ceil());
    let shifts = ((last - first) as usize).saturating_add(1);
    if !(3..100 * WINDOW_POINTS).contains(&shifts) {
        return None;
    }
    let sampled = |record: &Record, start: f64, count: usize| -> Vec<f64> {
        (0..count).map(|i| record.smooth.at(window.0 + (start + i as f64) * step_s)).collect()
    };
    let (pattern, searched) = (sampled(from, 0.0, WINDOW_POINTS), sampled(to, first, WINDOW_POINTS + shifts - 1));
    let likeness: Vec<f64> = searched.windows(WINDOW_POINTS).map(|part| correlation(&pattern, part)).collect();
    let best = argmax(likeness.iter().copied());
    let far = ((first + best as f64) * step_s).abs() > from.period_s();
    if best == 0 || best + 1 == shifts || likeness[best] < if far { LEAST_CORRELATION.1 } else { LEAST_CORRELATION.0 } {
        return None;
    }
    // The peak's curvature gives the window's frequency; what does not correlate is noise, two values to a cycle.
    let radians = (2.0 - (likeness[best - 1] + likeness[best + 1]) / likeness[best]).sqrt();
    let values = (2.0 * WINDOW_POINTS as f64 * radians / TAU).max(1.0);
    let sigma = ((likeness[best].powi(-2) - 1.0).max(1e-6) / values).sqrt() / radians;
    Some(Estimate::new((first + summit(&likeness)) * step_s, sigma * step_s))
}

/// Picks one run of linked records.
fn follow(records: &[&Record], onsets: &[Option<Onset>], run: &[Member], wave: Wave, aligned: &mut [Aligned]) {
    let own = |k: usize| onsets[run[k].index];
    let voters = (0..run.len()).filter_map(|k| Some((own(k)?, run[k].feature_s)));
    let readings =
        |(own, feature_s): (Onset, f64)| [own.time_s, own.rivals_s[0], own.rivals_s[1]].map(|s| (s - feature_s, 1.0));
    let chosen = match wave {
        // Noise hides a first swing but seldom invents one, so an early minority of clear records wins.
        Wave::P => {
            weighted_quantile(voters.map(|(own, feature_s)| (own.time_s - feature_s, own.contrast)).collect(), 0.3)
        }
        _ => weighted_quantile(voters.flat_map(readings).collect(), 0.5),
    };
    let Some(offset_s) = chosen else { return };
    let agrees = |k: usize, time_s: f64| {
        own(k).filter(|own| (own.time_s - time_s).abs() <= 0.75 * (own.crest_s - own.time_s) + own.sigma_s)
    };
    let anchor = argmax((0..run.len()).map(|k| agrees(k, run[k].feature_s + offset_s).map_or(0.0, |own| own.contrast)));
    let Some(anchor_onset) = agrees(anchor, run[anchor].feature_s + offset_s) else { return };
    let rise_s = anchor_onset.crest_s - anchor_onset.time_s;

    // steps[k] is the move from record k to record k + 1.
    let mut steps = vec![Estimate::new(0.0, 0.0); run.len() - 1];
    let mut carried = vec![Estimate::new(anchor_onset.time_s, anchor_onset.sigma_s); run.len()];
    let outward = (0..anchor).rev().map(|k| (k + 1, k)).chain((anchor + 1..run.len()).map(|k| (k - 1, k)));
    for (from, to) in outward {
        let (a, b) = (records[run[from].index], records[run[to].index]);
        let step = step(a, b, carried[from].value, run[to].feature_s - run[from].feature_s, rise_s);
        carried[to] = Estimate::new(carried[from].value + step.value, carried[from].sigma.hypot(step.sigma));
        steps[from.min(to)] = Estimate::new(if to > from { step.value } else { -step.value }, step.sigma);
    }
    let agreeing: Vec<_> = (0..run.len()).map(|k| agrees(k, carried[k].value)).collect();
    let majority = 2 * agreeing.iter().flatten().count() > (0..run.len()).filter_map(own).count();
    let mut previous_moved = false;
    for (k, time) in smoothed(&agreeing, &steps).into_iter().enumerate() {
        let sure = own(k).is_some_and(|own| own.contrast > SURE_CONTRAST && own.time_s < time.value);
        if wave == Wave::P && sure && agreeing[k].is_none() {
            aligned[run[k].index].pick.flags.push("the first break is earlier than its series suggests".into());
            previous_moved = false;
            continue;
        }
        // Where a swing is said to start is an error that all records share, so it does not average away.
        let shared_s = agreeing[k].map_or(anchor_onset.sigma_s, |own| own.sigma_s.min(anchor_onset.sigma_s));
        let mut pick = Pick::at(time.value, time.sigma.hypot(shared_s), PickedBy::Series);
        pick.flag_if(wave != Wave::P && !majority, precursor::UNCLEAR);
        let adjacent = previous_moved && run[k - 1].index + 1 == run[k].index;
        aligned[run[k].index] = Aligned { pick, change_s: adjacent.then(|| steps[k - 1]) };
        previous_moved = true;
    }
}

/// How far the onset at `time_s` moves from one record to the next, given the train's rough move.
fn step(from: &Record, to: &Record, time_s: f64, rough_s: f64, rise_s: f64) -> Estimate {
    let lags = (rough_s - from.period_s() / 4.0, rough_s + from.period_s() / 4.0);
    let windows = [((time_s - rise_s, time_s + 2.0 * rise_s), SHAPE_ERROR.0), (train(from, time_s), SHAPE_ERROR.1)];
    let found = windows.into_iter().filter_map(|(window, shape_error)| {
        lag(from, to, window, lags).map(|lag| Estimate::new(lag.value, lag.sigma.hypot(shape_error * rough_s)))
    });
    found.reduce(combined).unwrap_or(Estimate::new(rough_s, from.period_s() / 10.0))
}

fn combined(a: Estimate, b: Estimate) -> Estimate {
    let share = a.sigma.powi(2) / (a.sigma.powi(2) + b.sigma.powi(2));
    Estimate::new(a.value + share * (b.value - a.value), b.sigma * share.sqrt())
}

/// The least-squares times, given some onsets and every step: a filter each way, then the two combined.
fn smoothed(onsets: &[Option<Onset>], steps: &[Estimate]) -> Vec<Estimate> {
    let join = |a: Option<Estimate>, b: Option<Estimate>| a.into_iter().chain(b).reduce(combined);
    let own = |k: usize| onsets[k].map(|onset| Estimate::new(onset.time_s, onset.scatter_s));
    let moved = |time: Estimate, step: Estimate, sign: f64| {
        Estimate::new(time.value + sign * step.value, time.sigma.hypot(step.sigma))
    };
    let (mut forward, mut backward) = (vec![own(0); onsets.len()], vec![None; onsets.len()]);
    for (k, step) in steps.iter().enumerate() {
        forward[k + 1] = join(forward[k].map(|time| moved(time, *step, 1.0)), own(k + 1));
    }
    for (k, step) in steps.iter().enumerate().rev() {
        backward[k] = join(backward[k + 1], own(k + 1)).map(|time| moved(time, *step, -1.0));
    }
    forward.into_iter().zip(backward).filter_map(|(a, b)| join(a, b)).collect()
}
