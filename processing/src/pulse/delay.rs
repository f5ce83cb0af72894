//! The time that a pulse spends in the transducers, end caps and electronics.

use super::{Settings, measure};
use crate::trace::fit::Line;
use crate::trace::{mean, rms, spread};
use sonolith_waveform::{Estimate, Shot, fact};

/// The system delay: the arrival time at zero length.
///
/// Each shot carries its `length_m`. Face-to-face records, of length 0, give the delay directly; standards of one
/// material and several lengths give it by regression.
///
/// # Errors
/// A record has no length or no arrival, or the lengths do not determine a delay.
pub fn system_delay(shots: &[Shot], settings: &Settings) -> Result<Estimate, String> {
    let settings = Settings { references: Vec::new(), ..settings.clone() };
    let mut points = Vec::new();
    for (number, (shot, row)) in (1..).zip(shots.iter().zip(measure(shots, &settings, |_, _| None))) {
        let length_m = shot.number(fact::LENGTH_M).ok_or_else(|| format!("record {number} has no length"))?;
        points.push((length_m, row.arrival_s().ok_or_else(|| format!("record {number}: {}", row.flags.join("; ")))?));
    }
    let pick_sigma = rms(&points.iter().map(|point| point.1.sigma).collect::<Vec<_>>());
    if !points.is_empty() && points.iter().all(|point| point.0 == 0.0) {
        // Records that disagree were coupled or loaded differently, and the sample's may be like any of them.
        let times: Vec<f64> = points.iter().map(|point| point.1.value).collect();
        return Ok(Estimate::new(mean(&times), pick_sigma.max(spread(&times))));
    }
    let line = Line::fit(points.iter().map(|(length_m, time)| (*length_m, time.value, 1.0)))
        .ok_or("a regression needs standards of at least two lengths")?;
    if line.slope <= 0.0 {
        return Err("the longer standards do not arrive later; check their lengths".into());
    }
    Ok(Estimate::new(line.at(0.0), line.sigma_at(0.0, line.misfit.max(pick_sigma * pick_sigma))))
}
