//! Scopes whose every byte the test chooses, with preambles that real ones have sent.

use sonolith_drivers::{Connection, Error, Model, Setup};
use sonolith_waveform::Shot;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::thread::{sleep, spawn};
use std::time::Duration;

const TDS: &str = "1;8;BIN;RI;LSB;256;\"Ch1, DC coupling, 1.0E-1 V/div, 5.0E-4 s/div, 2500 points, Sample mode\";Y;\
    2.0E-6;0;1.3502E-2;\"s\";4.0E-3;0.0E0;-3.5E1;\"Volts\"";

/// Serves one connection. `special` says whether it has answered a line itself.
pub fn scope(mut special: impl FnMut(&str, &mut TcpStream) -> bool + Send + 'static) -> Connection {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut connection = Connection::new(format!("tcp://{}", listener.local_addr().unwrap()));
    (connection.timeout, connection.patience) = (Duration::from_millis(500), Duration::from_millis(1));
    spawn(move || {
        let mut host = listener.accept().unwrap().0;
        drop(listener);
        host.set_nodelay(true).unwrap();
        let mut is_armed = false;
        for line in BufReader::new(host.try_clone().unwrap()).lines().map_while(Result::ok) {
            let answer: &[u8] = match line.as_str() {
                line if special(line, &mut host) => continue,
                "*IDN?" => b"TEKTRONIX,TDS 2024,0,CF:91.1CT FV:v4.12 TDS2CM:CMV:v1.04",
                "DATA:SOURCE?" => b"CH1",
                "ACQUIRE:STATE RUN" | ":SING" => {
                    is_armed = true;
                    continue;
                }
                "BUSY?" if std::mem::take(&mut is_armed) => b"1",
                ":TRIG:STAT?" if std::mem::take(&mut is_armed) => b"AUTO",
                ":TRIG:STAT?" => b"STOP",
                "BUSY?" | "*ESR?" => b"0",
                "WFMPRE?" => TDS.as_bytes(),
                "CURVE?" => &block(b""),
                _ => continue,
            };
            say(&mut host, &[answer, b"\n"].concat());
        }
    });
    connection
}

pub fn say(host: &mut TcpStream, bytes: &[u8]) -> bool {
    let _ = host.write_all(bytes);
    true
}

/// Every byte value once.
fn block(end: &[u8]) -> Vec<u8> {
    b"#3256".iter().copied().chain(0..=255).chain(end.iter().copied()).collect()
}

pub fn answering(question: &'static str, answer: impl Into<Vec<u8>>) -> Connection {
    let answer = answer.into();
    scope(move |line, host| line == question && say(host, &answer))
}

fn take(model: &str, connection: &Connection) -> Result<Shot, Error> {
    let mut scope = Model::named(model).unwrap().open(connection, &Setup::default(), 2)?;
    scope.next_shot()?;
    Ok(scope.next_shot()?.unwrap())
}

fn assert_sound(connection: &Connection) {
    let shot = take("tektronix", connection).unwrap();
    let expected: Vec<f64> = (0..=255u8).map(|code| (f64::from(code as i8) + 35.0) * 4e-3).collect();
    assert_eq!((shot.trace(0), shot.t0_s(), shot.dt_s()), (expected, 13.502e-3, 2e-6));
}

