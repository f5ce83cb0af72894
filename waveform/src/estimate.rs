/// A measured value with its uncertainty, both in the unit that the field holding it names.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    /// The best value.
    pub value: f64,
    /// One standard deviation.
    pub sigma: f64,
}

impl Estimate {
    /// A value and one standard deviation.
    pub fn new(value: f64, sigma: f64) -> Self {
        Self { value, sigma }
    }

    /// One over the value, with the same relative uncertainty: a velocity from a slowness, or the reverse.
    pub fn reciprocal(self) -> Self {
        Self { value: 1.0 / self.value, sigma: self.sigma / (self.value * self.value) }
    }
}
