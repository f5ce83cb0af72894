//! The hole and rock whose flexural mode best explains a measured dispersion curve.

use super::dispersion::Dispersion;
use super::gather::Gather;
use super::near_field;
use super::station::Hole;
use sonolith_propagation::Borehole;
use sonolith_waveform::Estimate;
use std::f64::consts::{PI, TAU};

/// Neighbouring frequencies are pooled into at most this many, since each costs a root of the period equation.
const NODES: usize = 10;
/// The mode is not the whole wavefield: this share of the slowness is added to each node's error.
const NODE_ERROR: f64 = 0.003;
/// No array's receivers are matched better than this, in nepers.
const LEAST_MISMATCH: f64 = 0.01;
/// One over the fluid's Q: water loses nothing, and a light mud about twice this.
const FLUID_LOSS: Estimate = Estimate { value: 0.004, sigma: 0.005 };
/// The near-field correction is good to this share of itself, and to this power of distance.
const NEAR_FIELD_ERROR: (f64, f64) = (0.3, 0.06);
const ITERATIONS: usize = 8;

/// One pooled frequency.
#[derive(Clone, Copy, Default)]
struct Node {
    frequency_hz: f64,
    /// The logarithm of the slowness.
    measured: f64,
    variance: f64,
    attenuation_np_m: f64,
    attenuation_variance: f64,
    /// The logarithm of the model's slowness, and its slopes against the unknowns.
    modelled: f64,
    slopes: Unknowns,
    /// What the near field adds to that logarithm, and to the attenuation.
    lag: f64,
    spreading_np_m: f64,
}

/// The logarithms of Vs, the radius, the fluid's speed and the fluid's density over the rock's.
type Unknowns = [f64; 4];

fn pooled<'a>(dispersion: &Dispersion, pool: &'a mut [Node; NODES]) -> Option<&'a mut [Node]> {
    let mut count = 0;
    for points in dispersion.points.chunks(dispersion.points.len().div_ceil(NODES).max(1)) {
        let (mut node, mut weights) = (Node::default(), 0.0);
        for point in points.iter().filter(|point| point.coherence > 0.6) {
            let weight = ((point.slowness_s_m.sigma / point.slowness_s_m.value).powi(2) + 1e-6).recip();
            weights += weight;
            node.frequency_hz += weight * point.frequency_hz;
            node.measured += weight * point.slowness_s_m.value.ln();
            node.attenuation_np_m += weight * point.attenuation_np_m.value;
            node.attenuation_variance += weight * point.attenuation_np_m.sigma.powi(2);
        }
        if weights > 0.0 {
            pool[count] = Node {
                frequency_hz: node.frequency_hz / weights,
                measured: node.measured / weights,
                // What disturbs one frequency disturbs its neighbours, so pooling does not shrink the error.
                variance: points.len() as f64 / weights + NODE_ERROR * NODE_ERROR,
                attenuation_np_m: node.attenuation_np_m / weights,
                attenuation_variance: node.attenuation_variance / weights,
                ..node
            };
            count += 1;
        }
    }
    (count >= 2).then(|| &mut pool[..count])
}

#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub(super) model: Borehole,
    /// Of the logarithm of Vs.
    pub(super) sigma: f64,
    /// Root mean square, as a share of the slowness.
    pub(super) misfit: f64,
    /// The share by which the lowest frequency is slower than the shear wave.
    pub(super) correction: f64,
    /// One over Qs.
    pub(super) loss: Estimate,
    reference_hz: f64,
    array_m: (f64, f64),
}

impl Fit {
    /// What the array should measure at a frequency: the mode, with the near field and the rock's own dispersion.
    pub(super) fn slowness_s_m(&self, frequency_hz: f64) -> Option<f64> {
        let (slowness, omega) = (self.model.flexural_slowness_s_m(frequency_hz)?, TAU * frequency_hz);
        let vs_m_s = self.model.vs_m_s * (1.0 + anelastic(self.loss, frequency_hz / self.reference_hz));
        let (wavenumber, _) = near_field::apparent(omega * (slowness - self.model.vs_m_s.recip()), self.array_m);
        Some(Borehole { vs_m_s, ..self.model }.flexural_slowness_s_m(frequency_hz)? + wavenumber / omega)
    }
}

/// The share by which a lossy rock is faster at this multiple of the reference frequency. Its Q fixes that.
fn anelastic(loss: Estimate, multiple: f64) -> f64 {
    loss.value.clamp(0.0, 0.1) / PI * multiple.ln()
}

