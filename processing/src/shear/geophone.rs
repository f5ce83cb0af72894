//! One geophone's shear wave: the balanced difference of opposite strikes, and what is read from it.

use super::Place;
use super::strikes::{Side, principal_direction};
use crate::pick::onset::{Onset, crossing};
use crate::pick::record::Record;
use crate::pick::{CLIPPED, NO_ARRIVAL, Pick, PickedBy, UserPick, Wave};
use crate::trace::filter::smooth;
use crate::trace::spectrum::Window;
use crate::trace::{Spectrum, Trace, correlation, dot, mean, median, peak, rms, spread};
use sonolith_waveform::Estimate;

/// The first break is where the wave reaches this share of its peak.
const BREAK_SHARE: f64 = 0.02;
const MOST_SMOOTHING_PERIODS: f64 = 0.015;
/// The longest window for the wave's spectrum, in periods.
const LONGEST_PERIODS: f64 = 8.0;
/// Opposite strikes reverse if they correlate below the first figure, and surely do not above the second.
const REVERSAL: (f64, f64) = (-0.4, 0.5);
/// What comes before the shear wave is a thump that can balance the strikes if it correlates this well between them.
const THUMP_LIKENESS: f64 = 0.9;
const NOT_REVERSED: &str = "the strikes do not reverse";

/// What one geophone gives.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Geophone {
    /// Its distance from the source.
    pub offset_m: Option<f64>,
    /// Its first shot, by its place in the input.
    pub shot: usize,
    /// Its channels in that shot, counted from 0.
    pub channels: Vec<usize>,
    /// The strikes that were used.
    pub strikes: usize,
    /// The transverse motion of the positive strikes and of the negative ones, balanced; one trace if they were all alike.
    pub balanced: Vec<Trace>,
    /// Half their difference: the shear wave, which is picked.
    pub trace: Trace,
    /// The same difference on each channel, for drawing the particle motion.
    pub motion: Vec<Trace>,
    /// The angle from the `y` component towards `x` at which the ground shakes.
    pub azimuth_deg: Option<f64>,
    /// The correlation of the opposite strikes over the wave: -1 for a perfect reversal.
    pub reversal: Option<f64>,
    /// The first break.
    pub pick: Pick,
    /// The offset over the first break.
    pub vs_m_s: Option<Estimate>,
    /// The peak amplitude, in the record's unit.
    pub amplitude: Option<Estimate>,
    /// The peak of the wave's spectrum.
    pub frequency_hz: Option<Estimate>,
    /// The tapered wave that the spectrum is of.
    pub wave: Option<Trace>,
    /// Its spectrum.
    pub spectrum: Option<Spectrum>,
    /// Why a value is missing or doubtful.
    pub flags: Vec<String>,
}

/// The two directions of strike at one geophone.
struct Opposed<'a> {
    place: &'a Place,
    sides: [Side<'a>; 2],
    /// What each side is multiplied by; the difference is their sum.
    weights: [f64; 2],
    direction: Vec<f64>,
}

