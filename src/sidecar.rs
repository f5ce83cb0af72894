//! The names of the files in which a user's corrections are kept beside the data.

use std::path::{Path, PathBuf};

/// The ending for corrected arrival times.
pub(crate) const PICKS: &str = ".picks.csv";
/// The ending for drawn slownesses.
pub(crate) const SLOWNESS: &str = ".slowness.csv";

pub(crate) fn path(data: &Path, ending: &str) -> PathBuf {
    let mut name = data.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// Whether this is the name of such corrections for a data file that exists.
pub(crate) fn is_one(path: &Path, ending: &str) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.strip_suffix(ending).is_some_and(|data| path.with_file_name(data).is_file())
}

pub(crate) fn is_any(path: &Path) -> bool {
    is_one(path, PICKS) || is_one(path, SLOWNESS)
}
