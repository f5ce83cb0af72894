//! Keys and colour bars, in centred lines.

use super::font::{self, CAPITAL, LINE};
use super::marks;
use super::svg::{Anchor, Rect, Svg, stroke};
use crate::colours::INK;
use crate::figure::Legend;
use crate::image::Palette;
use crate::layer::{Layer, Style};

const BAR_WIDTH: f64 = 60.0;
/// Between the parts of an entry.
const SPACE: f64 = 2.0;
/// Between entries: over a figure, and over a track.
const GAPS: [f64; 2] = [10.0, 4.0];

enum Entry {
    Key(Layer),
    /// With its name, unless the track's own label says what it shows.
    Bar(Palette, bool),
}

/// A legend that is broken into lines of a width.
pub(super) struct Lines {
    /// Each entry with its width.
    lines: Vec<Vec<(Entry, f64)>>,
    width: f64,
    /// Between entries.
    gap: f64,
}

/// A dashed line needs the length to show on both sides of its marker.
fn sample_width(key: &Layer) -> f64 {
    match key.style {
        Style::Points => 6.0,
        Style::Joined | Style::Dashed => 17.4,
        _ => 7.0,
    }
}

/// The texts to the left and to the right of a bar.
fn bar_texts(palette: Palette, is_named: bool) -> [String; 2] {
    let [name, low, high] = palette.labels();
    [if is_named { format!("{name}\u{a0}\u{a0}{low}") } else { low }, high]
}

fn length(line: &[(Entry, f64)], gap: f64) -> f64 {
    line.iter().map(|(_, width)| width + gap).sum::<f64>() - gap
}

impl Lines {
    pub(super) fn new(legend: &Legend, width: f64, is_of_track: bool) -> Self {
        let (gap, names_bars) = (GAPS[usize::from(is_of_track)], !is_of_track);
        let mut entries = Vec::new();
        for key in &legend.keys {
            entries.push((Entry::Key(key.clone()), sample_width(key) + SPACE + font::width(&key.name)));
        }
        for palette in &legend.bars {
            let texts: f64 = bar_texts(*palette, names_bars).iter().map(|text| font::width(text) + SPACE).sum();
            entries.push((Entry::Bar(*palette, names_bars), (texts + BAR_WIDTH).min(width - gap)));
        }
        let mut lines: Vec<Vec<(Entry, f64)>> = Vec::new();
        // If it must be broken, what the points are goes above how they were taken.
        let second_part = (length(&entries, gap) > width).then(|| legend.keys.partition_point(Legend::names_a_series));
        for (n, (entry, wanted)) in entries.into_iter().enumerate() {
            let own = wanted.min(width);
            match lines.last_mut() {
                Some(line) if Some(n) != second_part && length(line, gap) + gap + own <= width => {
                    line.push((entry, own))
                }
                _ => lines.push(vec![(entry, own)]),
            }
        }
        Self { lines, width, gap }
    }

    pub(super) fn height(&self) -> f64 {
        self.lines.len() as f64 * LINE
    }

    pub(super) fn draw(&self, svg: &mut Svg, left: f64, mut top: f64) {
        for line in &self.lines {
            let mut left = left + 0.5 * (self.width - length(line, self.gap));
            for (entry, width) in line {
                entry.draw(svg, Rect { left, top, width: *width, height: LINE });
                left += width + self.gap;
            }
            top += LINE;
        }
    }
}

impl Entry {
    fn draw(&self, svg: &mut Svg, frame: Rect) {
        let baseline = frame.top + 0.5 * (LINE + CAPITAL);
        match self {
            Self::Key(key) => {
                let sample = Rect { width: sample_width(key), ..frame };
                marks::key(svg, key, sample);
                let left = sample.right() + SPACE;
                svg.text_within(&key.name, (left, baseline), Anchor::Start, frame.right() - left);
            }
            Self::Bar(palette, is_named) => {
                let [low, high] = bar_texts(*palette, *is_named);
                svg.text(&low, (frame.left, baseline), Anchor::Start);
                svg.text(&high, (frame.right(), baseline), Anchor::End);
                let left = frame.left + font::width(&low) + SPACE;
                let width = (frame.right() - font::width(&high) - SPACE - left).max(1.0);
                let bar = Rect { left, top: baseline - CAPITAL, width, height: CAPITAL };
                svg.gradient(bar, &palette.stops(), &stroke(INK, 0.3));
            }
        }
    }
}
