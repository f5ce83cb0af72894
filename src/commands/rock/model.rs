//! `sonolith model`: any model of the catalogue, on flags or on a table.

use super::catalogue::{Constituent, Model, Outcome, Row, RowWork, Setup, Work, models};
use super::inputs::{self, Input, Need, Unit, Values};
use super::merge::{Computed, Destination, take_flags};
use crate::commands::WrongCall;
use crate::output::{self, Output};
use anyhow::Result;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use rayon::prelude::*;
use sonolith_moduli::{Material, Mixture};
use sonolith_waveform::Table;
use std::io::Write;
use std::path::PathBuf;

const HOW: &str = "Each input is a value with its unit, a range FROM..TO:STEP, or a column of the table (COLUMN or \
    COLUMN:UNIT). An input that is not given is looked for among the columns.";
/// Sigmas are carried by moving each input by this share of its own sigma.
const NUDGE: f64 = 0.01;

/// The subcommands come from the catalogue, so the parser is built by hand.
pub struct ModelCommand(ArgMatches);

impl FromArgMatches for ModelCommand {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = matches.clone();
        Ok(())
    }
}

impl Args for ModelCommand {
    fn augment_args(command: Command) -> Command {
        let examples =
            "Examples:\n  sonolith model\n  sonolith model wyllie --porosity 20%\n  sonolith model gardner well.las";
        let command =
            command.about("Rock-physics models; without a name, lists them all").subcommand_value_name("NAME");
        command.subcommand_help_heading("Models").after_help(examples).subcommands(models().map(parser))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn describe(input: &Input) -> String {
    let units = input.unit.dimension.map(|dimension| format!(" ({})", dimension.usual_units())).unwrap_or_default();
    match input.need {
        Need::Required => format!("{}{units}", input.about),
        Need::Optional | Need::IfGiven => format!("{}{units} [optional]", input.about),
        Need::Default(value) => format!("{}{units} [default: {value}]", input.about),
    }
}

fn particulars(model: &Model) -> String {
    let Model { name, valid, source, example, .. } = model;
    format!("  Valid for: {valid}\n  Source: {source}\n  Example: sonolith model {name} {example}")
}

fn parser(model: &Model) -> Command {
    let flag = |name: &'static str| Arg::new(name).long(name).value_name("VALUE").allow_negative_numbers(true);
    let path = Arg::new("path").value_name("TABLE").value_parser(clap::value_parser!(PathBuf));
    let command = Command::new(model.name)
        .arg(path.help("A table (CSV, TSV, XLSX, LAS); - is standard input"))
        .args(model.inputs.iter().map(|input| flag(input.name()).help(describe(input))))
        .args(model.options.iter().map(|[name, about, default]| {
            flag(name).help(about).default_values(Some(*default).filter(|default| !default.is_empty()))
        }))
        .arg(flag("table").value_name("NAME").help("The sheet or table to read, in a file with several"));
    Output::augment_args(command).about(model.about).after_help(format!("{HOW}\n\n{}", particulars(model)))
}

fn list() -> Result<()> {
    let mut out = std::io::stdout().lock();
    writeln!(out, "{HOW}")?;
    for model in models() {
        writeln!(out, "\n{}: {}", model.name, model.about)?;
        for input in model.inputs {
            writeln!(out, "  {:<22} {}", input.flag, describe(input))?;
        }
        for [name, about, default] in model.options {
            let default = if default.is_empty() { String::new() } else { format!(" [default: {default}]") };
            writeln!(out, "  --{name:<20} {about}{default}")?;
        }
        writeln!(out, "{}", particulars(model))?;
    }
    writeln!(out, "\nMinerals and fluids: K and mu in GPa, density in kg/m3")?;
    for (name, Material { k_pa, mu_pa, density_kg_m3 }, source) in Material::NAMED {
        writeln!(out, "  {name:<9} {:>10} {:>4} {density_kg_m3:>6}  {source}", k_pa / 1e9, mu_pa / 1e9)?;
    }
    Ok(())
}

impl ModelCommand {
    pub fn run(self) -> Result<()> {
        let chosen = self.0.subcommand().and_then(|(name, flags)| Some((models().find(|m| m.name == name)?, flags)));
        let Some((model, flags)) = chosen else { return list() };
        let text = |name: &str| flags.get_one::<String>(name).map(String::as_str);
        let options: Vec<_> =
            model.options.iter().map(|[name, ..]| (*name, text(name).unwrap_or("").to_owned())).collect();
        // With an input still to find and no table named, the table is in the pipe.
        let unmet =
            |input: &Input| text(input.name()).map_or(input.need == Need::Required, |text| !inputs::is_value(text));
        let alternatives = model.alternatives();
        let lacks = model.inputs.iter().any(unmet)
            || (!alternatives.is_empty() && alternatives.iter().all(|input| text(input.name()).is_none()));
        let path = flags.get_one::<PathBuf>("path").cloned().or_else(|| (lacks && is_piped()).then(|| "-".into()));
        let log = options.iter().filter(|(name, _)| *name == "log").map(|(_, path)| PathBuf::from(path));
        let destination =
            Destination::open(&Output::from_arg_matches(flags)?, &log.chain(path.clone()).collect::<Vec<_>>())?;
        let read = path.as_ref().map(|path| inputs::read(path, text("table"))).transpose()?;
        let (table, given) = gather(model, read, text)?;

        let constant = |(input, given): (&Input, &Option<Values>)| {
            Some((input.name(), (*given.as_ref().filter(|given| given.column.is_none())?.values.first()?)?))
        };
        let constants = model.inputs.iter().zip(&given).filter_map(constant).collect();
        let setup = Setup { model, table: &table, materials: materials(&options)?, options, constants };
        let rows: Vec<Result<Row, String>> = (0..table.rows()).map(|n| row(&setup, &given, n)).collect();
        let (computed, flags) = match model.work {
            Work::Rows(results, work) => {
                let (mut computed, flags, failures) = each_row(&rows, &given, results, work);
                // A transform has columns only for the ways that its inputs allow.
                if !alternatives.is_empty() && failures < rows.len() {
                    computed.retain(|computed| (0..rows.len()).any(|row| computed.value.number(row).is_some()));
                }
                if path.is_none() && table.rows() == 1 && failures == 1 {
                    anyhow::bail!("{}", flags[0]);
                }
                (computed, flags)
            }
            Work::Whole(work) => {
                let usable: Vec<Row> = rows.iter().flatten().cloned().collect();
                match work(&usable, &setup)? {
                    Outcome::Table(columns) => {
                        report_left_out(&rows, table.clone());
                        return destination.write(&Table::new(model.name, columns));
                    }
                    Outcome::Beside(columns, flags) => spread(&rows, columns, flags),
                }
            }
        };
        destination.write_beside(table, computed, &flags)
    }
}

fn is_piped() -> bool {
    #[cfg(unix)]
    return std::fs::metadata("/dev/stdin")
        .is_ok_and(|file| file.is_file() || std::os::unix::fs::FileTypeExt::is_fifo(&file.file_type()));
    #[cfg(not(unix))]
    !std::io::IsTerminal::is_terminal(&std::io::stdin())
}

/// The table and each input's values. Without a table, the flags make one.
fn gather<'a>(
    model: &Model,
    read: Option<Table>,
    text: impl Fn(&str) -> Option<&'a str>,
) -> Result<(Table, Vec<Option<Values>>)> {
    let mut ranges = Vec::new();
    for input in model.inputs {
        ranges.push(text(input.name()).map(|text| input.range(text)).transpose()?.flatten());
    }
    if ranges.iter().flatten().count() > usize::from(read.is_none()) {
        return Err(WrongCall("only one input can be a range, and only without a table".into()).into());
    }
    let rows = read.as_ref().map(Table::rows).or(ranges.iter().flatten().next().map(Vec::len)).unwrap_or(1);
    let (none, mut made, mut given) = (Table::default(), Vec::new(), Vec::new());
    for (input, range) in model.inputs.iter().zip(ranges) {
        let values = match range {
            Some(range) => {
                Some(Values { values: range.into_iter().map(Some).collect(), sigmas: None, column: Some(made.len()) })
            }
            None => input.resolve(read.as_ref().unwrap_or(&none), rows, text(input.name()))?,
        };
        if let Some(values) = values.as_ref().filter(|_| read.is_none() && text(input.name()).is_some()) {
            made.push(input.unit.column(&input.name().replace('-', "_"), values.values.iter().copied()));
        }
        given.push(values);
    }
    let either: Vec<_> = model.alternatives().iter().map(|input| input.flag).collect();
    let is_known = |(input, given): (&Input, &Option<Values>)| given.is_some() && either.contains(&input.flag);
    if !either.is_empty() && !model.inputs.iter().zip(&given).any(is_known) {
        return Err(WrongCall(format!("give {}, as a value or as a table's column", either.join(" or "))).into());
    }
    Ok((read.unwrap_or_else(|| Table::new(model.name, made)), given))
}

fn materials(options: &[(&'static str, String)]) -> Result<Vec<Constituent>> {
    let material = |(name, text): &(&'static str, String)| -> Result<_> {
        let phases = inputs::phases(text)?;
        let mixture = Mixture::new(&phases)?;
        let mean = if *name == "mineral" { mixture.hill() } else { mixture.wood() };
        let (k_gpa, mu_gpa) = (mean.k_pa / 1e9, mean.mu_pa / 1e9);
        output::say(format!("{name}: {text} (K {k_gpa:.4} GPa, mu {mu_gpa:.4} GPa, {:.0} kg/m3)", mean.density_kg_m3));
        Ok((*name, phases, mean))
    };
    let named = options.iter().filter(|(name, _)| *name == "mineral" || name.ends_with("fluid"));
    named.map(|option| material(option).map_err(|cause| WrongCall(format!("--{}: {cause}", option.0)).into())).collect()
}

fn row<'a>(setup: &'a Setup, given: &[Option<Values>], n: usize) -> Result<Row<'a>, String> {
    let values: Vec<_> = given.iter().map(|given| given.as_ref()?.values[n]).collect();
    let fault = |(input, value): (&Input, &Option<f64>)| match value {
        Some(value) => input.impossible(*value),
        None => matches!(input.need, Need::Required | Need::Default(_)).then(|| format!("no {}", input.about)),
    };
    let faults: Vec<String> = setup.model.inputs.iter().zip(&values).filter_map(fault).collect();
    if faults.is_empty() { Ok(Row { setup, values }) } else { Err(faults.join("; ")) }
}

/// The results, each row's flag, and the number of rows without a result.
fn each_row(
    rows: &[Result<Row, String>],
    given: &[Option<Values>],
    results: &[(&str, Unit)],
    work: RowWork,
) -> (Vec<Computed>, Vec<String>, usize) {
    let sigmas: Vec<_> =
        given.iter().enumerate().filter_map(|(at, given)| Some((at, given.as_ref()?.sigmas.as_ref()?))).collect();
    let answer = |(n, row): (usize, &Result<Row, String>)| -> Result<_, String> {
        let (row, mut flags) = (row.as_ref().map_err(String::clone)?, Vec::new());
        let values = work(row, &mut flags).map_err(|error| error.to_string())?;
        let mut variances = vec![Some(0.0); values.len()];
        for (at, sigma) in sigmas.iter().filter_map(|(at, sigmas)| Some((*at, sigmas[n]?))) {
            let moved = [NUDGE, -NUDGE].into_iter().find_map(|nudge| {
                let mut moved = row.clone();
                moved.values[at] = moved.values[at].map(|value| value + nudge * sigma);
                work(&moved, &mut Vec::new()).ok()
            });
            for (k, variance) in variances.iter_mut().enumerate() {
                let term = moved.as_ref().and_then(|moved| Some((moved[k]? - values[k]?) / NUDGE));
                *variance = variance.zip(term).map(|(variance, term)| variance + term * term);
            }
        }
        Ok((values, variances, flags.join("; ")))
    };
    let answers: Vec<_> = rows.par_iter().enumerate().map(answer).collect();
    let column = |(k, &(name, unit)): (usize, &(&str, Unit))| {
        let values = answers.iter().map(|answer| answer.as_ref().ok()?.0[k]);
        let sigma = answers.iter().map(|answer| answer.as_ref().ok()?.1[k].filter(|v| *v > 0.0).map(f64::sqrt));
        let has_sigma = sigma.clone().any(|sigma| sigma.is_some());
        let sigma = has_sigma.then(|| unit.column(&format!("{name}_sigma"), sigma).with_digits(3));
        Computed { value: unit.column(name, values), sigma }
    };
    let computed: Vec<_> = results.iter().enumerate().map(column).collect();
    let flags = answers.iter().map(|answer| answer.as_ref().map_or_else(String::clone, |answer| answer.2.clone()));
    (computed, flags.collect(), answers.iter().filter(|answer| answer.is_err()).count())
}

/// Results for the usable rows, put in their places among all rows.
fn spread(
    rows: &[Result<Row, String>],
    columns: Vec<sonolith_waveform::Column>,
    flags: Vec<String>,
) -> (Vec<Computed>, Vec<String>) {
    let mut usable = 0..;
    let places: Vec<_> = rows.iter().map(|row| row.as_ref().map(|_| usable.next().unwrap_or_default())).collect();
    let placed = |mut value: sonolith_waveform::Column| {
        value.cells = sonolith_waveform::Cells::Numbers(places.iter().map(|at| value.number(at.ok()?)).collect());
        Computed { value, sigma: None }
    };
    let flags = places.iter().map(|at| at.map_or_else(String::clone, |at| flags[at].clone()));
    (columns.into_iter().map(placed).collect(), flags.collect())
}

fn report_left_out(rows: &[Result<Row, String>], mut table: Table) {
    if let Some(cause) = rows.iter().find_map(|row| row.as_ref().err()) {
        let count = rows.iter().filter(|row| row.is_err()).count();
        output::warn(format!("{count} of {} rows are left out, for example: {cause}", rows.len()));
    }
    let flags = take_flags(&mut table, rows.len());
    match rows.iter().zip(flags).filter(|(row, flag)| row.is_ok() && !flag.is_empty()).count() {
        0 => {}
        count => output::warn(format!("{count} of the rows used are flagged in the input")),
    }
}
