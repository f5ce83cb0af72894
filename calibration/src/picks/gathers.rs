//! Refraction gathers: head waves over a layered ground, with ground roll, the air wave and bad channels.

use super::digitiser::add_noise;
use super::filters::{low_pass, peak, resonate};
use super::wavelet::Wavelet;
use crate::draw::Draw;
use sonolith_processing::trace::Trace;
use std::f64::consts::TAU;

/// The speed of sound in air.
const AIR_M_S: f64 = 340.0;

/// A modelled gather and its truth.
pub struct Gather {
    /// The traces, in order along the line.
    pub traces: Vec<Trace>,
    /// Each one's distance from the source.
    pub offsets_m: Vec<f64>,
    /// Each one's first break, unless it is dead.
    pub onsets_s: Vec<Option<f64>>,
    /// The period of the first arrivals.
    pub period_s: f64,
}

/// The direct wave or a head wave: t = intercept + offset / velocity.
struct Branch {
    intercept_s: f64,
    velocity_m_s: f64,
    strength: f64,
}

/// A site, and the shot that is fired on it.
struct Site {
    branches: Vec<Branch>,
    period_s: f64,
    length_m: f64,
    wavelet: Wavelet,
    /// How much longer the period is at the far end than at the source.
    broadening: f64,
    /// The power of offset by which the first arrival fades.
    fading: f64,
    /// The refractor's relief: the height in time, the wavelength and the phase of each of its waves.
    relief: [(f64, f64, f64); 2],
    /// What follows the first break closely: the lag in periods, its growth to the far end, and the size.
    reverberations: Vec<(f64, f64, f64)>,
    /// Ground roll: the velocity, the period and the size against the direct wave of each part of its train.
    roll: Vec<(f64, f64, f64)>,
    roll_wavelet: Wavelet,
    /// The air wave's period, and its size against the first arrival.
    air: (f64, f64),
    /// A ripple ahead of the first break that is too faint for anyone to pick, from a thin hard layer or the cable:
    /// its lead at the far end in periods, and its size against the first swing.
    forerunner: (f64, f64),
}

impl Site {
    fn draw(length_m: f64, draw: &mut Draw) -> Self {
        let top_m_s = draw.log_uniform(150.0, 1000.0);
        let mut branches = vec![Branch { intercept_s: 0.0, velocity_m_s: top_m_s, strength: 1.0 }];
        let mut crossover_m = 0.0;
        for _ in 0..draw.count(0, 3).max(usize::from(draw.chance(0.9))) {
            let above = &branches[branches.len() - 1];
            let velocity_m_s = (above.velocity_m_s * draw.log_uniform(1.3, 6.0)).min(6000.0);
            crossover_m += length_m * draw.log_uniform(0.03, 0.45);
            let intercept_s = above.intercept_s + crossover_m * (above.velocity_m_s.recip() - velocity_m_s.recip());
            branches.push(Branch { intercept_s, velocity_m_s, strength: above.strength * draw.log_uniform(0.15, 1.0) });
        }
        let far_s = branches.iter().map(|branch| branch.time_s(length_m)).fold(f64::MAX, f64::min);
        let period_s = far_s / draw.log_uniform(1.0, 9.0);
        let relief = [0.8, 0.2].map(|share: f64| {
            let height_s = share * far_s * draw.uniform(0.0, 0.08);
            (height_s, share * length_m * draw.uniform(0.6, 2.0), draw.uniform(0.0, TAU))
        });
        let (growth, mut lag) = (draw.log_uniform(0.2, 4.0), 0.0);
        let reverberation = |_| {
            lag += draw.uniform(0.4, 1.3);
            (lag, draw.uniform(0.0, 0.6), growth * lag.sqrt() * draw.normal())
        };
        let reverberations = (0..5).map(reverberation).collect();
        let slowest_m_s = top_m_s * draw.uniform(0.3, 0.6);
        let fastest_m_s = (slowest_m_s * draw.log_uniform(1.2, 4.0)).min(0.6 * length_m / far_s).max(slowest_m_s);
        let (roll_period_s, roll_size) = (period_s * draw.log_uniform(0.9, 3.0), draw.log_uniform(0.4, 8.0));
        let part = |k: u8| {
            let share = f64::from(k) / 4.0;
            let velocity_m_s = slowest_m_s * (fastest_m_s / slowest_m_s).powf(share);
            (velocity_m_s, roll_period_s * (0.8 + 0.7 * share), roll_size * (1.0 - 0.6 * share) * draw.normal())
        };
        let roll = (0..5).map(part).collect();
        let air_size = if draw.chance(0.5) { draw.log_uniform(0.02, 4.0) } else { 0.0 };
        let forerunner_size = if draw.chance(0.4) { draw.sign() * draw.log_uniform(0.01, 0.15) } else { 0.0 };
        let wavelet = Wavelet::prompt(draw, 3.0, 0.15);
        Self {
            branches,
            period_s,
            length_m,
            wavelet: if draw.chance(0.7) { wavelet.absorbed(draw) } else { wavelet },
            broadening: draw.log_uniform(1.0, 2.2),
            fading: draw.uniform(0.7, 2.0),
            relief,
            reverberations,
            roll,
            roll_wavelet: Wavelet::draw(draw, 4.0),
            air: (period_s * draw.log_uniform(0.08, 0.3), air_size),
            forerunner: (draw.uniform(0.2, 0.9), forerunner_size),
        }
    }

