//! Times the coherence map on one thread, for `bench/semblance.py`.
//!
//! Arguments: the samples in a trace, the window, the sample interval, the least and greatest slowness, their number,
//! then each receiver's offset. Standard input holds the gathers as little-endian floats. It prints the seconds for
//! one gather, then the first gather's map, a line for each slowness.

use ndarray::ArrayView2;
use sonolith_processing::semblance::{Coherence, Semblance};
use std::error::Error;
use std::io::Read;
use std::time::Instant;

const PASSES: usize = 7;

fn main() -> Result<(), Box<dyn Error>> {
    let numbers = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<Vec<f64>, _>>()?;
    let [samples, window, dt_s, least, most, count, ref offsets_m @ ..] = numbers[..] else {
        return Err("see the top of this example for its arguments".into());
    };
    let grid: Vec<f64> = (0..count as u32).map(|n| least + (most - least) * f64::from(n) / (count - 1.0)).collect();
    let plan = Semblance::plan(offsets_m, dt_s, &grid, samples as usize, window as usize)?;

    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let floats: Vec<f32> = bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
    let shape = (offsets_m.len(), samples as usize);
    let gathers = floats.chunks(shape.0 * shape.1).map(|gather| ArrayView2::from_shape(shape, gather));
    let gathers = gathers.collect::<Result<Vec<_>, _>>()?;

    let mut map = Coherence::default();
    let pass = |_| {
        let start = Instant::now();
        gathers.iter().rev().for_each(|gather| plan.run(*gather, std::hint::black_box(&mut map)));
        start.elapsed().as_secs_f64() / gathers.len() as f64
    };
    println!("{:e}", (0..PASSES).map(pass).fold(f64::INFINITY, f64::min));
    for slowness in 0..map.dim().0 {
        println!("{}", (0..map.dim().1).map(|start| map.at(slowness, start).to_string()).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
