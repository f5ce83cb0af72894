//! A figure as data. `web/page.js` draws it with plotly.js, and `paper` with plotters.

use crate::image::Image;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Serialize, Serializer};
use sonolith_waveform::Estimate;

/// Red, green and blue. The named ones are Okabe and Ito's, which the colour-blind can tell apart.
pub(crate) type Colour = [u8; 3];
pub(crate) const BLUE: Colour = [0, 114, 178];
pub(crate) const VERMILION: Colour = [213, 94, 0];
pub(crate) const GREEN: Colour = [0, 158, 115];
pub(crate) const PURPLE: Colour = [204, 121, 167];
pub(crate) const ORANGE: Colour = [230, 159, 0];
pub(crate) const SKY: Colour = [86, 180, 233];
pub(crate) const INK: Colour = [34, 34, 34];
pub(crate) const GREY: Colour = [140, 140, 140];

/// The label of an axis that can be drawn to scale.
pub(crate) const DEPTH: &str = "Depth (m)";

/// A colour for each member of a series.
pub(crate) fn nth_colour(n: usize) -> Colour {
    [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY][n % 6]
}

/// Panels side by side.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Figure {
    pub(crate) title: String,
    /// In CSS pixels, at a width of about 1400.
    pub(crate) height: u32,
    /// The panels have one vertical axis between them, as a log's tracks do.
    pub(crate) shared: bool,
    pub(crate) panels: Vec<Panel>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Panel {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// Its share of the figure's width.
    pub(crate) weight: f64,
    pub(crate) image: Option<Image>,
    pub(crate) layers: Vec<Layer>,
    pub(crate) role: Option<Role>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Axis {
    /// With its unit. It may have two lines.
    pub(crate) label: String,
    /// From left to right, or from bottom to top.
    pub(crate) range: [f64; 2],
    /// Whether it counts things, so that a tick between two means nothing.
    pub(crate) whole: bool,
}

/// What a pointer does in a panel.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(tag = "does", rename_all = "snake_case")]
pub(crate) enum Role {
    /// Chooses the item whose position is nearest along one axis.
    Choose { vertical: bool },
    /// Chooses by depth, and takes a slowness drawn in this unit.
    Draw { us_m_per_unit: f64 },
    /// Moves a pick. Time runs along one axis in this unit, and the traces lie along the other.
    Pick { vertical: bool, s_per_unit: f64 },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Style {
    Line,
    Thin,
    Dashed,
    Points,
    /// A line through points.
    Joined,
    /// Closed outlines, filled lightly.
    Area,
}

/// One series. A point that is not a number breaks it.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Layer {
    /// For the legend; a layer without one is not listed.
    pub(crate) name: String,
    pub(crate) style: Style,
    pub(crate) colour: Colour,
    #[serde(serialize_with = "packed")]
    pub(crate) x: Vec<f32>,
    #[serde(serialize_with = "packed")]
    pub(crate) y: Vec<f32>,
    /// Set instead of `x` for evenly spaced samples, which halves a trace's size.
    pub(crate) steps: Option<[f64; 2]>,
}

fn packed<S: Serializer>(values: &[f32], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&BASE64_STANDARD.encode(values.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>()))
}

impl Layer {
    pub(crate) fn new(name: &str, style: Style, colour: Colour, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (x, y) = points.into_iter().map(|(x, y)| (x as f32, y as f32)).unzip();
        Self { name: name.into(), style, colour, x, y, steps: None }
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        let x = |n: usize| self.steps.map_or_else(|| f64::from(self.x[n]), |[first, step]| first + step * n as f64);
        self.y.iter().enumerate().map(move |(n, y)| (x(n), f64::from(*y)))
    }

    /// The same with its axes exchanged.
    pub(crate) fn turned(self) -> Self {
        Self::new(&self.name, self.style, self.colour, self.points().map(|(x, y)| (y, x)))
    }

