//! The pickers that procedures name, on the unsmoothed samples after any crosstalk.

use super::record::Record;
use super::{Picker, aic};
use crate::trace::digitiser::least_step;
use crate::trace::filter::running_sum;
use crate::trace::{argmax, mean, peak};

pub(super) fn pick(record: &Record, picker: Picker) -> Option<f64> {
    let trace = &record.raw;
    let level = mean(&trace.values[..(record.period / 2.0) as usize]);
    let x: Vec<f64> = trace.values.iter().map(|x| x - level).collect();
    // Rounding to the digitiser's step is the least noise that a record can have.
    let least_noise = (least_step(&x) / 12f64.sqrt()).max(f64::MIN_POSITIVE.sqrt());
    let index = match picker {
        Picker::Auto => None,
        Picker::Aic => {
            let top = argmax(x.iter().map(|x| x.abs()));
            let fewest = (record.period as usize / 4).max(4);
            let curve = aic::curve(&x[..=top], least_noise);
            Some((fewest + argmax(curve.get(fewest..)?.iter().map(|value| -value))) as f64 - 0.5)
        }
        Picker::Threshold { share } => first_above(x.iter().map(|x| x.abs()), share * peak(&x)),
        Picker::StaLta { short_s, long_s, ratio } => {
            let short = (short_s.map_or(record.period / 2.0, |s| s / trace.dt_s) as usize).clamp(1, x.len());
            let long = long_s.map_or(10 * short, |s| (s / trace.dt_s) as usize).max(1);
            let energy = running_sum(x.iter().map(|x| x * x));
            let power = |from: usize, to: usize| (energy[to] - energy[from]) / (to - from) as f64;
            // The long window ends where the short one starts, and is shorter while the record is young.
            let at = |end: usize| match end.checked_sub(short).filter(|split| *split >= short) {
                Some(split) => power(split, end) / power(split.saturating_sub(long), split).max(least_noise.powi(2)),
                None => 0.0,
            };
            first_above((1..=x.len()).map(at), ratio)
        }
    };
    index.map(|index| trace.time_s(index))
}

fn first_above(values: impl Iterator<Item = f64>, level: f64) -> Option<f64> {
    let mut last = 0.0;
    for (i, value) in values.enumerate() {
        if value >= level {
            return Some((i as f64 - (value - level) / (value - last)).max(0.0));
        }
        last = value;
    }
    None
}
