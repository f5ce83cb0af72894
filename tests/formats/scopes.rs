use crate::support::{self, fails, shared, sonolith, succeeds};
use crate::{assert_close, build, file, read, refusal, try_read};
use sonolith_formats::ReadOptions;
use sonolith_waveform::fact;

#[test]
fn real_exports_have_the_published_axis_and_volts() {
    let Some(folder) = shared("data/scope") else { return };
    for row in support::read_csv(&folder.join("truth.csv")) {
        let (name, truth) = (&row["file"], |key: &str| row[key].parse::<f64>().unwrap());
        let mut source = sonolith_formats::open(&folder.join(name), &ReadOptions::default()).unwrap();
        let traces: usize = source.streams().iter().map(|(stream, shots)| stream.channels * shots).sum();
        let shot = source.read_shots(0, 0..1).unwrap().remove(0);
        let trace = shot.trace(0);
        assert_eq!((traces as f64, trace.len() as f64), (truth("channels"), truth("samples")), "{name}");
        assert!((shot.dt_s() / truth("dt_s") - 1.0).abs() < 1e-6, "{name}");
        assert!((shot.t0_s() - truth("t0_s")).abs() < 0.01 * truth("dt_s"), "{name}");
        let (low, high) = (truth("first_channel_min_v"), truth("first_channel_max_v"));
        let found = [f64::min, f64::max].map(|end| trace.iter().copied().fold(f64::NAN, end));
        assert!((found[0] - low).abs().max((found[1] - high).abs()) < 1e-5 * (high - low), "{name}: {found:?}");
    }
}

#[test]
fn an_export_saved_again_reads_the_same() {
    let clean = "time (µs),CH1 (mV)\n-0.5,10\n0.0,-2.5\n0.5,30\n1.0,\n1.5,50\n";
    let european = clean.replace(',', ";").replace('.', ",");
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    for bytes in [
        clean.into(),
        format!("\u{feff}Core 4, dry, second run\r\n\r\n{}", clean.replace('\n', "\r\n,\r\n")).into(),
        clean.replace('\n', "\r").into(),
        european.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{}", european.replace(';', "\t"))),
        utf16(u16::to_be_bytes, clean),
        "Volts,time/us\n0.01,-0.5\n-0.0025,0\n0.03,0.5\n,1\n0.05,1.5\n".into(),
        "t [us],mV,Remarks\n-0.5,10,ok\n0,-2.5\n0.5,30,ok\n1,NaN\n1.5,50\n".into(),
    ] {
        let (shots, _) = read(&bytes);
        assert_close(&[shots[0].dt_s(), shots[0].t0_s()], &[0.5e-6, -0.5e-6]);
        assert_close(&shots[0].trace(0), &[0.01, -0.0025, 0.03, f64::NAN, 0.05]);
    }
}

#[test]
fn a_time_column_with_no_unit_needs_the_flag() {
    let bare = file("0.00 1\n0.04 2\n0.08 1\n");
    assert!(fails(&mut sonolith(&[&"info", &bare.path()]), 1).contains("--time-unit"));
    let json = succeeds(&mut sonolith(&[&"info", &bare.path(), &"--time-unit", &"us", &"--t0", &"-2us", &"--json"]));
    let stream = &serde_json::from_str::<serde_json::Value>(&json).unwrap()["streams"][0];
    assert_close(&["dt_s", "t0_s"].map(|key| stream[key].as_f64().unwrap()), &[4e-8, -2e-6]);
}

#[test]
fn columns_with_no_time_need_an_interval() {
    let volts = "0.5,1\n-0.5,2\n0.25,3\n";
    assert!(refusal(volts).contains("--dt"));
    let mut options = ReadOptions::default();
    options.facts.set(fact::DT_S, 1e-6);
    assert_eq!(try_read(volts, &options).unwrap().0[0].trace(0), [0.5, -0.5, 0.25]);
}

