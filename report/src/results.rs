//! Velocity, Q and moduli of a pulse series, against pressure or by record.

use crate::figure::{BLUE, Colour, GREY, INK, Layer, Panel, Style, extent, nth_colour};
use crate::traces::TimeUnit;
use sonolith_moduli::{Moduli, Uncertain};
use sonolith_processing::pick::Wave;
use sonolith_processing::pulse::{self, DIRECTION, Measurement, SAMPLE};
use sonolith_waveform::{Estimate, Shot, fact};
use std::collections::BTreeMap;

const PA_PER_MPA: f64 = 1e6;
const PA_PER_GPA: f64 = 1e9;

/// One wave's or one modulus's values.
struct Series {
    name: &'static str,
    colour: Colour,
    /// Each with the shot that tells its sample, and its place on the axis.
    points: Vec<(usize, f64, Option<Estimate>)>,
}

/// What the panels of one figure share.
struct Layout {
    has_pressures: bool,
    /// The sample and direction of each shot, as the legend names them.
    samples: Vec<String>,
}

impl Layout {
    fn panel(&self, label: &str, layers: impl IntoIterator<Item = Layer>) -> Panel {
        let along = if self.has_pressures { "Pressure (MPa)" } else { "Record" };
        Panel::new(along, label, layers).counting(!self.has_pressures, false)
    }

    /// One panel with a curve for each series. Several samples under pressure have a curve and a colour each, so each
    /// series then needs a panel of its own.
    fn panels(&self, label: &str, all: &[Series]) -> Vec<Panel> {
        let style = if self.has_pressures { Style::Joined } else { Style::Points };
        let curve = |series: &Series, name: &str, colour, sample: Option<&String>| {
            let own =
                series.points.iter().filter(|(shot, ..)| sample.is_none_or(|sample| *sample == self.samples[*shot]));
            let points: Vec<_> = own.map(|(_, place, value)| (*place, *value)).collect();
            Layer::estimates(name, style, colour, &points)
        };
        let mut distinct: Vec<&String> = Vec::new();
        for sample in &self.samples {
            if !distinct.contains(&sample) {
                distinct.push(sample);
            }
        }
        if distinct.len() < 2 || !self.has_pressures {
            return vec![
                self.panel(label, all.iter().flat_map(|series| curve(series, series.name, series.colour, None))),
            ];
        }
        let mut panels = Vec::new();
        for series in all {
            let curves =
                distinct.iter().enumerate().flat_map(|(n, sample)| curve(series, sample, nth_colour(n), Some(sample)));
            panels.push(self.panel(&format!("{}: {label}", series.name), curves));
        }
        panels
    }
}

fn sample_name(shot: &Shot) -> String {
    let label = |name| shot.text(name).map(String::from).or_else(|| Some(shot.number(name)?.to_string()));
    let labels: Vec<String> = [SAMPLE, DIRECTION].into_iter().filter_map(label).collect();
    if labels.is_empty() { "Unnamed".into() } else { labels.join(", ") }
}

/// The rows of panels. `waves` lists the shots of each wave.
pub(crate) fn panels(shots: &[Shot], rows: &[Measurement], waves: &BTreeMap<Wave, Vec<usize>>) -> Vec<Vec<Panel>> {
    let pressures_pa: Option<Vec<f64>> = shots.iter().map(|shot| shot.number(fact::PRESSURE_PA)).collect();
    let pressures_pa = pressures_pa.filter(|all| all.iter().any(|pressure| *pressure != all[0]));
    let layout = Layout { has_pressures: pressures_pa.is_some(), samples: shots.iter().map(sample_name).collect() };
    let by_wave = |label: &str, of: &dyn Fn(&Measurement) -> Option<Estimate>| {
        let mut all = Vec::new();
        for (n, (wave, members)) in waves.iter().enumerate() {
            let point = |(&shot, number): (&usize, u32)| {
                (shot, pressures_pa.as_ref().map_or(number.into(), |all| all[shot] / PA_PER_MPA), of(&rows[shot]))
            };
            let points = members.iter().zip(1..).map(point).collect();
            all.push(Series { name: wave.name(), colour: nth_colour(n + 1), points });
        }
        layout.panels(label, &all)
    };
    let unit = TimeUnit::for_span(extent(rows.iter().filter_map(|row| row.pick.time_s)).unwrap_or_default());
    let time = |row: &Measurement| {
        Some(Estimate::new(row.pick.time_s? / unit.seconds, row.pick.sigma_s.unwrap_or(0.0) / unit.seconds))
    };
    let steps = if waves.len() > 1 { pulse::steps(shots, rows) } else { Vec::new() };
    let modulus = |name, colour, of: fn(Moduli) -> Uncertain| {
        let mut points = Vec::new();
        for (step, number) in steps.iter().zip(1u32..) {
            let place = pressures_pa.as_ref().and(step.pressure_pa).map_or(number.into(), |pa| pa / PA_PER_MPA);
            let gpa = step.moduli.map(of).map(|pa| Estimate::new(pa.value / PA_PER_GPA, pa.sigma / PA_PER_GPA));
            points.extend(step.shots.values().next().map(|shot| (*shot, place, gpa)));
        }
        Series { name, colour, points }
    };
    let moduli = [modulus("K", BLUE, |m| m.k_pa), modulus("µ", INK, |m| m.mu_pa), modulus("E", GREY, |m| m.e_pa)];
    let has_velocity = rows.iter().any(|row| row.velocity_m_s.is_some());
    let quantities = vec![
        if has_velocity { by_wave("Velocity (m/s)", &|row| row.velocity_m_s) } else { by_wave(&unit.label(), &time) },
        by_wave("Phase velocity (m/s)", &|row| Some(row.ratio.as_ref()?.phase_velocity_m_s)),
        by_wave("Q", &|row| row.ratio.as_ref()?.q),
        layout.panels("Modulus (GPa)", &moduli),
    ];
    if quantities.iter().all(|panels| panels.len() == 1) { vec![quantities.concat()] } else { quantities }
}
