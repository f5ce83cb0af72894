//! A page's main figures as one SVG or PNG.

use crate::figure::{Axis, Figure, Layer, Panel, Style};
use crate::image::Image;
use crate::page::Page;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;

pub(crate) const WIDTH: u32 = 1400;
/// A PNG has this many pixels to each of the SVG's, which prints 18 cm wide at 400 to the inch.
const PNG_SCALE: u32 = 2;
const FONT: &str = "sans-serif";
pub(crate) const TITLE_HEIGHT: u32 = 56;
/// Room for the ticks of a horizontal axis and two lines of its label.
pub(crate) const AXIS_HEIGHT: u32 = 58;
pub(crate) const PANEL_MARGIN: u32 = 6;

/// A figure that could not be drawn.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the figure cannot be drawn: {0}")]
pub struct DrawError(String);

pub(crate) fn failed(error: impl std::fmt::Display) -> DrawError {
    DrawError(error.to_string())
}

/// Where a picture goes, and where its panel is.
pub(crate) struct Placed<'a> {
    pub(crate) image: &'a Image,
    pub(crate) pixels: [Range<i32>; 2],
    pub(crate) panel: [Range<i32>; 2],
}

impl Page {
    pub(crate) fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.sections.iter().flat_map(|section| &section.figures)
    }

    fn height(&self) -> u32 {
        self.figures().map(|figure| figure.height + TITLE_HEIGHT).sum::<u32>().max(TITLE_HEIGHT)
    }

    /// The main figures, one under another.
    pub fn svg(&self) -> Result<String, DrawError> {
        let mut text = String::new();
        let pictures =
            draw(self.figures(), SVGBackend::with_string(&mut text, (WIDTH, self.height())).into_drawing_area(), 1)?;
        let mut under = String::from("<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n");
        for Placed { image, pixels: [x, y], .. } in pictures {
            let (address, width, height) = (image.address().map_err(failed)?, x.len(), y.len());
            let place = format!("x=\"{}\" y=\"{}\" width=\"{width}\" height=\"{height}\"", x.start, y.start);
            under += &format!(
                "<image {place} preserveAspectRatio=\"none\" image-rendering=\"optimizeSpeed\" href=\"{address}\"/>\n"
            );
        }
        text.insert_str(text.find('>').map_or(0, |end| end + 1), &under);
        Ok(text)
    }

    /// The same as a PNG file's bytes.
    pub fn png(&self) -> Result<Vec<u8>, DrawError> {
        let (width, height) = (WIDTH * PNG_SCALE, self.height() * PNG_SCALE);
        let mut pixels = vec![255; 3 * width as usize * height as usize];
        // Only drawing tells where the panels lie, and their pictures must go under the curves: so it is done twice.
        let pictures = draw(
            self.figures(),
            BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(),
            PNG_SCALE,
        )?;
        pixels.fill(255);
        for Placed { image, pixels: [xs, ys], .. } in pictures {
            let colours: Vec<[u8; 3]> = (0..=u8::MAX).map(|pixel| image.colour(pixel)).collect();
            for (row, y) in ys.clone().enumerate().filter(|(_, y)| (0..height as i32).contains(y)) {
                let source = &image.pixels[row * image.rows() / ys.len() * image.columns..];
                for (column, x) in xs.clone().enumerate().filter(|(_, x)| (0..width as i32).contains(x)) {
                    let colour = colours[usize::from(source[column * image.columns / xs.len()])];
                    pixels[3 * (y as usize * width as usize + x as usize)..][..3].copy_from_slice(&colour);
                }
            }
        }
        draw(self.figures(), BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(), PNG_SCALE)?;

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().map_err(failed)?;
        writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(failed)?;
        Ok(bytes)
    }
}

