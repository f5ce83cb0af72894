//! Holes as they really are, modelled by other programs: a value that carries no flag must be right.

use crate::support::*;

/// For each row with a value and no flag against it: the error as a share of the truth, and in sigmas.
fn believed(log: &Rows, wave: &str, truth: &[f64]) -> Vec<(f64, f64)> {
    let others: &[&str] = if wave == "vp" { &["no shear", "weak shear", "flexural"] } else { &["no P", "weak P"] };
    let (values, sigmas) = (column(log, &format!("{wave}_m_s")), column(log, &format!("{wave}_sigma_m_s")));
    let is_excused = |part: &str| part.is_empty() || others.iter().any(|other| part.starts_with(other));
    let rows = (0..log.len()).filter(|n| values[*n].is_finite() && log[*n]["flag"].split("; ").all(is_excused));
    rows.map(|n| ((values[n] / truth[n] - 1.0).abs(), (values[n] - truth[n]).abs() / sigmas[n])).collect()
}

/// The numbers of values that are right, silently wrong, and more than two sigmas off.
fn count(errors: &[(f64, f64)], tolerance: f64) -> [usize; 3] {
    let right = errors.iter().filter(|(error, _)| *error <= tolerance).count();
    let silently_wrong = errors.iter().filter(|(error, sigmas)| *error > tolerance && *sigmas > 3.0).count();
    [right, silently_wrong, errors.iter().filter(|(_, sigmas)| *sigmas > 2.0).count()]
}

#[test]
fn sondes_altered_walls_casing_road_noise_and_beds_are_measured_or_flagged() {
    // Of each well's 72 depths. A quarter of the cased one is free pipe.
    for (name, least_right, tolerance) in [
        ("tool-body", 68, 0.02),
        ("altered", 62, 0.03),
        ("cased", 48, 0.03),
        ("road-noise", 61, 0.03),
        ("thin-beds", 47, 0.06),
    ] {
        let Some(path) = shared(&format!("data/field/{name}.h5")) else { continue };
        let (log, truth) = (table(&[&"sonic", &path]), read_csv(&path.with_extension("truth.csv")));
        for wave in ["vp", "vs"] {
            let counts = count(&believed(&log, wave, &column(&truth, &format!("{wave}_m_s"))), tolerance);
            assert!(counts[0] >= least_right && counts[1] <= 2 && counts[2] <= 9, "{name} {wave}: {counts:?}");
        }
        let mut free_and_named = 0;
        for (row, truth) in log.iter().zip(&truth) {
            free_and_named += usize::from(truth["hole"] == "free" && row["flag"].contains("pipe or collar rings"));
            for (cell, reasons) in [("qp", ["Qp", "no Q "]), ("qs", ["Qs", "no Q "]), ("vst_m_s", ["Stoneley"; 2])] {
                assert_eq!(row[cell].is_empty(), reasons.iter().any(|word| row["remark"].contains(word)), "{row:?}");
            }
        }
        assert!(name != "cased" || free_and_named >= 15, "{free_and_named} of 18");
    }
}

#[test]
fn no_probe_gives_a_wrong_velocity_without_a_flag() {
    let Some(folder) = shared("data/probes") else { return };
    let (mut log, mut truth) = (Rows::new(), Rows::new());
    for case in read_csv(&folder.join("truth.csv")) {
        log.extend(table(&[&"sonic", &folder.join(&case["file"])]));
        truth.resize(log.len(), case);
    }
    for (wave, least_right) in [("vp", 70), ("vs", 53)] {
        let counts = count(&believed(&log, wave, &column(&truth, &format!("{wave}_m_s"))), 0.03);
        assert!(counts[0] >= least_right && counts[1] == 0, "{wave}: {counts:?} of {}", log.len());
    }
}

#[test]
fn the_stoneley_wave_of_real_granite_is_not_read_from_noise() {
    let Some(folder) = shared("data/borehole/grimsel") else { return };
    let logs = ["single-firings.h5", "stations-15khz.h5"].map(|name| table(&[&"sonic", &folder.join(name)]));
    let found: Vec<f64> = column(&logs.concat(), "vst_m_s").into_iter().filter(|x| x.is_finite()).collect();
    assert!(found.len() >= 10 && share(&found, &vec![1420.0; found.len()], 0.1) == 1.0, "{found:?}");
}

#[test]
fn thin_beds_come_out_over_a_shorter_span() {
    let Some(path) = shared("data/field/thin-beds.h5") else { return };
    let truth = column(&read_csv(&path.with_extension("truth.csv")), "vp_30cm_m_s");
    let log = table(&[&"sonic", &path, &"--resolution", &"0.3m"]);
    assert!(share(&column(&log, "vp_m_s"), &truth, 0.08) > 0.75);
    assert!(log[0]["settings"].contains("source_side: below"));
}
