//! P and S records joined at each step of a campaign.

use super::{DENSITY_SIGMA_KG_M3, DIRECTION, LENGTH_SIGMA_M, Measurement, SAMPLE, STEP, estimate, label};
use crate::pick::Wave;
use sonolith_moduli::{Moduli, Uncertain, poisson};
use sonolith_waveform::{Estimate, Shot, fact};
use std::collections::BTreeMap;

/// One sample in one direction under one set of conditions.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Step {
    /// The sample's name.
    pub sample: String,
    /// The direction of travel.
    pub direction: String,
    /// The step's name, or its number within the sample and direction.
    pub step: String,
    /// The shots that were joined, by their place in the input.
    pub shots: BTreeMap<Wave, usize>,
    /// Their mean pressure.
    pub pressure_pa: Option<f64>,
    /// The sample's density.
    pub density_kg_m3: Option<f64>,
    /// The P velocity.
    pub vp_m_s: Option<Estimate>,
    /// The S velocity; the mean of the polarisations, where there are two.
    pub vs_m_s: Option<Estimate>,
    /// S1's velocity less S2's, over their mean.
    pub splitting: Option<Estimate>,
    /// The fastest direction's Vp less the slowest's, over their mean, at this step of this sample.
    pub vp_anisotropy: Option<Estimate>,
    /// The same for Vs.
    pub vs_anisotropy: Option<Estimate>,
    /// The moduli of an isotropic solid with these velocities.
    pub moduli: Option<Moduli>,
    /// Poisson's ratio, which needs no density.
    pub poisson: Option<Estimate>,
    /// Why a value is missing or doubtful.
    pub flags: Vec<String>,
}

/// Joins the measurements of `shots` into steps, in the order in which they first appear.
///
/// Records of one sample and direction belong together if they name the same step; else if they have the same
/// pressure, the first visit with the first and the return with the return; else, if no pressure is shared and
/// each wave has as many records, by their order.
pub fn steps(shots: &[Shot], rows: &[Measurement]) -> Vec<Step> {
    let mut paths: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    (0..shots.len())
        .for_each(|i| paths.entry((label(&shots[i], SAMPLE), label(&shots[i], DIRECTION))).or_default().push(i));
    let mut steps = Vec::new();
    for ((sample, direction), members) in paths {
        let by_order = joins_by_order(shots, rows, &members);
        let (mut visits, mut joined) = (BTreeMap::new(), BTreeMap::<_, BTreeMap<Wave, usize>>::new());
        for i in members {
            let named = label(&shots[i], STEP);
            let pressure =
                if named.is_empty() && !by_order { label(&shots[i], fact::PRESSURE_PA) } else { String::new() };
            let visit = visits.entry((named.clone(), pressure.clone(), rows[i].wave)).or_insert(0usize);
            *visit += 1;
            joined.entry((named, pressure, *visit)).or_default().insert(rows[i].wave, i);
        }
        let mut joined: Vec<_> = joined.into_iter().collect();
        joined.sort_by_key(|(_, members)| members.values().min().copied());
        for (number, (key, members)) in (1..).zip(joined) {
            let step = if key.0.is_empty() { format!("{number}") } else { key.0.clone() };
            let (sample, direction) = (sample.clone(), direction.clone());
            steps.push((key, Step { sample, direction, step, shots: members, ..Step::default() }.solved(shots, rows)));
        }
    }
    compare_directions(&mut steps);
    let mut steps: Vec<Step> = steps.into_iter().map(|(_, step)| step).collect();
    steps.sort_by_key(|step| step.shots.values().min().copied());
    steps
}

/// Whether the waves were fired in turn while the load kept changing.
fn joins_by_order(shots: &[Shot], rows: &[Measurement], members: &[usize]) -> bool {
    let (mut counts, mut first_wave, mut shared) = (BTreeMap::new(), BTreeMap::new(), 0);
    for &i in members {
        *counts.entry(rows[i].wave).or_insert(0) += 1;
        shared +=
            usize::from(*first_wave.entry(label(&shots[i], fact::PRESSURE_PA)).or_insert(rows[i].wave) != rows[i].wave);
    }
    shared == 0 && counts.len() > 1 && counts.values().min() == counts.values().max()
}

