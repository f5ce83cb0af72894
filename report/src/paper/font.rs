//! The font of every figure. It is built in, so that a machine with no fonts draws the same.

use super::{DrawError, failed};
use resvg::usvg;
use std::sync::LazyLock;
use ttf_parser::Face;

/// A viewer that lacks the first takes one that is narrower, so the layout holds.
pub(super) const FAMILIES: &str = "'DejaVu Sans', Arial, Helvetica, sans-serif";
/// The size of text on paper. Journals ask for 6 to 8 points.
pub(super) const SIZE: f64 = 7.0;
/// From one line of text to the next.
pub(super) const LINE: f64 = 9.0;
/// The height of capitals and digits.
pub(super) const CAPITAL: f64 = 0.73 * SIZE;

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

/// The width of a text at the usual size. A letter that the font lacks is taken to be square, as Chinese ones are.
pub(super) fn width(text: &str) -> f64 {
    let em = FACE.units_per_em();
    let advance = |letter| FACE.glyph_index(letter).and_then(|glyph| FACE.glyph_hor_advance(glyph)).unwrap_or(em);
    text.chars().map(advance).map(f64::from).sum::<f64>() * SIZE / f64::from(em)
}

/// A text that is cut short if it is wider than `room`.
pub(super) fn elided(text: &str, room: f64) -> String {
    if width(text) <= room + 0.01 {
        return text.into();
    }
    let (mut kept, mut used) = (String::new(), width("…"));
    for letter in text.chars() {
        used += width(letter.encode_utf8(&mut [0; 4]));
        if used > room {
            break;
        }
        kept.push(letter);
    }
    kept + "…"
}

/// Parses an SVG and sets its text. The machine's fonts are looked for only if a letter needs them.
pub(super) fn typeset(svg: &str) -> Result<usvg::Tree, DrawError> {
    let mut options = usvg::Options { dpi: 72.0, ..usvg::Options::default() };
    options.fontdb_mut().load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(dejavu::sans::regular())));
    if !svg.chars().all(|letter| letter.is_ascii() || FACE.glyph_index(letter).is_some()) {
        options.fontdb_mut().load_system_fonts();
    }
    usvg::Tree::from_str(svg, &options).map_err(failed)
}
