use crate::error::require;
use crate::{Error, ErrorKind, Result, sidecar};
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
    /// The destination is refused as by [`guard`].
    pub fn new(target: &Path, inputs: &[impl AsRef<Path>], force: bool) -> Result<Self> {
        guard(target, inputs, force)?;
        Self::beside(target)
    }

    /// For saving the corrections of a data file, which [`guard`] keeps everything else from replacing.
    pub(crate) fn for_corrections(target: &Path, data: &Path) -> Result<Self> {
        guard_data(target, &[data])?;
        Self::beside(target)
    }

    fn beside(target: &Path) -> Result<Self> {
        // Replace what a symbolic link points to, not the link.
        let target = if target.is_symlink() { target.canonicalize().unwrap_or(target.into()) } else { target.into() };
        if target.exists() && !target.is_file() {
            return Err(refusal(&target, "this is not an ordinary file; name a file to write"));
        }
        let folder = folder_of(&target);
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

/// Refuses to write over an input, the user's corrections, or a recording, finished or not, unless forced.
pub fn guard(target: &Path, inputs: &[impl AsRef<Path>], force: bool) -> Result<()> {
    if force {
        return Ok(());
    }
    // The table of `pick` can serve as a new file of picks. No result can serve as drawn slownesses.
    let is_corrections =
        |path: &Path| sidecar::is_one(path, sidecar::SLOWNESS) || path.exists() && sidecar::is_any(path);
    if is_corrections(target) || is_corrections(&resolved(target)) {
        return Err(refusal(target, "your corrections are kept under this name; choose another, or pass --force"));
    }
    guard_data(target, inputs)
}

/// Refuses two outputs that are one file, however their paths are written.
pub fn require_distinct(first: &Path, second: &Path) -> Result<()> {
    require(resolved(first) != resolved(second), format_args!("{}: two outputs need different names", second.display()))
}

/// The path without links or dots. The file need not exist.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn guard_data(target: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    if sonolith_acquisition::is_unfinished(target) {
        return Err(refusal(target, "an unfinished recording is here; choose another name, or run `sonolith recover`"));
    }
    let Some(existing) = target.canonicalize().ok().filter(|path| path.is_file()) else { return Ok(()) };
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
