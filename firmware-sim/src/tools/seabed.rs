//! SAPPA on the sea floor: two hammers strike a plate in turn, and a three-component geophone listens.

use super::{Fired, Shots};
use ndarray::Array2;
use rand::Rng;
use rand_distr::StandardNormal;
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::f64::consts::{PI, TAU};
use std::io;
use std::sync::Arc;

const OFFSET_M: f64 = 1.18;
const SAMPLES: usize = 2048;
const DT_S: f64 = 200e-6;
const T0_S: f64 = -0.02;
/// Counts of a wave that has lost nothing but by spreading.
const FULL_COUNTS: f64 = 24_000.0;
const NOISE_COUNTS: f64 = 2.0;
const HUM_COUNTS: f64 = 6.0;
const HUM_HZ: f64 = 50.0;
/// The thump through water and frame, which does not reverse: its speed, its pitch and its size on x, y and z.
const THUMP_M_S: f64 = 1500.0;
const THUMP_HZ: f64 = 400.0;
const THUMP_COUNTS: [f64; 3] = [900.0, 250.0, 1500.0];

/// The true sediment at a station.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Site {
    pub name: &'static str,
    pub vs_m_s: f64,
    pub qs: f64,
    pub frequency_hz: f64,
    /// How far the geophone landed from square.
    pub askew_deg: f64,
}

const SITES: [Site; 4] = [
    Site { name: "soft mud", vs_m_s: 12.0, qs: 7.0, frequency_hz: 35.0, askew_deg: 0.0 },
    Site { name: "mud", vs_m_s: 16.0, qs: 9.0, frequency_hz: 48.0, askew_deg: 12.0 },
    Site { name: "sandy mud", vs_m_s: 20.0, qs: 12.0, frequency_hz: 70.0, askew_deg: -25.0 },
    Site { name: "sand", vs_m_s: 45.0, qs: 15.0, frequency_hz: 120.0, askew_deg: 5.0 },
];

/// A pulse that starts at time zero, peaks near 1 and dies away in three periods.
fn pulse(time_s: f64, frequency_hz: f64) -> f64 {
    let periods = (time_s * frequency_hz).max(0.0);
    2.0 * periods * (1.0 - 2.0 * periods).exp() * (TAU * periods).sin()
}

/// The shots of the simulated SAPPA rig.
#[derive(Debug)]
pub struct Seabed {
    seed: u64,
    stream: Arc<Stream>,
}

impl Seabed {
    /// Strikes at each station, left and right in turn.
    pub const STRIKES: usize = 6;
    /// Stations before the sediments repeat.
    pub const STATIONS: usize = SITES.len();

    /// The seed decides the noise and the strength of each strike.
    pub fn new(seed: u64) -> Self {
        let mut stream = Stream::new("shear", Kind::Geophone, 3, SAMPLES, SampleType::I16);
        stream.facts = Facts::new()
            .with(fact::DT_S, DT_S)
            .with(fact::T0_S, T0_S)
            .with(fact::OFFSET_M, vec![OFFSET_M; 3])
            .with(fact::COMPONENT, ["x", "y", "z"].map(String::from).to_vec());
        Self { seed, stream: stream.into() }
    }

    /// The true sediment at a station, counted from 1.
    pub fn site_at(station: usize) -> Site {
        SITES[station.saturating_sub(1) % SITES.len()]
    }
}

impl Shots for Seabed {
    fn identity(&self) -> String {
        "sonolith simulated SAPPA".into()
    }

    fn streams(&self) -> Vec<Arc<Stream>> {
        vec![self.stream.clone()]
    }

    fn fire(&mut self, number: u32) -> io::Result<Fired> {
        let (station, polarity) =
            (number as usize / Self::STRIKES + 1, if number.is_multiple_of(2) { 1.0 } else { -1.0 });
        let Site { vs_m_s, qs, frequency_hz, askew_deg, .. } = Self::site_at(station);
        let mut random = super::random(self.seed, number);
        let (strength, hum_phase) = (random.random_range(0.85..1.15), random.random_range(0.0..TAU));
        let shear = polarity * FULL_COUNTS * (-PI * frequency_hz * OFFSET_M / (qs * vs_m_s)).exp();
        let direction = [askew_deg.to_radians().sin(), askew_deg.to_radians().cos(), 0.0];
        let counts = Array2::from_shape_fn((3, SAMPLES), |(axis, n)| {
            let time_s = T0_S + DT_S * n as f64;
            let waves = shear * direction[axis] * pulse(time_s - OFFSET_M / vs_m_s, frequency_hz)
                + THUMP_COUNTS[axis] * pulse(time_s - OFFSET_M / THUMP_M_S, THUMP_HZ);
            let hum = HUM_COUNTS * (TAU * HUM_HZ * time_s + hum_phase).sin();
            (strength * waves + hum + NOISE_COUNTS * random.sample::<f64, _>(StandardNormal)).round() as i16
        });
        let facts = Facts::new().with(fact::STATION, station as f64).with(fact::POLARITY, polarity);
        Ok(Fired::Shot(0, Shot::new(self.stream.clone(), counts, facts).map_err(io::Error::other)?))
    }
}
