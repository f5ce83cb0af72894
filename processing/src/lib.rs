//! First breaks, semblance, phase velocity and Q from sonic waveforms.

pub mod semblance;
pub mod sonic;
