/// An open, circular hole full of fluid, through isotropic rock, with no tool in it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Borehole {
    /// Half the hole's diameter.
    pub radius_m: f64,
    /// Speed of sound in the fluid.
    pub fluid_velocity_m_s: f64,
    /// Density of the fluid.
    pub fluid_density_kg_m3: f64,
    /// Compressional velocity of the rock.
    pub vp_m_s: f64,
    /// Shear velocity of the rock.
    pub vs_m_s: f64,
    /// Bulk density of the rock.
    pub density_kg_m3: f64,
}

impl Borehole {
    /// Slowness of the tube wave, which is the Stoneley wave at zero frequency (White, 1983).
    pub fn tube_wave_slowness_s_m(&self) -> f64 {
        (self.fluid_velocity_m_s.powi(-2) + self.density_ratio() / self.vs_m_s.powi(2)).sqrt()
    }

    pub(crate) fn density_ratio(&self) -> f64 {
        self.fluid_density_kg_m3 / self.density_kg_m3
    }

    /// Whether every quantity is positive and finite, and the bulk modulus too.
    pub(crate) fn is_physical(&self) -> bool {
        let Self { radius_m, fluid_velocity_m_s, fluid_density_kg_m3, vp_m_s, vs_m_s, density_kg_m3 } = *self;
        let all = [radius_m, fluid_velocity_m_s, fluid_density_kg_m3, vp_m_s, vs_m_s, density_kg_m3];
        all.iter().all(|x| x.is_finite() && *x > 0.0) && 3.0 * vp_m_s * vp_m_s > 4.0 * vs_m_s * vs_m_s
    }
}

/// How a source's pressure varies around the hole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Multipole {
    /// The same in every direction.
    Monopole,
    /// As the cosine of the azimuth.
    Dipole,
}
