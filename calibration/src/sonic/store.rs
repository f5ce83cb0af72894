//! Modelled traces kept on disk, because modelling takes a hundred times as long as a fit.

use super::holes::{Hole, Traces};
use anyhow::{Context, Result, ensure};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

/// The traces of a hole: from `folder` if they are there, and else modelled and put there.
pub(super) fn traces(hole: &Hole, folder: Option<&Path>) -> Result<Vec<Traces>> {
    let Some(folder) = folder else { return hole.model() };
    let mut name = DefaultHasher::new();
    format!("{hole:?}").hash(&mut name);
    let path = folder.join(format!("{:016x}.f32", name.finish()));
    let about = || path.display().to_string();
    if !path.exists() {
        let traces = hole.model()?;
        let bytes: Vec<u8> = traces.iter().flatten().flatten().flat_map(|x| x.to_le_bytes()).collect();
        let partial = path.with_extension(format!("{}.part", std::process::id()));
        std::fs::create_dir_all(folder).with_context(about)?;
        std::fs::write(&partial, bytes).with_context(about)?;
        std::fs::rename(&partial, &path).with_context(about)?;
        return Ok(traces);
    }

    let bytes = std::fs::read(&path).with_context(about)?;
    let count: usize = hole.firings.iter().map(|firing| firing.offsets_m.len() * firing.samples).sum();
    ensure!(bytes.len() == count * size_of::<f32>(), "{} is cut short; delete it", about());
    let mut samples = bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
    let mut all = Vec::new();
    for firing in &hole.firings {
        all.push(firing.offsets_m.iter().map(|_| samples.by_ref().take(firing.samples).collect()).collect());
    }
    Ok(all)
}
