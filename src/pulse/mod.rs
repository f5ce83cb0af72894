//! Velocity, Q and moduli by pulse transmission.

mod calibration;
mod job;
mod measured;
mod references;
mod sheet;

pub use calibration::Standard;
pub use job::Job;
pub use measured::Measured;
pub use references::{Method, References};
