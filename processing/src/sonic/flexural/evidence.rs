//! What a dipole's candidates for Vs and for Qs are scored on.
//!
//! The networks' weights belong to these lists and their order. After any change here, fit them again.

use super::{FITS, LAYERED, Monopole, OPEN, UPPER_BAND, mean_by_power};
use crate::sonic::arrivals::Reading;
use crate::sonic::attenuation::unfit_for_q;
use crate::sonic::evidence::{above_mudrock, bell};
use crate::sonic::filter::Filtered;
use crate::sonic::inversion::Fit;
use crate::sonic::score::{Candidate, Features, Question, Scorer};
use crate::sonic::setting::Setting;
use crate::sonic::verdict::Verdict;
use crate::sonic::{PhasePoint, Remark, stoneley};
use sonolith_waveform::Estimate;

/// A Qs is given if it is this likely to be right, and if its sigma is under this share.
const LIKELY_Q: f64 = 0.9;
const RESOLVED_Q: f64 = 0.3;

/// All that the candidates of one dipole gather are scored on.
pub(super) struct Evidence<'a> {
    pub(super) fits: &'a [Option<Fit>; FITS],
    pub(super) fronts: &'a [Reading],
    /// The clearest of them.
    pub(super) front: Option<&'a Reading>,
    pub(super) reversal: f64,
    pub(super) points: &'a [PhasePoint],
    pub(super) filtered: &'a Filtered,
    pub(super) monopole: &'a Monopole,
    pub(super) setting: &'a Setting<'a>,
}

impl Evidence<'_> {
    /// A fit is scored with the clearest front beside it, and a front with the open hole's fit.
    pub(super) fn candidate(&self, index: usize) -> Option<Candidate> {
        let (slowness, fit, front) = match index.checked_sub(FITS) {
            None => (self.fits[index]?.model.shear_s_m(), self.fits[index], self.front),
            Some(n) => (self.fronts[n].slowness_s_m(), self.fits[OPEN], Some(&self.fronts[n])),
        };
        let (hole, fluid_s_m) = (&self.setting.hole, self.setting.fluid_s_m());
        let of_front = front.map(|front| front.features(self.fronts, self.filtered, fluid_s_m));
        let of_fit = fit.map_or([0.0; 8], |fit| {
            let [_, radius, _, _, ring, _] = fit.pulls.map(f64::asinh);
            let [sigma, misfit, correction] = [fit.sigma, fit.misfit, fit.correction].map(|x| (x + 2e-3).ln());
            [
                1.0,
                sigma,
                misfit,
                (fit.chi_square + 0.1).ln(),
                correction,
                fit.lowest_excess.clamp(-0.2, 0.2),
                radius,
                ring,
            ]
        });
        let apart = |other: Option<f64>| other.map_or(0.0, |other| (50.0 * (slowness / other).ln()).asinh());
        let [from_open, from_layered] = [OPEN, LAYERED].map(|n| apart(self.fits[n].map(|fit| fit.model.shear_s_m())));
        let from_front = apart(self.front.map(Reading::slowness_s_m));
        let among_others = [
            f64::from(index == OPEN),
            f64::from(index == LAYERED),
            f64::from(index == UPPER_BAND),
            f64::from(self.fits[LAYERED].is_some()),
            from_open,
            from_layered,
            from_front,
            from_open.abs() + from_front.abs(),
        ];
        // A dipole sends next to nothing at low frequency, and a monopole much.
        let low = |point: &PhasePoint| f64::from(point.frequency_hz < 0.45 * self.filtered.gather.dominant_hz);
        let stoneley_s_m = self.monopole.stoneley.map_or(0.0, |stoneley| stoneley.slowness_s_m.value);
        let of_hole = [
            (slowness / fluid_s_m).ln(),
            (self.filtered.gather.dominant_hz * hole.diameter_m.value * slowness).ln(),
            (self.reversal + 0.01).ln(),
            (mean_by_power(self.points, low) + 1e-3).ln(),
            mean_by_power(self.points, |point| bell((point.slowness_s_m.value / stoneley_s_m - 1.0) / 0.03)),
            f64::from(hole.casing_diameter_m.is_some()),
            f64::from(hole.assumed.contains(Remark::AssumedHole)),
            self.monopole.steel,
            f64::from(self.monopole.p_s_m.is_some()),
            self.monopole.p_s_m.map_or(0.0, |p_s_m| above_mudrock(p_s_m, slowness)),
        ];
        let features = of_front.unwrap_or(Features::default().with([0.0; 25])).with(of_fit).with(among_others);
        let features = features.with(of_hole).with(stoneley::evidence(self.monopole.stoneley, slowness, self.setting));
        Some(Candidate { value: slowness.ln(), features })
    }

    /// The open hole's Qs, with a sigma that counts how well that model suits the wave.
    pub(super) fn shear_q(&self, shear: &Verdict, scorer: &mut Scorer) -> Result<Estimate, Remark> {
        unfit_for_q(&self.filtered.gather).map_or(Ok(()), Err)?;
        if !shear.is_sure() {
            return Err(Remark::NoFlexuralForQs);
        }
        let is_open = shear.index != LAYERED && self.setting.hole.casing_diameter_m.is_none();
        let (open, candidate) =
            self.fits[OPEN].zip(self.candidate(OPEN)).filter(|_| is_open).ok_or(Remark::NotOpenForQs)?;
        let Estimate { value: loss, sigma } = open.loss;
        if !(0.0..2.0 * RESOLVED_Q * loss).contains(&sigma) {
            return Err(Remark::QsUnresolved);
        }
        scorer.ask(Question::ShearQ);
        let features = candidate.features.with([(sigma / loss).ln(), sigma.ln()]);
        scorer.offer(0, Candidate { value: -loss.ln(), features }, 0.0);
        let answer = scorer.answer().filter(|answer| answer.probability > LIKELY_Q).ok_or(Remark::NotOpenForQs)?;
        let qs = Estimate::new(answer.value.exp(), answer.value.exp() * answer.sigma.exp_m1());
        if answer.sigma < RESOLVED_Q { Ok(qs) } else { Err(Remark::QsUnresolved) }
    }
}