impl<'a> Opposed<'a> {
    fn new(place: &'a Place, flags: &mut Vec<String>) -> Self {
        let (strikes, samples) = (&place.strikes, place.axis.values.len());
        let mut counts: Vec<bool> = place.components.iter().map(|name| name != "z").collect();
        if !counts.contains(&true) {
            counts.fill(true);
            flags.push("only a vertical component".into());
        }
        let horizontal = |motion: &[f64]| -> Vec<f64> {
            motion.chunks(samples).zip(&counts).filter(|(_, counts)| **counts).flat_map(|(x, _)| x).copied().collect()
        };
        let first = horizontal(&strikes[0].motion);
        let sign =
            |i: usize| strikes[i].polarity.unwrap_or_else(|| dot(&horizontal(&strikes[i].motion), &first).signum());
        let signs: Vec<f64> = (0..strikes.len()).map(sign).collect();
        let side =
            |wanted: f64| (0..strikes.len()).filter(|&i| signs[i] == wanted).map(|i| &strikes[i].motion[..]).collect();
        let sides = [Side::new(side(1.0)), Side::new(side(-1.0))];
        let mut opposed = Self { place, sides, weights: [1.0, -1.0], direction: Vec::new() };
        let left_out = strikes.len() - opposed.sides.iter().map(|side| side.kept.len()).sum::<usize>();
        if left_out > 0 {
            flags.push(format!("{left_out} of {} strikes are unlike the rest and left out", strikes.len()));
        }
        if !opposed.is_two_sided() {
            flags.push("no opposite strikes, so the arrival may not be shear".into());
        } else if strikes.iter().any(|strike| strike.polarity.is_none()) {
            flags.push("no polarity given: it is judged from the traces".into());
        }
        opposed.balance(|_| true, -1.0);
        opposed.aim(&counts, 0..samples);
        // Equal energy is only a start: what must cancel is the thump, which has the record to itself before the wave.
        if let Some((record, onset)) = opposed.onset() {
            let (at, period) = (place.axis.index(onset.time_s), record.period as usize);
            opposed.balance(|i| i % samples + period / 8 < at, THUMP_LIKENESS);
            opposed.aim(&counts, at..samples.min(at + 2 * period));
        }
        opposed
    }

    fn is_two_sided(&self) -> bool {
        self.sides.iter().all(|side| !side.kept.is_empty())
    }

    /// Makes the two sides equally strong over some samples, if they are at least this alike there.
    fn balance(&mut self, counts: impl Fn(usize) -> bool, least_likeness: f64) {
        let part =
            |side: &Side| -> Vec<f64> { (0..side.stack.len()).filter(|&i| counts(i)).map(|i| side.stack[i]).collect() };
        let [plus, minus] = self.sides.each_ref().map(part);
        let scale = (rms(&minus) / rms(&plus)).sqrt();
        if self.is_two_sided() && scale.is_normal() && correlation(&plus, &minus) >= least_likeness {
            self.weights = [0.5 * scale, -0.5 / scale];
        }
    }

    fn aim(&mut self, counts: &[bool], within: std::ops::Range<usize>) {
        let difference = self.difference();
        let parts: Vec<&[f64]> = difference.chunks(self.place.axis.values.len()).map(|x| &x[within.clone()]).collect();
        self.direction = principal_direction(&parts, counts);
    }

    /// The weighted sum of one record from each side; an absent side is an empty slice.
    fn combined(&self, parts: [(&[f64], f64); 2]) -> Vec<f64> {
        let mut sum = vec![0.0; self.place.strikes[0].motion.len()];
        for ((motion, strength), weight) in parts.into_iter().zip(self.weights) {
            sum.iter_mut().zip(motion).for_each(|(sum, x)| *sum += weight * x / strength);
        }
        sum
    }

    fn difference(&self) -> Vec<f64> {
        self.combined(self.sides.each_ref().map(|side| (&side.stack[..], 1.0)))
    }

    fn transverse(&self, motion: &[f64], scale: f64) -> Trace {
        let mut sum = vec![0.0; self.place.axis.values.len()];
        for (component, share) in motion.chunks(sum.len()).zip(&self.direction) {
            sum.iter_mut().zip(component).for_each(|(sum, x)| *sum += scale * share * x);
        }
        self.place.axis.with_values(sum)
    }

    fn onset(&self) -> Option<(Record, Onset)> {
        let record = Record::new(&self.transverse(&self.difference(), 1.0), None).ok()?;
        let onset = record.onset(Wave::S)?;
        Some((record, onset))
    }

    /// The wave from each pair of opposite strikes, with the pair's strength.
    fn repeats(&self) -> impl Iterator<Item = (Trace, f64)> {
        let count = self.sides.iter().map(|side| side.kept.len()).filter(|count| *count > 0).min().unwrap_or(0);
        (0..count).map(|k| {
            let pair = self.sides.each_ref().map(|side| side.kept.get(k).copied());
            let strength = mean(&pair.iter().flatten().map(|strike| strike.1).collect::<Vec<_>>());
            (self.transverse(&self.combined(pair.map(|strike| strike.unwrap_or((&[], 1.0)))), 1.0), strength)
        })
    }
}

