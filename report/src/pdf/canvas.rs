//! Plotters' marks as the operators of a PDF page. Letters are drawn as outlines, so that no font is needed to print.

use crate::paper::{DrawError, failed};
use ab_glyph::{Font, FontRef, OutlineCurve, Point};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};
use std::fmt::{self, Write};

/// The height of DejaVu's capitals and digits, in ems.
const CAPITAL_EM: f32 = 0.73;

type Drawn = Result<(), DrawingErrorKind<fmt::Error>>;

/// Its coordinates run right and down from the top left corner.
pub(super) struct Canvas<'a> {
    marks: &'a mut String,
    size: (u32, u32),
    font: FontRef<'static>,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(marks: &'a mut String, size: (u32, u32)) -> Result<Self, DrawError> {
        Ok(Self { marks, size, font: FontRef::try_from_slice(dejavu::sans::regular()).map_err(failed)? })
    }

    fn put(&mut self, operators: fmt::Arguments<'_>) -> Drawn {
        writeln!(self.marks, "{operators}").map_err(DrawingErrorKind::DrawingError)
    }

    /// The file has a graphics state `/A0` to `/A100` for each percentage of opacity.
    fn ink(&mut self, BackendColor { alpha, rgb }: BackendColor) -> Drawn {
        let [red, green, blue] = [rgb.0, rgb.1, rgb.2].map(|part| f64::from(part) / 255.0);
        let colour = format!("{red:.3} {green:.3} {blue:.3}");
        self.put(format_args!("/A{:.0} gs {colour} rg {colour} RG", 100.0 * alpha))
    }

    fn path(&mut self, points: impl IntoIterator<Item = BackendCoord>, colour: BackendColor, paint: &str) -> Drawn {
        let mut points = points.into_iter();
        let Some((x, y)) = points.next() else { return Ok(()) };
        self.ink(colour)?;
        self.put(format_args!("{x} {y} m"))?;
        points.try_for_each(|(x, y)| self.put(format_args!("{x} {y} l")))?;
        self.put(format_args!("{paint}"))
    }

    /// In the font's units, from the pen.
    fn letter(&mut self, curves: &[OutlineCurve]) -> Drawn {
        let spell = |point: Point| format!("{:.0} {:.0}", point.x, point.y);
        let towards = |end: Point, control: Point| Point {
            x: (end.x + 2.0 * control.x) / 3.0,
            y: (end.y + 2.0 * control.y) / 3.0,
        };
        let mut reached = None;
        for curve in curves {
            // A quadratic curve is the cubic whose controls lie two thirds of the way to its own.
            let [start, first, second, end] = match *curve {
                OutlineCurve::Line(start, end) => [start, start, end, end],
                OutlineCurve::Quad(start, control, end) => [start, towards(start, control), towards(end, control), end],
                OutlineCurve::Cubic(start, first, second, end) => [start, first, second, end],
            };
            if reached.replace(end) != Some(start) {
                self.put(format_args!("{} m", spell(start)))?;
            }
            self.put(format_args!("{} {} {} c", spell(first), spell(second), spell(end)))?;
        }
        self.put(format_args!("f"))
    }
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = fmt::Error;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.path([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], colour, "f")
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(&mut self, a: BackendCoord, b: BackendCoord, style: &S, fill: bool) -> Drawn {
        let corners = [a, (b.0, a.1), b, (a.0, b.1), a];
        if fill { self.fill_polygon(corners, style) } else { self.draw_path(corners, style) }
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, points: I, style: &S) -> Drawn {
        self.put(format_args!("{} w", style.stroke_width()))?;
        self.path(points, style.color(), "S")
    }

    /// A figure's circles are all filled. A line of no length, with round ends, is a disc.
    fn draw_circle<S: BackendStyle>(&mut self, centre: BackendCoord, radius: u32, style: &S, _fill: bool) -> Drawn {
        self.put(format_args!("{} w", 2 * radius))?;
        self.path([centre, centre], style.color(), "S")
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, corners: I, style: &S) -> Drawn {
        self.path(corners, style.color(), "f")
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, (x, y): BackendCoord) -> Drawn {
        let glyphs: Vec<_> = text.chars().map(|character| self.font.glyph_id(character)).collect();
        let width: f32 = glyphs.iter().map(|glyph| self.font.h_advance_unscaled(*glyph)).sum();
        let height = CAPITAL_EM * self.font.units_per_em().unwrap_or(self.font.height_unscaled());
        let left = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        let baseline = match style.anchor().v_pos {
            VPos::Top => -height,
            VPos::Center => -height / 2.0,
            VPos::Bottom => 0.0,
        };
        // A font's own coordinates run upward.
        let size = style.size() / f64::from(self.font.height_unscaled());
        let [a, b, c, d] = match style.transform() {
            FontTransform::None => [size, 0.0, 0.0, -size],
            FontTransform::Rotate90 => [0.0, size, size, 0.0],
            FontTransform::Rotate180 => [-size, 0.0, 0.0, size],
            FontTransform::Rotate270 => [0.0, -size, -size, 0.0],
        };
        self.ink(style.color())?;
        self.put(format_args!("q {a:.6} {b:.6} {c:.6} {d:.6} {x} {y} cm 1 0 0 1 {left:.0} {baseline:.0} cm"))?;
        for glyph in glyphs {
            if let Some(outline) = self.font.outline(glyph) {
                self.letter(&outline.curves)?;
            }
            let advance = self.font.h_advance_unscaled(glyph);
            self.put(format_args!("1 0 0 1 {advance} 0 cm"))?;
        }
        self.put(format_args!("Q"))
    }
}
