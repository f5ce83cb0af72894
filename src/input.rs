//! Opening the files that a command was given.

use crate::output;
use anyhow::Result;
use sonolith_formats::{ReadOptions, Source};
use std::path::Path;

/// Flags for what a file does not say about itself. Every command that reads files takes them.
#[derive(clap::Args, Clone, Default)]
pub struct Input {}

impl Input {
    /// Opens a file of any format and passes on its warnings.
    pub fn open(&self, path: &Path) -> Result<Box<dyn Source>> {
        let mut source = sonolith_formats::open(path, &ReadOptions::default())?;
        source.take_warnings().into_iter().for_each(output::warn);
        Ok(source)
    }
}
