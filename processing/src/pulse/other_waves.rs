//! What the records of other waves say about a record's onset, and about which wave it holds.

use super::joining::waves_by_step;
use super::{Prepared, SAME_LENGTH};
use crate::pick::Wave;
use crate::pick::posterior::{Posterior, logistic};
use crate::pick::record::Record;
use crate::trace::peak;
use sonolith_waveform::{Shot, fact};

/// The least ratio of S's travel time to P's, and how softly that limit acts. It is √2 at a Poisson's ratio of zero,
/// and dry, cracked rock can be a little below.
const LEAST_RATIO: (f64, f64) = (1.33, 0.02);
/// The same limit where a delay is not known: one that is shared by both waves brings their times closer.
const LEAST_RATIO_WITH_DELAY: f64 = 1.15;
/// The odds that are left to an S onset beyond that limit, since P may be wrongly picked or labelled.
const P_IS_WRONG: f64 = 1e-3;
/// The two polarisations travel within this share of each other in most rocks,
const USUAL_SPLITTING: f64 = 0.06;
/// and a time that the other does not share keeps these odds. They share a precursor too, so this is weak evidence.
const UNSHARED: f64 = 0.3;
/// The loudest wave is this much later in an S record than in a P record of the same rock.
const SHEAR_LATENESS: std::ops::Range<f64> = 1.35..3.0;

/// Weights the candidates of each S record by the P record and the other polarisation of its step.
pub(super) fn weigh_shear(shots: &[Shot], prepared: &mut [Prepared]) {
    let waves: Vec<Wave> = prepared.iter().map(|one| one.wave).collect();
    for step in waves_by_step(shots, &waves).into_iter().flatten().filter(|step| step.len() > 1) {
        let paths: Vec<Path> = step.values().filter_map(|&i| Path::new(i, &shots[i], &prepared[i])).collect();
        for path in paths.iter().filter(|path| path.wave != Wave::P) {
            let others: Vec<&Path> = paths.iter().filter(|other| other.pairs_with(path)).collect();
            let likelihood = |time_s: f64| others.iter().map(|other| other.likelihood(path, time_s)).product();
            if let Ok(record) = &mut prepared[path.index].record {
                record.posterior = path.posterior.clone().weighted(likelihood);
            }
        }
    }
}

/// A record with an arrival, and where its travel time starts.
struct Path {
    index: usize,
    wave: Wave,
    posterior: Posterior,
    length_m: Option<f64>,
    start_s: f64,
    delay_is_known: bool,
}

impl Path {
    fn new(index: usize, shot: &Shot, prepared: &Prepared) -> Option<Self> {
        let record = prepared.record.as_ref().ok().filter(|record| record.posterior.absent < 0.5)?;
        let (delay_s, drive) = (shot.number(fact::DELAY_S), prepared.channels.drive);
        Some(Self {
            index,
            wave: prepared.wave,
            posterior: record.posterior.clone(),
            length_m: shot.number(fact::LENGTH_M),
            start_s: delay_s.unwrap_or(0.0) + drive.map_or(0.0, |drive| drive.start_s),
            delay_is_known: delay_s.is_some() || drive.is_some(),
        })
    }

    /// Whether both crossed one sample. Face to face, the waves have no sample to differ in.
    fn pairs_with(&self, other: &Self) -> bool {
        let lengths = self.length_m.zip(other.length_m);
        self.index != other.index && lengths.is_some_and(|(a, b)| (a - b).abs() < SAME_LENGTH * b)
    }

    /// How well a shear onset at this time on another path agrees with this record.
    fn likelihood(&self, shear: &Self, time_s: f64) -> f64 {
        let travel_s = time_s - shear.start_s;
        if self.wave != Wave::P {
            return UNSHARED + self.posterior.within(self.start_s + travel_s, USUAL_SPLITTING * travel_s.abs());
        }
        let least = if self.delay_is_known && shear.delay_is_known { LEAST_RATIO.0 } else { LEAST_RATIO_WITH_DELAY };
        let mut allowed = 0.0;
        for p in self.posterior.candidates.iter().filter(|p| p.time_s > self.start_s) {
            let ratio = travel_s / (p.time_s - self.start_s);
            allowed += p.probability * logistic((ratio - least) / LEAST_RATIO.1);
        }
        allowed + P_IS_WRONG
    }
}

/// Whether a series of one sample jumps between P and S: somewhere a record is unlike the one before it, and its
/// loudest wave is as much later or earlier as shear would be. `linked` says which records are like the one before.
pub(super) fn mixes_waves(records: &[&Record], linked: &[bool]) -> bool {
    let loud_s = |record: &Record| {
        let level = 0.5 * peak(&record.smooth.values);
        record.smooth.time_s(record.smooth.values.iter().position(|x| x.abs() >= level).unwrap_or(0) as f64)
    };
    let jumps = |k: usize| {
        let ratio = loud_s(records[k]) / loud_s(records[k - 1]);
        let both_arrive = records[k - 1..=k].iter().all(|record| record.posterior.absent < 0.5);
        both_arrive && SHEAR_LATENESS.contains(&ratio.max(ratio.recip()))
    };
    (1..records.len()).any(|k| !linked[k] && jumps(k))
}
