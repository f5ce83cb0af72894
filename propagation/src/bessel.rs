//! The Bessel functions of the period equation. Real modes need only ratios, which are far cheaper than the functions.

use crate::wall::Radial;
use complex_bessel::{Scaling, besseli_seq_into, besselk_seq_into};
use num_complex::Complex64;
use std::sync::LazyLock;

/// K0 and K1, times exp(z). NaN where they cannot be computed.
pub(crate) fn scaled_k(z: Complex64) -> [Complex64; 2] {
    let mut pair = [Complex64::ZERO; 2];
    besselk_seq_into(0.0, z, Scaling::Exponential, &mut pair).map_or([f64::NAN.into(); 2], |_| pair)
}

/// I0 and I1, times exp(-|Re z|). NaN where they cannot be computed.
pub(crate) fn scaled_i(z: Complex64) -> [Complex64; 2] {
    let mut pair = [Complex64::ZERO; 2];
    besseli_seq_into(0.0, z, Scaling::Exponential, &mut pair).map_or([f64::NAN.into(); 2], |_| pair)
}

/// The rock's wave of this radial wavenumber.
pub(crate) fn radial(x: Complex64) -> Radial<Complex64> {
    let [k0, k1] = scaled_k(x);
    Radial { squared: x * x, ratio: k0 / (x * k1) }
}

/// The table runs over ln(x squared) from here in `NODES` steps; the expansions outside it are good to 1e-7.
const FIRST: f64 = -20.0;
const STEP: f64 = 0.125;
const NODES: usize = 257;

/// K0(x) / (x K1(x)) and its change over one step.
static RATIOS: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let node = |n: usize| {
        let squared = (FIRST + STEP * n as f64).exp();
        let q = radial(squared.sqrt().into()).ratio.re;
        (q, 0.5 * STEP * (squared * q * q - 1.0))
    };
    (0..NODES).map(node).collect()
});

/// [`radial`] for a real wavenumber, by cubic interpolation.
#[inline]
pub(crate) fn real_radial(squared: f64) -> Radial<f64> {
    let log = squared.ln();
    let at = (log - FIRST) / STEP;
    let ratio = if at < 0.0 {
        std::f64::consts::LN_2 - 0.577_215_664_901_532_9 - 0.5 * log
    } else if let Some([(q0, d0), (q1, d1)]) = RATIOS.get(at as usize..).and_then(<[_]>::first_chunk) {
        let (t, rise) = (at - (at as usize) as f64, q1 - q0);
        q0 + t * (d0 + t * (3.0 * rise - 2.0 * d0 - d1 + t * (d0 + d1 - 2.0 * rise)))
    } else {
        let inverse = squared.sqrt().recip();
        inverse * (1.0 - inverse * (0.5 - 0.375 * inverse))
    };
    Radial { squared, ratio }
}

/// I0(x) and I1(x) / x to a common positive factor, from x squared. A negative square gives J0 and J1.
#[inline]
pub(crate) fn fluid(squared: f64) -> (f64, f64) {
    if squared > 900.0 {
        let x = squared.sqrt();
        return (x + 0.5 + (0.375 + 0.375 / x) / x, 1.0);
    }
    // The recurrence of I_n(x) / x^n is stable downward, and forgets its start within these few terms.
    let terms = 7 + squared.abs().sqrt() as u32;
    let (mut this, mut above) = (1.0, 0.0);
    for n in (1..=terms).rev() {
        (this, above) = (2.0 * f64::from(n) * this + squared * above, this);
    }
    (this / above.abs(), above.signum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_ratios_agree_with_the_functions() {
        for step in 0..400 {
            let x = 1e-6 * 1.055f64.powi(step);
            assert!((real_radial(x * x).ratio / radial(x.into()).ratio.re - 1.0).abs() < 1e-6, "K at {x}");
            let ([i0, i1], (a, b)) = (scaled_i(x.into()), fluid(x * x));
            assert!((a / b / (x * i0.re / i1.re) - 1.0).abs() < 1e-6, "I at {x}");
        }
        // J0(2) and J1(2), Abramowitz and Stegun, table 9.1.
        let (a, b) = fluid(-4.0);
        assert!((a / b - 2.0 * 0.223_890_779 / 0.576_724_808).abs() < 1e-6);
    }
}
