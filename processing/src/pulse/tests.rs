use super::*;
use crate::trace::synthetic::{sampled, shot, wavelet};
use sonolith_propagation::piston_diffraction;
use sonolith_waveform::{Facts, Kind};
use std::f64::consts::{PI, TAU};

const AXIS: (f64, f64, usize) = (-2e-6, 25e-9, 2400);
const PERIOD_S: f64 = 1e-6;

fn record(onset_s: f64, noise: f64, seed: u64, facts: Facts) -> Shot {
    shot(Kind::Pulse, &[sampled(AXIS, noise, seed, |t| wavelet((t - onset_s) / PERIOD_S))], facts)
}

fn length(metres: f64) -> Facts {
    Facts::new().with(fact::LENGTH_M, metres)
}

fn plain(shots: &[Shot]) -> Vec<Measurement> {
    measure(shots, &Settings::default(), |_, _| None)
}

#[test]
fn a_series_anchors_weak_records_measures_small_changes_and_lets_times_rise() {
    let onsets_s = [20.0, 19.7, 19.4, 19.395, 19.6, 19.9].map(|us| us * 1e-6);
    let noises = [0.25, 0.1, 0.003, 0.003, 0.1, 0.25];
    let shots: Vec<_> = (0..6).map(|i| record(onsets_s[i], noises[i], i as u64, length(0.05))).collect();
    let rows = plain(&shots);
    for (row, onset_s) in rows.iter().zip(onsets_s) {
        assert!((row.pick.time_s.unwrap() - onset_s).abs() < 0.08e-6, "{:?} for {onset_s}", row.pick);
    }
    assert!((rows[3].change_s.unwrap().value + 5e-9).abs() < 1e-9);
}

#[test]
fn standards_give_the_delay_and_every_sigma_reaches_the_velocity() {
    let standards = [0.02, 0.05, 0.1].map(|metres| record(4.8e-6 + metres / 6320.0, 0.003, 1, length(metres)));
    let fitted = system_delay(&standards, &Settings::default()).unwrap();
    let direct = system_delay(&[record(4.8e-6, 0.003, 2, length(0.0))], &Settings::default()).unwrap();
    assert!((fitted.value - 4.8e-6).abs() < 2.0 * fitted.sigma && (fitted.value - direct.value).abs() < 1e-8);
    assert!(system_delay(&standards[..1], &Settings::default()).unwrap_err().contains("two lengths"));

    let facts = length(0.04).with(LENGTH_SIGMA_M, 0.0012).with(fact::DELAY_S, 5e-6).with(DELAY_SIGMA_S, 0.4e-6);
    let core = [record(15e-6, 0.003, 3, facts)];
    let velocity = measure(&core, &Settings::default(), |_, _| Some(UserPick::At(15e-6)))[0].velocity_m_s.unwrap();
    assert!((velocity.value - 4000.0).abs() < 1e-6 && (200.1..202.0).contains(&velocity.sigma));
    let unsure_clock = [record(15e-6, 0.003, 3, length(0.04).with("dt_sigma_s", 0.02 * AXIS.1))];
    let velocity = plain(&unsure_clock)[0].velocity_m_s.unwrap();
    assert!((velocity.sigma / velocity.value - 0.02).abs() < 1e-3);
    let early = &plain(&[record(15e-6, 0.003, 3, length(0.04).with(fact::DELAY_S, 16e-6))])[0];
    assert!(early.velocity_m_s.is_none() && early.flags[0].contains("earlier than the delay"));
}

#[test]
fn a_series_of_like_records_is_no_surer_than_one_of_them() {
    let emergent = |seed: u64| {
        let swell =
            |periods: f64| (periods.max(0.0) / 6.0).powi(3) * (3.0 - periods / 2.0).exp() * (TAU * periods).sin();
        shot(Kind::Pulse, &[sampled(AXIS, 0.05, seed, |t| swell(t / PERIOD_S - 20.0))], length(0.05))
    };
    let shots: Vec<Shot> = (0..12).map(emergent).collect();
    let alone = shots.chunks(1).map(|shot| plain(shot)[0].pick.sigma_s.unwrap()).fold(f64::MAX, f64::min);
    for row in plain(&shots) {
        assert!(
            row.pick.sigma_s.unwrap() >= 0.9 * alone && row.flag_set.contains(&Flag::WeakFirstSwing),
            "{:?}",
            row.pick
        );
    }
}

