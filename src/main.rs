//! The `sonolith` program. Exit 0 is success, 1 a failure with its cause named, 2 a wrong call.

mod columns;
mod commands;
mod corrections;
mod input;
mod output;
mod pages;
mod quantity;
mod well;

use clap::Parser;
use std::process::ExitCode;

/// Acquisition and waveform processing for sonic logging, pulse transmission and shear plates.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  sonolith demo")]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::say(format_args!("error: {error:#}"));
            ExitCode::from(if error.is::<commands::WrongCall>() { 2 } else { 1 })
        }
    }
}
