//! One depth from start to end: which stream serves which wave, and how their answers combine.

use super::dispersion::Dispersion;
use super::filter::Filtered;
use super::flexural::{self, Flexural};
use super::gather::{CROSSED, Gather, component};
use super::head_waves::{self, HeadWaves, LEAST_RATIO, LEAST_SLOWNESS_S_M, MOST_RATIO, WEAK_SIGMA};
use super::moveout::Aligned;
use super::search::Search;
use super::{Anisotropy, Choices, Flag, Level, Marks, Remark, ShearSource, alford, condition, stoneley};
use sonolith_waveform::{Estimate, Kind, Shot, fact};
use std::sync::Arc;

/// A first arrival with less than this Vp/Vs is not the P wave.
const MISTAKEN_RATIO: f64 = 1.3;

/// Plans and buffers for measuring one depth after another. Give each thread its own.
#[derive(Default)]
pub struct Sonic {
    pub(super) tools: Tools,
    /// The monopoles of the lowest and the highest frequency, one of which may be empty.
    pub(super) monopoles: [Gather; 2],
    pub(super) dipoles: [Gather; 4],
    spare: Gather,
}

#[derive(Default)]
pub(super) struct Tools {
    pub(super) condition: condition::Work,
    pub(super) filtered: Filtered,
    pub(super) search: Search,
    pub(super) aligned: Aligned,
    pub(super) dispersion: Dispersion,
}

/// The hole at one depth, with how well each fact is known.
pub(super) struct Hole {
    pub(super) diameter_m: Estimate,
    pub(super) density_kg_m3: Estimate,
    pub(super) fluid_velocity_m_s: Estimate,
    pub(super) fluid_density_kg_m3: Estimate,
    pub(super) assumed: Marks<Remark>,
}

pub(super) struct Setting<'a> {
    pub(super) hole: Hole,
    pub(super) choices: &'a Choices,
}

impl<'a> Setting<'a> {
    pub(super) fn new(shots: &[Shot], choices: &'a Choices) -> Self {
        let mut assumed = Marks::<Remark>::default();
        // Where streams disagree, the monopole has the say, whatever order they come in.
        let ranked = || shots.iter().filter(|shot| shot.stream().kind == Kind::Monopole).chain(shots);
        // A value outside its plausible range is a null or a wrong unit. Errors are shares of the value.
        let mut known =
            |chosen: Option<f64>, name, plausible: std::ops::Range<f64>, error, ordinary: (f64, f64), remark| {
                let mut given = chosen.into_iter().chain(ranked().filter_map(|shot| shot.number(name)));
                let (value, error) =
                    given.find(|value| plausible.contains(value)).map_or(ordinary, |value| (value, error));
                if (value, error) == ordinary {
                    assumed.insert(remark);
                }
                Estimate::new(value, value * error)
            };
        let (c, hole, rock, fluid) = (choices, Remark::AssumedHole, Remark::AssumedDensity, Remark::AssumedFluid);
        // A caliper is good to 1 %, but a tool in the hole acts on the modes like a change of size.
        let diameter_m = known(c.hole_diameter_m, fact::HOLE_DIAMETER_M, 0.02..2.0, 0.02, (0.23, 0.25), hole);
        let density_kg_m3 = known(c.density_kg_m3, fact::DENSITY_KG_M3, 800.0..8000.0, 0.015, (2200.0, 0.12), rock);
        let fluid_velocity_m_s =
            known(c.fluid_velocity_m_s, fact::FLUID_VELOCITY_M_S, 500.0..2500.0, 0.005, (1500.0, 0.05), fluid);
        let fluid_density_kg_m3 =
            known(c.fluid_density_kg_m3, fact::FLUID_DENSITY_KG_M3, 500.0..3000.0, 0.01, (1050.0, 0.1), fluid);
        Self { hole: Hole { diameter_m, density_kg_m3, fluid_velocity_m_s, fluid_density_kg_m3, assumed }, choices }
    }
}