fn assert_refused(connection: &Connection, words: &str) {
    let error = take("tektronix", connection).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

#[test]
fn a_block_may_end_in_lf_crlf_or_nothing() {
    for end in ["\n", "\r\n", ""] {
        let mut connection = answering("CURVE?", block(end.as_bytes()));
        connection.warn = |warning| panic!("{warning}");
        assert_sound(&connection);
    }
}

#[test]
fn a_terminator_never_becomes_a_sample() {
    assert_refused(&answering("CURVE?", [&block(b"")[..260], b"\n"].concat()), "255 of 256 bytes");
    let with_crlf = scope(|line, host| match line {
        "WFMPRE?" => say(host, format!("{TDS}\r\n").as_bytes()),
        "CURVE?" => say(host, &[&block(b"")[..260], b"\r\n"].concat()),
        _ => false,
    });
    assert_refused(&with_crlf, "255 of 256 bytes");
}

#[test]
fn a_stall_names_the_bytes_received_and_expected() {
    assert_refused(&answering("CURVE?", &block(b"")[..105]), "100 of 256 bytes");
}

#[test]
fn a_late_or_trickling_reply_does_not_answer_the_next_question() {
    for (pause_ms, step) in [(800, 1000), (40, 3)] {
        let mut is_first = true;
        assert_sound(&scope(move |line, host| {
            let wrong = format!("{}\n", TDS.replace("4.0E-3", "8.0E-3"));
            line == "WFMPRE?"
                && std::mem::take(&mut is_first)
                && wrong.as_bytes().chunks(step).all(|part| {
                    sleep(Duration::from_millis(pause_ms));
                    say(host, part)
                })
        }));
    }
}

#[test]
fn a_damaged_transfer_is_outvoted() {
    let mut transfers = 0;
    assert_sound(&scope(move |line, host| {
        transfers += usize::from(line == "CURVE?");
        let mut damaged = block(b"\n");
        damaged[50] ^= 4;
        line == "CURVE?" && transfers == 3 && say(host, &damaged)
    }));
}

#[test]
fn an_impossible_record_is_an_error() {
    assert_refused(&answering("CURVE?", "#10\n"), "empty block");
    assert_refused(&answering("WFMPRE?", TDS.replace("2.0E-6", "0.0E0") + "\n"), "sample interval of 0");
    assert_refused(&answering("WFMPRE?", TDS.replace(";256;", ";2500;") + "\n"), "says 2500 points");
    assert_refused(&answering("BUSY?", "1\n"), "no trigger");
}

#[test]
fn headers_that_stay_on_change_nothing() {
    let names = "BYT_N BIT_N ENC BN_F BYT_O NR_P WFI PT_F XIN PT_O XZE XUN YMU YZE YOF YUN".split(' ');
    let fields: Vec<String> = names.zip(TDS.split(';')).map(|(name, value)| format!("{name} {value}")).collect();
    let mut looks = 0;
    assert_sound(&scope(move |line, host| match line {
        "WFMPRE?" => say(host, format!(":WFMP:{}\n", fields.join(";")).as_bytes()),
        "CURVE?" => say(host, &[b":CURV ".to_vec(), block(b"\n")].concat()),
        "BUSY?" => {
            looks += 1;
            say(host, format!(":BUSY {}\n", u8::from(looks % 3 == 1)).as_bytes())
        }
        _ => false,
    }));
}

#[test]
fn an_instrument_that_is_deaf_at_first_and_prints_boot_text_is_identified() {
    let start = std::time::Instant::now();
    let mut has_booted = false;
    assert_sound(&scope(move |_, host| {
        let is_deaf = start.elapsed() < Duration::from_secs(2);
        if !is_deaf && !std::mem::replace(&mut has_booted, true) {
            say(host, b"\xff\x00boot v1.2\r\nready");
        }
        is_deaf
    }));
}

#[test]
fn a_port_that_reads_zero_bytes_is_disconnected() {
    let gone = scope(|line, host| line == "CURVE?" && host.shutdown(std::net::Shutdown::Both).is_ok());
    assert_refused(&gone, "disconnected");
}

#[test]
fn keysight_and_rigol_scale_as_their_manuals_do() {
    let stand_in = |identity: &'static str, sweep: &'static str, preamble: &'static str, data: &'static [u8]| {
        scope(move |line, host| {
            let answer = match line {
                "*IDN?" => identity.as_bytes(),
                ":WAV:SOUR?" => b"CHAN1",
                ":TRIG:SWE?" => sweep.as_bytes(),
                ":AER?" => b"+1",
                ":OPER:COND?" => b"+32",
                ":WAV:PRE?" => preamble.as_bytes(),
                ":WAV:DATA?" => data,
                _ => return false,
            };
            say(host, &[answer, b"\n"].concat())
        })
    };
    let millivolts = |shot: &Shot| format!("{:.1?}", shot.trace(0).iter().map(|v| v * 1e3).collect::<Vec<_>>());
    let preamble = "+0,+0,+4,+1,+2.00000000E-010,-1.00000000E-007,+0,+3.12500000E-002,+1.25000000E-002,+128";
    let keysight = stand_in("AGILENT TECHNOLOGIES,54622D,0,A.02.01", "NORM", preamble, b"#800000004\x80\x00\xa0\x0a");
    let shot = take("keysight", &keysight).unwrap();
    assert_eq!((millivolts(&shot).as_str(), shot.t0_s()), ("[12.5, NaN, 1012.5, -3675.0]", -100e-9));
    let preamble = "0,0,3,1,2.000000e-05,-1.456000e-02,0,4.000000e-02,-75,127";
    let rigol = stand_in("RIGOL TECHNOLOGIES,DS1054Z,0,00.04.04.SP4", "SING", preamble, b"#9000000003\x34\x4d\x0a");
    let shot = take("rigol", &rigol).unwrap();
    assert_eq!((millivolts(&shot).as_str(), shot.t0_s()), ("[0.0, 1000.0, -1680.0]", -14.56e-3));
}
