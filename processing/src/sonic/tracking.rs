//! Tracking along depth. Nothing is smoothed: a depth that disagrees with its neighbours is picked again near their
//! value, and keeps its own if the waveforms offer nothing there. A median ignores a bed boundary, so those stay sharp.

use super::{Arrival, Choices, Flag, Level, Remark, ShearSource, Sonic};
use sonolith_waveform::Shot;

/// Neighbours on each side. Up to this many wrong picks in a row are caught.
const NEIGHBOURS: usize = 3;
/// Depths further apart than this say nothing about each other.
const REACH_M: f64 = 2.0;
/// Slownesses within this ratio agree. A skipped cycle is further off.
const AGREEMENT: f64 = 1.07;

/// A depth whose velocities, or whose lack of them, its neighbours do not support.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outlier {
    /// Its place among the levels.
    pub index: usize,
    /// The slowest and the fastest that its neighbours suggest for Vp and for Vs.
    expected_m_s: [Option<(f64, f64)>; 2],
}

const WAVES: [fn(&Level) -> Option<Arrival>; 2] = [|level| level.compressional, |level| level.shear];

/// The levels that [`Sonic::reconsider`] should see. `levels` is in order of depth.
pub fn outliers(levels: &[Level]) -> Vec<Outlier> {
    let outlier = |index: usize| {
        let expected_m_s = WAVES.map(|wave| expected(levels, index, wave));
        let fired = !levels[index].flags.contains(Flag::Misfire);
        (fired && expected_m_s.iter().any(Option::is_some)).then_some(Outlier { index, expected_m_s })
    };
    (0..levels.len()).filter_map(outlier).collect()
}

/// The range between the medians above and below, if this level lies outside it.
fn expected(levels: &[Level], index: usize, wave: fn(&Level) -> Option<Arrival>) -> Option<(f64, f64)> {
    let depth_m = levels[index].depth_m?;
    let median = |side: &[Level]| {
        let near = side.iter().filter(|level| level.depth_m.is_some_and(|at| (at - depth_m).abs() <= REACH_M));
        let mut values = [0.0; NEIGHBOURS];
        let count =
            near.filter_map(wave).zip(&mut values).map(|(found, value)| *value = found.velocity_m_s().value).count();
        values[..count].sort_unstable_by(f64::total_cmp);
        (count >= 2).then(|| (values[(count - 1) / 2], values[count / 2]))
    };
    let above = median(&levels[index.saturating_sub(NEIGHBOURS)..index]);
    let below = median(&levels[index + 1..levels.len().min(index + 1 + NEIGHBOURS)]);
    let (above, below) = (above.or(below)?, below.or(above)?);
    let (least, most) = (above.0.min(below.0) / AGREEMENT, above.1.max(below.1) * AGREEMENT);
    let agrees = wave(&levels[index]).is_some_and(|own| (least..most).contains(&own.velocity_m_s().value));
    (!agrees).then_some((least, most))
}

impl Sonic {
    /// Measures an outlier's shots again within its neighbours' range. A sound pick there replaces the first; without
    /// one the first is kept, and flagged.
    pub fn reconsider(&mut self, level: &mut Level, outlier: &Outlier, shots: &[Shot], choices: &Choices) {
        if choices.skip_tracking {
            return;
        }
        let [vp_m_s, vs_m_s] = outlier.expected_m_s.map(|range| range.map(|(least, most)| least..=most));
        let narrowed = Choices {
            vp_m_s: choices.vp_m_s.clone().or(vp_m_s),
            // A narrow range would let the monopole look for shear in rock that has none.
            vs_m_s: choices.vs_m_s.clone().or(vs_m_s.filter(|_| level.shear.is_some())),
            ..choices.clone()
        };
        let again = Level { depth_m: level.depth_m, ..self.measure(shots, &narrowed) };
        let settled = |level: &Level, n: usize| {
            let velocity = WAVES[n](level).map(|found| found.velocity_m_s().value);
            outlier.expected_m_s[n].is_none_or(|(least, most)| velocity.is_some_and(|v| (least..most).contains(&v)))
        };
        let as_coherent = |n: usize| {
            WAVES[n](level)
                .is_none_or(|first| WAVES[n](&again).is_some_and(|new| new.coherence > 0.8 * first.coherence))
        };
        let mut new_doubts = again.flags;
        [Flag::NoShear, Flag::SlowRock].into_iter().for_each(|flag| new_doubts.remove(flag));
        let no_new_doubt = new_doubts.code() & !level.flags.code() == 0;
        // A monopole's shear was looked for behind its P pick, and falls with it.
        let shear_falls = level.shear_source == Some(ShearSource::Monopole) && outlier.expected_m_s[0].is_some();
        if no_new_doubt
            && as_coherent(0)
            && (shear_falls || as_coherent(1))
            && (0..2).any(|n| settled(&again, n) && !settled(level, n))
        {
            *level = again;
            level.remarks.insert(Remark::Tracked);
        }
        for (n, flag) in [Flag::IsolatedCompressional, Flag::IsolatedShear].into_iter().enumerate() {
            if WAVES[n](level).is_some() && !settled(level, n) {
                level.flags.insert(flag);
            }
        }
    }
}
