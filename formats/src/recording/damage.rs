//! Which shots of a recording fail their checksums.

use hdf5::filters::Filter;
use hdf5::{Dataset, Hyperslab, SliceOrIndex};
use ndarray::IxDyn;
use std::ops::Range;

/// Runs of damaged shots that one message lists.
const LISTED: usize = 8;

/// Names the damaged shots of a dataset that has a row for each. A checksum covers a chunk, and so several shots.
pub(super) fn describe(name: &str, dataset: &Dataset) -> Option<String> {
    if !dataset.filters().contains(&Filter::Fletcher32) {
        return None;
    }
    let (shots, chunk_shots) = (*dataset.shape().first()?, *dataset.chunk()?.first()?);
    let mut runs: Vec<Range<usize>> = Vec::new();
    for start in (0..shots).step_by(chunk_shots.max(1)).filter(|shot| !is_readable(dataset, *shot)) {
        let end = shots.min(start + chunk_shots);
        match runs.last_mut() {
            Some(run) if run.end == start => run.end = end,
            _ => runs.push(start..end),
        }
        if runs.len() > LISTED {
            break;
        }
    }
    let spell = |run: &Range<usize>| match run.len() {
        1 => format!("shot {}", run.end),
        _ => format!("shots {} to {}", run.start + 1, run.end),
    };
    let listed: Vec<String> = runs.iter().take(LISTED).map(spell).collect();
    let more = if runs.len() > LISTED { " and later ones" } else { "" };
    (!runs.is_empty()).then(|| format!("`{name}` fails its checksum in {}{more}", listed.join(", ")))
}

fn is_readable(dataset: &Dataset, shot: usize) -> bool {
    let mut selection = vec![SliceOrIndex::from(..); dataset.ndim()];
    selection[0] = SliceOrIndex::from(shot..shot + 1);
    dataset.read_slice::<u8, _, IxDyn>(Hyperslab::from(selection)).is_ok()
}
