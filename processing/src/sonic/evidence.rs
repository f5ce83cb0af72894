//! What an arrival is scored on. Nearly all of it is free of units, so that one score serves every tool.
//!
//! The networks' weights belong to these lists and their order. After any change here, fit them again.

use super::arrivals::Reading;
use super::filter::Filtered;
use super::score::Features;
use sonolith_moduli::Mudrock;

/// Steel pipe rings at 57 us/ft, and a thick collar a little more slowly: the middle and the half-width.
const STEEL_S_M: (f64, f64) = (195e-6, 25e-6);
/// Vp/Vs of the rock in which a monopole has both head waves.
const HEAD_WAVE_RATIOS: std::ops::Range<f64> = 1.4..2.4;

/// One where `x` is zero, and near zero from two away.
pub(super) fn bell(x: f64) -> f64 {
    (1.0 + 0.25 * x * x).powi(-4)
}

/// The logarithm of a Vp over what the mudrock line (Castagna and others, 1985) expects from a Vs.
pub(super) fn above_mudrock(p_s_m: f64, s_s_m: f64) -> f64 {
    let Mudrock { intercept_m_s, slope } = Mudrock::CASTAGNA;
    -(p_s_m * (intercept_m_s + slope / s_s_m)).ln()
}

impl Reading {
    pub(super) fn slowness_s_m(&self) -> f64 {
        self.arrival.slowness_s_m.value
    }

    /// The time that the arrival spent in the fluid and in the source's own rise. It is much the same for P and S.
    pub(super) fn intercept_s(&self, filtered: &Filtered) -> f64 {
        self.arrival.time_s - self.slowness_s_m() * filtered.gather.nearest_m()
    }

    /// From 0 to 1: how surely this is a wave of some kind.
    pub(super) fn credibility(&self, filtered: &Filtered) -> f64 {
        let chance = (filtered.gather.receivers() as f64).recip();
        let over_noise = self.amplitude.powi(2) / f64::from(filtered.noise_power);
        ((self.arrival.coherence - chance) / (1.0 - chance)).max(0.0).powi(2) * over_noise / (over_noise + 8.0 * chance)
    }

    /// From 0 to 1: how nearly the two differ by one whole cycle from each receiver to the next.
    pub(super) fn alias_of(&self, other: &Self, filtered: &Filtered) -> f64 {
        let spacing_m = filtered.gather.offsets_m[1] - filtered.gather.nearest_m();
        let cycles = (self.slowness_s_m() - other.slowness_s_m()).abs() * self.arrival.frequency_hz * spacing_m;
        bell((cycles - 1.0) / 0.15)
    }

    /// The arrival by itself: 25 features.
    pub(super) fn features(&self, all: &[Self], filtered: &Filtered, fluid_s_m: f64) -> Features {
        let (gather, slowness, frequency_hz) = (&filtered.gather, self.slowness_s_m(), self.arrival.frequency_hz);
        let noise = f64::from(filtered.noise_power).sqrt();
        let middle_m = gather.nearest_m() + 0.5 * gather.aperture_m();
        let intercept_s = self.intercept_s(filtered);
        let sibling = all.iter().find(|other| other.ridge == self.ridge && other.is_long != self.is_long);
        let sibling_apart = sibling.map_or(0.0, |other| other.slowness_s_m() / slowness - 1.0);
        let place = [
            (slowness / fluid_s_m).ln(),
            intercept_s / fluid_s_m,
            intercept_s * gather.dominant_hz,
            intercept_s / self.arrival.time_s.abs(),
            (frequency_hz / gather.dominant_hz).ln(),
        ];
        let size = [
            (self.amplitude / noise).ln(),
            (self.amplitude / f64::from(filtered.peak)).ln(),
            (self.lead / noise).max(0.5).ln(),
            (-self.decay.slope() * middle_m).clamp(-4.0, 8.0),
            (self.decay.scatter() + 1e-4).ln(),
        ];
        let quality = [
            f64::from(self.is_long),
            (self.window.len() as f64 * gather.dt_s * frequency_hz).ln(),
            (self.arrival.slowness_s_m.sigma / slowness + 1e-3).ln(),
            (1.002 - self.arrival.coherence).ln(),
            (self.bend_s / (slowness * gather.aperture_m()) + 3e-4).ln(),
            (self.bend_s / self.noise_s + 0.3).ln(),
            (1.002 - self.similarity).ln(),
            self.ridge_coherence,
            (self.ridge_s * frequency_hz).ln(),
            sibling_apart.clamp(-0.1, 0.1),
            sibling.map_or(0.3, |_| sibling_apart.abs() + 2e-3).ln(),
        ];
        let tool = [
            (gather.receivers() as f64).recip(),
            (gather.nearest_m() * slowness * frequency_hz).ln(),
            (gather.aperture_m() * slowness * frequency_hz).ln(),
            gather.nearest_m().ln(),
        ];
        Features::default().with(place).with(size).with(quality).with(tool)
    }

    /// The arrival among the others of its gather: 9 features.
    pub(super) fn relations(&self, all: &[Self], filtered: &Filtered) -> [f64; 9] {
        let like_steel = |reading: &Self| bell((reading.slowness_s_m() - STEEL_S_M.0) / STEEL_S_M.1);
        let dominant_hz = filtered.gather.dominant_hz;
        // Each is the credibility of the best other arrival that stands so to this one.
        let [mut earlier, mut its_p, mut its_s, mut its_front, mut its_coda, mut steel, mut alias] = [0.0f64; 7];
        let mut periods_behind = 0.0f64;
        for other in all.iter().filter(|other| other.ridge != self.ridge) {
            let credibility = other.credibility(filtered);
            let ratio = self.slowness_s_m() / other.slowness_s_m();
            let ahead = (self.arrival.time_s - other.arrival.time_s) * dominant_hz;
            let same_intercept = bell((self.intercept_s(filtered) - other.intercept_s(filtered)) * dominant_hz / 2.5);
            let same_slowness = bell((ratio - 1.0) / 0.06);
            if ahead > 0.3 {
                earlier = earlier.max(credibility);
                periods_behind = periods_behind.max(credibility * ahead.min(4.0));
                its_front = its_front.max(credibility * same_slowness);
                steel = steel.max(credibility * like_steel(other));
            } else {
                its_coda = its_coda.max(credibility * same_slowness);
            }
            if HEAD_WAVE_RATIOS.contains(&ratio) {
                its_p = its_p.max(credibility * same_intercept);
            } else if HEAD_WAVE_RATIOS.contains(&ratio.recip()) {
                its_s = its_s.max(credibility * same_intercept);
            }
            alias = alias.max(credibility * self.alias_of(other, filtered));
        }
        [like_steel(self), earlier, periods_behind, its_p, its_s, its_front, its_coda, steel, alias]
    }
}
