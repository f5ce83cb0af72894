//! Straight lines through data, and the agreement of two series.

use crate::error::{Error, Result};

/// Two points always lie on a line, and say nothing of its scatter.
const FEWEST_POINTS: usize = 3;

/// A model fitted to data.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit<M> {
    /// The model with its fitted constants.
    pub model: M,
    /// Points used.
    pub count: usize,
    /// Root mean square of the misfit, in the unit of what the model predicts.
    pub rms: f64,
    /// Correlation coefficient, in the variables in which the fit was made; `None` if one of them is constant.
    pub correlation: Option<f64>,
}

impl<M> Fit<M> {
    pub(crate) fn of(
        model: M,
        points: &[(f64, f64)],
        correlation: Option<f64>,
        predict: impl Fn(&M, f64) -> Result<f64>,
    ) -> Result<Self> {
        let squares = points.iter().map(|(x, y)| Ok((predict(&model, *x)? - y).powi(2))).sum::<Result<f64>>()?;
        Ok(Self { model, count: points.len(), rms: (squares / points.len() as f64).sqrt(), correlation })
    }
}

/// Means, and sums of products about them.
struct Moments {
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Moments {
    fn of(points: &[(f64, f64)]) -> Self {
        let sum = |of: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(of).sum::<f64>();
        // Taken from the first point, the mean of equal values is exact and their spread is zero.
        let ((x0, y0), count) = (points.first().copied().unwrap_or_default(), points.len() as f64);
        let (x, y) = (x0 + sum(&|p| p.0 - x0) / count, y0 + sum(&|p| p.1 - y0) / count);
        let (xx, yy) = (sum(&|p| (p.0 - x).powi(2)), sum(&|p| (p.1 - y).powi(2)));
        Self { x, y, xx, xy: sum(&|p| (p.0 - x) * (p.1 - y)), yy }
    }

    fn correlation(&self) -> Option<f64> {
        Some(self.xy / (self.xx * self.yy).sqrt()).filter(|r| r.is_finite())
    }
}

pub(crate) fn enough(points: &[(f64, f64)]) -> Result<()> {
    if points.len() < FEWEST_POINTS { Err(Error::NoSolution("a fit needs at least three points")) } else { Ok(()) }
}

/// y = intercept + slope x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    /// y where x is zero.
    pub intercept: f64,
    /// Change of y with x.
    pub slope: f64,
}

impl Line {
    /// y at this x.
    pub fn at(self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }

    /// Least squares of y on x.
    pub fn fit(points: &[(f64, f64)]) -> Result<Fit<Self>> {
        enough(points)?;
        let moments = Moments::of(points);
        let slope = moments.xy / moments.xx;
        if !slope.is_finite() {
            return Err(Error::NoSolution("a fit needs finite points that are spread along its axis"));
        }
        let line = Self { intercept: moments.y - slope * moments.x, slope };
        Fit::of(line, points, moments.correlation(), |line, x| Ok(line.at(x)))
    }
}

/// How values differ from a reference, such as estimates of Vs from a dipole log, or cores from a log.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// Pairs compared.
    pub count: usize,
    /// Mean of value / reference - 1.
    pub bias: f64,
    /// Root mean square of the same.
    pub rms: f64,
    /// Correlation coefficient; `None` for fewer than three pairs or a constant series.
    pub correlation: Option<f64>,
}

impl Comparison {
    /// Compares pairs of a value and its reference, which must be above zero.
    pub fn of(pairs: &[(f64, f64)]) -> Result<Self> {
        if pairs.is_empty() {
            return Err(Error::NoSolution("no row has both of the values to compare"));
        }
        let (mut sum, mut squares, count) = (0.0, 0.0, pairs.len());
        for (value, reference) in pairs {
            let difference = value / crate::error::positive("a reference value", *reference)? - 1.0;
            (sum, squares) = (sum + difference, squares + difference * difference);
        }
        let correlation = enough(pairs).ok().and_then(|()| Moments::of(pairs).correlation());
        Ok(Self { count, bias: sum / count as f64, rms: (squares / count as f64).sqrt(), correlation })
    }
}
