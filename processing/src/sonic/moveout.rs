//! A slowness to a small fraction of a sample: each receiver is fitted as a scaled, slightly shifted copy of the
//! stack, and the shifts are regressed on offset.

use super::Arrival;
use super::filter::Filtered;
use super::gather::{Gather, MOST_RECEIVERS, dot};
use sonolith_waveform::Estimate;
use std::f64::consts::TAU;
use std::ops::Range;

/// Samples kept on each side of a window, for the stack's slope.
const MARGIN: usize = 2;
const ITERATIONS: usize = 8;
/// A step below this share of the slowness ends the iteration.
const TOLERANCE: f64 = 3e-4;

/// A window of a gather with one moveout taken out.
#[derive(Default)]
pub(super) struct Aligned {
    length: usize,
    traces: Vec<f32>,
    sum: Vec<f32>,
    /// The mean of the traces.
    pub(super) stack: Vec<f32>,
    /// Its change per sample.
    pub(super) slope: Vec<f32>,
    /// Each receiver's size against the stack, from the last fit.
    pub(super) gains: Vec<f64>,
}

/// A weighted straight line.
#[derive(Default, Clone, Copy)]
pub(super) struct Line {
    count: usize,
    weight: f64,
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Line {
    pub(super) fn add(&mut self, x: f64, y: f64, weight: f64) {
        self.count += 1;
        self.weight += weight;
        (self.x, self.y) = (self.x + weight * x, self.y + weight * y);
        (self.xx, self.xy, self.yy) = (self.xx + weight * x * x, self.xy + weight * x * y, self.yy + weight * y * y);
    }

    /// The weighted sum of squares of x about its mean: a point's variance over this is the slope's.
    pub(super) fn leverage(&self) -> f64 {
        self.xx - self.x * self.x / self.weight
    }

    pub(super) fn slope(&self) -> f64 {
        (self.xy - self.x * self.y / self.weight) / self.leverage()
    }

    /// The variance of a point of unit weight, from the scatter about the line. Zero for two points.
    pub(super) fn scatter(&self) -> f64 {
        let left = self.yy - self.y * self.y / self.weight - self.slope().powi(2) * self.leverage();
        if self.count > 2 { left.max(0.0) / (self.count - 2) as f64 } else { 0.0 }
    }
}

impl Aligned {
    /// Takes these samples of the nearest receiver, and the same part of the wave from the others.
    pub(super) fn take(&mut self, gather: &Gather, slowness_s_m: f64, window: Range<usize>) {
        self.length = window.len() + 2 * MARGIN;
        self.traces.resize(self.length * gather.receivers(), 0.0);
        self.sum.clear();
        self.sum.resize(self.length, 0.0);
        let rows = gather.traces().zip(&gather.offsets_m).zip(self.traces.chunks_exact_mut(self.length));
        for ((trace, offset), out) in rows {
            let delay = slowness_s_m * (offset - gather.nearest_m()) / gather.dt_s;
            interpolate(trace, window.start as f64 - MARGIN as f64 + delay, out);
            self.sum.iter_mut().zip(out).for_each(|(sum, x)| *sum += *x);
        }
        let scale = (gather.receivers() as f32).recip();
        self.stack.clear();
        self.stack.extend(self.sum[MARGIN..self.length - MARGIN].iter().map(|x| x * scale));
        self.slope.clear();
        self.slope.extend(self.sum.windows(5).map(|x| (8.0 * (x[3] - x[1]) - (x[4] - x[0])) * (scale / 12.0)));
    }

    pub(super) fn traces(&self) -> impl Iterator<Item = &[f32]> {
        self.traces.chunks_exact(self.length).map(|trace| &trace[MARGIN..trace.len() - MARGIN])
    }

