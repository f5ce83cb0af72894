//! One panel or track: its picture, grid, layers, frame and axes.

use super::font::{self, CAPITAL, LINE};
use super::svg::{Anchor, Rect, Svg, stroke};
use super::ticks::{self, Ticks};
use super::{DrawError, failed, marks};
use crate::axis::Axis;
use crate::colours::INK;
use crate::figure::Panel;

const TICK: f64 = 2.5;
/// From a tick to its label.
const SPACE: f64 = 1.5;
const FRAME: f64 = 0.5;
/// Journals ask for 300 dots to the inch of halftones.
const ROWS_PER_PT: f64 = 300.0 / 72.0;
/// What the ticks of a horizontal axis and their labels take.
pub(super) const SCALE_HEIGHT: f64 = TICK + SPACE + LINE - 1.0;

/// What the ticks of a vertical axis, their labels and its own take.
pub(super) fn axis_width(ticks: &Ticks) -> f64 {
    LINE + 2.0 + ticks::widest(ticks) + SPACE + TICK
}

/// A panel at its place on the sheet.
pub(super) struct Placed<'a> {
    pub(super) panel: &'a Panel,
    /// The panel's own, or the part of it that is on this sheet.
    pub(super) y: &'a Axis,
    pub(super) frame: Rect,
}

impl Placed<'_> {
    fn across(&self, x: f64) -> f64 {
        let [left, right] = self.panel.x.range;
        self.frame.left + self.frame.width * (x - left) / (right - left)
    }

    fn down(&self, y: f64) -> f64 {
        let [bottom, top] = self.y.range;
        self.frame.top + self.frame.height * (y - top) / (bottom - top)
    }

    pub(super) fn draw_picture(&self, svg: &mut Svg) -> Result<(), DrawError> {
        let most_rows = (ROWS_PER_PT * self.frame.height) as usize;
        let Some(image) = self.panel.image.as_ref().and_then(|image| image.rows_between(self.y.range, most_rows))
        else {
            return Ok(());
        };
        let ([left, right], [top, bottom]) = (image.x.map(|x| self.across(x)), image.y.map(|y| self.down(y)));
        svg.begin_clip(self.frame);
        svg.image(Rect { left, top, width: right - left, height: bottom - top }, &image.address().map_err(failed)?);
        svg.end_clip();
        Ok(())
    }

    /// Lines from side to side, or from top to bottom, which are as dark as `opacity`.
    pub(super) fn draw_grid(&self, svg: &mut Svg, xs: &Ticks, ys: &Ticks, opacity: f64) {
        let (frame, paint) = (self.frame, format!(r#"{} stroke-opacity="{opacity}""#, stroke(INK, 0.3)));
        for x in xs.iter().map(|(x, _)| self.across(*x)) {
            svg.line((x, frame.top), (x, frame.bottom()), &paint);
        }
        for y in ys.iter().map(|(y, _)| self.down(*y)) {
            svg.line((frame.left, y), (frame.right(), y), &paint);
        }
    }

    /// Lines and markers have this share of their usual size.
    pub(super) fn draw_layers(&self, svg: &mut Svg, size: f64) {
        svg.begin_clip(self.frame);
        for layer in &self.panel.layers {
            let places = layer.points().map(|(x, y)| (self.across(x), self.down(y)));
            marks::draw(svg, layer, places, self.frame, size);
        }
        svg.end_clip();
        svg.rect(self.frame, &stroke(INK, FRAME));
    }

    /// With the panel's letter, if it has one.
    pub(super) fn draw_left_axis(&self, svg: &mut Svg, ticks: &Ticks) {
        let frame = self.frame;
        for (y, label) in ticks {
            let y = self.down(*y);
            svg.line((frame.left - TICK, y), (frame.left, y), &stroke(INK, FRAME));
            let end = (frame.left - TICK - SPACE, y + 0.5 * CAPITAL);
            svg.text_within(label, end, Anchor::End, ticks::WIDEST_LABEL);
        }
        let middle = (frame.left - axis_width(ticks) + font::SIZE, frame.top + 0.5 * frame.height);
        svg.text_within(&self.y.label, middle, Anchor::Upright, frame.height + 2.0 * LINE);
        if let Some(letter) = self.panel.letter {
            svg.text(&format!("({letter})"), (frame.left, frame.top - TICK - 0.5), Anchor::Start);
        }
    }

    pub(super) fn draw_bottom_axis(&self, svg: &mut Svg, ticks: &Ticks) {
        let bottom = self.frame.bottom();
        self.draw_scale(svg, ticks, [bottom, bottom + TICK], bottom + TICK + SPACE + CAPITAL, 2.0 * SPACE);
        self.draw_label(svg, bottom + SCALE_HEIGHT);
    }

    /// Its labels stay within the track's width, clear of its neighbours'.
    pub(super) fn draw_top_scale(&self, svg: &mut Svg, ticks: &Ticks) {
        let top = self.frame.top;
        self.draw_scale(svg, ticks, [top - TICK, top], top - TICK - SPACE, -0.5);
    }

    /// Labels reach at most `overhang` beyond the frame.
    fn draw_scale(&self, svg: &mut Svg, ticks: &Ticks, [from, to]: [f64; 2], baseline: f64, overhang: f64) {
        for (x, label) in ticks {
            let x = self.across(*x);
            svg.line((x, from), (x, to), &stroke(INK, FRAME));
            let inset = 0.5 * font::width(label).min(ticks::WIDEST_LABEL) - overhang;
            let middle = x.max(self.frame.left + inset).min(self.frame.right() - inset);
            svg.text_within(label, (middle, baseline), Anchor::Middle, ticks::WIDEST_LABEL);
        }
    }

    /// The label of the horizontal axis, from `top` down.
    pub(super) fn draw_label(&self, svg: &mut Svg, mut top: f64) {
        for line in self.panel.x.label.lines() {
            let middle = (self.frame.left + 0.5 * self.frame.width, top + font::SIZE);
            svg.text_within(line, middle, Anchor::Middle, self.frame.width);
            top += LINE;
        }
    }
}