/// The firings of each stream of one kind.
fn firings(shots: &[Shot], kind: Kind) -> impl Iterator<Item = &[Shot]> {
    let streams = shots.chunk_by(|a, b| Arc::ptr_eq(a.stream(), b.stream()) || a.stream() == b.stream());
    streams.filter(move |firings| firings[0].stream().kind == kind)
}

impl Sonic {
    /// Measures one depth. `shots` holds every firing there, with those of one stream next to each other; repeats are
    /// stacked. Streams that are neither monopole nor dipole are passed over.
    pub fn measure(&mut self, shots: &[Shot], choices: &Choices) -> Level {
        self.measure_with_fit(shots, choices).0
    }

    pub(super) fn measure_with_fit(&mut self, shots: &[Shot], choices: &Choices) -> (Level, Option<Flexural>) {
        let setting = Setting::new(shots, choices);
        let mut level = Level { depth_m: shots.iter().find_map(|shot| shot.number(fact::DEPTH_M)), ..Level::default() };
        if !setting.hole.assumed.contains(Remark::AssumedDensity) {
            level.density_kg_m3 = Some(setting.hole.density_kg_m3.value);
        }
        let mut faults = Marks::default();

        self.load_monopoles(shots, &setting, &mut level, &mut faults);
        let [low, high] = &self.monopoles;
        let mut heads = HeadWaves::default();
        if high.receivers() > 0 {
            heads = head_waves::measure(high, &setting, &mut self.tools);
            level.stoneley = stoneley::measure(if low.receivers() > 0 { low } else { high }, &setting, &mut self.tools);
        }

        let least_vs = level.stoneley.map_or(0.0, |stoneley| stoneley::least_vs_m_s(&stoneley, &setting.hole, 3.0));
        self.hold_p_above(least_vs, LEAST_SLOWNESS_S_M.recip(), &mut heads, shots, choices);

        let p_s_m = heads.compressional.filter(|_| heads.flags.is_empty()).map(|p| p.slowness_s_m.value);
        let use_dipole =
            choices.shear_source != Some(ShearSource::Monopole) && firings(shots, Kind::Dipole).next().is_some();
        let mut dipole = None;
        if use_dipole {
            dipole = self.measure_dipoles(shots, p_s_m, &setting, &mut level, &mut faults);
            // The P pick may be what is wrong. In slow rock, though, a free search finds the dipole's own P wave.
            let fluid_m_s = setting.hole.fluid_velocity_m_s.value;
            if dipole.is_none()
                && p_s_m.is_some_and(|p| p * flexural::LEAKY_VP * fluid_m_s < 1.0 || least_vs > 0.9 * fluid_m_s)
            {
                dipole = self
                    .measure_dipoles(shots, None, &setting, &mut level, &mut faults)
                    .filter(|found| found.flags.is_empty());
            }
        }
        if let Some(vs) = dipole.filter(|found| found.flags.is_empty()).map(|found| found.shear.velocity_m_s().value) {
            self.hold_p_above(vs, MOST_RATIO * vs, &mut heads, shots, choices);
        }
        (level.compressional, level.refracted_shear, level.qp) = (heads.compressional, heads.shear, heads.qp);
        level.flags.merge(heads.flags);
        choose_shear(&mut level, dipole, choices);

        if level.compressional.is_none() || level.shear.is_none() {
            level.flags.merge(faults);
        }
        if level.shear.is_none() && faults.is_empty() {
            level.flags.insert(if heads.slow_rock && !use_dipole { Flag::SlowRock } else { Flag::NoShear });
        }
        if level.shear.is_some_and(|shear| shear.velocity_m_s().value < least_vs) {
            level.flags.insert(Flag::FastStoneley);
        }
        if let (Some(p), Some(stoneley), None) = (level.compressional, level.stoneley, level.shear)
            && p.velocity_m_s().value < LEAST_RATIO * stoneley::least_vs_m_s(&stoneley, &setting.hole, 0.0)
        {
            level.flags.insert(Flag::MaybeShear);
        }
        level.check_ratio();
        (level, dipole)
    }

