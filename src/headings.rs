//! The usual headings and mnemonics of the quantities that rock physics starts from.

use sonolith_formats::ColumnQuery;
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Column, Table};

/// P velocity, from a column of velocity or of slowness.
pub(crate) fn vp() -> ColumnQuery<'static> {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "vp", "p velocity", "p vel", "velocity p", "vel p", "p wave", "p wave velocity", "p wave vel", "p wave speed",
        "p speed", "compressional", "compressional velocity", "compressional wave velocity", "sonic velocity", "vcomp",
        "vco", "dt", "dtc", "dtco", "dtp", "dt4p", "dt24", "dtcomp", "dtln", "dtlf", "dtl", "ac", "sonic", "delta t",
        "p slowness", "slowness p", "p wave slowness", "compressional slowness",
    ];
    ColumnQuery::new("P velocity", "--vp", NAMES, Dimension::Velocity)
}

/// S velocity, from a column of velocity or of slowness.
pub(crate) fn vs() -> ColumnQuery<'static> {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "vs", "s velocity", "s vel", "velocity s", "vel s", "s wave", "s wave velocity", "s wave vel", "s wave speed",
        "s speed", "shear", "shear velocity", "shear wave velocity", "dts", "dtsm", "dtsh", "dt4s",
        "dt shear", "acs", "delta t s", "delta t shear", "s slowness", "slowness s", "s wave slowness",
        "shear slowness",
    ];
    ColumnQuery::new("S velocity", "--vs", NAMES, Dimension::Velocity)
}

/// Bulk density.
pub(crate) fn density() -> ColumnQuery<'static> {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "density", "bulk density", "density bulk", "wet bulk density", "wet density", "saturated density", "rho", "ρ",
        "ρb", "rho bulk", "rhob", "rhoz", "rhom", "den", "dens", "denb", "zden", "zdnc", "bden", "wbd",
    ];
    ColumnQuery::new("density", "--density", NAMES, Dimension::Density)
}

/// Porosity. A neutron log is not taken unless it is chosen: it reads clay as pores.
pub(crate) fn porosity() -> ColumnQuery<'static> {
    const NAMES: &[&str] = &["porosity", "total porosity", "phi", "φ", "ϕ", "phit", "phie", "por", "poro", "cpor"];
    ColumnQuery::new("porosity", "--porosity", NAMES, Dimension::Fraction)
}

/// The headings of the pressure on a sample.
pub(crate) const PRESSURE: &[&str] = &["pressure", "confining pressure", "stress", "axial stress"];

/// Depth.
pub(crate) fn depth() -> ColumnQuery<'static> {
    const NAMES: &[&str] = &["depth", "dept", "md", "measured depth", "tdep", "depth wmsf", "depth csf a", "mbsf"];
    ColumnQuery::new("depth", "--depth", NAMES, Dimension::Length)
}

/// A hole's diameter, by the headings that can mean nothing else.
pub(crate) fn caliper() -> ColumnQuery<'static> {
    ColumnQuery::new("the caliper", "", &["hole diameter", "caliper", "cali", "hcal", "lcal"], Dimension::Length)
}

/// A column of gamma ray with its table and its unit. It has no SI unit, so it is drawn in the one that it states.
pub(crate) fn gamma_ray<'a>(tables: &'a [Table], choice: Option<&str>) -> Option<(&'a Table, &'a Column, &'a str)> {
    /// Total gamma ray comes before that without uranium.
    const NAMES: &[&str] =
        &["gamma ray", "gr", "sgr", "hsgr", "ecgr", "gr edtc", "gam", "gamma", "ngam", "cgr", "hcgr"];
    let plain = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    for wanted in choice.as_ref().map_or(NAMES, std::slice::from_ref) {
        for (table, column) in tables.iter().flat_map(|table| table.columns.iter().map(move |column| (table, column))) {
            // A heading may end in its unit, as `GR (gAPI)` and `gr_api` do.
            let in_api = column.name.rsplit_once('_').filter(|(_, unit)| ["api", "gapi"].contains(&&*plain(unit)));
            let (stem, unit) = column.name.split_once(['(', '[']).or(in_api).unwrap_or((&column.name, &column.unit));
            let is_named = plain(stem) == plain(wanted) || column.name == *wanted;
            if is_named && (0..column.rows()).any(|row| column.number(row).is_some()) {
                let unit = unit.trim_matches([' ', ')', ']']);
                return Some((table, column, if plain(unit).ends_with("api") { "API" } else { unit }));
            }
        }
    }
    None
}
