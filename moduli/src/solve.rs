//! Roots and minima in one variable. Neither search leaves its interval.

use crate::error::{Error, Result};

/// Bisection alone narrows an interval by 1e-60 in this many steps.
const MOST_STEPS: usize = 200;
/// Width of the last interval against the root.
const RELATIVE_TOLERANCE: f64 = 1e-12;
/// Width of the last interval against the first, for a root at zero.
const ABSOLUTE_TOLERANCE: f64 = 1e-18;

/// Where a falling function is zero; the nearer end if it keeps one sign. Chandrupatla's method: inverse quadratic
/// interpolation where the last three points allow it, else bisection.
pub(crate) fn falling_root(
    what: &'static str,
    [low, high]: [f64; 2],
    mut function: impl FnMut(f64) -> Result<f64>,
) -> Result<f64> {
    let mut at = |x: f64| function(x).and_then(|y| if y.is_finite() { Ok(y) } else { Err(Error::NotConverged(what)) });
    let (mut a, mut fa) = (low, at(low)?);
    if fa <= 0.0 {
        return Ok(low);
    }
    let (mut b, mut fb) = (high, at(high)?);
    if fb >= 0.0 {
        return Ok(high);
    }
    let mut step = (fa / (fa - fb)).clamp(0.01, 0.5);
    for _ in 0..MOST_STEPS {
        let x = a + step * (b - a);
        let fx = at(x)?;
        let (mut c, mut fc) = (a, fa);
        if (fx > 0.0) != (fa > 0.0) {
            (c, fc, b, fb) = (b, fb, a, fa);
        }
        (a, fa) = (x, fx);
        let best = if fa.abs() < fb.abs() { a } else { b };
        let least = (RELATIVE_TOLERANCE * best.abs() + ABSOLUTE_TOLERANCE * (high - low)) / (b - a).abs();
        if fa == 0.0 || least > 0.5 {
            return Ok(best);
        }
        let (xi, phi) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        step = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
        step = step.clamp(least, 1.0 - least);
    }
    Err(Error::NotConverged(what))
}

/// Where a function is least: the best point of a scan, refined by golden sections.
pub(crate) fn minimum([low, high]: [f64; 2], mut function: impl FnMut(f64) -> Result<f64>) -> Result<f64> {
    const SCAN: u8 = 24;
    /// Enough to reach 1e-9 of the interval, below which a minimum is flat to rounding.
    const SECTIONS: usize = 40;
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let step = (high - low) / f64::from(SCAN);
    let (mut best, mut least) = (low, f64::INFINITY);
    for x in (0..=SCAN).map(|n| (low + step * f64::from(n)).min(high)) {
        let value = function(x)?;
        if value < least {
            (best, least) = (x, value);
        }
    }
    let (mut left, mut right) = ((best - step).max(low), (best + step).min(high));
    for _ in 0..SECTIONS {
        let x = best + GOLDEN * if right - best > best - left { right - best } else { left - best };
        let value = function(x)?;
        match (value < least, x > best) {
            (true, true) => (left, best, least) = (best, x, value),
            (true, false) => (right, best, least) = (best, x, value),
            (false, true) => right = x,
            (false, false) => left = x,
        }
    }
    Ok(best)
}
