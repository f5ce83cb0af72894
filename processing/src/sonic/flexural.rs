//! Shear velocity and Q from a dipole, by fitting the flexural mode to the measured dispersion over the whole band.

use super::choices::slownesses;
use super::gather::Gather;
use super::head_waves::{LEAST_RATIO, LEAST_SLOWNESS_S_M, WEAK_SIGMA};
use super::station::{Setting, Tools};
use super::stoneley::MOST_SLOWNESS_S_M;
use super::{Arrival, Flag, Marks, Remark, inversion};
use sonolith_waveform::Estimate;

/// The pass band, as shares of the dominant frequency.
const BAND: (f64, f64) = (0.12, 2.0);
/// The flexural wave's energy is no later than this factor of what its slowness says.
const LATENESS: f64 = 2.2;
/// What the model leaves out at all frequencies alike, as a share of the slowness and of the correction.
const BIAS: f64 = 0.004;
const CORRECTION_BIAS: f64 = 0.05;
/// Velocity changes by this share, over Q, in the octave or so between the source's frequency and the wave's.
const OCTAVE_BIAS: f64 = 0.2;
/// An uncorrected dipole reads slow by up to twice this.
const UNCORRECTED_BIAS: f64 = 0.06;
/// A misfit above this share of the slowness means that the wave is not the model's.
const POOR_FIT: f64 = 0.03;
/// What loss in compression adds to the mode's, as a share of it.
const Q_BIAS: f64 = 0.05;
/// A Qs whose inverse is less certain than this share is not given.
const RESOLVED_Q: f64 = 0.3;

/// The leaky P wave matters where Vp is under this multiple of the fluid's speed...
pub(super) const LEAKY_VP: f64 = 1.8;
/// ...and has passed by this multiple of the fluid's travel time.
const LEAKY_LATENESS: f64 = 1.4;

/// What a dipole gives.
#[derive(Clone, Copy)]
pub(super) struct Flexural {
    pub(super) shear: Arrival,
    pub(super) qs: Option<Estimate>,
    pub(super) fit: Option<inversion::Fit>,
    pub(super) flags: Marks<Flag>,
    pub(super) remarks: Marks<Remark>,
}

/// In slow rock a dipole sends a leaky P wave ahead of the flexural one, and a high-pitched source makes it the louder.
/// If the first fit fails there, that wave is muted in `raw` and the fit is tried again.
pub(super) fn measure(
    raw: &mut Gather,
    p_s_m: Option<f64>,
    setting: &Setting<'_>,
    tools: &mut Tools,
) -> Option<Flexural> {
    let first = fit(raw, p_s_m, setting, tools);
    let fluid_s_m = setting.hole.fluid_velocity_m_s.value.recip();
    if first.is_some_and(|found| found.flags.is_empty()) || p_s_m.is_none_or(|p| p * LEAKY_VP < fluid_s_m) {
        return first;
    }
    let (samples, period) = (raw.samples, raw.period());
    for receiver in 0..raw.receivers() {
        let end = raw.sample(LEAKY_LATENESS * fluid_s_m * raw.offsets_m[receiver]);
        for (n, x) in raw.data[receiver * samples..][..samples].iter_mut().enumerate() {
            *x *= ((n as f64 - end) / (2.0 * period)).clamp(0.0, 1.0) as f32;
        }
    }
    let second = tools.condition.survey(raw).then(|| fit(raw, p_s_m, setting, tools)).flatten();
    second.filter(|found| found.flags.is_empty()).or(first).or(second)
}

