//! Files that could be read as other numbers without a word.

use crate::build::{self, Segy};
use crate::build_borehole::{dlis, odp};
use crate::support::{column, shared, sonolith, succeeds, table};
use crate::{assert_close, read, refusal};
use sonolith_formats::recording::Writer;
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::sync::Arc;

pub const SIGLENT: &str = "Record Length,Analog:4\nSample Interval,CH1:0.0000000400000\nHorizontal Units,us,,,\n\
    Source,CH1\nSecond,Volt\n-0.00000004,1\n0.0,3\n0.00000004,2\n0.00000008,0\n";
pub const OWON: &str = "Channel\t  :,CH1\nTime interval\t\t  :,0.04uS\n\nindex,CH1_Voltage(mV)\n\
    1,1000\n2,3000\n3,2000\n4,0\n5,0\n";
pub const INSTEK: &str = "Memory Length,4,\nVertical Units,V,\nHorizontal Units,s,\nSampling Period,4.000E-08,\nWaveform Data,\n1,\n3,\n2,\n0,\n";
pub const YOKOGAWA: &str = "\"Model Name\",\"DLM2000\"\n\"TraceName\",\"CH1 \"\n\"BlockSize\",4\n\"VUnit\",\"V \"\n\
    \"HResolution\",4.0E-08\n\"HOffset\",-4.0E-08\n\"HUnit\",\"s\"\n\"Time\",\"12:00:01\"\n,1\n,3\n,2\n,0\n";

#[test]
fn each_makers_text_gives_its_own_interval() {
    let rows = "-4e-8,1\n0,3\n4e-8,2\n8e-8,0\n";
    for (text, t0_s, warning) in [
        (SIGLENT.into(), -4e-8, ""),
        (OWON.into(), 0.0, "--t0"),
        (INSTEK.into(), 0.0, "--t0"),
        (INSTEK.replace("1,\n3,\n2,\n0,\n", rows), -4e-8, ""),
        (YOKOGAWA.into(), -4e-8, ""),
        ("# sample rate: 25 MS/s\n1\n3\n2\n0\n".into(), 0.0, "--t0"),
        ("Sample interval (ns),40\ntime,volts\n-0.04,1\n0,3\n0.04,2\n0.08,0\n".into(), -4e-8, ""),
        ("nr,time,ch1\n0,-4e-8,1\n1,0,3\n2,4e-8,2\n3,8e-8,0\n".into(), -4e-8, "--time-unit"),
        (format!("X_Value,CH1,Comment\n{rows}").replace(',', "\t"), -4e-8, "--time-unit"),
    ] {
        let text: String = text;
        let (shots, said) = read(&text);
        assert_eq!((shots.len(), shots[0].stream().channels), (1, 1), "{text}");
        assert_close(&[shots[0].dt_s(), shots[0].t0_s()], &[4e-8, t0_s]);
        assert_close(&shots[0].trace(0)[..4], &[1.0, 3.0, 2.0, 0.0]);
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{text}: {said}");
    }
}

#[test]
fn two_statements_of_a_time_axis_are_compared() {
    let (shots, said) = read(SIGLENT.replace("CH1:0.00000004", "CH1:0.00000002"));
    assert_close(&[shots[0].dt_s()], &[4e-8]);
    assert!(said.contains("4.0000e-8 s in its time column") && said.contains("2.0000e-8 s in its header"), "{said}");

    let (shots, said) = read("t (us),A (V),t (us),B (V)\n0,1,0,5\n1,3,2,4\n2,2,4,6\n");
    assert_close(&[shots[0].dt_s(), shots[1].dt_s(), shots[1].trace(0)[0]], &[1e-6, 2e-6, 5.0]);
    assert!(said.contains("column 3"), "{said}");

    // Times with one row out of place are not taken for a channel.
    let rows: String = (0..40).map(|n| format!("{},{}\n", if n == 20 { 3 } else { n }, n % 3)).collect();
    assert!(refusal(format!("# dt = 1 us\n{rows}")).contains("sample 21"));

    let mut segy = Segy::ramp(true, 8).bytes();
    segy[3216..3218].copy_from_slice(&7777u16.to_be_bytes());
    assert!(read(segy).1.contains("7.7770e-3 s in the file header"));
}

