//! The sample interval of a printed time column.

/// How far, in intervals, a time may lie from its place. A missing row moves some by half an interval or more.
const SLACK: f64 = 0.25;
/// Some instruments print times from single precision.
const SINGLE_PRECISION: f64 = 2e-7;
/// Two statements of an interval are one while they agree to this share, since either may be rounded.
const AGREEMENT: f64 = 0.01;

/// A bare interval below this can only be seconds: in milliseconds it would be a rate above 10 GHz.
pub(crate) const SURELY_SECONDS: f64 = 1e-7;

/// The unit of time, in seconds, that makes a bare step the stated interval.
pub(crate) fn unit_that_fits(step: f64, stated_s: Option<f64>) -> Option<f64> {
    [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|unit_s| stated_s.is_some_and(|dt_s| agree(dt_s, step * unit_s)))
}

/// Whether two statements of an interval are the same but for rounding.
pub(crate) fn agree(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() < AGREEMENT
}

/// The warning for a file that gives two intervals, each with the place where it stands.
pub(crate) fn disagreement((used, used_s): (&str, f64), (other, other_s): (&str, f64)) -> String {
    format!(
        "the sample intervals disagree: {used_s:.4e} s in {used}, which is used, and {other_s:.4e} s in {other}; \
         --dt gives the right one"
    )
}

/// The interval over the whole span, since printed times are rounded; or the row where the times stop rising evenly.
pub(crate) fn interval(times: &[f64]) -> Result<f64, usize> {
    if let Some(row) = times.iter().position(|time| !time.is_finite()) {
        return Err(row);
    }
    let [first, .., last] = *times else { return Err(0) };
    let step = (last - first) / (times.len() - 1) as f64;
    if let Some(row) = times.windows(2).position(|pair| pair[1] < pair[0]).or((step <= 0.0).then_some(0)) {
        return Err(row + 1);
    }
    let largest = first.abs().max(last.abs());
    let rounding = last_digit(times, largest);
    // Times that step by exactly their last digit are not rounded, and a double step there is a missing row.
    let rounding = if (rounding / step - 1.0).abs() < 0.01 { 0.0 } else { rounding.min(0.01 * (last - first)) };
    let tolerance = SLACK * step + rounding + (SINGLE_PRECISION * largest).min(step);
    let jump = times.windows(2).position(|pair| (pair[1] - pair[0] - step).abs() > tolerance).map(|row| row + 1);
    let drift = || times.iter().enumerate().position(|(row, t)| (t - first - row as f64 * step).abs() > tolerance);
    jump.or_else(drift).map_or(Ok(step), Err)
}

/// The place value of the last digit that the largest times were printed with.
fn last_digit(times: &[f64], largest: f64) -> f64 {
    let decade = 10f64.powf((largest * 0.999).log10().floor());
    let whole = |digit: &f64| {
        times
            .iter()
            .filter(|time| time.abs() >= decade)
            .all(|time| (time / digit - (time / digit).round()).abs() < 1e-4)
    };
    (0..10).map(|places| decade / 10f64.powi(places)).find(whole).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::interval;

    #[test]
    fn rounding_is_allowed_and_a_missing_row_is_not() {
        let rounded: Vec<f64> = (0..5000).map(|n| format!("{:.3e}", n as f64 * 0.37e-6).parse().unwrap()).collect();
        assert!((interval(&rounded).unwrap() / 0.37e-6 - 1.0).abs() < 1e-3);
        let gapped: Vec<f64> = (0..1000).filter(|n| *n != 500).map(|n| n as f64 * 1e-6).collect();
        assert_eq!(interval(&gapped), Err(500));
    }
}
