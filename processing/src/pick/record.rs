//! A laboratory record made ready for picking: gaps bridged, its crosstalk found, and its dominant period known.

use super::evidence::{Evidence, Strip};
use super::posterior::Posterior;
use super::{Pick, PickedBy, Picker, Wave, classic, network, noise, trigger};
use crate::flag::Flag;
use crate::trace::digitiser::is_clipped;
use crate::trace::filter::smooth;
use crate::trace::fit::detrended;
use crate::trace::spectrum::dominant_period;
use crate::trace::swing::{crest_after, foot};
use crate::trace::{Trace, argmax, median, peak, rms, roughness, standard_deviation};
use sonolith_waveform::Estimate;

/// Fewer samples than this cannot hold both noise and an arrival.
pub(super) const FEWEST_SAMPLES: usize = 24;
/// The smoothing's sigma in dominant periods, for a clean record and a noisy one. Neither moves an onset visibly.
const SMOOTHING_PERIODS: (f64, f64) = (0.02, 0.04);
/// Sizes whose squares and sums neither overflow nor vanish.
const USABLE_RMS: std::ops::Range<f64> = 1e-60..1e60;
/// The flank of a swing can be drawn if the swing is this many times the noise: its lower point is then three times.
const CLEAN_SWING: f64 = 20.0;
/// A foot belongs to the chosen swing if it is within this many sigmas of its onset, and this many periods.
const FOOT_REACH: (f64, f64) = (3.0, 0.3);
/// A core's side wall reshapes the first swing of S, which one record cannot show. Of the modelled populations only
/// whole cores have that, and this many periods more bring their errors within the sigma.
const SIDE_WALL_PERIODS: f64 = 0.1;
/// Below this probability of no arrival, a wave is believed even if it is little louder than its precursor.
const SURELY_PRESENT: f64 = 1e-4;
/// A pulse has ended when it stays for a period below this share of its peak.
const ENDED: f64 = 0.02;

pub(crate) struct Record {
    /// The samples after any crosstalk, about their median.
    pub(crate) raw: Trace,
    /// The same, low-passed.
    pub(crate) smooth: Trace,
    /// The dominant period, in samples.
    pub(crate) period: f64,
    /// The wave that is sought.
    pub(crate) wave: Wave,
    /// When the source fired, if crosstalk is to be expected then.
    fired_s: Option<f64>,
    /// Whether it holds noise alone.
    is_noise: bool,
    /// Where the wave may start.
    pub(crate) posterior: Posterior,
}

/// A trace without gaps or a level, or why it cannot be picked.
pub fn usable(trace: &Trace) -> Result<Trace, Flag> {
    let mut whole = trace.bridged();
    if whole.values.len() < FEWEST_SAMPLES {
        return Err(if whole.values.is_empty() { Flag::DeadTrace } else { Flag::TooFewSamples });
    }
    let level = median(whole.values.iter().copied());
    whole.values.iter_mut().for_each(|x| *x -= level);
    if USABLE_RMS.contains(&rms(&whole.values)) { Ok(whole) } else { Err(Flag::DeadTrace) }
}

/// What a [`usable`] record shows of a wave, with the part of it that follows the crosstalk and its period in samples.
/// `fired_s` is when the source fired, if crosstalk is to be expected then.
pub fn examine(whole: &Trace, fired_s: Option<f64>, wave: Wave) -> Result<(Evidence, Trace, f64), Flag> {
    let mut period = dominant_period(&whole.values);
    let start = fired_s.map_or(0, |fired_s| trigger::crosstalk_end(whole, fired_s, period));
    let start = start.max(noise::padding(&whole.values));
    let raw = Trace::new(whole.time_s(start as f64), whole.dt_s, whole.values[start..].to_vec());
    if raw.values.len() < FEWEST_SAMPLES || standard_deviation(&raw.values) == 0.0 {
        return Err(Flag::NoArrival);
    }
    if start > 0 {
        period = dominant_period(&raw.values);
    }
    let strip = Strip::new(&raw, period * raw.dt_s, fired_s.unwrap_or(0.0));
    let cells = if wave == Wave::P { strip.until_first_peak() } else { strip.until_last_peak() };
    Ok((strip.evidence(cells), raw, period))
}

