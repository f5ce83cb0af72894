//! How the wall of a hole yields to a wave that travels along it. Lengths are in radii.
//!
//! The rock holds a compressional and two shear potentials, each a Bessel K of the radius. They are combined so that
//! the wall is free of shear stress, which leaves one ratio of displacement to normal stress.

use crate::Multipole;
use num_traits::Num;

/// A wave in the rock: its radial wavenumber x squared, and K0(x) / (x K1(x)).
#[derive(Clone, Copy)]
pub(crate) struct Radial<T> {
    pub(crate) squared: T,
    pub(crate) ratio: T,
}

/// Radial displacement and normal stress over the shear modulus, to a common factor, for an axial wavenumber `k`.
#[inline]
pub(crate) fn response<T: Num + Copy + From<f64>>(order: Multipole, k2: T, p: Radial<T>, s: Radial<T>) -> (T, T) {
    let [zero, one, two, four] = [0.0, 1.0, 2.0, 4.0].map(T::from);
    let (sum, shear2) = (k2 + s.squared, k2 - s.squared);
    match order {
        Multipole::Monopole => {
            // Multiplied through by both ratios, each of which is -1 over the slope x K0'(x) / K0(x).
            let stress = sum * (sum * p.ratio + two) - four * k2 * (s.squared * s.ratio + one);
            (shear2, stress)
        }
        Multipole::Dipole => {
            // Slopes x K1'(x) / K1(x). The two shear potentials become alike as s goes to zero, so the third column is
            // their sum over s squared, which keeps its digits where the flexural wave meets the shear speed.
            let (dp, ds) = (zero - one - p.squared * p.ratio, zero - one - s.squared * s.ratio);
            let hoop = [two * (one - dp), two * ds - s.squared - two, zero - one];
            let axial = [two * dp * k2, k2, ds - s.ratio * k2];
            let b = hoop[1] * axial[2] - hoop[2] * axial[1];
            let c = hoop[2] * axial[0] - hoop[0] * axial[2];
            let d = hoop[0] * axial[1] - hoop[1] * axial[0];
            (b * dp + c - d * s.ratio, b * (sum + two * (one - dp)) + two * (c * (ds - one) + d))
        }
    }
}
