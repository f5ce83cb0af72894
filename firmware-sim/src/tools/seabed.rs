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

/// The reference ground, on which the rig's geophone is moved out along a line.
const BEACH: Site = Site { name: "wet sand", vs_m_s: 80.0, qs: 15.0, frequency_hz: 60.0, askew_deg: 0.0 };
const BEACH_OFFSETS_M: [f64; 5] = [OFFSET_M, 2.5, 4.0, 7.0, 10.0];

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
    offsets_m: &'static [f64],
    site_at: fn(usize) -> Site,
}

impl Seabed {
    /// Strikes at each station, left and right in turn.
    pub const STRIKES: usize = 6;
    /// Stations before the sediments repeat.
    pub const STATIONS: usize = SITES.len();

    /// The seed decides the noise and the strength of each strike.
    pub fn new(seed: u64) -> Self {
        Self::laid_out(seed, &[OFFSET_M], Self::site_at)
    }

    /// The same rig on a beach, at offsets up to 10 m: the reference that the sea floor's Qs is measured against.
    pub fn beach(seed: u64) -> Self {
        Self::laid_out(seed, &BEACH_OFFSETS_M, |_| BEACH)
    }

    fn laid_out(seed: u64, offsets_m: &'static [f64], site_at: fn(usize) -> Site) -> Self {
        let mut stream = Stream::new("shear", Kind::Geophone, 3 * offsets_m.len(), SAMPLES, SampleType::I16);
        let components = offsets_m.iter().flat_map(|_| ["x", "y", "z"].map(String::from));
        stream.facts = Facts::new()
            .with(fact::DT_S, DT_S)
            .with(fact::T0_S, T0_S)
            .with(fact::OFFSET_M, offsets_m.iter().flat_map(|offset| [*offset; 3]).collect::<Vec<_>>())
            .with(fact::COMPONENT, components.collect::<Vec<_>>());
        Self { seed, stream: stream.into(), offsets_m, site_at }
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
        let Site { vs_m_s, qs, frequency_hz, askew_deg, .. } = (self.site_at)(station);
        let mut random = super::random(self.seed, number);
        let (strength, hum_phase) = (random.random_range(0.95..1.05), random.random_range(0.0..TAU));
        let direction = [askew_deg.to_radians().sin(), askew_deg.to_radians().cos(), 0.0];
        let counts = Array2::from_shape_fn((self.stream.channels, SAMPLES), |(channel, n)| {
            let (offset_m, axis, time_s) = (self.offsets_m[channel / 3], channel % 3, T0_S + DT_S * n as f64);
            let shear = polarity * FULL_COUNTS * (-PI * frequency_hz * offset_m / (qs * vs_m_s)).exp();
            let spreading = OFFSET_M / offset_m;
            let waves = shear * spreading.sqrt() * direction[axis] * pulse(time_s - offset_m / vs_m_s, frequency_hz)
                + THUMP_COUNTS[axis] * spreading * pulse(time_s - offset_m / THUMP_M_S, THUMP_HZ);
            let hum = HUM_COUNTS * (TAU * HUM_HZ * time_s + hum_phase).sin();
            (strength * waves + hum + NOISE_COUNTS * random.sample::<f64, _>(StandardNormal)).round() as i16
        });
        let facts = Facts::new().with(fact::STATION, station as f64).with(fact::POLARITY, polarity);
        Ok(Fired::Shot(0, Shot::new(self.stream.clone(), counts, facts).map_err(io::Error::other)?))
    }
}
