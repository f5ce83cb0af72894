//! A value at each level as a curve against depth, broken at its gaps.

use crate::colours::Colour;
use crate::figure::Panel;
use crate::layer::{GAP, Layer, Style};
use crate::units::{Unit, Units};
use sonolith_processing::sonic::Level;
use sonolith_waveform::Estimate;

/// A log with no more depths than this shows each as a point.
const FEW_DEPTHS: usize = 30;
/// A curve breaks at a step of this many usual ones.
const GAP_STEPS: f64 = 4.0;

/// Where each level is drawn: at its depth, or at its number where there are no depths.
pub(super) struct Depths {
    pub(super) places: Vec<f64>,
    pub(super) step: f64,
}

impl Depths {
    pub(super) fn of(levels: &[Level], m_per_unit: f64) -> Self {
        let place = |(level, n): (&Level, u32)| level.depth_m.map_or(n.into(), |depth_m| depth_m / m_per_unit);
        let places: Vec<f64> = levels.iter().zip(1..).map(place).collect();
        let mut steps: Vec<f64> = places.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step > 0.0).collect();
        steps.sort_by(f64::total_cmp);
        Self { step: steps.get(steps.len() / 2).copied().unwrap_or(1.0), places }
    }

    pub(super) fn range(&self) -> [f64; 2] {
        let [first, last] = [self.places.first(), self.places.last()].map(|place| place.copied().unwrap_or(0.0));
        [first - 0.5 * self.step, last + 0.5 * self.step]
    }

    /// The stretches of consecutive levels that have a value.
    fn runs<T: Copy>(&self, values: impl IntoIterator<Item = Option<T>>) -> Vec<Vec<(T, f64)>> {
        let all: Vec<_> = values.into_iter().zip(self.places.iter().copied()).collect();
        let runs = all.chunk_by(|a, b| a.0.is_some() == b.0.is_some() && b.1 - a.1 < GAP_STEPS * self.step);
        runs.filter_map(|run| run.iter().map(|(value, place)| Some(((*value)?, *place))).collect()).collect()
    }
}

pub(super) struct Curves<'a> {
    pub(super) levels: &'a [Level],
    pub(super) depths: Depths,
    /// Of the depths, if the levels have any.
    pub(super) unit: Option<Unit>,
    label: String,
}

impl<'a> Curves<'a> {
    pub(super) fn new(levels: &'a [Level], units: Units) -> Self {
        let unit = levels.iter().all(|level| level.depth_m.is_some()).then_some(units.depth);
        let label = if unit.is_some() { units.depth_label() } else { "Shot".into() };
        Self { levels, depths: Depths::of(levels, units.depth.si), unit, label }
    }

    pub(super) fn track(&self, name: &str, label: &str, layers: impl IntoIterator<Item = Layer>) -> Panel {
        Panel::new(label, &self.label, layers).named(name).counting(false, self.unit.is_none())
    }

    pub(super) fn line(&self, name: &str, colour: Colour, of: impl Fn(&Level) -> Option<f64>) -> Layer {
        self.line_through(name, colour, self.levels.iter().map(of))
    }

    pub(super) fn line_through(&self, name: &str, colour: Colour, values: impl Iterator<Item = Option<f64>>) -> Layer {
        let mut points = Vec::new();
        for run in self.depths.runs(values) {
            match run[..] {
                // A lone value is drawn over its own step, or it would not show.
                [(value, place)] if self.levels.len() > FEW_DEPTHS => {
                    points.extend([-0.5, 0.5].map(|side| (value, place + side * self.depths.step)));
                }
                _ => points.extend(run),
            }
            points.push(GAP);
        }
        Layer::new(name, if self.levels.len() <= FEW_DEPTHS { Style::Joined } else { Style::Line }, colour, points)
    }

    /// Two sigmas to each side.
    pub(super) fn band(&self, colour: Colour, of: impl Fn(&Level) -> Option<Estimate>) -> Layer {
        let mut outline = Vec::new();
        for run in self.depths.runs(self.levels.iter().map(of)) {
            outline.extend(run.iter().map(|(x, place)| (x.value - 2.0 * x.sigma.max(0.0), *place)));
            outline.extend(run.iter().rev().map(|(x, place)| (x.value + 2.0 * x.sigma.max(0.0), *place)));
            outline.push(GAP);
        }
        Layer::new("", Style::Area, colour, outline)
    }

    /// A block from 0 to 1 over each stretch of levels of which something holds.
    pub(super) fn blocks(&self, colour: Colour, holds: impl Fn(&Level) -> bool) -> Layer {
        let (mut outline, half) = (Vec::new(), 0.5 * self.depths.step);
        for run in self.depths.runs(self.levels.iter().map(|level| holds(level).then_some(()))) {
            let (top, bottom) = (run[0].1 - half, run[run.len() - 1].1 + half);
            outline.extend([(0.0, top), (1.0, top), (1.0, bottom), (0.0, bottom), (0.0, top), GAP]);
        }
        Layer::new("", Style::Block, colour, outline)
    }
}
