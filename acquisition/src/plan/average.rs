use crate::{Error, Result};
use sonolith_waveform::{Facts, Samples, Shot, fact};

/// The mean of `count` shots in physical units, with the facts that then hold. One shot stays as digitised.
pub(super) fn average(count: usize, mut next: impl FnMut() -> Result<Shot>) -> Result<(Shot, Samples, Facts)> {
    let first = next()?;
    let mut facts = first.facts.clone();
    if count == 1 {
        let samples = first.samples().clone();
        return Ok((first, samples, facts));
    }
    let axis = |shot: &Shot| (shot.stream().samples, shot.dt_s(), shot.t0_s());
    let mut sum = first.trace(0);
    for _ in 1..count {
        let shot = next()?;
        if axis(&shot) != axis(&first) {
            return Err(Error::Plan(
                "the scope's time base changed in the middle of an average; give the wave a `window`".into(),
            ));
        }
        sum.iter_mut().zip(shot.trace(0)).for_each(|(sum, value)| *sum += value);
    }
    facts.remove(fact::GAIN);
    facts.remove(fact::ZERO);
    let mean = ndarray::Array2::from_shape_fn((1, sum.len()), |(_, n)| (sum[n] / count as f64) as f32);
    Ok((first, mean.into(), facts))
}
