//! Tools on the open link, and the ground that they measure.

mod firmware;
mod formation;
mod seabed;

pub use formation::{Bed, Formation};
pub use seabed::{Seabed, Site};

use sonolith_waveform::{Shot, Stream};
use std::sync::Arc;

/// Where a tool's shots come from. The same number always gives the same shot, so none has to be kept for resending.
pub trait Shots: Send {
    /// What the tool calls itself.
    fn identity(&self) -> String;

    /// The streams, in the order in which they fire.
    fn streams(&self) -> Vec<Arc<Stream>>;

    /// The shot of this number, counted from 0 over all streams, and the number of its stream.
    fn fire(&mut self, number: u32) -> std::io::Result<Fired>;
}

/// What comes of asking for a shot.
#[derive(Debug)]
pub enum Fired {
    /// The number of its stream, and the shot.
    Shot(usize, Shot),
    /// It is not ready; ask again.
    NotYet,
    /// The run is over.
    NoMore,
}

/// The noise of one shot, which depends only on the seed and the shot's number.
fn random(seed: u64, number: u32) -> rand::rngs::SmallRng {
    rand::SeedableRng::seed_from_u64(seed.rotate_left(32) ^ u64::from(number))
}
