//! Figures on paper, read back and compared with the data that they show.

use crate::drawing::{Drawing, P, S, WHITE, assert_points, attribute};
use crate::support::*;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

/// Each step's sample, pressure in psi and Vp. The chalk is unloaded at the end. Vs is half of Vp.
const STEPS: [(&str, f64, f64); 6] = [
    ("chalk", 500.0, 2500.0),
    ("chalk", 2000.0, 2560.0),
    ("chalk", 4000.0, 2600.0),
    ("chalk", 1000.0, 2550.0),
    ("marl", 500.0, 2700.0),
    ("marl", 4000.0, 2750.0),
];

fn drawn(folder: &TempDir, options: &str) -> Drawing {
    succeeds(&mut within(folder, &format!("report {options} -o out.svg")));
    Drawing::read(folder.path().join("out.svg"))
}

/// The records of [`STEPS`], with `sheet.csv`.
fn campaign() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut sheet = String::from("file,sample,wave,pressure_psi,length_mm,delay_us,density_g_cm3\n");
    for (n, (sample, psi, vp)) in STEPS.into_iter().enumerate() {
        for (wave, velocity) in [("P", vp), ("S", vp / 2.0)] {
            export(folder.path(), &format!("{n}{wave}.csv"), 3.0 + 40e3 / velocity);
            sheet += &format!("{n}{wave}.csv,{sample},{wave},{psi},40,3,2\n");
        }
    }
    std::fs::write(folder.path().join("sheet.csv"), sheet).unwrap();
    folder
}

/// The modelled chalk as `well.h5`. Its depths start near 400 m.
fn well() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(known("synthetic/slow-chalk.h5"), folder.path().join("well.h5")).unwrap();
    folder
}

/// What poppler reads in a PDF, with the place of each word.
fn words_of(pdf: &Path) -> Option<String> {
    if Command::new("pdftotext").arg("-v").output().is_err() {
        return skip("pdftotext is missing; ./dev test installs it");
    }
    Some(succeeds(Command::new("pdftotext").arg("-bbox").arg(pdf).arg("-")))
}

#[test]
fn each_sample_is_its_own_curve_with_its_unloading_apart() {
    let folder = campaign();
    succeeds(&mut within(&folder, "pulse --sheet sheet.csv -o steps.csv"));
    succeeds(&mut within(&folder, "pulse --sheet sheet.csv --per-record -o records.csv"));
    for source in ["--sheet sheet.csv", "steps.csv --pressure-unit psi", "records.csv --pressure-unit PSI"] {
        for (panel, colour, share) in [("vp", P, 1.0), ("vs", S, 0.5)] {
            let drawing = drawn(&folder, &format!("{source} --panel {panel}"));
            let steps = STEPS.map(|(_, psi, vp)| (psi, share * vp));
            let curves = drawing.curves(colour);
            assert_eq!(curves.len(), 3, "{source}");
            for (curve, wanted) in curves.iter().zip([&steps[..3], &steps[2..4], &steps[4..]]) {
                assert_points(curve, wanted, 0.004);
            }
            assert_points(&drawing.circles(colour), &steps[..3], 0.004);
            assert_points(&drawing.circles(WHITE), &steps[3..4], 0.004);
            assert_eq!(drawing.shapes("<polygon", &[("fill", colour)]).len(), 2, "the marl has squares");
            let texts = drawing.texts();
            assert!(
                ["Pressure (psi)", "chalk", "marl", "Unloading"].iter().all(|text| texts.contains(text)),
                "{texts:?}"
            );
            let ticks = drawing.ticks(false);
            assert!(ticks[0].1 > 0.9 * share * 2500.0, "the scale shows the change: {ticks:?}");
        }
    }
    // A Vp/Vs of 2 is a Poisson's ratio of a third, and µ is density times Vs squared.
    let poisson = drawn(&folder, "steps.csv --panel poisson").circles("#222222");
    assert_points(&poisson, &[(3.447, 1.0 / 3.0), (13.79, 1.0 / 3.0), (27.58, 1.0 / 3.0)], 0.01);
    assert_points(&drawn(&folder, "--sheet sheet.csv --panel mu").circles(WHITE), &[(1000.0, 3.251)], 0.01);
}

