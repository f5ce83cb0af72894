//! The shear onset, behind the compressional energy that every shear transducer also sends.
//!
//! The precursor is signal, so no test against noise can pass over it. What marks S is a lasting step in power,
//! found as the lowest point of the cumulative energy less a trend (Hinkley's criterion).

use super::onset::{self, EDGE, Onset};
use super::record::Record;
use crate::trace::filter::{running_sum, without_drift};
use crate::trace::{argmax, peak, rms};

/// The search ends with the largest swing within a period of the first to reach this share of the peak.
const MAIN_SWING: f64 = 0.65;
/// The search starts at this share of that swing's time. No precursor is much earlier, so a long lead has no say.
const EARLIEST: f64 = 0.4;
/// The trend is at least this share of the mean power, or a faint precursor would itself be the step.
const LEAST_TREND: f64 = 0.45;
/// S reaches its main swing within about this many periods. A weaker swing farther ahead must pass the full trend.
const BUILD_UP_PERIODS: f64 = 1.15;
/// A first break within this many periods of the step is S's own weak first swing, not a precursor.
const SAME_ARRIVAL_PERIODS: f64 = 0.6;
/// The onset is where the swing leaves the precursor's rms, but no higher than this share of its height.
const HIGHEST_FOOT: f64 = 0.3;
/// With no quiet lead to judge by, the peak must be this many times the rms before the onset.
const LEAST_PEAK: f64 = 4.0;
/// The rms must also step up by this factor. In a record of many periods, noise alone passes both, so more is asked.
const LEAST_STEP: f64 = 1.7;
const LONG_RECORD_PERIODS: f64 = 40.0;
/// A swing of the precursor above this share of S's first makes the choice between them doubtful.
const RIVAL: f64 = 0.8;

pub(super) const UNCLEAR: &str = "S is hard to tell from the P precursor";

pub(super) fn shear_onset(record: &Record) -> Option<Onset> {
    let (axis, period) = (&record.smooth, record.period);
    let x = without_drift(&axis.values, 1.5 * period);
    let height = peak(&x);
    let main = x.iter().position(|x| x.abs() >= MAIN_SWING * height)?;
    let main = main + argmax(x[main..x.len().min(main + period as usize)].iter().map(|x| x.abs()));
    let end = swing_end(&x, main);
    let from = axis.index(EARLIEST * axis.time_s(main as f64)).min(main.saturating_sub(2 * period as usize));

    let energy = running_sum(x[from..end].iter().map(|x| x * x));
    let step = |trend: f64| argmax(energy.iter().enumerate().map(|(i, energy)| trend * i as f64 - energy));
    let mean_power = energy[end - from] / (end - from) as f64;
    let rough = step(mean_power);
    let precursor_power = energy[rough] / rough.max(1) as f64;
    let crest_for = |trend: f64| {
        let at = (from + step(trend)).min(main);
        at + argmax(x[at..swing_end(&x, at)].iter().map(|x| x.abs()))
    };
    let rivals = [LEAST_TREND, 1.0].map(|share| crest_for(share * mean_power));
    let crest = crest_for((precursor_power * mean_power).sqrt().max(LEAST_TREND * mean_power));
    let crest = if main.saturating_sub(crest) as f64 > BUILD_UP_PERIODS * period { rivals[1] } else { crest };

    let start = onset::crossing(&x, crest, 0.0) as usize;
    let first = onset::first_break(record);
    let own_swing = |first: &Onset| axis.position(first.time_s) > start as f64 - SAME_ARRIVAL_PERIODS * period;
    if let Some(first) = first.filter(own_swing).filter(|first| axis.position(first.time_s) < crest as f64) {
        return Some(first);
    }
    let (before, after) = (rms(&x[..start]), rms(&x[start..]));
    let long_lead = start as f64 > (EDGE * x.len() as f64).max(1.5 * period);
    let stands_out = match x.len() as f64 > LONG_RECORD_PERIODS * period {
        true => {
            height > LEAST_PEAK * before
                && rms(&x[start..x.len().min(start + 6 * period as usize)]) > 1.5 * LEAST_STEP * before
        }
        false => height > LEAST_PEAK * before && after > LEAST_STEP * before,
    };
    if first.is_none() && (!(long_lead && stands_out) || onset::is_featureless(&x, period)) {
        return None;
    }
    let near = &x[start.saturating_sub((2.0 * period) as usize)..start];
    let emerging = |crest: usize| {
        let mut onset = onset::foot(axis, &x, crest, rms(near).max(record.least_noise));
        onset.time_s =
            onset.time_s.max(axis.time_s(onset::crossing(&x, crest, onset.contrast.recip().min(HIGHEST_FOOT))));
        onset
    };
    let doubt = (peak(near) > RIVAL * x[crest].abs() || rivals[0] != rivals[1]).then_some(UNCLEAR);
    Some(Onset { doubt, rivals_s: rivals.map(|crest| emerging(crest).time_s), ..emerging(crest) })
}

/// The first sample past the swing that `on` is part of.
fn swing_end(x: &[f64], on: usize) -> usize {
    (on + 1..x.len()).find(|&i| x[i] * x[on] <= 0.0).unwrap_or(x.len())
}
