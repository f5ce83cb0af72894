use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A wave whose Q is the same at every frequency, with the dispersion that causality demands (Kjartansson, 1979).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ConstantQ {
    /// Phase velocity at the reference frequency.
    pub(crate) velocity_m_s: f64,
    /// The quality factor; infinite for no loss.
    pub(crate) q: f64,
    /// Where the velocity is stated.
    pub(crate) reference_hz: f64,
}

impl ConstantQ {
    /// The power of frequency that the velocity grows with.
    fn exponent(&self) -> f64 {
        self.q.recip().atan() / PI
    }

    /// The wavenumber of exp(i (k z - omega t)) at a complex angular frequency.
    pub(crate) fn wavenumber(&self, omega: Complex64) -> Complex64 {
        let power = (-Complex64::I * omega / (TAU * self.reference_hz)).powf(-self.exponent());
        omega * power / (self.velocity_m_s * (FRAC_PI_2 * self.exponent()).cos())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_modulus_has_the_stated_q_at_every_frequency() {
        let wave = ConstantQ { velocity_m_s: 2000.0, q: 20.0, reference_hz: 1e3 };
        for hz in [10.0, 1e3, 1e6] {
            let k = wave.wavenumber((TAU * hz).into());
            let modulus = (k * k).inv();
            assert!((modulus.re / -modulus.im - 20.0).abs() < 1e-9);
        }
        assert!((TAU * 1e3 / wave.wavenumber((TAU * 1e3).into()).re - 2000.0).abs() < 1e-9);
    }
}
