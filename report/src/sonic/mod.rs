//! Array sonic: depth tracks of the whole log, and the gathers of one depth.

mod depth;
mod strips;

pub use depth::view;
pub use strips::{Strip, Strips};

use crate::figure::{
    BLUE, Colour, DEPTH, Figure, GREEN, GREY, INK, Layer, ORANGE, PURPLE, Panel, Role, Style, VERMILION,
};
use crate::page::{Item, Section};
use crate::rocks::Rocks;
use sonolith_processing::sonic::{Arrival, Level};
use sonolith_waveform::Estimate;
use sonolith_waveform::units::FOOT_M;

/// Slowness is drawn in microseconds per foot, as logs have it.
const US_FT: f64 = 1e6 * FOOT_M;
const P: Colour = VERMILION;
const S: Colour = PURPLE;
const STONELEY: Colour = GREEN;
/// A log with no more depths than this shows each as a point.
const FEW_DEPTHS: usize = 60;
/// A curve breaks at a step of this many usual ones.
const GAP_STEPS: f64 = 4.0;

/// Where each level is drawn: at its depth, or at its number where there are no depths.
struct Depths {
    places: Vec<f64>,
    step: f64,
}

impl Depths {
    fn of(levels: &[Level]) -> Self {
        let places: Vec<f64> = levels.iter().zip(1u32..).map(|(level, n)| level.depth_m.unwrap_or(n.into())).collect();
        let mut steps: Vec<f64> = places.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step > 0.0).collect();
        steps.sort_by(f64::total_cmp);
        Self { step: steps.get(steps.len() / 2).copied().unwrap_or(1.0), places }
    }

    fn range(&self) -> [f64; 2] {
        let [first, last] = [self.places.first(), self.places.last()].map(|place| place.copied().unwrap_or(0.0));
        [first - 0.5 * self.step, last + 0.5 * self.step]
    }

    /// The stretches of consecutive levels that have a value.
    fn runs(&self, values: Vec<Option<Estimate>>) -> Vec<Vec<(Estimate, f64)>> {
        let all: Vec<_> = values.into_iter().zip(self.places.iter().copied()).collect();
        let runs = all.chunk_by(|a, b| a.0.is_some() == b.0.is_some() && b.1 - a.1 < GAP_STEPS * self.step);
        runs.filter_map(|run| run.iter().map(|(value, place)| Some(((*value)?, *place))).collect()).collect()
    }
}

