//! Naming a monopole's arrivals: the rock's P and S, and a wave in steel.
//!
//! All the arrivals are listed once. They can then be labelled again, at little cost, as the other waves become known.

use super::arrivals::{Arrivals, Reading, Scan};
use super::choices::slownesses;
use super::evidence::above_mudrock;
use super::filter::Filtered;
use super::gather::Gather;
use super::score::{Candidate, Features, Question, Scorer};
use super::setting::Setting;
use super::station::Tools;
use super::verdict::Verdict;
use super::{Arrival, stoneley};

/// 8,300 m/s: faster than any rock that is logged.
pub(super) const LEAST_SLOWNESS_S_M: f64 = 120e-6;
/// Shear is at least this much slower than P, for a Poisson's ratio of zero.
pub(super) const LEAST_RATIO: f64 = std::f64::consts::SQRT_2;
/// The pass band, as shares of the dominant frequency.
const BAND: (f64, f64) = (0.15, 1.5);
/// Noise of a lower pitch than this share is tube waves from the moving tool, and the band then starts at the next.
const ROAD_NOISE: f64 = 0.4;
const ABOVE_ROAD_NOISE: f64 = 0.3;
/// The map's window, in periods. At a short offset in hard rock, P has little more than one before S.
const WINDOW_PERIODS: f64 = 1.5;
/// Steel, P, S and the modes behind them, with room for aliases.
const MOST_RIDGES: usize = 8;
/// A wave in steel is looked for between 6,500 and 4,000 m/s.
const STEEL_S_M: std::ops::Range<f64> = 154e-6..250e-6;
/// A plain wave in pipe has 53 to 62 us/ft. It has this credibility, no more than this many times the noise before it,
/// and a P wave at least this factor slower.
const PIPE_S_M: std::ops::Range<f64> = 174e-6..204e-6;
const PLAIN: (f64, f64, f64) = (0.85, 2.5, 1.15);
/// It is never faint, so an arrival that is less credible than this is not asked about.
const LEAST_STEEL: f64 = 0.5;

/// A monopole gather in the band of its head waves, and its arrivals.
#[derive(Default)]
pub(super) struct HeadWaves {
    pub(super) filtered: Filtered,
    arrivals: Arrivals,
    /// For each reading, the features that do not depend on the other waves.
    features: Vec<Features>,
}

/// What the other waves of a depth have given.
#[derive(Clone, Copy, Default)]
pub(super) struct OtherWaves {
    pub(super) dipole_shear: Option<Verdict>,
    pub(super) stoneley: Option<Arrival>,
}

impl HeadWaves {
    /// Lists the arrivals of a gather, which may be empty.
    pub(super) fn find(&mut self, raw: &Gather, setting: &Setting<'_>, tools: &mut Tools) {
        self.features.clear();
        self.arrivals.readings.clear();
        if raw.receivers() == 0 {
            return;
        }
        let (choices, fluid_s_m) = (setting.choices, setting.fluid_s_m());
        // The head waves ring at the hole's own pitch, which can be well above that of a loud Stoneley wave.
        let ahead_hz = tools.condition.dominant_ahead_hz(raw, fluid_s_m).unwrap_or(0.0);
        let dominant_hz = ahead_hz.clamp(raw.dominant_hz, 3.0 * raw.dominant_hz);
        let automatic = BAND.0 * dominant_hz..=BAND.1 * dominant_hz;
        let band = choices.monopole_band_hz.as_ref().unwrap_or(&automatic);
        self.filtered.take(raw, *band.start(), *band.end());
        if choices.monopole_band_hz.is_none()
            && self.filtered.pitch_before_hz(LEAST_SLOWNESS_S_M) < ROAD_NOISE * dominant_hz
        {
            self.filtered.take_steeply(raw, ABOVE_ROAD_NOISE * dominant_hz, *band.end());
        }
        self.filtered.gather.dominant_hz = dominant_hz.max(*band.start()).min(band.end() / BAND.1);

        let (least, most) = slownesses(&choices.vp_m_s, (LEAST_SLOWNESS_S_M, 0.0));
        let scan = Scan {
            slownesses_s_m: (least.min(LEAST_SLOWNESS_S_M), most.max(1.02 * fluid_s_m)),
            fluid_s_m,
            most_ridges: MOST_RIDGES,
            break_share: 0.0,
            earliest_s: choices.earliest_s,
            window_s: choices.p_window_s,
        };
        let until = scan.latest(&self.filtered.gather, scan.slownesses_s_m.1);
        tools.search.run(&self.filtered, scan.slownesses_s_m, until, WINDOW_PERIODS);
        self.arrivals.find(&self.filtered, &tools.search, &scan, &mut tools.aligned);

        let all = &self.arrivals.readings;
        for reading in all {
            let features =
                reading.features(all, &self.filtered, fluid_s_m).with(reading.relations(all, &self.filtered));
            self.features.push(features.with([f64::from(setting.hole.casing_diameter_m.is_some())]));
        }
    }

