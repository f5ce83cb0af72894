//! The crest, flank and foot of one swing of a trace about its baseline.

use sonolith_waveform::Estimate;

/// The flank is the line through these shares of the swing's height: above the noise, below the rounded crest.
const FLANK: (f64, f64) = (0.15, 0.45);

/// The crest of the swing that sample `from` is on. A dip of three times the noise, or a tenth of the height, ends it.
pub(crate) fn crest_after(x: &[f64], from: usize, noise: f64) -> usize {
    let sign = x[from].signum();
    let mut crest = from;
    for i in from..x.len() {
        if sign * x[i] > sign * x[crest] {
            crest = i;
        } else if sign * (x[crest] - x[i]) > (3.0 * noise).max(0.1 * x[crest].abs()) {
            break;
        }
    }
    crest
}

/// Where a swing last passed a share of its height on the way to its crest, between samples.
pub(crate) fn crossing(x: &[f64], crest: usize, share: f64) -> f64 {
    let of_height = |i: usize| x[i] / x[crest];
    let below = (0..crest).rfind(|&i| of_height(i) <= share);
    below.map_or(0.0, |i| i as f64 + (share - of_height(i)) / (of_height(i + 1) - of_height(i)))
}

/// Where the flank of the swing with this crest meets the baseline, between samples. A rounded swing starts earlier
/// than any straight flank, which the sigma allows for.
pub(crate) fn foot(x: &[f64], crest: usize) -> Estimate {
    let (low, high) = (crossing(x, crest, FLANK.0), crossing(x, crest, FLANK.1));
    let rise = (high - low) / (FLANK.1 - FLANK.0);
    Estimate::new(low - FLANK.0 * rise, FLANK.0 * rise)
}
