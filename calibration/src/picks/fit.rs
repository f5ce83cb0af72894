//! Which population each of the pickers' networks is fitted to.

use super::descent::{BATCH, Descent, Example};
use super::whole_cores::Bank;
use super::{Lab, gathers};
use crate::draw::Draw;
use rayon::prelude::*;
use sonolith_processing::pick::Wave;
use sonolith_processing::pick::fitting::{Gather, Network, examine, usable};

/// The cores that are modelled for a fit.
pub const CORES: u64 = 240;
/// Records are made this many at a time, and each is used [`PASSES`] times, as it costs as much to make as to use.
const ROUND: u64 = 12_000;
const PASSES: usize = 2;
/// A gather has about this many traces.
const TRACES: u64 = 24;

/// Fits the network for one wave in laboratory records. `report` is given each round's mean loss.
pub fn laboratory(wave: Wave, bank: &Bank, rounds: u64, report: impl Fn(f64)) -> Network {
    let kinds: &[Lab] = match wave {
        Wave::P => &[[Lab::CoreP; 5].as_slice(), &[Lab::WholeCoreP; 2], &[Lab::BenderP]].concat(),
        _ => &[[Lab::CoreS; 4].as_slice(), &[Lab::WholeCoreS; 5], &[Lab::BenderS, Lab::Plank]].concat(),
    };
    let examples = |seed: u64| {
        let case = kinds[seed as usize % kinds.len()].case(bank, &mut Draw::new(seed));
        // A record that is refused before it is scored teaches nothing.
        let examined = usable(&case.trace).and_then(|whole| examine(&whole, case.fired_s, wave)).into_iter();
        examined.map(|(evidence, ..)| Example { evidence, onset_s: case.onset_s }).collect()
    };
    descend(rounds, ROUND, examples, report)
}

/// Fits the network for one trace of a gather by itself or, given that network, the one for a trace among its
/// neighbours.
pub fn field(alone: Option<&Network>, rounds: u64, report: impl Fn(f64)) -> Network {
    let examples = |seed: u64| {
        // The second network must meet the first one's mistakes on gathers that the first has not seen.
        let modelled = gathers::gather(&mut Draw::new(2 * seed + u64::from(alone.is_some())));
        let live = modelled.traces.iter().zip(modelled.onsets_s);
        let (traces, onsets_s): (Vec<_>, Vec<_>) =
            live.filter_map(|(trace, onset_s)| Some((usable(trace).ok()?, onset_s))).unzip();
        let gather = Gather::new(traces);
        let evidence = match alone {
            None => (0..onsets_s.len()).map(|trace| gather.own_evidence(trace)).collect(),
            Some(network) => gather.joint_evidence(&gather.path(network, &vec![None; onsets_s.len()])),
        };
        // Neighbours are much alike, so every other one teaches nearly as much.
        let examples = evidence.into_iter().zip(onsets_s).skip(seed as usize % 2).step_by(2);
        examples.map(|(evidence, onset_s)| Example { evidence, onset_s }).collect()
    };
    descend(rounds, 2 * ROUND / TRACES, examples, report)
}

fn descend(rounds: u64, seeds: u64, examples: impl Fn(u64) -> Vec<Example> + Sync, report: impl Fn(f64)) -> Network {
    let mut draw = Draw::new(0);
    let mut descent = Descent::new(&mut draw);
    for round in 0..rounds {
        let mut examples: Vec<Example> =
            (round * seeds..(round + 1) * seeds).into_par_iter().flat_map_iter(&examples).collect();
        let (batches, mut first_loss) = (examples.len().div_ceil(BATCH), 0.0);
        for pass in 0..PASSES {
            draw.shuffle(&mut examples);
            for (k, batch) in examples.chunks(BATCH).enumerate() {
                let of_round = (pass * batches + k) as f32 / (PASSES * batches) as f32;
                let loss = descent.step(batch, 1.0 - (round as f32 + of_round) / rounds as f32);
                first_loss += if pass == 0 { loss } else { 0.0 };
            }
        }
        report(first_loss / examples.len() as f64);
    }
    descent.network
}
