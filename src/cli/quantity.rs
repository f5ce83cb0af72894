//! Parsers for options that carry a unit. Each gives SI.

use crate::cli::options::WrongCall;
use sonolith_waveform::units::{Dimension, UnitError};

/// Any value of a dimension: `#[arg(value_parser = quantity::any(Dimension::Time))]`.
pub fn any(dimension: Dimension) -> impl Fn(&str) -> Result<f64, UnitError> + Clone {
    move |text| dimension.parse(text)
}

/// A value above zero.
pub fn positive(dimension: Dimension) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| match dimension.parse(text) {
        Ok(value) if value > 0.0 => Ok(value),
        Ok(_) => Err("it must be above zero".into()),
        Err(error) => Err(error.to_string()),
    }
}

/// A value of zero or more, such as a sigma.
pub fn not_negative(dimension: Dimension) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| match dimension.parse(text) {
        Ok(value) if value >= 0.0 => Ok(value),
        Ok(_) => Err("it cannot be negative".into()),
        Err(error) => Err(error.to_string()),
    }
}

/// A velocity, which may be written as a slowness.
pub fn velocity(text: &str) -> Result<f64, UnitError> {
    Dimension::Slowness.parse(text).map(f64::recip).or_else(|_| Dimension::Velocity.parse(text))
}

/// A plain number above zero.
pub fn above_zero(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x: &f64| *x > 0.0 && x.is_finite()).ok_or("it must be a number above zero")
}

/// `--density` is parsed after the command line, since on a page of tables it names a column.
pub fn density(text: &str) -> Result<f64, WrongCall> {
    positive(Dimension::Density)(text).map_err(|cause| WrongCall(format!("--density: {cause}")))
}
