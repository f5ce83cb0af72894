//! The Stoneley wave: the strongest arrival of a monopole below the frequency where other modes set in.

use super::choices::slownesses;
use super::gather::Gather;
use super::head_waves::WEAK_SIGMA;
use super::station::{Hole, Setting, Tools};
use super::{Arrival, PhasePoint, Remark};
use sonolith_waveform::Estimate;

/// 280 m/s: slower than any guided wave that is logged.
pub(super) const MOST_SLOWNESS_S_M: f64 = 3600e-6;
/// The upper corner, in wavelengths of the fluid across the hole. The first other mode sets in at about 0.8.
const CORNER: f64 = 0.3;
/// In very slow rock the wave is only a little slower than the fluid, and never as fast.
const LEAST_OVER_FLUID: f64 = 0.99;
/// Its energy is no later than this factor of what its slowness says.
const LATENESS: f64 = 1.5;
/// The wave is dispersive, so its velocity is quoted at one frequency all along a log, as far as the signal allows.
const QUOTED_HZ: f64 = 1000.0;
/// A frequency can be quoted if it has this share of the strongest one's amplitude, and this coherence.
const LEAST_AMPLITUDE: f64 = 0.15;
const LEAST_COHERENCE: f64 = 0.9;
/// It must be as sure as this share of the slowness too, or half as sure as the best frequency.
const WANTED_SIGMA: f64 = 0.015;
/// What other waves in its window leave uncertain, as a share.
const BIAS: f64 = 0.005;

pub(super) fn measure(raw: &Gather, setting: &Setting<'_>, tools: &mut Tools) -> Option<Arrival> {
    let Tools { filtered, search, aligned, dispersion, condition } = tools;
    let (hole, choices) = (&setting.hole, setting.choices);
    let corner = (CORNER * hole.fluid_velocity_m_s.value / hole.diameter_m.value)
        .min((2.0 * raw.dominant_hz).max(1.5 * QUOTED_HZ));
    let automatic = 0.2 * corner..=corner;
    let band = choices.stoneley_band_hz.as_ref().unwrap_or(&automatic);
    // Clipping makes low frequencies of its own, which would swamp a wave from far down the source's skirt.
    if raw.remarks.contains(Remark::Clipped) && *band.end() < 0.5 * raw.dominant_hz {
        return None;
    }
    filtered.take(raw, *band.start(), *band.end());
    filtered.gather.dominant_hz = raw.dominant_hz.max(2.0 * band.start()).min(*band.end());
    let gather = &filtered.gather;

    let by_record_end = gather.time_s(gather.samples as f64) / gather.nearest_m();
    let automatic = (LEAST_OVER_FLUID / hole.fluid_velocity_m_s.value, MOST_SLOWNESS_S_M.min(by_record_end));
    let range = Some(slownesses(&choices.vst_m_s, automatic)).filter(|(least, most)| least < most)?;
    search.run(filtered, range, gather.samples as f64);
    let cell = search.strongest(gather, range, LATENESS)?;
    let end = cell.start + search.window;
    if end as f64 + cell.slowness_s_m * gather.aperture_m() / gather.dt_s > gather.samples as f64 {
        return None;
    }
    dispersion.take(filtered, cell, gather.earliest(0.7 * cell.slowness_s_m), (aligned, &mut condition.spectra));

    let sound =
        dispersion.points.iter().filter(|point| point.amplitude > LEAST_AMPLITUDE && point.coherence > LEAST_COHERENCE);
    let share = |point: &PhasePoint| point.slowness_s_m.sigma / point.slowness_s_m.value;
    let enough = (2.0 * sound.clone().map(share).fold(f64::INFINITY, f64::min)).max(WANTED_SIGMA);
    let sound = sound.filter(|point| share(point) <= enough);
    let below = sound.clone().rfind(|point| point.frequency_hz <= QUOTED_HZ);
    let above = sound.clone().find(|point| point.frequency_hz > QUOTED_HZ);
    let (below, above) = (below.or(above)?, above.or(below)?);
    let frequency_hz = QUOTED_HZ.clamp(below.frequency_hz, above.frequency_hz);
    let along = (frequency_hz - below.frequency_hz) / (above.frequency_hz - below.frequency_hz).max(f64::MIN_POSITIVE);
    let between = |of: fn(&PhasePoint) -> f64| of(below) + along * (of(above) - of(below));
    let slowness = between(|point| point.slowness_s_m.value);
    let slowness_s_m = Estimate::new(slowness, between(|point| point.slowness_s_m.sigma).hypot(BIAS * slowness));
    let (time_s, coherence) = (gather.time_s(cell.start as f64), between(|point| point.coherence));
    // A wave that lives only above the corner is a leaky P wave; the Stoneley wave is strongest at low frequency.
    let sure = frequency_hz < 1.2 * band.end()
        && (range.0..range.1).contains(&slowness)
        && slowness_s_m.sigma < WEAK_SIGMA * slowness;
    sure.then_some(Arrival { slowness_s_m, time_s, coherence, frequency_hz })
}

/// The Vs that the tube-wave formula makes of a Stoneley wave, less what `doubt` sigmas of error could explain. A
/// permeable or washed-out wall only slows the wave, so this bounds Vs from below and not from above.
pub(super) fn least_vs_m_s(stoneley: &Arrival, hole: &Hole, doubt: f64) -> f64 {
    /// For each sigma: how much faster than the tube wave it is at the quoted frequency, and the error of the densities.
    const DISPERSION: f64 = 0.01;
    const DENSITIES: f64 = 0.033;
    let slowness = (1.0 + doubt * DISPERSION) * stoneley.slowness_s_m.value + doubt * stoneley.slowness_s_m.sigma;
    let fluid = (hole.fluid_velocity_m_s.value + doubt * hole.fluid_velocity_m_s.sigma).recip();
    let density_ratio = (1.0 - doubt * DENSITIES) * hole.fluid_density_kg_m3.value / hole.density_kg_m3.value;
    (density_ratio / (slowness * slowness - fluid * fluid).max(f64::MIN_POSITIVE)).sqrt()
}
