//! Bulk density from the mass and the dimensions of a cylinder.

use crate::error::ensure;
use crate::records::Records;
use crate::{Monitor, Result};
use sonolith_waveform::fact;
use std::f64::consts::FRAC_PI_4;
use std::ops::RangeInclusive;

pub(super) const MASS_KG: &str = "sample_mass_kg";
pub(super) const DIAMETER_M: &str = "sample_diameter_m";
/// From fresh snow to osmium. A slip between g and kg, or between mm and cm, takes a rock outside.
const POSSIBLE_KG_M3: RangeInclusive<f64> = 50.0..=22_600.0;

/// Gives each shot that has a mass the density that follows from it.
pub(super) fn derive(records: &mut Records, monitor: &Monitor) -> Result<()> {
    let mut unsized_file = None;
    for (shot, origin) in records.shots.iter_mut().zip(&records.origins).filter(|(_, origin)| !origin.unreadable) {
        let Some(mass_kg) = shot.number(MASS_KG) else { continue };
        let Some((diameter_m, length_m)) = shot.number(DIAMETER_M).zip(shot.number(fact::LENGTH_M)) else {
            unsized_file = unsized_file.or(Some(origin.file_name()));
            continue;
        };
        let volume_m3 = FRAC_PI_4 * diameter_m * diameter_m * length_m;
        let density_kg_m3 = mass_kg / volume_m3;
        ensure!(
            POSSIBLE_KG_M3.contains(&density_kg_m3),
            "{}: its mass, diameter and length give a density of {density_kg_m3:.0} kg/m3; check their units",
            origin.file_name()
        );
        shot.facts.set(fact::DENSITY_KG_M3, density_kg_m3);
    }
    if let Some(file) = unsized_file {
        monitor.warn(format_args!("{file}: the mass is not used, since it needs --sample-diameter and --length"));
    }
    Ok(())
}
