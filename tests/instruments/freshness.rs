//! Scopes that hand back an old record, clamp a scale, or are not the model that the driver knows.

use crate::scripted::{answering, say, scope};
use crate::support::{fails, succeeds};
use crate::{program, read, simulate};
use sonolith_drivers::{Connection, Model, Setup};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// Takes a shot at each of three steps, from a scope whose records hold the step at which they were taken.
fn assert_each_shot_is_of_its_step(model: &str, connection: &Connection, step: &AtomicU8, zero: f64, gain: f64) {
    let mut scope = Model::named(model).unwrap().open(connection, &Setup::default(), 3).unwrap();
    for now in 1..=3 {
        step.store(now, SeqCst);
        let code = scope.next_shot().unwrap().unwrap().trace(0)[0] / gain + zero;
        assert_eq!(code.round(), f64::from(now));
    }
}

#[test]
fn a_tektronix_that_misses_its_order_is_armed_again() {
    for reports_error in [true, false] {
        let step = Arc::new(AtomicU8::new(0));
        let (present, mut held, mut orders, mut status) = (step.clone(), [0; 256], 0, 0);
        let connection = scope(move |line, host| match line {
            "ACQUIRE:STATE RUN" => {
                orders += 1;
                let is_missed = orders % 2 == 0;
                status = if is_missed && reports_error { 32 } else { 0 };
                held[0] = if is_missed { held[0] } else { present.load(SeqCst) };
                is_missed
            }
            "*ESR?" => say(host, format!("{}\n", std::mem::take(&mut status)).as_bytes()),
            "CURVE?" => say(host, &[b"#3256", &held[..], b"\n"].concat()),
            _ => false,
        });
        assert_each_shot_is_of_its_step("tektronix", &connection, &step, -35.0, 4e-3);
    }
}

#[test]
fn a_rigol_that_says_stop_while_it_arms_shifts_no_shot() {
    let step = Arc::new(AtomicU8::new(0));
    let (present, mut held, mut armed) = (step.clone(), [0, 0], None::<(Instant, u8)>);
    let connection = scope(move |line, host| {
        if let Some((_, taken_at)) = armed.take_if(|(since, _)| since.elapsed() > Duration::from_millis(700)) {
            held = [taken_at, held[1] + 1];
        }
        let answer: &[u8] = match line {
            ":SING" => return armed.replace((Instant::now(), present.load(SeqCst))).is_some(),
            "*IDN?" => b"RIGOL TECHNOLOGIES,DS1054Z,0,00.04.04.SP4",
            ":WAV:SOUR?" => b"CHAN1",
            ":TRIG:SWE?" => b"SING",
            ":TRIG:STAT?" => b"STOP",
            ":WAV:PRE?" => b"0,0,2,1,2e-05,0,0,1,0,0",
            ":WAV:DATA?" => &[b"#12", &held[..]].concat(),
            _ => return false,
        };
        say(host, &[answer, b"\n"].concat())
    });
    assert_each_shot_is_of_its_step("rigol", &connection, &step, 0.0, 1.0);
}

#[test]
fn another_model_of_the_same_maker_is_refused() {
    for (driver, identity, model) in [
        ("tektronix", "TEKTRONIX,MSO54,C012345,CF:91.1CT FV:1.44\n", "`MSO54`"),
        ("keysight", "KEYSIGHT TECHNOLOGIES,DSO9254A,MY1,06.50\n", "`DSO9254A`"),
        ("rigol", "Rigol Technologies,DS1102E,DS1EB1,00.04\n", "`DS1102E`"),
    ] {
        let opened = Model::named(driver).unwrap().open(&answering("*IDN?", identity), &Setup::default(), 1);
        assert!(opened.err().unwrap().to_string().contains(model));
    }
}

#[test]
fn damaged_and_missed_commands_never_repeat_a_record() {
    for name in ["tektronix", "keysight", "rigol"] {
        let folder = tempfile::tempdir().unwrap();
        let faults = "--fault command=0.02 --fault stale=0.05 --seed 5";
        let (_simulator, port) = simulate(folder.path(), &format!("{name} --unpaced --listen 127.0.0.1:0 {faults}"));
        let words = format!("acquire --instrument {name} --port {port} --shots 10 -o run.h5 --timeout 300ms");
        succeeds(&mut program(folder.path(), &words));
        let shots = read(&folder.path().join("run.h5")).concat();
        assert!(shots.len() == 10 && shots.windows(2).all(|pair| pair[0].samples() != pair[1].samples()), "{name}");
    }
}

#[test]
fn a_clamped_scale_is_named() {
    for name in ["tektronix", "keysight", "rigol"] {
        let folder = tempfile::tempdir().unwrap();
        let (_simulator, port) = simulate(folder.path(), &format!("{name} --unpaced"));
        let words = format!("acquire --instrument {name} --port {port} --shots 1 -o run.h5 --scale 0.1mV");
        let said = fails(&mut program(folder.path(), &words), 0);
        assert!(said.contains("e-3, not 1.000e-4"), "{said}");
    }
}

#[test]
fn a_pic0ricks_chip_sets_its_rate_or_else_its_doubt() {
    let folder = tempfile::tempdir().unwrap();
    let (_simulator, port) = simulate(folder.path(), "pic0rick --unpaced");
    for (option, rate_khz, doubt_ppm) in
        [("--chip rp2040", 59_925.0, None), ("--chip RP2350", 60_000.0, None), ("", 60_000.0, Some(1250.0))]
    {
        let words = format!("acquire --instrument pic0rick --port {port} --shots 1 -o run.h5 --force {option}");
        let said = fails(&mut program(folder.path(), &words), 0);
        let shot = read(&folder.path().join("run.h5")).concat().remove(0);
        let doubt = shot.number("dt_sigma_s").map(|sigma_s| (1e6 * sigma_s / shot.dt_s()).round());
        assert_eq!(((1e-3 / shot.dt_s()).round(), doubt), (rate_khz, doubt_ppm));
        assert_eq!(said.contains("--chip"), doubt.is_some());
    }
}
