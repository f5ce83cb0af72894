use crate::support::{fails, succeeds};
use crate::{program, read, simulate};
use ndarray::Array2;
use rand::{Rng, SeedableRng};
use sonolith_formats::recording::Writer;
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::path::Path;
use std::sync::Arc;

/// Streams of unequal length: one of every byte value, and one whose shots take several messages.
pub fn write_awkward(path: &Path) {
    let mut random = rand::rngs::StdRng::seed_from_u64(1);
    let bytes = Arc::new(Stream::new("bytes", Kind::Other, 1, 256, SampleType::U8));
    let long = Arc::new(Stream::new("long", Kind::Monopole, 3, 3000, SampleType::F32));
    // Written apart and copied, since a process that another test starts would inherit the library's lock on it.
    let apart = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::create(apart.path()).unwrap();
    for n in 0..60 {
        let facts =
            Facts::new().with(fact::DT_S, 1e-5).with(fact::DEPTH_M, n as f64 / 7.0).with("note", format!("é{n}"));
        let every = Array2::from_shape_fn((1, 256), |(_, at)| (at + n) as u8);
        writer.push(Shot::new(bytes.clone(), every, facts.clone()).unwrap()).unwrap();
        if n < 40 {
            let noise = Array2::from_shape_fn((3, 3000), |_| random.random::<f32>());
            writer.push(Shot::new(long.clone(), noise, facts).unwrap()).unwrap();
        }
    }
    writer.finish().unwrap();
    std::fs::copy(apart.path(), path).unwrap();
}

fn assert_same(folder: &Path) {
    let content = |name| {
        let shots = read(&folder.join(name)).concat();
        shots
            .iter()
            .map(|s| (s.samples().clone(), s.number(fact::DEPTH_M), s.fact("note").cloned()))
            .collect::<Vec<_>>()
    };
    assert!(content("source.h5") == content("copy.h5"), "the copy differs");
}

fn copies(options: &str, before: impl Fn(&str)) {
    let folder = tempfile::tempdir().unwrap();
    write_awkward(&folder.path().join("source.h5"));
    let (_simulator, port) = simulate(folder.path(), &format!("sonic --replay source.h5 --unpaced {options}"));
    before(&port);
    succeeds(&mut program(folder.path(), &format!("acquire --instrument sonic --port {port} --shots 60 -o copy.h5")));
    assert_same(folder.path());
}

#[test]
fn every_fault_heals_bit_for_bit() {
    let faults =
        "--fault corrupt=0.05 --fault drop=0.05 --fault garbage=0.05 --fault stall=0.01 --fault reset --fault unplug";
    copies(&format!("{faults} --seed 1"), |_| {});
    copies(&format!("{faults} --seed 2 --listen 127.0.0.1:0"), |_| {});
}

#[test]
fn a_tool_that_is_unplugged_while_it_describes_itself_is_still_found() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..4 {
        let (_simulator, port) = simulate(folder.path(), &format!("sappa --unpaced --fault unplug=0.6 --seed {seed}"));
        succeeds(&mut program(
            folder.path(),
            &format!("acquire --instrument sappa --port {port} --shots 1 -o {seed}.h5"),
        ));
    }
}

#[cfg(unix)]
#[test]
fn all_256_bytes_cross_a_port_left_in_its_default_mode() {
    copies("", |port| {
        succeeds(std::process::Command::new("sh").args(["-c", &format!("stty sane ixon < {port}")]));
    });
}

#[test]
fn replay_passes_every_shot_on() {
    let folder = tempfile::tempdir().unwrap();
    write_awkward(&folder.path().join("source.h5"));
    succeeds(&mut program(folder.path(), "replay source.h5 --speed 1000 -o copy.h5"));
    assert_same(folder.path());
    assert!(fails(&mut program(folder.path(), "replay source.h5 -o copy.h5"), 1).contains("--force"));
}

#[test]
fn a_missing_or_silent_instrument_is_named_and_damages_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("run.h5"), "earlier").unwrap();
    let acquire = |port: &str| {
        let words = format!("acquire --instrument sonic --port {port} --shots 1 -o run.h5 --force --timeout 100ms");
        fails(&mut program(folder.path(), &words), 1)
    };
    assert!(acquire("./no-such-port").contains("sonolith ports"));
    let (_simulator, port) = simulate(folder.path(), "sappa --fault drop=1");
    assert!(acquire(&port).contains("no answer"));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(std::fs::read(folder.path().join("run.h5")).unwrap(), b"earlier");
}
