use super::*;
use crate::trace::synthetic::{sampled, shot, wavelet};
use sonolith_waveform::{Facts, Kind};
use std::f64::consts::TAU;

const AXIS: (f64, f64, usize) = (-0.02, 2.5e-4, 2000);

/// Six alternating strikes on a geophone turned by `turn_deg`, with a thump three times the wave, and hum.
fn strikes(turn_deg: f64, shear: impl Fn(f64) -> f64) -> Vec<Shot> {
    let (sin, cos) = turn_deg.to_radians().sin_cos();
    let strike = |i: usize| {
        let (sign, strength) = (if i.is_multiple_of(2) { 1.0 } else { -1.0 }, [1.0, 0.5, 1.3, 0.7, 0.9, 0.55][i]);
        let channel = |(n, (across, along)): (usize, (f64, f64))| {
            let motion =
                |t: f64| across * shear(sign) * wavelet((t - 0.059) * 35.0) + along * 3.0 * wavelet((t - 0.002) * 70.0);
            sampled(AXIS, 0.003, (3 * i + n) as u64, |t| strength * motion(t) + 0.2 * (TAU * 60.0 * t + i as f64).sin())
        };
        let channels: Vec<_> = [(sin, cos), (cos, -sin), (0.0, 1.0)].into_iter().enumerate().map(channel).collect();
        let facts = Facts::new().with(fact::OFFSET_M, 1.18).with(fact::POLARITY, sign);
        shot(Kind::Geophone, &channels, facts.with(fact::COMPONENT, ["x", "y", "z"].map(String::from).to_vec()))
    };
    (0..6).map(strike).collect()
}

fn station(shots: &[Shot], settings: &Settings) -> Station {
    measure(shots, settings, |_, _| None).remove(0)
}

#[test]
fn a_geophone_that_landed_askew_gives_the_same_wave() {
    for turn_deg in [0.0, -35.0, 80.0] {
        let station = station(&strikes(turn_deg, |sign| sign), &Settings::default());
        let geophone = station.nearest().unwrap();
        assert_eq!(station.flags, [""; 0], "{turn_deg}");
        assert!((geophone.azimuth_deg.unwrap() - turn_deg).abs() < 1.0);
        assert!((station.vs_m_s.unwrap().value / 20.0 - 1.0).abs() < 0.02, "{turn_deg}: {:?}", station.vs_m_s);
        assert!((geophone.frequency_hz.unwrap().value / 35.0 - 1.0).abs() < 0.03);
    }
}

#[test]
fn strikes_that_do_not_reverse_give_no_velocity() {
    for shear in [|_| 1.0, |sign| 1.0 + 0.3 * sign, |_| 0.0] {
        let station = station(&strikes(20.0, shear), &Settings::default());
        assert!(station.vs_m_s.is_none() && station.flags.join(";").contains("do not reverse"), "{:?}", station.flags);
    }
}

#[test]
fn a_misfire_is_left_out_and_the_users_pick_wins() {
    let mut shots = strikes(0.0, |sign| sign);
    shots[2] = shot(Kind::Geophone, &[1, 2, 3].map(|seed| sampled(AXIS, 0.003, seed, |_| 0.0)), shots[2].facts.clone());
    let station = measure(&shots, &Settings::default(), |shot, _| (shot == 0).then_some(UserPick::At(0.059))).remove(0);
    assert!(station.flags[0].starts_with("1 of 6 strikes") && (station.vs_m_s.unwrap().value - 20.0).abs() < 1e-9);
}

#[test]
fn a_moved_geophone_gives_each_layers_velocity_and_a_time_that_runs_backward_is_flagged() {
    let pair = |(offset_m, time_s): (f64, f64)| {
        [1.0, -1.0].map(|sign| {
            let trace = sampled(AXIS, 0.01, offset_m as u64, |t| sign * wavelet((t - time_s) * 50.0));
            let facts = Facts::new().with(fact::OFFSET_M, offset_m).with(fact::STATION, offset_m);
            shot(Kind::Geophone, &[trace], facts.with(fact::POLARITY, sign))
        })
    };
    let shots = [(5.0, 0.05), (6.0, 0.06), (7.0, 0.064), (8.0, 0.066), (9.0, 0.045)].map(pair).concat();
    let stations = measure(&shots, &Settings::default(), |_, _| None);
    for (station, layer_m_s) in stations[1..].iter().zip([100.0, 250.0, 500.0]) {
        let interval = station.geophones[0].interval_vs_m_s.unwrap();
        assert!((interval.value / layer_m_s - 1.0).abs() < 0.02, "{interval:?}");
    }
    assert!(
        stations[4].flag_set.contains(&Flag::EarlierThanNearer) && stations[4].geophones[0].interval_vs_m_s.is_none()
    );
}

#[test]
fn a_pick_that_is_a_cycle_early_does_not_move_the_phase_velocity() {
    let offsets_m = vec![4.0, 8.0, 12.0, 16.0];
    let shots = [1.0, -1.0].map(|sign| {
        let trace =
            |offset_m: &f64| sampled(AXIS, 0.001, 1, |t| sign * wavelet((t - offset_m / 120.0) * 40.0) / offset_m);
        let traces: Vec<_> = offsets_m.iter().map(trace).collect();
        shot(Kind::Geophone, &traces, Facts::new().with(fact::OFFSET_M, offsets_m.clone()).with(fact::POLARITY, sign))
    });
    let wrong = |_, channel| (channel == 3).then_some(UserPick::At(16.0 / 120.0 - 0.025));
    let vs_m_s = measure(&shots, &Settings::default(), wrong)[0].vs_m_s.unwrap();
    assert!((vs_m_s.value / 120.0 - 1.0).abs() < 0.005, "{vs_m_s:?}");
}

/// The worked example of the method: beach amplitudes of 1 at 1 m and 0.1 at 5 m, and 0.6 of the beach's at sea.
#[test]
fn qs_against_a_reference_gives_the_worked_example() {
    let pair = |offset_m: f64, size: f64| {
        [1.0, -1.0].map(|sign| {
            let trace = sampled(AXIS, 1e-5, 1, |t| sign * size * wavelet((t - offset_m / 20.0) * 35.0));
            shot(Kind::Geophone, &[trace], Facts::new().with(fact::OFFSET_M, offset_m).with(fact::POLARITY, sign))
        })
    };
    let beach = measure(&[pair(1.0, 1.0), pair(5.0, 0.1)].concat(), &Settings::default(), |_, _| None);
    let reference = Reference::new(&beach, None, Spreading::Cylindrical).unwrap();
    assert!((reference.own_attenuation_np_m().value - 0.3745).abs() < 1e-3);
    let at_sea = pair(1.18, 0.6 * (-0.3745f64 * 0.18).exp() / 1.18f64.sqrt());
    let station = station(&at_sea, &Settings { reference: Some(reference), ..Settings::default() });
    assert!((station.attenuation_np_m.unwrap().value - 0.8074).abs() < 2e-3);
    assert!((1000.0 / station.qs.unwrap().value / 146.9 - 1.0).abs() < 0.03, "{:?}", station.qs);
}
