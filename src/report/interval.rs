//! The depths that a page shows.

use crate::Result;
use crate::error::require;

#[derive(Clone, Copy)]
pub(super) struct Interval {
    top_m: Option<f64>,
    bottom_m: Option<f64>,
}

impl Interval {
    pub(super) fn new(top_m: Option<f64>, bottom_m: Option<f64>) -> Result<Self> {
        require(top_m.into_iter().chain(bottom_m).all(f64::is_finite), "--top and --bottom must be numbers")?;
        require(top_m.zip(bottom_m).is_none_or(|(top_m, bottom_m)| top_m < bottom_m), "--top must be above --bottom")?;
        Ok(Self { top_m, bottom_m })
    }

    pub(super) fn is_whole(self) -> bool {
        self.top_m.is_none() && self.bottom_m.is_none()
    }

    /// What has no depth is held only by the whole.
    pub(super) fn holds(self, depth_m: Option<f64>) -> bool {
        let Some(depth_m) = depth_m else { return self.is_whole() };
        self.top_m.is_none_or(|top_m| top_m <= depth_m) && self.bottom_m.is_none_or(|bottom_m| depth_m <= bottom_m)
    }
}
