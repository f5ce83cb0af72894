//! Commands for pulse transmission and geophones.

mod pick;
mod pulse;
mod shear;

#[derive(clap::Subcommand)]
pub enum Command {
    Pick(pick::Pick),
    Pulse(Box<pulse::Pulse>),
    Shear(shear::Shear),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Pick(command) => command.run(),
            Self::Pulse(command) => command.run(),
            Self::Shear(command) => command.run(),
        }
    }
}
