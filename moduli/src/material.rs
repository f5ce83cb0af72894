//! An isotropic mineral, fluid or rock.

use crate::Moduli;
use crate::error::{Result, not_negative};

/// An isotropic mineral, fluid or rock. A fluid has no shear modulus; an empty pore has nothing at all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// Bulk modulus.
    pub k_pa: f64,
    /// Shear modulus.
    pub mu_pa: f64,
    /// Density.
    pub density_kg_m3: f64,
}

impl Material {
    /// Calcite, as Saberi, Johansen and Talbot (2009) take it.
    pub const CALCITE: Self = Self::new(71e9, 30e9, 2710.0);
    /// Dolomite.
    pub const DOLOMITE: Self = Self::new(94.9e9, 45e9, 2870.0);
    /// Quartz.
    pub const QUARTZ: Self = Self::new(37e9, 44e9, 2650.0);
    /// An average feldspar.
    pub const FELDSPAR: Self = Self::new(37.5e9, 15e9, 2620.0);
    /// Sea water, as Best and Marks (2001) take it.
    pub const SEA_WATER: Self = Self::new(2.25e9, 0.0, 1024.0);
    /// Pore brine, as Saberi, Johansen and Talbot (2009) take it.
    pub const BRINE: Self = Self::new(2.3e9, 0.0, 1020.0);
    /// Pure water at 20 °C and one atmosphere.
    pub const WATER: Self = Self::new(2.1935e9, 0.0, 998.2);
    /// Air at 20 °C and one atmosphere.
    pub const AIR: Self = Self::new(1.4186e5, 0.0, 1.204);

    /// Common minerals and fluids: name, values and source.
    pub const NAMED: &[(&str, Self, &str)] = &[
        ("calcite", Self::CALCITE, "Saberi, Johansen and Talbot (2009)"),
        ("dolomite", Self::DOLOMITE, "Carmichael (1989), as digirock lists it"),
        ("quartz", Self::QUARTZ, "Carmichael (1989), as digirock lists it"),
        ("feldspar", Self::FELDSPAR, "Carmichael (1989), as digirock lists it"),
        ("seawater", Self::SEA_WATER, "Best and Marks (2001)"),
        ("brine", Self::BRINE, "Saberi, Johansen and Talbot (2009)"),
        ("water", Self::WATER, "from the sound speed of Marczak (1997) at 20 C"),
        ("air", Self::AIR, "an adiabatic ideal gas at 20 C and 1 atm"),
    ];

    /// A material of these moduli and this density. The models that take it refuse negative values.
    pub const fn new(k_pa: f64, mu_pa: f64, density_kg_m3: f64) -> Self {
        Self { k_pa, mu_pa, density_kg_m3 }
    }

    /// The material with these velocities.
    pub fn from_velocities(vp_m_s: f64, vs_m_s: f64, density_kg_m3: f64) -> Result<Self> {
        let moduli = Moduli::from_velocities(vp_m_s, vs_m_s, density_kg_m3)?;
        Ok(Self::new(moduli.k_pa.value, moduli.mu_pa.value, density_kg_m3))
    }

    /// P-wave modulus, K + 4 mu / 3.
    pub fn m_pa(self) -> f64 {
        self.k_pa + 4.0 / 3.0 * self.mu_pa
    }

    /// P velocity.
    pub fn vp_m_s(self) -> f64 {
        (self.m_pa() / self.density_kg_m3).sqrt()
    }

    /// S velocity.
    pub fn vs_m_s(self) -> f64 {
        (self.mu_pa / self.density_kg_m3).sqrt()
    }

    pub(crate) fn checked(self) -> Result<Self> {
        not_negative("a bulk modulus", self.k_pa)?;
        not_negative("a shear modulus", self.mu_pa)?;
        not_negative("density", self.density_kg_m3)?;
        Ok(self)
    }

    /// The stiffness with which this material, as a background, resists the shearing of a sphere.
    pub(crate) fn zeta_pa(self) -> f64 {
        let Self { k_pa: k, mu_pa: mu, .. } = self;
        if mu == 0.0 { 0.0 } else { mu / 6.0 * (9.0 * k + 8.0 * mu) / (k + 2.0 * mu) }
    }
}
