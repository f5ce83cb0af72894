use super::Lines;
use crate::{Error, Result};
use std::path::Path;

/// A file of settings is typed by hand, so one this large is something else.
const MOST_BYTES: usize = 4 << 20;

/// The whole of a small text file, such as a plan or a file of zones, in any common encoding and with any line ends.
pub fn read_text(path: &Path) -> Result<String> {
    let (mut lines, mut text) = (Lines::open(path)?, String::new());
    while lines.advance()? {
        text += lines.line();
        text.push('\n');
        if text.len() > MOST_BYTES {
            return Err(Error::new(path, "it is over 4 MiB, which is too large for a file of settings"));
        }
    }
    Ok(text)
}
