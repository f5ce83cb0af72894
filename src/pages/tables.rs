//! Logs and core tables, as the columns that crossplots need.

use super::{Forwarded, Subject, note_inputs, short_name};
use crate::{columns, output};
use anyhow::{Context, Result, bail};
use sonolith_formats::read_table;
use sonolith_report::rocks::{self, Rocks};
use sonolith_report::{Section, View};
use std::path::PathBuf;

/// A flag holds for the tables that have such a column.
#[derive(clap::Args)]
pub struct TableFlags {
    /// The column of Vp or its slowness, as COLUMN or COLUMN:UNIT
    #[arg(long, value_name = "COLUMN")]
    vp: Option<String>,
    /// The column of Vs or its slowness
    #[arg(long, value_name = "COLUMN")]
    vs: Option<String>,
    /// The column of density
    #[arg(long, value_name = "COLUMN")]
    density: Option<String>,
    /// The column of porosity
    #[arg(long, value_name = "COLUMN")]
    porosity: Option<String>,
    /// The column of depth
    #[arg(long, value_name = "COLUMN")]
    depth: Option<String>,
}

pub struct Tables {
    pub rocks: Vec<Rocks>,
    files: Vec<PathBuf>,
    flags: String,
    /// Which columns each file gave.
    taken: Vec<String>,
}

impl Tables {
    pub fn open(files: &[PathBuf], forwarded: &Forwarded) -> Result<Self> {
        let flags: TableFlags = forwarded.parse(&[])?;
        let mut tables = Self {
            rocks: Vec::new(),
            files: files.into(),
            flags: forwarded.spelled::<TableFlags>(),
            taken: Vec::new(),
        };
        for file in files {
            let (table, warnings) = read_table(file, None)?;
            warnings.into_iter().for_each(output::warn);
            let (mut rocks, mut taken) = (Rocks::new(short_name(file)), Vec::new());
            for (query, choice, needed, values) in [
                (columns::vp(), &flags.vp, true, &mut rocks.vp_m_s),
                (columns::vs(), &flags.vs, false, &mut rocks.vs_m_s),
                (columns::density(), &flags.density, false, &mut rocks.density_kg_m3),
                (columns::porosity(), &flags.porosity, false, &mut rocks.porosity),
                (columns::depth(), &flags.depth, false, &mut rocks.depth_m),
            ] {
                let found = match query.find(&table, choice.as_deref()) {
                    Err(_) if choice.is_some() && files.len() > 1 => query.find(&table, None),
                    found => found,
                };
                match found.with_context(|| file.display().to_string()) {
                    Ok(Some(found)) => {
                        taken.push(found.to_string());
                        *values = found.values;
                    }
                    Ok(None) if needed => {
                        bail!("{}: it has no column of Vp to draw; name one with --vp", file.display())
                    }
                    Ok(None) => {}
                    Err(error) if needed || choice.is_some() => return Err(error),
                    Err(error) => output::warn(format_args!("{error:#}")),
                }
            }
            tables.taken.push(taken.join(", "));
            tables.rocks.push(rocks);
        }
        Ok(tables)
    }
}

impl Subject for Tables {
    fn section(&self) -> Result<Section> {
        let mut section = rocks::section(&self.rocks);
        note_inputs(&mut section, &self.files, &self.flags);
        self.files.iter().zip(&self.taken).for_each(|(file, taken)| section.note(short_name(file), taken));
        Ok(section)
    }

    fn view(&self, _item: usize) -> Result<View> {
        bail!("a table has no items")
    }
}
