//! The first break: find the first swing that stands out of the noise, then follow its flank down to the baseline.

use super::record::{FEWEST_SAMPLES, Record};
use super::{Pick, PickedBy, aic};
use crate::trace::filter::{block_spreads, high_pass, without_drift};
use crate::trace::fit::detrended;
use crate::trace::{Trace, argmax, mean, median, peak, quantile, rms, spread};

/// A swing counts from this many sigmas of the noise, which Gaussian noise passes once in two million samples;
/// from the second figure where it can be in one place only, at the change in variance or just ahead of a swing.
const SWING_SIGMAS: (f64, f64) = (5.0, 4.0);
/// A record holds an arrival if its peak is this many sigmas; more than a swing's, as a short lead gives a poor sigma.
pub(super) const ARRIVAL_SIGMAS: f64 = 7.0;
/// A faint swing is taken for leakage or ringing: below the first share of the peak always, and below the second
/// unless it is [`FAINT_SIGMAS`] above the noise.
const FAINT: (f64, f64) = (0.005, 0.02);
const FAINT_SIGMAS: f64 = 20.0;
/// The corner of the high-pass that takes drift out of the search, in dominant periods.
const DRIFT_PERIODS: f64 = 6.0;
/// The flank is the line through these shares of the swing's height: above the noise, below the rounded crest.
const FLANK: (f64, f64) = (0.15, 0.45);
/// A lead shorter than this share of the record may be a taper or a filter's start.
pub(super) const EDGE: f64 = 0.1;
/// The noise and the baseline are those of this many periods before an onset.
const LEAD_PERIODS: f64 = 6.0;
/// A lead of this many periods gives the noise to within a factor of two.
const SURE_LEAD_PERIODS: f64 = 1.5;
/// How many ever earlier and weaker arrivals are looked for.
const MOST_SPLITS: usize = 8;

const WEAK: &str = "the first swing is near the noise, which may hide an earlier one";

/// The start of a swing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Onset {
    pub(crate) time_s: f64,
    pub(crate) sigma_s: f64,
    /// The part of the sigma that differs between records of one sample.
    pub(crate) scatter_s: f64,
    /// Where a bolder and a more cautious reading would put it.
    pub(crate) rivals_s: [f64; 2],
    /// The time of the swing's crest.
    pub(crate) crest_s: f64,
    /// The swing's height over the rms of what comes before it.
    pub(crate) contrast: f64,
    pub(crate) doubt: Option<&'static str>,
}

impl Onset {
    pub(crate) fn pick(&self) -> Pick {
        let mut pick = Pick::at(self.time_s, self.sigma_s, PickedBy::Trace);
        pick.flags.extend(self.doubt.map(String::from));
        pick
    }
}

pub(crate) fn first_break(record: &Record) -> Option<Onset> {
    let (y, period) = (&record.smooth.values, record.period);
    let level = high_pass(y, DRIFT_PERIODS * period);
    let swings = without_drift(y, period);
    let top = argmax(swings.iter().map(|x| x.abs()));
    let height = swings[top].abs();
    let fewest = ((period / 3.0) as usize).min(top / 3).max(6);
    if top <= fewest {
        return None;
    }
    let floor = record.least_noise.max(1e-4 * height);
    let faintest = |noise: f64| (FAINT_SIGMAS * noise).clamp(FAINT.0 * height, FAINT.1 * height);
    // A short lead can be quiet by chance, so more is asked of what follows it.
    let doubt = |lead: usize| 1.0 + (SURE_LEAD_PERIODS * period / lead as f64).powi(2);
    // The criterion finds the strongest change. An earlier one counts too, if a true swing follows it.
    let strongest = aic::split(&level[..=top], floor, fewest).min(top);
    let mut splits = vec![(strongest + aic::split(&level[strongest..=top], floor, fewest)).min(top), strongest];
    while let Some(&split) = splits.last().filter(|split| **split > 2 * fewest && splits.len() < MOST_SPLITS) {
        let earlier = aic::split(&level[..split], floor, fewest);
        let lead = &level[earlier.saturating_sub((LEAD_PERIODS * period) as usize + fewest)..earlier];
        let (base, noise) = (mean(lead), spread(lead).max(floor));
        let swing = level[earlier..split].iter().fold(0.0, |top, x| (x - base).abs().max(top));
        let least = if (earlier as f64) < 2.0 * period { FAINT.1 * height } else { faintest(noise) };
        if swing < (ARRIVAL_SIGMAS * doubt(earlier) * noise).max(least) || ((split - earlier) as f64) < period / 8.0 {
            break;
        }
        splits.push(earlier);
    }
    let at_edge = |split: usize| !record.trimmed && (split as f64) < EDGE * y.len() as f64;
    let transient = is_transient(y, period);
    splits.into_iter().rev().find_map(|split| {
        // The baseline is fitted close to the split, where a curved drift is still straight.
        let from = split.saturating_sub((LEAD_PERIODS * period) as usize + fewest);
        let x = detrended(y, from..split);
        let noise = rms(&x[from..split]).max(floor);
        let least = if transient { noise } else { doubt(split) * noise.max(spread(&level[..split])) };
        // At the edge, a filter's start or a taper swells; a true lead is level, and the arrival is a jump.
        let level_lead = split > FEWEST_SAMPLES.max(period as usize / 2)
            && spread(&y[split / 2..split]) < 2.0 * spread(&y[..split / 2]).max(floor);
        let jumps = peak(&x[split..x.len().min(split + 2 * period as usize)]) > 3.0 * ARRIVAL_SIGMAS * noise;
        if height < ARRIVAL_SIGMAS * least || at_edge(split) && !transient && !(level_lead && jumps) {
            return None;
        }
        let stands_out = |i: usize, sigmas: f64| x[i].abs() > (sigmas * noise).max(faintest(noise));
        let within = |periods: f64| split..x.len().min(split + (periods * period) as usize);
        let close = within(0.5).find(|&i| stands_out(i, SWING_SIGMAS.1));
        let crest = crest_after(&x, close.or_else(|| within(4.0).find(|&i| stands_out(i, SWING_SIGMAS.0)))?, noise);
        let before = opposite_before(&x, crest, period).filter(|&before| stands_out(before, SWING_SIGMAS.1));
        let onset = foot(&record.smooth, &x, before.unwrap_or(crest), noise);
        Some(Onset { doubt: (onset.contrast < ARRIVAL_SIGMAS).then_some(WEAK), ..onset })
    })
}

