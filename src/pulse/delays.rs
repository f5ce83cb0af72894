//! System delays that the user states for each wave.

use crate::Monitor;
use sonolith_processing::pick::Wave;
use sonolith_waveform::Shot;
use std::collections::BTreeMap;

/// The entry that serves a wave: its own, or that of S for either polarisation.
pub(super) fn serving(times_s: &BTreeMap<Wave, f64>, wave: Wave) -> Option<(&Wave, &f64)> {
    times_s.get_key_value(&wave).or(times_s.get_key_value(&Wave::S).filter(|_| wave != Wave::P))
}

/// Sets a fact of each shot to the time of its wave, and warns of a time that serves no shot.
pub(super) fn apply(
    shots: &mut [Shot],
    given_wave: Option<Wave>,
    (option, fact): (&str, &'static str),
    times_s: &BTreeMap<Wave, f64>,
    monitor: &Monitor,
) {
    let mut unused = times_s.clone();
    for shot in shots {
        let wave = given_wave.or(Wave::of(shot)).unwrap_or_default();
        if let Some((served_by, time_s)) = serving(times_s, wave) {
            shot.facts.set(fact, *time_s);
            unused.remove(served_by);
        }
    }
    for wave in unused.keys() {
        monitor.warn(format_args!("the {option} of {} is used for no record", wave.name()));
    }
}
