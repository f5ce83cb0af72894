//! The commands, one file each, grouped by the work that they serve.

mod borehole;
mod files;
mod help;
mod instruments;
pub mod lab;
mod pictures;
mod rock;

use anyhow::Result;
use std::fmt;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one, made once")]
pub enum Command {
    #[command(flatten)]
    Borehole(borehole::Command),
    #[command(flatten)]
    Lab(lab::Command),
    #[command(flatten)]
    Rock(rock::Command),
    #[command(flatten)]
    Files(files::Command),
    #[command(flatten)]
    Instruments(instruments::Command),
    #[command(flatten)]
    Pictures(pictures::Command),
    Completions(help::Completions),
    Manpages(help::Manpages),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Borehole(command) => command.run(),
            Self::Lab(command) => command.run(),
            Self::Rock(command) => command.run(),
            Self::Pictures(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Manpages(command) => command.run(),
            Self::Files(command) => command.run(),
            Self::Instruments(command) => command.run(),
        }
    }
}

/// A mistake in the command line that its parser cannot see. It exits with 2, as the parser's own do.
#[derive(Debug)]
pub struct WrongCall(pub String);

impl fmt::Display for WrongCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}
