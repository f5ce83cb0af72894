//! A page's main figures as a PDF (ISO 32000) on A4 landscape, with logs at a true scale if one is given.

mod canvas;
mod file;
mod sheets;

use crate::page::Page;
use crate::paper::{self, DrawError, WIDTH};
use canvas::Canvas;
use file::File;
use plotters::prelude::IntoDrawingArea;

/// A4 landscape, in points.
const PAPER_PT: [f64; 2] = [841.89, 595.28];
/// A centimetre, which any printer reaches.
const MARGIN_PT: f64 = 28.35;
const PT_PER_PIXEL: f64 = (PAPER_PT[0] - 2.0 * MARGIN_PT) / WIDTH as f64;
/// In a figure's pixels.
const SHEET_HEIGHT: u32 = ((PAPER_PT[1] - 2.0 * MARGIN_PT) / PT_PER_PIXEL) as u32;
/// Plotters draws on whole numbers. Two to a pixel are a tenth of a millimetre apart.
const UNITS_PER_PIXEL: u32 = 2;

impl Page {
    /// The main figures as a PDF file's bytes. With a `scale` of 200, a log is drawn at 1:200 over as many pages as
    /// that takes.
    pub fn pdf(&self, scale: Option<f64>) -> Result<Vec<u8>, DrawError> {
        let mut file = File::default();
        for figures in sheets::lay_out(self.figures(), scale)? {
            let mut marks = String::new();
            let canvas = Canvas::new(&mut marks, (WIDTH * UNITS_PER_PIXEL, SHEET_HEIGHT * UNITS_PER_PIXEL))?;
            let pictures = paper::draw(&figures, canvas.into_drawing_area(), UNITS_PER_PIXEL)?;
            file.add_page(&pictures, &marks).map_err(paper::failed)?;
        }
        Ok(file.finish())
    }
}
