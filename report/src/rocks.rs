//! Logs and core tables: crossplots with model curves, and cores on the log.

use crate::figure::{Colour, Figure, GREY, INK, Layer, Panel, Style, extent, nth_colour};
use crate::page::Section;

/// A table with more rows than this is a log, and is drawn as a curve.
const MOST_CORES: usize = 600;
/// A crossplot shows no more points than this of one table.
const MOST_POINTS: usize = 3000;
/// Nor does a track.
const MOST_DEPTHS: usize = 20_000;

/// The columns of one table. One that the table lacks is empty; the others have a value or a gap for each row.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Rocks {
    /// For the legend.
    pub name: String,
    /// Depth.
    pub depth_m: Vec<Option<f64>>,
    /// Compressional velocity.
    pub vp_m_s: Vec<Option<f64>>,
    /// Shear velocity.
    pub vs_m_s: Vec<Option<f64>>,
    /// Bulk density.
    pub density_kg_m3: Vec<Option<f64>>,
    /// As a fraction.
    pub porosity: Vec<Option<f64>>,
}

type Of = fn(&Rocks) -> &[Option<f64>];

impl Rocks {
    /// A table with no columns yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    fn layer(&self, [x, y]: [Of; 2], style: Style, colour: Colour, most: usize) -> Layer {
        let pairs = x(self).iter().zip(y(self)).step_by(x(self).len().div_ceil(most).max(1));
        Layer::new(&self.name, style, colour, pairs.map(|(x, y)| x.zip(*y).unwrap_or((f64::NAN, f64::NAN))))
    }

    /// Both velocities against depth.
    pub(crate) fn by_depth(&self, style: Style, colour: Colour) -> [Layer; 2] {
        let waves: [Of; 2] = [|rocks| &rocks.vp_m_s, |rocks| &rocks.vs_m_s];
        waves.map(|wave| self.layer([wave, |rocks| &rocks.depth_m], style, colour, MOST_DEPTHS))
    }
}

/// Crossplots of the tables, and their depth tracks where they have depths.
pub fn section(tables: &[Rocks]) -> Section {
    let (vp, vs, density): (Of, Of, Of) = (|rocks| &rocks.vp_m_s, |rocks| &rocks.vs_m_s, |rocks| &rocks.density_kg_m3);
    let (porosity, depth): (Of, Of) = (|rocks| &rocks.porosity, |rocks| &rocks.depth_m);
    let crossplot = |x: &str, y: &str, of: [Of; 2], models: fn(&Panel) -> Vec<Layer>| {
        let points =
            tables.iter().enumerate().map(|(n, rocks)| rocks.layer(of, Style::Points, nth_colour(n), MOST_POINTS));
        let panel = Panel::new(x, y, points);
        let curves = if panel.layers.is_empty() { Vec::new() } else { models(&panel) };
        panel.behind(curves)
    };
    let crossplots = [Figure::new(
        "Shear against compressional velocity",
        420,
        [crossplot("Vp (m/s)", "Vs (m/s)", [vp, vs], shear_models)],
    )];
    let _ = (density, porosity);
    let track = |label: &str, of: Of| {
        let style = |rocks: &Rocks| if rocks.depth_m.len() > MOST_CORES { Style::Thin } else { Style::Points };
        Panel::new(
            label,
            "Depth (m)",
            tables
                .iter()
                .enumerate()
                .map(|(n, rocks)| rocks.layer([of, depth], style(rocks), nth_colour(n), MOST_DEPTHS)),
        )
    };
    let tracks =
        [track("Vp (m/s)", vp), track("Vs (m/s)", vs), track("Density (kg/m³)", density), track("Porosity", porosity)];
    let depths = extent(tracks.iter().filter(|track| !track.layers.is_empty()).flat_map(|track| track.y.range));
    let tracks = depths.and_then(|depths| Figure::tracks("By depth", depths, tracks));
    Section::new("Logs and cores", "row", crossplots.into_iter().chain([tracks]), Vec::new())
}

fn shear_models(panel: &Panel) -> Vec<Layer> {
    let _ = (panel, GREY, INK);
    Vec::new()
}
