//! `sonolith sonic`: array sonic waveforms to a log.

use crate::corrections::slowness;
use crate::input::Input;
use crate::output::{self, Output, TableSink};
use crate::well::{Well, WellFlags};
use anyhow::Result;
use sonolith_formats::TableFormat;
use sonolith_processing::sonic::{Detail, Level, LogWriter, PhasePoint, SlownessUnit};
use sonolith_waveform::{Cells, Column, Kind, Table};
use std::path::PathBuf;

/// Rows that are formatted at a time.
const BLOCK_ROWS: usize = 1024;
/// The columns up to `flag`, which are what fits a terminal.
const MAIN_COLUMNS: usize = 13;

/// Array sonic to a log of velocities, Q and moduli
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sonolith sonic run.h5 -o run.las
  sonolith sonic run.dlis --logs caliper.las --fluid-velocity 1530m/s -o run.csv")]
pub struct Sonic {
    /// The waveforms; several files are streams of one run
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    /// Also write slowness against frequency at each depth to this table
    #[arg(long, value_name = "FILE")]
    dispersion: Option<PathBuf>,
    /// Unit of the slowness curves
    #[arg(long, value_name = "UNIT", default_value = "us/ft", value_parser = ["us/ft", "us/m"])]
    slowness_unit: String,
    /// Threads to use [default: one for each core]. The result does not depend on it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Ignore the slownesses drawn in `sonolith view` (FILE.slowness.csv)
    #[arg(long)]
    no_corrections: bool,
    #[command(flatten)]
    well: WellFlags,
    #[command(flatten)]
    input: Input,
}

impl Sonic {
    pub fn run(self) -> Result<()> {
        let inputs: Vec<PathBuf> = self.files.iter().cloned().chain(self.well.files()).collect();
        let (format, sink) = (self.output.format()?, self.output.open(&inputs)?);
        let dispersion = self.dispersion.clone().map(|path| Output { output: Some(path), force: self.output.force });
        let dispersion = dispersion.map(|output| output.open(&inputs)).transpose()?;
        let strokes = if self.no_corrections { Vec::new() } else { slowness::read(&self.files[0])? };
        let well = Well::open(&self.files, &self.input, &self.well)?;

        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build()?;
        let mut levels = threads.install(|| well.measure())?;
        slowness::apply(&strokes, &mut levels);
        if let Some(mut sink) = dispersion {
            let inspect = |sonic: &mut sonolith_processing::sonic::Sonic, n: usize, shots: &[_]| {
                dispersion_rows(levels[n].depth_m, &sonic.inspect(shots, &well.choices(n)).1)
            };
            threads.install(|| well.each(inspect))?.iter().try_for_each(|rows| sink.write(rows))?;
            sink.finish()?;
        }

        let unit = if self.slowness_unit == "us/m" { SlownessUnit::UsPerMetre } else { SlownessUnit::UsPerFoot };
        write_log(&levels, LogWriter::new(unit, well.crossed_dipoles), &well.settings(), format, sink)?;
        let flagged = levels.iter().filter(|level| !level.flags.is_empty()).count();
        if let Some(path) = &self.output.output {
            output::say(format!("{}: {} depths, {flagged} flagged", path.display(), levels.len()));
        }
        Ok(())
    }
}

fn write_log(
    levels: &[Level],
    mut log: LogWriter,
    settings: &[(String, String)],
    format: TableFormat,
    mut sink: TableSink,
) -> Result<()> {
    let mut record =
        settings.iter().map(|(name, value)| format!("{}: {value}", name.to_lowercase())).collect::<Vec<_>>().join("; ");
    for block in levels.chunks(BLOCK_ROWS) {
        let mut rows = log.rows(block);
        match format {
            TableFormat::Aligned => rows.columns.truncate(MAIN_COLUMNS),
            TableFormat::Las => {
                rows.columns.retain(|column| matches!(column.cells, Cells::Numbers(_)));
                rows.notes = settings.to_vec();
            }
            // CSV has no header to hold the settings, so the first row does.
            _ => rows.columns.push(Column::text("settings", block.iter().map(|_| std::mem::take(&mut record)))),
        }
        sink.write(&rows)?;
    }
    sink.finish()
}

fn dispersion_rows(depth_m: Option<f64>, details: &[Detail]) -> Table {
    let points =
        || details.iter().flat_map(|detail| detail.dispersion.iter().enumerate().map(move |point| (detail, point)));
    let numbers = |name: &str, digits, of: fn(&PhasePoint) -> f64| {
        Column::numbers(name, points().map(|(_, (_, point))| of(point))).with_digits(digits)
    };
    let wave = |detail: &Detail| if detail.kind == Kind::Dipole { "flexural" } else { "stoneley" };
    let fitted = points().map(|(detail, (n, _))| detail.fitted_s_m.get(n).map(|slowness| slowness * 1e6));
    let columns = vec![
        Column::numbers("depth_m", points().map(|_| depth_m)).with_digits(9),
        Column::text("wave", points().map(|(detail, _)| wave(detail))),
        numbers("frequency_hz", 5, |point| point.frequency_hz),
        numbers("slowness_us_m", 5, |point| point.slowness_s_m.value * 1e6),
        numbers("slowness_sigma_us_m", 2, |point| point.slowness_s_m.sigma * 1e6),
        Column::numbers("fitted_slowness_us_m", fitted).with_digits(5),
        numbers("attenuation_np_m", 3, |point| point.attenuation_np_m.value),
        numbers("amplitude", 3, |point| point.amplitude),
        numbers("coherence", 3, |point| point.coherence),
    ];
    Table::new("dispersion", columns)
}
