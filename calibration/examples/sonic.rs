//! Scores array sonic on holes that no fit has seen, or with `--fit` makes its networks again.

use anyhow::Result;
use clap::Parser;
use sonolith_calibration::sonic::{Population, fit, score};
use std::path::{Path, PathBuf};

#[derive(Parser)]
struct Arguments {
    /// Fit the networks, and write them into the source of sonolith-processing
    #[arg(long)]
    fit: bool,
    /// Holes to score
    #[arg(long, default_value_t = 320)]
    holes: u64,
    /// Folder that keeps the modelled waveforms
    #[arg(long, default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/sonic-holes"))]
    store: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    if arguments.fit {
        let weights = Path::new(env!("CARGO_MANIFEST_DIR")).join("../processing/src/sonic/score/weights");
        return fit(&Population::for_fit().stored_in(arguments.store), &weights, |line| eprintln!("{line}"));
    }
    println!("| Quantity | Cases | Right | Silently wrong | Within two sigmas |\n|---|---|---|---|---|");
    for (name, tally) in score(&Population::unseen(arguments.holes).stored_in(arguments.store))? {
        println!("| {name} | {tally} |");
    }
    Ok(())
}
