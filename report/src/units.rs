//! The units that a user reads depths and pressures in.

use sonolith_waveform::units::Dimension;

const DEPTHS: [&str; 2] = ["m", "ft"];
const PRESSURES: [&str; 7] = ["MPa", "kPa", "Pa", "GPa", "bar", "atm", "psi"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    pub(crate) name: &'static str,
    /// Its size in SI.
    pub(crate) si: f64,
}

impl Unit {
    /// The one of `names` that `text` spells.
    fn among(names: &[&'static str], dimension: Dimension, text: &str) -> Option<Self> {
        let si = dimension.scale(text)?;
        names.iter().find(|name| dimension.scale(name) == Some(si)).map(|name| Self { name, si })
    }
}

/// The units of a page's axes. They are metres and megapascals unless others are chosen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units {
    pub(crate) depth: Unit,
    pub(crate) pressure: Unit,
}

impl Default for Units {
    fn default() -> Self {
        Self { depth: Unit { name: "m", si: 1.0 }, pressure: Unit { name: "MPa", si: 1e6 } }
    }
}

impl Units {
    /// The same with depths in `m` or `ft`. `None` for another unit.
    pub fn with_depth(self, unit: &str) -> Option<Self> {
        Some(Self { depth: Unit::among(&DEPTHS, Dimension::Length, unit)?, ..self })
    }

    /// The same with pressures in a unit such as `psi`. `None` if it is no unit of pressure.
    pub fn with_pressure(self, unit: &str) -> Option<Self> {
        Some(Self { pressure: Unit::among(&PRESSURES, Dimension::Pressure, unit)?, ..self })
    }

    pub(crate) fn depth_label(&self) -> String {
        format!("Depth ({})", self.depth.name)
    }

    pub(crate) fn pressure_label(&self) -> String {
        format!("Pressure ({})", self.pressure.name)
    }
}
