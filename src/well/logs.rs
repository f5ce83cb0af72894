//! Caliper and density from a table of other logs, merged by depth.

use super::HEADING;
use crate::{columns, output};
use anyhow::{Context, Result, bail};
use sonolith_formats::{ColumnQuery, read_table};
use sonolith_waveform::units::Dimension;
use std::path::PathBuf;

/// A curve is not interpolated across a gap longer than this, or than three of its own steps.
const LONGEST_GAP_M: f64 = 1.0;
const CALIPER: &[&str] = &["hole diameter", "caliper", "cali", "cal", "hcal", "lcal", "hd", "c1", "diameter"];

#[derive(clap::Args, Clone, Default)]
pub struct LogFlags {
    /// A table (LAS, CSV, XLSX) with caliper and density by depth
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub logs: Option<PathBuf>,
    /// Its depth column, as COLUMN or COLUMN:UNIT
    #[arg(long, value_name = "COLUMN", requires = "logs", help_heading = HEADING)]
    log_depth: Option<String>,
    /// Its caliper column
    #[arg(long, value_name = "COLUMN", requires = "logs", help_heading = HEADING)]
    log_caliper: Option<String>,
    /// Its density column
    #[arg(long, value_name = "COLUMN", requires = "logs", help_heading = HEADING)]
    log_density: Option<String>,
}

#[derive(Default)]
pub struct Logs {
    pub caliper: Curve,
    pub density: Curve,
    /// Which column served for what.
    pub taken: Vec<(&'static str, String)>,
}

#[derive(Default)]
pub struct Curve {
    /// Depth and value, by depth.
    points: Vec<(f64, f64)>,
    longest_gap_m: f64,
}

impl Logs {
    pub fn read(flags: &LogFlags) -> Result<Self> {
        let Some(path) = &flags.logs else { return Ok(Self::default()) };
        let (table, warnings) = read_table(path, None)?;
        warnings.into_iter().for_each(output::warn);
        let in_file = || path.display().to_string();
        let depth = columns::depth().with_flag("--log-depth");
        let depth = depth.require(&table, flags.log_depth.as_deref()).with_context(in_file)?;
        let mut taken = Vec::new();
        let mut curve = |name, query: ColumnQuery<'_>, choice: &Option<String>| -> Result<Curve> {
            let Some(found) = query.find(&table, choice.as_deref()).with_context(in_file)? else {
                return Ok(Curve::default());
            };
            taken.push((name, found.to_string()));
            Ok(Curve::new(
                depth.values.iter().zip(found.values).filter_map(|(depth, value)| depth.zip(value)).collect(),
            ))
        };
        let caliper = ColumnQuery::new("the caliper", "--log-caliper", CALIPER, Dimension::Length);
        let density = columns::density().with_flag("--log-density");
        let (caliper, density) =
            (curve("LOG_CALIPER", caliper, &flags.log_caliper)?, curve("LOG_DENSITY", density, &flags.log_density)?);
        if taken.is_empty() {
            bail!(
                "{}: it has no caliper or density; name their columns with --log-caliper and --log-density",
                in_file()
            );
        }
        let columns: Vec<&str> = taken.iter().map(|(_, column)| column.as_str()).collect();
        output::say(format!("{}: took {} by depth {depth}", in_file(), columns.join(" and ")));
        Ok(Self { caliper, density, taken })
    }
}

impl Curve {
    fn new(mut points: Vec<(f64, f64)>) -> Self {
        points.retain(|(_, value)| *value > 0.0);
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut steps: Vec<f64> = points.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        steps.sort_by(f64::total_cmp);
        Self { longest_gap_m: steps.get(steps.len() / 2).map_or(0.0, |step| 3.0 * step).max(LONGEST_GAP_M), points }
    }

    pub fn at(&self, depth_m: f64) -> Option<f64> {
        /// Depths in two files differ by their rounding.
        const SAME_M: f64 = 2e-3;
        let next = self.points.partition_point(|(at, _)| *at < depth_m - SAME_M);
        let below = self.points.get(next)?;
        if below.0 - depth_m <= SAME_M {
            return Some(below.1);
        }
        let above = self.points.get(next.checked_sub(1)?).filter(|above| below.0 - above.0 <= self.longest_gap_m)?;
        Some(above.1 + (below.1 - above.1) * (depth_m - above.0) / (below.0 - above.0))
    }
}
