//! Straight lines by least squares.

/// A weighted least-squares line.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub(crate) slope: f64,
    mean_x: f64,
    mean_y: f64,
    weight: f64,
    spread_x: f64,
    /// The weighted sum of squared residuals over the degrees of freedom; 0 for two points.
    pub(crate) misfit: f64,
}

impl Line {
    /// Fits points of x, y and weight. `None` unless two differ in x.
    pub(crate) fn fit(points: impl Iterator<Item = (f64, f64, f64)> + Clone) -> Option<Self> {
        let sum = |term: &dyn Fn(f64, f64) -> f64| points.clone().map(|(x, y, w)| w * term(x, y)).sum::<f64>();
        let weight = sum(&|_, _| 1.0);
        let (mean_x, mean_y) = (sum(&|x, _| x) / weight, sum(&|_, y| y) / weight);
        let spread_x = sum(&|x, _| (x - mean_x).powi(2));
        let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread_x;
        let squares = sum(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2));
        let freedom = points.clone().count().saturating_sub(2);
        let misfit = if freedom > 0 { squares / freedom as f64 } else { 0.0 };
        let distinct = spread_x > 1e-20 * weight * mean_x * mean_x;
        (distinct && slope.is_finite()).then_some(Self { slope, mean_x, mean_y, weight, spread_x, misfit })
    }

    pub(crate) fn at(&self, x: f64) -> f64 {
        self.mean_y + self.slope * (x - self.mean_x)
    }

    /// The slope's sigma, if each weight is `variance` over its point's variance.
    pub(crate) fn slope_sigma(&self, variance: f64) -> f64 {
        (variance / self.spread_x).sqrt()
    }

    /// The sigma of the line's height at `x`, on the same terms.
    pub(crate) fn sigma_at(&self, x: f64, variance: f64) -> f64 {
        (variance * (1.0 / self.weight + (x - self.mean_x).powi(2) / self.spread_x)).sqrt()
    }
}

/// The samples less the line that best fits those in `fitted`.
pub(crate) fn detrended(x: &[f64], fitted: std::ops::Range<usize>) -> Vec<f64> {
    let line = Line::fit(fitted.map(|i| (i as f64, x[i], 1.0)));
    x.iter().enumerate().map(|(i, x)| x - line.map_or(0.0, |line| line.at(i as f64))).collect()
}
