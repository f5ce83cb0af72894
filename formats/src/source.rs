use crate::Result;
use sonolith_waveform::{Shot, Stream, Table};
use std::ops::Range;
use std::sync::Arc;

/// Samples read at a time by [`shots`]: enough to hide the cost of a read, little enough to stay in cache.
const BLOCK_BYTES: usize = 1 << 20;

/// The name and size of a table in a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableShape {
    /// What the table is called.
    pub name: String,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub columns: usize,
}

/// An open file of any format: its streams of shots and its tables, read in blocks.
///
/// Streams and tables are numbered from 0; a number past the last is the caller's mistake, and panics.
pub trait Source: Send {
    /// The format's short name, such as `sonolith` or `seg2`.
    fn format(&self) -> &'static str;

    /// Each stream, with the number of shots in it.
    fn streams(&self) -> &[(Arc<Stream>, usize)];

    /// Reads consecutive shots of a stream. The part of the range past the last shot is ignored.
    fn read_shots(&mut self, stream: usize, shots: Range<usize>) -> Result<Vec<Shot>>;

    /// One numeric fact of every shot in a stream, such as its depth. Formats override this to skip the samples.
    fn read_numbers(&mut self, stream: usize, fact: &str) -> Result<Vec<Option<f64>>> {
        shots(self, stream).map(|shot| Ok(shot?.number(fact))).collect()
    }

    /// The tables in the file.
    fn tables(&self) -> Vec<TableShape> {
        Vec::new()
    }

    /// Reads consecutive rows of a table. The part of the range past the last row is ignored.
    fn read_rows(&mut self, table: usize, _rows: Range<usize>) -> Result<Table> {
        panic!("table {table} was asked of a file with no tables")
    }

    /// Why it gives no shots, and the option that helps if there is one. It follows "it holds no waveforms: ".
    fn why_no_waveforms(&self) -> String {
        if self.tables().is_empty() { "no shot was stored in it".into() } else { "it has only tables".into() }
    }

    /// Takes what the user should be told about the file so far: what was assumed, mended or left out.
    fn take_warnings(&mut self) -> Vec<String> {
        Vec::new()
    }
}

/// Every shot of a stream in order, read in blocks so that memory does not grow with the file. It ends after an error.
pub fn shots<S: Source + ?Sized>(source: &mut S, stream: usize) -> impl Iterator<Item = Result<Shot>> {
    let (header, count) = &source.streams()[stream];
    let (count, block) = (*count, (BLOCK_BYTES / header.shot_bytes().max(1)).clamp(1, 1024));
    let mut failed = false;
    (0..count)
        .step_by(block)
        .map_while(move |start| {
            if failed {
                return None;
            }
            let read = source.read_shots(stream, start..count.min(start + block));
            failed = read.is_err();
            Some(read.map_or_else(|error| vec![Err(error)], |shots| shots.into_iter().map(Ok).collect()))
        })
        .flatten()
}
