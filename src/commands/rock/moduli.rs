//! `sonolith moduli`: the elastic moduli of each row of a table.

use super::inputs::{self, DENSITY, GPA, Input, M_S, NUMBER, PERCENT, Unit, VP, VS, Values};
use super::merge::{Computed, Destination};
use crate::commands::WrongCall;
use crate::output::Output;
use anyhow::{Context, Result};
use sonolith_moduli::{Moduli, Uncertain, poisson};
use sonolith_waveform::Table;
use std::path::PathBuf;

/// Name, LAS mnemonic, unit and description of each result.
const RESULTS: [(&str, &str, Unit, &str); 8] = [
    ("k", "K", GPA, "Bulk modulus"),
    ("mu", "MU", GPA, "Shear modulus"),
    ("e", "YME", GPA, "Young's modulus"),
    ("poisson", "PR", NUMBER, "Poisson's ratio"),
    ("vp_vs", "VPVS", NUMBER, "Vp over Vs"),
    ("lambda", "LAMBDA", GPA, "Lame's first parameter"),
    ("m", "PMOD", GPA, "P-wave modulus"),
    ("impedance", "AI", Unit { symbol: "kg/m2/s", ..NUMBER }, "P-wave impedance"),
];

/// Elastic moduli for each row of a log or a core table
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sonolith moduli well.las -o moduli.las
  sonolith moduli cores.xlsx --vp \"Vp axial:km/s\" --density 2.45g/cm3 --vp-sigma 1% --vs-sigma 2%
  sonolith moduli --vp 4.3km/s --vs 2.4km/s --density 2.35g/cm3
  sonolith sonic run.h5 | sonolith moduli -")]