/// Gauss-Newton steps on Vs and on the hole's facts, which are held to what was given as firmly as that is known.
pub(super) fn invert(
    dispersion: &Dispersion,
    gather: &Gather,
    p_s_m: Option<f64>,
    hole: &Hole,
    reference_hz: f64,
) -> Option<Fit> {
    let mut pool = [Node::default(); NODES];
    let nodes = pooled(dispersion, &mut pool)?;
    let array_m = (gather.nearest_m(), gather.nearest_m() + gather.aperture_m());
    let least_mismatch = 12.0 * (LEAST_MISMATCH / gather.aperture_m()).powi(2) / (gather.receivers() + 2) as f64;
    let mismatch = dispersion.mismatch_variance.max(least_mismatch);
    let share = |estimate: Estimate| estimate.sigma / estimate.value;
    let ratio = hole.fluid_density_kg_m3.value / hole.density_kg_m3.value;
    let ratio_sigma = share(hole.fluid_density_kg_m3).hypot(share(hole.density_kg_m3));
    let start = nodes.iter().map(|node| node.measured + 2.0 * node.variance.sqrt()).fold(f64::INFINITY, f64::min);
    let prior = [0.02 - start, (0.5 * hole.diameter_m.value).ln(), hole.fluid_velocity_m_s.value.ln(), ratio.ln()];
    let firmness = [1.0, share(hole.diameter_m), share(hole.fluid_velocity_m_s), ratio_sigma].map(|x| x.powi(-2));
    let model = |unknowns: Unknowns| {
        let [vs_m_s, radius_m, fluid_velocity_m_s, ratio] = unknowns.map(f64::exp);
        // Without a P wave, the mudrock line (Castagna and others, 1985) will do: the mode hardly feels Vp.
        let vp_m_s = p_s_m.map_or(1360.0 + 1.16 * vs_m_s, f64::recip).max(1.45 * vs_m_s);
        let density_kg_m3 = hole.density_kg_m3.value;
        Borehole {
            radius_m,
            fluid_velocity_m_s,
            fluid_density_kg_m3: ratio * density_kg_m3,
            vp_m_s,
            vs_m_s,
            density_kg_m3,
        }
    };

    let (mut unknowns, mut since_slopes) = (prior, f64::INFINITY);
    for iteration in 1..=ITERATIONS {
        let now = model(unknowns);
        for node in nodes.iter_mut() {
            let (slowness, omega) = (now.flexural_slowness_s_m(node.frequency_hz)?, TAU * node.frequency_hz);
            let (wavenumber, spreading_np_m) = near_field::apparent(omega * (slowness - now.vs_m_s.recip()), array_m);
            (node.modelled, node.lag, node.spreading_np_m) =
                (slowness.ln(), wavenumber / (omega * slowness), spreading_np_m);
        }
        if since_slopes > 0.02 {
            since_slopes = 0.0;
            find_slopes(nodes, unknowns, model, iteration == 1)?;
        }
        let loss = attenuation(nodes, mismatch, 0.5 * (array_m.0 + array_m.1));
        let mut equations = Equations::new(std::array::from_fn(|n| prior[n] - unknowns[n]), firmness);
        let (mut squares, mut weights) = (0.0, 0.0);
        for node in nodes.iter() {
            let lossy = node.slopes[0] * anelastic(loss, node.frequency_hz / reference_hz);
            let residual = node.measured - node.modelled - node.lag - lossy;
            // Once near the answer, a node far from the model is another wave, and counts for less.
            let outlying = if iteration > 2 { residual * residual / 4.0 } else { 0.0 };
            let weight = (node.variance + outlying).recip();
            (squares, weights) = (squares + residual * residual / node.variance, weights + node.variance.recip());
            equations.add(node.slopes, residual, weight);
        }
        let (step, variance) = equations.solve();
        let size = step.iter().fold(0.0f64, |most, x| most.max(x.abs()));
        unknowns = std::array::from_fn(|n| unknowns[n] + step[n] * (0.2 / size).min(1.0));
        since_slopes += size;
        if (size < 0.004 && iteration > 1) || iteration == ITERATIONS {
            let scale = (squares / nodes.len() as f64).max(1.0);
            let sigma = (variance * scale).sqrt().hypot(if size < 0.004 { 0.0 } else { step[0] });
            let (misfit, correction) = ((squares / weights).sqrt(), (nodes[0].modelled + unknowns[0]).abs());
            return Some(Fit { model: model(unknowns), sigma, misfit, correction, loss, reference_hz, array_m });
        }
    }
    None
}

