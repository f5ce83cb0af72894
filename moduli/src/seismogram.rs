//! A synthetic seismogram from a log: primary reflections at normal incidence under a zero-phase Ricker wavelet.

use crate::error::{Error, Result, positive, require};
use std::f64::consts::PI;

/// Periods from its peak beyond which the wavelet is below 1e-8.
const REACH_PERIODS: f64 = 1.5;
/// A hundred seconds at a tenth of a millisecond: far more than any well.
const MOST_SAMPLES: f64 = 1e6;
/// Samples in a period: the wavelet has energy up to three times its peak frequency, and gains nothing from more.
const SAMPLES_PER_PERIOD: std::ops::RangeInclusive<f64> = 5.0..=2000.0;
/// A step this many times the log's usual one is a gap.
const GAP_STEPS: f64 = 5.0;

/// One depth of a log.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogSample {
    /// Depth.
    pub depth_m: f64,
    /// P velocity.
    pub vp_m_s: f64,
    /// Bulk density.
    pub density_kg_m3: f64,
}

/// One time of a seismogram.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceSample {
    /// Two-way time from the top of the log.
    pub time_s: f64,
    /// The depth that is reached in that time.
    pub depth_m: f64,
    /// A lone interface peaks at its reflection coefficient, positive where impedance rises with depth.
    pub amplitude: f64,
    /// Whether the log has a gap here. Time runs on at the slowness of its ends, and its step is put in its middle.
    pub in_gap: bool,
}

/// The seismogram of a log in any order of depth. Each reflection keeps its exact time, so thin beds do not alias.
pub fn synthetic(log: &[LogSample], peak_hz: f64, dt_s: f64) -> Result<Vec<TraceSample>> {
    let per_period = 1.0 / (positive("frequency", peak_hz)? * positive("the sample interval", dt_s)?);
    require(SAMPLES_PER_PERIOD.contains(&per_period), "the sample interval", "1/2000 to 1/5 of a period", dt_s)?;
    let mut log = log.to_vec();
    for sample in &log {
        require(true, "depth", "finite", sample.depth_m)?;
        positive("Vp", sample.vp_m_s)?;
        positive("density", sample.density_kg_m3)?;
    }
    log.sort_by(|a, b| a.depth_m.total_cmp(&b.depth_m));
    log.dedup_by_key(|sample| sample.depth_m);
    if log.len() < 2 {
        return Err(Error::NoSolution("a seismogram needs Vp and density at two depths or more"));
    }
    let mut steps_m: Vec<f64> = log.windows(2).map(|pair| pair[1].depth_m - pair[0].depth_m).collect();
    let (mut times_s, mut reflections) = (vec![0.0], Vec::new());
    for (n, step_m) in steps_m.iter().enumerate() {
        let [above, below] = [log[n], log[n + 1]].map(|sample| sample.vp_m_s * sample.density_kg_m3);
        let interface_s = times_s[n] + step_m / log[n].vp_m_s;
        reflections.push((interface_s, (below - above) / (below + above)));
        times_s.push(interface_s + step_m / log[n + 1].vp_m_s);
    }
    let last = times_s[steps_m.len()] / dt_s;
    require(last < MOST_SAMPLES, "the seismogram", "shorter than a million samples", last)?;
    steps_m.sort_by(f64::total_cmp);
    let (gap_m, reach_s) = (GAP_STEPS * steps_m[steps_m.len() / 2], REACH_PERIODS / peak_hz);

    let sample = |time_s: f64| {
        let near = &reflections[reflections.partition_point(|(at, _)| *at < time_s - reach_s)..];
        let amplitude = near.iter().take_while(|(at, _)| *at <= time_s + reach_s).map(|(at, coefficient)| {
            let phase = (PI * peak_hz * (time_s - at)).powi(2);
            coefficient * (1.0 - 2.0 * phase) * (-phase).exp()
        });
        let n = times_s.partition_point(|at| *at <= time_s).clamp(1, log.len() - 1) - 1;
        let step_m = log[n + 1].depth_m - log[n].depth_m;
        let depth_m = log[n].depth_m + step_m * (time_s - times_s[n]) / (times_s[n + 1] - times_s[n]);
        TraceSample { time_s, depth_m, amplitude: amplitude.sum::<f64>() + 0.0, in_gap: step_m > gap_m }
    };
    Ok((0..=last as usize).map(|n| sample(n as f64 * dt_s)).collect())
}
