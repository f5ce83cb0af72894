//! Commands for rock physics.

mod model;
mod moduli;

pub use model::ModelCommand;
pub use moduli::ModuliCommand;

#[derive(clap::Subcommand)]
pub enum Command {
    Moduli(Box<ModuliCommand>),
    Model(Box<ModelCommand>),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Moduli(command) => command.run(),
            Self::Model(command) => command.run(),
        }
    }
}
