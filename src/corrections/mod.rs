//! What users have put right, kept in text files beside their data. Jobs apply it, and `sonolith view` edits it.

mod picks;
mod slowness;

pub use picks::Picks;
pub use slowness::{DrawnWave, Stroke, Strokes};