    /// Where P is lost in the noise, the first arrival is the shear wave. A shear speed from another wave shows that
    /// up, and says where to look again.
    fn hold_p_above(&mut self, vs_m_s: f64, most_m_s: f64, heads: &mut HeadWaves, shots: &[Shot], choices: &Choices) {
        let doubtful = heads.compressional.is_none_or(|p| p.velocity_m_s().value < MISTAKEN_RATIO * vs_m_s);
        let refracts =
            vs_m_s > Setting::new(shots, choices).hole.fluid_velocity_m_s.value && LEAST_RATIO * vs_m_s < most_m_s;
        if refracts && doubtful && choices.vp_m_s.is_none() && self.monopoles[1].receivers() > 0 {
            let guided = Choices { vp_m_s: Some(LEAST_RATIO * vs_m_s..=most_m_s), ..choices.clone() };
            *heads = head_waves::measure(&self.monopoles[1], &Setting::new(shots, &guided), &mut self.tools);
        }
    }

    fn load_monopoles(&mut self, shots: &[Shot], setting: &Setting<'_>, level: &mut Level, faults: &mut Marks<Flag>) {
        self.monopoles.iter_mut().for_each(|gather| gather.offsets_m.clear());
        for firings in firings(shots, Kind::Monopole) {
            let (gather, work) = (&mut self.spare, &mut self.tools.condition);
            gather.stack(firings, |channel| !setting.choices.skip_channels.contains(&channel), work);
            work.detrend(gather);
            if !is_live(gather, work, level, faults) {
                continue;
            }
            let [low, high] = &mut self.monopoles;
            if high.receivers() == 0 || gather.dominant_hz > high.dominant_hz {
                std::mem::swap(gather, high);
            }
            if gather.receivers() > 0 && (low.receivers() == 0 || gather.dominant_hz < low.dominant_hz) {
                std::mem::swap(gather, low);
            }
        }
    }

    /// Crossed dipoles where all four components are there; else the best of the in-line ones.
    fn measure_dipoles(
        &mut self,
        shots: &[Shot],
        p_s_m: Option<f64>,
        setting: &Setting<'_>,
        level: &mut Level,
        faults: &mut Marks<Flag>,
    ) -> Option<Flexural> {
        let wanted = |firings: &[Shot], name: &str, channel: usize| {
            component(&firings[0], channel).eq_ignore_ascii_case(name)
                && !setting.choices.skip_channels.contains(&channel)
        };
        let has =
            |firings: &[Shot], name| (0..firings[0].stream().channels).any(|channel| wanted(firings, name, channel));
        let load = |gather: &mut Gather, firings: &[Shot], name, work: &mut condition::Work| {
            gather.stack(firings, |channel| wanted(firings, name, channel), work);
            work.detrend(gather);
        };
        let mut measure = |gather: &mut Gather, tools: &mut Tools, level: &mut Level| {
            let live = is_live(gather, &mut tools.condition, level, faults);
            live.then(|| flexural::measure(gather, p_s_m, setting, tools)).flatten()
        };

        let holders = CROSSED.map(|name| firings(shots, Kind::Dipole).find(|firings| has(firings, name)));
        if holders.iter().all(Option::is_some) {
            for ((gather, firings), name) in self.dipoles.iter_mut().zip(holders.into_iter().flatten()).zip(CROSSED) {
                load(gather, firings, name, &mut self.tools.condition);
            }
            let [xx, .., yy] = &self.dipoles;
            let dead = condition::dead_receivers(xx) | condition::dead_receivers(yy);
            let alike =
                |other: &Gather| (&other.offsets_m, other.samples, other.dt_s) == (&xx.offsets_m, xx.samples, xx.dt_s);
            if self.dipoles.iter().all(alike) {
                self.dipoles.iter_mut().for_each(|gather| condition::leave_out(gather, dead));
                let angle = alford::rotate(&mut self.dipoles);
                let [first, second] = [0, 3].map(|n| measure(&mut self.dipoles[n], &mut self.tools, level));
                if let (Some(first), Some(second)) = (first, second) {
                    let turned = second.shear.slowness_s_m.value < first.shear.slowness_s_m.value;
                    let (fast, slow) = if turned { (second, first) } else { (first, second) };
                    if turned {
                        self.dipoles.swap(0, 3);
                    }
                    level.anisotropy = Some(Anisotropy {
                        fast_m_s: fast.shear.velocity_m_s(),
                        slow_m_s: slow.shear.velocity_m_s(),
                        fast_azimuth_deg: angle
                            .map(|angle| (angle + if turned { 90.0 } else { 0.0 }).rem_euclid(180.0)),
                    });
                    level.flags.merge(slow.flags);
                    return Some(fast);
                }
            }
        }

        let mut best: Option<Flexural> = None;
        self.dipoles[0].offsets_m.clear();
        for firings in firings(shots, Kind::Dipole) {
            for name in ["", "x", "y", "xx", "yy"].into_iter().filter(|name| has(firings, name)) {
                load(&mut self.spare, firings, name, &mut self.tools.condition);
                let found = measure(&mut self.spare, &mut self.tools, level);
                let doubt = |found: &Flexural| (!found.flags.is_empty(), found.shear.slowness_s_m.sigma);
                if best.is_none() || found.is_some_and(|found| best.is_some_and(|best| doubt(&found) < doubt(&best))) {
                    best = found;
                    std::mem::swap(&mut self.spare, &mut self.dipoles[0]);
                }
            }
        }
        best
    }
}

