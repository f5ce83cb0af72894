//! The system delay, from records of the transducers alone or of standards.

use crate::input::records::Records;
use crate::input::{Input, Reading};
use crate::{Error, Monitor, Result};
use sonolith_processing::pick::Wave;
use sonolith_processing::pulse::{DELAY_SIGMA_S, Settings, system_delay};
use sonolith_waveform::{Kind, Shot, fact};
use std::collections::BTreeMap;

/// Records that show the system delay. Standards of one wave must be of one material, and of several lengths.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Standard {
    /// The records.
    pub input: Input,
    /// The standard's length, if the records do not state it.
    pub length_m: Option<f64>,
}

impl Standard {
    /// A standard of the length that its records state.
    pub fn new(input: impl Into<Input>) -> Self {
        Self { input: input.into(), length_m: None }
    }

    /// The transducers pressed together.
    pub fn face_to_face(input: impl Into<Input>) -> Self {
        Self { length_m: Some(0.0), ..Self::new(input) }
    }
}

/// Gives each shot the delay that the standards of its wave show.
pub(super) fn calibrate(
    shots: &mut [Shot],
    standards: &[Standard],
    reading: &Reading,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<()> {
    let wave = |shot: &Shot| settings.pick.wave.or(Wave::of(shot));
    let mut by_wave: BTreeMap<Option<Wave>, (Vec<Shot>, Vec<String>)> = BTreeMap::new();
    for Standard { input, length_m } in standards {
        let file = input.name();
        for mut shot in Records::whole(input, Kind::Pulse, reading, monitor)?.shots {
            let length_m = length_m.or(shot.number(fact::LENGTH_M));
            let unknown =
                || Error::data(format!("{0}: it states no length; write --standard {0}=LENGTH", file.display()));
            shot.facts.set(fact::LENGTH_M, length_m.ok_or_else(unknown)?);
            let (shots, names) = by_wave.entry(Wave::of(&shot).or(settings.pick.wave)).or_default();
            shots.push(shot);
            names.push(file.display().to_string());
        }
    }
    let mut settings = settings.clone();
    (settings.pick.after_s, settings.pick.before_s) = (None, None);
    for (calibrated, (records, mut names)) in by_wave {
        names.dedup();
        settings.pick.wave = calibrated;
        let delay = system_delay(&records, &settings).map_err(|cause| Error::data(cause).within(names.join(", ")))?;
        let calibrated = calibrated.unwrap_or_default();
        monitor.note(format_args!(
            "{} delay: {:.4} ± {:.4} us",
            calibrated.name(),
            delay.value * 1e6,
            delay.sigma * 1e6
        ));
        let served = |wave: Wave| wave == calibrated || calibrated == Wave::S && wave != Wave::P;
        for shot in shots.iter_mut().filter(|shot| served(wave(shot).unwrap_or_default())) {
            shot.facts.set(fact::DELAY_S, delay.value);
            shot.facts.set(DELAY_SIGMA_S, delay.sigma);
        }
    }
    Ok(())
}
