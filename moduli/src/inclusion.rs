//! The strain inside a randomly oriented spheroid (Berryman 1980).

use crate::Material;
use crate::error::{Result, positive, require};

/// Nearer to 1 than this, the spheroid's formulas lose more to rounding than the sphere's do to shape.
const SPHERE_WITHIN: f64 = 1e-3;
/// Beyond these the formulas cancel to rounding noise.
const ASPECT_RATIOS: std::ops::RangeInclusive<f64> = 1e-6..=1e4;

/// Spheroids of one material and shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inclusion {
    pub(crate) material: Material,
    /// Berryman's theta and f; `None` for a sphere.
    shape: Option<(f64, f64)>,
}

impl Inclusion {
    /// An aspect ratio below 1 is oblate, like a crack, and above 1 prolate, like a needle.
    pub fn new(material: Material, aspect_ratio: f64) -> Result<Self> {
        let a = require(ASPECT_RATIOS.contains(&aspect_ratio), "an aspect ratio", "from 1e-6 to 1e4", aspect_ratio)?;
        let shape = ((a - 1.0).abs() >= SPHERE_WITHIN).then(|| {
            let flatness = 1.0 - a * a;
            let (root, angle) = (flatness.abs().sqrt(), if a < 1.0 { a.acos() } else { a.acosh() });
            let theta = a * (angle - a * root) / (flatness * root);
            (theta, a * a * (3.0 * theta - 2.0) / flatness)
        });
        Ok(Self { material: material.checked()?, shape })
    }

    /// Berryman's P and Q: the inclusion's volume and shear strain over those far away in a solid background.
    pub fn strain_factors(&self, background: Material) -> Result<(f64, f64)> {
        positive("the background's K", background.k_pa)?;
        positive("the background's shear modulus", background.mu_pa)?;
        Ok(self.factors(background))
    }

    /// The symbols are Berryman's. Inlined, a caller that wants only P does not pay for Q.
    #[inline(always)]
    pub(crate) fn factors(&self, background: Material) -> (f64, f64) {
        let (Material { k_pa: k, mu_pa: mu, .. }, own) = (background, self.material);
        let Some((t, f)) = self.shape else {
            let zeta = background.zeta_pa();
            return (background.m_pa() / (own.k_pa + 4.0 / 3.0 * mu), (mu + zeta) / (own.mu_pa + zeta));
        };
        let (a, contrast) = (own.mu_pa / mu - 1.0, own.k_pa / k - 1.0);
        let r = mu / background.m_pa();
        let s = 3.0 - 4.0 * r;
        let bs = (contrast - a) * s / 3.0;
        let shared = 1.5 * (f + t) - r * (1.5 * f + 2.5 * t);
        let f1 = 1.0 + a * (shared + 4.0 / 3.0 * r);
        let f2 = 1.0 + a * (1.0 + shared) + bs + 0.5 * a * contrast * s * (f + t - r * (f - t + 2.0 * t * t));
        let f3 = 1.0 + a * (1.0 - f - 1.5 * t + r * (f + t));
        let f4 = 1.0 + 0.25 * a * (f + 3.0 * t - r * (f - t));
        let f5 = a * (-f + r * (f + t - 4.0 / 3.0)) + bs * t;
        let f6 = 1.0 + a * (1.0 + f - r * (f + t)) + bs * (1.0 - t);
        let f7 = 2.0 + 0.25 * a * (3.0 * f + 9.0 * t - r * (3.0 * f + 5.0 * t)) + bs * t;
        let f8 = a * (1.0 - 2.0 * r + 0.5 * f * (r - 1.0) + 0.5 * t * (5.0 * r - 3.0)) + bs * (1.0 - t);
        let f9 = a * ((r - 1.0) * f - r * t) + bs * t;
        (f1 / f2, (2.0 / f3 + 1.0 / f4 + (f4 * f5 + f6 * f7 - f8 * f9) / (f2 * f4)) / 5.0)
    }
}
