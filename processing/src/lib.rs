//! First breaks, semblance, phase velocity and Q from sonic waveforms.

pub mod pick;
pub mod pulse;
pub mod semblance;
pub mod shear;
pub mod sonic;
pub mod trace;
