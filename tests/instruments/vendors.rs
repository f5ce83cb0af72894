use crate::support::{column, fails, parse_csv, share, succeeds};
use crate::{program, read, simulate};
use sonolith_firmware_sim::Core;

const FAULTS: &str =
    "--fault corrupt=0.04 --fault drop --fault garbage --fault reset --fault unplug --fault stall=0.004";

/// Records through every fault. A setting that a restart loses, or a damaged sample, would show.
fn survives(simulator: &str, settings: &str, velocity_m_s: f64) {
    let folder = tempfile::tempdir().unwrap();
    let (_simulator, port) = simulate(folder.path(), &format!("{simulator} --unpaced --seed 3 {FAULTS}"));
    let name = simulator.split([' ', '-']).next().unwrap();
    let words = format!("acquire --instrument {name} --port {port} --shots 8 -o run.h5 --length 50mm --timeout 400ms");
    succeeds(&mut program(folder.path(), &format!("{words} --trace bytes.log {settings}")));
    assert!(std::fs::read_to_string(folder.path().join("bytes.log")).unwrap().contains("trying again"));

    let rows = parse_csv(&succeeds(&mut program(folder.path(), "pulse run.h5")));
    assert_eq!(share(&column(&rows, "velocity_m_s"), &[velocity_m_s; 8], 0.005), 1.0, "{rows:?}");
    let shots = read(&folder.path().join("run.h5")).concat();
    for pair in shots.windows(2) {
        let peak = pair[0].trace(0).iter().fold(0.0, |peak, x| x.abs().max(peak));
        let change = pair[0].trace(0).iter().zip(pair[1].trace(0)).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
        assert!(change > 0.0 && change < 0.08 * peak, "{change} of {peak}");
        assert_eq!((pair[0].dt_s(), pair[0].t0_s()), (pair[1].dt_s(), pair[1].t0_s()));
    }
}

const SHEAR: &str = "--channel 2 --wave s --scale 40mV --window 100us";

#[test]
fn tektronix_survives_every_fault() {
    survives("tektronix", SHEAR, Core::vs_m_s(0.0));
}

#[test]
fn keysight_survives_every_fault() {
    survives("keysight", SHEAR, Core::vs_m_s(0.0));
}

#[test]
fn rigol_survives_every_fault() {
    survives("rigol --listen 127.0.0.1:0", SHEAR, Core::vs_m_s(0.0));
}

#[test]
fn pic0rick_survives_every_fault_with_either_firmware() {
    survives("pic0rick", "--gain 330", Core::vp_m_s(0.0));
    survives("pic0rick-dsp", "--gain 330", Core::vp_m_s(0.0));
}

#[test]
fn the_timeout_is_on_silence_and_not_on_a_transfer() {
    let folder = tempfile::tempdir().unwrap();
    let (_simulator, port) = simulate(folder.path(), "tektronix");
    let words = format!("acquire --instrument tektronix --port {port} --shots 1 -o run.h5 --timeout 1s --read-once");
    succeeds(&mut program(folder.path(), &words));
    assert_eq!(read(&folder.path().join("run.h5"))[0][0].stream().samples, 2500);
}

#[test]
fn the_wrong_instrument_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let (_simulator, port) = simulate(folder.path(), "rigol");
    let words = format!("acquire --instrument keysight --port {port} --shots 1 -o run.h5 --timeout 100ms");
    assert!(fails(&mut program(folder.path(), &words), 1).contains("RIGOL TECHNOLOGIES"));
}
