//! Commands that show waveforms and results.

mod report;
mod view;

pub use report::Report;

#[derive(clap::Subcommand)]
pub enum Command {
    Report(Report),
    View(view::View),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Report(command) => command.run(),
            Self::View(command) => command.run(),
        }
    }
}
