//! The monopole's refracted waves. Only the front of each travels at the rock's speed; the ringing behind it is made
//! of leaky and trapped modes, which are slower.

use super::choices::slownesses;
use super::gather::{Gather, dot};
use super::moveout::Line;
use super::search::Cell;
use super::station::{Setting, Tools};
use super::{Arrival, Flag, Marks, Remark};
use sonolith_waveform::Estimate;
use std::f64::consts::PI;

/// 8,300 m/s: faster than any rock that is logged.
pub(super) const LEAST_SLOWNESS_S_M: f64 = 120e-6;
/// The pass band, as shares of the dominant frequency.
const BAND: (f64, f64) = (0.15, 1.5);
/// A first break is this many standard deviations of the stack's noise.
const BREAK_SIGMAS: f32 = 4.0;
/// The P window grows from the first break until noise alone would leave this error in the slowness...
const WANTED_PRECISION: f64 = 0.002;
/// ...but stays between these lengths, in periods.
const WINDOW_PERIODS: (f64, f64) = (0.6, 4.0);
/// Noise just ahead of the arrival can pass for its start; the search then goes on, this many times at most.
const ATTEMPTS: usize = 3;
/// A range of slowness whose ends are within this ratio is narrow.
const NARROW: f64 = 1.7;
/// Shear is at least this much slower than P, for a Poisson's ratio of zero.
pub(super) const LEAST_RATIO: f64 = std::f64::consts::SQRT_2;
/// Rock with a higher Vp/Vs has shear slower than any borehole fluid.
pub(super) const MOST_RATIO: f64 = 2.4;
/// Within this factor of the fluid's speed, a head wave is not told from the modes that crowd there.
const FLUID_MARGIN: f64 = 1.06;
/// In rock whose Vp is under this multiple of the fluid's, shear is too slow to refract.
const LEAST_VP_FOR_SHEAR: f64 = 1.75;
/// What a window on the front leaves of each wave's dispersion, as a share of the slowness.
const P_BIAS: f64 = 0.005;
const S_BIAS: f64 = 0.012;
/// A sigma above this share of the value makes it doubtful.
pub(super) const WEAK_SIGMA: f64 = 0.04;
/// So does a coherence less than this above what noise has.
const WEAK_COHERENCE: f64 = 0.33;
/// Shear arrives among other waves, so it is not believed at all below this one.
const SHEAR_COHERENCE: f64 = 0.78;

/// What the head waves give.
#[derive(Default)]
pub(super) struct HeadWaves {
    pub(super) compressional: Option<Arrival>,
    pub(super) shear: Option<Arrival>,
    pub(super) qp: Option<Estimate>,
    /// The rock is too slow for a shear head wave.
    pub(super) slow_rock: bool,
    pub(super) flags: Marks<Flag>,
}