#[test]
fn a_typed_table_is_drawn_against_pressure_whatever_its_spaces() {
    let folder = tempfile::tempdir().unwrap();
    let table = "Sample;Pressure (bar);Vp (km/s)\nplug 1;50;3,1\nplug\u{a0}1;100;3,25\nplug  1 ;200;3,3\n";
    std::fs::write(folder.path().join("typed.csv"), table).unwrap();
    let curves = drawn(&folder, "typed.csv --panel vp").curves(P);
    assert_points(&curves[0], &[(50.0, 3100.0), (100.0, 3250.0), (200.0, 3300.0)], 0.002);
}

#[test]
fn a_waterfall_is_labelled_by_pressure_in_the_order_measured() {
    let folder = campaign();
    for (options, pressures) in [
        ("--panel s-records", &[500.0, 2000.0, 4000.0, 1000.0][..]),
        ("--panel p-records-2 --pressure-unit MPa", &[3.4, 27.6]),
    ] {
        let drawing = drawn(&folder, &format!("--sheet sheet.csv {options}"));
        assert_eq!(drawing.ticks(false).into_iter().map(|(_, label)| label).collect::<Vec<_>>(), pressures);
        assert_eq!(drawing.circles(WHITE).len(), usize::from(pressures.len() == 4));
    }
}

#[test]
fn a_panel_alone_has_a_column_s_width_and_no_caption() {
    let folder = campaign();
    assert!(drawn(&folder, "--sheet sheet.csv").0.contains("with bars of one sigma"));
    let drawing = drawn(&folder, "--sheet sheet.csv --panel vp");
    assert!(attribute(&drawing.0, "width") == Some("85.00mm") && !drawing.0.contains("sigma"));
    let letters =
        |drawing: &Drawing| drawing.texts().into_iter().filter(|text| text.starts_with('(')).collect::<String>();
    assert_eq!(letters(&drawing), "");
    assert_eq!(letters(&drawn(&folder, "--sheet sheet.csv --panel Vp,Vs,K,E")), "(a)(b)(c)(d)");

    succeeds(&mut within(&folder, "report --sheet sheet.csv --panel vp --width 3.5in -o vp.png"));
    let bytes = std::fs::read(folder.path().join("vp.png")).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let (width, per_m) = (reader.info().width as usize, reader.info().pixel_dims.unwrap().xppu);
    assert_eq!((width, per_m), (2100, 23622), "3.5 inches at 600 to the inch");
    let mut pixels = vec![0; reader.output_buffer_size()];
    reader.next_frame(&mut pixels).unwrap();
    let in_margin = pixels.chunks(3 * width).flat_map(|row| &row[..3 * width / 20]);
    assert!(in_margin.filter(|part| **part < 128).count() > 3000, "the label of the axis has its letters");

    let error = fails(&mut within(&folder, "report --sheet sheet.csv --panel vq -o vp.svg"), 2);
    assert!(error.contains("p-records, s-records, p-records-2, s-records-2, vp, vs, poisson, k, mu, e"), "{error}");
    assert!(fails(&mut within(&folder, "report --sheet sheet.csv --panel vp -o vp.html"), 2).contains(".svg"));
    assert!(fails(&mut within(&folder, "report --sheet sheet.csv --width 5mm -o vp.svg"), 1).contains("40 to"));

    succeeds(&mut within(&folder, "report --sheet sheet.csv --panel vp --width 3.5in -o vp.pdf"));
    let Some(words) = words_of(&folder.path().join("vp.pdf")) else { return };
    assert!(words.contains("<page width=\"252.0") && words.contains(">Pressure<"), "{words}");
}