    pub(super) fn reading(&self, verdict: &Verdict) -> &Reading {
        &self.arrivals.readings[verdict.index]
    }

    /// The rock's P wave.
    pub(super) fn compressional(
        &self,
        others: OtherWaves,
        setting: &Setting<'_>,
        scorer: &mut Scorer,
    ) -> Option<Verdict> {
        scorer.ask(Question::Compressional);
        for (index, reading) in self.arrivals.readings.iter().enumerate() {
            if let Some(prior) = setting.compressional.log_odds(reading.slowness_s_m()) {
                scorer.offer(
                    index,
                    self.first_arrival(index, others, setting),
                    prior * reading.credibility(&self.filtered),
                );
            }
        }
        self.verdict(scorer)
    }

    /// A wave in free pipe or in a drill collar.
    pub(super) fn steel(&self, others: OtherWaves, setting: &Setting<'_>, scorer: &mut Scorer) -> Option<Verdict> {
        scorer.ask(Question::Steel);
        for (index, reading) in self.arrivals.readings.iter().enumerate() {
            if STEEL_S_M.contains(&reading.slowness_s_m()) && reading.credibility(&self.filtered) > LEAST_STEEL {
                scorer.offer(index, self.first_arrival(index, others, setting), 0.0);
            }
        }
        self.verdict(scorer)
    }

    /// Whether the gather opens with a plain wave at the speed of steel, well ahead of the P wave that was chosen.
    pub(super) fn opens_with_steel(&self, p: Option<Verdict>) -> bool {
        let noise = f64::from(self.filtered.noise_power).sqrt();
        self.arrivals.readings.iter().any(|reading| {
            let is_first = reading.lead < PLAIN.1 * noise && reading.credibility(&self.filtered) > PLAIN.0;
            let is_ahead = p.is_none_or(|p| PLAIN.2 * reading.slowness_s_m() < p.slowness_s_m());
            is_first && is_ahead && PIPE_S_M.contains(&reading.slowness_s_m())
        })
    }

    /// The refracted shear wave behind a P wave.
    pub(super) fn shear(
        &self,
        p: &Verdict,
        others: OtherWaves,
        setting: &Setting<'_>,
        scorer: &mut Scorer,
    ) -> Option<Verdict> {
        let (p_reading, p_s_m) = (self.reading(p), p.arrival.slowness_s_m.value);
        scorer.ask(Question::Refracted);
        for (index, reading) in self.arrivals.readings.iter().enumerate() {
            let slowness = reading.slowness_s_m();
            let refracts = (0.95 * LEAST_RATIO * p_s_m..setting.fluid_s_m()).contains(&slowness);
            let Some(prior) = setting.shear.log_odds(slowness).filter(|_| refracts) else { continue };
            let late_s = reading.intercept_s(&self.filtered) - p_reading.intercept_s(&self.filtered);
            let behind_p = [
                p.probability,
                (slowness / p_s_m).ln(),
                above_mudrock(p_s_m, slowness),
                (late_s * self.filtered.gather.dominant_hz).clamp(-6.0, 6.0),
                (reading.amplitude / p_reading.amplitude).ln(),
                (reading.arrival.frequency_hz / p_reading.arrival.frequency_hz).ln(),
                reading.alias_of(p_reading, &self.filtered),
            ];
            let beside_dipole = others.dipole_shear.map_or([0.0; 3], |dipole| {
                let apart = (30.0 * (slowness / dipole.slowness_s_m()).ln()).asinh();
                [1.0, apart, apart.abs()].map(|x| x * dipole.probability)
            });
            let features = self.features[index].with(behind_p).with(beside_dipole);
            let features = features.with(stoneley::evidence(others.stoneley, slowness, setting));
            scorer.offer(index, Candidate { value: slowness.ln(), features }, prior);
        }
        self.verdict(scorer)
    }

    fn first_arrival(&self, index: usize, others: OtherWaves, setting: &Setting<'_>) -> Candidate {
        let slowness = self.arrivals.readings[index].slowness_s_m();
        let ahead_of_shear = others.dipole_shear.map_or([0.0; 5], |shear| {
            let shear_s_m = shear.arrival.slowness_s_m.value;
            let unusual = above_mudrock(slowness, shear_s_m);
            let too_slow = (1.5 - shear_s_m / slowness).clamp(0.0, 0.2);
            [1.0, (shear_s_m / slowness).ln(), unusual, unusual.abs(), too_slow].map(|x| x * shear.probability)
        });
        let features = self.features[index].with(ahead_of_shear);
        Candidate {
            value: slowness.ln(),
            features: features.with(stoneley::evidence(others.stoneley, slowness, setting)),
        }
    }

    fn verdict(&self, scorer: &Scorer) -> Option<Verdict> {
        let answer = scorer.answer()?;
        Verdict::new(answer, self.arrivals.readings[answer.index].arrival)
    }
}
