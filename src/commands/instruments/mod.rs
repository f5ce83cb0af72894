//! Commands that talk to instruments, or stand in for them.

mod acquire;
mod live;
mod ports;
mod recover;
mod replay;
mod simulate;

#[derive(clap::Subcommand)]
pub enum Command {
    Acquire(Box<acquire::Acquire>),
    Simulate(Box<simulate::Simulate>),
    Replay(Box<replay::Replay>),
    Recover(recover::Recover),
    Ports(ports::Ports),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Acquire(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Replay(command) => command.run(),
            Self::Recover(command) => command.run(),
            Self::Ports(command) => command.run(),
        }
    }
}