    /// How much weaker the direct wave is than at the source.
    fn spreading(&self, offset_m: f64) -> f64 {
        (1.0 + 40.0 * offset_m / self.length_m).powf(-self.fading)
    }

    /// The branch that arrives first.
    fn first(&self, offset_m: f64) -> &Branch {
        let earlier = |a: &&Branch, b: &&Branch| a.time_s(offset_m).total_cmp(&b.time_s(offset_m));
        self.branches.iter().min_by(earlier).expect("there is a direct wave")
    }

    /// Adds every wave at a geophone this far along the line from the source. Returns the first break.
    fn shake(&self, trace: &mut Trace, along_m: f64, static_s: f64, noise: f64, draw: &mut Draw) -> f64 {
        let (offset_m, first) = (along_m.abs(), self.first(along_m.abs()));
        let far = offset_m / self.length_m;
        let period_s = self.period_s * self.broadening.powf(far.sqrt() - 0.7) * draw.log_uniform(0.94, 1.06);
        let relief =
            self.relief.iter().map(|(height_s, wave_m, phase)| height_s * (TAU * along_m / wave_m + phase).sin());
        let delay_s = (static_s + relief.sum::<f64>()) * (6.0 * far).min(1.0);
        let onset_s = first.time_s(offset_m) + delay_s;
        let start_s = onset_s - period_s * self.wavelet.foot();
        let (direct, own) = (self.spreading(offset_m), first.strength * self.spreading(offset_m));
        for branch in self.branches.iter().filter(|branch| branch.velocity_m_s <= first.velocity_m_s) {
            let lag_s = branch.time_s(offset_m) - first.time_s(offset_m);
            self.wavelet.add_to(trace, start_s + lag_s, period_s, branch.strength * direct);
        }
        let (lead, size) = self.forerunner;
        let ripple_s = (start_s - period_s * lead * (0.3 + 0.7 * far)).max(0.0);
        self.wavelet.add_to(trace, ripple_s, period_s, size * own * self.wavelet.first_swing());
        for (lag, growth, size) in &self.reverberations {
            let size = size * own * (0.3 + far.sqrt()) * draw.uniform(0.8, 1.2);
            self.wavelet.add_to(trace, start_s + period_s * lag * (1.0 + growth * far), 1.15 * period_s, size);
        }
        for (velocity_m_s, roll_period_s, size) in &self.roll {
            let roll_s = (offset_m / velocity_m_s).max(onset_s + 0.3 * period_s);
            self.roll_wavelet.add_to(trace, roll_s, *roll_period_s, size * direct.powf(0.6));
        }
        let air_period_s = self.air.0.max(3.0 * trace.dt_s);
        let air_s = offset_m / AIR_M_S;
        // Ahead of the ground's wave, the air's is faint: otherwise anyone would pick it.
        let air_size = if air_s < onset_s { self.air.1.min(0.15) * self.wavelet.first_swing() } else { self.air.1 };
        self.roll_wavelet.add_to(trace, air_s, air_period_s, air_size * own);
        // People pick where the first swing visibly leaves the baseline, and differ in where that is.
        let hidden = (4.0 * noise / (own * self.wavelet.first_swing())).min(0.25);
        start_s + period_s * (self.wavelet.rise(draw.log_uniform(0.004, 0.12).hypot(hidden)) + 0.05 * draw.normal())
    }
}

impl Branch {
    fn time_s(&self, offset_m: f64) -> f64 {
        self.intercept_s + offset_m / self.velocity_m_s
    }
}

