//! The step that both kinds of network are fitted by: each layer moves along its momentum made orthogonal (the Muon
//! optimiser; Jordan and others, 2024). On networks this small it needs far fewer steps than plain descent.

use ndarray::Array2;

/// The share of the momentum that is kept from step to step.
const MOMENTUM: f32 = 0.93;

/// One step of a whole network.
pub(crate) struct Step {
    /// Its largest singular value.
    pub(crate) rate: f32,
    /// Weights shrink by this share of the rate.
    pub(crate) decay: f32,
    /// The length of the whole gradient. Dividing by it keeps one sharp and wrong case from steering the next steps.
    pub(crate) gradient_size: f32,
}

/// The length of a gradient, which is never zero.
pub(crate) fn size<'a>(gradient: impl Iterator<Item = &'a f32>) -> f32 {
    gradient.map(|x| x * x).sum::<f32>().sqrt().max(f32::MIN_POSITIVE)
}

impl Step {
    /// Moves one layer, which has rows of `width` weights.
    pub(crate) fn apply(&self, weights: &mut [f32], momentum: &mut [f32], gradient: &[f32], width: usize) {
        let mut direction = Array2::zeros((weights.len() / width, width));
        for ((ahead, momentum), slope) in direction.iter_mut().zip(momentum).zip(gradient) {
            // The small term keeps the momentum of a silent unit out of the slow subnormal numbers.
            *momentum = MOMENTUM * *momentum + slope / self.gradient_size + 1e-15;
            *ahead = MOMENTUM * *momentum + slope / self.gradient_size;
        }
        for (weight, direction) in weights.iter_mut().zip(&orthogonal(direction)) {
            *weight -= self.rate * (direction + self.decay * *weight);
        }
    }
}

/// The matrix with its singular values brought near 1, by Newton-Schulz iteration with Jordan's coefficients.
fn orthogonal(mut matrix: Array2<f32>) -> Array2<f32> {
    matrix /= matrix.iter().map(|x| x * x).sum::<f32>().sqrt() + 1e-12;
    for _ in 0..5 {
        let gram = matrix.t().dot(&matrix);
        let polynomial = gram.dot(&gram) * 2.0315 - gram * 4.7750;
        matrix = matrix.dot(&polynomial) + matrix * 3.4445;
    }
    matrix
}
