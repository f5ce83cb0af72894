//! Scopes that are described in TOML.

use crate::scripted::{say, scope};
use crate::support::{column, fails, parse_csv, peer, python, share, succeeds};
use crate::{program, simulate};
use sonolith_drivers::{Connection, Model, Profile, Setup};
use sonolith_firmware_sim::Core;
use sonolith_waveform::Shot;
use std::sync::mpsc;

/// A scope with these answers, which says `running` once after it has got the command `arm`. Also gives what it gets.
fn stand_in(
    answers: Vec<(&'static str, Vec<u8>)>,
    [arm, status, running]: [&'static str; 3],
) -> (Connection, mpsc::Receiver<String>) {
    let ((log, lines), mut is_armed) = (mpsc::channel(), false);
    let connection = scope(move |line, host| {
        log.send(line.to_owned()).unwrap();
        is_armed |= line == arm;
        if line == status && std::mem::take(&mut is_armed) {
            return say(host, format!("{running}\n").as_bytes());
        }
        let answer = answers.iter().find(|(question, _)| *question == line);
        answer.is_none_or(|(_, answer)| say(host, &[answer, &b"\n"[..]].concat()))
    });
    (connection, lines)
}

fn texts(answers: &[(&'static str, &str)]) -> Vec<(&'static str, Vec<u8>)> {
    answers.iter().map(|(question, answer)| (*question, answer.as_bytes().to_vec())).collect()
}

fn take(name: &str, connection: &Connection, mut setup: Setup) -> Shot {
    setup.profile = Some(Profile::parse(Profile::shipped(name).unwrap()).unwrap().into());
    let mut scope = Model::named("scpi").unwrap().open(connection, &setup, 2).unwrap();
    scope.next_shot().unwrap();
    scope.next_shot().unwrap().unwrap()
}

#[track_caller]
fn assert_record(shot: &Shot, [t0_s, dt_s]: [f64; 2], volts: &[f64]) {
    let found = [&[shot.t0_s(), shot.dt_s()], &shot.trace(0)[..]].concat();
    assert_eq!(share(&found, &[&[t0_s, dt_s], volts].concat(), 1e-6), 1.0, "{found:?}");
}

#[test]
fn a_siglent_gives_what_pymeasure_makes_of_the_same_bytes() {
    let Some(mut python) = python(&["pymeasure"]) else { return };
    let printed = succeeds(python.arg(peer("instruments_profiles.py")).arg("siglent"));
    let ([preamble, block], [times_s, volts]): ([Vec<u8>; 2], [Vec<f64>; 2]) = serde_json::from_str(&printed).unwrap();
    let mut answers = texts(&[
        ("*IDN?", "Siglent Technologies,SDS1204X HD,SDS1,1.1.0.2"),
        (":TRIGGER:STATUS?", "Stop"),
        (":WAVEFORM:SOURCE?", "C1"),
        (":WAVEFORM:WIDTH?", "WORD"),
        (":ACQUIRE:POINTS?", "3.00E+00"),
        (":TIMEBASE:SCALE?", "5.00E-06"),
    ]);
    answers.extend([(":WAVEFORM:PREAMBLE?", preamble), (":WAVEFORM:DATA?", [block, vec![b'\n']].concat())]);
    let (connection, _lines) = stand_in(answers, [":TRIGGER:MODE SINGLE", ":TRIGGER:STATUS?", "Ready"]);
    assert_record(&take("siglent-sds", &connection, Setup::default()), [times_s[0], times_s[1] - times_s[0]], &volts);
}

#[test]
fn a_tektronix_gets_only_commands_that_its_maker_defines() {
    let answers = texts(&[
        ("*IDN?", "TEKTRONIX,MSO54,C012345,CF:91.1CT FV:1.44"),
        ("*ESR?", "0"),
        ("BUSY?", "0"),
        ("CH1:SCALE?", "50.0000E-3"),
        ("HORIZONTAL:SCALE?", "4.0000E-6"),
        ("DATA:SOURCE?", "CH1"),
        ("WFMOUTPRE:BN_FMT?", "RI"),
        ("WFMOUTPRE:BYT_OR?", "MSB"),
        ("WFMOUTPRE:PT_FMT?", "Y"),
        ("WFMOUTPRE:NR_PT?", "2"),
        ("WFMOUTPRE:XINCR?", "4.0000E-9"),
        ("WFMOUTPRE:XZERO?", "1.0000E-9"),
        ("WFMOUTPRE:PT_OFF?", "1000"),
        ("WFMOUTPRE:YMULT?", "1.0000E-3"),
        ("WFMOUTPRE:YZERO?", "0.5"),
        ("WFMOUTPRE:YOFF?", "6"),
        ("CURVE?", "#14\x01\0\0\x10"),
    ]);
    let (connection, lines) = stand_in(answers, ["ACQUIRE:STATE RUN", "BUSY?", "1"]);
    let mut setup = Setup::default();
    (setup.volts_per_division, setup.window_s) = (Some(0.05), Some(40e-6));
    assert_record(&take("tektronix-mso", &connection, setup), [-3.999e-6, 4e-9], &[0.75, 0.51]);

    let Some(mut python) = python(&["tm_devices"]) else { return };
    let commands = lines.try_iter().filter(|line| line.starts_with(char::is_alphabetic));
    let headers: Vec<String> = commands.map(|line| line.split([' ', '?']).next().unwrap().to_owned()).collect();
    let checked = succeeds(python.arg(peer("instruments_profiles.py")).arg("tektronix").args(headers));
    assert!(checked.trim().parse::<usize>().unwrap() > 20);
}

#[test]
fn an_older_siglent_has_25_codes_and_14_divisions() {
    let answers = texts(&[
        ("*IDN?", "Siglent Technologies,SDS1202X-E,SDS1,1.3.27"),
        ("SAST?", "Stop"),
        ("TRDL?", "0.00E+00"),
        ("SARA?", "5.00E+08"),
        ("TDIV?", "1.00E-09"),
        ("C1:VDIV?", "5.00E-01"),
        ("C1:OFST?", "-2.00E-01"),
        ("C1:WF? DAT2", "DAT2,#9000000007\0\x19\x32\0\0\0\n\n"),
    ]);
    let (connection, _lines) = stand_in(answers, ["TRMD SINGLE", "SAST?", "Arm"]);
    let shot = take("siglent-sds-e", &connection, Setup::default());
    assert_record(&shot, [-7e-9, 2e-9], &[0.2, 0.7, 1.2, 0.2, 0.2, 0.2, 0.4]);
}

#[test]
fn a_red_pitaya_sends_its_volts_as_text() {
    let answers = texts(&[
        ("*IDN?", "REDPITAYA,INSTR2024,0,01-16\r"),
        ("ACQ:TRIG:STAT?", "TD\r"),
        ("ACQ:TRIG:FILL?", "1\r"),
        ("ACQ:DATA:UNITS?", "VOLTS\r"),
        ("ACQ:TRIG:DLY?", "0\r"),
        ("ACQ:BUF:SIZE?", "3\r"),
        ("ACQ:DEC?", "8\r"),
        ("ACQ:SOUR1:DATA?", "{0.25,-0.5,  1.0}\r"),
    ]);
    let (connection, _lines) = stand_in(answers, ["ACQ:TRIG EXT_PE", "ACQ:TRIG:STAT?", "WAIT"]);
    assert_record(&take("red-pitaya", &connection, Setup::default()), [-524.288e-6, 64e-9], &[0.25, -0.5, 1.0]);
}

#[test]
fn a_profile_of_ones_own_measures_the_core_by_a_visa_name() {
    let folder = tempfile::tempdir().unwrap();
    let (_simulator, port) = simulate(folder.path(), "rigol --listen 127.0.0.1:0 --fault stale=0.05");
    let name = format!("TCPIP0::{}::SOCKET", port.trim_start_matches("tcp://").replace(':', "::"));
    let acquire = |profile: &str| {
        let settings = "--shots 3 --scale 50mV --window 50us --wave p --length 50mm -o run.h5";
        program(folder.path(), &format!("acquire --instrument scpi --profile {profile} --port {name} {settings}"))
    };
    assert!(fails(&mut acquire("rigol-dho"), 1).contains("`DS1054Z`"));
    assert!(fails(&mut acquire("rigol"), 1).contains("siglent-sds"));

    let own = Profile::shipped("rigol-dho").unwrap().replace("\"DHO\"", "\"ds1\"").replace("STOP 1000", "STOP 1200");
    for (text, words) in
        [(own.replace("= \"xorigin\"", "= \"start\""), "`start`"), (own.replace("arm =", "arms ="), "arms")]
    {
        std::fs::write(folder.path().join("own.toml"), text).unwrap();
        assert!(fails(&mut acquire("own.toml"), 1).contains(words));
    }
    std::fs::write(folder.path().join("own.toml"), own).unwrap();
    succeeds(&mut acquire("own.toml"));
    let rows = parse_csv(&succeeds(&mut program(folder.path(), "pulse run.h5")));
    assert_eq!(share(&column(&rows, "velocity_m_s"), &[Core::vp_m_s(0.0); 3], 0.005), 1.0);
}
