//! What is said of a file that is not read as the user hoped, and tables as their keepers head them.

use crate::support::{column, export, fails, sonolith, table};
use crate::{assert_close, file, refusal};

#[test]
fn a_file_without_waveforms_is_told_why() {
    for (text, words) in [
        ("step,volts\n0,1\n1,2\n2,1\n3,5\n", "`step`, is not marked as time; pass --time-unit"),
        ("time (us),V\n0,1\n1,2\n2,1\n3,1\n4,oops\n5,1\n", "line 6: `oops` is not a number"),
        ("a b c\n1 2 3\n1 2\n4 5 6\n", "line 3 has 2 cells and the header (line 1) has 3; a value is missing"),
    ] {
        let said = fails(&mut sonolith(&[&"pick", &file(text).path()]), 1);
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    for (start, name) in [
        (&b"\x0f\x0f:WFM#003"[..], "Tektronix .wfm"),
        (b"\xa5\xa5\0\0", "Rigol"),
        (b"\0\x84\0\0\x84\0", "LIS"),
        (b"\0\x01\x80\x58", "SEG-D"),
    ] {
        assert!(refusal([start, &[0; 700]].concat()).contains(name), "{name}");
    }
}

#[test]
fn an_assumption_is_said_once_for_a_run() {
    let folder = tempfile::tempdir().unwrap();
    let text = std::fs::read_to_string(export(folder.path(), "clean.csv", 20.0)).unwrap();
    let bare = text.replace("Time (us),", "Time,").replace(",", "e-6,").replace("Timee-6", "Time");
    let [a, b, c] = [&bare; 3].map(file);
    let said = fails(&mut sonolith(&[&"pick", &a.path(), &b.path(), &c.path()]), 0);
    assert!(said.matches("--time-unit").count() == 1 && said.contains("2 more files"), "{said}");
    let [a, b] = ["0 1\n1 2\n2 1\n"; 2].map(file);
    let said = fails(&mut sonolith(&[&"pick", &a.path(), &b.path()]), 1);
    assert!(said.matches("--time-unit").count() == 1 && said.contains("2 files"), "{said}");
}

#[test]
fn missing_units_get_one_whole_command() {
    let log = file("DEPTH,DTC,DTS,RHOB\n1000.0,104.6,261.6,2.356\n");
    let said = fails(&mut sonolith(&[&"moduli", &log.path()]), 1);
    let command = said.lines().last().unwrap().trim();
    assert!(command.ends_with("--vp DTC:us/ft --vs DTS:us/ft --density RHOB:g/cm3"), "{said}");
    fails(sonolith(&[]).args(command.split(' ').skip(1)), 0);
}

#[test]
fn tables_are_read_as_their_keepers_head_them() {
    for text in [
        "depth_m,DT (us/ft),RHOB (g/cm3)\n1000,76.2,2.5\n",
        "%  'depth(m)'  'Vp(km/s)'  'Vs(km/s)'  'rho'\n 2000.1  4.0  .88  2.5\n",
        "Vp (m/s),RHO,RHOm\n4000,2.5,2.71\n",
    ] {
        let rows = table(&[&"moduli", &file(text).path()]);
        assert_close(&[column(&rows, "m_gpa")[0], column(&rows, "impedance_kg_m2_s")[0]], &[40.0, 1e7]);
    }
    let wood = |text: &str| column(&table(&[&"model", &"wood", &file(text).path()]), "wood_vp_m_s");
    assert_eq!(wood("Core,Porosity (vol%)\n1,59\n"), wood("Core,porosity (fraction)\n1,0.59\n"));
}
