//! A trace made ready for picking: gaps bridged, crosstalk cut off, noise smoothed.

use super::onset::{self, Onset};
use super::{CLIPPED, NO_ARRIVAL, Pick, PickedBy, Picker, Wave, classic, precursor};
use crate::trace::filter::{running_sum, smooth};
use crate::trace::fit::detrended;
use crate::trace::spectrum::dominant_period;
use crate::trace::{Trace, argmax, median, peak, rms, spread};

/// Fewer samples than this cannot hold both noise and an arrival.
pub(super) const FEWEST_SAMPLES: usize = 24;
/// The smoothing's sigma in dominant periods, for a clean record and a noisy one. Neither moves an onset visibly.
const SMOOTHING_PERIODS: (f64, f64) = (0.02, 0.04);
/// A burst at the trigger is crosstalk if the trace then falls this many times quieter.
const CROSSTALK_FALL: f64 = 3.0;
/// Crosstalk is over when the trace is within this factor of the quietest that it gets.
const SETTLED: f64 = 2.0;
/// The quiet after crosstalk ends when the trace is this many times louder again.
const RISE: f64 = 4.0;
/// What precedes the firing may hold a step or an earlier shot, so it counts as noise only up to this share of the peak.
const MOST_BORROWED_NOISE: f64 = 0.005;
/// Sizes whose squares and sums neither overflow nor vanish.
pub(super) const USABLE_RMS: std::ops::Range<f64> = 1e-60..1e60;
/// A pulse has ended when it stays for a period below this share of its peak.
const ENDED: f64 = 0.02;
pub(super) const DEAD: &str = "dead trace";

pub(crate) struct Record {
    /// The samples after any crosstalk, about their median.
    pub(crate) raw: Trace,
    /// The same, low-passed.
    pub(crate) smooth: Trace,
    /// The dominant period, in samples.
    pub(crate) period: f64,
    /// The least noise that smoothed samples can be said to have, given the digitiser's step and the noise before
    /// the crosstalk.
    pub(super) least_noise: f64,
    /// Whether crosstalk was cut off, so that the first sample is not at the edge of what was recorded.
    pub(super) trimmed: bool,
}

impl Record {
    /// `fired_s` is when the source fired, if crosstalk is to be expected then.
    pub(crate) fn new(trace: &Trace, fired_s: Option<f64>) -> Result<Self, &'static str> {
        let mut raw = trace.bridged();
        if raw.values.len() < FEWEST_SAMPLES {
            return Err(if raw.values.is_empty() { DEAD } else { "too few samples" });
        }
        let level = median(raw.values.iter().copied());
        raw.values.iter_mut().for_each(|x| *x -= level);
        if !USABLE_RMS.contains(&rms(&raw.values)) {
            return Err(DEAD);
        }
        let mut period = dominant_period(&raw.values);
        if onset::is_tapered_noise(&raw.values, period) {
            return Err(NO_ARRIVAL);
        }
        let padded = padding(&raw.values, period);
        let crosstalk = fired_s.map_or(0, |fired_s| crosstalk_end(&raw, fired_s, period));
        let crosstalk =
            if crosstalk > 0 && onset::is_featureless(&smooth(&raw.values, SMOOTHING_PERIODS.1 * period), period) {
                0
            } else {
                crosstalk
            };
        let lead = fired_s.filter(|_| crosstalk > 0).map_or(0, |fired_s| raw.index(fired_s) * 3 / 4);
        let before_firing = raw.values[padded.min(lead)..lead].to_vec();
        let start = crosstalk.max(padded);
        if start > 0 {
            raw = Trace::new(raw.time_s(start as f64), raw.dt_s, raw.values.split_off(start));
            if raw.values.len() < FEWEST_SAMPLES || spread(&raw.values) == 0.0 {
                return Err(NO_ARRIVAL);
            }
            period = dominant_period(&raw.values);
        }
        let roughness = median(raw.values.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()));
        let sigma = period * (roughness / peak(&raw.values)).clamp(SMOOTHING_PERIODS.0, SMOOTHING_PERIODS.1);
        let rounding = least_step(&raw.values) / (12.0 * (1.0 + sigma)).sqrt();
        let before_firing = smooth(&detrended(&before_firing, 0..before_firing.len()), sigma);
        let least_noise = rounding.max(spread(&before_firing).min(MOST_BORROWED_NOISE * peak(&raw.values)));
        Ok(Self {
            smooth: raw.with_values(smooth(&raw.values, sigma)),
            raw,
            period,
            least_noise,
            trimmed: crosstalk > 0,
        })
    }

    pub(crate) fn period_s(&self) -> f64 {
        self.period * self.raw.dt_s
    }

    /// How long the pulse that starts at `onset_s` lasts, up to a limit.
    pub(crate) fn ringing_s(&self, onset_s: f64, longest_s: f64, noise: f64) -> f64 {
        let (trace, period) = (&self.smooth, self.period as usize);
        let (from, to) = (trace.index(onset_s), trace.index(onset_s + longest_s));
        let x: Vec<f64> = trace.values[from..=to].iter().map(|x| x - trace.values[from]).collect();
        let (top, quiet) = (argmax(x.iter().map(|x| x.abs())), (ENDED * peak(&x)).max(4.0 * noise));
        let ended = x[top..].chunks(period).position(|part| peak(part) < quiet);
        ended.map_or(longest_s, |periods| (top + periods * period) as f64 * trace.dt_s)
    }

    pub(crate) fn onset(&self, wave: Wave) -> Option<Onset> {
        let onset = if wave == Wave::P { onset::first_break(self) } else { precursor::shear_onset(self) };
        onset.filter(|onset| onset.time_s.is_finite() && onset.sigma_s.is_finite())
    }

    pub(crate) fn pick(&self, wave: Wave, picker: Picker) -> Pick {
        let Some(onset) = self.onset(wave) else { return Pick::none(NO_ARRIVAL) };
        if picker == Picker::Auto {
            return onset.pick();
        }
        // These methods have no uncertainty of their own, so their distance from the swing's foot counts towards it.
        classic::pick(self, picker).map_or(Pick::none("the picker did not trigger"), |time_s| {
            Pick::at(time_s, onset.sigma_s.hypot(time_s - onset.time_s), PickedBy::Trace)
        })
    }

    /// Flags what the samples themselves say against a pick.
    pub(crate) fn check(&self, trace: &Trace, pick: &mut Pick) {
        let Some(time_s) = pick.time_s else { return };
        let half_s = 0.5 * self.period_s();
        pick.flag_if(is_clipped(&self.raw.values), CLIPPED);
        pick.flag_if(trace.has_gap(time_s - half_s, time_s + half_s), "samples are missing at the arrival");
        pick.flag_if(time_s + half_s > self.raw.end_s(), "the arrival runs past the record's end");
    }
}

