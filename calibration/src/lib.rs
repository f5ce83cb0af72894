//! Seeded populations of modelled records, on which sonolith's methods are fitted and scored.
//!
//! This crate is a tool of the project, and is not published. Seeds from [`UNSEEN_SEEDS`] up are never used in a fit.

pub mod draw;
mod muon;
pub mod picks;
pub mod sonic;
pub mod tally;

/// The first of the seeds that are kept for scoring.
pub const UNSEEN_SEEDS: u64 = 1 << 40;
