//! Why a model gives no answer.

/// Why a model gives no answer.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input that no material can have.
    #[error("{quantity} must be {allowed}")]
    #[non_exhaustive]
    Impossible {
        /// The input, in the field's words.
        quantity: &'static str,
        /// What it may be.
        allowed: &'static str,
        /// What it was, in SI units.
        value: f64,
    },
    /// Vp/Vs is at or below the square root of 4/3, which would make the bulk modulus zero or negative.
    #[error("Vp/Vs of {vp_vs:.3} would make K negative (it must exceed 1.155)")]
    #[non_exhaustive]
    NegativeBulkModulus {
        /// The ratio given.
        vp_vs: f64,
    },
    /// Each input is possible, but no answer of the model fits them all.
    #[error("{0}")]
    NoSolution(&'static str),
    /// A solver stopped short of its tolerance.
    #[error("{0} did not converge")]
    NotConverged(&'static str),
}

/// A model's answer, or why there is none.
pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn require(holds: bool, quantity: &'static str, allowed: &'static str, value: f64) -> Result<f64> {
    if holds && value.is_finite() { Ok(value) } else { Err(Error::Impossible { quantity, allowed, value }) }
}

pub(crate) fn positive(quantity: &'static str, value: f64) -> Result<f64> {
    require(value > 0.0, quantity, "above zero", value)
}

pub(crate) fn not_negative(quantity: &'static str, value: f64) -> Result<f64> {
    require(value >= 0.0, quantity, "zero or more", value)
}

pub(crate) fn fraction(quantity: &'static str, value: f64) -> Result<f64> {
    require((0.0..=1.0).contains(&value), quantity, "between 0 and 1", value)
}
