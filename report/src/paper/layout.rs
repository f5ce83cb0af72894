//! Where a figure's title, header, legend and panels go.

use super::font::{self, LINE, SIZE};
use super::legend::Lines;
use super::panel::{self, Placed, SCALE_HEIGHT};
use super::svg::{Anchor, Rect, Svg, stroke};
use super::ticks::{self, Ticks};
use super::{DrawError, PT_PER_MM, failed};
use crate::axis::Axis;
use crate::colours::INK;
use crate::figure::{Figure, Legend};

/// Around a figure, for the labels that overhang its frames.
const MARGIN: f64 = 4.0;
const TITLE_SIZE: f64 = 8.5;
const TITLE_HEIGHT: f64 = 15.0;
const HEADER_HEIGHT: f64 = 22.0;
/// Between panels, and between tracks.
const PANEL_GAP: f64 = 9.0;
const TRACK_GAP: f64 = 5.5;
/// Narrower than this, no scale can be read.
const LEAST_WIDTH: f64 = 12.0;
/// A figure's height on paper for each pixel of it on a screen. Three panels over two columns are then about square.
const PT_PER_PIXEL: f64 = 0.42;
/// A wide panel grows to this share of its width, up to a height of 7 cm.
const ASPECT: f64 = 0.68;
const TALLEST: f64 = 70.0 * PT_PER_MM;
/// A log that has no scale fills A4 on its side.
const LOG_HEIGHT: f64 = 189.0 * PT_PER_MM;
/// A log's curves are finer than others, since they have much more detail.
const LOG_MARKS: f64 = 0.75;
/// The opacities of a log's grid.
const COARSE: f64 = 0.5;
const FINE: f64 = 0.18;

pub(super) struct Layout<'a> {
    pub(super) figure: &'a Figure,
    width: f64,
    /// The left edge and the width of each panel's frame.
    columns: Vec<(f64, f64)>,
    /// One for the figure, or one for each track.
    legends: Vec<Lines>,
    /// The heights above, of and below the frames.
    pub(super) head: f64,
    pub(super) body: f64,
    pub(super) foot: f64,
}

/// The part of a log that one sheet shows.
pub(super) struct Part {
    /// From bottom to top.
    pub(super) depths: [f64; 2],
    pub(super) height: f64,
    /// Is added to the header.
    pub(super) notes: Vec<(String, String)>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(figure: &'a Figure, width: f64) -> Result<Self, DrawError> {
        let mut body = PT_PER_PIXEL * f64::from(figure.height) - 2.0 * LINE;
        if !figure.shared {
            body = body.max((ASPECT * (width / figure.panels.len() as f64 - 4.0 * LINE)).min(TALLEST));
        }
        let columns = columns(figure, width, body)?;
        let label_lines = figure.panels.iter().map(|panel| panel.x.label.lines().count()).max().unwrap_or(0);
        let axis_height = SCALE_HEIGHT + label_lines as f64 * LINE;
        let mut layout = Self { figure, width, columns, legends: Vec::new(), head: 0.0, body, foot: MARGIN };
        if figure.shared {
            for (panel, (_, width)) in figure.panels.iter().zip(&layout.columns) {
                layout.legends.push(Lines::new(&Legend::of(std::slice::from_ref(panel)), *width, true));
            }
            layout.head += axis_height;
        } else {
            layout.legends.push(Lines::new(&figure.legend, width - MARGIN - layout.columns[0].0, false));
            layout.head += 2.0;
            layout.foot += axis_height;
        }
        layout.head += layout.captions_height() + layout.legends.iter().map(Lines::height).fold(0.0, f64::max);
        if figure.panels[0].letter.is_some() {
            layout.head += LINE;
        }
        if figure.m_per_unit.is_some() {
            layout.body = body.max(LOG_HEIGHT - layout.head - layout.foot);
        }
        Ok(layout)
    }

    fn title_height(&self) -> f64 {
        if self.figure.title.is_empty() { MARGIN } else { MARGIN + TITLE_HEIGHT }
    }

    fn captions_height(&self) -> f64 {
        self.title_height() + if self.figure.header.is_empty() { 0.0 } else { HEADER_HEIGHT + MARGIN }
    }

