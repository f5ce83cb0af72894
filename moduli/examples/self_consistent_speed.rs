//! Times the five-phase self-consistent model at the porosities given, for `bench/self_consistent.py`.

use sonolith_moduli::pores::{PoreModel, Pores};
use std::hint::black_box;
use std::time::Instant;

const PORES: Pores = Pores { grain: 0.2, body: 0.7, throat: 0.09, crack: 0.01, body_aspect_ratio: 0.5 };
const ROUNDS: usize = 200;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let porosities = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<Vec<f64>, _>>()?;
    let mut fastest_s = f64::INFINITY;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        for porosity in &porosities {
            black_box(PoreModel::CHALK.rock(black_box(*porosity), black_box(PORES))?);
        }
        fastest_s = fastest_s.min(start.elapsed().as_secs_f64());
    }
    println!("{}", fastest_s / porosities.len() as f64);
    for porosity in porosities {
        let rock = PoreModel::CHALK.rock(porosity, PORES)?;
        println!("{} {}", rock.k_pa / 1e9, rock.mu_pa / 1e9);
    }
    Ok(())
}
