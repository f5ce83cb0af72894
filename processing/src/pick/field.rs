//! The picks of a line of geophones, and what physics says against them.

use super::gather::Gather;
use super::posterior::Posterior;
use super::record::usable;
use super::{Pick, PickedBy, UserPick, network, noise};
use crate::flag::Flag;
use crate::trace::fit::Line;
use crate::trace::spectrum::dominant_period;
use crate::trace::{Trace, median};
use sonolith_waveform::{Shot, fact};
use std::collections::BTreeMap;

/// Fewer live traces than this make no gather, and each is picked alone.
const FEWEST_TRACES: usize = 5;
/// The speed of sound in air from -20 to 40 °C.
const AIR_M_S: std::ops::Range<f64> = 319.0..355.0;
/// This many neighbours in a row at the speed of air are no coincidence.
const AIR_TRACES: usize = 4;
/// A path that is this many periods later than the nearer traces allow may have left the first breaks.
const STEEPER_PERIODS: f64 = 1.0;
/// This many periods are added to a sigma, for what the modelled ground lacks. It was chosen with real surveys in view,
/// and leaves 98 % of the modelled picks within two sigmas.
const GROUND_PERIODS: f64 = 0.04;
/// The local moveout is the line through this many neighbours on each side,
const LOCAL_TRACES: usize = 3;
/// which the ground under each geophone spoils by about this share of a usual sigma.
const STATICS: f64 = 0.5;
/// Within this many traces of the source, the moveout is too curved for a line.
const CURVED_TRACES: usize = 2;

/// The channels of each component, in their order along the line.
pub(super) fn lines(shot: &Shot) -> Vec<Vec<usize>> {
    let mut lines: BTreeMap<Option<&str>, Vec<usize>> = BTreeMap::new();
    for channel in 0..shot.stream().channels {
        lines.entry(shot.fact(fact::COMPONENT).and_then(|fact| fact.text_for(channel))).or_default().push(channel);
    }
    if let Some(x) = shot.per_channel(fact::RECEIVER_X_M) {
        lines.values_mut().for_each(|line| line.sort_by(|a, b| x[*a].total_cmp(&x[*b])));
    }
    lines.into_values().collect()
}

/// A pick for each trace of a line. The user's picks, which are `known`, are kept and guide the others.
pub(super) fn pick(traces: &[Trace], known: &[Option<UserPick>]) -> Vec<Pick> {
    let mut picks = vec![Pick::default(); traces.len()];
    let (mut live, mut samples, mut pinned) = (Vec::new(), Vec::new(), Vec::new());
    for (i, trace) in traces.iter().enumerate() {
        match (usable(trace), known[i]) {
            (Err(reason), None) => picks[i] = Pick::none(reason),
            (Err(_), Some(own)) | (_, Some(own @ UserPick::Nothing)) => picks[i] = Pick::by_user(own, trace, None),
            (Ok(whole), own) => {
                live.push(i);
                samples.push(whole);
                pinned.push(own.and_then(UserPick::time_s));
            }
        }
    }
    if live.is_empty() {
        return picks;
    }
    if pinned.iter().all(Option::is_none) && is_misfire(&samples) {
        live.iter().for_each(|&i| picks[i] = Pick::none(Flag::NoArrival));
        return picks;
    }
    let gather = Gather::new(samples);
    let path = gather.path(&network::FIELD, &pinned);
    let joint = (live.len() >= FEWEST_TRACES).then(|| gather.joint_evidence(&path));
    let steepening = path.steepening(path.own[0].period_s);
    for (k, &i) in live.iter().enumerate() {
        let own = &path.own[k];
        picks[i] = match (known[i], &joint) {
            (Some(pick), _) => Pick::by_user(pick, &traces[i], Some(own.period_s)),
            (None, None) => Pick::from_posterior(own, Flag::WeakFirstSwing, PickedBy::Trace),
            (None, Some(joint)) => beside_neighbours(own, &Posterior::new(&joint[k], &network::GATHER), steepening[k]),
        };
        picks[i].check_samples(&traces[i], own.period_s);
        // A geophone at the source does break at the trigger, but none can break clearly before it.
        let early = picks[i].time_s.zip(picks[i].sigma_s).is_some_and(|(time_s, sigma_s)| time_s < -2.0 * sigma_s);
        picks[i].flag_if(early, Flag::NotAfterTrigger);
    }
    let source = live[path.source];
    lean_on_moveout(&mut picks[..source.saturating_sub(CURVED_TRACES)]);
    lean_on_moveout(picks.get_mut(source + CURVED_TRACES + 1..).unwrap_or_default());
    picks
}

