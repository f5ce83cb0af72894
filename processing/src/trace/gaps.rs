//! Straight lines across missing samples.

use rustfft::num_traits::Float;
use std::ops::Range;

/// Bridges every run of samples that are not `known`.
pub(crate) fn bridge_all<T: Float>(x: &mut [T], known: impl Fn(T) -> bool) {
    let mut start = 0;
    while let Some(lead) = x[start..].iter().position(|x| !known(*x)) {
        start += lead;
        let end = start + x[start..].iter().take_while(|x| !known(**x)).count();
        bridge(x, start..end);
        start = end;
    }
}

/// Replaces some samples by the line between their neighbours. At an end of the trace, the one neighbour's value holds.
pub(crate) fn bridge<T: Float>(x: &mut [T], gap: Range<usize>) {
    let (before, after) = (gap.start.checked_sub(1).map(|at| x[at]), x.get(gap.end).copied());
    let (from, to) = (before.or(after).unwrap_or(T::zero()), after.or(before).unwrap_or(T::zero()));
    let count = |n: usize| T::from(n).expect("a count is within a float's range");
    let slope = (to - from) / count(gap.len() + 1);
    for (x, n) in x[gap].iter_mut().zip(1..) {
        *x = from + slope * count(n);
    }
}
