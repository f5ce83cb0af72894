//! How a beam's spreading changes the signal between two coaxial discs.

use num_complex::Complex64;
use std::f64::consts::TAU;

/// Past this argument the first asymptotic term of the Bessel functions is good to a part in a million of the result.
const ASYMPTOTIC_FROM: f64 = 2000.0;

/// The signal between two equal discs over that of a plane wave (the Lommel correction), for time going as e^(+iωt).
///
/// `fresnel` is distance × wavelength / radius², summed over the layers on the way. The discs must be many
/// wavelengths across.
pub fn piston_diffraction(fresnel: f64) -> Complex64 {
    let x = TAU / fresnel;
    if x > ASYMPTOTIC_FROM {
        return 1.0 - (4.0 / (TAU * x)).sqrt() * Complex64::cis(-TAU / 8.0);
    }
    // J0 + iJ1 is the mean of (1 + cos θ) e^(ix cos θ) round a circle, which equal steps give exactly once they
    // outnumber x.
    let steps = (1.2 * x) as usize + 32;
    let term = |step: usize| {
        let cosine = (TAU * step as f64 / steps as f64).cos();
        (1.0 + cosine) * Complex64::cis(x * (cosine - 1.0))
    };
    1.0 - (0..steps).map(term).sum::<Complex64>() / steps as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_the_exact_integral_over_both_discs() {
        // Williams' single integral, with the radius as the unit of length.
        let (k, steps) = (60.0, 20_000);
        for z in [5.0, 10.0, 40.0] {
            let term = |step: usize| {
                let angle = (step as f64 + 0.5) / steps as f64 * TAU / 4.0;
                angle.sin().powi(2) * Complex64::cis(-k * (f64::hypot(z, 2.0 * angle.cos()) - z))
            };
            let exact = 1.0 - 2.0 * (0..steps).map(term).sum::<Complex64>() / steps as f64;
            assert!((piston_diffraction(z * TAU / k) - exact).norm() < 0.005, "{z}");
        }
    }
}
