//! Traces with known answers, for tests.

use super::Trace;
use ndarray::Array2;
use rand::prelude::*;
use rand_distr::StandardNormal;
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::f64::consts::TAU;

/// A wavelet that starts at time zero and peaks near 1 in its second swing. Time is in periods.
pub(crate) fn wavelet(t: f64) -> f64 {
    if t > 0.0 { 6.0 * t * (-2.2 * t).exp() * (TAU * t).sin() } else { 0.0 }
}

/// A function of time with Gaussian noise.
pub(crate) fn sampled(axis: (f64, f64, usize), noise: f64, seed: u64, signal: impl Fn(f64) -> f64) -> Trace {
    let (t0_s, dt_s, samples) = axis;
    let mut rng = StdRng::seed_from_u64(seed);
    let at = |i: usize| signal(t0_s + i as f64 * dt_s) + noise * rng.sample::<f64, _>(StandardNormal);
    Trace::new(t0_s, dt_s, (0..samples).map(at).collect())
}

pub(crate) fn shot(kind: Kind, channels: &[Trace], facts: Facts) -> Shot {
    let (first, samples) = (&channels[0], channels[0].values.len());
    let stream = Stream::new("test", kind, channels.len(), samples, SampleType::F64);
    let values = Array2::from_shape_fn((channels.len(), samples), |(channel, i)| channels[channel].values[i]);
    Shot::new(stream.into(), values, facts.with(fact::DT_S, first.dt_s).with(fact::T0_S, first.t0_s)).unwrap()
}
