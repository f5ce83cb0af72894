//! Shell completions and manual pages, made from the same definitions as `--help`.

use anyhow::Result;
use clap::CommandFactory;
use sonolith_formats::Error as FileError;
use std::io::Write;
use std::path::PathBuf;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sonolith completions bash > ~/.local/share/bash-completion/completions/sonolith")]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::cli::Cli::command(), "sonolith", &mut script);
        Ok(std::io::stdout().write_all(&script)?)
    }
}

/// Write a manual page for each command into a folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sonolith manpages ~/.local/share/man/man1")]
pub struct Manpages {
    folder: PathBuf,
}

impl Manpages {
    pub fn run(self) -> Result<()> {
        let written = std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(crate::cli::Cli::command(), &self.folder));
        Ok(written.map_err(|error| FileError::io(&self.folder, &error))?)
    }
}