/// Draws figures one under another, all but their pictures.
pub(crate) fn draw<'a, B: DrawingBackend>(
    figures: impl IntoIterator<Item = &'a Figure>,
    whole: DrawingArea<B, Shift>,
    scale: u32,
) -> Result<Vec<Placed<'a>>, DrawError> {
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).map_err(|_| failed("no font"))?;
    let (mut rest, mut pictures) = (whole.clone(), Vec::new());
    for figure in figures {
        let (area, below) = rest.split_vertically((figure.height + TITLE_HEIGHT) * scale);
        rest = below;
        let (heading, mut area) = area.split_vertically(TITLE_HEIGHT * scale);
        head(figure, &heading, scale as i32)?;
        let axis_width = |n: usize| if n == 0 || !figure.shared { 76 * scale } else { 0 };
        let room = f64::from(WIDTH * scale - (0..figure.panels.len()).map(axis_width).sum::<u32>() - 10 * scale);
        let weights: f64 = figure.panels.iter().map(|panel| panel.weight).sum();
        for (n, panel) in figure.panels.iter().enumerate() {
            let (own, right) = area.split_horizontally((room * panel.weight / weights) as u32 + axis_width(n));
            area = right;
            pictures.extend(draw_panel(panel, &own, figure.shared, axis_width(n), scale)?);
        }
    }
    whole.present().map_err(failed)?;
    Ok(pictures)
}

fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn colour(layer: &Layer) -> RGBColor {
    let [red, green, blue] = layer.colour;
    RGBColor(red, green, blue)
}

/// The title, and a legend under it.
fn head<B: DrawingBackend>(figure: &Figure, area: &DrawingArea<B, Shift>, scale: i32) -> Result<(), DrawError> {
    area.draw_text(&plain(&figure.title), &(FONT, 18 * scale).into(), (12 * scale, 10 * scale)).map_err(failed)?;
    let (mut listed, mut x, font) = (vec![""], 76 * scale, TextStyle::from((FONT, 14 * scale)));
    for layer in figure.panels.iter().flat_map(|panel| &panel.layers) {
        if !listed.contains(&layer.name.as_str()) {
            listed.push(&layer.name);
            let (name, half) = (plain(&layer.name), if layer.style == Style::Points { 3 } else { 9 });
            let key =
                [(x + (9 - half) * scale, (45 - 9 / half) * scale), (x + (9 + half) * scale, (45 + 9 / half) * scale)];
            area.draw(&Rectangle::new(key, colour(layer).filled())).map_err(failed)?;
            area.draw_text(&name, &font, (x + 22 * scale, 39 * scale)).map_err(failed)?;
            x += 44 * scale + area.estimate_text_size(&name, &font).map_err(failed)?.0 as i32;
        }
    }
    Ok(())
}

fn tick(axis: &Axis, value: f64) -> String {
    let span = (axis.range[1] - axis.range[0]).abs();
    match value + 0.0 {
        value if axis.whole && (value - value.round()).abs() > 1e-6 => String::new(),
        value if !(1e-3..1e6).contains(&span) => format!("{value:.1e}"),
        value => ((value * 1e6).round() / 1e6 + 0.0).to_string(),
    }
}

/// Cuts a curve wherever it turns by more than a right angle. On a bitmap plotters mitres the corners of a wide line,
/// and the mitre of one that turns straight back has no end.
fn split_at_turns<P>(curve: &[P], pixel: impl Fn(&P) -> (i32, i32)) -> Vec<&[P]> {
    let (mut strokes, mut start, mut heading) = (Vec::new(), 0, (0, 0));
    for (corner, pair) in curve.windows(2).enumerate() {
        let (from, to) = (pixel(&pair[0]), pixel(&pair[1]));
        let step = (i64::from(to.0 - from.0), i64::from(to.1 - from.1));
        if step.0 * heading.0 + step.1 * heading.1 < 0 {
            strokes.push(&curve[start..=corner]);
            start = corner;
        }
        if from != to {
            heading = step;
        }
    }
    strokes.push(&curve[start..]);
    strokes
}

