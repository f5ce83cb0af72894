//! First breaks: on one trace, past a P precursor, along a series of records, and across a field gather.
//!
//! ```
//! use sonolith_processing::pick::{Options, pick_trace};
//! use sonolith_processing::trace::Trace;
//!
//! let ring = |t: f64| if t > 0.0 { (t * 6e6).sin() * (-t * 5e5).exp() } else { 0.0 };
//! let trace = Trace::new(0.0, 20e-9, (0..2000).map(|i| ring(i as f64 * 20e-9 - 12.345e-6)).collect());
//! let time_s = pick_trace(&trace, &Options::default()).time_s.unwrap();
//! assert!((time_s - 12.345e-6).abs() < 10e-9);
//! ```

mod aic;
mod classic;
mod gather;
pub(crate) mod onset;
mod path;
mod precursor;
pub(crate) mod record;
pub(crate) mod series;
#[cfg(test)]
mod tests;

use crate::trace::Trace;
use record::Record;
use sonolith_waveform::{Kind, Shot, fact};

/// The wave that is picked.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Wave {
    /// Compressional: the first arrival.
    #[default]
    P,
    /// Shear.
    S,
    /// Shear in the first of two polarisations.
    S1,
    /// Shear in the second.
    S2,
}

impl Wave {
    /// The wave of this name in any letter case: `P` or `PP`; `S`; `S1`, `Sx` or `SH`; `S2`, `Sy` or `SV`.
    pub fn from_name(name: &str) -> Option<Self> {
        match name.trim().to_ascii_lowercase().trim_end_matches("wave").trim_end_matches([' ', '-']) {
            "p" | "pp" | "vp" => Some(Self::P),
            "s" | "ss" | "vs" | "shear" => Some(Self::S),
            "s1" | "sx" | "sh" => Some(Self::S1),
            "s2" | "sy" | "sv" => Some(Self::S2),
            _ => None,
        }
    }

    /// The name that a recording stores.
    pub fn name(self) -> &'static str {
        match self {
            Self::P => "P",
            Self::S => "S",
            Self::S1 => "S1",
            Self::S2 => "S2",
        }
    }

    /// The wave that a shot says it holds.
    pub fn of(shot: &Shot) -> Option<Self> {
        shot.text(fact::WAVE).and_then(Self::from_name)
    }
}

/// How a trace is picked.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Picker {
    /// The foot of the first swing that stands out of the noise.
    #[default]
    Auto,
    /// The minimum of Akaike's information criterion, from the start to the largest peak.
    Aic,
    /// Where the short-term mean energy first exceeds `ratio` times the long-term mean.
    StaLta {
        /// The short window; half a dominant period if not given.
        short_s: Option<f64>,
        /// The long window; ten short ones if not given.
        long_s: Option<f64>,
        /// The ratio that triggers.
        ratio: f64,
    },
    /// Where the trace first reaches a share of its peak.
    Threshold {
        /// The share, between 0 and 1.
        share: f64,
    },
}

/// Choices for picking. The default needs none.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub picker: Picker,
    /// The wave, where it is not the one that the shot names. P if neither says.
    pub wave: Option<Wave>,
    /// Pick each trace without regard to its neighbours in a gather or a series.
    pub independent: bool,
    /// Look no earlier than this.
    pub after_s: Option<f64>,
    /// Look no later than this.
    pub before_s: Option<f64>,
}

impl Options {
    /// The part of a trace that is searched.
    pub(crate) fn searched(&self, trace: &Trace) -> Trace {
        let from = self.after_s.map_or(0, |time| trace.index(time));
        let to = self.before_s.map_or(trace.values.len(), |time| trace.index(time) + 1);
        Trace::new(trace.time_s(from as f64), trace.dt_s, trace.values.get(from..to).unwrap_or_default().to_vec())
    }
}

/// A user's own pick, which wins over the automatic one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum UserPick {
    /// The arrival is at this time on the file's axis, in seconds.
    At(f64),
    /// There is nothing to pick here.
    Nothing,
}

/// Where a pick came from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PickedBy {
    /// The trace alone.
    #[default]
    Trace,
    /// The trace, aligned with the other records of its series.
    Series,
    /// The trace and its neighbours in a gather.
    Gather,
    /// The user.
    User,
}