#[test]
fn the_p_record_keeps_s_off_a_loud_precursor() {
    let record = |wave: &str, signal: &dyn Fn(f64) -> f64| {
        let facts = length(0.05).with(fact::WAVE, wave).with(fact::DELAY_S, 0.0);
        shot(Kind::Pulse, &[sampled(AXIS, 0.003, 1, |t| signal(t / PERIOD_S))], facts)
    };
    let shots = [record("P", &|t| wavelet(t - 10.0)), record("S", &|t| 1.5 * wavelet(t - 10.0) + wavelet(t - 17.0))];
    let [alone, with_p] = [&shots[1..], &shots].map(|shots| plain(shots).pop().unwrap().pick);
    assert!((with_p.time_s.unwrap() - 17e-6).abs() < 0.1e-6 && with_p.sigma_s < alone.sigma_s, "{alone:?} {with_p:?}");
}

#[test]
fn a_calibrations_doubt_and_the_users_pick_on_it_reach_the_moduli() {
    let standards = [0.02, 0.05].map(|metres| record(4e-6 + metres / 8000.0, 0.003, 1, length(metres)));
    let mut settings = Settings::default();
    let own = calibrate(&standards, &settings, |shot, _| Some(UserPick::At([7e-6, 12e-6][shot] - 1e-6 / 3.0))).unwrap();
    assert!((own.delay_s.value - 1e-5 / 3.0).abs() < 1e-12 && own.delay_s.sigma > 0.0 && own.flag_set.is_empty());
    settings.calibrations.push(calibrate(&standards, &settings, |_, _| None).unwrap());
    let core = [record(14e-6, 0.003, 2, length(0.04))];
    let rows = measure(&core, &settings, |_, _| None);
    assert!((rows[0].velocity_m_s.unwrap().value / 4000.0 - 1.0).abs() < 0.01);
    assert!(steps(&core, &rows)[0].flags[0].starts_with("P: calibration: the standards fit"));
}

#[test]
fn a_source_that_fires_late_is_known_by_its_size() {
    let drive = |t: f64| if (10e-6..11e-6).contains(&t) { (TAU * t / PERIOD_S).sin() } else { 0.0 };
    let receiver = sampled(AXIS, 0.003, 1, |t| wavelet((t - 35e-6) / PERIOD_S));
    let row = &plain(&[shot(Kind::Pulse, &[sampled(AXIS, 0.02, 2, |t| 30.0 * drive(t)), receiver], length(0.05))])[0];
    assert!((row.velocity_m_s.unwrap().value / 2000.0 - 1.0).abs() < 0.005 && row.flags.is_empty());
}

#[test]
fn a_bender_counts_from_its_source_on_whichever_channel() {
    let drive = |t: f64| if (0.5e-6..1.5e-6).contains(&t) { (TAU * (t - 0.5e-6) / PERIOD_S).sin() } else { 0.0 };
    let receiver = sampled(AXIS, 0.003, 1, |t| 2.0 * drive(t) + wavelet((t - 20.5e-6) / PERIOD_S));
    let row = &plain(&[shot(Kind::Pulse, &[receiver, sampled(AXIS, 0.1, 2, |t| 100.0 * drive(t))], length(0.1))])[0];
    assert_eq!((row.channel, &row.flags[..]), (0, &[][..]));
    assert!((row.velocity_m_s.unwrap().value / 5000.0 - 1.0).abs() < 0.005);
}

/// The worked example of the method: 1.5 us gained and half the amplitude lost in 2 cm, at 400 kHz and 18 °C.
#[test]
fn a_burst_in_a_tank_gives_the_worked_example() {
    let burst = |start_s: f64, size: f64| {
        let tone = |cycles: f64| if (0.0..8.0).contains(&cycles) { size * (TAU * cycles).sin() } else { 0.0 };
        let trace = sampled((100e-6, 50e-9, 2048), 1e-3, 1, |t| tone((t - start_s) * 400e3));
        shot(Kind::Pulse, &[trace], length(0.02).with(fact::TEMPERATURE_C, 18.0))
    };
    let mut settings = Settings::default();
    settings.comparison.frequency_hz = Some(400e3);
    settings.comparison.tank = Tank { to_temperature_c: Some(22.0), pore_salinity_ppt: 35.0, ..Tank::default() };
    let water = Reference::new(&burst(135e-6, 1.0), Medium::Water { speed_m_s: 1476.07 }, &settings, |_| None);
    settings.references.push(water.unwrap());
    let row = &measure(&[burst(133.5e-6, 0.5)], &settings, |_, _| None)[0];
    let ratio = row.ratio.as_ref().unwrap();
    assert!((ratio.phase_velocity_m_s.value - 1659.8).abs() < 0.5, "{:?}", ratio.phase_velocity_m_s);
    assert!((ratio.attenuation_np_m.unwrap() - 34.66).abs() < 0.2 && (ratio.q.unwrap().value - 21.8).abs() < 0.15);
    assert!((ratio.phase_velocity_m_s.value * row.temperature_factor.unwrap() - 1671.9).abs() < 0.6);
}

