//! From measured velocities to the shares of throats and cracks.

use crate::Material;
use crate::error::{Result, not_negative, positive, require};
use crate::mixture::whole;
use crate::pores::{PoreModel, Pores};
use crate::solve::{falling_root, minimum};

const WHAT: &str = "the pore inversion";
/// A share that the velocities leave free over more than this is not determined by them.
const WIDEST_RANGE: f64 = 0.1;
/// Pieces of the curve of matching Vp that are searched for a matching Vs.
const PIECES: u8 = 6;
/// A relative misfit below this is a root.
const EXACT: f64 = 1e-8;

/// A sample's measurements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measured {
    /// Porosity.
    pub porosity: f64,
    /// P velocity.
    pub vp_m_s: f64,
    /// S velocity, if measured.
    pub vs_m_s: Option<f64>,
    /// Relative error of each velocity.
    pub tolerance: f64,
}

/// How far a [`PoreFit`] can be believed. The grain pores' share and the aspect ratios are assumed in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The two velocities fix both shares to within a tenth of the pore volume.
    Determined,
    /// Vp alone was given. Other shares of cracks, with other shares of throats, fit it as well.
    CracksAssumed,
    /// Quite different shares fit both velocities within their tolerance.
    NotUnique,
    /// The rock that fits has no rigidity, and there the shares have no effect.
    NoRigidity,
    /// No shares bring the velocities within their tolerance. The fit is the nearest.
    OutOfReach,
}

/// The pores that best explain a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PoreFit {
    /// The best shares.
    pub pores: Pores,
    /// The rock that they give.
    pub rock: Material,
    /// The larger relative misfit of the velocities.
    pub misfit: f64,
    /// Least and greatest share of throats as the velocities move by their tolerance.
    pub throat_range: [f64; 2],
    /// The same for cracks.
    pub crack_range: [f64; 2],
    /// Whether the answer is the only one.
    pub verdict: Verdict,
}

impl PoreModel {
    /// Trades body pores for throats to match Vp, and for cracks too if Vs is given. The rest stays as in `start`.
    pub fn invert(&self, measured: Measured, start: Pores) -> Result<PoreFit> {
        let Measured { porosity, vp_m_s, vs_m_s, tolerance } = measured;
        positive("Vp", vp_m_s)?;
        vs_m_s.map(|vs| positive("Vs", vs)).transpose()?;
        require(not_negative("the tolerance", tolerance)? < 1.0, "the tolerance", "below 1", tolerance)?;
        require(start.body_aspect_ratio > 0.01, "the body's aspect ratio", "above 0.01", start.body_aspect_ratio)?;
        whole(start.shares())?;
        let search = Search { model: self, porosity, start };
        let solve = |vp_error: f64, vs_error: f64| match vs_m_s {
            Some(vs) => search.both(vp_m_s * (1.0 + vp_error), vs * (1.0 + vs_error)),
            None => Ok(vec![search.matching(vp_m_s * (1.0 + vp_error), start.crack)?]),
        };
        let mut found = solve(0.0, 0.0)?;
        let (pores, rock) = (found[0], self.rock(porosity, found[0])?);
        let vs_misfit = vs_m_s.map_or(0.0, |vs| (rock.vs_m_s() / vs - 1.0).abs());
        let misfit = (rock.vp_m_s() / vp_m_s - 1.0).abs().max(vs_misfit);
        for (vp_sign, vs_sign) in [(1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0)] {
            found.extend(solve(vp_sign * tolerance, vs_sign * tolerance)?);
        }
        let range = |of: fn(&Pores) -> f64| [f64::min, f64::max].map(|end| found.iter().map(of).fold(f64::NAN, end));
        let (throat_range, crack_range) = (range(|pores| pores.throat), range(|pores| pores.crack));
        let is_wide = |[least, most]: [f64; 2]| most - least > WIDEST_RANGE;
        let verdict = if misfit > tolerance.max(EXACT) {
            Verdict::OutOfReach
        } else if rock.mu_pa == 0.0 {
            Verdict::NoRigidity
        } else if vs_m_s.is_none() {
            Verdict::CracksAssumed
        } else if porosity == 0.0 || is_wide(throat_range) || is_wide(crack_range) {
            Verdict::NotUnique
        } else {
            Verdict::Determined
        };
        Ok(PoreFit { pores, rock, misfit, throat_range, crack_range, verdict })
    }
}

/// The triangle of shares in which body, throats and cracks divide what the grain pores leave.
struct Search<'a> {
    model: &'a PoreModel,
    porosity: f64,
    start: Pores,
}

impl Search<'_> {
    fn free(&self) -> f64 {
        1.0 - self.start.grain
    }

    fn pores(&self, throat: f64, crack: f64) -> Pores {
        Pores { body: (self.free() - throat - crack).max(0.0), throat, crack, ..self.start }
    }

    fn rock(&self, pores: Pores) -> Result<Material> {
        self.model.rock(self.porosity, pores)
    }

    /// The pores with this Vp, or the nearest, on a path along which they flatten.
    fn along(&self, vp_m_s: f64, length: f64, path: impl Fn(f64) -> Pores) -> Result<Pores> {
        Ok(path(falling_root(WHAT, [0.0, length.max(0.0)], |at| Ok(self.rock(path(at))?.vp_m_s() - vp_m_s))?))
    }

    fn matching(&self, vp_m_s: f64, crack: f64) -> Result<Pores> {
        self.along(vp_m_s, self.free() - crack, |throat| self.pores(throat, crack))
    }

    /// Every exact solution, or else the least squares on the triangle's edges.
    fn both(&self, vp_m_s: f64, vs_m_s: f64) -> Result<Vec<Pores>> {
        let free = self.free();
        let squares = |pores| {
            let rock = self.rock(pores)?;
            Ok((rock.vp_m_s() / vp_m_s - 1.0).powi(2) + (rock.vs_m_s() / vs_m_s - 1.0).powi(2))
        };
        let edges: [&dyn Fn(f64) -> Pores; 3] =
            [&|at| self.pores(at, 0.0), &|at| self.pores(free - at, at), &|at| self.pores(0.0, at)];
        let (fewest, most) = (self.along(vp_m_s, free, edges[1])?.crack, self.along(vp_m_s, free, edges[2])?.crack);
        let excess = |crack: f64| Ok(self.rock(self.matching(vp_m_s, crack)?)?.vs_m_s() - vs_m_s);
        let mut found = Vec::new();
        let mut last = (fewest, excess(fewest)?);
        for crack in (1..=PIECES).map(|n| (fewest + (most - fewest) * f64::from(n) / f64::from(PIECES)).min(free)) {
            let next = (crack, excess(crack)?);
            if (last.1 > 0.0) != (next.1 > 0.0) {
                let root = falling_root(WHAT, [last.0, next.0], |crack| Ok(last.1.signum() * excess(crack)?))?;
                let pores = self.matching(vp_m_s, root)?;
                found.extend((squares(pores)? < EXACT * EXACT).then_some(pores));
            }
            last = next;
        }
        if found.is_empty() {
            let mut best = (f64::INFINITY, self.start);
            for edge in edges {
                // Cubed, the scan is finest at the start, where a few cracks do the most.
                let path = |at: f64| edge(free * at.powi(3));
                let pores = path(minimum([0.0, 1.0], |at| squares(path(at)))?);
                let misfit = squares(pores)?;
                if misfit < best.0 {
                    best = (misfit, pores);
                }
            }
            found.push(best.1);
        }
        Ok(found)
    }
}
