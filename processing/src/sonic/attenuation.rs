//! Qp from the decay of the P wave along the array.
//!
//! ```text
//! decay = pi f s / Qp + elastic decay
//! ```
//!
//! The elastic part is what the same wave would lose in rock without loss: it spreads, and it leaks into shear. That
//! depends on how the wave rings in the hole, so no one power of distance gives it. It is taken from a network that
//! was fitted to modelled waveforms. The network sees the rock, the hole and the wave's shape, but never the size of
//! the decay, so it cannot draw Qp toward the values that are usual in the population.

use super::arrivals::Reading;
use super::evidence::above_mudrock;
use super::filter::Filtered;
use super::gather::Gather;
use super::inversion::Fit;
use super::moveout::Aligned;
use super::score::{Candidate, Features, Question};
use super::setting::Setting;
use super::simd::dot;
use super::station::Tools;
use super::wall::UNKNOWNS;
use super::{Arrival, Level, Remark};
use crate::trace::fit::Line;
use sonolith_waveform::Estimate;
use std::f64::consts::{PI, TAU};

/// The decay is read through windows that end this many periods after the first break, and before any slower wave.
const WINDOW_PERIODS: [f64; WINDOWS] = [0.4, 1.0, 2.2, 5.0];
const WINDOWS: usize = 4;
/// The elastic decay must be this likely to be the modelled one.
const LIKELY: f64 = 0.9;
/// A Qp is given if its inverse is less uncertain than this share, so that the loss is two sigmas above none.
const RESOLVED: f64 = 0.5;
/// One over the Qp of most rock, and how much that varies. A record that cannot resolve this must show far more loss.
const ORDINARY_LOSS: Estimate = Estimate { value: 0.015, sigma: 0.007 };
/// Depths share a Qp if they are within about an array's length, and their slownesses within this many sigmas.
const POOLED_M: f64 = 1.1;
const SAME_BED_SIGMAS: f64 = 2.5;
/// The noise of a quiet record, in nepers per metre. What the network is unsure of there, no pooling can take away.
const QUIET_NP_M: f64 = 0.01;

/// One over Qp.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Loss {
    inverse_q: Estimate,
    /// The part of its variance that is the model's, and so is the same for every shot in a bed.
    model_variance: f64,
    /// The variance that the receivers' scatter shows beyond that of noise. Unequal gains are in every shot too.
    gain_variance: f64,
}

impl Loss {
    pub(super) fn q(&self) -> Option<Estimate> {
        // An error in the loss is not symmetric in Q. The sigma is that of the longer side, toward a higher Q.
        let Estimate { value, sigma } = self.inverse_q;
        // In a noisy record, what looks like strong loss is more often noise on top of an ordinary one.
        let stands_out = sigma < ORDINARY_LOSS.sigma || value > ORDINARY_LOSS.value + 3.0 * sigma;
        (sigma < RESOLVED * value && stands_out)
            .then(|| Estimate::new(value.recip(), (value - sigma).recip() - value.recip()))
    }
}

/// Why no Q can be had from a gather.
pub(super) fn unfit_for_q(gather: &Gather) -> Option<Remark> {
    let clipped = gather.remarks.contains(Remark::Clipped).then_some(Remark::ClippedForQ);
    if gather.receivers() < 4 { Some(Remark::FewReceiversForQ) } else { clipped }
}

/// The P wave through one window.
#[derive(Clone, Copy, Default)]
struct Window {
    periods: f64,
    /// Beyond the spreading of a body wave, in nepers per metre; and its variances from noise and as measured.
    decay_np_m: f64,
    noise_variance: f64,
    scatter_variance: f64,
    frequency_hz: f64,
    /// The change in its logarithm for a metre along the array. Loss lowers it, and leaks may raise it.
    frequency_shift: f64,
    power: f64,
    coherence: f64,
    /// The share by which this window is slower than the arrival, and its moveout's bend in periods.
    slower: f64,
    bend: f64,
}

