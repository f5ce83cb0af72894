//! Empirical relations between velocity, porosity and density, with their inverses and fits.

use crate::error::{Error, Result, fraction, not_negative, positive, require};
use crate::regression::enough;
use crate::solve::{falling_root, minimum};
use crate::{Comparison, Fit, Line, Material};

const FASTER_THAN_MATRIX: Error = Error::NoSolution("Vp is above the matrix velocity");

fn ordered(matrix_m_s: f64, fluid_m_s: f64) -> Result<f64> {
    let fluid_m_s = positive("the fluid's velocity", fluid_m_s)?;
    require(matrix_m_s > fluid_m_s, "the matrix velocity", "above the fluid's", matrix_m_s)
}

/// Wyllie's time average, for consolidated rock of porosity below 0.3.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wyllie {
    /// P velocity of the matrix.
    pub matrix_m_s: f64,
    /// Velocity of the pore fluid.
    pub fluid_m_s: f64,
}

impl Wyllie {
    /// The time average of a mineral and a fluid.
    pub fn new(mineral: Material, fluid: Material) -> Self {
        Self { matrix_m_s: mineral.vp_m_s(), fluid_m_s: fluid.vp_m_s() }
    }

    /// P velocity at a porosity.
    pub fn vp_m_s(self, porosity: f64) -> Result<f64> {
        ordered(self.matrix_m_s, self.fluid_m_s)?;
        Ok(1.0 / (fraction("porosity", porosity)? / self.fluid_m_s + (1.0 - porosity) / self.matrix_m_s))
    }

    /// Porosity at a P velocity.
    pub fn porosity(self, vp_m_s: f64) -> Result<f64> {
        if positive("Vp", vp_m_s)? > ordered(self.matrix_m_s, self.fluid_m_s)? {
            return Err(FASTER_THAN_MATRIX);
        }
        if vp_m_s < self.fluid_m_s {
            return Err(Error::NoSolution("Vp is below the fluid's velocity"));
        }
        Ok((1.0 / vp_m_s - 1.0 / self.matrix_m_s) / (1.0 / self.fluid_m_s - 1.0 / self.matrix_m_s))
    }

    /// Both velocities, by least squares of slowness on porosity, from pairs of porosity and Vp.
    pub fn fit(points: &[(f64, f64)]) -> Result<Fit<Self>> {
        let slowness = |&(porosity, vp): &(f64, f64)| Ok((fraction("porosity", porosity)?, 1.0 / positive("Vp", vp)?));
        let Fit { model: line, correlation, .. } =
            Line::fit(&points.iter().map(slowness).collect::<Result<Vec<_>>>()?)?;
        if line.intercept <= 0.0 || line.slope <= 0.0 {
            return Err(Error::NoSolution("these data do not follow a time average"));
        }
        let model = Self { matrix_m_s: 1.0 / line.at(0.0), fluid_m_s: 1.0 / line.at(1.0) };
        Fit::of(model, points, correlation, |model, porosity| model.vp_m_s(porosity))
    }
}

/// The transform of Raymer, Hunt and Gardner (1980): consolidated rock, a transition, then Wood's suspension.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Raymer {
    /// The mineral. Only its P velocity and density count.
    pub mineral: Material,
    /// The pore fluid.
    pub fluid: Material,
    /// Velocity at the transition's start, if calibrated on core; else the curve is continuous there.
    pub transition_start_m_s: Option<f64>,
    /// Velocity at the transition's end, likewise.
    pub transition_end_m_s: Option<f64>,
}

/// The porosities at which [`Raymer`]'s curve has a velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RaymerPorosity {
    /// The lower, or the only one.
    pub porosity: f64,
    /// The one beyond the curve's minimum, where the velocity is below the fluid's.
    pub other: Option<f64>,
}

impl Raymer {
    /// The porosities between which slowness is interpolated.
    const TRANSITION: [f64; 2] = [0.37, 0.47];

    /// The continuous curve of a mineral and a fluid.
    pub fn new(mineral: Material, fluid: Material) -> Self {
        Self { mineral, fluid, transition_start_m_s: None, transition_end_m_s: None }
    }

    /// P velocity at a porosity.
    pub fn vp_m_s(self, porosity: f64) -> Result<f64> {
        let (matrix, fluid) = (self.mineral.vp_m_s(), self.fluid.vp_m_s());
        ordered(matrix, fluid)?;
        let rock = |porosity: f64| (1.0 - porosity).powi(2) * matrix + porosity * fluid;
        let suspension = |porosity: f64| {
            let [density, compliance] = self.suspension().map(|line| line.at(porosity));
            1.0 / (density * compliance).sqrt()
        };
        let [start, end] = Self::TRANSITION;
        if fraction("porosity", porosity)? <= start {
            return Ok(rock(porosity));
        }
        if porosity > end {
            return Ok(suspension(porosity));
        }
        let first = positive("a transition velocity", self.transition_start_m_s.unwrap_or_else(|| rock(start)))?;
        let last = positive("a transition velocity", self.transition_end_m_s.unwrap_or_else(|| suspension(end)))?;
        Ok((end - start) / ((end - porosity) / first + (porosity - start) / last))
    }

    /// Density and compliance against porosity.
    fn suspension(self) -> [Line; 2] {
        let parts: [fn(Material) -> f64; 2] = [|phase| phase.density_kg_m3, |phase| 1.0 / phase.m_pa()];
        parts.map(|part| Line { intercept: part(self.mineral), slope: part(self.fluid) - part(self.mineral) })
    }