    /// Draws the figure, or a part of it, from `top` down.
    pub(super) fn draw(&self, svg: &mut Svg, top: f64, part: Option<&Part>) -> Result<(), DrawError> {
        let figure = self.figure;
        let title = font::elided(&figure.title, (self.width - 2.0 * MARGIN) * SIZE / TITLE_SIZE);
        svg.styled_text(&title, (MARGIN, top + MARGIN + TITLE_SIZE), Anchor::Start, TITLE_SIZE, INK);
        if !figure.header.is_empty() {
            let cells: Vec<_> = figure.header.iter().chain(part.iter().flat_map(|part| &part.notes)).collect();
            let width = self.width - 2.0 * MARGIN;
            draw_header(
                svg,
                &cells,
                Rect { left: MARGIN, top: top + self.title_height(), width, height: HEADER_HEIGHT },
            );
        }
        let height = part.map_or(self.body, |part| part.height);
        for (n, (panel, &(left, width))) in figure.panels.iter().zip(&self.columns).enumerate() {
            let y = Axis { range: part.map_or(panel.y.range, |part| part.depths), ..panel.y.clone() };
            let placed = Placed { panel, y: &y, frame: Rect { left, top: top + self.head, width, height } };
            placed.draw_picture(svg)?;
            if figure.shared {
                self.draw_track(svg, &placed, n, top + self.captions_height());
            } else {
                placed.draw_layers(svg, 1.0);
                placed.draw_left_axis(svg, &ticks::vertical(&y, height));
                placed.draw_bottom_axis(svg, &ticks::horizontal(&panel.x, width));
            }
        }
        if !figure.shared {
            self.legends[0].draw(svg, self.columns[0].0, top + self.captions_height());
        }
        Ok(())
    }

    fn draw_track(&self, svg: &mut Svg, track: &Placed, n: usize, label_top: f64) {
        let (frame, is_log) = (track.frame, self.figure.m_per_unit.is_some());
        let (scale, none) = (ticks::of_track(&track.panel.x, frame.width), Ticks::new());
        let [depths, fine_depths] = match is_log {
            true => ticks::depth_steps(track.y.span() / frame.height).map(|step| track.y.multiples(step)),
            false => [ticks::vertical(track.y, frame.height), Ticks::new()],
        };
        if track.panel.image.is_none() {
            track.draw_grid(svg, &scale, &fine_depths, FINE);
        }
        track.draw_grid(svg, &none, &depths, if is_log { COARSE } else { FINE });
        track.draw_layers(svg, if is_log { LOG_MARKS } else { 1.0 });
        if n == 0 {
            track.draw_left_axis(svg, &depths);
        }
        track.draw_top_scale(svg, &scale);
        track.draw_label(svg, label_top);
        self.legends[n].draw(svg, frame.left, frame.top - SCALE_HEIGHT - self.legends[n].height());
    }
}

/// The left edge and the width of each frame.
fn columns(figure: &Figure, width: f64, height: f64) -> Result<Vec<(f64, f64)>, DrawError> {
    let mut gaps = Vec::new();
    for (n, panel) in figure.panels.iter().enumerate() {
        let ticks = match figure.m_per_unit {
            // At a large scale the depths have a decimal.
            Some(_) => panel.y.range.map(|depth| (depth, format!("{depth:.1}"))).into(),
            None => ticks::vertical(&panel.y, height),
        };
        // Up to four digits take the same room, so that panels in rows line up.
        let axis_width = panel::axis_width(&ticks).max(panel::axis_width(&vec![(0.0, "0000".into())]));
        gaps.push(match (n, figure.shared) {
            (0, _) => MARGIN + axis_width,
            (_, false) => PANEL_GAP + axis_width,
            (_, true) => TRACK_GAP,
        });
    }
    let room = width - MARGIN - gaps.iter().sum::<f64>();
    let weights: f64 = figure.panels.iter().map(|panel| panel.weight).sum();
    if room < LEAST_WIDTH * weights {
        let (count, width_mm) = (figure.panels.len(), width / PT_PER_MM);
        return Err(failed(format_args!("{count} panels do not fit side by side in {width_mm:.0} mm")));
    }
    let (mut columns, mut left) = (Vec::new(), 0.0);
    for (panel, gap) in figure.panels.iter().zip(gaps) {
        let own = room * panel.weight / weights;
        columns.push((left + gap, own));
        left += gap + own;
    }
    Ok(columns)
}

/// A row of boxes, each as wide as its text needs beside the others.
fn draw_header(svg: &mut Svg, cells: &[&(String, String)], frame: Rect) {
    let need = |(name, value): &(String, String)| {
        (font::width(name).max(font::width(value)) + 2.0 * MARGIN).min(frame.width / 3.0)
    };
    let stretch = frame.width / cells.iter().copied().map(need).sum::<f64>();
    let mut left = frame.left;
    for cell in cells {
        let width = stretch * need(cell);
        svg.rect(Rect { left, width, ..frame }, &stroke(INK, 0.5));
        svg.styled_text(&cell.0, (left + MARGIN, frame.top + LINE - 1.0), Anchor::Start, SIZE - 1.0, [100; 3]);
        svg.text_within(&cell.1, (left + MARGIN, frame.top + 2.0 * LINE), Anchor::Start, width - 2.0 * MARGIN);
        left += width;
    }
}
