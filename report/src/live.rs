//! A run in progress: the newest shot of each stream, and the velocities so far.

use crate::figure::{Figure, Layer, Panel, Style, extent, nth_colour};
use crate::page::Section;
use crate::traces;
use sonolith_processing::trace::Trace;
use sonolith_waveform::Shot;

/// One wave's velocity along a run.
#[derive(Debug, Clone, PartialEq)]
pub struct History {
    /// The wave.
    pub name: String,
    /// What the run moves along, with its unit.
    pub along: &'static str,
    /// Each place, with the velocity there in m/s if it was measured.
    pub points: Vec<(f64, Option<f64>)>,
}

/// The state of a run.
pub fn section(newest: &[Shot], histories: &[History]) -> Section {
    let gather = |shot: &Shot| {
        let traces: Vec<Trace> = (0..shot.stream().channels).map(|channel| Trace::of(shot, channel)).collect();
        let span_s = traces.first().map_or([0.0, 1.0], traces::span);
        traces::waterfall(
            &traces.iter().collect::<Vec<_>>(),
            span_s,
            &format!("{}: channel", shot.stream().name),
            1.0,
            [],
        )
    };
    let curve = |(n, history): (usize, &History)| {
        let points = history.points.iter().map(|(place, velocity)| (*place, velocity.unwrap_or(f64::NAN)));
        Layer::new(
            &history.name,
            if history.points.len() > 300 { Style::Line } else { Style::Joined },
            nth_colour(n + 1),
            points,
        )
    };
    let along = histories.first().map_or("", |history| history.along);
    let velocities = Panel::new(along, "Velocity (m/s)", histories.iter().enumerate().map(curve));
    let places = extent(histories.iter().flat_map(|history| &history.points).map(|(place, _)| *place));
    let [first, last] = places.unwrap_or_default();
    let velocities = velocities.x_range([first - 0.03 * (last - first), last + 0.03 * (last - first)]);
    let figures = [
        Figure::new("The newest shots", 380, newest.iter().take(4).map(gather)),
        Figure::new("Velocities so far", 340, [velocities]),
    ];
    Section::new("Live", "shot", figures, Vec::new())
}