/// The tracks of a log, with `cores` on them. Without `strips` it has no pictures of the waveforms.
pub fn section(levels: &[Level], strips: Option<&Strips>, cores: &[Rocks]) -> Section {
    let depths = Depths::of(levels);
    let label = if levels.iter().all(|level| level.depth_m.is_some()) { DEPTH } else { "Shot" };
    let style = if levels.len() <= FEW_DEPTHS { Style::Joined } else { Style::Line };
    let gap = [(f64::NAN, f64::NAN)];
    let curve = |name: &str, colour, of: &dyn Fn(&Level) -> Option<Estimate>| {
        let runs = depths.runs(levels.iter().map(of).collect());
        let line = runs.iter().flat_map(|run| {
            // A lone value is drawn over its own step, or it would not show.
            let reach = if run.len() == 1 && style == Style::Line { 0.5 * depths.step } else { 0.0 };
            let start = (run[0].0.value, run[0].1 - reach);
            let rest = run.iter().skip(usize::from(reach == 0.0)).map(move |(x, y)| (x.value, y + reach));
            [start].into_iter().chain(rest).chain(gap)
        });
        let side = |sign: f64| move |(x, y): &(Estimate, f64)| (x.value + sign * 2.0 * x.sigma.max(0.0), *y);
        let band =
            runs.iter().flat_map(|run| run.iter().map(side(-1.0)).chain(run.iter().rev().map(side(1.0))).chain(gap));
        [Layer::new("", Style::Area, colour, band), Layer::new(name, style, colour, line)]
    };
    let plain = |name: &str, colour, of: &dyn Fn(&Level) -> Option<f64>| {
        let [_, line] = curve(name, colour, &|level| of(level).map(|value| Estimate::new(value, 0.0)));
        line
    };
    let velocity = |arrival: Option<Arrival>| Some(arrival?.velocity_m_s());
    let slowness = |arrival: Option<Arrival>| Some(arrival?.slowness_s_m.value * US_FT);

    let mut tracks = Vec::new();
    for (dipole, name) in [(false, "Monopole"), (true, "Dipole")] {
        let Some([waves, coherence]) = strips.and_then(|strips| strips.images(dipole)) else { continue };
        let times = waves.x;
        tracks.push(Panel::new(&format!("{name}\ntime (ms)"), label, []).x_range(times).over(waves).weight(1.35));
        let picks = if dipole {
            vec![plain("Shear", S, &|level| slowness(level.shear))]
        } else {
            vec![
                plain("Compressional", P, &|level| slowness(level.compressional)),
                plain("Shear", S, &|level| slowness(level.refracted_shear.and(level.shear))),
            ]
        };
        let track = Panel::new(&format!("{name} coherence\nslowness (µs/ft)"), label, picks).x_range(coherence.x);
        tracks.push(track.over(coherence).weight(1.25).role(Role::Draw { us_m_per_unit: FOOT_M.recip() }));
    }

    let mut velocities = Vec::from([plain("Stoneley", STONELEY, &|level| Some(velocity(level.stoneley)?.value))]);
    velocities.push(plain("Slow shear", GREY, &|level| Some(level.anisotropy?.slow_m_s.value)));
    velocities.extend(curve("Compressional", P, &|level| velocity(level.compressional)));
    velocities.extend(curve("Shear", S, &|level| velocity(level.shear)));
    velocities.extend(cores.iter().flat_map(|cores| cores.by_depth(Style::Points, INK)));
    tracks.push(Panel::new("Velocity ± 2σ\n(m/s)", label, velocities).weight(1.4));
    let ratio = |level: &Level| Some(slowness(level.shear)? / slowness(level.compressional)?);
    tracks.push(Panel::new("Vp/Vs", label, [plain("", INK, &ratio)]).weight(0.7));
    let azimuth = plain("", INK, &|level| level.anisotropy?.fast_azimuth_deg);
    tracks.push(Panel::new("Fast shear\n(degrees)", label, [azimuth]).x_range([0.0, 180.0]).weight(0.7));
    let quality =
        [plain("Compressional", P, &|level| Some(level.qp?.value)), plain("Shear", S, &|level| Some(level.qs?.value))];
    tracks.push(Panel::new("Q", label, quality).weight(0.7));
    let moduli = [
        plain("K", BLUE, &|level| Some(level.moduli()?.k_pa.value / 1e9)),
        plain("µ", ORANGE, &|level| Some(level.moduli()?.mu_pa.value / 1e9)),
        plain("E", GREY, &|level| Some(level.moduli()?.e_pa.value / 1e9)),
    ];
    tracks.push(Panel::new("Moduli\n(GPa)", label, moduli).weight(0.9));

    let marks = |name, colour, x: f64, has: fn(&Level) -> bool| {
        let marked = levels.iter().zip(&depths.places).filter(|(level, _)| has(level));
        Layer::new(name, Style::Points, colour, marked.map(|(_, place)| (x, *place)))
    };
    let flags = [
        marks("Flagged", INK, 0.35, |level| !level.flags.is_empty()),
        marks("Remark", GREY, 0.65, |level| !level.remarks.is_empty()),
    ];
    tracks.push(Panel::new("Flags\n", label, flags).x_range([0.1, 0.9]).counting(true, false).weight(0.35));
    tracks.iter_mut().for_each(|track| track.role = track.role.or(Some(Role::Choose { vertical: true })));

    let items = levels.iter().zip(&depths.places).map(|(level, place)| Item(*place, level.flags.to_string())).collect();
    let title = if strips.is_some() { "The log. Coherence runs from 0.3 (white) to 1 (dark blue)" } else { "The log" };
    Section::new("Array sonic", "depth", [Figure::tracks(title, depths.range(), tracks)], items)
}
