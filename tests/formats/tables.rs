use crate::support::{peer, python, shared, sonolith, succeeds};
use crate::{assert_close, build, file, refusal};
use sonolith_formats::{ColumnQuery, ReadOptions, read_table};
use sonolith_waveform::units::Dimension;
use sonolith_waveform::{Cells, Table};

fn table(bytes: impl AsRef<[u8]>) -> (Table, String) {
    let (table, warnings) = read_table(file(bytes).path(), None).unwrap();
    (table, warnings.join("\n"))
}

fn find(table: &Table, query: ColumnQuery, choice: Option<&str>) -> Result<Vec<f64>, String> {
    let found = query.require(table, choice).map_err(|error| error.to_string())?;
    Ok(found.values.iter().map(|value| value.unwrap_or(f64::NAN)).collect())
}

fn vp(table: &Table, choice: Option<&str>) -> Result<Vec<f64>, String> {
    find(table, ColumnQuery::new("P velocity", "--vp", &["vp", "dt", "dtco"], Dimension::Velocity), choice)
}

fn density(table: &Table) -> Vec<f64> {
    find(table, ColumnQuery::new("density", "--density", &["density", "rhob"], Dimension::Density), None).unwrap()
}

#[test]
fn one_table_kept_in_many_ways_gives_the_same_values() {
    for text in [
        "vp_m_s,vp_sigma_m_s,density_kg_m3\n4000,9,2300\n,,2450\n2500,9,2100\n",
        "Cores of site 4, leg two\nWell,866A\n\nname,Vp (km/s),Density [g/cm³]\na,4,2.3\nb,n/a,2.45\n,,\nc,2.5,2.1\nMean,3,2\n",
        "name;DTCO;Rhob\n;µs/m;g/cc\n\"a;\nb\";250,0;2,3\nb;-999,25;2,45\nc;400;2,1\n",
        "sep=;\nVP M/S;RHOB\n4.000,0;2.300\n-;2.450\n2.500,0;2.100\n",
        "Vp, m/s\tdensity\n4,000.0\t2.3\nNaN\t2.45\n2,500.0\t2.1\n",
        "# a remark on the file\n# dt (us/ft) rhob (Mg/m3)\n 76.2  2.3\n-9999  2.45\n121.92  2.1\n",
        ",Vp (km s-1),density\n0,4,2.3\n1,,2.45\n2,2.5,2.1\n",
        "vp,density\n4 km/s,2.3\n,2.45\n2500m/s,2.1\n",
    ] {
        let (table, _) = table(text);
        assert_close(&vp(&table, None).expect(text), &[4000.0, f64::NAN, 2500.0]);
        assert_close(&density(&table), &[2300.0, 2450.0, 2100.0]);
    }
}

#[test]
fn what_is_unclear_names_the_flag_that_settles_it() {
    let (two, _) = table("vp_long_km_s,vp_trans_km_s,dt_s\n4,5,1\n");
    assert!(
        vp(&two, None)
            .unwrap_err()
            .contains("`vp_long_km_s`, `vp_trans_km_s` could each be P velocity; choose with --vp")
    );
    assert_eq!(vp(&two, Some("VP_trans")).unwrap(), [5000.0]);
    let (bare, _) = table("DT,x\n100,1\n");
    assert!(vp(&bare, None).unwrap_err().contains("--vp \"DT:UNIT\""));
    assert_close(&vp(&bare, Some("dt:us/ft")).unwrap(), &[3048.0]);
    assert!(vp(&table("name,vp_m_s\na,\"4,000\"\n").0, None).unwrap_err().contains("decimals or thousands"));
    assert!(vp(&table("name,vp_m_s\na,4000\nb,lost\n").0, None).unwrap_err().contains("row 2"));
    assert!(refusal("name,vp_km_s\na,4\nb,4,5\n").contains("line 3"));
}

#[test]
fn labels_and_real_negative_numbers_pass_through() {
    let (table, _) = table("id,wave,elevation_m\n007,S,-999\n008,P,-998.5\n");
    assert_eq!(table.columns[0].cells, Cells::Text(vec!["007".into(), "008".into()]));
    assert_eq!(table.columns[2].number(0), Some(-999.0));
}

#[test]
fn a_workbook_is_read() {
    let (table, _) = table(build::workbook(build::SHEET.as_bytes()));
    assert_eq!((vp(&table, None).unwrap(), density(&table)), (vec![4500.0], vec![2400.0]));
    let (Some(mut python), folder) = (python(&["openpyxl"]), tempfile::tempdir().unwrap()) else { return };
    let path = folder.path().join("cores.xlsx");
    succeeds(python.arg(peer("formats_workbook.py")).arg(&path));
    let (table, _) = read_table(&path, None).unwrap();
    assert_close(&vp(&table, None).unwrap(), &[4123.0, f64::NAN]);
    assert_eq!(table.columns[1].cells, Cells::Text(vec!["2024-03-01".into(), String::new()]));
}

#[test]
fn las_may_be_wrapped_upward_repeated_and_wrongly_nulled() {
    let (log, warning) = table(build::LAS_WRAPPED);
    assert!(warning.contains("-9999 is not declared"), "{warning}");
    assert!(vp(&log, None).unwrap_err().contains("`DT:1`, `DT:2`"));
    assert_close(&vp(&log, Some("DT:1")).unwrap(), &[1e6 / 250.5, f64::NAN, 1e6 / 260.25]);
    assert_eq!(density(&log), [2300.0, 2400.0, 2500.0]);
}

#[test]
fn a_cut_las_gives_its_whole_rows_and_says_where() {
    for (cut, says) in [(3, "breaks off in line 21"), (5, "breaks off in line 20"), (21, "short of STOP")] {
        let (log, warning) = table(&build::LAS_WRAPPED[..build::LAS_WRAPPED.len() - cut]);
        assert!(log.rows() == 2 && warning.contains(says), "{cut}: {warning}");
    }
}

#[test]
fn las_3_has_text_and_further_tables() {
    let las = file(build::LAS_3);
    let (log, _) = read_table(las.path(), None).unwrap();
    assert_close(&vp(&log, None).unwrap(), &[3048.0, f64::NAN, f64::NAN]);
    assert_eq!(log.columns[2].cells, Cells::Text(vec!["chalk, soft".into(), "marl".into(), String::new()]));
    assert_eq!(log.notes, [("TIME".into(), "12:30:05".into())]);
    assert_eq!(density(&read_table(las.path(), Some("core")).unwrap().0), [2100.0]);
    let mut source = sonolith_formats::open(las.path(), &ReadOptions::default()).unwrap();
    for rows in [2..9, 0..1, 1..2] {
        assert_eq!(source.read_rows(0, rows.clone()).unwrap(), log.slice(rows));
    }
}

#[test]
fn real_las_files_converted_by_us_equal_lasio_s_reading() {
    let (Some(folder), Some(mut python)) = (shared("data/borehole/las"), python(&["lasio"])) else { return };
    let scratch = tempfile::tempdir().unwrap();
    python.arg(peer("formats_las.py"));
    for row in crate::support::read_csv(&folder.join("truth.csv")) {
        let (original, ours) = (folder.join(&row["file"]), scratch.path().join(&row["file"]));
        succeeds(&mut sonolith(&[&"convert", &original, &"-o", &ours]));
        python.args([original, ours]);
    }
    succeeds(&mut python);
}
