//! Panels that are chosen by name, to stand alone.

use super::{DrawError, failed};
use crate::figure::{Figure, Legend, Panel};
use crate::page::Page;
use std::collections::HashMap;

/// A third of two columns, the narrowest panel that reads well.
const LEAST_WIDTH: f64 = 160.0;

type Chosen<'a> = (&'a Figure, &'a Panel);

impl Page {
    /// The name of each panel of the main figures. A name that comes again is numbered, as in `vp-2`.
    pub fn panels(&self) -> Vec<String> {
        let (mut names, mut counts) = (Vec::new(), HashMap::new());
        for panel in self.figures().flat_map(|figure| &figure.panels) {
            let count = counts.entry(&panel.name).or_insert(0);
            *count += 1;
            names.push(if *count == 1 { panel.name.clone() } else { format!("{}-{count}", panel.name) });
        }
        names
    }
}

pub(super) fn find<'a>(page: &'a Page, wanted: &[String]) -> Result<Vec<Chosen<'a>>, DrawError> {
    let names = page.panels();
    let all: Vec<Chosen> = page.figures().flat_map(|figure| figure.panels.iter().map(move |p| (figure, p))).collect();
    let mut chosen = Vec::new();
    for name in wanted {
        let Some(place) = names.iter().position(|known| known.eq_ignore_ascii_case(name)) else {
            return Err(failed(format_args!("there is no panel `{name}`, only {}", names.join(", "))));
        };
        chosen.push(all[place]);
    }
    Ok(chosen)
}

/// Figures with no titles. The tracks of a log stay together. Other panels fill even rows, and if there are several
/// they are lettered for a caption to refer to.
pub(super) fn arrange(chosen: &[Chosen], width: f64) -> Vec<Figure> {
    let belong_together = |a: &Chosen, b: &Chosen| std::ptr::eq(a.0, b.0) || !(a.0.shared || b.0.shared);
    let is_lettered = chosen.iter().filter(|(figure, _)| !figure.shared).count() > 1;
    let (mut figures, mut letters) = (Vec::new(), 'a'..='z');
    for group in chosen.chunk_by(belong_together) {
        let (shared, m_per_unit) = (group[0].0.shared, group[0].0.m_per_unit);
        let rows = if shared { 1 } else { group.len().div_ceil(((width / LEAST_WIDTH) as usize).max(1)) };
        for row in group.chunks(group.len().div_ceil(rows)) {
            let mut panels: Vec<Panel> = row.iter().map(|(_, panel)| (*panel).clone()).collect();
            for panel in panels.iter_mut().filter(|_| is_lettered && !shared) {
                panel.letter = letters.next();
            }
            let height = row.iter().map(|(figure, _)| figure.height).max().unwrap_or_default();
            let (title, header, legend) = (String::new(), Vec::new(), Legend::of(&panels));
            figures.push(Figure { title, header, height, shared, m_per_unit, legend, panels });
        }
    }
    figures
}
