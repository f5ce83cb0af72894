//! Text as people save it: any common encoding, line end, separator and decimal mark.

mod cells;
mod heading;
mod lines;
mod settings;

pub(crate) use cells::{Separator, flag_column, is_blank, number};
pub(crate) use heading::split_unit;
pub(crate) use lines::{Lines, decode, is_text};
pub use settings::read_text;
