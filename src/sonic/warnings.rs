//! What the user should know about a log as a whole.

use crate::Monitor;
use sonolith_processing::sonic::{Level, Remark};

/// A bed seldom keeps to the speed of steel for the length of a joint of pipe.
const JOINT_M: f64 = 9.0;
/// Collars and missed picks break a cased interval for less than this.
const COLLAR_M: f64 = 1.5;

pub(super) fn of_assumptions(levels: &[Level], monitor: &Monitor) {
    let depths = |count: usize| format!("{count} of {} depths", levels.len());
    for (remark, what, remedy) in [
        (Remark::AssumedHole, "the hole size", "--hole-diameter or --logs"),
        (Remark::AssumedFluid, "the fluid", "--fluid-velocity and --fluid-density"),
    ] {
        let count = levels.iter().filter(|level| level.remarks.contains(remark)).count();
        if count > 0 {
            monitor
                .warn(format!("{what} is assumed at {}, which widens the sigma of Vs; give {remedy}", depths(count)));
        }
    }
    let count = levels.iter().filter(|level| level.density_kg_m3.is_none() && level.shear.is_some()).count();
    if count > 0 {
        monitor
            .warn(format!("no density at {}, so K, mu and E are empty there; give --density or --logs", depths(count)));
    }
}

pub(super) fn of_firings(left_out: usize, monitor: &Monitor) {
    if left_out > 0 {
        monitor.warn(format!(
            "{left_out} repeated firings are left out of the stack, as their `t0_s` or `dt_s` is not that of the first \
             firing at their depth"
        ));
    }
}

/// Names the longest interval whose P wave could be the casing's.
pub(super) fn of_casing(levels: &[Level], monitor: &Monitor) {
    let depths: Vec<f64> = levels.iter().filter(|level| level.is_as_fast_as_casing()).flat_map(|l| l.depth_m).collect();
    let runs = depths.chunk_by(|above, below| below - above < COLLAR_M).map(|run| (run[0], run[run.len() - 1]));
    let longest = runs.max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
    if let Some((top, bottom)) = longest.filter(|(top, bottom)| bottom - top >= JOINT_M) {
        monitor.warn(format!(
            "P stays near 57 us/ft from {top:.1} to {bottom:.1} m. If the hole is cased there, that is the steel and not \
             the rock; give `vp` or `earliest` in --zones"
        ));
    }
}
