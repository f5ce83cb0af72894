//! `sonolith report`: a page or a figure to keep.

use crate::commands::WrongCall;
use crate::output::{self, Staged};
use crate::pages::{Forwarded, Subjects};
use anyhow::{Result, bail};
use sonolith_formats::Error as FileError;
use std::path::PathBuf;

/// Draw waveforms, picks and results as one page that works offline, or as SVG or PNG
///
/// The files are measured as `sonic`, `pulse`, `shear` or `pick` would measure them, with the same flags.
#[derive(clap::Args, Default)]
#[command(after_help = "Examples:
  sonolith report run.h5 cores.csv -o run.html
  sonolith report step*.csv --wave s --length 40.4mm --delay 5.99us -o series.svg")]
pub struct Report {
    /// Waveforms, logs or core tables
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Where to write: .html, .svg or .png
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Allow the output to replace a recording or an input
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub flags: Forwarded,
}

impl Report {
    pub fn run(self) -> Result<()> {
        let extension = self.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !["html", "htm", "svg", "png"].contains(&extension.as_str()) {
            bail!(WrongCall(format!("{}: end the output's name in .html, .svg or .png", self.output.display())));
        }
        let inputs: Vec<PathBuf> = self.files.iter().cloned().chain(self.flags.files()).collect();
        let staged = Staged::new(&self.output, &inputs, self.force)?;
        let subjects = Subjects::open(&self.files, &self.flags)?;
        let mut page = subjects.page();
        let bytes = match extension.as_str() {
            "svg" => page.svg()?.into_bytes(),
            "png" => page.png()?,
            _ => {
                page.keep_views(|subject, item| subjects.view(subject, item))?;
                page.html().into_bytes()
            }
        };
        std::fs::write(staged.path(), &bytes).map_err(|error| FileError::io(&self.output, &error))?;
        staged.commit()?;
        output::say(format_args!("{}: {:.1} MB", self.output.display(), bytes.len() as f64 / 1e6));
        Ok(())
    }
}
