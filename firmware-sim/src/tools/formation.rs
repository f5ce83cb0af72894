//! An eight-receiver monopole and dipole tool, logging down through five beds that repeat.

use super::{Fired, Shots};
use ndarray::Array2;
use rand::Rng;
use rand_distr::StandardNormal;
use sonolith_propagation::{Borehole, Firing, Multipole};
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::io;
use std::sync::{Arc, Once, OnceLock};

const RECEIVERS: usize = 8;
const SAMPLES: usize = 512;
/// Half a foot: the spacing of the receivers, and of the stations.
const STEP_M: f64 = 0.1524;
const TOP_M: f64 = 1000.0;
const STATIONS_PER_BED: usize = 8;
const HOLE_DIAMETER_M: f64 = 0.2159;
const FLUID_VELOCITY_M_S: f64 = 1500.0;
const FLUID_DENSITY_KG_M3: f64 = 1000.0;
/// The gain is ranged so that a gather peaks here, which leaves room for mismatch and noise in 16 bits.
const PEAK_COUNTS: f64 = 24_000.0;
/// Standard deviations of a receiver's sensitivity, and of the noise as a share of the gather's peak.
const MISMATCH: f32 = 0.01;
const NOISE: f32 = 0.002;

/// A layer's true properties.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Bed {
    pub name: &'static str,
    /// Velocities hold at the frequency of the source that measures them.
    pub vp_m_s: f64,
    pub vs_m_s: f64,
    pub density_kg_m3: f64,
    pub qp: f64,
    pub qs: f64,
}

const BEDS: [Bed; 5] = [
    Bed { name: "clay", vp_m_s: 2000.0, vs_m_s: 750.0, density_kg_m3: 2000.0, qp: 60.0, qs: 40.0 },
    Bed { name: "chalk", vp_m_s: 2600.0, vs_m_s: 1250.0, density_kg_m3: 2150.0, qp: 70.0, qs: 50.0 },
    Bed { name: "sandstone", vp_m_s: 3400.0, vs_m_s: 1900.0, density_kg_m3: 2300.0, qp: 80.0, qs: 60.0 },
    Bed { name: "tight sandstone", vp_m_s: 4100.0, vs_m_s: 2350.0, density_kg_m3: 2450.0, qp: 100.0, qs: 70.0 },
    Bed { name: "limestone", vp_m_s: 4800.0, vs_m_s: 2600.0, density_kg_m3: 2600.0, qp: 120.0, qs: 90.0 },
];

struct Mode {
    kind: Kind,
    multipole: Multipole,
    frequency_hz: f64,
    dt_s: f64,
    first_offset_m: f64,
}

const MODES: [Mode; 2] = [
    Mode {
        kind: Kind::Monopole,
        multipole: Multipole::Monopole,
        frequency_hz: 8e3,
        dt_s: 10e-6,
        first_offset_m: 2.7432,
    },
    Mode { kind: Kind::Dipole, multipole: Multipole::Dipole, frequency_hz: 1.8e3, dt_s: 40e-6, first_offset_m: 3.3528 },
];

/// Each bed's gather in each mode, in counts. They take up to half a second each, so they are made once, ahead.
static GATHERS: [[OnceLock<Array2<f32>>; MODES.len()]; BEDS.len()] =
    [const { [const { OnceLock::new() }; MODES.len()] }; BEDS.len()];

impl Mode {
    fn offsets_m(&self) -> Vec<f64> {
        (0..RECEIVERS).map(|n| self.first_offset_m + STEP_M * n as f64).collect()
    }

    fn stream(&self) -> Arc<Stream> {
        let mut stream = Stream::new(self.kind.name(), self.kind, RECEIVERS, SAMPLES, SampleType::I16);
        stream.facts = Facts::new()
            .with(fact::DT_S, self.dt_s)
            .with(fact::OFFSET_M, self.offsets_m())
            .with(fact::FLUID_VELOCITY_M_S, FLUID_VELOCITY_M_S)
            .with(fact::FLUID_DENSITY_KG_M3, FLUID_DENSITY_KG_M3);
        stream.into()
    }

    fn gather(&self, bed: &Bed) -> Array2<f32> {
        let hole = Borehole {
            radius_m: HOLE_DIAMETER_M / 2.0,
            fluid_velocity_m_s: FLUID_VELOCITY_M_S,
            fluid_density_kg_m3: FLUID_DENSITY_KG_M3,
            vp_m_s: bed.vp_m_s,
            vs_m_s: bed.vs_m_s,
            density_kg_m3: bed.density_kg_m3,
        };
        let Self { multipole, frequency_hz, dt_s, .. } = *self;
        let firing = Firing { multipole, frequency_hz, offsets_m: self.offsets_m(), dt_s, samples: SAMPLES };
        let traces = hole.waveforms(&firing, bed.qp, bed.qs).expect("the beds are physical");
        let peak = traces.iter().flatten().fold(0.0, |peak, x| x.abs().max(peak));
        Array2::from_shape_fn((RECEIVERS, SAMPLES), |(r, n)| (traces[r][n] / peak * PEAK_COUNTS) as f32)
    }
}

/// The shots of the simulated sonic tool.
#[derive(Debug)]
pub struct Formation {
    seed: u64,
    streams: Vec<Arc<Stream>>,
}

impl Formation {
    /// Stations in one pass through all the beds.
    pub const STATIONS: usize = STATIONS_PER_BED * BEDS.len();

    /// The seed decides the noise.
    pub fn new(seed: u64) -> Self {
        static STARTED: Once = Once::new();
        STARTED.call_once(|| {
            for (n, mode) in MODES.iter().enumerate() {
                let gathers = BEDS.iter().zip(&GATHERS);
                std::thread::spawn(move || gathers.for_each(|(bed, made)| drop(made[n].set(mode.gather(bed)))));
            }
        });
        Self { seed, streams: MODES.iter().map(Mode::stream).collect() }
    }

    /// The true formation at the station nearest to a depth.
    pub fn bed_at(depth_m: f64) -> Bed {
        BEDS[((depth_m - TOP_M) / STEP_M).round() as usize / STATIONS_PER_BED % BEDS.len()]
    }
}

impl Shots for Formation {
    fn identity(&self) -> String {
        "sonolith simulated sonic tool".into()
    }

    fn streams(&self) -> Vec<Arc<Stream>> {
        self.streams.clone()
    }

    fn fire(&mut self, number: u32) -> io::Result<Fired> {
        let (station, mode) = (number as usize / MODES.len(), number as usize % MODES.len());
        let bed = station / STATIONS_PER_BED % BEDS.len();
        let Some(gather) = GATHERS[bed][mode].get() else { return Ok(Fired::NotYet) };
        let mut random = super::random(self.seed, number);
        let mut normal = || random.sample::<f32, _>(StandardNormal);
        let mut counts = Array2::<i16>::zeros(gather.dim());
        for (mut trace, clean) in counts.outer_iter_mut().zip(gather.outer_iter()) {
            let sensitivity = 1.0 + MISMATCH * normal();
            trace.zip_mut_with(&clean, |count, x| {
                *count = (x * sensitivity + NOISE * PEAK_COUNTS as f32 * normal()) as i16
            });
        }
        let facts = Facts::new()
            .with(fact::DEPTH_M, TOP_M + STEP_M * station as f64)
            .with(fact::HOLE_DIAMETER_M, HOLE_DIAMETER_M)
            .with(fact::DENSITY_KG_M3, BEDS[bed].density_kg_m3);
        Ok(Fired::Shot(mode, Shot::new(self.streams[mode].clone(), counts, facts).map_err(io::Error::other)?))
    }
}
