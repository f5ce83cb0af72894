//! What `pulse` measures a sample against: records that give the system delay, and a reference.

use super::records::{Reading, Records};
use crate::commands::WrongCall;
use crate::{output, quantity};
use anyhow::{Context, Result, anyhow, bail};
use sonolith_processing::pick::Wave;
use sonolith_processing::pulse::{Comparison, DELAY_SIGMA_S, Medium, Reference, Settings, system_delay};
use sonolith_propagation::water_speed_m_s;
use sonolith_waveform::units::Dimension::{self, Frequency, Length, Temperature, Time, Velocity};
use sonolith_waveform::{Kind, Shot, fact};
use std::collections::BTreeMap;
use std::path::PathBuf;

const DELAY: &str = "System delay";
const REFERENCE: &str = "Phase velocity and Q";
const TANK: &str = "Water tank (--method substitution)";
const RAYLS_PER_MRAYL: f64 = 1e6;

#[derive(clap::ValueEnum, Clone, Copy, Default, PartialEq)]
enum Method {
    /// The reference is a solid standard between the same transducers
    #[default]
    Contact,
    /// The reference is the sample's box, full of water, in a tank
    Substitution,
}

#[derive(clap::Args, Clone, Default)]
pub struct Standards {
    /// Take the delay from a record of the transducers pressed together; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "delay", help_heading = DELAY)]
    face_to_face: Vec<PathBuf>,
    /// Fit the delay to standards of one material and several lengths; repeat for each
    #[arg(long, value_name = "FILE[=LENGTH]", value_parser = standard, conflicts_with = "delay", help_heading = DELAY)]
    standard: Vec<(PathBuf, Option<f64>)>,

    /// The record of a standard, or of water; one for each wave
    #[arg(long, value_name = "FILE", help_heading = REFERENCE)]
    reference: Vec<PathBuf>,
    /// What the reference is
    #[arg(long, value_enum, default_value_t, ignore_case = true, requires = "reference", help_heading = REFERENCE)]
    method: Method,
    /// The standard's length
    #[arg(long, value_name = "LENGTH", value_parser = quantity::positive(Length), requires = "reference", help_heading = REFERENCE)]
    reference_length: Option<f64>,
    /// The standard's velocity, or the water's
    #[arg(long, value_name = "SPEED", value_parser = quantity::positive(Velocity), requires = "reference", help_heading = REFERENCE)]
    reference_velocity: Option<f64>,
    /// The standard's Q [default: no loss]
    #[arg(long, value_name = "Q", value_parser = above_zero, requires = "reference", help_heading = REFERENCE)]
    reference_q: Option<f64>,
    /// Report at this frequency [default: the sample's spectral peak]
    #[arg(long, value_parser = quantity::positive(Frequency), requires = "reference", help_heading = REFERENCE)]
    frequency: Option<f64>,
    /// Fit this band, such as 400kHz:900kHz [default: where signal is ten times noise]
    #[arg(long, value_name = "LOW:HIGH", value_parser = band, requires = "reference", help_heading = REFERENCE)]
    band: Option<(f64, f64)>,
    /// Use this much of each record after its first break [default: the pulse, short of the echo]
    #[arg(long, value_name = "TIME", value_parser = quantity::positive(Time), requires = "reference", help_heading = REFERENCE)]
    window: Option<f64>,
    /// Correct for diffraction by transducers of this diameter
    #[arg(long, value_name = "LENGTH", value_parser = quantity::positive(Length), requires = "reference", help_heading = REFERENCE)]
    diameter: Option<f64>,

    /// The water's temperature, such as 18C
    #[arg(long, value_parser = quantity::any(Temperature), allow_hyphen_values = true, help_heading = TANK)]
    pub temperature: Option<f64>,
    /// The water's salinity in parts per thousand [default: 0]
    #[arg(long, value_name = "PPT", value_parser = salinity, help_heading = TANK)]
    salinity: Option<f64>,
    /// Also give velocities at this temperature
    #[arg(long, value_name = "TEMPERATURE", value_parser = quantity::any(Temperature), allow_hyphen_values = true, help_heading = TANK)]
    to_temperature: Option<f64>,
    /// The pore water's salinity, for --to-temperature [default: 35]
    #[arg(long, value_name = "PPT", value_parser = salinity, requires = "to_temperature", help_heading = TANK)]
    pore_salinity: Option<f64>,
    /// The distance between the transducers, for --diameter
    #[arg(long, value_name = "LENGTH", value_parser = quantity::positive(Length), requires = "diameter", help_heading = TANK)]
    separation: Option<f64>,
    /// The impedance of the box's walls in MRayl; with --density it corrects a burst's Q
    #[arg(long, value_name = "MRAYL", value_parser = above_zero, help_heading = TANK)]
    wall_impedance: Option<f64>,
}

fn standard(text: &str) -> Result<(PathBuf, Option<f64>), String> {
    match text.rsplit_once('=').filter(|_| !std::path::Path::new(text).exists()) {
        Some((file, length)) => Ok((file.into(), Some(quantity::positive(Length)(length)?))),
        None => Ok((text.into(), None)),
    }
}