#[test]
fn a_curve_that_turns_back_stays_in_its_panel() {
    /// The colour of the third wave, which the first panel and the last do not use.
    const SKY: [u8; 3] = [86, 180, 233];
    let Some(berea) = shared("data/lab/berea") else { return };
    let folder = tempfile::tempdir().unwrap();
    let mut sheet = String::from("file,wave,pressure_psi,delay_s\n");
    for shot in read_csv(&berea.join("shots.csv")) {
        let file = berea.join(&shot["file"]);
        sheet += &format!("{},{},{},{}\n", file.display(), shot["wave"], shot["axial_stress_psi"], shot["delay_s"]);
    }
    std::fs::write(folder.path().join("sheet.csv"), sheet).unwrap();
    let line = "report --sheet sheet.csv --time-unit us --length 2.02in --panel vp,vs,poisson -o berea.png";
    succeeds(&mut within(&folder, line));
    let bytes = std::fs::read(folder.path().join("berea.png")).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let sky = pixels.chunks(3).enumerate().filter(|(_, pixel)| *pixel == SKY);
    let thirds: Vec<usize> = sky.map(|(n, _)| 3 * (n % width) / width).collect();
    assert!(!thirds.is_empty() && thirds.iter().all(|third| *third == 1));
}

#[test]
fn a_log_has_its_header_its_other_logs_and_slowness_on_the_reversed_scale() {
    let folder = well();
    let rows: String = (390..430).map(|m| format!("{m},{},{}\n", 9.0 + f64::from(m - 390) / 20.0, m - 350)).collect();
    std::fs::write(folder.path().join("logs.csv"), format!("depth_m,CALI (in),SGR (gAPI)\n{rows}")).unwrap();
    let whole = drawn(&folder, "well.h5 --well A&B<1> --logs logs.csv");
    let texts = whole.texts();
    for text in ["A&amp;B&lt;1&gt;", "Gamma ray", "(API)", "Caliper", "Slowness", "Depth (m)", "0.3"] {
        assert!(texts.contains(&text), "{text} is not in {texts:?}");
    }
    assert_eq!((whole.0.matches("<image").count(), whole.0.matches("<linearGradient").count()), (4, 4));
    assert!(!whole.0.contains("<circle"), "remarks are not drawn");
    let las = "~V\nVERS. 2.0:\nWRAP. NO:\n~W\nWELL. 15/9-19:\n~C\nDEPT.M:\nGR.GAPI:\n~A\n400 30\n401 35\n";
    std::fs::write(folder.path().join("logs.las"), las).unwrap();
    assert!(drawn(&folder, "well.h5 --logs logs.las").texts().contains(&"15/9-19"));

    let log = table(&[&"sonic", &folder.path().join("well.h5")]);
    let depths_m = column(&log, "depth_m");
    let along = |of: &dyn Fn(usize) -> f64| (0..log.len()).map(|n| (of(n), depths_m[n] / 0.3048)).collect::<Vec<_>>();
    let gamma = drawn(&folder, "well.h5 --logs logs.csv --depth-unit ft --panel gamma");
    assert_points(&gamma.curves("#007332").concat(), &along(&|n| depths_m[n] - 350.0), 0.002);
    let caliper = drawn(&folder, "well.h5 --logs logs.csv --top 1000ft --panel caliper");
    assert_points(&caliper.curves("#222222").concat(), &along(&|n| 9.0 + (depths_m[n] - 390.0) / 20.0), 0.002);
    let (slowness, dtco) = (drawn(&folder, "well.h5 --depth-unit ft --panel slowness"), column(&log, "dtco_us_ft"));
    assert_points(&slowness.curves(P).concat(), &along(&|n| dtco[n]), 0.002);
    let ticks = slowness.ticks(true);
    assert!(ticks.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1) && ticks[ticks.len() - 1].1 == 40.0, "{ticks:?}");

    let picks = drawn(&folder, "well.h5 --panel dipole-coherence");
    assert_eq!(picks.curves(S), picks.curves(WHITE), "a pick has white edges");
    assert!(fails(&mut within(&folder, "report well.h5 --logs logs.csv --log-gamma GR -o a.svg"), 1).contains("`GR`"));
    assert!(fails(&mut within(&folder, "report well.h5 --depth-unit km -o a.svg"), 2).contains("m or ft"));
}

