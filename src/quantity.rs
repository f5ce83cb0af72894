//! Parsers for flags that carry a unit. Each gives SI.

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
