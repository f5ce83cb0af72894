use crate::{Error, Result};
use std::io::Read;
use std::path::Path;

/// A file of settings is typed by hand, so one this large is something else.
const MOST_BYTES: u64 = 4 << 20;

/// The whole of a small text file, such as a plan or a file of zones, in any common encoding and with any line ends.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::io(path, &error))? as u64 > MOST_BYTES {
        return Err(Error::new(path, "it is over 4 MiB, which is too large for a file of settings"));
    }
    Ok(super::decode(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
}
