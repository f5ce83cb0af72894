//! Commands for array sonic.

mod sonic;

pub use sonic::Sonic;

#[derive(clap::Subcommand)]
pub enum Command {
    Sonic(Box<Sonic>),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Sonic(command) => command.run(),
        }
    }
}
