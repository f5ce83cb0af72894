use crate::{Error, ErrorKind, Result};
use sonolith_formats::recording;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// A file that is written beside its destination and takes its place only when complete.
#[derive(Debug)]
pub struct Staged {
    temporary: TempPath,
    target: PathBuf,
}

impl Staged {
    /// Refuses a destination that is an input or a recording, unless forced.
    pub fn new(target: &Path, inputs: &[impl AsRef<Path>], force: bool) -> Result<Self> {
        guard(target, inputs, force)?;
        // Replace what a symbolic link points to, not the link.
        let target = if target.is_symlink() { target.canonicalize().unwrap_or(target.into()) } else { target.into() };
        if target.exists() && !target.is_file() {
            return Err(refusal(&target, "this is not an ordinary file; name a file to write"));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let made = tempfile::Builder::new().prefix(".sonolith-").make_in(folder, |path| File::create_new(path));
        let temporary = made.map_err(|error| Error::io(&target, &error))?.into_temp_path();
        Ok(Self { temporary, target })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        &self.temporary
    }

    /// [`Staged::path`], opened for writing.
    pub fn create(&self) -> Result<File> {
        File::options().write(true).open(self.path()).map_err(|error| Error::io(&self.target, &error))
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<()> {
        self.create()?.sync_all().map_err(|error| Error::io(&self.target, &error))?;
        self.temporary.persist(&self.target).map_err(|failed| Error::io(&self.target, &failed.error))
    }

    /// Writes the whole content, and puts the file in its place.
    pub fn commit_with(self, content: &[u8]) -> Result<()> {
        std::fs::write(self.path(), content).map_err(|error| Error::io(&self.target, &error))?;
        self.commit()
    }
}

/// Refuses to write over an input or a recording, finished or not, unless forced.
pub fn guard(target: &Path, inputs: &[impl AsRef<Path>], force: bool) -> Result<()> {
    if !force && sonolith_acquisition::is_unfinished(target) {
        return Err(refusal(target, "an unfinished recording is here; choose another name, or run `sonolith recover`"));
    }
    let Some(existing) = target.canonicalize().ok().filter(|path| path.is_file() && !force) else { return Ok(()) };
    if inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == existing)) {
        return Err(refusal(target, "this is an input; choose another name, or pass --force to replace it"));
    }
    let mut head = Vec::new();
    File::open(&existing).and_then(|file| file.take(8192).read_to_end(&mut head)).map_err(|e| Error::io(target, &e))?;
    if recording::is_hdf5(&head) {
        return Err(refusal(target, "a recording exists here; choose another name, or pass --force to replace it"));
    }
    Ok(())
}

fn refusal(target: &Path, cause: &str) -> Error {
    Error::new(ErrorKind::Protected, cause).within(target.display())
}
