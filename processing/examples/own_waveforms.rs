//! From samples in memory to moduli, with no files and no libhdf5.

use sonolith_moduli::Moduli;
use sonolith_processing::pick::{Options, pick_trace};
use sonolith_processing::trace::Trace;
use std::error::Error;
use std::f64::consts::TAU;

const LENGTH_M: f64 = 0.05;
const DT_S: f64 = 20e-9;

/// A 500 kHz pulse that has crossed the sample at this velocity.
fn record(velocity_m_s: f64) -> Trace {
    let sample = |n: u32| {
        let cycles = ((f64::from(n) * DT_S - LENGTH_M / velocity_m_s) * 5e5).max(0.0);
        (TAU * cycles).sin() * (-cycles).exp() + 1e-3 * f64::from(n * n).sin()
    };
    Trace::new(0.0, DT_S, (0..2500).map(sample).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let velocity = |trace: Trace| pick_trace(&trace, &Options::default()).time_s.map(|time_s| LENGTH_M / time_s);
    let (vp, vs) = velocity(record(4000.0)).zip(velocity(record(2300.0))).ok_or("no arrival")?;
    let moduli = Moduli::from_velocities(vp, vs, 2400.0)?;
    println!("Vp {vp:.0} m/s, Vs {vs:.0} m/s, K {:.1} GPa", moduli.k_pa.value / 1e9);
    Ok(())
}