pub(super) fn measure(raw: &Gather, setting: &Setting<'_>, tools: &mut Tools) -> HeadWaves {
    let choices = setting.choices;
    let fluid = setting.hole.fluid_velocity_m_s.value.recip();
    // The head waves ring at the hole's own pitch, which can be well above that of a loud Stoneley wave.
    let ahead_hz = tools.condition.dominant_ahead_hz(raw, fluid).unwrap_or(0.0);
    let dominant_hz = ahead_hz.clamp(raw.dominant_hz, 3.0 * raw.dominant_hz);
    let automatic = BAND.0 * dominant_hz..=BAND.1 * dominant_hz;
    let band = choices.monopole_band_hz.as_ref().unwrap_or(&automatic);
    tools.filtered.take(raw, *band.start(), *band.end());
    tools.filtered.gather.dominant_hz = dominant_hz.max(*band.start()).min(band.end() / BAND.1);

    let range = slownesses(&choices.vp_m_s, (LEAST_SLOWNESS_S_M, 1.02 * fluid));
    let gather = &tools.filtered.gather;
    let most = range.1.max(slownesses(&choices.vs_m_s, (0.0, fluid)).1.min(fluid));
    tools.search.run(&tools.filtered, (range.0, most), gather.earliest(most) + latest_delay(gather, fluid));

    let mut found = HeadWaves::default();
    let mut pick = |range| {
        let mut from = 0;
        for _ in 0..ATTEMPTS {
            let cell = first_arrival(range, from, setting, tools)?;
            let in_range = |(p, _): &(Arrival, f64)| (0.97 * range.0..1.03 * range.1).contains(&p.slowness_s_m.value);
            if let Some((p, first_break)) = front(cell, setting, tools).filter(in_range) {
                // With the greatest slowness that could have made this first break.
                return Some((p, first_break, p.time_s / (0.9 * raw.nearest_m())));
            }
            from = cell.start.max(from + 1);
        }
        None
    };
    let picked = match pick(range) {
        Some((p, _, most)) if p.slowness_s_m.value > most => pick((range.0, most)).or_else(|| pick(range)),
        picked => picked,
    };
    let Some((p, first_break, possible_s_m)) = picked else {
        found.flags.insert(Flag::NoCompressional);
        return found;
    };
    let (gather, slowness) = (&tools.filtered.gather, p.slowness_s_m.value);
    for (doubt, flag) in [
        (
            p.slowness_s_m.sigma > WEAK_SIGMA * slowness
                || p.coherence < WEAK_COHERENCE + 1.0 / gather.receivers() as f64,
            Flag::WeakCompressional,
        ),
        (slowness > 0.985 * fluid, Flag::NearFluid),
        (slowness > possible_s_m, Flag::TooEarly),
    ] {
        if doubt {
            found.flags.insert(flag);
        }
    }
    found.compressional = Some(p);
    found.qp = attenuation(&p, fluid, tools);
    found.slow_rock = slowness * LEAST_VP_FOR_SHEAR > fluid;
    if !found.slow_rock || choices.vs_m_s.is_some() {
        let automatic = (LEAST_RATIO * slowness, (MOST_RATIO * slowness).min(fluid / FLUID_MARGIN));
        let (least, most) = slownesses(&choices.vs_m_s, automatic);
        found.shear = shear(slowness, first_break, (least, most.min(fluid)), tools);
        found.slow_rock = found.shear.is_none() && 2.1 * slowness * FLUID_MARGIN > fluid;
    }
    found
}

/// Samples by which a head wave may follow its straight time: half a metre of fluid, and a slow source.
fn latest_delay(gather: &Gather, fluid_s_m: f64) -> f64 {
    0.5 * fluid_s_m / gather.dt_s + 4.0 * gather.period()
}

/// The earliest window that is coherent at a slowness that could have got there by then. That bound is what rules out
/// aliases: an alias is slower by a period for each receiver spacing, and so would come many periods later.
fn first_arrival((least, most): (f64, f64), from: usize, setting: &Setting<'_>, tools: &Tools) -> Option<Cell> {
    let (gather, search) = (&tools.filtered.gather, &tools.search);
    let best = |start: usize, first: usize| {
        let end_s = gather.time_s((first + search.window) as f64);
        search.best(start, (least, most.min(1.1 * end_s / gather.nearest_m())))
    };
    // Noise has fewer chances to line up in a narrow range.
    let threshold = if most < NARROW * least { 0.7 * search.threshold } else { search.threshold };
    let earliest = setting.choices.earliest_s.map_or(0, |time_s| gather.sample(time_s) as usize);
    let step = search.window.div_ceil(8);
    let detected = |start: &usize| best(*start, *start).is_some_and(|cell| cell.coherence > threshold);
    (earliest.max(from)..search.starts()).step_by(step).filter(detected).find_map(|first| {
        // The first window holds only the arrival's edge. Noise that lined up by chance does not last.
        let later = (first..first + search.window).step_by(step).filter_map(|start| best(start, first));
        let lasting = later.clone().filter(|cell| cell.coherence > threshold).count() * step * 4 >= search.window * 3;
        let early = later.take_while(|cell| cell.start <= first + search.window * 3 / 4).filter(|cell| cell.is_peak);
        early.max_by(|a, b| a.coherence.total_cmp(&b.coherence)).filter(|_| lasting)
    })
}

