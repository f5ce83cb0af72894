//! Commands for rock physics.

mod model;
mod moduli;

#[derive(clap::Subcommand)]
pub enum Command {
    Moduli(Box<moduli::ModuliCommand>),
    Model(Box<model::ModelCommand>),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Moduli(command) => command.run(),
            Self::Model(command) => command.run(),
        }
    }
}
