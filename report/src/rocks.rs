//! Logs and core tables: crossplots with model curves, and cores on the log.

use crate::figure::{Colour, DEPTH, Figure, GREY, INK, Layer, ORANGE, PURPLE, Panel, Style, extent, nth_colour};
use crate::page::Section;
use sonolith_moduli::{Gardner, Material, Mixture, Mudrock, Raymer, Wyllie};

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
    let velocities = [
        crossplot("Vp (m/s)", "Vs (m/s)", [vp, vs], shear_models),
        crossplot("Vp (m/s)", "Density (kg/m³)", [vp, density], density_models),
    ];
    let pores = [
        crossplot("Porosity", "Vp (m/s)", [porosity, vp], porosity_models),
        crossplot("Porosity", "Vs (m/s)", [porosity, vs], |panel| bounds(panel, Material::vs_m_s)),
    ];
    let crossplots = [
        Figure::new("Against Vp", 440, velocities),
        Figure::new(
            "Against porosity. The models are for sea water in calcite, and the bounds for quartz too",
            440,
            pores,
        ),
    ];
    let track = |label: &str, of: Of| {
        let style = |rocks: &Rocks| if rocks.depth_m.len() > MOST_CORES { Style::Thin } else { Style::Points };
        Panel::new(
            label,
            DEPTH,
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

/// A model across a panel, where it has a value.
fn curve(panel: &Panel, name: &str, style: Style, colour: Colour, model: impl Fn(f64) -> Option<f64>) -> Layer {
    let [first, last] = panel.x.range;
    let xs = (0..=200).map(|n| first + (last - first) * f64::from(n) / 200.0);
    Layer::new(name, style, colour, xs.map(|x| (x, model(x).unwrap_or(f64::NAN))))
}

fn shear_models(panel: &Panel) -> Vec<Layer> {
    vec![
        curve(panel, "Mudrock line", Style::Line, INK, |vp| Mudrock::CASTAGNA.vs_m_s(vp).ok()),
        curve(panel, "Vp/Vs of 1.5 and 2", Style::Dashed, GREY, |vp| Some(vp / 1.5)),
        curve(panel, "Vp/Vs of 1.5 and 2", Style::Dashed, GREY, |vp| Some(vp / 2.0)),
    ]
}

fn density_models(panel: &Panel) -> Vec<Layer> {
    vec![curve(panel, "Gardner", Style::Line, ORANGE, |vp| Gardner::GENERAL.density_kg_m3(vp).ok())]
}

fn bounds(panel: &Panel, velocity: fn(Material) -> f64) -> Vec<Layer> {
    let minerals =
        [("Hashin-Shtrikman, calcite", INK, Material::CALCITE), ("Hashin-Shtrikman, quartz", GREY, Material::QUARTZ)];
    let both = |(name, colour, mineral)| {
        [Mixture::hashin_shtrikman_upper, Mixture::hashin_shtrikman_lower].map(|bound| {
            curve(panel, name, Style::Dashed, colour, |porosity| {
                Some(velocity(bound(&Mixture::porous(mineral, Material::SEA_WATER, porosity).ok()?)))
            })
        })
    };
    minerals.into_iter().flat_map(both).collect()
}

fn porosity_models(panel: &Panel) -> Vec<Layer> {
    let (mineral, fluid) = (Material::CALCITE, Material::SEA_WATER);
    let mut layers = bounds(panel, Material::vp_m_s);
    layers.push(curve(panel, "Wyllie", Style::Line, ORANGE, |porosity| {
        Wyllie::new(mineral, fluid).vp_m_s(porosity).ok()
    }));
    layers.push(curve(panel, "Raymer", Style::Line, PURPLE, |porosity| {
        Raymer::new(mineral, fluid).vp_m_s(porosity).ok()
    }));
    layers
}
