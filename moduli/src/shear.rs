//! Shear velocity from Vp, density and porosity (Guerin and Goldberg 1996).
//!
//! Each route predicts K from porosity and gives the rest of the P-wave modulus to shear. That is a difference of
//! near-equal numbers: in soft sediment 1 % in Vp moves Vs by about 8 %.

use crate::error::{Error, Result, fraction, positive};
use crate::{Material, gassmann};

/// A dry frame whose bulk modulus falls exponentially with porosity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// log10 of the modulus in GPa at no porosity.
    pub intercept: f64,
    /// Its change from no porosity to a porosity of 1.
    pub slope: f64,
}

impl Frame {
    /// Hamilton's frame for calcareous sediment.
    pub const CALCAREOUS: Self = Self { intercept: 1.87355, slope: -3.41062 };

    /// The frame's bulk modulus.
    pub fn k_pa(self, porosity: f64) -> Result<f64> {
        Ok(1e9 * 10f64.powf(self.intercept + self.slope * fraction("porosity", porosity)?))
    }
}

/// Wood's bulk modulus of a suspension: the lowest that a sediment can have.
pub fn wood_k_pa(mineral_k_pa: f64, fluid_k_pa: f64, porosity: f64) -> Result<f64> {
    let fluid = fraction("porosity", porosity)? / positive("the fluid's K", fluid_k_pa)?;
    Ok(1.0 / (fluid + (1.0 - porosity) / positive("the mineral's K", mineral_k_pa)?))
}

/// Gassmann's bulk modulus of a saturated [`Frame`].
pub fn hamilton_k_pa(frame: Frame, mineral_k_pa: f64, fluid_k_pa: f64, porosity: f64) -> Result<f64> {
    gassmann::saturated_k_pa(frame.k_pa(porosity)?, mineral_k_pa, fluid_k_pa, porosity)
}

/// The rock that has this Vp and a predicted K. With [`wood_k_pa`] this is Wilkens's route, an upper limit on Vs.
pub fn from_bulk_modulus(vp_m_s: f64, density_kg_m3: f64, k_pa: f64) -> Result<Material> {
    let m_pa = positive("density", density_kg_m3)? * positive("Vp", vp_m_s)?.powi(2);
    if m_pa <= positive("K", k_pa)? {
        return Err(Error::NoSolution("Vp is too low for the predicted K, so there is no estimate of Vs"));
    }
    Ok(Material::new(k_pa, 0.75 * (m_pa - k_pa), density_kg_m3))
}
