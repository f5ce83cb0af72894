//! What an oscilloscope and its surroundings do to a clean signal. Time is in periods.

use super::filters::{between, low_pass, peak, resonate};
use crate::draw::Draw;
use sonolith_processing::trace::Trace;
use std::f64::consts::{PI, TAU};

/// The most samples of a record. More would only be averaged away.
const MOST_SAMPLES: f64 = 4000.0;

/// The motion of the receiver, from the firing on.
pub(super) struct Clean {
    pub(super) signal: Trace,
    /// When the wanted wave starts.
    pub(super) onset: f64,
    /// When the first wave of any kind does.
    pub(super) first: f64,
    /// The peak of the wanted wave, which the noise is drawn against.
    pub(super) height: f64,
}

/// A modelled record and its truth.
pub struct Case {
    /// The samples.
    pub trace: Trace,
    /// When the wanted wave starts, unless the record is dead.
    pub onset_s: Option<f64>,
    /// When the source fired, if it is one that leaks into the receiver.
    pub fired_s: Option<f64>,
}

/// Records a signal. `pulser` is whether the source is electrical.
pub(super) fn record(clean: &Clean, pulser: bool, draw: &mut Draw) -> Case {
    let mut trace = axis(clean, draw);
    let dead = draw.chance(0.05);
    let gain = if dead { 0.0 } else { draw.sign() };
    for i in 0..trace.values.len() {
        trace.values[i] = gain * between(&clean.signal.values, trace.time_s(i as f64) / clean.signal.dt_s);
    }
    let loudest = peak(&trace.values).max(clean.height);
    if pulser && draw.chance(if dead { 0.8 } else { 0.55 }) {
        add_crosstalk(&mut trace, loudest * draw.log_uniform(0.02, 20.0), clean.first, draw);
    }
    let noise = match draw.count(0, 19) {
        0 => 0.0,
        1..4 => clean.height / draw.log_uniform(3.0, 15.0),
        _ => clean.height / draw.log_uniform(15.0, 2000.0),
    };
    let mut background = Trace::new(trace.t0_s, trace.dt_s, vec![0.0; trace.values.len()]);
    add_noise(&mut background, if dead { 0.01 * clean.height } else { noise }, draw);
    if draw.chance(0.25) {
        add_drift(&mut background, clean.height * draw.log_uniform(0.01, 1.0), draw);
    }
    trace.values.iter_mut().zip(&background.values).for_each(|(x, background)| *x += background);
    // Nobody sets a range that the baseline leaves, or at which the wanted wave is under three steps.
    let range = loudest * if draw.chance(0.25) { draw.log_uniform(0.1, 1.0) } else { draw.log_uniform(1.0, 8.0) };
    let range = range.max(2.0 * peak(&background.values));
    let step = if draw.chance(0.55) { range / 128.0 } else { range / 32768.0 }.min(clean.height / 3.0);
    let level = range * draw.uniform(-0.1, 0.1);
    trace.values.iter_mut().for_each(|x| *x = ((*x + level).clamp(-range, range) / step).round() * step);
    if draw.chance(0.12) {
        edit(&mut trace, clean.first, level, draw);
    }
    Case { trace, onset_s: (!dead).then_some(clean.onset), fired_s: pulser.then_some(0.0) }
}

/// An empty record that starts before the trigger, at it, or on the way to the first arrival.
fn axis(clean: &Clean, draw: &mut Draw) -> Trace {
    let start = match draw.count(0, 9) {
        0..4 => -draw.log_uniform(0.3, 12.0),
        4..8 => 0.0,
        _ => (clean.first - draw.log_uniform(0.4, 8.0)).max(0.0),
    };
    let end = (clean.onset + draw.log_uniform(1.5, 60.0)).max(clean.onset * draw.uniform(0.5, 2.0));
    let span = end.min(clean.signal.end_s()) - start;
    let samples = (span * draw.log_uniform(9.0, 200.0)).clamp(100.0, MOST_SAMPLES);
    Trace::new(start, span / samples, vec![0.0; samples as usize])
}