/// Two slopes cost a curve each. The other two are free: radius and frequency count only as their product, and scaling
/// every speed and the radius alike scales the slowness.
fn find_slopes(nodes: &mut [Node], at: Unknowns, model: impl Fn(Unknowns) -> Borehole, first: bool) -> Option<()> {
    const NUDGE: f64 = 0.005;
    for unknown in [0, 3].into_iter().take(if first { 2 } else { 1 }) {
        let nudged = model(std::array::from_fn(|n| at[n] + if n == unknown { NUDGE } else { 0.0 }));
        for node in nodes.iter_mut() {
            node.slopes[unknown] = (nudged.flexural_slowness_s_m(node.frequency_hz)?.ln() - node.modelled) / NUDGE;
        }
    }
    for n in 0..nodes.len() {
        let (below, above) = (nodes[n.saturating_sub(1)], nodes[(n + 1).min(nodes.len() - 1)]);
        let slopes = &mut nodes[n].slopes;
        slopes[1] = (above.modelled - below.modelled) / (above.frequency_hz / below.frequency_hz).ln();
        slopes[2] = (-1.0 - slopes[0] - slopes[1]).min(0.0);
    }
    Some(())
}

/// One over Qs. The mode loses in proportion to how much its slowness owes to each speed, which is the share of its
/// energy that travels in that wave. The fluid's loss is fitted too, and so is the decay that unequal receivers add.
fn attenuation(nodes: &[Node], mismatch_variance: f64, offset_m: f64) -> Estimate {
    let mut equations =
        Equations::new([0.0, FLUID_LOSS.value, 0.0], [0.0, FLUID_LOSS.sigma.powi(-2), mismatch_variance.recip()]);
    let row = |node: &Node| {
        let per_share = -PI * node.frequency_hz * node.modelled.exp();
        let unsure = (NEAR_FIELD_ERROR.0 * node.spreading_np_m).powi(2) + (NEAR_FIELD_ERROR.1 / offset_m).powi(2);
        let slopes = [per_share * node.slopes[0], per_share * node.slopes[2], 1.0];
        (slopes, node.attenuation_np_m - node.spreading_np_m, (node.attenuation_variance + unsure).recip())
    };
    nodes.iter().map(row).for_each(|(slopes, measured, weight)| equations.add(slopes, measured, weight));
    let (losses, variance) = equations.solve();
    let misfit = |(slopes, measured, weight): ([f64; 3], f64, f64)| {
        weight * (measured - slopes.iter().zip(losses).map(|(slope, loss)| slope * loss).sum::<f64>()).powi(2)
    };
    let scale = nodes.iter().map(row).map(misfit).sum::<f64>() / (nodes.len() - 1) as f64;
    Estimate::new(losses[0], (variance * scale.max(1.0)).sqrt())
}

/// The normal equations of weighted least squares.
struct Equations<const N: usize> {
    matrix: [[f64; N]; N],
    side: [f64; N],
}

impl<const N: usize> Equations<N> {
    /// With each unknown drawn toward a prior value by a weight.
    fn new(prior: [f64; N], weights: [f64; N]) -> Self {
        let matrix = std::array::from_fn(|row| std::array::from_fn(|n| if n == row { weights[n] } else { 0.0 }));
        Self { matrix, side: std::array::from_fn(|n| weights[n] * prior[n]) }
    }

    fn add(&mut self, slopes: [f64; N], measured: f64, weight: f64) {
        for (row, slope) in slopes.iter().enumerate() {
            self.side[row] += weight * slope * measured;
            self.matrix[row].iter_mut().zip(slopes).for_each(|(sum, other)| *sum += weight * slope * other);
        }
    }

    /// The unknowns, and the first one's variance, which eliminating from the last one up leaves in the corner.
    fn solve(self) -> ([f64; N], f64) {
        let Self { mut matrix, mut side } = self;
        for pivot in (1..N).rev() {
            for row in 0..pivot {
                let (factor, by) = (matrix[row][pivot] / matrix[pivot][pivot], matrix[pivot]);
                matrix[row].iter_mut().zip(by).for_each(|(cell, by)| *cell -= factor * by);
                side[row] -= factor * side[pivot];
            }
        }
        for row in 0..N {
            side[row] = (side[row] - (0..row).map(|n| matrix[row][n] * side[n]).sum::<f64>()) / matrix[row][row];
        }
        (side, matrix[0][0].recip())
    }
}