#[test]
fn a_missing_or_spoilt_row_is_named() {
    let rows = |skipped: usize| (0..40).filter(|n| *n != skipped).map(|n| format!("{n}e-6,1\n")).collect::<String>();
    assert!(refusal(format!("x-axis,1\nsecond,Volt\n{}", rows(20))).contains("uneven at sample 21"));
    assert!(
        refusal(format!("x-axis,1\nsecond,Volt\n{}", rows(99).replace("20e-6,1", "20e-6,oops"))).contains("line 23")
    );
    let (shots, warning) = read(format!("x-axis,1\nsecond,Volt\n{}40e", rows(99)));
    assert!(shots[0].trace(0).len() == 40 && warning.contains("line 43"), "{warning}");
}

#[test]
fn a_number_cut_before_its_exponent_is_no_sample() {
    let text = (0..200).fold("time (us),V\n".to_owned(), |text, n| text + &format!("{n},1.5e-3\n"));
    assert_eq!(read(text.trim_end()).0[0].trace(0), [1.5e-3; 200]);
    let (shots, warning) = read(&text[..text.len() - 4]);
    assert!(shots[0].trace(0) == [1.5e-3; 199] && warning.contains("line 201"), "{warning}");
}

#[test]
fn over_range_samples_read_as_clipped() {
    let (shots, warning) = read("Time;A\n(ms);(V)\n\n0;1,5\n1;∞\n2;-1\n3;-∞\n");
    assert!(shots[0].trace(0) == [1.5, 1.5, -1.0, -1.0] && warning.contains("over range"));
}

#[test]
fn every_isf_encoding_gives_the_same_volts() {
    for (format, curve) in [
        ("BYT_NR 1;BN_FMT RP", b"#13\x02\x04\x00".to_vec()),
        ("BYT_N 2;BN_F RI;BYT_O LSB", b"#16\x02\0\x04\0\0\0\r\n".to_vec()),
        ("BYT_NR 4;BN_FMT FP", [b"#212".to_vec(), build::floats(true, &[2.0, 4.0, 0.0])].concat()),
        ("BYT_NR 1;ENCDG ASC", b"2,4,0\n".to_vec()),
    ] {
        let (shots, _) = read(build::isf(format, &curve));
        assert_close(&shots[0].trace(0), &[0.25, 1.25, -0.75]);
        assert_close(&[shots[0].t0_s()], &[-1.02e-6]);
    }
    assert!(read(build::isf("BYT_NR 1", b"#9999999999abc")).1.contains("ends after sample 3"));
}

#[test]
fn segments_are_shots_and_a_cut_one_is_left_out() {
    for (bytes, second, t0_s) in [
        (build::keysight(), [2.0, 0.5, -0.5], -2e-6),
        (build::lecroy(true), [3.0, 4.0, 5.0], -2e-7),
        (build::lecroy(false), [3.0, 4.0, 5.0], -2e-7),
    ] {
        let (shots, _) = read(&bytes);
        assert_eq!((shots[1].trace(0), shots[1].t0_s()), (second.to_vec(), t0_s));
        let (shots, warning) = read(&bytes[..bytes.len() - 3]);
        assert!(shots.len() == 1 && warning.contains("its header claims"), "{warning}");
    }
    let (shots, _) = read(build::LVM);
    assert_eq!((shots[1].trace(0), shots[1].t0_s(), shots[1].dt_s()), (vec![4.0, 5.0, 6.0], 5.0, 1e-3));
}

#[test]
fn wav_is_scaled_to_full_scale() {
    for (encoding, width, data) in [
        (1, 1, vec![128, 192, 128, 64]),
        (1, 2, vec![0, 0, 0, 0x40, 0, 0, 0, 0xc0]),
        (1, 3, vec![0, 0, 0, 0, 0, 0x40, 0, 0, 0, 0, 0, 0xc0]),
        (3, 4, build::floats(false, &[0.0, 0.5, 0.0, -0.5])),
    ] {
        let (shots, _) = read(build::wav(encoding, width, &data));
        assert_eq!((shots[0].trace(1), shots[0].dt_s()), (vec![0.5, -0.5], 1.0 / 48_000.0));
    }
}