impl Record {
    /// Lists and scores the candidates for a wave's onset.
    pub(crate) fn new(trace: &Trace, fired_s: Option<f64>, wave: Wave) -> Result<Self, Flag> {
        let whole = usable(trace)?;
        let (evidence, raw, period) = examine(&whole, fired_s, wave)?;
        let network = if wave == Wave::P { &network::FIRST_BREAK } else { &network::SHEAR };
        let posterior = Posterior::new(&evidence, network);
        let sigma = period * roughness(&raw.values).clamp(SMOOTHING_PERIODS.0, SMOOTHING_PERIODS.1);
        let smooth = raw.with_values(smooth(&raw.values, sigma));
        let steady = posterior.absent > SURELY_PRESENT && noise::is_steady(&smooth.values, period);
        let is_noise = steady || noise::is_tapered(&whole.values, period);
        let mut record = Self { raw, smooth, period, wave, fired_s, is_noise, posterior };
        if is_noise {
            record.posterior.absent = 1.0;
        } else if wave == Wave::P
            && let Some(onset) = record.posterior.onset()
            && let Some(foot_s) = record.foot_s(onset.time_s)
            && (foot_s.value - onset.time_s).abs()
                < (FOOT_REACH.0 * onset.sigma_s).min(FOOT_REACH.1 * record.period_s())
        {
            record.posterior.move_swing(onset.time_s, foot_s);
        }
        Ok(record)
    }

    /// Where the flank of the swing that starts at `onset_s` meets the baseline, if that swing is clean. The network
    /// chooses the swing, but this reads it in the same way on every record, so the delay cancels precisely.
    fn foot_s(&self, onset_s: f64) -> Option<Estimate> {
        let period_s = self.period_s();
        let lead = self.smooth.between(onset_s - period_s, onset_s - 0.1 * period_s);
        let mut near = self.smooth.between(lead.t0_s, onset_s + 1.5 * period_s);
        near.values = detrended(&near.values, 0..lead.values.len());
        let noise = rms(&near.values[..lead.values.len()]);
        let start = near.index(onset_s);
        let level = 4.0 * noise + 1e-3 * peak(&near.values);
        let risen = start + near.values[start..].iter().position(|x| x.abs() > level)?;
        let crest = crest_after(&near.values, risen, noise);
        let foot = foot(&near.values, crest);
        let is_clean = near.values[crest].abs() > CLEAN_SWING * noise;
        is_clean.then(|| Estimate::new(near.time_s(foot.value), foot.sigma * near.dt_s))
    }

    pub(crate) fn period_s(&self) -> f64 {
        self.period * self.raw.dt_s
    }

    /// The doubt of a pick whose swing is uncertain.
    pub(crate) fn doubt(&self) -> Flag {
        if self.wave == Wave::P { Flag::WeakFirstSwing } else { Flag::UnclearShear }
    }

    /// The pick of this record by itself.
    pub(crate) fn pick(&self, picker: Picker) -> Pick {
        let own = Pick::from_posterior(&self.posterior, self.doubt(), PickedBy::Trace);
        if picker == Picker::Auto || self.is_noise {
            return own;
        }
        let Some(time_s) = classic::pick(self, picker) else { return Pick::none(Flag::NotTriggered) };
        // These methods have no uncertainty of their own, so they take the one that the candidates give their time.
        let (time_s, sigma_s) = (Some(time_s), Some(self.posterior.sigma_about(time_s)));
        let mut pick = Pick { time_s, sigma_s, rival_s: own.rival_s, ..Pick::default() };
        let doubts =
            if own.time_s.is_some() { own.flag_set.iter().cloned().collect() } else { vec![Flag::MayBeNoArrival] };
        doubts.into_iter().for_each(|doubt| pick.flag(doubt));
        pick
    }

    /// Adds the doubts that the samples, the trigger and the sample's shape cast on a pick. `trace` is the whole record.
    pub(crate) fn check(&self, trace: &Trace, pick: &mut Pick) {
        let Some(time_s) = pick.time_s else { return };
        // Crosstalk is often clipped, and does no harm.
        pick.flag_if(is_clipped(&self.raw.values), Flag::Clipped);
        pick.check_samples(trace, self.period_s());
        let Some(fired_s) = self.fired_s.filter(|_| pick.picked_by != PickedBy::User) else { return };
        if self.wave != Wave::P {
            pick.sigma_s = pick.sigma_s.map(|sigma_s| sigma_s.hypot(SIDE_WALL_PERIODS * self.period_s()));
        }
        pick.flag_if(time_s <= fired_s, Flag::NotAfterTrigger);
        // A file that states no start time is given zero, and may yet hold a pre-trigger.
        if self.wave == Wave::P
            && self.raw.t0_s == 0.0
            && fired_s == 0.0
            && let Some(arrival_s) = trigger::arrival_after_burst(&self.raw, time_s, self.period)
        {
            pick.rival_s = Some(arrival_s);
            pick.flag(Flag::MayBeTrigger);
        }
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
}