impl Window {
    fn read(p: &Reading, periods: f64, filtered: &Filtered, aligned: &mut Aligned) -> Option<Self> {
        let gather = &filtered.gather;
        let end = gather.sample(p.arrival.time_s + periods / p.arrival.frequency_hz) as usize + 2;
        aligned.take(
            gather,
            p.slowness_s_m(),
            p.window.start..end.clamp(p.window.start + 2, p.window.start + gather.samples),
        );
        let (moveout, coherence) = aligned.shifts(filtered)?;
        let energy = f64::from(dot(&aligned.stack, &aligned.stack));
        let frequency_hz = (f64::from(dot(&aligned.slope, &aligned.slope)) / energy).sqrt() / (TAU * gather.dt_s);
        let (mut decay, mut pitch) = (Line::default(), Line::default());
        for ((gain, offset_m), trace) in aligned.gains.iter().zip(&gather.offsets_m).zip(aligned.traces()) {
            decay.add(*offset_m, -(gain.max(1e-3) * offset_m).ln(), 1.0);
            let change: f32 = trace.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
            pitch.add(*offset_m, 0.5 * f64::from((change / dot(trace, trace)).ln()), 1.0);
        }
        Some(Self {
            periods,
            decay_np_m: decay.slope(),
            noise_variance: f64::from(filtered.noise_power) * filtered.noise_samples / (energy * gather.leverage_m2()),
            scatter_variance: decay.scatter() / decay.leverage(),
            frequency_hz,
            frequency_shift: pitch.slope(),
            power: energy / aligned.stack.len() as f64,
            coherence,
            slower: moveout.slope() * gather.dt_s / p.slowness_s_m(),
            bend: moveout.scatter().sqrt() * gather.dt_s * frequency_hz,
        })
    }

    /// The same as it would be in a quiet record.
    fn quiet(&self) -> Self {
        let share = (QUIET_NP_M.powi(2) / self.noise_variance).min(1.0);
        Self {
            noise_variance: share * self.noise_variance,
            scatter_variance: share * self.scatter_variance,
            coherence: 1.0 - share * (1.0 - self.coherence),
            bend: share.sqrt() * self.bend,
            ..*self
        }
    }

    /// How another window differs from this one, which shows how the wave rings and leaks.
    fn beside(&self, other: &Self) -> [f64; 4] {
        let decay = (other.decay_np_m - self.decay_np_m).clamp(-0.5, 0.5);
        let slower = (other.slower - self.slower).clamp(-0.05, 0.05);
        [decay, slower, (other.frequency_hz / self.frequency_hz).ln(), (other.power / self.power).ln()]
    }
}

/// The rock and the hole, and the signs of a tool in it: it slows the Stoneley wave and bends the flexural curve.
fn surroundings(slowness_s_m: f64, level: &Level, fit: Option<Fit>, setting: &Setting<'_>) -> [f64; 15] {
    let (hole, fluid_s_m) = (&setting.hole, setting.fluid_s_m());
    let shear_s_m = level.shear.map_or(f64::NAN, |shear| shear.slowness_s_m.value);
    let stoneley_s_m = level.stoneley.map_or(f64::NAN, |stoneley| stoneley.slowness_s_m.value);
    let density_ratio = hole.fluid_density_kg_m3.value / hole.density_kg_m3.value;
    let tube_s_m = (fluid_s_m * fluid_s_m + density_ratio * shear_s_m * shear_s_m).sqrt();
    let [_, radius, _, density, ..] = fit.map_or([0.0; UNKNOWNS], |fit| fit.pulls.map(f64::asinh));
    [
        (slowness_s_m / fluid_s_m).ln(),
        (shear_s_m / fluid_s_m).ln(),
        above_mudrock(slowness_s_m, shear_s_m),
        f64::from(level.shear.is_some()),
        f64::from(hole.assumed.contains(Remark::AssumedHole)),
        f64::from(hole.assumed.contains(Remark::AssumedFluid)),
        f64::from(hole.casing_diameter_m.is_some()),
        f64::from(level.remarks.contains(Remark::AlteredWall)),
        (stoneley_s_m / tube_s_m).ln(),
        density_ratio.ln(),
        f64::from(fit.is_some()),
        radius,
        density,
        fit.map_or(0.0, |fit| (fit.chi_square + 0.1).ln()),
        level.qs.map_or(0.0, |qs| qs.value.recip()),
    ]
}