/// The slowness of the shortest stretch from the first break on that the noise allows, and that break's sample.
fn front(cell: Cell, setting: &Setting<'_>, tools: &mut Tools) -> Option<(Arrival, f64)> {
    let Tools { filtered, aligned, search, .. } = tools;
    let gather = &filtered.gather;
    let (period, receivers) = (gather.period(), gather.receivers() as f64);
    let earliest = setting.choices.earliest_s.map_or(0, |time_s| gather.sample(time_s) as usize);
    let from = cell.start.saturating_sub(search.window / 2).max(earliest);
    aligned.take(gather, cell.slowness_s_m, from..cell.start + search.window + (WINDOW_PERIODS.1 * period) as usize);

    let within = &aligned.stack[..cell.start + search.window - from];
    let noise = (filtered.noise_power / receivers as f32).sqrt();
    let level = (BREAK_SIGMAS * noise).min(0.7 * super::gather::peak(within));
    let first_break = within.iter().position(|x| x.abs() >= level)?;
    let start = first_break.saturating_sub((0.5 * period) as usize);

    let before_shear = 0.6 * cell.slowness_s_m * gather.nearest_m() / gather.dt_s;
    let shortest = (WINDOW_PERIODS.0 * period).ceil();
    let longest = first_break + before_shear.min(WINDOW_PERIODS.1 * period).max(shortest) as usize;
    let mut offsets = Line::default();
    gather.offsets_m.iter().for_each(|offset| offsets.add(offset - gather.nearest_m(), 0.0, 1.0));
    let wanted_samples = WANTED_PRECISION * cell.slowness_s_m / gather.dt_s;
    let needed =
        f64::from(filtered.noise_power) * filtered.noise_samples / (offsets.leverage() * wanted_samples.powi(2));
    let (mut bb, mut bd, mut dd) = (0.0, 0.0, 0.0);
    let enough = (start..longest.min(aligned.stack.len())).find(|&at| {
        let (b, d) = (f64::from(aligned.stack[at]), f64::from(aligned.slope[at]));
        (bb, bd, dd) = (bb + b * b, bd + b * d, dd + d * d);
        at >= first_break + shortest as usize && dd - bd * bd / bb > needed
    });
    let chosen = setting
        .choices
        .p_window_s
        .map(|length_s| first_break + ((length_s / gather.dt_s) as usize).min(gather.samples));
    let end = chosen.or(enough).unwrap_or(longest) + 1;

    let mut arrival = aligned.refine(filtered, cell.slowness_s_m, from + start..from + end)?;
    let Estimate { value, sigma } = arrival.slowness_s_m;
    // The nearer the rock's speed is to the fluid's, the sooner the slower modes are on the front.
    let crowding = (value * setting.hole.fluid_velocity_m_s.value).powi(2);
    arrival.slowness_s_m.sigma = sigma.hypot(P_BIAS * (1.0 + crowding) * value);
    arrival.time_s = gather.time_s((from + first_break) as f64);
    Some((arrival, (from + first_break) as f64))
}

/// The power of distance that the front of the P wave spreads with, by Vp over the fluid's speed. The figures are from
/// full waveforms of holes 0.15 to 0.33 m wide. It is least certain where Vs is near the fluid's speed.
fn spreading_power(vp_over_fluid: f64) -> Estimate {
    match vp_over_fluid {
        ..1.7 => Estimate::new(1.4, 0.2),
        1.7..2.05 => Estimate::new(1.05, 0.3),
        _ => Estimate::new(1.0, 0.15),
    }
}

/// A Qp whose inverse is less certain than this share is not given. Most rock loses less than one sigma, so a laxer
/// limit would pass mainly the depths where noise happens to look like loss.
const RESOLVED_Q: f64 = 0.2;