/// Whether the peak stands far above the record's usual level, which stationary noise never does.
pub(super) fn is_transient(y: &[f64], period: f64) -> bool {
    let blocks = block_spreads(y, (4.0 * period) as usize);
    blocks.len() < 3 || peak(&without_drift(y, period)) > ARRIVAL_SIGMAS * median(blocks)
}

/// Whether a record of many periods is nowhere much quieter than its peak, as noise alone is not.
pub(super) fn is_featureless(y: &[f64], period: f64) -> bool {
    let blocks = block_spreads(y, (3.0 * period) as usize);
    blocks.len() > 4 && peak(&without_drift(y, period)) < ARRIVAL_SIGMAS * quantile(blocks, 0.15)
}

/// Whether a record fades to nothing at both ends and is as loud through its middle as at its peak: noise under a
/// taper, whose start would pass for a quiet lead.
pub(super) fn is_tapered_noise(y: &[f64], period: f64) -> bool {
    let (n, part) = (y.len(), y.len() / 100);
    // A taper brings both ends to one level, so each is measured from the other.
    let from = |level: f64, x: &[f64]| spread(x).hypot(mean(x) - level);
    let fades = |level: f64, end: &[f64], inner: &[f64]| 4.0 * from(level, end) < from(level, inner);
    let tapered = part > 0
        && fades(y[n - 1], &y[..part], &y[2 * part..6 * part])
        && fades(y[0], &y[n - part..], &y[n - 6 * part..n - 2 * part]);
    tapered
        && n as f64 > 12.0 * period
        && peak(y) < ARRIVAL_SIGMAS * median(block_spreads(&y[n / 4..3 * n / 4], (2.0 * period) as usize))
}

/// The top of the swing that `from` is on.
pub(crate) fn crest_after(x: &[f64], from: usize, noise: f64) -> usize {
    let sign = x[from].signum();
    let mut crest = from;
    for i in from..x.len() {
        if sign * x[i] > sign * x[crest] {
            crest = i;
        } else if sign * (x[crest] - x[i]) > (3.0 * noise).max(0.1 * x[crest].abs()) {
            break;
        }
    }
    crest
}

/// The crest of a swing of the other sign that leads straight into this one.
fn opposite_before(x: &[f64], crest: usize, period: f64) -> Option<usize> {
    let sign = x[crest].signum();
    let crossing = (0..crest).rfind(|&i| sign * x[i] <= 0.0)?;
    let from = crossing.saturating_sub((2 * (crest - crossing)).min((period / 2.0) as usize));
    Some(from + argmax(x[from..=crossing].iter().map(|x| -sign * x)))
}

/// Where a swing last passed a share of its height on the way to its crest, between samples.
pub(crate) fn crossing(x: &[f64], crest: usize, share: f64) -> f64 {
    let of_height = |i: usize| x[i] / x[crest];
    let below = (0..crest).rfind(|&i| of_height(i) <= share);
    below.map_or(0.0, |i| i as f64 + (share - of_height(i)) / (of_height(i + 1) - of_height(i)))
}

/// Extends the flank of the swing with this crest to the baseline.
pub(crate) fn foot(axis: &Trace, x: &[f64], crest: usize, noise: f64) -> Onset {
    let (low, high) = (crossing(x, crest, FLANK.0), crossing(x, crest, FLANK.1));
    let rise = (high - low) / (FLANK.1 - FLANK.0);
    let contrast = x[crest].abs() / noise;
    // Noise moves both crossings; a rounded foot starts earlier than any straight flank; samples hide the rest.
    let (random, rounding) = ((1.6 * rise / contrast).hypot(0.2), FLANK.0 * rise);
    let time_s = axis.time_s(low - FLANK.0 * rise);
    Onset {
        time_s,
        sigma_s: random.hypot(rounding) * axis.dt_s,
        scatter_s: random.hypot(0.2 * rounding) * axis.dt_s,
        rivals_s: [time_s; 2],
        crest_s: axis.time_s(crest as f64),
        contrast,
        doubt: None,
    }
}
