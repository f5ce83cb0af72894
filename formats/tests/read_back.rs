//! Every table that sonolith writes reads back the same.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use sonolith_formats::{ReadOptions, TableFormat, TableWriter, open, read_table};
use sonolith_waveform::{Cells, Column, Table};

const TABLES: u64 = 400;
const NUMBERS: [&str; 9] =
    ["depth_m", "pressure_pa", "vp_m_s", "vp_sigma_m_s", "k_gpa", "poisson", "shot", "sigma_s", "amplitude"];
const TEXTS: [&str; 6] = ["file", "sample", "wave", "picked_by", "station", "flag"];
/// Flags, and what users call their files and samples.
const CELLS: [&str; 19] = [
    "",
    "",
    "P series; S series",
    "P: clipped; S: no delay given, so none is taken off; no density given",
    "unreadable file",
    "S",
    "m",
    "core 4B",
    "#7",
    "run,2.csv",
    "a|b",
    "the \"long\" one",
    "4B; dry",
    "10MPa.csv",
    "µ-plug",
    "C:\\data\\p.csv",
    "(top)",
    "two\nlines",
    "tab\tbed",
];

/// Like a result: it ends in text, and a column may hold one text throughout.
fn random_table(random: &mut SmallRng) -> Table {
    let (rows, mut columns) = (random.random_range(1..40), Vec::new());
    let (texts_before, numbers) = (random.random_range(0..3), random.random_range(2..=NUMBERS.len()));
    let failed_rows: Vec<bool> = (0..rows).map(|_| random.random_bool(0.15)).collect();
    for (at, name) in TEXTS.iter().enumerate().filter(|(at, _)| *at < texts_before || *at >= 4) {
        let (usual, varies) = (*CELLS.choose(random).unwrap(), random.random_bool(0.4));
        let mut cells: Vec<&str> =
            (0..rows).map(|_| if varies { CELLS.choose(random).unwrap() } else { usual }).collect();
        for (cell, _) in cells.iter_mut().zip(&failed_rows).filter(|(_, has_failed)| **has_failed && at == 5) {
            *cell = "no arrival";
        }
        columns.push(Column::text(*name, cells));
    }
    for (at, name) in NUMBERS[..numbers].iter().enumerate() {
        let scale = 10f64.powi(random.random_range(-7..8));
        let is_whole = random.random_bool(0.3);
        let mut draw =
            || if is_whole { f64::from(random.random_range(1..500)) } else { scale * random.random_range(-1.0..9.0) };
        let values: Vec<Option<f64>> = failed_rows.iter().map(|has_failed| (!has_failed).then(&mut draw)).collect();
        columns.insert(texts_before + at, Column::numbers(*name, values));
    }
    Table::new("result", columns)
}

fn cells(table: &Table) -> Vec<(String, Vec<String>)> {
    let spelled = |column: &Column| match &column.cells {
        Cells::Text(texts) => texts.clone(),
        Cells::Numbers(numbers) => numbers.iter().map(|x| x.map(|x| x.to_string()).unwrap_or_default()).collect(),
    };
    table.columns.iter().map(|column| (column.name.clone(), spelled(column))).collect()
}

#[test]
fn a_written_table_reads_back_the_same() {
    let saved = tempfile::NamedTempFile::new().unwrap();
    for seed in 0..TABLES {
        let table = random_table(&mut SmallRng::seed_from_u64(seed));
        for format in [TableFormat::Csv, TableFormat::Tsv] {
            let mut bytes = Vec::new();
            let mut writer = TableWriter::new(&mut bytes, format);
            writer.write(&table).unwrap();
            writer.finish().unwrap();
            std::fs::write(saved.path(), &bytes).unwrap();
            let case = format!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes));
            let (read, warnings) = read_table(saved.path(), None).expect(&case);
            assert!(cells(&read) == cells(&table) && warnings.is_empty(), "{case}\n{warnings:?}\n{read:?}");
            let shapes = open(saved.path(), &ReadOptions::default()).expect(&case).tables();
            assert_eq!(shapes.first().map(|shape| shape.rows), Some(table.rows()), "{case}");
        }
    }
}
