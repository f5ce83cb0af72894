//! Oscilloscope and digitiser exports.

pub(crate) mod axis;
mod columns;
mod header;
pub(crate) mod isf;
pub(crate) mod keysight;
pub(crate) mod lecroy;
mod lvm;
mod stated;
pub(crate) mod text;
mod timebase;

pub(crate) use columns::clip_over_range;

/// Refuses a spectrum or an XY plot, whose axis would pass for time.
fn check_seconds(unit: &str) -> Result<(), String> {
    match unit.is_empty() || sonolith_waveform::units::Dimension::Time.scale(unit) == Some(1.0) {
        true => Ok(()),
        false => Err(format!("its horizontal axis is in `{unit}`, not seconds; export a waveform against time")),
    }
}
