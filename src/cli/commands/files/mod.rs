//! Commands that read, convert and model files and tables.

mod assignment;
mod convert;
mod info;

#[derive(clap::Subcommand)]
pub enum Command {
    Info(info::Info),
    Convert(convert::Convert),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Info(command) => command.run(),
            Self::Convert(command) => command.run(),
        }
    }
}
