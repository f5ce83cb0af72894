//! Fits a picker's network by maximum likelihood.
//!
//! The loss of a record is -ln p(true onset), with p the mixture that the picker reports, so a fitted sigma is as wide
//! as the errors are.

use crate::draw::Draw;
use crate::muon::{self, Step};
use pulp::{Arch, Simd, WithSimd};
use sonolith_processing::pick::fitting::{
    Candidate, DILATIONS, Evidence, Network, Row, SCALE_CELLS, WIDTH, add_convolution, add_scaled, logistic,
};

/// Records to a step.
pub(super) const BATCH: usize = 64;
/// The largest singular value of a step, at the start. It then falls to nothing.
const RATE: f32 = 0.025;
/// Weights shrink by this share of the rate, which keeps them within what is stored.
const DECAY: f32 = 0.01;

/// What a record shows, and its true onset if it has one.
pub(super) struct Example {
    pub(super) evidence: Evidence,
    pub(super) onset_s: Option<f64>,
}

/// A fit in progress.
pub(super) struct Descent {
    pub(super) network: Network,
    momentum: Network,
}

impl Descent {
    pub(super) fn new(draw: &mut Draw) -> Self {
        let mut network = Network::zero();
        network.weights_mut().for_each(|weight| *weight = 0.05 * draw.normal() as f32);
        Self { network, momentum: Network::zero() }
    }

    /// One step, with `left` of the fit still to come. Returns the sum of the records' losses.
    pub(super) fn step(&mut self, batch: &[Example], left: f32) -> f64 {
        let (mut gradient, adjoint) = (Network::zero(), adjoint(&self.network));
        let loss = batch.iter().map(|example| add_gradient(&mut gradient, &self.network, &adjoint, example)).sum();
        let gradient_size = muon::size(gradient.layers.iter().flatten().flatten());
        let step = Step { rate: RATE * left, decay: DECAY, gradient_size };
        for ((weights, momentum), gradient) in
            self.network.layers.iter_mut().zip(&mut self.momentum.layers).zip(&gradient.layers)
        {
            step.apply(weights.as_flattened_mut(), momentum.as_flattened_mut(), gradient.as_flattened(), WIDTH);
        }
        loss
    }
}

/// The layers that carry a gradient backward: each residual layer transposed, with its taps reversed.
fn adjoint(network: &Network) -> Vec<Vec<Row>> {
    let transposed = |layer: &Vec<Row>| {
        let mut rows = vec![[0.0; WIDTH]; layer.len()];
        for (k, row) in rows.iter_mut().enumerate().take(3 * WIDTH) {
            *row = std::array::from_fn(|input| layer[(2 - k / WIDTH) * WIDTH + input][k % WIDTH]);
        }
        rows
    };
    network.layers[1..].iter().map(transposed).collect()
}

/// Adds a record's gradient by back-propagation, and returns its loss.
fn add_gradient(gradient: &mut Network, network: &Network, adjoint: &[Vec<Row>], example: &Example) -> f64 {
    let mut inputs = Vec::with_capacity(DILATIONS.len());
    let scores = network.run(&example.evidence.cells, |input| inputs.push(input.to_vec()));
    let (loss, mut slopes) = loss(&scores, example);
    for (layer, input) in inputs.iter().enumerate().rev() {
        let (gradient, dilation) = (&mut gradient.layers[layer + 1], DILATIONS[layer]);
        Arch::new().dispatch(Correlation { gradient, inputs: input, slopes: &slopes, dilation });
        let mut carried = vec![[0.0; WIDTH]; slopes.len()];
        add_convolution(&mut carried, &slopes, &adjoint[layer], dilation);
        for ((slope, carried), input) in
            slopes.as_flattened_mut().iter_mut().zip(carried.as_flattened()).zip(input.as_flattened())
        {
            *slope += if *input > 0.0 { *carried } else { 0.0 };
        }
    }
    let (gradient, inputs) = (&mut gradient.layers[0], &example.evidence.cells);
    Arch::new().dispatch(Correlation { gradient, inputs, slopes: &slopes, dilation: 1 });
    loss
}

/// Adds the gradient of a layer's weights: its inputs correlated with the slopes of its outputs.
struct Correlation<'a, const N: usize> {
    gradient: &'a mut [Row],
    inputs: &'a [[f32; N]],
    slopes: &'a [Row],
    dilation: usize,
}

