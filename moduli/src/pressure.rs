//! Velocity against effective pressure.

use crate::error::{Error, Result, not_negative, positive};
use crate::solve::minimum;
use crate::{Comparison, Fit, Line};

/// V = intact + gradient P - deficit exp(-P / closure): cracks close, and then the rock stiffens slowly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PressureCurve {
    /// Velocity that the rock would have at no pressure without its cracks.
    pub intact_m_s: f64,
    /// Rise with pressure once the cracks are shut.
    pub gradient_m_s_pa: f64,
    /// What the open cracks take from the velocity at no pressure.
    pub deficit_m_s: f64,
    /// Pressure over which that falls by a factor e.
    pub closure_pa: f64,
}

impl PressureCurve {
    /// One more than the curve has constants.
    const FEWEST_PRESSURES: usize = 5;
    /// The closure pressures tried, as shares of the range measured. Beyond it the exponential looks like the line.
    const CLOSURE_SHARES: [f64; 2] = [0.005, 1.0];

    /// Velocity at an effective pressure.
    pub fn velocity_m_s(self, pressure_pa: f64) -> Result<f64> {
        let open = (-not_negative("pressure", pressure_pa)? / positive("closure pressure", self.closure_pa)?).exp();
        positive("velocity", self.intact_m_s + self.gradient_m_s_pa * pressure_pa - self.deficit_m_s * open)
    }

    /// Least squares, from pairs of pressure and velocity. Only the closure pressure is searched for: the other
    /// constants follow from it linearly.
    pub fn fit(points: &[(f64, f64)]) -> Result<Fit<Self>> {
        let mut pressures = points.iter().map(|(at, _)| not_negative("pressure", *at)).collect::<Result<Vec<_>>>()?;
        pressures.sort_by(f64::total_cmp);
        pressures.dedup();
        if pressures.len() < Self::FEWEST_PRESSURES {
            return Err(Error::NoSolution("the pressure curve needs at least five different pressures"));
        }
        let (span, trend) = (pressures[pressures.len() - 1] - pressures[0], Line::fit(points)?.model);
        // With the straight trend taken from both, the velocities are regressed on the exponential alone.
        let at_closure = |ln_closure: f64| -> Result<(Self, f64)> {
            let closure_pa = ln_closure.exp();
            let open: Vec<_> = points.iter().map(|(at, _)| (*at, (-at / closure_pa).exp())).collect();
            let open_trend = Line::fit(&open)?.model;
            let left = open.iter().zip(points).map(|((at, e), (_, v))| (e - open_trend.at(*at), v - trend.at(*at)));
            let Fit { model: Line { slope, .. }, rms, .. } = Line::fit(&left.collect::<Vec<_>>())?;
            let (intact_m_s, gradient_m_s_pa) =
                (trend.intercept - slope * open_trend.intercept, trend.slope - slope * open_trend.slope);
            Ok((Self { intact_m_s, gradient_m_s_pa, deficit_m_s: -slope, closure_pa }, rms))
        };
        let range = Self::CLOSURE_SHARES.map(|share| (share * span).ln());
        let best = minimum(range, |at| Ok(at_closure(at).map_or(f64::INFINITY, |(_, rms)| rms)))?;
        let curve = at_closure(best)?.0;
        let pairs = points.iter().map(|(at, v)| Ok((curve.velocity_m_s(*at)?, *v))).collect::<Result<Vec<_>>>()?;
        Fit::of(curve, points, Comparison::of(&pairs)?.correlation, |curve, at| curve.velocity_m_s(at))
    }

    /// Whether measurements from `lowest_pa` to `highest_pa` see the cracks close. If not, the curve may still pass
    /// through them, but its constants mean little.
    pub fn is_resolved(self, lowest_pa: f64, highest_pa: f64) -> bool {
        let [least, most] = Self::CLOSURE_SHARES.map(|share| share * (highest_pa - lowest_pa));
        self.deficit_m_s > 0.0 && (1.01 * least).max(0.5 * lowest_pa) < self.closure_pa && self.closure_pa < 0.99 * most
    }
}
