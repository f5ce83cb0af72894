use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

/// A text log of the bytes that cross one or more ports.
#[derive(Debug, Clone)]
pub struct Trace {
    file: Arc<File>,
    start: Instant,
}

impl Trace {
    /// Starts a log, replacing any file at the path.
    pub fn create(path: &Path) -> io::Result<Self> {
        File::create(path)?;
        Ok(Self { file: Arc::new(File::options().append(true).open(path)?), start: Instant::now() })
    }

    /// `mark` is `>` for bytes sent, `<` for bytes received and `#` for a remark.
    pub(crate) fn log(&self, port: &str, mark: char, bytes: &[u8]) {
        let line = format!("{:10.4} {port} {mark} {}\n", self.start.elapsed().as_secs_f64(), bytes.escape_ascii());
        // A log that cannot be written must not end a run.
        let _ = self.file.as_ref().write_all(line.as_bytes());
    }
}
