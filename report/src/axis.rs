//! An axis, and round values along it.

use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Axis {
    /// With its unit. It may have two lines.
    pub(crate) label: String,
    /// From left to right, or from bottom to top.
    pub(crate) range: [f64; 2],
    /// Whether it counts things, so that a tick between two means nothing.
    pub(crate) whole: bool,
    /// Evenly spaced places and their labels. Without them, round values are chosen to suit its length.
    pub(crate) ticks: Option<Vec<(f64, String)>>,
}

/// The least and greatest of the finite values.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    values.into_iter().filter(|x| x.is_finite()).map(|x| [x, x]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let is_enough = |step: &f64| *step >= least * (1.0 - 1e-9);
    [power, 2.0 * power, 5.0 * power].into_iter().find(is_enough).unwrap_or(10.0 * power)
}

/// A multiple of `step`, with the digits that tell it from the next.
fn label(value: f64, step: f64) -> String {
    let text = if value == 0.0 {
        "0".into()
    } else if (1e-4..1e6).contains(&step) {
        format!("{value:.0$}", (-step.log10() - 1e-9).ceil().max(0.0) as usize)
    } else {
        format!("{value:.0$e}", (value.abs().log10().floor() - step.log10().floor()).max(0.0) as usize)
    };
    text.replace('-', "−")
}

impl Axis {
    /// With a little room around these values.
    pub(crate) fn around(label: &str, extent: Option<[f64; 2]>) -> Self {
        let [least, most] = extent.unwrap_or([0.0, 1.0]);
        let pad = (0.06 * (most - least)).max(0.002 * most.abs());
        let range = if pad > 0.0 { [least - pad, most + pad] } else { [-1.0, 1.0] };
        Self { label: label.into(), range, whole: false, ticks: None }
    }

    /// Takes this range, or one around it if it has no length.
    pub(crate) fn set_range(&mut self, range: [f64; 2]) {
        let has_length = (range[1] - range[0]).is_normal();
        self.range = if has_length { range } else { Self::around("", extent(range)).range };
    }

    pub(crate) fn span(&self) -> f64 {
        (self.range[1] - self.range[0]).abs()
    }

    /// Makes an ascending range at least this share of its middle long.
    pub(crate) fn widen(&mut self, share: f64) {
        let middle = 0.5 * (self.range[0] + self.range[1]);
        let half = 0.5 * self.span().max(share * middle.abs());
        self.range = [middle - half, middle + half];
    }

    /// Names the places 1, 2, 3 and so on.
    pub(crate) fn name_places(&mut self, names: impl IntoIterator<Item = String>) {
        self.ticks = Some((1u32..).map(f64::from).zip(names).collect());
    }

    /// The multiples of `step` within the range, ascending.
    pub(crate) fn multiples(&self, step: f64) -> Vec<(f64, String)> {
        let [least, most] = extent(self.range).unwrap_or_default();
        let [first, last] = [(least / step - 1e-6).ceil(), (most / step + 1e-6).floor()].map(|n| n as i64);
        (first..=last).map(|n| (n as f64 * step, label(n as f64 * step, step))).collect()
    }

    /// A log's scale: it runs between these ends, with a line at each step.
    pub(crate) fn rule(&mut self, [left, right]: [f64; 2], step: f64) {
        let count = ((right - left).abs() / step).round().max(1.0);
        let places = (0..=count as u32).map(|n| left + (right - left) * f64::from(n) / count);
        self.range = [left, right];
        self.ticks = Some(places.map(|place| (place, label(place, step))).collect());
    }

    /// Rules a scale with round ends that holds these values, in an even number of steps so that it has a middle.
    pub(crate) fn rule_around(&mut self, [least, most]: [f64; 2]) {
        let step = round_step((most - least).max(0.02 * most.abs()).max(1e-9) / 5.0);
        let (first, mut last) = ((least / step).floor(), (most / step).floor() + 1.0);
        last += (last - first) % 2.0;
        self.rule([first * step, last * step], step);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<(f64, String)>) -> String {
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_have_the_digits_of_their_step() {
        let mut axis = Axis::around("", None);
        axis.set_range([0.31, -0.12]);
        assert_eq!(labels(axis.multiples(round_step(0.07))), "−0.1 0 0.1 0.2 0.3");
        axis.set_range([1.1e-6, 1.5e-6]);
        assert_eq!(labels(axis.multiples(2e-7)), "1.2e−6 1.4e−6");
        axis.rule_around([1.72, 2.66]);
        assert_eq!(labels(axis.ticks.unwrap()), "1.6 1.8 2.0 2.2 2.4 2.6 2.8");
    }
}
