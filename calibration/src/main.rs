//! Fits the networks' weights, and scores the methods on seeded populations.

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use sonolith_calibration::picks::{Bank, fit, score};
use sonolith_calibration::sonic::{self, Population};
use sonolith_processing::pick::Wave;
use sonolith_processing::pick::fitting::Network;
use std::path::{Path, PathBuf};

#[derive(Parser)]
enum Command {
    /// Fit the networks, and write their weights into the source.
    Fit {
        /// The networks to fit.
        #[arg(default_values = ["p", "s", "field", "gather", "sonic"])]
        networks: Vec<Which>,
    },
    /// Print the accuracy on unseen seeds, as rows of a Markdown table.
    Score {
        /// Records of each kind.
        #[arg(long, default_value_t = 4000)]
        records: u64,
        /// Boreholes.
        #[arg(long, default_value_t = 640)]
        holes: u64,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Which {
    P,
    S,
    Field,
    Gather,
    Sonic,
}

/// The rounds of new records for each of the pickers' networks. Shear is the hardest, and the first field network only
/// has to find the path.
const ROUNDS_P: u64 = 20;
const ROUNDS_S: u64 = 40;
const ROUNDS_FIELD: u64 = 10;
const ROUNDS_GATHER: u64 = 20;

fn in_workspace(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(relative)
}

fn weights(name: &str) -> PathBuf {
    in_workspace(&format!("processing/src/pick/weights/{name}.i16"))
}

/// Modelled boreholes are kept between runs, as each takes a third of a second.
fn stored(population: Population) -> Population {
    population.stored_in(in_workspace("target/sonic-holes"))
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Fit { networks } => fit_all(&networks),
        Command::Score { records, holes } => {
            for (name, tally) in score::all(records) {
                println!("| {name} | {tally} |");
            }
            for (name, tally) in sonic::score(&stored(Population::unseen(holes)))? {
                println!("| {name} | {tally} |");
            }
            Ok(())
        }
    }
}

fn fit_all(networks: &[Which]) -> Result<()> {
    let bank = std::cell::LazyCell::new(|| Bank::new(0..fit::CORES));
    let report = |loss: f64| eprintln!("loss {loss:.3}");
    for which in networks {
        let (name, network) = match which {
            Which::P => ("p", fit::laboratory(Wave::P, &bank, ROUNDS_P, report)),
            Which::S => ("s", fit::laboratory(Wave::S, &bank, ROUNDS_S, report)),
            Which::Field => ("field", fit::field(None, ROUNDS_FIELD, report)),
            Which::Gather => {
                let alone = std::fs::read(weights("field")).context("cannot read the field network")?;
                ("gather", fit::field(Some(&Network::read(&alone)), ROUNDS_GATHER, report))
            }
            Which::Sonic => {
                let folder = in_workspace("processing/src/sonic/score/weights");
                sonic::fit(&stored(Population::for_fit()), &folder, |line| eprintln!("{line}"))?;
                continue;
            }
        };
        let path = weights(name);
        std::fs::write(&path, network.stored()).with_context(|| format!("cannot write {}", path.display()))?;
        eprintln!("wrote {}", path.display());
    }
    Ok(())
}
