//! Fitting one network by the likelihood of the true answers, with Adam (Kingma and Ba, 2015).

use rand::{Rng, SeedableRng, rngs::StdRng, seq::SliceRandom};
use sonolith_processing::sonic::score::{
    Activations, Candidate, Component, FEATURES, Features, Network, Question, SHIFT_GAIN, WIDTHS,
};

/// Passes over the cases, and cases in a step. The elastic decay must be precise, and so needs more of both.
const SCHEDULE: (usize, usize) = (30, 64);
const DECAY_SCHEDULE: (usize, usize) = (90, 256);
/// The first step size. It falls to zero along a cosine.
const RATE: f32 = 0.006;
/// Weights shrink by this share of the step size, which keeps the scores smooth between the population's cases.
const WEIGHT_DECAY: f32 = 0.05;
/// Each feature is moved by up to this many standard deviations, so that no score hangs on the model's fine detail.
const JITTER: f32 = 0.3;
/// "None of them" spreads its answer evenly over this many of the question's greatest sigma.
const NONE_SIGMAS: f64 = 20.0;

/// The candidates of one question at one depth.
pub(super) struct Case {
    pub(super) candidates: Vec<Candidate>,
    /// The true value for each candidate, or none if no candidate can be right.
    pub(super) truths: Option<Vec<f64>>,
}

type Layers = [Vec<f32>; 3];

/// A network of random weights, whose inputs are standardised on these cases.
fn start(cases: &[Case], rng: &mut StdRng) -> Network {
    let mut network = Network::default();
    let all = || cases.iter().flat_map(|case| &case.candidates);
    let count = all().count() as f64;
    for feature in 0..FEATURES {
        let values = || all().map(|candidate| f64::from(candidate.features.values[feature]));
        let mean = values().sum::<f64>() / count;
        let variance = values().map(|x| (x - mean).powi(2)).sum::<f64>() / count;
        network.mean[feature] = mean as f32;
        network.scale[feature] = if variance > 1e-10 { variance.sqrt().recip() as f32 } else { 0.0 };
    }
    for (layer, weights) in network.layers.iter_mut().enumerate() {
        let reach = (3.0 / WIDTHS[layer] as f32).sqrt();
        for (input, row) in weights.chunks_mut(WIDTHS[layer + 1]).take(WIDTHS[layer]).enumerate() {
            if layer > 0 || network.scale[input] > 0.0 {
                row.fill_with(|| rng.random_range(-reach..reach));
            }
        }
    }
    network
}

fn jittered(question: Question, candidate: &Candidate, network: &Network, rng: &mut StdRng) -> Features {
    // The elastic decay is a sharp function of its features, which noise would blur.
    let jitter = if question == Question::CompressionalLoss { 0.0 } else { JITTER };
    let (mut features, mut bytes) = (candidate.features, [0u8; FEATURES]);
    rng.fill(&mut bytes[..]);
    for ((value, scale), byte) in features.values.iter_mut().zip(network.scale).zip(bytes) {
        *value += jitter * (f32::from(byte) / 127.5 - 1.0) / scale.max(1e-3);
    }
    features
}

/// Adds one layer's gradient, and gives the gradient at its inputs where they are active.
fn back<const IN: usize, const OUT: usize>(
    inputs: &[f32; IN],
    at_outputs: [f32; OUT],
    weights: &[f32],
    gradient: &mut [f32],
) -> [f32; IN] {
    for (row, input) in gradient.as_chunks_mut::<OUT>().0.iter_mut().zip(inputs.iter().chain([&1.0])) {
        for unit in 0..OUT {
            row[unit] += input * at_outputs[unit];
        }
    }
    let mut at_inputs = [0.0; IN];
    for ((sum, row), input) in at_inputs.iter_mut().zip(weights.as_chunks::<OUT>().0).zip(inputs) {
        if *input > 0.0 {
            *sum = row.iter().zip(at_outputs).map(|(weight, x)| weight * x).sum();
        }
    }
    at_inputs
}