    /// Points with bars of one sigma.
    pub(crate) fn estimates(name: &str, style: Style, colour: Colour, points: &[(f64, Option<Estimate>)]) -> [Self; 2] {
        let known = points.iter().filter_map(|(x, estimate)| Some((*x, (*estimate)?)));
        let bars = known.flat_map(|(x, y)| [(x, y.value - y.sigma), (x, y.value + y.sigma), (x, f64::NAN)]);
        let values = points.iter().map(|(x, y)| (*x, y.map_or(f64::NAN, |y| y.value)));
        [Self::new("", Style::Thin, colour, bars), Self::new(name, style, colour, values)]
    }
}

/// The least and greatest of the finite values.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    values.into_iter().filter(|x| x.is_finite()).map(|x| [x, x]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn padded(extent: Option<[f64; 2]>) -> [f64; 2] {
    let [least, most] = extent.unwrap_or([0.0, 1.0]);
    let pad = (0.06 * (most - least)).max(0.005 * most.abs());
    if pad > 0.0 { [least - pad, most + pad] } else { [-1.0, 1.0] }
}

impl Panel {
    /// With axes that just hold the layers.
    pub(crate) fn new(x: &str, y: &str, layers: impl IntoIterator<Item = Layer>) -> Self {
        let layers: Vec<Layer> =
            layers.into_iter().filter(|layer| layer.points().any(|(x, y)| (x + y).is_finite())).collect();
        let points = || layers.iter().flat_map(Layer::points).filter(|(x, y)| (x + y).is_finite());
        let axis = |label: &str, extent| Axis { label: label.into(), range: padded(extent), whole: false };
        let (x, y) = (axis(x, extent(points().map(|point| point.0))), axis(y, extent(points().map(|point| point.1))));
        Self { x, y, weight: 1.0, image: None, layers, role: None }
    }

    pub(crate) fn x_range(mut self, range: [f64; 2]) -> Self {
        self.x.range = if (range[1] - range[0]).is_normal() { range } else { padded(extent(range)) };
        self
    }

    pub(crate) fn y_range(mut self, range: [f64; 2]) -> Self {
        self.y.range = if (range[1] - range[0]).is_normal() { range } else { padded(extent(range)) };
        self
    }

    pub(crate) fn downward(mut self) -> Self {
        self.y.range.reverse();
        self
    }

    /// Says which of the two axes count things.
    pub(crate) fn counting(mut self, x: bool, y: bool) -> Self {
        (self.x.whole, self.y.whole) = (x, y);
        self
    }

    pub(crate) fn weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    pub(crate) fn role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    pub(crate) fn over(self, image: Image) -> Self {
        Self { image: Some(image), ..self }
    }

    /// Adds layers beneath the others that do not move the axes, such as a model's curves.
    pub(crate) fn behind(mut self, layers: impl IntoIterator<Item = Layer>) -> Self {
        self.layers.splice(0..0, layers);
        self
    }
}

impl Figure {
    /// Panels with nothing in them are left out, and so is a figure with no panels.
    pub(crate) fn new(title: impl Into<String>, height: u32, panels: impl IntoIterator<Item = Panel>) -> Option<Self> {
        let panels: Vec<Panel> =
            panels.into_iter().filter(|panel| panel.image.is_some() || !panel.layers.is_empty()).collect();
        (!panels.is_empty()).then(|| Self { title: title.into(), height, shared: false, panels })
    }

    /// Tracks of one depth range.
    pub(crate) fn tracks(title: &str, depths: [f64; 2], panels: impl IntoIterator<Item = Panel>) -> Option<Self> {
        let panels = panels.into_iter().map(|panel| panel.y_range(depths).downward());
        Self::new(title, 760, panels).map(|figure| Self { shared: true, ..figure })
    }
}

/// A value to the digits that its sigma allows, with its unit.
pub(crate) fn spelled(estimate: Estimate, unit: &str) -> String {
    let Estimate { value, sigma } = estimate;
    let decimals = |size: f64, digits: f64| (digits - 1.0 - size.abs().log10().floor()).clamp(0.0, 12.0) as usize;
    let text = if sigma > 0.0 {
        format!("{value:.0$} ± {sigma:.0$} {unit}", decimals(sigma, 2.0))
    } else {
        format!("{value:.0$} {unit}", if value == 0.0 { 0 } else { decimals(value, 4.0) })
    };
    text.trim_end().into()
}