/// Finishes a gather's conditioning, and says whether it has a wave on enough receivers.
fn is_live(gather: &mut Gather, work: &mut condition::Work, level: &mut Level, faults: &mut Marks<Flag>) -> bool {
    condition::leave_out(gather, condition::dead_receivers(gather));
    let live = gather.receivers() >= 2 && work.survey(gather);
    if live {
        level.remarks.merge(gather.remarks);
    } else {
        faults.insert(if gather.receivers() == 1 { Flag::TooFewReceivers } else { Flag::Misfire });
        gather.offsets_m.clear();
    }
    live
}

/// The dipole's shear, unless the monopole's is much the surer. Each checks the other.
fn choose_shear(level: &mut Level, dipole: Option<Flexural>, choices: &Choices) {
    let refracted = level.refracted_shear.filter(|_| choices.shear_source != Some(ShearSource::Dipole));
    if let (Some(dipole), Some(refracted)) = (dipole.filter(|dipole| dipole.flags.is_empty()), refracted) {
        let (a, b) = (dipole.shear.slowness_s_m, refracted.slowness_s_m);
        let split = level.anisotropy.map_or(0.0, |pair| pair.slow_m_s.value.recip() - a.value);
        if (a.value - b.value).abs() > (4.0 * a.sigma.hypot(b.sigma)).max(0.08 * a.value) + split {
            level.flags.insert(Flag::ShearsDisagree);
        }
    }
    let surer = |dipole: &Flexural| {
        let sigma = dipole.shear.slowness_s_m.sigma;
        level.anisotropy.is_some()
            || refracted.is_none_or(|other| dipole.flags.is_empty() && 0.6 * sigma < other.slowness_s_m.sigma)
    };
    level.qs = dipole.and_then(|dipole| dipole.qs);
    if let Some(dipole) = dipole.filter(surer) {
        (level.shear, level.shear_source) = (Some(dipole.shear), Some(ShearSource::Dipole));
        level.flags.merge(dipole.flags);
        level.remarks.merge(dipole.remarks);
    } else if let Some(refracted) = refracted {
        (level.shear, level.shear_source) = (Some(refracted), Some(ShearSource::Monopole));
        if refracted.slowness_s_m.sigma > WEAK_SIGMA * refracted.slowness_s_m.value {
            level.flags.insert(Flag::WeakShear);
        }
    }
}
