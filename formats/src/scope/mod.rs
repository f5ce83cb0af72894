//! Oscilloscope and digitiser exports.

mod axis;
mod columns;
pub(crate) mod isf;
pub(crate) mod keysight;
pub(crate) mod lecroy;
mod lvm;
pub(crate) mod text;

/// Refuses a spectrum or an XY plot, whose axis would pass for time.
fn check_seconds(unit: &str) -> Result<(), String> {
    match unit.is_empty() || sonolith_waveform::units::Dimension::Time.scale(unit) == Some(1.0) {
        true => Ok(()),
        false => Err(format!("its horizontal axis is in `{unit}`, not seconds; export a waveform against time")),
    }
}
