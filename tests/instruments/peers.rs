//! Clients that others wrote read the simulators.

use crate::simulate;
use crate::support::{peer, python, skip, succeeds};
use sonolith_firmware_sim::Core;
use std::process::Command;

/// The pulse of the unloaded core: when it first passes 20 mV, and its peak.
fn assert_pulse(times_s: impl Iterator<Item = f64>, volts: &[f64]) {
    let onset_s = times_s.zip(volts).find(|(_, volts)| **volts > 0.02).unwrap().0;
    assert!((onset_s - 0.05 / Core::vp_m_s(0.0)).abs() < 0.1e-6, "{onset_s}");
    let peak = volts.iter().copied().fold(0.0, f64::max);
    assert!((peak - 0.136).abs() < 0.006, "{peak}");
}

#[cfg(unix)]
#[test]
fn pyvisa_reads_each_scope_over_a_pseudo_terminal() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["tektronix", "keysight", "rigol"] {
        let Some(mut python) = python(&["pyvisa", "pyvisa_py", "serial"]) else { return };
        let (_simulator, port) = simulate(folder.path(), &format!("{name} --unpaced"));
        let printed = succeeds(python.arg(peer("instruments_visa.py")).args([name, &port]));
        let [times_s, volts]: [Vec<f64>; 2] = serde_json::from_str(&printed).unwrap();
        assert_pulse(times_s.into_iter(), &volts);
    }
}

#[test]
fn sigrok_reads_the_rigol_over_tcp() {
    if Command::new("sigrok-cli").arg("--version").output().is_err() {
        skip::<()>("sigrok-cli is missing; ./dev test installs it");
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let (_simulator, port) = simulate(folder.path(), "rigol --listen 127.0.0.1:0");
    let driver = format!("rigol-ds:conn=tcp-raw/{}", port.trim_start_matches("tcp://").replace(':', "/"));
    assert!(succeeds(Command::new("sigrok-cli").args(["-d", &driver, "--scan"])).contains("Rigol DS1054Z"));
    let path = folder.path().join("out.sr");
    succeeds(Command::new("sigrok-cli").args(["-d", &driver, "--frames", "1", "-o"]).arg(&path));
    let mut bytes = Vec::new();
    let mut archive = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    std::io::copy(&mut archive.by_name("analog-1-1-1").unwrap(), &mut bytes).unwrap();
    let volts: Vec<f64> = bytes.as_chunks().0.iter().map(|word| f32::from_le_bytes(*word).into()).collect();
    assert_eq!(volts.len(), 1200);
    assert_pulse((0..).map(|n| -6e-6 + 50e-9 * f64::from(n)), &volts);
}
