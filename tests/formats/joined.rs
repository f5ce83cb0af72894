//! Logging runs that are spread over several files, curves or data sets.

use crate::support::{column, fails, share, shared, sonolith, table};
use crate::{assert_close, file, read, try_read};
use sonolith_formats::{ReadOptions, open_receivers};
use sonolith_waveform::{Kind, fact};

#[test]
fn receivers_components_and_data_sets_make_one_log() {
    let Some(folder) = shared("cases/files") else { return };
    let [near, middle, far] = [0, 2, 4].map(|n| folder.join(format!("rx{n}.sg2")));
    let rows = table(&[&"sonic", &near, &middle, &far, &"--kind", &"monopole", &"--offsets", &"9ft:1ft"]);
    assert_eq!(share(&column(&rows, "vp_m_s"), &[3658.0; 6], 0.03), 1.0);

    let [xx, xy, yx, yy] = ["xx", "xy", "yx", "yy"].map(|name| folder.join(format!("ldeo-{name}.bin")));
    let rows = table(&[&"sonic", &yy, &xy, &xx, &yx]);
    assert_eq!(share(&column(&rows, "vs_m_s"), &[2032.0; 3], 0.02), 1.0);
    assert_eq!(share(&column(&rows, "vs_slow_m_s"), &[1930.0; 3], 0.02), 1.0);

    let rows = table(&[&"sonic", &folder.join("bit-size-and-mud.dlis"), &"--logs", &folder.join("two-sets.las")]);
    assert_close(&column(&rows, "density_kg_m3"), &[2350.0; 6]);
}

#[test]
fn text_files_are_receivers_only_when_the_offsets_say_so() {
    let near = "time (us),10 m,10.5 m,11 m\n0,1,2,3\n4,4,5,6\n8,0,0,0\n";
    let files = [file(near), file(near.replace("4,5,6", "7,8,9"))];
    let mut options = ReadOptions::default();
    (options.kind, options.even_offsets_m) = (Some(Kind::Monopole), Some((0.6, 0.2)));
    assert!(open_receivers(&files, &options).unwrap().is_none());
    options.even_offsets_m = None;
    options.facts.set(fact::OFFSET_M, vec![0.6, 0.8]);
    let shot = open_receivers(&files, &options).unwrap().unwrap().read_shots(0, 1..2).unwrap().remove(0);
    assert_eq!((shot.trace(0)[1], shot.trace(1)[1], shot.number(fact::DEPTH_M)), (5.0, 8.0, Some(10.5)));
}

#[test]
fn array_curves_in_las_are_receivers() {
    let curves: String = (0..64).map(|n| format!("WF{}[{}]. : sample\n", 1 + n / 32, 1 + n % 32)).collect();
    let row = |depth: usize| {
        format!("{depth} {}\n", (depth..depth + 64).map(|n| n.to_string()).collect::<Vec<_>>().join(" "))
    };
    let las =
        format!("~Version\nVERS. 2.0 :\n~Well\nWELL. A-1 :\n~Curve\nDEPT.FT :\n{curves}~A\n{}{}", row(100), row(200));
    assert!(read(&las).0.is_empty());
    assert!(fails(&mut sonolith(&[&"sonic", &file(&las).path()]), 1).contains("--map WF1+WF2="));
    let mut options = ReadOptions::default();
    options.facts.set(fact::DT_S, 1e-5);
    let (shots, _) = try_read(&las, &options).unwrap();
    assert_close(&[shots[1].trace(1)[3], shots[1].number(fact::DEPTH_M).unwrap()], &[235.0, 60.96]);
    assert_eq!(shots[1].text(fact::WELL), Some("A-1"));
    (options.kind, options.tool) = (Some(Kind::Monopole), Some(sonolith_formats::Tool::Asnc));
    assert_close(&try_read(&las, &options).unwrap().0[0].per_channel(fact::OFFSET_M).unwrap(), &[0.6, 0.8]);
    crate::damage::survives(las.as_bytes(), <[u8]>::to_vec);
}

#[test]
fn crossed_dipoles_whose_sources_lie_apart_keep_the_offsets_that_they_share() {
    let Some(cases) = shared("cases/files") else { return };
    let folder = tempfile::tempdir().unwrap();
    let paths = ["xx", "xy", "yx", "yy"].map(|name| {
        let mut bytes = std::fs::read(cases.join(format!("ldeo-{name}.bin"))).unwrap();
        // The y source is one spacing further away, so each of its traces is that of the next receiver.
        let records = bytes.chunks_mut(4 + 8 * 1024).skip(1).filter(|_| name.starts_with('y'));
        records.for_each(|record| record[4..].rotate_left(1024));
        let path = folder.path().join(format!("run_{name}.bin"));
        std::fs::write(&path, bytes).unwrap();
        path
    });
    let rows = table(&[&"sonic", &paths[0], &paths[1], &paths[2], &paths[3]]);
    assert_eq!(share(&column(&rows, "vs_slow_m_s"), &[1930.0; 3], 0.02), 1.0);
    assert_eq!(share(&column(&rows, "fast_azimuth_deg"), &[30.0; 3], 0.05), 1.0);
}
