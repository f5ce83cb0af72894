//! From a folder of files to a table and a figure.

mod support;

use std::path::Path;
use std::process::Command;
use support::{Rows, column, export, fails, parse_csv, read_csv, shared, succeeds, within};
use tempfile::TempDir;

/// With these, a P at 13 us travels at 4000 m/s and an S at 26 us at 2000 m/s.
const SAMPLE: &str = "--length 40mm --delay p=3us --delay s=6us";

/// The program in a folder, on all of its `.csv` files as a shell would list them.
fn on_all(folder: impl AsRef<Path>, line: &str) -> Command {
    let entries = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<String> = entries.filter(|name| name.ends_with(".csv")).collect();
    names.sort();
    let mut command = within(folder, line);
    command.args(names);
    command
}

fn folder_of(records: &[(&str, f64)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, onset_us) in records {
        export(folder.path(), name, *onset_us);
    }
    folder
}

fn two_steps() -> TempDir {
    folder_of(&[("a_2MPa_PP.csv", 13.0), ("a_2MPa_Sx.csv", 26.0), ("a_10MPa_PP.csv", 12.8), ("a_10MPa_Sx.csv", 25.8)])
}

fn assert_near(rows: &Rows, name: &str, wanted: &[f64], tolerance: f64) {
    let found = column(rows, name);
    assert!(support::share(&found, wanted, tolerance) == 1.0, "{name}: {found:?} against {wanted:?}");
}

#[test]
fn names_give_the_joined_table_in_the_order_of_their_numbers() {
    let folder = two_steps();
    std::fs::write(folder.path().join("notes.csv"), "a,b\n1,2\n").unwrap();
    let line = format!("pulse --names *_{{pressure}}_{{wave}} {SAMPLE} --mass 100g --sample-diameter 36mm");
    let output = on_all(&folder, &line).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && said.contains("notes.csv: the name does not fit"), "{said}");
    let rows = parse_csv(&String::from_utf8(output.stdout).unwrap());
    assert_eq!(column(&rows, "pressure_pa"), [2e6, 10e6]);
    assert_near(&rows, "vp_m_s", &[4000.0, 4082.0], 0.01);
    assert_near(&rows, "vs_m_s", &[2000.0, 2020.0], 0.01);
    assert_near(&rows, "density_kg_m3", &[2456.095; 2], 1e-6);
}

#[test]
fn a_serial_number_keeps_an_unloading_in_its_place_and_numbers_are_read_whole() {
    let names = ["8-500kPa.csv", "9-2p5MPa.csv", "10-12.25MPa.csv", "11-2.5MPa.csv"];
    let folder = folder_of(&names.map(|name| (name, 13.0)));
    let rows = parse_csv(&succeeds(&mut on_all(&folder, "pulse --names *{pressure}* --per-record")));
    assert_eq!(column(&rows, "pressure_pa"), [0.5e6, 2.5e6, 12.25e6, 2.5e6]);
}

#[test]
fn a_name_is_never_guessed_at() {
    let folder = folder_of(&[("7_10MPa_3_P.csv", 13.0)]);
    for (pattern, code, cause) in [
        ("*{pressure:MPa}_*", 1, "spell out more of the name"),
        ("7_{pressure:psi}*", 1, "its pressure is in MPa"),
        ("{pressure}_*", 1, "{pressure:UNIT}"),
        ("{load}*", 2, "`{load}` is no field"),
        ("{pressure:mm}*", 2, "`mm` is no unit of pressure"),
        ("*{wave", 2, "not closed"),
        ("{wave}*{wave}", 2, "twice"),
        (&format!("{}x{{wave}}", "*?".repeat(40)), 1, "no name fits"),
    ] {
        let said = fails(&mut on_all(&folder, &format!("pulse --names {pattern}")), code);
        assert!(said.contains(cause), "{pattern}: {said}");
    }
    assert!(fails(&mut on_all(&folder, "pulse --delay s=1us --delay s=2us"), 2).contains("twice"));
    let slip = "pulse --length 40mm --mass 100kg --sample-diameter 36mm";
    assert!(fails(&mut on_all(&folder, slip), 1).contains("check their units"));
}