impl Geophone {
    pub(super) fn new(place: Place, own: Option<UserPick>) -> Self {
        let mut geophone = Self {
            offset_m: place.offset_m,
            shot: place.shot,
            channels: place.channels.clone(),
            strikes: 0,
            balanced: Vec::new(),
            trace: place.axis.clone(),
            motion: Vec::new(),
            azimuth_deg: None,
            reversal: None,
            pick: Pick::none(NO_ARRIVAL),
            vs_m_s: None,
            amplitude: None,
            frequency_hz: None,
            wave: None,
            spectrum: None,
            flags: Vec::new(),
        };
        if !place.axis.values.is_empty() {
            let opposed = Opposed::new(&place, &mut geophone.flags);
            geophone.read(&opposed, own);
        }
        geophone.flags.splice(0..0, geophone.pick.flags.iter().cloned());
        geophone.flags.extend(place.strikes.iter().any(|strike| strike.clipped).then(|| CLIPPED.into()));
        geophone.flags.extend(place.offset_m.is_none().then(|| "no offset given".into()));
        geophone.flags.extend((place.offset_m == Some(0.0)).then(|| "the offset is zero".into()));
        geophone.flags.extend(geophone.vs_m_s.and_then(super::impossible));
        geophone
    }

    fn read(&mut self, opposed: &Opposed, own: Option<UserPick>) {
        let (axis, difference) = (&opposed.place.axis, opposed.difference());
        self.strikes = opposed.sides.iter().map(|side| side.kept.len()).sum();
        self.trace = opposed.transverse(&difference, 1.0);
        self.motion = difference.chunks(axis.values.len()).map(|x| axis.with_values(x.to_vec())).collect();
        let scale = if opposed.is_two_sided() { 2.0 } else { 1.0 };
        let sides = opposed.sides.iter().zip(opposed.weights).filter(|(side, _)| !side.kept.is_empty());
        self.balanced = sides.map(|(side, weight)| opposed.transverse(&side.stack, scale * weight.abs())).collect();
        let likeness = |within: std::ops::Range<usize>| match &self.balanced[..] {
            [plus, minus] => Some(correlation(&plus.values[within.clone()], &minus.values[within])),
            _ => None,
        };

        let Ok(record) = Record::new(&self.trace, None) else {
            return self.pick.flag_if(opposed.is_two_sided(), NOT_REVERSED);
        };
        let onset = record.onset(Wave::S);
        match (own, onset) {
            (Some(own), _) => self.pick = Pick::by_user(own, axis),
            (None, Some(onset)) => {
                self.pick = Pick::at(first_break_s(&self.trace, &record, &onset), onset.sigma_s, PickedBy::Trace);
                self.pick.flags.extend(onset.doubt.map(String::from));
            }
            (None, None) => self.pick.flag_if(likeness(0..axis.values.len()) > Some(REVERSAL.1), NOT_REVERSED),
        }
        let Some(time_s) = self.pick.time_s else { return };
        let period_s = record.period_s();
        self.reversal = likeness(axis.index(time_s)..axis.index(time_s + 2.0 * period_s));
        if own.is_none() && self.reversal > Some(REVERSAL.1) {
            return self.pick = Pick::none(NOT_REVERSED);
        }
        self.pick.flag_if(self.reversal > Some(REVERSAL.0), "the strikes do not reverse cleanly");
        self.pick.flag_if(time_s + period_s > axis.end_s(), "the arrival runs past the record's end");
        self.pick.flag_if(time_s <= 0.0, "the pick is not after the trigger");
        let share = |name: &str| Some(opposed.direction[opposed.place.components.iter().position(|own| own == name)?]);
        self.azimuth_deg = share("x").zip(share("y")).map(|(x, y)| (x / y).atan().to_degrees());

        let noise = rms(&self.trace.values[axis.index(time_s - 2.0 * period_s)..axis.index(time_s)]);
        let to_s = time_s + record.ringing_s(time_s, LONGEST_PERIODS * period_s, noise) + 2.0 * period_s;
        let window = Window { from_s: time_s - period_s / 2.0, to_s, rise_s: period_s / 4.0, fall_s: period_s };
        let wave = window.cut(&self.trace);
        let spectrum = Spectrum::of(&wave);
        let (mut times, mut amplitudes, mut frequencies) = (Vec::new(), Vec::new(), Vec::new());
        for (repeat, strength) in opposed.repeats() {
            times.extend(onset.map(|onset| first_break_s(&repeat, &record, &onset)));
            amplitudes.push(strength * peak(&window.cut(&repeat).values));
            frequencies.push(Spectrum::of(&window.cut(&repeat)).peak_hz());
        }
        if let (None, Some(sigma_s)) = (own, standard_error(&times)) {
            // The repeats share their sampling and their source, so they can agree better than they know.
            self.pick.sigma_s = Some(sigma_s.hypot(0.3 * axis.dt_s).hypot(0.005 * period_s));
        }
        let (amplitude, frequency_hz) = (peak(&wave.values), spectrum.peak_hz());
        if amplitude > 0.0 && frequency_hz > 0.0 {
            self.amplitude = Some(Estimate::new(amplitude, standard_error(&amplitudes).unwrap_or(noise)));
            let unrepeated = frequency_hz * noise / amplitude;
            self.frequency_hz = Some(Estimate::new(frequency_hz, standard_error(&frequencies).unwrap_or(unrepeated)));
            (self.wave, self.spectrum) = (Some(wave), Some(spectrum));
        }
        self.vs_m_s = self.offset_m.filter(|offset_m| *offset_m > 0.0 && time_s > 0.0).map(|offset_m| {
            Estimate::new(offset_m / time_s, offset_m * self.pick.sigma_s.unwrap_or(0.0) / (time_s * time_s))
        });
    }
}

