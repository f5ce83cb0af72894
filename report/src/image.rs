//! A grid of values as a picture behind a panel.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::ser::{Error, SerializeStruct};
use serde::{Serialize, Serializer};

/// Shades in a palette. More would not be seen, and would compress worse.
const SHADES: u8 = 64;
/// The pixel of a cell with no value.
pub(crate) const BLANK: u8 = SHADES;

/// Both are even in lightness.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Palette {
    /// Black to white, for waveforms.
    Greys,
    /// White to dark blue, so that curves of any colour show on it.
    Blues,
}

#[derive(Debug, Clone)]
pub(crate) struct Image {
    /// The outer edges of the first and last column, and of the first and last row.
    pub(crate) x: [f64; 2],
    pub(crate) y: [f64; 2],
    pub(crate) columns: usize,
    /// Row by row, from the top of the panel down.
    pub(crate) pixels: Vec<u8>,
    pub(crate) palette: Palette,
}

/// The pixel for a value from 0 to 1.
pub(crate) fn shade(value: f64) -> u8 {
    if value.is_nan() { BLANK } else { (value.clamp(0.0, 1.0) * f64::from(SHADES - 1)).round() as u8 }
}

/// The pixel for an amplitude from -1 to 1. The square root keeps a weak first arrival in sight.
pub(crate) fn swing(amplitude: f64) -> u8 {
    shade(0.5 - 0.5 * amplitude.signum() * amplitude.abs().sqrt())
}

impl Image {
    pub(crate) fn rows(&self) -> usize {
        self.pixels.len() / self.columns
    }

    pub(crate) fn colour(&self, pixel: u8) -> [u8; 3] {
        let along = f64::from(pixel) / f64::from(SHADES - 1);
        match self.palette {
            _ if pixel == BLANK => [255; 3],
            Palette::Greys => colorous::GREYS.eval_continuous(1.0 - along).as_array(),
            Palette::Blues => colorous::BLUES.eval_continuous(0.9 * along).as_array(),
        }
    }

    /// As a `data:` address.
    pub(crate) fn address(&self) -> Result<String, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.columns as u32, self.rows() as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette((0..=BLANK).flat_map(|pixel| self.colour(pixel)).collect::<Vec<_>>());
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(bytes)))
    }
}

impl Serialize for Image {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Image", 3)?;
        fields.serialize_field("x", &self.x)?;
        fields.serialize_field("y", &self.y)?;
        fields.serialize_field("address", &self.address().map_err(S::Error::custom)?)?;
        fields.end()
    }
}