/// Adds the gradient of one case's loss, and gives that loss: minus the logarithm of the truth's density.
fn learn(question: Question, case: &Case, network: &Network, gradient: &mut Layers, rng: &mut StdRng) -> f64 {
    let (least, most) = question.sigmas();
    let runs: Vec<Activations> =
        case.candidates.iter().map(|one| network.run(&jittered(question, one, network, rng))).collect();
    let components: Vec<Component> =
        case.candidates.iter().zip(&runs).map(|(candidate, run)| question.component(candidate.value, run.3)).collect();
    // For each candidate: its odds, the truth's distance in its sigmas, and its part of the truth's density.
    let mut parts = Vec::new();
    for (n, component) in components.iter().enumerate() {
        let odds = component.log_odds.clamp(-50.0, 50.0).exp();
        let error = case.truths.as_ref().map_or(1e3, |truths| (truths[n] - component.mean) / component.sigma);
        parts.push((
            odds,
            error,
            odds * (-0.5 * error * error).exp() / (std::f64::consts::TAU.sqrt() * component.sigma),
        ));
    }
    let all_odds = 1.0 + parts.iter().map(|part| part.0).sum::<f64>();
    let density = (NONE_SIGMAS * most).recip() + parts.iter().map(|part| part.2).sum::<f64>();

    for (((inputs, first, second, outputs), component), (odds, error, part)) in runs.iter().zip(&components).zip(parts)
    {
        let (prior, posterior) = (odds / all_odds, part / density);
        if prior.max(posterior) < 1e-4 {
            continue;
        }
        let span = (most / least).ln();
        let along = (component.sigma / least).ln() / span;
        let at_width = posterior * (1.0 - error * error) * span * along * (1.0 - along);
        let bend = f64::from(SHIFT_GAIN * (SHIFT_GAIN * outputs[2]).cosh().powi(-2));
        let at_shift = -posterior * error / component.sigma * question.most_shift() * bend;
        let at_outputs = [prior - posterior, at_width, at_shift].map(|x| x as f32);
        let at_second = back(second, at_outputs, &network.layers[2], &mut gradient[2]);
        let at_first = back(first, at_second, &network.layers[1], &mut gradient[1]);
        back(inputs, at_first, &[], &mut gradient[0]);
    }
    (all_odds / density).ln()
}

/// The fitted network, as it reads back from its text, and its mean loss in the last epoch.
pub(super) fn train(question: Question, cases: &mut [Case]) -> (Option<Network>, f64) {
    let mut rng = StdRng::seed_from_u64(question as u64);
    let (epochs, batch_size) = if question == Question::CompressionalLoss { DECAY_SCHEDULE } else { SCHEDULE };
    let mut network = start(cases, &mut rng);
    let zeros = || Network::default().layers;
    let (mut means, mut squares) = (zeros(), zeros());
    let (steps, mut step, mut loss) = (epochs * cases.len().div_ceil(batch_size), 0, 0.0);
    for _ in 0..epochs {
        cases.shuffle(&mut rng);
        loss = 0.0;
        for batch in cases.chunks(batch_size) {
            let mut gradient = zeros();
            loss += batch.iter().map(|case| learn(question, case, &network, &mut gradient, &mut rng)).sum::<f64>();
            step += 1;
            let rate = RATE * 0.5 * (1.0 + (std::f32::consts::PI * step as f32 / steps as f32).cos());
            let unbiased = (1.0 - 0.999f32.powi(step)).sqrt() / (1.0 - 0.9f32.powi(step));
            let moments = means.iter_mut().flatten().zip(squares.iter_mut().flatten());
            let weights = network.layers.iter_mut().flatten().zip(gradient.iter().flatten());
            for ((weight, slope), (mean, square)) in weights.zip(moments) {
                // The small terms keep the moments of a silent unit out of the slow subnormal numbers.
                *mean = 0.9 * *mean + 0.1 * slope + 1e-20;
                *square = 0.999 * *square + 0.001 * slope * slope + 1e-20;
                *weight -= rate * (unbiased * *mean / (square.sqrt() + 1e-6) + WEIGHT_DECAY * *weight);
            }
        }
    }
    (Network::parse(&network.text()), loss / cases.len() as f64)
}
