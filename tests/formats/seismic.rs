use crate::build::{self, SEG2_KEYWORDS, Seg2, Segy};
use crate::support::{self, fails, peer, python, shared, sonolith, succeeds};
use crate::{assert_close, file, read, refusal};
use sonolith_waveform::fact;

const VALUES: [f64; 4] = [1.0, -2.0, 3.0, -4.0];

#[test]
fn seg2_has_five_sample_formats_in_either_byte_order() {
    for big in [false, true] {
        for (format, data) in [
            (1, build::words(big, VALUES.map(|x| (x as i16).to_be_bytes()))),
            (2, build::words(big, VALUES.map(|x| (x as i32).to_be_bytes()))),
            // Exponents 0, 1, 0 and 2; -1 is 0xfffe in one's complement.
            (3, build::words(big, [0x2010, 1, 0xfffe, 3, 0xfffe].map(u16::to_be_bytes))),
            (4, build::floats(big, &VALUES.map(|x| x as f32))),
            (5, build::words(big, VALUES.map(f64::to_be_bytes))),
        ] {
            assert_eq!(
                read(Seg2 { big, format, data, ..Default::default() }.bytes()).0[0].trace(2),
                VALUES,
                "{format}"
            );
        }
    }
}

#[test]
fn seg2_needs_no_optional_keyword_and_no_usual_terminator() {
    for missing in &SEG2_KEYWORDS[1..] {
        let traces = vec![SEG2_KEYWORDS.into_iter().filter(|keyword| keyword != missing).collect()];
        assert_eq!(read(Seg2 { traces, general: &[], ..Default::default() }.bytes()).0[0].trace(0), VALUES);
    }
    let usual = read(Seg2::default().bytes()).0;
    for terminator in [&b"\r\n"[..], b";", b"\0\0", b" ", b""] {
        assert_eq!(read(Seg2 { terminator, ..Default::default() }.bytes()).0, usual);
    }
    assert!(refusal(Seg2 { traces: vec![vec![]], ..Default::default() }.bytes()).contains("--dt"));
}

#[test]
fn seg2_keeps_its_interval_delay_and_geometry() {
    let shot = read(Seg2::default().bytes()).0.remove(0);
    assert_eq!((shot.dt_s(), shot.t0_s()), (0.000_020_833_333_333_3, -0.01));
    assert_close(
        &[fact::SOURCE_X_M, fact::RECEIVER_X_M, fact::OFFSET_M].map(|f| shot.number(f).unwrap()),
        &[-1.524, 3.048, 4.572],
    );
    let delayed = |more| {
        read(Seg2 { traces: vec![vec![SEG2_KEYWORDS[0], "DELAY 0.2", more]], ..Default::default() }.bytes()).0[0].t0_s()
    };
    assert_eq!((delayed("STACK 1"), delayed("UNIT_UNIQUE_ID 01")), (0.2, -0.2));
}

#[test]
fn a_geophone_down_a_borehole_is_at_its_slant_distance() {
    let trace = |at| vec![SEG2_KEYWORDS[0], "SOURCE_LOCATION 3 0 0", at];
    let offsets_m = |places: [&'static str; 2]| {
        let file = Seg2 { general: &["UNITS METERS"], traces: places.map(trace).to_vec(), ..Default::default() };
        read(file.bytes()).0[0].per_channel(fact::OFFSET_M).unwrap()
    };
    assert_close(&offsets_m(["RECEIVER_LOCATION 0 0 -4", "RECEIVER_LOCATION 0 0 -7.2"]), &[5.0, 7.8]);
    assert_close(&offsets_m(["RECEIVER_LOCATION 5 0 -4", "RECEIVER_LOCATION 7 0 -4"]), &[2.0, 4.0]);

    // One trace 3 m across from the source, with its elevation in centimetres 4 m below the surface there.
    let mut bytes = Segy::ramp(true, 8).bytes()[..3600 + 240 + 32].to_vec();
    for (at, value) in [(40, 9600i32), (44, 10_000), (80, 450)] {
        bytes[3600 + at..][..4].copy_from_slice(&value.to_be_bytes());
    }
    bytes[3600 + 68..][..2].copy_from_slice(&(-100i16).to_be_bytes());
    assert_close(&[read(bytes).0[0].number(fact::OFFSET_M).unwrap()], &[5.0]);
}

#[test]
fn segy_counts_and_intervals_are_unsigned() {
    let shot = read(Segy { interval_us: 40_000, ..Segy::ramp(true, 60_000) }.bytes()).0.remove(0);
    assert_eq!((shot.trace(2).len(), shot.dt_s()), (60_000, 0.04));
}

#[test]
fn segy_delays_follow_their_scalar() {
    for (delay, t0_s) in [((10_000, -10), 1.0), ((25, 0), 0.025), ((-3, 10), -0.03)] {
        assert_eq!(read(Segy { delay, ..Segy::ramp(true, 8) }.bytes()).0[0].t0_s(), t0_s);
    }
}

