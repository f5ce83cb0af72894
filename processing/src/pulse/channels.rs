//! Which channel of an oscilloscope is the receiver, and which records the source.

use super::Settings;
use crate::pick::onset::{crest_after, first_break, foot};
use crate::pick::record::Record;
use crate::trace::{Trace, argmax, median, peak, rms};
use sonolith_waveform::Shot;

/// A source starts within this share of the record's length of the trigger.
const AT_TRIGGER: f64 = 0.02;
/// A source is this many times the noise before it.
const DRIVE_CONTRAST: f64 = 10.0;

/// The signal that drives the source.
#[derive(Debug, Clone, Copy)]
pub(super) struct Drive {
    pub(super) start_s: f64,
    /// Its period, if it swings both ways.
    pub(super) period_s: Option<f64>,
    height: f64,
}

pub(super) struct Channels {
    pub(super) receiver: usize,
    pub(super) drive: Option<Drive>,
    pub(super) doubt: Option<&'static str>,
}

impl Channels {
    pub(super) fn find(shot: &Shot, settings: &Settings) -> Self {
        let count = shot.stream().channels;
        let drive_on = |channel: usize| (channel < count).then(|| drive(&Trace::of(shot, channel))).flatten();
        let source = match settings.source_channel {
            Some(channel) => Some((channel, drive_on(channel))),
            None if count > 1 => {
                // Crosstalk copies the source to the receiver, but never at its full size.
                let reach_s = AT_TRIGGER * shot.dt_s() * shot.stream().samples as f64;
                let others = (0..count).filter(|channel| Some(*channel) != settings.channel);
                let drives = others.filter_map(|channel| Some((channel, drive_on(channel)?)));
                let at_trigger = drives.filter(|(_, drive)| drive.start_s.abs() < reach_s);
                at_trigger
                    .max_by(|a, b| a.1.height.total_cmp(&b.1.height))
                    .map(|(channel, drive)| (channel, Some(drive)))
            }
            None => None,
        };
        let drive = source.and_then(|source| source.1);
        let mut doubt = (source.is_some() && drive.is_none()).then_some("the source channel shows no pulse");
        let others: Vec<usize> =
            (0..count).filter(|channel| source.is_none_or(|source| source.0 != *channel)).collect();
        let receiver = settings.channel.unwrap_or_else(|| {
            if others.len() < 2 {
                return others.first().copied().unwrap_or(count);
            }
            let arrives = |channel: &usize| {
                Record::new(&Trace::of(shot, *channel), Some(0.0)).is_ok_and(|record| first_break(&record).is_some())
            };
            let live: Vec<usize> = others.iter().copied().filter(arrives).take(2).collect();
            if live.len() > 1 {
                doubt = Some("several channels hold an arrival: choose with --channel and --source-channel");
            }
            live.first().copied().unwrap_or(others[0])
        });
        Self { receiver, drive, doubt }
    }
}

/// The first large edge of a trace that is quiet before it.
fn drive(trace: &Trace) -> Option<Drive> {
    let trace = trace.bridged();
    let level = median(trace.values.iter().take(5).copied());
    let x: Vec<f64> = trace.values.iter().map(|x| x - level).collect();
    let height = peak(&x);
    let risen = x.iter().position(|x| x.abs() > 0.5 * height)?;
    let noise = rms(&x[..risen / 2]);
    if height < DRIVE_CONTRAST * noise || risen < 2 && median(x.iter().map(|x| x.abs())) > height / DRIVE_CONTRAST {
        return None;
    }
    let crest = crest_after(&x, risen, noise);
    let against = |x_at: &f64| -x_at * x[crest].signum();
    let trough = crest + argmax(x[crest..x.len().min(crest + 10 * (crest - risen + 1))].iter().map(against));
    let start_s = foot(&trace, &x, crest, noise).time_s;
    let period_s = (against(&x[trough]) > 0.5 * height).then(|| 4.0 * (trace.time_s(crest as f64) - start_s));
    Some(Drive { start_s, period_s, height })
}