impl<const N: usize> WithSimd for Correlation<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (taps, bias) = self.gradient.as_chunks_mut::<N>();
        for (tap, rows) in taps.iter_mut().enumerate() {
            let inputs = self.inputs.get(if tap == 2 { self.dilation } else { 0 }..).unwrap_or_default();
            let slopes = self.slopes.get(if tap == 0 { self.dilation } else { 0 }..).unwrap_or_default();
            for (block, rows) in rows.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let mut sums = *rows;
                for (input, slope) in inputs.iter().zip(slopes) {
                    for k in 0..4 {
                        add_scaled(simd, &mut sums[k], slope, input[4 * block + k]);
                    }
                }
                *rows = sums;
            }
        }
        for slope in self.slopes {
            add_scaled(simd, &mut bias[0], slope, 1.0);
        }
    }
}

/// The loss, and its slope with respect to each cell's scores. An onset outside the cells counts as none.
fn loss(scores: &[Row], example: &Example) -> (f64, Vec<Row>) {
    let evidence = &example.evidence;
    let odds: Vec<f64> = scores.iter().map(|scores| f64::from(scores[0]).min(200.0).exp()).collect();
    let total = 1.0 + odds.iter().sum::<f64>();
    let mut slopes = vec![[0.0; WIDTH]; scores.len()];
    for (slope, odds) in slopes.iter_mut().zip(&odds) {
        // Slopes too small to matter would be subnormal, and slow.
        slope[0] = if odds / total > 1e-12 { (odds / total) as f32 } else { 0.0 };
    }
    let place = example.onset_s.map(|onset_s| (onset_s - evidence.first_s) / evidence.cell_s);
    let inside = example.onset_s.zip(place).filter(|(_, place)| (-1.0..scores.len() as f64).contains(place));
    let Some((onset_s, place)) = inside else { return (total.ln(), slopes) };

    let near = (place - 4.0).max(0.0) as usize..scores.len().min(place as usize + 6);
    let mut terms = Vec::with_capacity(near.len());
    for cell in near {
        let candidate = Candidate::of(evidence, cell, &scores[cell]);
        let (distance, scale) = ((onset_s - candidate.time_s) / candidate.scale_s, candidate.scale_s / evidence.cell_s);
        let density = 0.25 / (0.5 * distance).cosh().powi(2) / scale;
        terms.push((cell, odds[cell] * density, distance, scale));
    }
    let likelihood = terms.iter().map(|term| term.1).sum::<f64>().max(f64::MIN_POSITIVE);
    for (cell, term, distance, scale) in terms.into_iter().filter(|term| term.1 > 1e-9 * likelihood) {
        let (share, pull) = (term / likelihood, (0.5 * distance).tanh());
        let (shift, width) = (f64::from(scores[cell][1]).tanh(), logistic(f64::from(scores[cell][2])));
        let log_range = (SCALE_CELLS.1 / SCALE_CELLS.0).ln();
        slopes[cell][0] -= share as f32;
        slopes[cell][1] = (-share * pull / scale * (1.0 - shift * shift)) as f32;
        slopes[cell][2] = (-share * (distance * pull - 1.0) * log_range * width * (1.0 - width)) as f32;
    }
    (total.ln() - likelihood.ln(), slopes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_the_loss_s_finite_difference() {
        let mut draw = Draw::new(1);
        let network = Descent::new(&mut draw).network;
        let cells = (0..40).map(|_| std::array::from_fn(|_| draw.normal() as f32)).collect();
        let example = Example { evidence: Evidence { first_s: 1.0, cell_s: 0.5, cells }, onset_s: Some(9.1) };
        let mut gradient = Network::zero();
        add_gradient(&mut gradient, &network, &adjoint(&network), &example);
        for layer in 0..network.layers.len() {
            let size = gradient.layers[layer].as_flattened().iter().map(|x| x * x).sum::<f32>().sqrt();
            let moved = |step: f32| {
                let mut network = network.clone();
                let weights = network.layers[layer].as_flattened_mut().iter_mut();
                weights.zip(gradient.layers[layer].as_flattened()).for_each(|(x, slope)| *x += step * slope / size);
                loss(&network.run(&example.evidence.cells, |_| ()), &example).0
            };
            assert!(((moved(1e-3) - moved(-1e-3)) / 2e-3 / f64::from(size) - 1.0).abs() < 0.03, "layer {layer}");
        }
    }
}