#[test]
fn a_table_of_logs_shows_its_own_gamma_ray_and_caliper() {
    let folder = tempfile::tempdir().unwrap();
    let rows = "100,3000,40,220,2400\n110,3100,90,254,2400\n120,3050,65,304.8,2400\n";
    std::fs::write(folder.path().join("log.csv"), format!("depth_m,vp_m_s,GR (gAPI),caliper_mm,density_kg_m3\n{rows}"))
        .unwrap();
    let gamma = drawn(&folder, "log.csv --top 105m --panel gamma");
    assert_points(&gamma.circles("#007332"), &[(90.0, 110.0), (65.0, 120.0)], 0.002);
    let caliper = drawn(&folder, "log.csv --panel caliper");
    assert_points(&caliper.circles("#222222"), &[(8.661, 100.0), (10.0, 110.0), (12.0, 120.0)], 0.002);
    let ticks = caliper.ticks(true);
    assert_eq!([ticks[0].1, ticks[ticks.len() - 1].1], [6.0, 16.0]);
    // Gardner's density at these velocities is 2,300 kg/m3.
    assert!(drawn(&folder, "log.csv --panel density-by-vp").texts().contains(&"Gardner"));
    std::fs::write(folder.path().join("salt.csv"), "vp_m_s,density_kg_m3\n4500,2050\n").unwrap();
    assert!(!drawn(&folder, "salt.csv --panel density-by-vp").texts().contains(&"Gardner"));
}

#[test]
fn top_and_bottom_choose_the_depths_of_a_page() {
    let mut job = sonolith::report::Job::new([known("synthetic/slow-chalk.h5")]);
    let whole = job.run().unwrap();
    let log = sonolith::sonic::Job::new([known("synthetic/slow-chalk.h5")]).run().unwrap();
    (job.top_m, job.bottom_m) = (log.levels[2].depth_m, log.levels[4].depth_m);
    let part = job.run().unwrap();
    assert_eq!(format!("{:?}", part.view(0, 0).unwrap()), format!("{:?}", whole.view(0, 2).unwrap()));
    assert!(part.view(0, 2).is_ok() && part.view(0, 3).is_err());
    let folder = well();
    assert!(fails(&mut within(&folder, "report well.h5 --top 9000ft -o log.pdf"), 1).contains("the run goes from"));
    let backward = "report well.h5 --top 410m --bottom 405m -o log.pdf";
    assert!(fails(&mut within(&folder, backward), 2).contains("above --bottom"));
}

#[test]
fn a_log_keeps_its_scale_over_as_many_pages_as_it_needs() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..=1000).map(|depth_m| format!("{depth_m},{}\n", 2000 + depth_m)).collect();
    std::fs::write(folder.path().join("log.csv"), format!("depth_m,vp_m_s\n{rows}")).unwrap();
    assert!(fails(&mut within(&folder, "report log.csv --scale 1:0.001 -o log.pdf"), 1).contains("pages"));
    // A page holds about 160 mm of track. The numbered lines are 25 mm apart at 1:200, and half an inch at 1:240.
    for (options, pages, [first, last], step, step_pt) in [
        ("--scale 1:200 --top 100m --bottom 200m", 4, [100, 200], 5, 25.0 / 25.4 * 72.0),
        ("--scale 1:240 --top 500ft --bottom 700ft", 2, [500, 700], 10, 36.0),
    ] {
        succeeds(&mut within(&folder, &format!("report log.csv {options} -o log.pdf")));
        let Some(words) = words_of(&folder.path().join("log.pdf")) else { return };
        let mut all = Vec::new();
        for page in words.split("<page ").skip(1) {
            let depth = |word: &str| {
                let (right, y) =
                    (attribute(word, "xMax")?.parse::<f64>().ok()?, attribute(word, "yMin")?.parse().ok()?);
                let label = word.strip_suffix("</word>")?.rsplit('>').next()?.parse().ok()?;
                (right < 68.0 && y > 100.0).then_some((label, y))
            };
            let mut depths: Vec<(u32, f64)> = page.lines().filter_map(depth).collect();
            depths.sort_by_key(|(label, _)| *label);
            assert!(depths.windows(2).all(|pair| (pair[1].1 - pair[0].1 - step_pt).abs() < 0.05), "{depths:?}");
            all.extend(depths.into_iter().map(|(label, _)| label));
        }
        all.dedup();
        assert_eq!((words.matches("<page ").count(), all), (pages, (first..=last).step_by(step).collect()));
    }
}
