//! A log averaged over depth: smoothing, resampling, and the value beside a core (after Kenter and Ivanov 1995).

use crate::error::{Result, positive};

/// Depths are printed to a tenth of a millimetre at best, so a sample this near a window's edge is on it.
const EDGE_M: f64 = 1e-3;

/// What is averaged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mean {
    /// The values.
    Arithmetic,
    /// Their reciprocals. For velocities this keeps the travel time.
    Harmonic,
}

/// The mean of the samples in a stretch of depth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Average {
    /// The middle of the stretch.
    pub depth_m: f64,
    /// The mean.
    pub value: f64,
    /// Samples in it.
    pub count: usize,
}

/// Samples by depth, ready to be averaged over any stretch.
#[derive(Clone, Debug, PartialEq)]
pub struct Log {
    depths_m: Vec<f64>,
    /// Running sums from zero, one more than there are samples.
    sums: Vec<f64>,
    mean: Mean,
}

impl Log {
    /// From pairs of depth and value, in any order. Those that are not finite are left out.
    pub fn new(samples: impl IntoIterator<Item = (f64, f64)>, mean: Mean) -> Self {
        let term = |(depth, value): (f64, f64)| (depth, if mean == Mean::Harmonic { 1.0 / value } else { value });
        let mut terms: Vec<_> = samples.into_iter().map(term).filter(|(z, x)| z.is_finite() && x.is_finite()).collect();
        terms.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sums = vec![0.0];
        terms.iter().for_each(|(_, term)| sums.push(sums[sums.len() - 1] + term));
        Self { depths_m: terms.iter().map(|(depth, _)| *depth).collect(), sums, mean }
    }

    /// The mean within `reach_m` of a depth, or `None` where the log has no sample.
    pub fn around(&self, depth_m: f64, reach_m: f64) -> Option<Average> {
        let start = self.depths_m.partition_point(|at| *at < depth_m - reach_m - EDGE_M);
        let end = self.depths_m.partition_point(|at| *at <= depth_m + reach_m + EDGE_M);
        (end > start).then(|| self.average(depth_m, start, end - start))
    }

    /// One mean for each multiple of `step_m`, over half a step either way, the deeper edge left out.
    pub fn resample(&self, step_m: f64) -> Result<Vec<Average>> {
        positive("the step", step_m)?;
        let bin = |depth_m: &f64| ((depth_m + EDGE_M.min(0.01 * step_m)) / step_m + 0.5).floor();
        let mut start = 0;
        let bins = self.depths_m.chunk_by(|a, b| bin(a) == bin(b)).map(|depths| {
            start += depths.len();
            self.average(bin(&depths[0]) * step_m, start - depths.len(), depths.len())
        });
        Ok(bins.collect())
    }

    fn average(&self, depth_m: f64, start: usize, count: usize) -> Average {
        let mean = (self.sums[start + count] - self.sums[start]) / count as f64;
        Average { depth_m, value: if self.mean == Mean::Harmonic { 1.0 / mean } else { mean }, count }
    }
}