#[test]
fn files_in_the_order_of_their_letters_are_announced() {
    let folder = folder_of(&[("2MPa.csv", 13.0), ("10MPa.csv", 12.8), ("30MPa.csv", 12.6)]);
    assert!(fails(&mut on_all(&folder, "pulse"), 0).contains("10MPa.csv comes before 2MPa.csv"));
    assert!(!fails(&mut within(&folder, "pulse 2MPa.csv 10MPa.csv 30MPa.csv 10MPa.csv"), 0).contains("comes before"));
}

#[test]
fn the_written_sheet_gives_the_same_table_and_is_not_replaced() {
    let folder = two_steps();
    std::fs::create_dir(folder.path().join("out")).unwrap();
    for sheet in ["out/sheet.csv", "out/sheet.xlsx"] {
        let options = format!("{SAMPLE} --mass 100g --sample-diameter 36mm --write-sheet {sheet}");
        let line = format!("pulse --names {{sample}}_{{pressure:MPa}}_{{wave}}.csv {options}");
        let from_names = succeeds(&mut on_all(&folder, &line));
        assert_eq!(succeeds(&mut within(&folder, &format!("pulse --sheet {sheet}"))), from_names);
        assert!(fails(&mut on_all(&folder, &line), 1).contains("may hold your edits"));
    }
    assert_eq!(Path::new(&read_csv(&folder.path().join("out/sheet.csv"))[0]["file"]), Path::new("../a_2MPa_PP.csv"));
}

#[test]
fn a_sheet_that_only_records_a_mass_keeps_its_density() {
    let folder = two_steps();
    for (heading, mass) in [("mass_g", "100"), ("mass", "about 100")] {
        let sheet = format!("file,length_mm,diameter_mm,density_g_cm3,{heading}\na_2MPa_PP.csv,40,36,2.1,{mass}\n");
        std::fs::write(folder.path().join("sheet.csv"), sheet).unwrap();
        let rows = parse_csv(&succeeds(&mut within(&folder, "pulse --sheet sheet.csv")));
        assert_eq!(column(&rows, "density_kg_m3"), [2100.0]);
    }
}

#[test]
fn a_workbook_keeps_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let cores = "sample,vp_m_s,vs_m_s,density_kg_m3\n=1+<b>&,4250,2310,2480\n";
    std::fs::write(folder.path().join("cores.csv"), cores).unwrap();
    succeeds(&mut within(&folder, "moduli cores.csv -o moduli.xlsx"));
    let mut archive = zip::ZipArchive::new(std::fs::File::open(folder.path().join("moduli.xlsx")).unwrap()).unwrap();
    let sheet = std::io::read_to_string(archive.by_name("xl/worksheets/sheet1.xml").unwrap()).unwrap();
    assert!(sheet.contains(r#"t="inlineStr"><is><t xml:space="preserve">=1+&lt;b&gt;&amp;</t>"#), "{sheet}");
    let rows = parse_csv(&succeeds(&mut within(&folder, "model gardner moduli.xlsx")));
    assert_near(&rows, "k_gpa", &[27.15], 1e-3);

    succeeds(&mut within(&folder, "convert cores.csv -o cores.xlsx"));
    assert_eq!(parse_csv(&succeeds(&mut within(&folder, "moduli cores.xlsx")))[0]["vs_m_s"], "2310");
}

#[test]
fn core_4b_goes_from_its_names_to_moduli() {
    let Some(folder) = shared("data/lab/core-4b") else { return };
    let options = "--length 40.4mm --delay p=3.5us --delay s=5.99us --density 2.4g/cm3";
    let line = format!("pulse --names *_{{pressure:psi}}_{{wave}}_* {options}");
    let rows = parse_csv(&succeeds(&mut on_all(&folder, &line)));
    let pressures_pa: Vec<f64> = (2..=16).map(|n| f64::from(n) * 500.0 * 6894.757).collect();
    assert_near(&rows, "pressure_pa", &pressures_pa, 1e-6);
    assert!(column(&rows, "k_gpa").iter().all(|k| (15.0..35.0).contains(k)));
}
