//! What jobs read: files of any format, or shots and tables in memory.

mod map;
mod reading;
pub(crate) mod records;
mod source;

pub use map::{Offsets, parse_kind, parse_map};
pub use reading::Reading;
pub use records::Origin;
pub use source::Input;
pub(crate) use source::{cell, files_of};