    /// The slowness near `guess` that lines the window up best. `None` if the fit runs away.
    pub(super) fn refine(&mut self, filtered: &Filtered, guess_s_m: f64, window: Range<usize>) -> Option<Arrival> {
        let gather = &filtered.gather;
        // Further than this and the far receiver is on another cycle.
        let reach = 0.5 / (gather.dominant_hz * gather.aperture_m());
        let (mut slowness, mut last, mut gain) = (guess_s_m, None, 1.0);
        for iteration in 1..=ITERATIONS {
            self.take(gather, slowness, window.clone());
            let (line, stiffness, coherence) = self.shifts(gather)?;
            let pull = line.slope() * gather.dt_s;
            // Noise in the stack makes each step fall short, by a factor that two steps reveal.
            if let Some((before, pull_before)) = last {
                gain = f64::clamp((pull_before - pull) / (slowness - before), 0.25, 1.5);
            }
            last = Some((slowness, pull));
            let step = (pull / gain).clamp(-0.4 * reach, 0.4 * reach);
            slowness += step;
            if !(slowness > 0.0 && (slowness - guess_s_m).abs() < 2.0 * reach) {
                return None;
            }
            if step.abs() < TOLERANCE * slowness || iteration == ITERATIONS {
                let expected = f64::from(filtered.noise_power) * filtered.noise_samples / stiffness;
                let variance = line.scatter().max(0.5 * (expected + line.scatter())) / line.leverage();
                let sigma = (variance.sqrt() * gather.dt_s / gain.min(1.0)).hypot(step);
                let turn = f64::from(dot(&self.slope, &self.slope) / dot(&self.stack, &self.stack)).sqrt();
                return Some(Arrival {
                    slowness_s_m: Estimate::new(slowness, sigma),
                    time_s: gather.time_s(window.start as f64),
                    coherence,
                    frequency_hz: turn / (TAU * gather.dt_s),
                });
            }
        }
        None
    }

    /// Each receiver's lateness in samples against offset; the part of the slope's energy that a change of size
    /// cannot mimic; and the coherence once sizes are evened out.
    fn shifts(&mut self, gather: &Gather) -> Option<(Line, f64, f64)> {
        let product = |a: &[f32], b: &[f32]| f64::from(dot(a, b));
        let (stack, slope) = (&self.stack, &self.slope);
        let (bb, bd, dd) = (product(stack, stack), product(stack, slope), product(slope, slope));
        let determinant = Some(bb * dd - bd * bd).filter(|determinant| *determinant > 0.0)?;
        let (mut line, mut likeness, mut gains) = (Line::default(), 0.0, [0.0; MOST_RECEIVERS]);
        for ((trace, offset), gain) in self.traces().zip(&gather.offsets_m).zip(&mut gains) {
            let (p, q) = (product(trace, stack), product(trace, slope));
            *gain = (p * dd - q * bd) / determinant;
            likeness += p / (bb * product(trace, trace)).sqrt().max(f64::MIN_POSITIVE);
            if *gain > 0.0 {
                line.add(offset - gather.nearest_m(), (p * bd - q * bb) / determinant / *gain, *gain * *gain);
            }
        }
        self.gains.clear();
        self.gains.extend(&gains[..gather.receivers()]);
        let coherence = (likeness / gather.receivers() as f64).powi(2);
        (line.count >= 2).then_some((line, determinant / bb, coherence))
    }
}

/// Consecutive values from a place between samples on, by cubic interpolation; zero outside the trace.
fn interpolate(trace: &[f32], from: f64, out: &mut [f32]) {
    let whole = from.floor();
    let (t, first) = ((from - whole) as f32, whole as isize - 1);
    let (a, b) = (t * (t - 1.0) / 6.0, (t + 1.0) * (t - 2.0) / 2.0);
    let taps = [a * (2.0 - t), b * (t - 1.0), -b * t, a * (t + 1.0)];
    if let Some(x) = usize::try_from(first).ok().and_then(|first| trace.get(first..first + out.len() + 3)) {
        let [p, q, r, s] = std::array::from_fn(|n| &x[n..][..out.len()]);
        for n in 0..out.len() {
            out[n] = taps[0] * p[n] + taps[1] * q[n] + taps[2] * r[n] + taps[3] * s[n];
        }
        return;
    }
    let sample = |at: isize| usize::try_from(at).ok().and_then(|at| trace.get(at)).copied().unwrap_or(0.0);
    for (out, at) in out.iter_mut().zip(first..) {
        *out = taps.iter().zip(at..).map(|(tap, at)| tap * sample(at)).sum();
    }
}
