//! Beds and a washout whose travel times are known in closed form, by ray theory.

use crate::support::*;
use crate::wells::*;
use ndarray::Array2;
use sonolith_waveform::{Facts, Kind, Shot, fact};
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// As long as the receivers' spacing.
const STEP_M: f64 = 0.2;
const DEPTHS: usize = 80;
const VP_OVER_VS: f64 = 1.8;

/// The P wave's time from the top of the log to a depth. Beds 0.8 m thick are at 270 and 320 us/m in turn.
fn rock_s(depth_m: f64) -> f64 {
    let pairs = (depth_m / 1.6).floor();
    let rest_m = depth_m - 1.6 * pairs;
    270e-6 * depth_m + 50e-6 * (0.8 * pairs + (rest_m - 0.8).max(0.0))
}

/// Its time in the fluid at one end of its way. There is a washout at 8 m.
fn fluid_s(depth_m: f64) -> f64 {
    60e-6 + 20e-6 * (-((depth_m - 8.0) / 0.6).powi(2)).exp()
}

/// A ringing wavelet that starts at time zero.
fn wavelet(time_s: f64) -> f64 {
    let cycles = time_s.max(0.0) * 8e3;
    cycles * cycles * (-1.5 * cycles).exp() * (TAU * cycles).sin()
}

/// `downward` is 1 with the source above the receivers, and -1 with it below.
fn well(folder: &Path, downward: f64) -> PathBuf {
    let monopole = Arc::new(stream(Kind::Monopole, RECEIVERS));
    let shots = (0..DEPTHS).map(|level| {
        let depth_m = STEP_M * level as f64;
        let source_m = depth_m - downward * 3.5;
        let traces = Array2::from_shape_fn((RECEIVERS, SAMPLES), |(receiver, n)| {
            let receiver_m = source_m + downward * offsets()[receiver];
            let in_rock_s = (rock_s(receiver_m) - rock_s(source_m)).abs();
            let in_fluid_s = fluid_s(source_m) + fluid_s(receiver_m);
            let (p_s, shear_s) = (in_rock_s + in_fluid_s, VP_OVER_VS * in_rock_s + 0.6 * in_fluid_s);
            let (time_s, offset_m) = (n as f64 * 12e-6, offsets()[receiver]);
            let head_waves = (wavelet(time_s - p_s) + 4.0 * wavelet(time_s - shear_s)) / offset_m;
            head_waves + 3.0 * wavelet(time_s - 120e-6 - 750e-6 * offset_m)
        });
        let noisy = shot(&monopole, &traces, level, 1e-3).samples().clone();
        Shot::new(Arc::clone(&monopole), noisy, Facts::new().with(fact::DEPTH_M, depth_m)).unwrap()
    });
    record(folder, shots)
}

/// The largest error in Vp within 2 m of the washout, against the mean over a span.
fn worst(log: &Rows, span_m: f64) -> f64 {
    let error = |(depth_m, vp): (f64, f64)| {
        vp * (rock_s(depth_m + 0.5 * span_m) - rock_s(depth_m - 0.5 * span_m)) / span_m - 1.0
    };
    let errors = column(log, "depth_m").into_iter().zip(column(log, "vp_m_s")).map(error);
    errors.skip(30).take(20).map(f64::abs).max_by(f64::total_cmp).unwrap()
}

#[test]
fn a_washout_cancels_and_beds_sharpen_with_the_source_on_either_side() {
    for (downward, side, wrong_side) in [(1.0, "above", "below"), (-1.0, "below", "above")] {
        let folder = tempfile::tempdir().unwrap();
        let (path, zones) = (well(folder.path(), downward), folder.path().join("zones.toml"));
        let log = table(&[&"sonic", &path]);
        assert!(log[0]["settings"].contains(&format!("source_side: {side}")));
        assert!(log[40]["remark"].contains("compensated"));
        std::fs::write(&zones, "tracking = false").unwrap();
        let alone = worst(&table(&[&"sonic", &path, &"--zones", &zones]), 1.0);
        let (whole, short) = (worst(&log, 1.0), worst(&table(&[&"sonic", &path, &"--resolution", &"0.4m"]), 0.4));
        assert!(alone > 0.05 && whole < 0.025 && short < 0.04, "{alone} {whole} {short}");

        let said = fails(&mut sonolith(&[&"sonic", &path, &"--source-side", &wrong_side]), 0);
        assert!(said.contains(&format!("show the source {side}")), "{said}");
    }
}

#[test]
fn one_receiver_gives_its_first_arrival_and_no_slowness() {
    let mut single = stream(Kind::Monopole, 1);
    single.facts.remove(fact::OFFSET_M);
    let (single, folder) = (Arc::new(single), tempfile::tempdir().unwrap());
    let onsets_us = [900.0, 1000.0, 1130.0];
    let shots = onsets_us.iter().enumerate().map(|(level, onset_us)| {
        let swings = |n: usize| (n as f64 * 12.0 - onset_us).max(0.0) / 160.0;
        let trace =
            Array2::from_shape_fn((1, SAMPLES), |(_, n)| 2.0 * (TAU * swings(n)).sin() * f64::from(swings(n) < 3.0));
        shot(&single, &trace, level, 0.005)
    });
    let path = record(folder.path(), shots);
    assert!(fails(&mut sonolith(&[&"sonic", &path]), 1).contains("--first-arrivals"));
    let log = table(&[&"sonic", &path, &"--first-arrivals"]);
    assert_eq!(share(&column(&log, "first_time_1_us"), &onsets_us, 0.012), 1.0, "{log:?}");
    assert_eq!(share(&column(&log, "first_amplitude_1"), &[2.0; 3], 0.04), 1.0, "{log:?}");
    assert_eq!([&log[0]["vp_m_s"], &log[0]["flag"]], ["", "too few live receivers"]);
}
