//! The `sonolith` program. Exit 0 is success, 1 a failure with its cause named, 2 a wrong call.

mod commands;
mod console;
mod options;
mod pages;
mod quantity;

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
        Err(error) if console::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            console::say(format_args!("error: {error:#}"));
            ExitCode::from(if is_wrong_call(&error) { 2 } else { 1 })
        }
    }
}

fn is_wrong_call(error: &anyhow::Error) -> bool {
    let kind = error.downcast_ref().map(sonolith::Error::kind);
    error.is::<options::WrongCall>() || kind == Some(sonolith::ErrorKind::Argument)
}
