//! Repeated firings at one depth, which are stacked only if they share a time axis.

use sonolith_waveform::{Shot, fact};

/// Axes that are nowhere further apart than this share of a sample are one. A stack with such a shift loses about 1 %
/// of its amplitude at the Nyquist frequency, and no moveout changes.
const SAME_SAMPLES: f64 = 0.1;

fn is_same_stream(a: &Shot, b: &Shot) -> bool {
    a.stream() == b.stream()
}

fn has_same_axis(a: &Shot, b: &Shot) -> bool {
    (a.t0_s(), a.dt_s()) == (b.t0_s(), b.dt_s())
}

/// Gives the first firing's axis to those that differ from it only by rounding, or by the jitter of a trigger.
pub(super) fn share_time_axis(shots: &mut [Shot]) {
    for firings in shots.chunk_by_mut(is_same_stream) {
        let [first, repeats @ ..] = firings else { continue };
        for repeat in repeats.iter_mut().filter(|repeat| !has_same_axis(first, repeat)) {
            let drift_s = (repeat.dt_s() - first.dt_s()).abs() * first.stream().samples as f64;
            if (repeat.t0_s() - first.t0_s()).abs() + drift_s <= SAME_SAMPLES * first.dt_s() {
                repeat.facts.set(fact::T0_S, first.t0_s());
                repeat.facts.set(fact::DT_S, first.dt_s());
            }
        }
    }
}

/// The number of firings that cannot be stacked on the first of their stream.
pub(super) fn off_axis(shots: &[Shot]) -> usize {
    let in_stream = |firings: &[Shot]| firings.iter().filter(|shot| !has_same_axis(&firings[0], shot)).count();
    shots.chunk_by(is_same_stream).map(in_stream).sum()
}