/// The wavelet after a constant-Q path and its first echo, summed from its closed-form spectrum.
fn transmitted(metres: f64, velocity: f64, q: f64, radius_m: Option<f64>, sign: f64, noise: f64) -> Shot {
    use rustfft::num_complex::Complex64;
    let gamma = q.recip().atan() / PI;
    let term = |k: usize| {
        let hz = k as f64 * 8e3;
        let s = Complex64::new(2.2, TAU * hz * PERIOD_S);
        let speed = velocity * (hz / 1e6).powf(gamma);
        let path = (-Complex64::new((PI * gamma / 2.0).tan(), 1.0) * TAU * hz * metres / speed).exp();
        let beam = radius_m.map_or(1.0.into(), |a| piston_diffraction(metres * speed / hz / (a * a)));
        (hz, 12.0 * TAU * s / (s * s + TAU * TAU).powi(2) * PERIOD_S * beam * (path + 0.2 * path.powi(3)) * 16e3)
    };
    let terms: Vec<_> = (1..800).map(term).collect();
    let wave = |t: f64| sign * terms.iter().map(|(hz, z)| (z * Complex64::cis(TAU * hz * (t - 4e-6))).re).sum::<f64>();
    shot(Kind::Pulse, &[sampled(AXIS, noise, q as u64, wave)], length(metres))
}

#[test]
fn q_and_phase_velocity_survive_echoes_diffraction_noise_and_reversed_wiring() {
    let cases =
        [(10.0, None, 1.0, 1e-4), (120.0, None, -1.0, 1e-4), (40.0, None, 1.0, 2e-3), (60.0, Some(0.008), 1.0, 1e-4)];
    for (q, radius_m, sign, noise) in cases {
        let mut settings = Settings::default();
        (settings.comparison.frequency_hz, settings.comparison.diameter_m) =
            (Some(1e6), radius_m.map(|a: f64| 2.0 * a));
        let medium = Medium::Standard { length_m: 0.04, velocity_m_s: 6320.0, q: None };
        let aluminium = transmitted(0.04, 6320.0, 1e9, radius_m, 1.0, 1e-4);
        settings.references.push(Reference::new(&aluminium, medium, &settings, |_| None).unwrap());
        let row = &measure(&[transmitted(0.035, 3000.0, q, radius_m, sign, noise)], &settings, |_, _| None)[0];
        let ratio = row.ratio.as_ref().unwrap_or_else(|| panic!("{q}: {:?}", row.flags));
        assert!((ratio.phase_velocity_m_s.value / 3000.0 - 1.0).abs() < 1e-3, "{q}: {:?}", ratio.phase_velocity_m_s);
        assert!((ratio.q.unwrap().value / q - 1.0).abs() < 0.04, "{q}: {:?}", ratio.q);
        assert_eq!(row.flags.len(), usize::from(sign < 0.0), "{q}: {:?}", row.flags);
    }
}

#[test]
fn steps_join_waves_keep_unloading_apart_and_compare_directions() {
    let campaign = [
        ("z", "P", 10.0, 4000.0),
        ("z", "P", 20.0, 4400.0),
        ("z", "P", 10.0, 4100.0),
        ("z", "S1", 10.0, 2525.0),
        ("z", "S2", 10.0, 2475.0),
        ("z", "S1", 20.0, 4000.0),
        ("x", "P", 10.0, 6000.0),
    ];
    let shots = campaign.map(|(direction, wave, mpa, _)| {
        let facts = length(0.05).with(DIRECTION, direction).with(fact::WAVE, wave).with(fact::PRESSURE_PA, mpa * 1e6);
        record(20e-6, 0.01, 1, facts.with(fact::DENSITY_KG_M3, 2400.0).with(fact::DELAY_S, 0.0))
    });
    let rows = measure(&shots, &Settings::default(), |shot, _| Some(UserPick::At(0.05 / campaign[shot].3)));
    let [first, fast_s, unloaded, _] = &steps(&shots, &rows)[..] else { panic!("four steps were expected") };
    assert!(
        (first.moduli.unwrap().mu_pa.value - 15e9).abs() < 1.0
            && (first.moduli.unwrap().k_pa.value - 18.4e9).abs() < 1.0
    );
    assert!(
        (first.splitting.unwrap().value - 0.02).abs() < 1e-9 && (first.vp_anisotropy.unwrap().value - 0.4).abs() < 1e-9
    );
    assert!(fast_s.moduli.is_none() && fast_s.flags[0].contains("faster than P allows"));
    assert_eq!((unloaded.vp_m_s.map(|v| v.value.round()), unloaded.vs_m_s), (Some(4100.0), None));
}
