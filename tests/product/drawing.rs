//! Reads values back from an SVG figure, by its own ticks and their labels, as a person with a ruler would.

use std::path::Path;

pub const P: &str = "#d55e00";
pub const S: &str = "#003e87";
pub const WHITE: &str = "#ffffff";

pub struct Drawing(pub String);

pub fn attribute<'a>(element: &'a str, name: &str) -> Option<&'a str> {
    element.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

fn number(element: &str, name: &str) -> f64 {
    attribute(element, name).unwrap().parse().unwrap()
}

fn text(element: &str) -> Option<&str> {
    element.strip_suffix("</text>")?.rsplit('>').next()
}

impl Drawing {
    pub fn read(path: impl AsRef<Path>) -> Self {
        Self(std::fs::read_to_string(path).unwrap())
    }

    pub fn texts(&self) -> Vec<&str> {
        self.0.lines().filter_map(text).collect()
    }

    /// The place and the label of each tick, of the horizontal axis or of the vertical one.
    pub fn ticks(&self, horizontal: bool) -> Vec<(f64, f64)> {
        let (anchor, place) = if horizontal { ("middle", "x1") } else { ("end", "y1") };
        let lines: Vec<&str> = self.0.lines().collect();
        let labelled = lines.windows(2).filter(|pair| attribute(pair[1], "text-anchor") == Some(anchor));
        let tick = |pair: &[&str]| Some((attribute(pair[0], place)?.parse().ok()?, text(pair[1])?.parse().ok()?));
        labelled.filter_map(tick).collect()
    }

    /// A place on a drawing of one panel, in the units of its axes.
    fn value(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let read = |place: f64, horizontal| {
            let ticks = self.ticks(horizontal);
            let (first, last) = (ticks[0], ticks[ticks.len() - 1]);
            first.1 + (last.1 - first.1) * (place - first.0) / (last.0 - first.0)
        };
        (read(x, true), read(y, false))
    }

    /// What is drawn within the frames, and so is no part of a legend.
    fn data(&self, element: &str, paint: &[(&str, &str)]) -> Vec<&str> {
        let within = self.0.split("<g clip-path").skip(1).flat_map(|group| group.split("</g>").next().unwrap().lines());
        let has_paint = |line: &&str| paint.iter().all(|(name, value)| attribute(line, name) == Some(value));
        within.filter(|line| line.starts_with(element)).filter(has_paint).collect()
    }

    pub fn circles(&self, fill: &str) -> Vec<(f64, f64)> {
        let circles = self.data("<circle", &[("fill", fill)]);
        circles.into_iter().map(|circle| self.value((number(circle, "cx"), number(circle, "cy")))).collect()
    }

    /// The corners of each `<polyline` or `<polygon` that has this paint.
    pub fn shapes(&self, element: &str, paint: &[(&str, &str)]) -> Vec<Vec<(f64, f64)>> {
        let point = |pair: &str| pair.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
        let points = |line| attribute(line, "points").unwrap().split(' ').map(point).collect();
        self.data(element, paint).into_iter().map(points).collect()
    }

    pub fn curves(&self, colour: &str) -> Vec<Vec<(f64, f64)>> {
        let lines = self.shapes("<polyline", &[("stroke", colour)]);
        lines.into_iter().map(|line| line.into_iter().map(|place| self.value(place)).collect()).collect()
    }
}

/// Within a share of each value.
#[track_caller]
pub fn assert_points(found: &[(f64, f64)], wanted: &[(f64, f64)], tolerance: f64) {
    let near = |a: f64, b: f64| (a / b - 1.0).abs() < tolerance;
    let all_near = found.iter().zip(wanted).all(|(found, wanted)| near(found.0, wanted.0) && near(found.1, wanted.1));
    assert!(found.len() == wanted.len() && all_near, "{found:?} against {wanted:?}");
}
