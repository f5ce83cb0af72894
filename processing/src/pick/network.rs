//! The score that weighs a trace's evidence: a small convolutional network with fitted weights.
//!
//! With x the evidence in each cell of time, h₀ = W₀ * x and hₖ = hₖ₋₁ + Wₖ * max(hₖ₋₁, 0). Each * is a convolution
//! over three cells, whose spacing doubles from layer to layer, so that a cell's score sees five periods each way.
//! The first three numbers of the last h are the cell's log odds, the onset's place in the cell, and its scatter.
//!
//! `./dev calibrate` fits the weights again, to the seeded populations in `calibration/`.

use pulp::{Simd, WithSimd};
use std::sync::LazyLock;

/// The numbers that describe a cell to the network.
pub const INPUTS: usize = 32;
/// The numbers that a layer keeps for each cell: three AVX2 vectors.
pub const WIDTH: usize = 24;
/// The spacing of each residual layer's taps, in cells.
pub const DILATIONS: [usize; 9] = [1, 2, 4, 8, 16, 1, 2, 4, 1];
/// Weights are stored as 16-bit integers in steps of this size, which spans ±16.
const STORED_STEP: f32 = 1.0 / 2048.0;
/// Cells that are summed at once. Their twelve vectors stay in registers.
const BLOCK: usize = 4;

/// What a layer keeps for one cell, or the weights that one input adds to it.
pub type Row = [f32; WIDTH];

/// The first arrival in a laboratory record.
pub(crate) static FIRST_BREAK: LazyLock<Network> = LazyLock::new(|| Network::read(include_bytes!("weights/p.i16")));
/// The shear arrival, behind its precursor.
pub(crate) static SHEAR: LazyLock<Network> = LazyLock::new(|| Network::read(include_bytes!("weights/s.i16")));
/// The first break of one geophone in the field.
pub(crate) static FIELD: LazyLock<Network> = LazyLock::new(|| Network::read(include_bytes!("weights/field.i16")));
/// The same, given its neighbours.
pub(crate) static GATHER: LazyLock<Network> = LazyLock::new(|| Network::read(include_bytes!("weights/gather.i16")));

/// The weights of every layer. A layer has a row for each input of each of its three taps, and then its bias.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    /// The first layer, and then the residual ones.
    pub layers: Vec<Vec<Row>>,
}

impl Network {
    /// A network whose weights are all zero.
    pub fn zero() -> Self {
        let mut layers = vec![vec![[0.0; WIDTH]; 3 * WIDTH + 1]; DILATIONS.len()];
        layers.insert(0, vec![[0.0; WIDTH]; 3 * INPUTS + 1]);
        Self { layers }
    }

    /// Every weight, in the order in which they are stored.
    pub fn weights_mut(&mut self) -> impl Iterator<Item = &mut f32> {
        self.layers.iter_mut().flat_map(|layer| layer.as_flattened_mut())
    }

    /// The network that [`Network::stored`] wrote.
    pub fn read(stored: &[u8]) -> Self {
        let mut network = Self::zero();
        for (weight, bytes) in network.weights_mut().zip(stored.as_chunks().0) {
            *weight = f32::from(i16::from_le_bytes(*bytes)) * STORED_STEP;
        }
        network
    }

    /// The weights as little-endian integers.
    pub fn stored(&self) -> Vec<u8> {
        let weights = self.layers.iter().flatten().flatten();
        weights.flat_map(|weight| ((weight / STORED_STEP).round() as i16).to_le_bytes()).collect()
    }

    /// The last layer's numbers for each cell. `seen` is shown each residual layer's input, which a fit needs.
    pub fn run(&self, evidence: &[[f32; INPUTS]], mut seen: impl FnMut(&[Row])) -> Vec<Row> {
        let mut state = vec![[0.0; WIDTH]; evidence.len()];
        add_convolution(&mut state, evidence, &self.layers[0], 1);
        let mut active = state.clone();
        for (layer, dilation) in self.layers[1..].iter().zip(DILATIONS) {
            for (active, state) in active.as_flattened_mut().iter_mut().zip(state.as_flattened()) {
                *active = state.max(0.0);
            }
            seen(&active);
            add_convolution(&mut state, &active, layer, dilation);
        }
        state
    }
}

/// Adds a layer's convolution of `inputs` to `sums`. Cells beyond the ends are zero.
pub fn add_convolution<const N: usize>(sums: &mut [Row], inputs: &[[f32; N]], layer: &[Row], dilation: usize) {
    pulp::Arch::new().dispatch(Convolution { sums, inputs, layer, dilation });
}

struct Convolution<'a, const N: usize> {
    sums: &'a mut [Row],
    inputs: &'a [[f32; N]],
    layer: &'a [Row],
    dilation: usize,
}

impl<const N: usize> WithSimd for Convolution<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (taps, bias) = self.layer.as_chunks::<N>();
        let outside = [0.0; N];
        for (block, sums) in self.sums.chunks_mut(BLOCK).enumerate() {
            let mut added = [bias[0]; BLOCK];
            for (tap, weights) in taps.iter().enumerate() {
                let first = (BLOCK * block + tap * self.dilation).wrapping_sub(self.dilation);
                let mut cells = [&outside; BLOCK];
                for (k, cell) in cells.iter_mut().enumerate() {
                    *cell = self.inputs.get(first.wrapping_add(k)).unwrap_or(&outside);
                }
                for input in 0..N {
                    for k in 0..BLOCK {
                        add_scaled(simd, &mut added[k], &weights[input], cells[k][input]);
                    }
                }
            }
            for (sum, added) in sums.iter_mut().zip(added) {
                add_scaled(simd, sum, &added, 1.0);
            }
        }
    }
}

/// Adds a multiple of a row.
#[inline(always)]
pub fn add_scaled<S: Simd>(simd: S, sum: &mut Row, row: &Row, factor: f32) {
    let ((sums, last_sums), (values, last_values)) = (S::as_mut_simd_f32s(sum), S::as_simd_f32s(row));
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum = simd.mul_add_e_f32s(*value, simd.splat_f32s(factor), *sum);
    }
    for (sum, value) in last_sums.iter_mut().zip(last_values) {
        *sum = value.mul_add(factor, *sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::prelude::*;

    #[test]
    fn a_convolution_is_its_definition_at_any_length() {
        let mut rng = StdRng::seed_from_u64(1);
        let layer: Vec<Row> = (0..3 * 5 + 1).map(|_| rng.random()).collect();
        for (cells, dilation) in [(1, 1), (6, 2), (13, 4), (9, 16)] {
            let inputs: Vec<[f32; 5]> = (0..cells).map(|_| rng.random()).collect();
            let mut sums = vec![[1.0; WIDTH]; cells];
            add_convolution(&mut sums, &inputs, &layer, dilation);
            for (cell, output) in (0..cells).flat_map(|cell| (0..WIDTH).map(move |output| (cell, output))) {
                let mut plain = 1.0 + layer[15][output];
                for (k, weights) in layer[..15].iter().enumerate() {
                    let read = (cell + k / 5 * dilation).checked_sub(dilation).and_then(|at| inputs.get(at));
                    plain += weights[output] * read.map_or(0.0, |read| read[k % 5]);
                }
                assert!((sums[cell][output] - plain).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn the_stored_weights_fill_the_network() {
        let stored = include_bytes!("weights/p.i16");
        assert_eq!(FIRST_BREAK.stored(), stored);
    }
}