/// A burst at the firing that has died down by the first arrival, and an amplifier's slow recovery from it.
fn add_crosstalk(trace: &mut Trace, height: f64, first: f64, draw: &mut Draw) {
    let decay = draw.log_uniform(0.03, 1.2).min(first / 7.0).max(trace.dt_s / 2.0);
    let period = draw.log_uniform(0.05, 1.5).max(2.5 * trace.dt_s);
    let lag = if draw.chance(0.6) { 0.0 } else { draw.uniform(-0.1, 0.5).min(0.012 * trace.end_s()).min(first / 5.0) };
    let recovery = if draw.chance(0.3) { draw.sign() * draw.log_uniform(0.003, 0.3) } else { 0.0 };
    let (phase, slow_decay) = (draw.uniform(0.0, TAU), draw.log_uniform(0.3, 5.0).min(first / 3.0));
    // A bender's receiver picks up a plain copy of its drive.
    let cycle = draw.chance(0.2).then(|| draw.uniform(0.5, 1.5).min(first / 2.0));
    for i in 0..trace.values.len() {
        let t = trace.time_s(i as f64) - lag;
        if t < 0.0 || t > 12.0 * decay.max(slow_decay) + 2.0 {
            continue;
        }
        let ringing = (-t / decay).exp() * (TAU * t / period + phase).sin();
        let burst = cycle.map_or(ringing, |cycle| f64::from(t < cycle) * (TAU * t / cycle).sin());
        trace.values[i] += height * (burst + recovery * (-t / slow_decay).exp());
    }
}

/// Hiss, noise in the signal's band, a steady tone, and spikes.
pub(super) fn add_noise(trace: &mut Trace, rms: f64, draw: &mut Draw) {
    let (samples, period) = (trace.values.len(), trace.dt_s.recip());
    let mut add = |noise: &[f64], wanted: f64| {
        let own = (noise.iter().map(|x| x * x).sum::<f64>() / noise.len() as f64).sqrt();
        trace.values.iter_mut().zip(noise.iter().rev()).for_each(|(x, noise)| *x += noise * wanted / own);
    };
    // The filters settle on the first half as many again, which are not used.
    let white = |draw: &mut Draw| -> Vec<f64> { (0..samples + samples / 2).map(|_| draw.normal()).collect() };
    let mut hiss = white(draw);
    if draw.chance(0.4) {
        let time_constant = period * draw.log_uniform(0.005, 0.15);
        (0..draw.count(1, 3)).for_each(|_| low_pass(&mut hiss, time_constant));
    }
    add(&hiss, rms);
    if draw.chance(0.35) {
        let mut band = white(draw);
        resonate(&mut band, (period * draw.log_uniform(0.2, 5.0)).max(3.0), draw.log_uniform(0.5, 3.0));
        low_pass(&mut band, period * draw.log_uniform(0.01, 0.3));
        add(&band, rms * draw.log_uniform(0.2, 1.5));
    }
    if draw.chance(0.06) {
        let (tone, phase) = ((period * draw.log_uniform(0.05, 4.0)).max(2.5), draw.uniform(0.0, TAU));
        add(
            &(0..samples).map(|i| (TAU * i as f64 / tone + phase).sin()).collect::<Vec<_>>(),
            rms * draw.uniform(0.3, 2.0),
        );
    }
    if draw.chance(0.06) {
        for _ in 0..draw.count(1, 4) {
            trace.values[draw.count(0, samples - 1)] += draw.sign() * rms * draw.log_uniform(5.0, 40.0);
        }
    }
}

/// Mains hum or a settling amplifier: far slower than the wave.
fn add_drift(trace: &mut Trace, height: f64, draw: &mut Draw) {
    let (period, phase) = (draw.log_uniform(25.0, 300.0), draw.uniform(0.0, TAU));
    for i in 0..trace.values.len() {
        trace.values[i] += height * (period / 75.0) * (TAU * trace.time_s(i as f64) / period + phase).sin();
    }
}

/// What software does before a record is saved: a run of zeros at its start, tapered ends, or smoothing.
fn edit(trace: &mut Trace, first: f64, level: f64, draw: &mut Draw) {
    let samples = trace.values.len();
    let lead = (((first - trace.t0_s) / trace.dt_s) as usize).min(samples);
    match draw.count(0, 3) {
        0 => {
            let padding = if draw.chance(0.5) { level } else { 0.0 };
            trace.values[..(lead as f64 * draw.uniform(0.05, 0.5)) as usize].fill(padding);
        }
        1 => {
            let ramp = (samples as f64 * draw.log_uniform(0.01, 0.5)).max(1.0);
            for (i, x) in trace.values.iter_mut().enumerate() {
                let share = (i.min(samples - 1 - i) as f64 / ramp).min(1.0);
                *x = (*x - level) * (0.5 * PI * share).sin().powi(2);
            }
        }
        _ => {
            let time_constant = draw.log_uniform(0.005, 0.03) / trace.dt_s;
            trace.values.iter_mut().for_each(|x| *x -= level);
            for _ in 0..2 {
                low_pass(&mut trace.values, time_constant);
                trace.values.reverse();
            }
        }
    }
}