/// Qp from the decay of the front that `tools` has just aligned, if it stands clear of the spreading.
fn attenuation(p: &Arrival, fluid_s_m: f64, tools: &Tools) -> Option<Estimate> {
    let gather = &tools.filtered.gather;
    let (mut decay, mut spreading) = (Line::default(), Line::default());
    for (gain, offset) in tools.aligned.gains.iter().zip(&gather.offsets_m) {
        decay.add(*offset, gain.ln(), 1.0);
        spreading.add(*offset, offset.ln(), 1.0);
    }
    let power = spreading_power(fluid_s_m / p.slowness_s_m.value);
    let loss = -decay.slope() - power.value * spreading.slope();
    // A few receivers can scatter little by chance.
    let scatter = decay.scatter() * (1.0 + 8.0 / gather.receivers() as f64);
    let sigma = (scatter / decay.leverage()).sqrt().hypot(power.sigma * spreading.slope());
    let q = PI * p.frequency_hz * p.slowness_s_m.value / loss;
    let sound = gather.receivers() >= 4 && p.coherence > 0.95 && !gather.remarks.contains(Remark::Clipped);
    (sound && sigma < RESOLVED_Q * loss).then(|| Estimate::new(q, q * sigma / loss))
}

/// The first window that is coherent at a shear slowness, at the time that the P wave's own delay predicts for it, and
/// louder than the P wave's ringing before it.
fn shear(p_s_m: f64, p_break: f64, (least, most): (f64, f64), tools: &mut Tools) -> Option<Arrival> {
    let Tools { filtered, aligned, search, .. } = tools;
    let gather = &filtered.gather;
    let (period, window) = (gather.period(), search.window);
    let due = |slowness_s_m: f64| p_break + (slowness_s_m - p_s_m) * gather.nearest_m() / gather.dt_s;
    let starts = (due(least) - 2.0 * period) as usize..(due(most) + 2.0 * period) as usize;
    // Over the long spacing of a short array the wave falls off steeply, which plain coherence counts against it.
    let (least_coherence, lead) = if gather.receivers() > 4 { (0.75, 0.2) } else { (0.55, 0.05) };
    let cells =
        starts.step_by(window.div_ceil(8)).filter_map(|start| search.best(start, (least, most))).filter(|cell| {
            let late = (cell.start as f64 - due(cell.slowness_s_m)) / period;
            cell.is_peak
                && cell.coherence > search.threshold.max(least_coherence)
                && cell.coherence > search.at(p_s_m, cell.start) + lead
                && (-1.5..2.5).contains(&late)
        });
    cells.into_iter().find_map(|cell| {
        let start = cell.start + window / 8;
        aligned.take(gather, cell.slowness_s_m, start.saturating_sub(window)..start + window);
        let energy = |part: fn(&[f32]) -> &[f32]| aligned.traces().map(|x| dot(part(x), part(x))).sum::<f32>();
        if energy(|x| &x[x.len() / 2..]) < 2.0 * energy(|x| &x[..x.len() / 2]) {
            return None;
        }
        let mut arrival = aligned.refine(filtered, cell.slowness_s_m, start..start + window)?;
        let Estimate { value, sigma } = arrival.slowness_s_m;
        // The P wave's ringing is coherent noise, which few receivers average little.
        let ringing = 0.1 / (gather.receivers() * gather.receivers()) as f64;
        arrival.slowness_s_m.sigma = sigma.hypot((S_BIAS + ringing) * value);
        // That ringing also lines up again a whole cycle later at each receiver, and a short array cannot tell.
        let cycles = (value - p_s_m) * arrival.frequency_hz * (gather.offsets_m[1] - gather.nearest_m());
        let aliased = gather.receivers() <= 4 && (cycles - 1.0).abs() < 0.12;
        (!aliased && (least..most).contains(&value) && arrival.coherence > SHEAR_COHERENCE).then_some(arrival)
    })
}