pub struct ModuliCommand {
    /// A table (CSV, TSV, XLSX, LAS); without one, standard input, or the three flags' values
    #[arg(value_name = "TABLE")]
    path: Option<PathBuf>,
    /// The column of P velocity or slowness, as COLUMN or COLUMN:UNIT, or one value for all rows
    #[arg(long, value_name = "COLUMN")]
    vp: Option<String>,
    /// The same for S velocity or slowness
    #[arg(long, value_name = "COLUMN")]
    vs: Option<String>,
    /// The same for bulk density, such as RHOB or 2.3g/cm3
    #[arg(long, value_name = "COLUMN")]
    density: Option<String>,
    /// One standard deviation of Vp, such as 1% or 30m/s [default: a column such as vp_sigma_m_s or VP_SD]
    #[arg(long, value_name = "SIGMA")]
    vp_sigma: Option<String>,
    /// The same for Vs
    #[arg(long, value_name = "SIGMA")]
    vs_sigma: Option<String>,
    /// The same for density
    #[arg(long, value_name = "SIGMA")]
    density_sigma: Option<String>,
    /// The sheet or table to read, in a file with several
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl ModuliCommand {
    pub fn run(self) -> Result<()> {
        let is_value = |given: &Option<String>| given.as_deref().is_some_and(inputs::is_value);
        let alone = self.path.is_none() && [&self.vp, &self.vs, &self.density].into_iter().all(is_value);
        let path = self.path.as_deref().unwrap_or("-".as_ref());
        if !alone && path.as_os_str() == "-" && std::io::IsTerminal::is_terminal(&std::io::stdin()) {
            return Err(
                WrongCall("name a table, pipe one in, or give --vp, --vs and --density as values".into()).into()
            );
        }
        let mut destination = Destination::open(&self.output, &[path])?;
        destination.keep_sigmas = [&self.vp_sigma, &self.vs_sigma, &self.density_sigma].iter().all(|s| s.is_none());
        let table = if alone { Table::default() } else { inputs::read(path, self.table.as_deref())? };
        let count = if alone { 1 } else { table.rows() };
        let given = [
            measured(&table, count, VP, &self.vp, &self.vp_sigma)?,
            measured(&table, count, VS, &self.vs, &self.vs_sigma)?,
            measured(&table, count, DENSITY, &self.density, &self.density_sigma)?,
        ];
        let at = |row: usize, given: &Values| {
            let sigma = given.sigmas.as_ref().and_then(|sigmas| sigmas[row]);
            Some(Uncertain::new(given.values[row]?, sigma.unwrap_or(0.0)))
        };
        let (rows, flags): (Vec<_>, Vec<_>) =
            (0..count).map(|row| results(given.each_ref().map(|given| at(row, given)))).unzip();
        let has_sigmas = given.iter().any(|given| given.sigmas.is_some());
        let computed = RESULTS.iter().enumerate().map(|(n, &(name, mnemonic, unit, about))| {
            let values = rows.iter().map(|row| Some(row[n]?.value));
            let sigmas = rows.iter().map(|row| Some(row[n]?.sigma).filter(|sigma| *sigma > 0.0));
            let sigma = has_sigmas.then(|| unit.column(&format!("{name}_sigma"), sigmas).with_digits(3));
            let sigma = sigma.map(|sigma| sigma.with_curve(format!("{mnemonic}_SD"), "Its sigma"));
            Computed { value: unit.column(name, values).with_curve(mnemonic, about), sigma }
        });
        destination.write_beside(table, computed.collect(), &flags)
    }
}

fn measured(
    table: &Table,
    rows: usize,
    input: Input,
    choice: &Option<String>,
    sigma: &Option<String>,
) -> Result<Values> {
    let mut given = input.resolve(table, rows, choice.as_deref())?.context("the table has no columns")?;
    if let Some(text) = sigma {
        let relative = text.trim().ends_with('%');
        let size = if relative { PERCENT } else { input.unit }.parse(text);
        let size = size.and_then(|size| if size < 0.0 { Err("it cannot be negative".into()) } else { Ok(size) });
        let size = size.map_err(|cause| WrongCall(format!("{}-sigma: {cause}", input.flag)))?;
        let sigma = |value: &Option<f64>| value.map(|value| if relative { size * value } else { size });
        given.sigmas = Some(given.values.iter().map(sigma).collect());
    }
    Ok(given)
}

/// One row of [`RESULTS`], as far as its inputs go, and its flag.
fn results(given: [Option<Uncertain>; 3]) -> ([Option<Uncertain>; 8], String) {
    let (mut row, mut flags) = ([None; 8], Vec::new());
    for (input, value) in [VP, VS, DENSITY].iter().zip(given) {
        match value.map(|value| input.impossible(value.value)) {
            Some(Some(cause)) => return (row, cause),
            Some(None) => {}
            None => flags.push(format!("no {}", input.about)),
        }
    }
    let [Some(vp), vs, density] = given else { return (row, flags.join("; ")) };
    let mut fill = || -> sonolith_moduli::Result<()> {
        if let Some(vs) = vs {
            let (nu, ratio) = (poisson(vp, vs)?, vp.value / vs.value);
            let sigma = ratio * (vp.sigma / vp.value).hypot(vs.sigma / vs.value);
            (row[3], row[4]) = (Some(nu), Some(Uncertain::new(ratio, sigma)));
            if nu.value < 0.0 {
                flags.push("Poisson's ratio is negative".into());
            } else if vs.value < SLOWEST_SHEAR_M_S {
                flags.push(format!("Vs is only {} {}, as in a fluid", vs.value, M_S.symbol));
            }
        }
        if let Some(density) = density {
            let moduli = Moduli::from_velocities(vp, vs.unwrap_or_default(), density)?;
            (row[6], row[7]) = (Some(moduli.m_pa), Some(moduli.impedance_kg_m2_s));
            if vs.is_some() {
                [row[0], row[1], row[2], row[5]] = [moduli.k_pa, moduli.mu_pa, moduli.e_pa, moduli.lambda_pa].map(Some);
            }
        }
        Ok(())
    };
    match fill() {
        Ok(()) => (row, flags.join("; ")),
        Err(error) => ([None; 8], error.to_string()),
    }
}

/// Below the softest sea-floor mud. A smaller number is a null, or in km/s.
const SLOWEST_SHEAR_M_S: f64 = 5.0;
