//! Which axis of an array is time.

use crate::TimeAxis;

/// An array with no axis this long is not offered as waveforms.
pub(crate) const LEAST_SAMPLES: usize = 16;
/// An axis that is this long, beside others that are all shorter than it, is time. Few tools have as many receivers,
/// and few traces have fewer samples.
const SURELY_TIME: usize = 64;

/// The axis that the user gave, or the only one that can be time. Of a long log, neither axis is clearly time.
pub(crate) fn time_axis(name: &str, shape: &[usize], given: Option<TimeAxis>) -> Result<usize, String> {
    if !(1..=3).contains(&shape.len()) || shape.contains(&0) {
        return Err(format!("`{name}` has shape {shape:?}; waveforms have one, two or three axes"));
    }
    let only_from = |least: usize| match (0..shape.len()).filter(|axis| shape[*axis] >= least).collect::<Vec<_>>()[..] {
        [only] => Some(only),
        _ => None,
    };
    let axis = match given {
        Some(TimeAxis::Number(axis)) => Some(axis).filter(|axis| *axis < shape.len()),
        Some(TimeAxis::Last) => Some(shape.len() - 1),
        None => only_from(2).or(only_from(SURELY_TIME)),
    };
    axis.ok_or_else(|| format!("`{name}` has shape {shape:?}; say which axis is time with --time-axis first or last"))
}
