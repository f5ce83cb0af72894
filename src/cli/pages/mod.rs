//! Pages that are served while the program runs.

pub mod live;
pub mod server;
