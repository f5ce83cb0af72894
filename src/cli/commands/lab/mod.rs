//! Commands for pulse transmission and geophones.

mod pick;
mod pulse;
mod shear;

pub use pick::Pick;
pub use pulse::Pulse;
pub use shear::Shear;

#[derive(clap::Subcommand)]
pub enum Command {
    Pick(Pick),
    Pulse(Box<Pulse>),
    Shear(Shear),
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
