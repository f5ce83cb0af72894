//! The best path through a row of score curves, by dynamic programming.

use crate::trace::argmax;

/// What it costs to move from one curve to the next.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// The move that is free, in samples.
    pub(super) expected: usize,
    /// The cost of each sample later than that.
    pub(super) later: f64,
    /// The cost of each sample earlier.
    pub(super) earlier: f64,
}

/// One sample from each curve, such that scores less costs are greatest. `moves[i]` leads to curve `i + 1`.
///
/// The cost is linear in the distance, so two sweeps find every sample's best predecessor.
pub(super) fn best(scores: &[&[f64]], moves: &[Move]) -> Vec<usize> {
    let samples = scores[0].len();
    let mut total = scores[0].to_vec();
    let mut origins: Vec<Vec<u32>> = Vec::with_capacity(moves.len());
    for (score, step) in scores[1..].iter().zip(moves) {
        let mut origin: Vec<u32> = (0..samples as u32).collect();
        let rising = (1..samples).map(|k| (k - 1, k, step.later));
        for (from, to, cost) in rising.chain((1..samples).rev().map(|k| (k, k - 1, step.earlier))) {
            if total[from] - cost > total[to] {
                (total[to], origin[to]) = (total[from] - cost, origin[from]);
            }
        }
        for k in (0..samples).rev() {
            let (from, short) = (k.saturating_sub(step.expected), step.expected.saturating_sub(k));
            (total[k], origin[k]) = (total[from] - short as f64 * step.earlier + score[k], origin[from]);
        }
        origins.push(origin);
    }
    let mut path = vec![argmax(total)];
    for origin in origins.iter().rev() {
        path.push(origin[path[path.len() - 1]] as usize);
    }
    path.reverse();
    path
}