#[test]
fn twins_of_either_byte_order_and_seismic_unix_agree() {
    // 1028 is the same word in both orders.
    for samples in [8, 1028] {
        let (shots, warnings) = read(Segy::ramp(true, samples).bytes());
        assert_eq!((shots.len(), warnings.as_str()), (2, ""));
        assert_eq!(shots[1].per_channel(fact::OFFSET_M).unwrap(), [8.5, 10.5, 12.5]);
        assert_eq!(shots[1].fact(fact::COMPONENT).unwrap().text_for(1), Some("y"));
        for twin in [
            Segy::ramp(false, samples).bytes(),
            Segy::ramp(false, samples).traces(),
            Segy::ramp(true, samples).traces(),
        ] {
            assert!(read(twin).0 == shots);
        }
    }
}

#[test]
fn extended_text_headers_are_passed_over() {
    let plain = Segy::ramp(true, 8).bytes();
    for (revision, count) in [(1, 2i16), (0, 2), (1, -1)] {
        let texts = format!("{:3200}{:3200}", "((SEG: Location Data))", "((SEG: EndText))");
        let mut bytes = [&plain[..3600], texts.as_bytes(), &plain[3600..]].concat();
        bytes[3500] = revision;
        bytes[3504..3506].copy_from_slice(&count.to_be_bytes());
        assert_eq!(read(bytes).0, read(&plain).0);
    }
}

#[test]
fn ibm_floats_and_integers_decode() {
    for (format, data) in [
        (1, build::words(true, [0xc276_0000, 0x4110_0000].map(u32::to_be_bytes))),
        (3, build::words(true, [-118, 1].map(i16::to_be_bytes))),
        (7, vec![0xff, 0xff, 0x8a, 0, 0, 1]),
        (8, vec![0x8a, 1]),
    ] {
        assert_eq!(read(Segy { format, data, ..Segy::ramp(true, 2) }.bytes()).0[0].trace(0), [-118.0, 1.0]);
    }
}

#[test]
fn a_header_that_disagrees_with_the_size_is_named() {
    assert!(
        refusal(Segy { samples: 65_000, ..Segy::ramp(true, 8) }.bytes()).contains("disagrees with the file's size")
    );
    assert!(
        refusal(Seg2 { samples: i32::MAX, ..Default::default() }.bytes()).contains("claims more than the file holds")
    );
    for (bytes, whole, place) in [(Segy::ramp(true, 8).bytes(), 5, "trace 6"), (Seg2::default().bytes(), 2, "trace 3")]
    {
        let (shots, warning) = read(&bytes[..bytes.len() - 5]);
        assert_eq!(shots.iter().map(|shot| shot.stream().channels).sum::<usize>(), whole);
        assert!(warning.contains(place), "{warning}");
    }
}

#[test]
fn real_records_match_obspy_s_reading() {
    let Some(folder) = shared("data/geophone/formats") else { return };
    for row in support::read_csv(&folder.join("truth.csv")) {
        let (shots, _) = read(std::fs::read(folder.join(&row["file"])).unwrap());
        let traces: usize = shots.iter().map(|shot| shot.stream().channels).sum();
        let (trace, gain) = (shots[0].trace(0), shots[0].number(fact::GAIN).unwrap_or(1.0));
        let [low, high] = [f64::min, f64::max].map(|end| trace.iter().copied().fold(f64::NAN, end) / gain);
        let truth = ["traces", "samples", "dt_s", "t0_s", "first_trace_min", "first_trace_max"]
            .map(|key| row[key].parse().unwrap());
        assert_close(&[traces as f64, trace.len() as f64, shots[0].dt_s(), shots[0].t0_s(), low, high], &truth);
    }
}

#[test]
fn written_segy_reads_back_here_and_in_segyio_and_obspy() {
    let folder = tempfile::tempdir().unwrap();
    let (out, fine) = (folder.path().join("out.sgy"), folder.path().join("fine.sgy"));
    let (input, fast) = (file(Segy::ramp(false, 8).traces()), file(Seg2::default().bytes()));
    succeeds(&mut sonolith(&[&"convert", &input.path(), &"-o", &out]));
    assert_eq!(read(std::fs::read(&out).unwrap()).0, read(Segy::ramp(true, 8).bytes()).0);
    succeeds(&mut sonolith(&[&"convert", &fast.path(), &"--t0", &"-1.25ms", &"-o", &fine]));
    let shot = read(std::fs::read(&fine).unwrap()).0.remove(0);
    assert_close(&[shot.dt_s(), shot.t0_s(), shot.number(fact::OFFSET_M).unwrap()], &[1.0 / 48_000.0, -1.25e-3, 4.572]);
    assert!(fails(&mut sonolith(&[&"convert", &input.path(), &fast.path(), &"-o", &out]), 1).contains("differ"));
    let Some(mut python) = python(&["segyio", "obspy"]) else { return };
    succeeds(python.arg(peer("formats_segy.py")).args([out, fine]));
}