/// A spread of 8 to 48 geophones, shot from its middle, its end or far beyond.
pub fn gather(draw: &mut Draw) -> Gather {
    let channels = [8, 12, 12, 24, 24, 24, 24, 36, 48][draw.count(0, 8)];
    let spacing_m = draw.log_uniform(0.5, 8.0);
    let place = match draw.count(0, 9) {
        0..4 => draw.count(0, 2 * channels - 2) as f64 / 2.0,
        4..8 => -draw.uniform(0.0, 2.5),
        _ => -(channels as f64) * draw.uniform(0.2, 1.5),
    };
    let place = if draw.chance(0.5) { place } else { channels as f64 - 1.0 - place };
    let positions_m: Vec<f64> = (0..channels).map(|channel| spacing_m * (channel as f64 - place)).collect();
    let site = Site::draw(peak(&positions_m), draw);
    let (period_s, farthest) = (site.period_s, site.first(site.length_m));

    let dt_s = period_s / draw.log_uniform(14.0, 90.0);
    let t0_s = if draw.chance(0.3) { -period_s * draw.log_uniform(0.3, 5.0) } else { 0.0 };
    let end_s = farthest.time_s(site.length_m) + period_s * draw.log_uniform(2.5, 30.0);
    let weakest = farthest.strength * site.spreading(site.length_m) * site.wavelet.first_swing().sqrt();
    let noise = weakest / if draw.chance(0.7) { draw.log_uniform(1.5, 40.0) } else { draw.log_uniform(40.0, 2000.0) };
    let (polarity, statics_s) = (draw.sign(), period_s * draw.log_uniform(0.005, 0.07));
    let (limit, noise_seed) = (draw.log_uniform(0.05, 30.0).max(4.0 * weakest), draw.count(0, 1 << 30) as u64);
    let burst = if draw.chance(0.35) { weakest * draw.log_uniform(0.3, 100.0) } else { 0.0 };
    let (burst_s, burst_period) = (period_s * draw.log_uniform(0.02, 0.5), draw.log_uniform(2.2, 12.0));
    let burst_is_noise = draw.chance(0.5);
    let (rumble, rumble_periods) = (draw.log_uniform(0.05, 2.0), draw.log_uniform(0.8, 6.0));

    let mut gather = Gather { traces: Vec::new(), offsets_m: Vec::new(), onsets_s: Vec::new(), period_s };
    for along_m in positions_m {
        let mut trace = Trace::new(t0_s, dt_s, vec![0.0; ((end_s - t0_s) / dt_s) as usize]);
        let onset_s = site.shake(&mut trace, along_m, statics_s * draw.normal(), noise, draw);
        let dead = draw.chance(0.025);
        let gain = if dead { 0.0 } else { draw.log_uniform(0.6, 1.6) * if draw.chance(0.015) { -1.0 } else { 1.0 } };
        trace.values.iter_mut().for_each(|x| *x *= polarity * gain);
        let own_noise = noise
            * if dead {
                draw.log_uniform(0.3, 300.0)
            } else if draw.chance(0.06) {
                draw.log_uniform(2.0, 10.0)
            } else {
                draw.log_uniform(0.6, 1.6)
            };
        add_filtered(&mut trace, own_noise * rumble, rumble_periods * period_s / dt_s, draw);
        let mut hiss = Trace::new(0.0, dt_s / period_s, vec![0.0; trace.values.len()]);
        // Most of a spread has noise of one kind.
        let kind = if draw.chance(0.8) { noise_seed } else { draw.count(0, 1 << 30) as u64 };
        add_noise(&mut hiss, 0.6 * own_noise, &mut Draw::new(kind));
        let turn = draw.count(0, hiss.values.len() - 1);
        hiss.values.rotate_left(turn);
        let (own_burst, phase) = (burst * draw.log_uniform(0.05, 1.0), draw.uniform(0.0, TAU));
        for (i, hiss) in hiss.values.iter().enumerate() {
            let since = trace.time_s(i as f64) / burst_s;
            let mut leak = 0.0;
            if (0.0..8.0).contains(&since) {
                leak = (-since).exp()
                    * if burst_is_noise { draw.normal() } else { (TAU * i as f64 / burst_period + phase).sin() };
            }
            trace.values[i] = (trace.values[i] + hiss + own_burst * leak).clamp(-limit, limit);
        }
        gather.traces.push(trace);
        gather.offsets_m.push(along_m.abs());
        gather.onsets_s.push((!dead).then_some(onset_s));
    }
    gather
}

/// Wind and traffic: noise about a period, which is in samples.
fn add_filtered(trace: &mut Trace, rms: f64, period: f64, draw: &mut Draw) {
    let mut noise: Vec<f64> = (0..trace.values.len() + 2 * period as usize).map(|_| draw.normal()).collect();
    resonate(&mut noise, period, 0.8);
    low_pass(&mut noise, period / 12.0);
    let own = (noise.iter().map(|x| x * x).sum::<f64>() / noise.len() as f64).sqrt();
    trace.values.iter_mut().zip(noise.iter().rev()).for_each(|(x, noise)| *x += noise * rms / own);
}