#[test]
fn samples_in_the_other_byte_order_than_their_headers_are_noticed() {
    let measured: Vec<f32> = (0..64u8).map(|n| (0.37 * f32::from(n)).sin()).collect();
    let counts: Vec<f32> = measured.iter().map(|value| (900.0 * value).round()).collect();
    for values in [measured, counts] {
        for (big_headers, big_samples) in [(true, true), (true, false), (false, true), (false, false)] {
            let mut file = Segy::ramp(big_headers, 64).traces();
            for trace in file.chunks_mut(240 + 4 * 64) {
                trace[240..].copy_from_slice(&build::floats(big_samples, &values));
            }
            let (shots, said) = read(file);
            assert_eq!(shots[0].trace(0), values.iter().copied().map(f64::from).collect::<Vec<_>>());
            assert_eq!(said.contains("byte order"), big_headers != big_samples, "{said}");
        }
    }
}

#[test]
fn odp_depths_are_held_to_the_headers_step() {
    let with_depths = |words: [[u8; 4]; 3]| {
        let mut file = odp(3, 4);
        for (record, word) in file.chunks_mut(4 * 33).skip(1).zip(words) {
            record[..4].copy_from_slice(&word);
        }
        let (shots, said) = read(file);
        (shots.iter().filter_map(|shot| shot.number(fact::DEPTH_M)).collect::<Vec<_>>(), said)
    };
    let (depths_m, said) = with_depths([1000, 1010, 1020].map(i32::to_be_bytes));
    assert_close(&depths_m, &[30.48, 30.7848, 31.0896]);
    assert!(said.contains("divided by 10"), "{said}");
    let (depths_m, said) = with_depths([1000, 1050, 1100].map(i32::to_be_bytes));
    assert!(depths_m.is_empty() && said.contains("left out"), "{said}");
    assert!(with_depths([1000.0, 1010.0, 1020.0].map(f32::to_be_bytes)).1.contains("step by 10.0000"));
}

#[test]
fn a_flipped_bit_in_a_recording_names_the_damaged_shots() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.h5");
    let mut stream = Stream::new("p", Kind::Pulse, 2, 4096, SampleType::F64);
    stream.facts.set(fact::OFFSET_M, vec![0.123, 0.456]);
    let (stream, mut writer) = (Arc::new(stream), Writer::create(&path).unwrap());
    for n in 1..=6 {
        let samples = ndarray::Array2::from_elem((2, 4096), f64::from(n) + 0.321);
        writer.push(Shot::new(stream.clone(), samples, Facts::new().with(fact::DT_S, 2e-8)).unwrap()).unwrap();
    }
    writer.finish().unwrap();
    let whole = std::fs::read(path).unwrap();
    for (value, words) in [
        (3.0 + 0.321, "`waveforms` fails its checksum in shots 3 to 4"),
        (2e-8, "`dt_s` fails its checksum in shots 1 to 6"),
        (0.456f64, "fails its checksum"),
    ] {
        let mut damaged = whole.clone();
        damaged[whole.windows(8).position(|bytes| bytes == value.to_le_bytes()).unwrap() + 6] ^= 1;
        let refusal = refusal(damaged);
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn a_dlis_channel_without_its_own_interval_takes_the_general_one_and_says_so() {
    let mut file = dlis(false);
    let parameter = file.windows(4).position(|name| name == b"DSI4").unwrap();
    file[parameter + 3] = b'0';
    let (shots, said) = read(file);
    assert_close(&[shots[0].dt_s()], &[1e-5]);
    assert!(said.contains("`PWF4` has no interval of its own"), "{said}");
}

#[test]
fn dlis_gives_its_second_density_its_axis_its_mud_and_its_well() {
    let Some(folder) = shared("cases/files") else { return };
    let densities = column(&table(&[&"sonic", &folder.join("two-densities.dlis")]), "density_kg_m3");
    assert_close(&densities[..3], &[2350.0; 3]);
    let first = |name: &str| read(std::fs::read(folder.join(name)).unwrap()).0.remove(0);
    assert_close(&[first("interval-in-axis.dlis").dt_s()], &[1e-5]);
    let shot = first("bit-size-and-mud.dlis");
    let names = [fact::HOLE_DIAMETER_M, fact::FLUID_DENSITY_KG_M3, fact::FLUID_VELOCITY_M_S];
    assert_close(&names.map(|name| shot.number(name).unwrap()), &[0.2159, 1000.0, 1500.0]);

    let scratch = tempfile::tempdir().unwrap();
    let las = scratch.path().join("log.las");
    succeeds(&mut sonolith(&[&"sonic", &folder.join("base.dlis"), &"--field", &"North Flank", &"-o", &las]));
    let notes = sonolith_formats::read_table(&las, None).unwrap().0.notes;
    for (name, text) in [("WELL", "TEST-1"), ("FLD", "North Flank"), ("COMP", "NOBODY")] {
        assert!(notes.contains(&(name.into(), text.into())), "{notes:?}");
    }
}