fn band(text: &str) -> Result<(f64, f64), String> {
    let (low, high) = text.split_once(':').ok_or("write it as LOW:HIGH, such as 400kHz:900kHz")?;
    let hz = quantity::positive(Dimension::Frequency);
    Some((hz(low)?, hz(high)?)).filter(|(low, high)| low < high).ok_or("the lower frequency comes first".into())
}

pub fn above_zero(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x: &f64| *x > 0.0 && x.is_finite()).ok_or("it must be a number above zero")
}

fn salinity(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x| (0.0..=45.0).contains(x)).ok_or("it must be a number from 0 to 45")
}

impl Standards {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.face_to_face.iter().chain(self.standard.iter().map(|(file, _)| file)).chain(&self.reference)
    }

    pub fn comparison(&self) -> Result<Comparison> {
        let in_tank = [self.salinity, self.to_temperature, self.separation, self.wall_impedance];
        if self.method != Method::Substitution && in_tank.iter().any(Option::is_some) {
            bail!(WrongCall(
                "--salinity, --to-temperature, --separation and --wall-impedance need --method substitution".into()
            ));
        }
        if self.method == Method::Substitution && self.diameter.is_some() && self.separation.is_none() {
            bail!(WrongCall("in a tank, --diameter needs --separation, the distance between the transducers".into()));
        }
        let mut how = Comparison::default();
        (how.frequency_hz, how.band_hz, how.window_s, how.diameter_m) =
            (self.frequency, self.band, self.window, self.diameter);
        (how.tank.separation_m, how.tank.to_temperature_c) = (self.separation, self.to_temperature);
        how.tank.wall_impedance_kg_m2_s = self.wall_impedance.map(|mrayl| mrayl * RAYLS_PER_MRAYL);
        how.tank.pore_salinity_ppt = self.pore_salinity.unwrap_or(35.0);
        Ok(how)
    }

    /// Gives each shot the delay that the calibration records of its wave show.
    pub fn calibrate(&self, shots: &mut [Shot], reading: &Reading, settings: &Settings) -> Result<()> {
        let wave = |shot: &Shot| settings.pick.wave.or(Wave::of(shot));
        let mut by_wave: BTreeMap<Option<Wave>, (Vec<Shot>, Vec<String>)> = BTreeMap::new();
        for (file, length_m) in
            self.face_to_face.iter().map(|file| (file, Some(0.0))).chain(self.standard.iter().map(|(f, l)| (f, *l)))
        {
            for mut shot in reading.whole(file, Kind::Pulse)?.shots {
                let length_m = length_m.or(shot.number(fact::LENGTH_M));
                let unknown = || anyhow!("{0}: it states no length; write --standard {0}=LENGTH", file.display());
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
            let delay = system_delay(&records, &settings).map_err(|cause| anyhow!("{}: {cause}", names.join(", ")))?;
            let calibrated = calibrated.unwrap_or_default();
            output::say(format_args!(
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

    pub fn references(&self, reading: &Reading, settings: &Settings) -> Result<Vec<Reference>> {
        let mut references: Vec<Reference> = Vec::new();
        for file in &self.reference {
            let Records { shots, origins, .. } = reading.whole(file, Kind::Pulse)?;
            let mut unused = 0;
            for (mut shot, origin) in shots.into_iter().zip(origins) {
                if references.iter().any(|known| known.wave() == Wave::of(&shot).or(settings.pick.wave)) {
                    unused += 1;
                    continue;
                }
                self.temperature.into_iter().for_each(|celsius| shot.facts.set(fact::TEMPERATURE_C, celsius));
                let picked = |medium| {
                    Reference::new(&shot, medium, settings, |channel| origin.own(channel))
                        .map_err(|cause| anyhow!(cause))
                };
                references.push(
                    self.medium(&shot).and_then(picked).with_context(|| format!("the reference {}", file.display()))?,
                );
            }
            if unused > 0 {
                output::warn(format!(
                    "{}: the first reference of each wave is used, and {unused} more are not",
                    file.display()
                ));
            }
        }
        Ok(references)
    }

    fn medium(&self, shot: &Shot) -> Result<Medium> {
        let velocity = self.reference_velocity.or(shot.number(fact::VELOCITY_M_S)).filter(|velocity| *velocity > 0.0);
        if self.method == Method::Contact {
            let length_m = self.reference_length.or(shot.number(fact::LENGTH_M)).filter(|length| *length >= 0.0);
            return Ok(Medium::Standard {
                length_m: length_m
                    .context("it states no length; pass --reference-length, or --method substitution if it is water")?,
                velocity_m_s: velocity.context("it states no velocity; pass --reference-velocity")?,
                q: self.reference_q,
            });
        }
        let from_temperature = || {
            let celsius = shot.number(fact::TEMPERATURE_C).context("it states no temperature; pass --temperature")?;
            water_speed_m_s(celsius, self.salinity.unwrap_or(0.0)).with_context(|| {
                format!("the speed of this water at {celsius} °C is not known; pass --reference-velocity")
            })
        };
        Ok(Medium::Water { speed_m_s: velocity.map_or_else(from_temperature, Ok)? })
    }
}
