//! Porosity from density, neutron and resistivity logs, and of cores in situ (after Wetzel and others 1990).

use crate::error::{Error, Result, fraction, not_negative, positive, require};
use crate::{Fit, Line};

/// Porosity from bulk density.
pub fn from_density(density_kg_m3: f64, grain_kg_m3: f64, fluid_kg_m3: f64) -> Result<f64> {
    let contrast = grain_kg_m3 - not_negative("the fluid's density", fluid_kg_m3)?;
    require(contrast > 0.0, "grain density", "above the fluid's", grain_kg_m3)?;
    let between = (fluid_kg_m3..=grain_kg_m3).contains(&density_kg_m3);
    Ok((grain_kg_m3 - require(between, "density", "between the fluid's and the grains'", density_kg_m3)?) / contrast)
}

/// Neutron porosity less what the clay's hydroxyls add, which in pure clay is `excess`.
pub fn from_neutron(neutron: f64, clay_share: f64, excess: f64) -> Result<f64> {
    let added = fraction("the clay's excess", excess)? * fraction("the clay's share", clay_share)?;
    fraction("corrected porosity", fraction("neutron porosity", neutron)? - added)
}

/// A core's porosity back under its effective stress in situ, along a swelling line of void ratio against log stress.
pub fn in_situ(porosity: f64, swelling_index: f64, in_situ_pa: f64, laboratory_pa: f64) -> Result<f64> {
    require((0.0..1.0).contains(&porosity), "porosity", "at least 0 and below 1", porosity)?;
    let decades = (positive("stress", in_situ_pa)? / positive("stress", laboratory_pa)?).log10();
    let void_ratio = porosity / (1.0 - porosity) - not_negative("the swelling index", swelling_index)? * decades;
    if void_ratio < 0.0 {
        return Err(Error::NoSolution("the rebound would be more than the pore volume"));
    }
    Ok(void_ratio / (1.0 + void_ratio))
}

/// Archie's law: the formation factor, resistivity over the pore water's, is a / porosity^m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Archie {
    /// Tortuosity factor.
    pub a: f64,
    /// Cementation exponent.
    pub m: f64,
}

impl Archie {
    /// Porosity at a formation factor.
    pub fn porosity(self, formation_factor: f64) -> Result<f64> {
        let ratio = positive("Archie's a", self.a)? / positive("the formation factor", formation_factor)?;
        fraction("porosity", ratio.powf(1.0 / positive("Archie's m", self.m)?))
    }

    /// The formation factor at a porosity.
    pub fn formation_factor(self, porosity: f64) -> Result<f64> {
        Ok(positive("Archie's a", self.a)? / positive("porosity", fraction("porosity", porosity)?)?.powf(self.m))
    }

    /// Least squares on logarithms, from pairs of porosity and formation factor.
    pub fn fit(points: &[(f64, f64)]) -> Result<Fit<Self>> {
        let logarithms = |&(porosity, factor): &(f64, f64)| {
            Ok((positive("porosity", porosity)?.ln(), positive("the formation factor", factor)?.ln()))
        };
        let line = Line::fit(&points.iter().map(logarithms).collect::<Result<Vec<_>>>()?)?;
        let model = Self { a: line.model.intercept.exp(), m: -line.model.slope };
        Fit::of(model, points, line.correlation, |model, porosity| model.formation_factor(porosity))
    }
}
