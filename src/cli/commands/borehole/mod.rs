//! Commands for array sonic.

mod sonic;

#[derive(clap::Subcommand)]
pub enum Command {
    Sonic(Box<sonic::Sonic>),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Sonic(command) => command.run(),
        }
    }
}