fn fit(raw: &Gather, p_s_m: Option<f64>, setting: &Setting<'_>, tools: &mut Tools) -> Option<Flexural> {
    let Tools { filtered, search, aligned, dispersion, condition } = tools;
    let choices = setting.choices;
    let centre_hz = choices.dipole_band_hz.as_ref().map_or(raw.dominant_hz, |band| (band.start() * band.end()).sqrt());
    filtered.take(raw, BAND.0 * centre_hz, BAND.1 * centre_hz);
    filtered.gather.dominant_hz = centre_hz;
    let gather = &filtered.gather;

    let by_record_end = gather.time_s(gather.samples as f64) / gather.nearest_m();
    let automatic = (LEAST_RATIO * p_s_m.unwrap_or(LEAST_SLOWNESS_S_M), MOST_SLOWNESS_S_M);
    let (least, most) = slownesses(&choices.vs_m_s, automatic);
    // The mode is slower than the shear wave itself.
    let range = Some((least, (1.4 * most).min(by_record_end).min(latest(gather)))).filter(|range| range.0 < range.1)?;
    search.run(filtered, range, gather.earliest(range.1));
    let cell = search.strongest(gather, range, LATENESS)?;
    // The front of the wave travels at the shear speed, which in slow rock is not far ahead of the rest.
    let front = if cell.slowness_s_m * setting.hole.fluid_velocity_m_s.value > 1.2 { 0.8 } else { 0.55 };
    let earliest = gather.earliest(least.max(front * cell.slowness_s_m));
    dispersion.take(filtered, cell, earliest, (aligned, &mut condition.spectra));
    if let Some(band) = &choices.dipole_band_hz {
        dispersion.points.retain(|point| band.contains(&point.frequency_hz));
    }

    if dispersion.points.len() < 2 {
        return None;
    }
    let powers = dispersion.points.iter().map(|point| (point.amplitude.powi(2), point));
    let mean = |of: fn(&super::PhasePoint) -> f64| {
        powers.clone().map(|(power, point)| power * of(point)).sum::<f64>() / powers.clone().map(|x| x.0).sum::<f64>()
    };
    let plain = mean(|point| point.slowness_s_m.value);
    let shear = Arrival {
        slowness_s_m: Estimate::new(plain, UNCORRECTED_BIAS * plain),
        time_s: gather.time_s(dispersion.start as f64),
        coherence: mean(|point| point.coherence),
        frequency_hz: mean(|point| point.frequency_hz),
    };
    let mut found = Flexural { shear, qs: None, fit: None, flags: Marks::default(), remarks: Marks::default() };
    if choices.skip_dispersion_correction {
        found.remarks.insert(Remark::Uncorrected);
        return Some(found);
    }

    let fit = inversion::invert(dispersion, gather, p_s_m, &setting.hole, shear.frequency_hz)?;
    let slowness = fit.model.vs_m_s.recip();
    let sigma = fit
        .sigma
        .hypot(BIAS)
        .hypot(CORRECTION_BIAS * fit.correction)
        .hypot(OCTAVE_BIAS * fit.loss.value.clamp(0.0, 0.1));
    found.shear.slowness_s_m = Estimate::new(slowness, sigma * slowness);
    found.fit = Some(fit);
    found.remarks = setting.hole.assumed;
    if fit.misfit > POOR_FIT {
        found.flags.insert(Flag::PoorFit);
    } else if gather.receivers() >= 4 && !gather.remarks.contains(Remark::Clipped) {
        let loss = Estimate::new(fit.loss.value, fit.loss.sigma.hypot(Q_BIAS * fit.loss.value));
        found.qs = (loss.sigma < RESOLVED_Q * loss.value).then(|| loss.reciprocal());
    }
    if sigma > WEAK_SIGMA || shear.coherence < 0.7 {
        found.flags.insert(Flag::WeakShear);
    }
    (least * 0.9..most * 1.1).contains(&slowness).then_some(found)
}

/// The greatest slowness of a wave that could be the last loud thing at the nearest receiver.
fn latest(gather: &Gather) -> f64 {
    let near = gather.traces().next().unwrap_or_default();
    let loud = 0.25 * super::gather::peak(near);
    let last = near.iter().rposition(|x| x.abs() >= loud).unwrap_or(0);
    gather.time_s(last as f64 + gather.period()) / gather.nearest_m()
}
