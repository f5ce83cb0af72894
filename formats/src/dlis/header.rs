//! What a logical file says about all its frames: the well, the hole, the mud and the time axes.

use super::frame::{Channel, scale};
use super::objects::Object;
use super::values::Name;
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Facts, fact};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// Each name of the well: its fact, its attribute of the origin, its parameter, and its mnemonic in LAS.
const NAMES: [(&str, &str, &str, &str); 3] = [
    (fact::WELL, "WELL-NAME", "WN", "WELL"),
    (fact::FIELD, "FIELD-NAME", "FN", "FLD"),
    (fact::COMPANY, "COMPANY", "CN", "COMP"),
];
// A parameter that nobody filled in holds zero or a null, and so lies outside these.
/// From a slim core hole to a conductor.
const BIT_SIZES_M: RangeInclusive<f64> = 0.03..=1.0;
/// From oil to the heaviest mud.
const MUD_DENSITIES_KG_M3: RangeInclusive<f64> = 700.0..=2700.0;
const MUD_VELOCITIES_M_S: RangeInclusive<f64> = 1000.0..=2000.0;

#[derive(Default)]
pub(super) struct Header {
    parameters: HashMap<String, Object>,
    axes: HashMap<Name, Object>,
    origin: Option<Object>,
}

/// An attribute's first value in SI, if it is of this dimension.
fn quantity(object: &Object, label: &str, dimension: Dimension) -> Option<f64> {
    let attribute = object.attribute(label)?;
    Some(attribute.values.first()?.number()? * scale(dimension, &attribute.unit)?).filter(|value| value.is_finite())
}

impl Header {
    pub(super) fn define(&mut self, set_type: &str, object: Object) {
        match set_type {
            "AXIS" => drop(self.axes.insert(object.name.clone(), object)),
            // The first origin is the file's own.
            "ORIGIN" => drop(self.origin.get_or_insert(object)),
            _ => drop(self.parameters.insert(object.name.2.clone(), object)),
        }
    }

    pub(super) fn parameter(&self, name: &str, dimension: Dimension) -> Option<f64> {
        quantity(self.parameters.get(name)?, "VALUES", dimension).filter(|value| *value > 0.0)
    }

    /// The interval of a channel's axis of time, and its first time if that is stated.
    pub(super) fn time_axis(&self, channel: &Channel) -> Option<(f64, Option<f64>)> {
        channel.axes.iter().filter_map(|name| self.axes.get(name)).find_map(|axis| {
            let dt_s = quantity(axis, "SPACING", Dimension::Time).filter(|dt_s| *dt_s > 0.0)?;
            Some((dt_s, quantity(axis, "COORDINATES", Dimension::Time)))
        })
    }

    /// The names of the well, the field and the company, each as its fact, its LAS mnemonic and its text.
    pub(super) fn names(&self) -> impl Iterator<Item = (&'static str, &'static str, String)> {
        NAMES.into_iter().filter_map(|(fact, attribute, parameter, mnemonic)| {
            let of_origin = self.origin.as_ref().map(|origin| origin.text(attribute));
            let of_parameter = self.parameters.get(parameter).map(|parameter| parameter.text("VALUES"));
            let text = of_origin.into_iter().chain(of_parameter).find(|text| !text.is_empty())?;
            Some((fact, mnemonic, text))
        })
    }

    /// The hole and the mud, where `known` lacks them, with what to tell the user.
    pub(super) fn borehole(&self, known: impl Fn(&str) -> bool) -> (Facts, Option<String>) {
        let bit_size_m = self.parameter("BS", Dimension::Length);
        let density_kg_m3 = self.parameter("DFD", Dimension::Density);
        let velocity_m_s = self.parameter("DTF", Dimension::Slowness).map(f64::recip);
        let (mut facts, mut taken) = (Facts::new(), Vec::new());
        for (name, value, possible, what, unit) in [
            (fact::HOLE_DIAMETER_M, bit_size_m, BIT_SIZES_M, "the hole's diameter from the bit size BS", "m"),
            (fact::FLUID_DENSITY_KG_M3, density_kg_m3, MUD_DENSITIES_KG_M3, "the mud's density from DFD", "kg/m3"),
            (fact::FLUID_VELOCITY_M_S, velocity_m_s, MUD_VELOCITIES_M_S, "the mud's velocity from DTF", "m/s"),
        ] {
            if let Some(value) = value.filter(|value| possible.contains(value) && !known(name)) {
                facts.set(name, value);
                let decimals = if value < 10.0 { 4 } else { 0 };
                taken.push(format!("{what} ({value:.decimals$} {unit})"));
            }
        }
        let remedy = "--hole-diameter, --fluid-density and --fluid-velocity give others";
        (facts, (!taken.is_empty()).then(|| format!("its parameters give {}; {remedy}", taken.join(", "))))
    }
}
