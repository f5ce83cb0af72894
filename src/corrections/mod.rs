//! What users have put right, kept in text files beside their data.

pub mod picks;
pub mod slowness;
