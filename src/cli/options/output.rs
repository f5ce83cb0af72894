use crate::cli::console;
use sonolith::Result;
use sonolith::output::TableSink;
use sonolith_formats::TableFormat;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

/// The options of a command whose result is a table.
#[derive(clap::Args, Clone)]
pub struct Output {
    /// Write to this file (.csv, .tsv, .xlsx, .las or .txt) instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Allow the output to replace a recording or an input
    #[arg(long)]
    pub force: bool,
}

impl Output {
    /// Starts the result. Call it before the work, so that a bad destination is found at once.
    pub fn open(&self, inputs: &[impl AsRef<Path>]) -> Result<TableSink> {
        if let Some(path) = &self.output {
            return TableSink::create(path, inputs, self.force, &console::monitor());
        }
        let format = if io::stdout().is_terminal() { TableFormat::Aligned } else { TableFormat::Csv };
        Ok(TableSink::new(io::stdout(), "standard output", format, &console::monitor()))
    }
}
