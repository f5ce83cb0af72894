//! `sonolith report`: a page or a figure to keep.

use crate::console;
use crate::options::PageOptions;
use anyhow::Result;
use sonolith::output::Staged;
use sonolith::report::Format;
use std::path::PathBuf;

/// Draw waveforms, picks and results as one page that works offline, or as SVG or PNG
///
/// The files are measured as `sonic`, `pulse`, `shear` or `pick` would measure them, with the same options.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sonolith report run.h5 cores.csv -o run.html
  sonolith report step*.csv --wave s --length 40.4mm --delay 5.99us -o series.svg")]
pub struct Report {
    /// Waveforms, logs or core tables
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write: .html, .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Allow the output to replace a recording or an input
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    options: PageOptions,
}

impl Report {
    pub fn run(self) -> Result<()> {
        let format = Format::of_path(&self.output)?;
        let job = self.options.job(&self.files)?;
        let staged = Staged::new(&self.output, &job.files()?, self.force)?;
        let bytes = self.options.run(&job)?.render(format)?;
        staged.commit_with(&bytes)?;
        console::say(format_args!("{}: {:.1} MB", self.output.display(), bytes.len() as f64 / 1e6));
        Ok(())
    }
}
