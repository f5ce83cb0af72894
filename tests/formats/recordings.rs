use crate::build::{self, Seg2};
use crate::support::{column, fails, peer, python, read_csv, sonolith, succeeds};
use crate::{assert_close, file, read, refusal};
use sonolith_waveform::fact;
use std::fs;

#[test]
fn recordings_pass_between_h5py_and_sonolith() {
    let (Some(mut writer), Some(mut checker)) = (python(&["h5py"]), python(&["h5py"])) else { return };
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(format!("{name}.h5"));
    let bytes = |name| fs::read(path(name)).unwrap();
    succeeds(writer.arg(peer("formats_recording.py")).arg("write").arg(folder.path()));
    for name in ["plain", "float16", "gzip", "lzf", "fixed-text"] {
        let (shots, _) = read(bytes(name));
        assert_eq!((shots.len(), shots[2].trace(1)), (3, vec![40.0, 42.0, 44.0, 46.0]), "{name}");
        assert_eq!((shots[2].number(fact::DEPTH_M), shots[2].text(fact::WAVE)), (Some(12.0), Some("S1")), "{name}");
    }
    for (name, cause) in [
        ("later", "upgrade"),
        ("foreign", "HDF5"),
        ("linked", "links are not followed"),
        ("stored-outside", "other files"),
        ("huge", "limit"),
    ] {
        assert!(refusal(bytes(name)).contains(cause), "{name}: {}", refusal(bytes(name)));
    }
    assert!(refusal(&bytes("plain")[..3000]).contains("cut short"));
    succeeds(&mut sonolith(&[&"convert", &path("gzip"), &"--set", &"length_m=40.4mm", &"-o", &path("ours")]));
    succeeds(checker.arg(peer("formats_recording.py")).arg("check").arg(path("ours")));
}

#[test]
fn files_of_one_shape_become_the_shots_of_one_stream() {
    let folder = tempfile::tempdir().unwrap();
    let (out, csv) = (folder.path().join("out.h5"), folder.path().join("out.csv"));
    let [a, b, longer] = ["t (us),V\n0,1\n1,2\n", "t (ms),V\n5,3\n7,4\n", "t (us),V\n0,1\n1,2\n2,3\n"].map(file);
    let convert = || sonolith(&[&"convert", &a.path(), &longer.path(), &b.path(), &"-o", &out]);
    succeeds(&mut convert());
    let (shots, _) = read(fs::read(&out).unwrap());
    assert_eq!(shots.iter().map(|shot| &shot.stream().name).collect::<Vec<_>>(), ["pulse", "pulse", "pulse_2"]);
    assert_close(&[shots[0].dt_s(), shots[1].dt_s(), shots[1].t0_s()], &[1e-6, 2e-3, 5e-3]);
    assert!(fails(&mut convert(), 1).contains("--force"));

    assert!(fails(&mut sonolith(&[&"convert", &out, &"-o", &csv]), 1).contains("--stream"));
    succeeds(&mut sonolith(&[&"convert", &out, &"--stream", &"pulse", &"-o", &csv]));
    let rows = read_csv(&csv);
    assert_eq!((column(&rows, "shot"), column(&rows, "channel_1 [V]")), (vec![1., 1., 2., 2.], vec![1., 2., 3., 4.]));
}

#[test]
fn a_shot_written_as_csv_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let (input, out) = (file(build::isf("BYT_NR 1", b"#13abc")), folder.path().join("out.csv"));
    succeeds(&mut sonolith(&[&"convert", &input.path(), &"-o", &out]));
    let [before, after] = [input.path(), &out].map(|path| read(fs::read(path).unwrap()).0.remove(0));
    assert_close(
        &[&after.trace(0)[..], &[after.dt_s(), after.t0_s()]].concat(),
        &[&before.trace(0)[..], &[2e-9, -1.02e-6]].concat(),
    );
}

#[test]
fn flags_override_a_file_s_geometry() {
    let folder = tempfile::tempdir().unwrap();
    let (input, out) = (file(Seg2::default().bytes()), folder.path().join("out.h5"));
    let convert =
        |flag: &str, value: &str| sonolith(&[&"convert", &input.path(), &flag, &value, &"--force", &"-o", &out]);
    for (flag, value, offsets, source) in [
        ("--offsets", "1m:50cm", [1.0, 1.5, 2.0], None),
        ("--offsets", "1m,2m,4m", [1.0, 2.0, 4.0], None),
        ("--set", "source_x_m=11ft", [0.3048; 3], Some(11.0 * 0.3048)),
    ] {
        succeeds(&mut convert(flag, value));
        let shot = read(fs::read(&out).unwrap()).0.remove(0);
        assert_close(&shot.per_channel(fact::OFFSET_M).unwrap(), &offsets);
        assert_eq!(shot.number(fact::SOURCE_X_M), source);
    }
    assert!(fails(&mut convert("--offsets", "1m,2m"), 1).contains("3 channels"));
    assert!(fails(&mut convert("--set", "length_m=4us"), 2).contains("not a unit"));
}

#[test]
fn a_damaged_attribute_is_refused_and_not_read_as_another_number() {
    let folder = tempfile::tempdir().unwrap();
    let (text, path) = (folder.path().join("a.csv"), folder.path().join("a.h5"));
    fs::write(&text, "time_us,volts\n0,1\n1,2\n2,3\n").unwrap();
    succeeds(&mut sonolith(&[&"convert", &text, &"-o", &path]));
    let mut bytes = fs::read(&path).unwrap();
    let kind = bytes.windows(5).position(|name| name == b"kind\0").unwrap();
    bytes[kind] ^= 0x20;
    fs::write(&path, bytes).unwrap();
    let refusal = fails(&mut sonolith(&[&"info", &path]), 1);
    assert!(refusal.contains("damaged"), "{refusal}");
}
