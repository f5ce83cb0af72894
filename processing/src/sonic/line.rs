//! A straight line by weighted least squares.

/// The sums over its points.
#[derive(Default, Clone, Copy)]
pub(super) struct Line {
    count: usize,
    weight: f64,
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Line {
    pub(super) fn add(&mut self, x: f64, y: f64, weight: f64) {
        self.count += 1;
        self.weight += weight;
        (self.x, self.y) = (self.x + weight * x, self.y + weight * y);
        (self.xx, self.xy, self.yy) = (self.xx + weight * x * x, self.xy + weight * x * y, self.yy + weight * y * y);
    }

    pub(super) fn points(&self) -> usize {
        self.count
    }

    /// The weighted sum of squares of x about its mean: a point's variance over this is the slope's.
    pub(super) fn leverage(&self) -> f64 {
        self.xx - self.x * self.x / self.weight
    }

    pub(super) fn slope(&self) -> f64 {
        (self.xy - self.x * self.y / self.weight) / self.leverage()
    }

    /// The variance of a point of unit weight, from the scatter about the line. Zero for two points.
    pub(super) fn scatter(&self) -> f64 {
        let left = self.yy - self.y * self.y / self.weight - self.slope().powi(2) * self.leverage();
        if self.count > 2 { left.max(0.0) / (self.count - 2) as f64 } else { 0.0 }
    }
}
