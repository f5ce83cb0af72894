//! A result beside the table that it came from: no column is lost, none appears twice, and flags carry over.

use crate::corrections::picks::cell;
use crate::output::{self, Output, TableSink};
use anyhow::Result;
use sonolith_formats::TableFormat;
use sonolith_waveform::{Cells, Column, Table};
use std::collections::BTreeSet;

/// A column that is this near ours is the same result, from inputs that have since been rounded.
const SAME: f64 = 2e-3;
/// LAS holds no text, so there a flagged row has 1 in this curve.
const LAS_FLAG: &str = "QC_FLAG";

/// A new column and its sigma.
pub struct Computed {
    pub value: Column,
    pub sigma: Option<Column>,
}

/// Where a result goes, and how it joins its input.
pub struct Destination {
    sink: TableSink,
    is_las: bool,
    /// Whether an input's sigma for a result that it already holds is kept. It may know of errors that Vp and Vs share.
    pub keep_sigmas: bool,
}

impl Destination {
    pub fn open(output: &Output, inputs: &[impl AsRef<std::path::Path>]) -> Result<Self> {
        Ok(Self { is_las: output.format()? == TableFormat::Las, sink: output.open(inputs)?, keep_sigmas: false })
    }

    pub fn write(mut self, table: &Table) -> Result<()> {
        self.sink.write(table)?;
        self.sink.finish()
    }

    /// The input's columns, the new ones, and `flag`.
    pub fn write_beside(self, mut table: Table, computed: Vec<Computed>, own_flags: &[String]) -> Result<()> {
        let mut flags = take_flags(&mut table, own_flags.len());
        let mut added = Vec::new();
        for Computed { value, sigma } in computed {
            let repeated = self.earlier(&table, &value).filter(|at| agrees(&table.columns[*at], &value));
            if let Some(at) = repeated {
                table.columns.remove(at);
            }
            added.push(value);
            let Some(mut sigma) = sigma else { continue };
            if let Some(at) = repeated.and_then(|_| self.earlier(&table, &sigma)) {
                let earlier = table.columns.remove(at);
                if self.keep_sigmas {
                    let kept = (0..sigma.rows()).map(|row| earlier.number(row).or(sigma.number(row)));
                    sigma.cells = Cells::Numbers(kept.collect());
                }
            }
            added.push(sigma);
        }
        for column in &added {
            if let Some(at) = self.earlier(&table, column) {
                let name = unused_name(&table, format!("input_{}", table.columns[at].name));
                output::warn(format!("the table's own `{}` differs, and is kept as `{name}`", table.columns[at].name));
                (table.columns[at].name, table.columns[at].mnemonic) = (name, None);
            }
        }
        for (flag, own) in flags.iter_mut().zip(own_flags) {
            for part in own.split("; ").filter(|part| !part.is_empty()) {
                if !flag.split("; ").any(|earlier| earlier == part) {
                    *flag = if flag.is_empty() { part.into() } else { format!("{flag}; {part}") };
                }
            }
        }
        let flagged = flags.iter().filter(|flag| !flag.is_empty()).count();
        if let Some(example) = own_flags.iter().chain(&flags).find(|flag| !flag.is_empty()) {
            output::say(format_args!("{flagged} of {} rows are flagged, for example: {example}", flags.len()));
        }
        table.columns.extend(added);
        table.columns.push(if self.is_las {
            Column::numbers(LAS_FLAG, flags.iter().map(|flag| f64::from(!flag.is_empty())))
                .with_curve(LAS_FLAG, "1 where the row is flagged; CSV gives the reason")
        } else {
            Column::text("flag", flags)
        });
        self.write(&table)
    }

    /// The input's column that has the name of a new one.
    fn earlier(&self, table: &Table, new: &Column) -> Option<usize> {
        table.columns.iter().position(|old| {
            let name = old.name.split(" [").next().unwrap_or(&old.name);
            let is_curve = new.mnemonic.as_ref().is_some_and(|mnemonic| name.eq_ignore_ascii_case(mnemonic));
            name.eq_ignore_ascii_case(&new.name) || (is_curve && self.is_las)
        })
    }
}

fn agrees(old: &Column, new: &Column) -> bool {
    let same = |row| match (old.number(row), new.number(row)) {
        (Some(old), Some(new)) => (old - new).abs() <= SAME * new.abs().max(0.1),
        (old, _) => old.is_none(),
    };
    matches!(old.cells, Cells::Numbers(_)) && (0..old.rows()).all(same)
}

fn unused_name(table: &Table, mut name: String) -> String {
    let taken: BTreeSet<String> = table.columns.iter().map(|column| column.name.to_lowercase()).collect();
    while taken.contains(&name.to_lowercase()) {
        name.insert_str(0, "input_");
    }
    name
}

/// Each row's flag as text. A column of codes stays in the table.
pub fn take_flags(table: &mut Table, rows: usize) -> Vec<String> {
    let mut flags = vec![String::new(); rows];
    for name in ["flag", LAS_FLAG] {
        let Some(at) = table.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name)) else { continue };
        let column = &table.columns[at];
        for (row, flag) in flags.iter_mut().enumerate().filter(|(_, flag)| flag.is_empty()) {
            *flag = match column.number(row) {
                Some(0.0) => String::new(),
                Some(code) => format!("the input's {} is {code}", column.name),
                None => cell(column, row),
            };
        }
        if name != LAS_FLAG && (0..rows).any(|row| column.number(row).is_some()) {
            let name = unused_name(table, "flag_code".into());
            (table.columns[at].name, table.columns[at].mnemonic) = (name, Some("FLAG".into()));
        } else {
            table.columns.remove(at);
        }
    }
    flags
}
