//! Which figures go on which sheet of paper, and how a log is cut to keep its scale.

use super::{PT_PER_PIXEL, SHEET_HEIGHT};
use crate::figure::{DEPTH, Figure, Layer, Panel, Style};
use crate::image::Image;
use crate::paper::{AXIS_HEIGHT, DrawError, PANEL_MARGIN, TITLE_HEIGHT, failed};

const M_PER_PT: f64 = 0.0254 / 72.0;
/// The part of a track's height that shows no depths.
const FRAME_HEIGHT: u32 = AXIS_HEIGHT + 2 * PANEL_MARGIN;
/// The deepest wells take half as many at 1:40, the largest usual scale. More is a slip in the scale.
const MOST_SHEETS: f64 = 4000.0;

pub(super) fn lay_out<'a>(
    figures: impl Iterator<Item = &'a Figure>,
    scale: Option<f64>,
) -> Result<Vec<Vec<Figure>>, DrawError> {
    let (mut pieces, mut has_log) = (Vec::new(), false);
    for figure in figures {
        let is_log = figure.shared && figure.panels[0].y.label == DEPTH;
        has_log |= is_log;
        match scale {
            Some(scale) if is_log => pieces.extend(cut(figure, scale)?),
            _ => pieces.push(figure.clone()),
        }
    }
    if scale.is_some() && !has_log {
        return Err(failed("a scale needs a log with depths"));
    }
    let (mut sheets, mut sheet, mut used) = (Vec::new(), Vec::new(), 0);
    for piece in pieces {
        let height = piece.height + TITLE_HEIGHT;
        if used > 0 && used + height > SHEET_HEIGHT {
            sheets.push(std::mem::take(&mut sheet));
            used = 0;
        }
        used += height;
        sheet.push(piece);
    }
    sheets.push(sheet);
    Ok(sheets)
}

/// A log in pieces that each fill a sheet, but for the last.
fn cut(log: &Figure, scale: f64) -> Result<Vec<Figure>, DrawError> {
    let [bottom_m, top_m] = log.panels[0].y.range;
    let m_per_pixel = scale * PT_PER_PIXEL * M_PER_PT;
    let full_rows = SHEET_HEIGHT - TITLE_HEIGHT - FRAME_HEIGHT;
    let rows = ((bottom_m - top_m) / m_per_pixel).ceil();
    let count = (rows / f64::from(full_rows)).ceil();
    if !(1.0..=MOST_SHEETS).contains(&count) {
        return Err(failed(format_args!("at 1:{scale} the log would take {count} pages")));
    }
    let mut pieces = Vec::new();
    for n in 0..count as u32 {
        let above = n * full_rows;
        let own_rows = full_rows.min(rows as u32 - above);
        let depths_m = [above, above + own_rows].map(|row| top_m + f64::from(row) * m_per_pixel);
        pieces.push(Figure {
            title: format!("{}. Scale 1:{scale} on A4, part {} of {count}", log.title, n + 1),
            height: own_rows + FRAME_HEIGHT,
            shared: true,
            panels: log.panels.iter().map(|track| track_between(track, depths_m)).collect(),
        });
    }
    Ok(pieces)
}

fn track_between(track: &Panel, depths_m: [f64; 2]) -> Panel {
    let layers = track.layers.iter().flat_map(|layer| match layer.style {
        // The place where a curve leaves the sheet is no measurement, and must get no point.
        Style::Joined => [Style::Line, Style::Points].map(|style| layer_between(layer, style, depths_m)).into(),
        style => vec![layer_between(layer, style, depths_m)],
    });
    let image = track.image.as_ref().and_then(|image| image_between(image, depths_m));
    let whole = Panel { x: track.x.clone(), y: track.y.clone(), image, layers: layers.collect(), ..*track };
    whole.y_range(depths_m).downward()
}

fn layer_between(layer: &Layer, style: Style, [top_m, bottom_m]: [f64; 2]) -> Layer {
    // A layer keeps single precision, which must not round an edge off the sheet.
    let edges_m = [(top_m as f32).next_up(), (bottom_m as f32).next_down()].map(f64::from);
    let (mut kept, mut previous) = (Vec::new(), (f64::NAN, f64::NAN));
    for (x, depth_m) in layer.points() {
        let (last_x, last_m) = std::mem::replace(&mut previous, (x, depth_m));
        let in_order_met = if last_m < depth_m { edges_m } else { [edges_m[1], edges_m[0]] };
        for edge_m in in_order_met {
            let share = (edge_m - last_m) / (depth_m - last_m);
            if style != Style::Points && share > 0.0 && share < 1.0 {
                kept.push((last_x + share * (x - last_x), edge_m));
            }
        }
        let is_inside = (top_m..=bottom_m).contains(&depth_m);
        // A line breaks where it is off the sheet. An outline stays closed, along the edge.
        if is_inside || depth_m.is_nan() || style != Style::Area {
            kept.push(if is_inside { (x, depth_m) } else { (f64::NAN, f64::NAN) });
        }
    }
    kept.dedup_by(|a, b| a.1.is_nan() && b.1.is_nan());
    Layer::new(&layer.name, style, layer.colour, kept)
}

/// The whole rows that reach into these depths.
fn image_between(image: &Image, [top_m, bottom_m]: [f64; 2]) -> Option<Image> {
    let row_m = (image.y[1] - image.y[0]) / image.rows() as f64;
    let first = ((top_m - image.y[0]) / row_m).floor() as usize;
    let end = image.rows().min(((bottom_m - image.y[0]) / row_m).ceil() as usize);
    (first < end).then(|| Image {
        y: [first, end].map(|row| image.y[0] + row as f64 * row_m),
        pixels: image.pixels[first * image.columns..end * image.columns].into(),
        ..*image
    })
}