impl PickedBy {
    /// The word in a `picked_by` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Trace => "trace",
            Self::Series => "series",
            Self::Gather => "gather",
            Self::User => "user",
        }
    }
}

/// An arrival time, or the reason that there is none.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The time on the file's own axis.
    pub time_s: Option<f64>,
    /// One standard deviation. A user's pick has none.
    pub sigma_s: Option<f64>,
    /// Where it came from.
    pub picked_by: PickedBy,
    /// Why there is no time, or why it is doubtful.
    pub flags: Vec<String>,
}

pub(crate) const NO_ARRIVAL: &str = "no arrival above the noise (it may lie beyond the record's end)";
pub(crate) const CLIPPED: &str = "clipped";
/// From slower than any mud's shear wave to faster than diamond.
pub(crate) const POSSIBLE_M_S: std::ops::Range<f64> = 2.0..20_000.0;

impl Pick {
    pub(crate) fn at(time_s: f64, sigma_s: f64, picked_by: PickedBy) -> Self {
        Self { time_s: Some(time_s), sigma_s: Some(sigma_s), picked_by, flags: Vec::new() }
    }

    pub(crate) fn none(reason: &str) -> Self {
        Self { flags: vec![reason.into()], ..Self::default() }
    }

    pub(crate) fn flag_if(&mut self, holds: bool, flag: &str) {
        if holds {
            self.flags.push(flag.into());
        }
    }

    pub(crate) fn by_user(pick: UserPick, trace: &Trace) -> Self {
        let UserPick::At(time_s) = pick else {
            return Self { picked_by: PickedBy::User, ..Self::none("the user marked no pick here") };
        };
        let mut pick = Self { time_s: Some(time_s), picked_by: PickedBy::User, ..Self::default() };
        pick.flag_if(time_s < trace.t0_s || time_s > trace.end_s(), "the user's pick lies outside the record");
        pick
    }
}

/// Picks one trace. A burst at time zero is taken for electrical crosstalk and passed over.
pub fn pick_trace(trace: &Trace, options: &Options) -> Pick {
    pick_alone(trace, Some(0.0), options.wave.unwrap_or_default(), options)
}

fn pick_alone(trace: &Trace, fired_s: Option<f64>, wave: Wave, options: &Options) -> Pick {
    match Record::new(&options.searched(trace), fired_s) {
        Ok(record) => {
            let mut pick = record.pick(wave, options.picker);
            record.check(trace, &mut pick);
            pick
        }
        Err(reason) => Pick::none(reason),
    }
}

/// Picks every channel of a shot. Geophones of one component are picked together, as a gather.
///
/// `own` gives the user's pick for a channel, counted from 0. It wins, and in a gather it guides the neighbours.
pub fn pick_shot(shot: &Shot, options: &Options, own: impl Fn(usize) -> Option<UserPick>) -> Vec<Pick> {
    let traces: Vec<Trace> = (0..shot.stream().channels).map(|channel| Trace::of(shot, channel)).collect();
    let mut picks: Vec<Option<Pick>> =
        traces.iter().enumerate().map(|(channel, trace)| Some(Pick::by_user(own(channel)?, trace))).collect();
    let wave = options.wave.or(Wave::of(shot)).unwrap_or_default();
    let field = shot.stream().kind == Kind::Geophone;
    if field && wave == Wave::P && options.picker == Picker::Auto && !options.independent {
        for line in gather::lines(shot) {
            let searched: Vec<Trace> = line.iter().map(|&channel| options.searched(&traces[channel])).collect();
            let known: Vec<_> = line.iter().map(|&channel| own(channel)).collect();
            for (channel, pick) in line.into_iter().zip(gather::pick(&searched, &known).into_iter().flatten()) {
                picks[channel].get_or_insert(pick);
            }
        }
    }
    // A geophone beside the source has a true arrival at time zero.
    let fired_s = (!field).then_some(0.0);
    let alone = |trace| pick_alone(trace, fired_s, wave, options);
    picks.into_iter().zip(&traces).map(|(pick, trace)| pick.unwrap_or_else(|| alone(trace))).collect()
}
