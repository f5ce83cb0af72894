//! The moduli of an isotropic solid from its two velocities and its density.

use crate::error::{Error, Result, not_negative, positive};

/// A value with one standard deviation. A plain `f64` converts to one that is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Uncertain {
    /// The best estimate.
    pub value: f64,
    /// One standard deviation, in the value's unit. NaN is one that is not known, and so is then that of a result.
    pub sigma: f64,
}

impl Uncertain {
    /// A value and its standard deviation.
    pub const fn new(value: f64, sigma: f64) -> Self {
        Self { value, sigma }
    }

    fn check_sigma(self, quantity: &'static str) -> Result<f64> {
        if self.sigma.is_nan() { Ok(self.sigma) } else { not_negative(quantity, self.sigma) }
    }

    /// First-order propagation: each term is a partial derivative times the sigma of an independent input.
    pub(crate) fn from_terms(value: f64, terms: &[f64]) -> Self {
        Self { value, sigma: terms.iter().map(|term| term * term).sum::<f64>().sqrt() }
    }
}

impl From<f64> for Uncertain {
    fn from(value: f64) -> Self {
        Self { value, sigma: 0.0 }
    }
}

#[cfg(feature = "waveform")]
impl From<sonolith_waveform::Estimate> for Uncertain {
    fn from(estimate: sonolith_waveform::Estimate) -> Self {
        Self::new(estimate.value, estimate.sigma)
    }
}

#[cfg(feature = "waveform")]
impl From<Uncertain> for sonolith_waveform::Estimate {
    fn from(uncertain: Uncertain) -> Self {
        Self::new(uncertain.value, uncertain.sigma)
    }
}

/// Every isotropic modulus, with sigmas carried to first order from independent errors in Vp, Vs and density.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moduli {
    /// Bulk modulus.
    pub k_pa: Uncertain,
    /// Shear modulus.
    pub mu_pa: Uncertain,
    /// Young's modulus.
    pub e_pa: Uncertain,
    /// Lamé's first parameter.
    pub lambda_pa: Uncertain,
    /// P-wave modulus, K + 4 mu / 3.
    pub m_pa: Uncertain,
    /// Poisson's ratio. It is negative where Vp/Vs is below 1.414: possible, but in rock most often a wrong pick.
    pub poisson: Uncertain,
    /// P-wave impedance.
    pub impedance_kg_m2_s: Uncertain,
}

impl Moduli {
    /// The moduli of a solid, or of a fluid when Vs is zero.
    ///
    /// # Errors
    /// An input that is negative or not finite, or a Vp/Vs so low that K would be negative.
    pub fn from_velocities(
        vp_m_s: impl Into<Uncertain>,
        vs_m_s: impl Into<Uncertain>,
        density_kg_m3: impl Into<Uncertain>,
    ) -> Result<Self> {
        let (vp, vs, density) = (vp_m_s.into(), vs_m_s.into(), density_kg_m3.into());
        let poisson = poisson(vp, vs)?;
        let rho = positive("density", density.value)?;
        density.check_sigma("the sigma of density")?;

        let (m, mu) = (rho * vp.value * vp.value, rho * vs.value * vs.value);
        positive("the P-wave modulus", m)?;
        // What one sigma of each velocity does to M and to mu. Every modulus is proportional to density.
        let (dm, dmu) = (2.0 * rho * vp.value * vp.sigma, 2.0 * rho * vs.value * vs.sigma);
        let modulus = |value: f64, per_m: f64, per_mu: f64| {
            Uncertain::from_terms(value, &[per_m * dm, per_mu * dmu, value * density.sigma / rho])
        };
        let r = mu / (m - mu);
        Ok(Self {
            k_pa: modulus(m - 4.0 / 3.0 * mu, 1.0, -4.0 / 3.0),
            mu_pa: Uncertain::from_terms(mu, &[dmu, mu * density.sigma / rho]),
            e_pa: modulus(mu * (3.0 - r), r * r, 3.0 - 2.0 * r - r * r),
            lambda_pa: modulus(m - 2.0 * mu, 1.0, -2.0),
            m_pa: Uncertain::from_terms(m, &[dm, m * density.sigma / rho]),
            poisson,
            impedance_kg_m2_s: Uncertain::from_terms(rho * vp.value, &[rho * vp.sigma, vp.value * density.sigma]),
        })
    }
}

/// Poisson's ratio, which needs no density.
///
/// # Errors
/// A velocity that is negative or not finite, or a Vp/Vs so low that K would be negative.
pub fn poisson(vp_m_s: impl Into<Uncertain>, vs_m_s: impl Into<Uncertain>) -> Result<Uncertain> {
    let (vp, vs) = (vp_m_s.into(), vs_m_s.into());
    positive("Vp", vp.value)?;
    not_negative("Vs", vs.value)?;
    vp.check_sigma("the sigma of Vp")?;
    vs.check_sigma("the sigma of Vs")?;
    let ratio = vs.value / vp.value;
    let squared = ratio * ratio;
    if squared >= 0.75 {
        return Err(Error::NegativeBulkModulus { vp_vs: 1.0 / ratio });
    }
    let per_ratio = ratio / (1.0 - squared).powi(2);
    let terms = [per_ratio * vs.sigma / vp.value, per_ratio * ratio * vp.sigma / vp.value];
    Ok(Uncertain::from_terms((0.5 - squared) / (1.0 - squared), &terms))
}