fn draw_panel<'a, B: DrawingBackend>(
    panel: &'a Panel,
    area: &DrawingArea<B, Shift>,
    on_top: bool,
    axis_width: u32,
    scale: u32,
) -> Result<Option<Placed<'a>>, DrawError> {
    // Plotters puts no ticks on an axis that runs backward, so such an axis is drawn as its negative.
    let sign = |axis: &Axis| (axis.range[1] - axis.range[0]).signum();
    let (sx, sy) = (sign(&panel.x), sign(&panel.y));
    let ([x0, x1], [y0, y1]) = (panel.x.range.map(|x| sx * x), panel.y.range.map(|y| sy * y));
    let side = if on_top { LabelAreaPosition::Top } else { LabelAreaPosition::Bottom };
    let mut builder = ChartBuilder::on(area);
    builder.margin(PANEL_MARGIN * scale).set_label_area_size(side, AXIS_HEIGHT * scale).y_label_area_size(axis_width);
    let mut chart = builder.build_cartesian_2d(x0..x1, y0..y1).map_err(failed)?;
    let (xs, ys) = chart.plotting_area().get_pixel_range();
    let (x_ticks, y_ticks) = (|x: &f64| tick(&panel.x, sx * x), |y: &f64| tick(&panel.y, sy * y));
    let (mut mesh, font) = (chart.configure_mesh(), (FONT, 14 * scale));
    mesh.x_label_formatter(&x_ticks).y_label_formatter(&y_ticks).label_style(font).y_desc(plain(&panel.y.label));
    mesh.x_labels((xs.len() / (40 * scale as usize)).clamp(2, 10) + 2)
        .y_labels((ys.len() / (40 * scale as usize)).clamp(2, 12));
    let grid = BLACK.mix(if panel.image.is_some() { 0.0 } else { 0.1 });
    mesh.max_light_lines(0).bold_line_style(grid).axis_desc_style(font).draw().map_err(failed)?;

    let (left, top) = area.get_base_pixel();
    let centred = TextStyle::from(font).pos(Pos::new(HPos::Center, VPos::Top));
    let lines: Vec<&str> = panel.x.label.lines().collect();
    for (n, text) in lines.iter().enumerate() {
        let y = if on_top {
            ys.start - (26 + 16 * (lines.len() - n) as i32) * scale as i32
        } else {
            ys.end + (28 + 16 * n as i32) * scale as i32
        };
        area.draw_text(&plain(text), &centred, ((xs.start + xs.end) / 2 - left, y - top)).map_err(failed)?;
    }

    let plot = chart.plotting_area();
    for layer in &panel.layers {
        let points: Vec<(f64, f64)> = layer.points().map(|(x, y)| (sx * x, sy * y)).collect();
        let inside = |(x, y): &(f64, f64)| (x0..=x1).contains(x) && (y0..=y1).contains(y);
        let usable =
            |point: &(f64, f64)| inside(point) || layer.style == Style::Area && (point.0 + point.1).is_finite();
        let ink = colour(layer);
        for run in points.split(|point| !usable(point)).filter(|run| !run.is_empty()) {
            let is_wide = matches!(layer.style, Style::Dashed | Style::Line | Style::Joined);
            let strokes = match is_wide && scale == PNG_SCALE {
                true => split_at_turns(run, |point| plot.map_coordinate(point)),
                false => vec![run],
            };
            for stroke in strokes {
                match layer.style {
                    Style::Area => plot.draw(&Polygon::new(stroke, ink.mix(0.25))),
                    Style::Dashed => plot.draw(&plotters::element::DashedPathElement::new(
                        stroke.to_vec(),
                        6 * scale,
                        4 * scale,
                        ink.stroke_width(scale),
                    )),
                    Style::Thin => plot.draw(&PathElement::new(stroke, ink.stroke_width(1))),
                    Style::Line | Style::Joined => {
                        plot.draw(&PathElement::new(stroke, ink.stroke_width(1 + scale.div_ceil(2))))
                    }
                    Style::Points => Ok(()),
                }
                .map_err(failed)?;
            }
            if matches!(layer.style, Style::Points | Style::Joined) {
                run.iter()
                    .try_for_each(|point| plot.draw(&Circle::new(*point, 3 * scale, ink.filled())))
                    .map_err(failed)?;
            }
        }
    }
    plot.draw(&Rectangle::new([(x0, y0), (x1, y1)], BLACK.stroke_width(1))).map_err(failed)?;
    Ok(panel.image.as_ref().map(|image| {
        let [(left, top), (right, bottom)] = [0, 1].map(|n| plot.map_coordinate(&(sx * image.x[n], sy * image.y[n])));
        Placed { image, pixels: [left..right, top..bottom], panel: [xs, ys] }
    }))
}
