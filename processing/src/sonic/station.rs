//! One depth from start to end: which stream serves which wave, and how their answers combine.

use super::arrivals::Arrivals;
use super::attenuation::Decay;
use super::dispersion::Dispersion;
use super::filter::Filtered;
use super::flexural::{Flexural, LEAKY_VP, Monopole};
use super::gather::Gather;
use super::head_waves::{HeadWaves, LEAST_RATIO, OtherWaves};
use super::inversion::Fit;
use super::moveout::Aligned;
use super::passage::Passage;
use super::score::Scorer;
use super::search::Search;
use super::setting::Setting;
use super::verdict::Verdict;
use super::{Choices, Flag, Level, Marks, Remark, ShearSource, attenuation, condition, stoneley};
use sonolith_waveform::{Kind, Shot, fact};
use std::sync::Arc;

/// A P slowness above this share of the fluid's may be the fluid's own.
const NEAR_FLUID: f64 = 0.985;
/// No beds make the way from the source so fast that P takes under this share of its straight time.
const EARLIEST_SHARE: f64 = 0.7;
/// In rock whose Vp is under this multiple of the fluid's, shear is too slow to refract, or too near the fluid's modes.
const LEAST_VP_FOR_SHEAR: f64 = 2.2;
/// A wave in steel counts as there from this probability.
const STEEL_PROBABILITY: f64 = 0.5;
/// Rock with the Vp of pipe has a higher Vs than this, which is a Vp/Vs of 2.2.
const SOFTER_THAN_STEEL_M_S: f64 = 2400.0;

/// Plans and buffers for measuring one depth after another. Give each thread its own.
#[derive(Default)]
pub struct Sonic {
    pub(super) tools: Tools,
    /// The monopoles of the lowest and the highest frequency, one of which may be empty.
    pub(super) monopoles: [Gather; 2],
    pub(super) dipoles: [Gather; 4],
    pub(super) spare: Gather,
    heads: HeadWaves,
}

#[derive(Default)]
pub(super) struct Tools {
    pub(super) condition: condition::Work,
    pub(super) filtered: Filtered,
    pub(super) search: Search,
    pub(super) aligned: Aligned,
    pub(super) arrivals: Arrivals,
    pub(super) dispersion: Dispersion,
    pub(super) scorer: Scorer,
}

/// The firings of each stream of one kind.
pub(super) fn firings(shots: &[Shot], kind: Kind) -> impl Iterator<Item = &[Shot]> {
    let streams = shots.chunk_by(|a, b| Arc::ptr_eq(a.stream(), b.stream()) || a.stream() == b.stream());
    streams.filter(move |firings| firings[0].stream().kind == kind)
}

impl Sonic {
    /// Measures one depth. `shots` holds every firing there, with those of one stream next to each other; repeats are
    /// stacked. Streams that are neither monopole nor dipole are passed over.
    pub fn measure(&mut self, shots: &[Shot], choices: &Choices) -> Level {
        self.measure_in(shots, &Setting::new(shots, choices)).0
    }

    /// For the fit of the scores.
    #[doc(hidden)]
    pub fn scorer(&mut self) -> &mut Scorer {
        &mut self.tools.scorer
    }