impl Step {
    fn solved(mut self, shots: &[Shot], rows: &[Measurement]) -> Self {
        let members = || self.shots.values().map(|&i| &shots[i]);
        let pressures: Vec<f64> = members().filter_map(|shot| shot.number(fact::PRESSURE_PA)).collect();
        let density = members().find_map(|shot| estimate(shot, fact::DENSITY_KG_M3, DENSITY_SIGMA_KG_M3));
        let length = members().find_map(|shot| estimate(shot, fact::LENGTH_M, LENGTH_SIGMA_M));
        // One length serves both waves, so its error cancels from their ratios and scales all moduli alike.
        let length_error = length.map_or(0.0, |length| length.sigma / length.value);
        let timed =
            |v: Estimate| Uncertain::new(v.value, (v.sigma.powi(2) - (v.value * length_error).powi(2)).max(0.0).sqrt());
        let velocity = |wave: Wave| rows[*self.shots.get(&wave)?].velocity_m_s;

        self.pressure_pa = (!pressures.is_empty()).then(|| crate::trace::mean(&pressures));
        self.density_kg_m3 = density.map(|density| density.value);
        self.vp_m_s = velocity(Wave::P);
        let pair = velocity(Wave::S1).zip(velocity(Wave::S2));
        // The two picks share most of their error, so the mean is no surer than either.
        let mean = pair.map(|(a, b)| Estimate::new((a.value + b.value) / 2.0, (a.sigma + b.sigma) / 2.0));
        self.vs_m_s = velocity(Wave::S).or(mean).or(velocity(Wave::S1)).or(velocity(Wave::S2));
        self.splitting =
            pair.map(|(a, b)| contrast(Estimate::new(a.value, timed(a).sigma), Estimate::new(b.value, timed(b).sigma)));
        for (wave, &i) in &self.shots {
            self.flags.extend(rows[i].flags.iter().map(|flag| format!("{}: {flag}", wave.name())));
        }
        let Some((vp, vs)) = self.vp_m_s.map(timed).zip(self.vs_m_s.map(timed)) else {
            self.flags.push("moduli need both P and S".into());
            return self;
        };
        match poisson(vp, vs) {
            Ok(ratio) => {
                self.poisson = Some(Estimate::new(ratio.value, ratio.sigma));
                self.flags.extend((ratio.value < 0.0).then(|| "negative Poisson's ratio: S may be picked on P".into()));
            }
            Err(error) => self.flags.push(format!("S is faster than P allows: {error}")),
        }
        match density.filter(|_| self.poisson.is_some()) {
            Some(rho) => match Moduli::from_velocities(
                vp,
                vs,
                Uncertain::new(rho.value, rho.sigma.hypot(2.0 * length_error * rho.value)),
            ) {
                Ok(moduli) => self.moduli = Some(moduli),
                Err(error) => self.flags.push(error.to_string()),
            },
            None => self.flags.extend(density.is_none().then(|| "no density given".into())),
        }
        self
    }
}

/// The difference of two velocities over their mean.
fn contrast(a: Estimate, b: Estimate) -> Estimate {
    let sum = a.value + b.value;
    Estimate::new(2.0 * (a.value - b.value) / sum, 4.0 * (b.value * a.sigma).hypot(a.value * b.sigma) / (sum * sum))
}

fn compare_directions<K: Ord + Clone>(steps: &mut [(K, Step)]) {
    let mut alike: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (i, (key, step)) in steps.iter().enumerate() {
        alike.entry((step.sample.clone(), key.clone())).or_default().push(i);
    }
    for members in alike.into_values() {
        let anisotropy = |velocity: fn(&Step) -> Option<Estimate>| {
            let mut known: Vec<Estimate> = members.iter().filter_map(|&i| velocity(&steps[i].1)).collect();
            known.sort_by(|a, b| a.value.total_cmp(&b.value));
            (known.len() > 1).then(|| contrast(known[known.len() - 1], known[0]))
        };
        let found = (anisotropy(|step| step.vp_m_s), anisotropy(|step| step.vs_m_s));
        members.iter().for_each(|&i| (steps[i].1.vp_anisotropy, steps[i].1.vs_anisotropy) = found);
    }
}
