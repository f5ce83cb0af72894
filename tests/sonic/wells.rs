//! Small wells made for a test.

use ndarray::Array2;
use rand::{Rng, SeedableRng, rngs::StdRng};
use rand_distr::StandardNormal;
use sonolith_formats::recording::Writer;
use sonolith_propagation::{Borehole, Firing, Multipole};
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

pub const RECEIVERS: usize = 6;
pub const SAMPLES: usize = 400;

pub fn rock(vp_m_s: f64, vs_m_s: f64) -> Borehole {
    let (fluid_velocity_m_s, fluid_density_kg_m3) = (1480.0, 1100.0);
    Borehole { radius_m: 0.13, fluid_velocity_m_s, fluid_density_kg_m3, vp_m_s, vs_m_s, density_kg_m3: 2100.0 }
}

pub fn offsets() -> Vec<f64> {
    (0..RECEIVERS).map(|n| 3.0 + 0.2 * n as f64).collect()
}

fn dt_s(kind: Kind) -> f64 {
    if kind == Kind::Monopole { 12e-6 } else { 30e-6 }
}

/// A noiseless gather with a peak of one.
pub fn gather(hole: &Borehole, kind: Kind, q: f64) -> Array2<f64> {
    let (multipole, frequency_hz) =
        if kind == Kind::Monopole { (Multipole::Monopole, 7e3) } else { (Multipole::Dipole, 2e3) };
    let firing = Firing { multipole, frequency_hz, offsets_m: offsets(), dt_s: dt_s(kind), samples: SAMPLES };
    let traces = Array2::from_shape_vec((RECEIVERS, SAMPLES), hole.waveforms(&firing, q, q).unwrap().concat()).unwrap();
    &traces / traces.fold(0.0f64, |most, x| most.max(x.abs()))
}

/// The monopole and dipole gathers of a slow rock with Vp 2500, Vs 1100 and Q 50.
pub static SHALE: LazyLock<[Array2<f64>; 2]> =
    LazyLock::new(|| [Kind::Monopole, Kind::Dipole].map(|kind| gather(&rock(2500.0, 1100.0), kind, 50.0)));

pub fn stream(kind: Kind, channels: usize) -> Stream {
    let mut stream = Stream::new(kind.name(), kind, channels, SAMPLES, SampleType::F64);
    let offsets: Vec<f64> = offsets().into_iter().cycle().take(channels).collect();
    stream.facts = Facts::new().with(fact::DT_S, dt_s(kind)).with(fact::OFFSET_M, offsets);
    stream.facts.extend(&Facts::new().with(fact::HOLE_DIAMETER_M, 0.26).with(fact::DENSITY_KG_M3, 2100.0));
    stream.facts.extend(&Facts::new().with(fact::FLUID_VELOCITY_M_S, 1480.0).with(fact::FLUID_DENSITY_KG_M3, 1100.0));
    stream
}

/// A shot at the `level`-th depth, with noise of its own.
pub fn shot(stream: &Arc<Stream>, traces: &Array2<f64>, level: usize, noise: f64) -> Shot {
    let mut rng = StdRng::seed_from_u64(level as u64);
    let noisy = traces.mapv(|x| x + noise * rng.sample::<f64, _>(StandardNormal));
    Shot::new(Arc::clone(stream), noisy, Facts::new().with(fact::DEPTH_M, 100.0 + 0.25 * level as f64)).unwrap()
}

pub fn record(folder: &Path, shots: impl IntoIterator<Item = Shot>) -> PathBuf {
    let (written, path) = (folder.join("written.h5"), folder.join("well.h5"));
    let mut writer = Writer::create(&written).unwrap();
    shots.into_iter().for_each(|shot| writer.push(shot).unwrap());
    writer.finish().unwrap();
    // A program that another test started meanwhile has inherited the writer's lock. A copy has none.
    std::fs::copy(&written, &path).unwrap();
    path
}

/// Eight depths of [`SHALE`], without the facts named.
pub fn shale_well(folder: &Path, without: &[&str]) -> PathBuf {
    let shots = [Kind::Monopole, Kind::Dipole].into_iter().zip(SHALE.iter()).flat_map(|(kind, traces)| {
        let mut stream = stream(kind, RECEIVERS);
        without.iter().for_each(|name| drop(stream.facts.remove(name)));
        let stream = Arc::new(stream);
        (0..8).rev().map(move |level| shot(&stream, traces, level, 0.002))
    });
    record(folder, shots)
}
