//! Which shots of each stream belong to each distinct depth.

use std::ops::Range;

/// Depths closer than this are one. It is above the rounding of a depth stored in single precision.
const SAME_M: f64 = 1e-3;
/// A stream with no shot at a depth lends its nearest, if that is within half its own step and within this distance,
/// which is small against an array's length.
const LENT_M: f64 = 0.16;

pub(super) struct Depths {
    /// Ascending. Where no shot has a depth these are the shots' numbers.
    levels: Vec<f64>,
    known: bool,
    streams: Vec<Stream>,
    /// Shots without a depth, among shots that have one.
    pub(super) unplaced: usize,
}

struct Stream {
    /// Depth and number of each shot, by depth.
    shots: Vec<(f64, usize)>,
    /// The part of `shots` at each level.
    levels: Vec<Range<usize>>,
}

impl Depths {
    /// From each stream's depths, shot by shot.
    pub(super) fn merge(streams: &[Vec<Option<f64>>]) -> Self {
        let known = streams.iter().flatten().any(Option::is_some);
        let sorted = |depths: &Vec<Option<f64>>| {
            let placed =
                |(shot, depth): (usize, &Option<f64>)| Some((if known { (*depth)? } else { shot as f64 }, shot));
            let mut shots: Vec<_> = depths.iter().enumerate().filter_map(placed).collect();
            shots.sort_by(|a, b| a.0.total_cmp(&b.0));
            shots
        };
        let sorted: Vec<_> = streams.iter().map(sorted).collect();
        let mut levels: Vec<f64> = sorted.iter().flatten().map(|(depth, _)| *depth).collect();
        let unplaced = streams.iter().map(Vec::len).sum::<usize>() - levels.len();
        levels.sort_by(f64::total_cmp);
        levels.dedup_by(|next, kept| *next - *kept < SAME_M);
        let streams = sorted.into_iter().map(|shots| Stream::new(shots, &levels)).collect();
        Self { levels, known, streams, unplaced }
    }

    pub(super) fn levels(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn depth_m(&self, level: usize) -> Option<f64> {
        self.levels.get(level).copied().filter(|_| self.known)
    }

    /// The numbers of a stream's shots at a level.
    pub(super) fn shots(&self, stream: usize, level: usize) -> impl Iterator<Item = usize> {
        let stream = &self.streams[stream];
        stream.shots[stream.levels[level].clone()].iter().map(|(_, shot)| *shot)
    }
}

impl Stream {
    fn new(shots: Vec<(f64, usize)>, levels: &[f64]) -> Self {
        let mut steps: Vec<f64> =
            shots.windows(2).map(|pair| pair[1].0 - pair[0].0).filter(|step| *step >= SAME_M).collect();
        steps.sort_by(f64::total_cmp);
        let reach = steps.get(steps.len() / 2).map_or(0.0, |step| (0.5 * step + SAME_M).min(LENT_M));
        let from = |depth: f64| {
            shots.partition_point(|(at, _)| *at < depth)..shots.partition_point(|(at, _)| *at - depth < SAME_M)
        };
        let at_level = |&depth: &f64| {
            let own = from(depth);
            let beside = shots[own.start.saturating_sub(1)..].iter().take(2).map(|(at, _)| *at);
            let nearest = beside.min_by(|a, b| (a - depth).abs().total_cmp(&(b - depth).abs()));
            nearest.filter(|at| own.is_empty() && (at - depth).abs() <= reach).map_or(own, from)
        };
        Self { levels: levels.iter().map(at_level).collect(), shots }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shots(depths: &Depths, stream: usize) -> Vec<Vec<usize>> {
        (0..depths.levels()).map(|level| depths.shots(stream, level).collect()).collect()
    }

    #[test]
    fn repeats_are_grouped_and_a_gap_stays_a_gap() {
        let up = [10.6, 10.4, 10.4002, 10.2, 10.0].map(Some).to_vec();
        let depths = Depths::merge(&[up, vec![Some(10.0), Some(10.2), None, Some(10.6), Some(10.8)]]);
        assert_eq!(shots(&depths, 0), [vec![4], vec![3], vec![1, 2], vec![0], vec![]]);
        assert_eq!(shots(&depths, 1), [vec![0], vec![1], vec![], vec![3], vec![4]]);
        assert_eq!(depths.unplaced, 1);
    }

    #[test]
    fn streams_fired_in_turn_serve_each_others_depths() {
        let depths = Depths::merge(&[vec![Some(1.0), Some(1.15)], vec![Some(1.05), Some(1.2)]]);
        assert_eq!(shots(&depths, 0), [[0], [0], [1], [1]]);
        assert_eq!(shots(&depths, 1), [[0], [0], [1], [1]]);
    }
}
