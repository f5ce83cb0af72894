//! The four-class pore model of chalk (Saberi, Johansen and Talbot 2009), and its inversion.

pub use crate::pore_inversion::{Measured, PoreFit, Verdict};

use crate::error::{Result, fraction};
use crate::mixture::whole;
use crate::{Inclusion, Material, self_consistent};
use std::f64::consts::PI;

const THROAT_ASPECT_RATIO: f64 = 0.01;
const CRACK_ASPECT_RATIO: f64 = 0.001;

/// Shares of the pore volume, which add up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pores {
    /// Spheres inside foraminifera.
    pub grain: f64,
    /// Pores between grains.
    pub body: f64,
    /// Throats, of aspect ratio 0.01. Their share is also called crystallinity.
    pub throat: f64,
    /// Cracks, of aspect ratio 0.001.
    pub crack: f64,
    /// Aspect ratio of the pores between grains: 0.1 at deposition, up to 0.9 with burial.
    pub body_aspect_ratio: f64,
}

impl Pores {
    /// The pores of fresh ooze with this share of foraminifera.
    pub fn depositional(foraminifera: f64) -> Result<Self> {
        let grain = 0.8 * fraction("the share of foraminifera", foraminifera)?;
        Ok(Self { grain, body: 0.9 * (1.0 - grain), throat: 0.1 * (1.0 - grain), crack: 0.0, body_aspect_ratio: 0.1 })
    }

    /// Grain, body, throat and crack.
    pub fn shares(self) -> [f64; 4] {
        [self.grain, self.body, self.throat, self.crack]
    }

    /// The pore-structure index ("pore-model stiffness"): the rms of the four classes' shares of the rock. The
    /// formula is reconstructed from the study's prose and values.
    pub fn structure_index(self, porosity: f64) -> Result<f64> {
        whole(self.shares())?;
        Ok(0.5 * fraction("porosity", porosity)? * self.shares().iter().map(|share| share * share).sum::<f64>().sqrt())
    }

    /// Cracks in a unit volume times their radius cubed.
    pub fn crack_density(self, porosity: f64) -> Result<f64> {
        Ok(3.0 * fraction("porosity", porosity)? * fraction("a share", self.crack)? / (4.0 * PI * CRACK_ASPECT_RATIO))
    }

    /// The diagenetic potential: how each of [`Pores::shares`] has changed since deposition.
    pub fn change_since(self, deposition: Self) -> [f64; 4] {
        std::array::from_fn(|class| self.shares()[class] - deposition.shares()[class])
    }
}

/// What the rock is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PoreModel {
    /// The solid.
    pub mineral: Material,
    /// Shape of the solid's grains. The study does not state it, and it matters.
    pub grain_aspect_ratio: f64,
    /// What fills the pores.
    pub fluid: Material,
}

impl PoreModel {
    /// Spheres of calcite, with brine.
    pub const CHALK: Self = Self { mineral: Material::CALCITE, grain_aspect_ratio: 1.0, fluid: Material::BRINE };

    /// The self-consistent rock with these pores.
    pub fn rock(&self, porosity: f64, pores: Pores) -> Result<Material> {
        let scale = fraction("porosity", porosity)? / whole(pores.shares())?;
        let class =
            |share: f64, aspect_ratio| Ok(((scale * share).min(1.0), Inclusion::new(self.fluid, aspect_ratio)?));
        self_consistent(&[
            (1.0 - porosity, Inclusion::new(self.mineral, self.grain_aspect_ratio)?),
            class(pores.grain, 1.0)?,
            class(pores.body, pores.body_aspect_ratio)?,
            class(pores.throat, THROAT_ASPECT_RATIO)?,
            class(pores.crack, CRACK_ASPECT_RATIO)?,
        ])
    }
}
