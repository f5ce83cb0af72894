use crate::{Error, Result, Source, recording};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Enough of a file's start to recognise any format by.
const HEAD_BYTES: u64 = 8192;

/// What a user may have to say about a file that does not say it itself.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {}

/// Opens a file of any known format, recognised by its content.
pub fn open(path: &Path, _options: &ReadOptions) -> Result<Box<dyn Source>> {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head)).map_err(|e| Error::io(path, &e))?;
    if head.is_empty() {
        return Err(Error::new(path, "the file is empty; copy or export it again"));
    }
    if recording::is_hdf5(&head) {
        return Ok(Box::new(recording::Reader::open(path)?));
    }
    Err(Error::new(path, "not a format that sonolith reads; docs/formats.md lists them"))
}