/// The loss of a P wave that has been labelled in `level`. `fit` is that of the flexural wave.
pub(super) fn measure(
    (p, filtered): (&Reading, &Filtered),
    (level, fit): (&Level, Option<Fit>),
    setting: &Setting<'_>,
    tools: &mut Tools,
) -> Option<Loss> {
    let (gather, diameter_m, fluid_s_m) = (&filtered.gather, setting.hole.diameter_m.value, setting.fluid_s_m());
    let slowness = p.slowness_s_m();
    let next_s_m = level.shear.map_or(1.6 * slowness, |shear| shear.slowness_s_m.value).min(fluid_s_m);
    let clear_periods =
        ((next_s_m - slowness) * gather.nearest_m() * p.arrival.frequency_hz - 0.7).max(WINDOW_PERIODS[1]);
    let (mut windows, mut count) = ([Window::default(); WINDOWS], 0);
    while count < WINDOWS && (count == 0 || WINDOW_PERIODS[count - 1] < clear_periods) {
        windows[count] = Window::read(p, WINDOW_PERIODS[count].min(clear_periods), filtered, &mut tools.aligned)?;
        count += 1;
    }

    let of_hole = surroundings(slowness, level, fit, setting);
    let of_array =
        [(gather.middle_m / diameter_m).ln(), gather.middle_m.recip(), gather.leverage_m2().ln(), clear_periods.ln()];
    // The decay that a Q of one would cause.
    let per_loss = |window: &Window| PI * window.frequency_hz * slowness;
    let candidate = |window: &Window| {
        let of_wave = [
            window.periods.ln(),
            // The hole rings where a whole number of half waves fits across it.
            window.frequency_hz * diameter_m * (fluid_s_m.powi(2) - slowness.powi(2)).max(0.0).sqrt(),
            (window.frequency_hz * diameter_m * fluid_s_m).ln(),
            (window.frequency_hz * slowness * gather.middle_m).ln(),
            (window.frequency_hz / gather.dominant_hz).ln(),
            window.frequency_shift.clamp(-0.3, 0.3),
            (window.power / f64::from(filtered.peak).powi(2)).ln(),
            window.slower.clamp(-0.05, 0.05),
            p.intercept_s(filtered) * window.frequency_hz,
            (1.001 - window.coherence).ln(),
            (window.noise_variance + 1e-5).ln(),
            (window.scatter_variance + 1e-5).ln(),
            (window.bend + 1e-3).ln(),
        ];
        let mut features = Features::default().with([per_loss(window).ln()]).with(of_wave).with(of_hole).with(of_array);
        for other in 0..WINDOWS {
            features = features.with(window.beside(&windows[other.min(count - 1)]));
        }
        Candidate { value: window.decay_np_m, features }
    };
    tools.scorer.ask(Question::CompressionalLoss);
    for (index, window) in windows[..count].iter().enumerate() {
        tools.scorer.offer(index, candidate(window), 0.0);
    }
    // A bed boundary changes the amplitude far more than loss does.
    let (index, loss_np_m) = tools.scorer.narrowest(LIKELY).filter(|_| !p.is_bent(gather))?;
    let (window, per_loss) = (&windows[index], per_loss(&windows[index]));
    let model_sigma = tools.scorer.weigh(&candidate(&window.quiet())).sigma.min(loss_np_m.sigma);
    Some(Loss {
        inverse_q: Estimate::new(loss_np_m.mean / per_loss, loss_np_m.sigma / per_loss),
        model_variance: (model_sigma / per_loss).powi(2),
        gain_variance: (window.scatter_variance - window.noise_variance) / per_loss.powi(2),
    })
}

fn agree(one: Option<Arrival>, other: Option<Arrival>) -> bool {
    let Some((a, b)) = one.zip(other).map(|(a, b)| (a.slowness_s_m, b.slowness_s_m)) else { return true };
    (a.value - b.value).abs() < SAME_BED_SIGMAS * a.sigma.hypot(b.sigma)
}

/// Gives each level the Qp of all the shots near it in the same bed. `levels` is in order of depth.
pub(super) fn pool(levels: &mut [Level]) {
    for index in 0..levels.len() {
        let level = &levels[index];
        let (Some(own), Some(depth_m)) = (level.p_loss, level.depth_m) else { continue };
        let in_bed = |other: &&Level| {
            let is_near = other.depth_m.is_some_and(|at| (at - depth_m).abs() <= POOLED_M);
            is_near && agree(level.compressional, other.compressional) && agree(level.shear, other.shear)
        };
        let above = levels[..index].iter().rev().take_while(in_bed);
        let below = levels[index..].iter().take_while(in_bed);
        let (mut count, mut weights, mut sum, mut model_variance, mut gain_variance) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for loss in above.chain(below).filter_map(|other| other.p_loss) {
            let weight = loss.inverse_q.sigma.powi(-2);
            count += 1.0;
            weights += weight;
            sum += weight * loss.inverse_q.value;
            model_variance += weight * loss.model_variance;
            gain_variance += weight * loss.gain_variance;
        }
        let one_shot = count / weights;
        let shared = ((model_variance + gain_variance.max(0.0)) / weights).min(one_shot);
        let variance = shared + (one_shot - shared) / count;
        let level = &mut levels[index];
        level.qp = Loss { inverse_q: Estimate::new(sum / weights, variance.sqrt()), ..own }.q();
        match level.qp {
            Some(_) => level.remarks.remove(Remark::QpUnresolved),
            None => level.remarks.insert(Remark::QpUnresolved),
        }
    }
}