    /// Porosity at a P velocity.
    pub fn porosity(self, vp_m_s: f64) -> Result<RaymerPorosity> {
        /// A root that misses by more is the step at a calibrated transition, or an end of the curve.
        const MATCH: f64 = 1e-9;
        if positive("Vp", vp_m_s)? > self.vp_m_s(0.0)? {
            return Err(FASTER_THAN_MATRIX);
        }
        // Squared slowness is the product of two lines, so its peak is midway between their zeros.
        let lines = self.suspension();
        let peak = -0.5 * lines.iter().map(|line| line.intercept / line.slope).sum::<f64>();
        let slowest = if lines[0].slope < 0.0 { peak.clamp(Self::TRANSITION[1], 1.0) } else { 1.0 };
        let root = |range, sign: f64| -> Result<Option<f64>> {
            let root = falling_root("Raymer's inverse", range, |at| Ok(sign * (self.vp_m_s(at)? - vp_m_s)))?;
            Ok(((self.vp_m_s(root)? / vp_m_s - 1.0).abs() < MATCH).then_some(root))
        };
        let porosity = root([0.0, slowest], 1.0)?.ok_or(Error::NoSolution("Raymer's curve never has so low a Vp"))?;
        Ok(RaymerPorosity { porosity, other: root([slowest, 1.0], -1.0)?.filter(|other| *other > porosity) })
    }

    /// This curve with the matrix velocity that best fits pairs of porosity and Vp.
    pub fn fit(self, points: &[(f64, f64)]) -> Result<Fit<Self>> {
        /// Above every rock-forming mineral.
        const FASTEST_M_S: f64 = 12_000.0;
        enough(points)?;
        let with = |matrix_m_s: f64| {
            let density = self.mineral.density_kg_m3;
            Self { mineral: Material::new(density * matrix_m_s * matrix_m_s, 0.0, density), ..self }
        };
        let fit =
            |matrix_m_s, correlation| Fit::of(with(matrix_m_s), points, correlation, |curve, at| curve.vp_m_s(at));
        let range = [1.01 * self.fluid.vp_m_s(), FASTEST_M_S];
        let best = minimum(range, |matrix_m_s| Ok(fit(matrix_m_s, None)?.rms))?;
        if range.iter().any(|end| (best - end).abs() < 1.0) {
            return Err(Error::NoSolution("no matrix velocity makes Raymer's curve fit these data"));
        }
        let pairs = points.iter().map(|(at, vp)| Ok((with(best).vp_m_s(*at)?, *vp))).collect::<Result<Vec<_>>>()?;
        fit(best, Comparison::of(&pairs)?.correlation)
    }
}

/// Gardner's power law of density in P velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gardner {
    /// Density at 1 km/s: a thousand times the usual `a`, which is for g/cm3 and km/s.
    pub a_kg_m3: f64,
    /// The exponent.
    pub b: f64,
}

impl Gardner {
    /// Sedimentary rock in general (Gardner, Gardner and Gregory 1974).
    pub const GENERAL: Self = Self { a_kg_m3: 1741.0, b: 0.25 };
    const REFERENCE_M_S: f64 = 1000.0;

    /// Density at a P velocity.
    pub fn density_kg_m3(self, vp_m_s: f64) -> Result<f64> {
        Ok(positive("Gardner's a", self.a_kg_m3)? * (positive("Vp", vp_m_s)? / Self::REFERENCE_M_S).powf(self.b))
    }

    /// P velocity at a density.
    pub fn vp_m_s(self, density_kg_m3: f64) -> Result<f64> {
        let ratio = positive("density", density_kg_m3)? / positive("Gardner's a", self.a_kg_m3)?;
        Ok(Self::REFERENCE_M_S * ratio.powf(1.0 / positive("Gardner's b", self.b)?))
    }

    /// Least squares on logarithms, from pairs of Vp and density.
    pub fn fit(points: &[(f64, f64)]) -> Result<Fit<Self>> {
        let logarithms = |&(vp, density): &(f64, f64)| {
            Ok(((positive("Vp", vp)? / Self::REFERENCE_M_S).ln(), positive("density", density)?.ln()))
        };
        let line = Line::fit(&points.iter().map(logarithms).collect::<Result<Vec<_>>>()?)?;
        let model = Self { a_kg_m3: line.model.intercept.exp(), b: line.model.slope };
        Fit::of(model, points, line.correlation, |model, vp| model.density_kg_m3(vp))
    }
}

/// A straight line of Vp against Vs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mudrock {
    /// Vp where Vs is zero.
    pub intercept_m_s: f64,
    /// Change of Vp with Vs.
    pub slope: f64,
}

impl Mudrock {
    /// Water-saturated clastic silicate rock (Castagna, Batzle and Eastwood 1985).
    pub const CASTAGNA: Self = Self { intercept_m_s: 1360.0, slope: 1.16 };

    /// P velocity at an S velocity.
    pub fn vp_m_s(self, vs_m_s: f64) -> Result<f64> {
        Ok(self.intercept_m_s + self.slope * not_negative("Vs", vs_m_s)?)
    }

    /// S velocity at a P velocity.
    pub fn vs_m_s(self, vp_m_s: f64) -> Result<f64> {
        if positive("Vp", vp_m_s)? <= self.intercept_m_s {
            return Err(Error::NoSolution("Vp is below the start of the mudrock line"));
        }
        Ok((vp_m_s - self.intercept_m_s) / positive("the line's slope", self.slope)?)
    }

    /// Least squares of Vp on Vs, from pairs of Vs and Vp.
    pub fn fit(points: &[(f64, f64)]) -> Result<Fit<Self>> {
        let Fit { model: Line { intercept, slope }, correlation, .. } = Line::fit(points)?;
        Fit::of(Self { intercept_m_s: intercept, slope }, points, correlation, |line, vs| line.vp_m_s(vs))
    }
}