/// Where the swing of `onset` reaches [`BREAK_SHARE`] of the wave's peak. Where noise hides that level, the flank
/// is followed down as a parabola from the lowest level that shows.
fn first_break_s(trace: &Trace, record: &Record, onset: &Onset) -> f64 {
    let (start, crest, period) = (trace.index(onset.time_s), trace.index(onset.crest_s), record.period as usize);
    let from = start.saturating_sub(2 * period);
    let raw = &trace.values[from..trace.values.len().min(crest + 3 * period)];
    // Smoothing moves a low threshold earlier, so a clean wave gets none.
    let roughness = median(raw.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs())) / peak(raw);
    let mut x = smooth(raw, record.period * roughness.min(MOST_SMOOTHING_PERIODS));
    let (lead, crest) = ((start - from).saturating_sub(period / 4), crest - from);
    let (level, noise) =
        (mean(&x[lead.saturating_sub(period / 2)..lead]), spread(&x[lead.saturating_sub(period / 2)..lead]));
    x.iter_mut().for_each(|x| *x -= level);
    let wanted = (BREAK_SHARE * peak(&x[lead..]) / x[crest].abs()).min(0.3);
    let shown = (3.0 * noise / x[crest].abs()).max(wanted).min(0.3);
    let (low, high) = (crossing(&x, crest, shown), crossing(&x, crest, 2.0 * shown));
    let at = low - (high - low) * (1.0 - (wanted / shown).sqrt()) / (2f64.sqrt() - 1.0);
    if at.is_finite() { trace.time_s(from as f64 + at) } else { onset.time_s }
}

fn standard_error(x: &[f64]) -> Option<f64> {
    (x.len() > 1).then(|| spread(x) / (x.len() as f64 - 1.0).sqrt())
}