    /// The monopole's arrivals are labelled twice: by themselves, to say where the guided waves can be, and then with
    /// those waves as evidence.
    pub(super) fn measure_in(&mut self, shots: &[Shot], setting: &Setting<'_>) -> (Level, Option<Flexural>) {
        let mut level = Level { depth_m: shots.iter().find_map(|shot| shot.number(fact::DEPTH_M)), ..Level::default() };
        if !setting.hole.assumed.contains(Remark::AssumedDensity) {
            level.density_kg_m3 = Some(setting.hole.density_kg_m3.value);
        }
        if !setting.hole.assumed.contains(Remark::AssumedHole) {
            level.hole_diameter_m = Some(setting.hole.diameter_m.value);
        }
        let mut faults = Marks::default();
        self.load_monopoles(shots, setting, &mut level, &mut faults);
        self.heads.find(&self.monopoles[1], setting, &mut self.tools);

        let alone = self.heads.compressional(OtherWaves::default(), setting, &mut self.tools.scorer);
        let p_s_m = alone.filter(Verdict::is_sure).map(|p| p.slowness_s_m());
        self.measure_stoneley(p_s_m, setting, &mut level);
        let mut others = OtherWaves { stoneley: level.stoneley, dipole_shear: None };
        let steel = self.heads.steel(others, setting, &mut self.tools.scorer).map_or(0.0, |steel| steel.probability);
        let use_dipole = setting.choices.shear_source != Some(ShearSource::Monopole)
            && firings(shots, Kind::Dipole).next().is_some();
        let mut dipole = None;
        if use_dipole {
            let monopole = Monopole { p_s_m, stoneley: level.stoneley, steel };
            dipole = self.measure_dipoles(shots, &monopole, setting, &mut level, &mut faults);
            // The P wave may be what is wrong. In slow rock, though, a free search finds the dipole's own P wave.
            if dipole.is_none() && p_s_m.is_some_and(|p| p * LEAKY_VP < setting.fluid_s_m()) {
                let free = Monopole { p_s_m: None, ..monopole };
                dipole = self.measure_dipoles(shots, &free, setting, &mut level, &mut faults);
            }
        }

        others.dipole_shear = dipole.map(|dipole| dipole.shear);
        let p = self.heads.compressional(others, setting, &mut self.tools.scorer);
        let refracted = p.and_then(|p| self.heads.shear(&p, others, setting, &mut self.tools.scorer));
        let has_shear = dipole.is_some_and(|dipole| dipole.shear.is_sure()) || refracted.is_some_and(|s| s.is_sure());
        self.enter_compressional(p, (steel, has_shear), setting, &mut level);
        self.enter_shear(dipole, refracted, setting, &mut level);
        self.measure_qp(p, dipole.and_then(|dipole| dipole.fit), setting, &mut level);

        if level.compressional.is_none() || level.shear.is_none() {
            level.flags.merge(faults);
        }
        if level.shear.is_none() && faults.is_empty() {
            let slow_rock = p.is_some_and(|p| LEAST_VP_FOR_SHEAR * p.slowness_s_m() > setting.fluid_s_m());
            level.flags.insert(if slow_rock && !use_dipole { Flag::SlowRock } else { Flag::NoShear });
        }
        // Such a wave may be hard rock's own P, unless something shows that the rock is slower or the hole is cased.
        let is_soft = level.shear.is_some_and(|shear| shear.velocity_m_s().value < SOFTER_THAN_STEEL_M_S);
        let is_not_rock = p.is_some() || is_soft || setting.hole.casing_diameter_m.is_some();
        if steel > STEEL_PROBABILITY || (is_not_rock && self.heads.opens_with_steel(p)) {
            level.remarks.insert(Remark::SteelWave);
            // Loose pipe has modes of its own at all frequencies, and so has a collar under a dipole.
            if use_dipole || setting.hole.casing_diameter_m.is_some() {
                level.flags.insert(Flag::FreePipe);
            }
        }
        if setting.choices.skip_tracking {
            (level.passages, level.p_decay) = ([None; 2], None);
        }
        level.check_ratio();
        (level, dipole)
    }