/// Whether every trace holds noise alone, but for one in ten that chance may make look otherwise.
fn is_misfire(traces: &[Trace]) -> bool {
    let has_signal = |trace: &&Trace| {
        let period = dominant_period(&trace.values);
        !noise::is_steady(&trace.values, period) && !noise::is_tapered(&trace.values, period)
    };
    traces.iter().filter(has_signal).nth(traces.len() / 10).is_none()
}

/// Moves each pick on one side of the source towards the line through its neighbours, by their inverse variances. It
/// moves by one sigma at most, so it stays on its swing and a step in the refractor survives.
fn lean_on_moveout(picks: &mut [Pick]) {
    let timed: Vec<Option<(f64, f64)>> = picks.iter().map(|pick| pick.time_s.zip(pick.sigma_s)).collect();
    let statics_s2 = (STATICS * median(timed.iter().flatten().map(|(_, sigma_s)| *sigma_s))).powi(2);
    for (i, pick) in picks.iter_mut().enumerate().filter(|(_, pick)| pick.picked_by == PickedBy::Gather) {
        let Some((time_s, sigma_s)) = timed[i] else { continue };
        let neighbours = (i.saturating_sub(LOCAL_TRACES)..timed.len().min(i + LOCAL_TRACES + 1)).filter(|&k| k != i);
        let point =
            |k: usize| timed[k].map(|(time_s, sigma_s)| (k as f64, time_s, (sigma_s.powi(2) + statics_s2).recip()));
        let Some(line) = Line::fit(neighbours.filter_map(point)).filter(|line| line.points() > 2) else { continue };
        // Neighbours that scatter by more than their sigmas say less.
        let line_s2 = line.sigma_at(i as f64, line.scatter().max(1.0)).powi(2) + statics_s2;
        let move_s = (line.at(i as f64) - time_s) * sigma_s.powi(2) / (sigma_s.powi(2) + line_s2);
        let move_s = move_s.clamp(-sigma_s, sigma_s);
        (pick.time_s, pick.sigma_s) = (Some(time_s + move_s), Some(sigma_s.hypot(move_s)));
    }
}

/// The pick of a trace in a gather. `joint` finds no onset both on a dead trace and where the path has strayed.
fn beside_neighbours(own: &Posterior, joint: &Posterior, steepening: f64) -> Pick {
    let doubt = if steepening > STEEPER_PERIODS { Flag::MoveoutSteepens } else { Flag::PlacedByNeighbours };
    match (joint.onset(), own.onset()) {
        (Some(_), _) => {
            let pick = Pick::from_posterior(joint, doubt, PickedBy::Gather);
            // Real ground changes a wavelet from one geophone to the next by more than the modelled ground does.
            Pick { sigma_s: pick.sigma_s.map(|sigma_s| sigma_s.hypot(GROUND_PERIODS * joint.period_s)), ..pick }
        }
        (None, None) => Pick::none(Flag::NoArrival),
        (None, Some(_)) => {
            let mut pick = Pick::from_posterior(own, Flag::WeakFirstSwing, PickedBy::Trace);
            pick.flag(Flag::OffTheMoveout);
            pick
        }
    }
}

/// Flags runs of neighbours whose picks travel from the source at the speed of sound in air.
pub(super) fn flag_air_wave(picks: &mut [Pick], offsets_m: &[Option<f64>]) {
    let mut at_air_speed = Vec::with_capacity(picks.len());
    for (pick, offset_m) in picks.iter().zip(offsets_m) {
        let speed_m_s = offset_m.zip(pick.time_s).map(|(offset_m, time_s)| offset_m.abs() / time_s);
        at_air_speed.push(speed_m_s.is_some_and(|speed_m_s| AIR_M_S.contains(&speed_m_s)));
    }
    for (first, run) in at_air_speed.windows(AIR_TRACES).enumerate() {
        for pick in &mut picks[first..first + AIR_TRACES] {
            pick.flag_if(!run.contains(&false), Flag::AirWave);
        }
    }
}
