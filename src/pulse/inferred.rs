//! A job on named files as a sample sheet, for the user to edit.

use super::delays;
use super::job::Job;
use crate::error::require;
use crate::input::without_corrections;
use crate::{Error, Monitor, Result};
use sonolith_processing::pick::Wave;
use sonolith_waveform::{Column, Table};
use std::path::Path;

/// Digits of a value in a sheet: more than anyone types, and few enough to hide a change of unit's rounding.
const SHEET_DIGITS: u8 = 12;

impl Job {
    /// The sheet that `names` stands for, with what is given of the sample and the delays. Its paths start from
    /// `folder`, where it is to be kept.
    pub fn inferred_sheet(&self, folder: &Path) -> Result<Table> {
        self.check()?;
        // What there is to say of the names is said when the job runs.
        let names = self.read_names(&without_corrections(&self.inputs, &Monitor::default()), &Monitor::default())?;
        let names = names.ok_or_else(|| Error::argument("a sheet is inferred only with --names"))?;
        let mut table = names.table_in(folder)?;
        if let Some(wave) = self.picking.wave {
            table.columns.push(Column::text("wave", vec![wave.name(); table.rows()]));
        }
        let waves: Vec<Wave> = names.waves().map(|wave| wave.or(self.picking.wave).unwrap_or_default()).collect();
        let for_all = |value: Option<f64>| vec![value; waves.len()];
        let by_wave = |times_s, common_s: Option<f64>| -> Vec<Option<f64>> {
            waves.iter().map(|wave| delays::serving(times_s, *wave).map(|(_, time_s)| *time_s).or(common_s)).collect()
        };
        for (heading, unit, si_per_unit, given) in [
            ("length", "mm", 1e-3, for_all(self.length_m)),
            ("length sigma", "mm", 1e-3, for_all(self.length_sigma_m)),
            ("density", "g/cm3", 1e3, for_all(self.density_kg_m3)),
            ("density sigma", "g/cm3", 1e3, for_all(self.density_sigma_kg_m3)),
            ("mass", "g", 1e-3, for_all(self.mass_kg)),
            ("diameter", "mm", 1e-3, for_all(self.sample_diameter_m)),
            ("temperature", "C", 1.0, for_all(self.references.temperature_c)),
            ("delay", "us", 1e-6, by_wave(&self.wave_delays_s, self.delay_s)),
            ("delay sigma", "us", 1e-6, by_wave(&self.wave_delay_sigmas_s, self.delay_sigma_s)),
        ] {
            let stem = format!("{heading} (");
            let is_named = table.columns.iter().any(|column| column.name.starts_with(&stem));
            if given.iter().any(Option::is_some) {
                require(!is_named, format_args!("the {heading} is in --names and in an option; a sheet holds one"))?;
                let values = given.iter().map(|value| value.map(|si| si / si_per_unit));
                table.columns.push(Column::numbers(format!("{stem}{unit})"), values).with_digits(SHEET_DIGITS));
            }
        }
        Ok(table)
    }
}