    pub(super) fn load_monopoles(
        &mut self,
        shots: &[Shot],
        setting: &Setting<'_>,
        level: &mut Level,
        faults: &mut Marks<Flag>,
    ) {
        self.monopoles.iter_mut().for_each(|gather| gather.offsets_m.clear());
        for firings in firings(shots, Kind::Monopole) {
            if firings[0].stream().channels == 1 {
                faults.insert(Flag::TooFewReceivers);
                continue;
            }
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

    fn measure_stoneley(&mut self, p_s_m: Option<f64>, setting: &Setting<'_>, level: &mut Level) {
        let lowest = self.monopoles.iter().find(|gather| gather.receivers() > 0).ok_or(Remark::NoMonopole);
        match lowest.and_then(|gather| stoneley::measure(gather, p_s_m, setting, &mut self.tools)) {
            Ok(arrival) => level.stoneley = Some(arrival),
            Err(reason) => level.remarks.insert(reason),
        }
    }

    /// Puts the P wave in the level. If it is doubtful, the flags name its rival.
    fn enter_compressional(
        &mut self,
        p: Option<Verdict>,
        (steel, has_shear): (f64, bool),
        setting: &Setting<'_>,
        level: &mut Level,
    ) {
        let Some(p) = p else {
            if self.monopoles[1].receivers() > 0 {
                level.flags.insert(Flag::NoCompressional);
            }
            return;
        };
        level.compressional = Some(p.arrival);
        level.passages[0] = Passage::of(self.heads.reading(&p), &self.heads.filtered, &mut self.tools.aligned);
        let may_be_shear = !has_shear && !p.is_sure_without_shear();
        let (slowness, doubtful) = (p.slowness_s_m(), may_be_shear || !p.is_sure());
        let straight_s = slowness * self.monopoles[1].nearest_m();
        for (doubt, flag) in [
            (doubtful, Flag::WeakCompressional),
            (may_be_shear, Flag::MaybeShear),
            (doubtful && p.rival_s_m.is_some_and(|rival| LEAST_RATIO * rival < slowness), Flag::MaybeShear),
            (doubtful && steel > 0.0 && level.is_as_fast_as_casing(), Flag::MaybeCasing),
            (slowness > NEAR_FLUID * setting.fluid_s_m(), Flag::NearFluid),
            (p.arrival.time_s < EARLIEST_SHARE * straight_s, Flag::TooEarly),
        ] {
            if doubt {
                level.flags.insert(flag);
            }
        }
    }

    /// The dipole's shear, unless the monopole's is much the surer. Each checks the other, and the Stoneley wave both.
    fn enter_shear(
        &mut self,
        dipole: Option<Flexural>,
        refracted: Option<Verdict>,
        setting: &Setting<'_>,
        level: &mut Level,
    ) {
        let sure_dipole =
            dipole.filter(|dipole| dipole.flags.is_empty()).map(|dipole| dipole.shear.arrival.slowness_s_m);
        level.refracted_shear =
            refracted.filter(|shear| shear.is_sure_among_ringing() || dipole.is_none()).map(|shear| shear.arrival);
        let refracted = refracted.filter(|_| setting.choices.shear_source != Some(ShearSource::Dipole));
        let sure_refracted = refracted.filter(Verdict::is_sure_among_ringing).map(|shear| shear.arrival.slowness_s_m);
        if let (Some(a), Some(b)) = (sure_dipole, sure_refracted) {
            let split = level.anisotropy.map_or(0.0, |pair| pair.slow_m_s.value.recip() - a.value);
            if (a.value - b.value).abs() > (4.0 * a.sigma.hypot(b.sigma)).max(0.08 * a.value) + split {
                level.flags.insert(Flag::ShearsDisagree);
            }
        }
        // Beds and washouts bend a head wave's moveout more than a flexural wave's.
        let is_straight = refracted
            .is_some_and(|shear| !self.heads.reading(&shear).is_bent(&self.heads.filtered.gather))
            && dipole.is_none_or(|dipole| dipole.fit.is_some());
        let monopole_is_surer =
            sure_refracted.is_some_and(|b| sure_dipole.is_none_or(|a| is_straight && b.sigma < 0.6 * a.sigma));
        if let Some(dipole) = dipole.filter(|_| level.anisotropy.is_some() || !monopole_is_surer) {
            (level.shear, level.shear_source) = (Some(dipole.shear.arrival), Some(ShearSource::Dipole));
            level.passages[1] = dipole.passage;
            level.flags.merge(dipole.flags);
            level.remarks.merge(dipole.remarks);
        } else if let Some(shear) = refracted {
            (level.shear, level.shear_source) = (Some(shear.arrival), Some(ShearSource::Monopole));
            level.passages[1] = Passage::of(self.heads.reading(&shear), &self.heads.filtered, &mut self.tools.aligned);
            if !shear.is_sure_among_ringing() {
                level.flags.insert(Flag::WeakShear);
            }
        }
        match dipole.map_or(Err(Remark::NoFlexuralForQs), |dipole| dipole.qs) {
            Ok(qs) => level.qs = Some(qs),
            Err(reason) => level.remarks.insert(reason),
        }

        // The tube wave says nothing of the rock in casing, which a sure dipole may have seen through unawares. Nor
        // does a Stoneley wave far above the tube wave's band.
        let may_be_cased = setting.hole.casing_diameter_m.is_some() || sure_dipole.is_some();
        let tube = level.stoneley.filter(|wave| !may_be_cased && stoneley::is_low(wave, &setting.hole));
        if let (Some(shear), Some(tube)) = (level.shear, tube)
            && shear.velocity_m_s().value < stoneley::least_vs_m_s(&tube, &setting.hole, 3.0)
        {
            level.flags.insert(Flag::FastStoneley);
        }
    }

    fn measure_qp(&mut self, p: Option<Verdict>, fit: Option<Fit>, setting: &Setting<'_>, level: &mut Level) {
        if self.monopoles[1].receivers() == 0 {
            return;
        }
        let (filtered, is_sure) = (&self.heads.filtered, !level.flags.contains(Flag::WeakCompressional));
        let reason = match (attenuation::unfit_for_q(&filtered.gather), p.filter(|_| is_sure)) {
            (Some(reason), _) => reason,
            (None, None) => Remark::NoSurePForQp,
            (None, Some(p)) => {
                let wave = (self.heads.reading(&p), filtered);
                level.p_decay = Decay::read(wave, (level, fit), setting, &mut self.tools.aligned);
                level.qp = level.p_decay.and_then(|decay| attenuation::quality(&[&decay], &mut self.tools.scorer));
                Remark::QpUnresolved
            }
        };
        if level.qp.is_none() {
            level.remarks.insert(reason);
        }
    }
}

/// Finishes a gather's conditioning, and says whether it has a wave on enough receivers.
pub(super) fn is_live(
    gather: &mut Gather,
    work: &mut condition::Work,
    level: &mut Level,
    faults: &mut Marks<Flag>,
) -> bool {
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
