use crate::{Error, Result};
use sonolith_drivers::Profile;
use std::path::Path;

/// The scope's profile of this name, or else the one in this file, which is found from `folder`.
pub fn read_profile(name: &str, folder: &Path) -> Result<Profile> {
    let path = folder.join(name);
    let text = match Profile::shipped(name) {
        Some(text) => text.to_owned(),
        None if path.exists() => sonolith_formats::read_text(&path)?,
        None => {
            let names = Profile::names().collect::<Vec<_>>().join(", ");
            return Err(Error::Plan(format!("`{name}` is no file, and none of the profiles {names}")));
        }
    };
    Profile::parse(&text).map_err(|error| Error::Plan(format!("{name}: {error}")))
}