/// The first sample after a burst that begins when the source fires; 0 if there is no such burst.
fn crosstalk_end(trace: &Trace, fired_s: f64, period: f64) -> usize {
    let x = &trace.values;
    let width = ((0.75 * period) as usize).max(FEWEST_SAMPLES / 2);
    let fired = trace.index(fired_s);
    if trace.position(fired_s) < -(width as f64) || fired + 2 * width >= x.len() {
        return 0;
    }
    let burst = spread(&x[fired.saturating_sub(width / 4)..fired + width / 3]);
    let (sums, squares) = (running_sum(x.iter().copied()), running_sum(x.iter().map(|x| x * x)));
    // A noiseless record has no quietest stretch, so nothing counts as quieter than this.
    let floor = 1e-4 * peak(x);
    let loudness = |i: usize| {
        let mean = (sums[i + width] - sums[i]) / width as f64;
        ((squares[i + width] - squares[i]) / width as f64 - mean * mean).max(floor * floor).sqrt()
    };
    let mut quietest = f64::INFINITY;
    for now in (fired..x.len() - width).map(loudness) {
        quietest = quietest.min(now);
        if now > RISE * quietest && (now > RISE * burst || burst > CROSSTALK_FALL * quietest) {
            break;
        }
    }
    if burst <= CROSSTALK_FALL * quietest {
        return 0;
    }
    (fired..x.len() - width).find(|&i| loudness(i) <= SETTLED * quietest).map_or(0, |i| i + width / 4)
}

/// The length of a run of equal values at the start that gives way to noise, not to the arrival.
fn padding(x: &[f64], period: f64) -> usize {
    let run = x.iter().take_while(|value| **value == x[0]).count();
    let width = (period as usize).max(FEWEST_SAMPLES / 2);
    let Some(next) = x.get(run..run + 2 * width).filter(|_| run > 2) else { return 0 };
    let (first, second) = (spread(&next[..width]), spread(&next[width..]));
    let rough = rms(&next.windows(2).map(|x| x[1] - x[0]).collect::<Vec<_>>()) > 0.7 * first;
    let steady = second < 2.0 * first && first < 2.0 * second;
    if steady && first < peak(x) * if rough { 0.1 } else { 0.005 } { run } else { 0 }
}

/// The smallest change between neighbouring samples: the digitiser's step.
fn least_step(x: &[f64]) -> f64 {
    x.windows(2).map(|x| (x[1] - x[0]).abs()).filter(|step| *step > 0.0).fold(f64::INFINITY, f64::min)
}

/// Whether samples pile up at the highest or lowest value. A rounded crest spends no longer on the digitiser's top
/// step than on the three below it together.
pub(crate) fn is_clipped(x: &[f64]) -> bool {
    let (level, reach, step) = (median(x.iter().copied()), spread(x), least_step(x));
    [1.0, -1.0].into_iter().any(|sign: f64| {
        let top = x.iter().map(|x| sign * x).fold(f64::MIN, f64::max);
        let within = |depth: f64| x.iter().filter(|x| top - sign * **x <= depth).count();
        let flat = x.windows(3).any(|run| run.iter().all(|x| sign * x == top));
        flat && top - sign * level > reach && within(0.0) > 2 * (within(3.5 * step) - within(0.0))
    })
}
