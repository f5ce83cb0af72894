//! Commands for rock physics.

mod catalogue;
mod elastic;
mod inputs;
mod merge;
mod model;
mod moduli;
mod pore_models;
mod series;
mod transforms;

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
