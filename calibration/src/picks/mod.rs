//! Populations of laboratory records and refraction gathers, and the pickers' fit and score on them.
//!
//! Every range here is a choice of what the pickers are to be ready for, and is drawn wider than any file at hand.

mod cylinder;
mod descent;
mod digitiser;
mod filters;
pub mod fit;
pub mod gathers;
mod rays;
pub mod score;
mod wavelet;
mod whole_cores;

use crate::draw::Draw;
pub use digitiser::Case;
use sonolith_processing::pick::Wave;
pub use whole_cores::Bank;

/// The kinds of record that are picked one trace at a time. Their unit of time is about one period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lab {
    /// P in a uniform core between end caps, by finite differences.
    WholeCoreP,
    /// S in the same.
    WholeCoreS,
    /// P in a core that scatters, from separate arrivals.
    CoreP,
    /// S in the same.
    CoreS,
    /// P between bender elements.
    BenderP,
    /// S between bender elements.
    BenderS,
    /// The difference of opposite strikes on a plank.
    Plank,
}

impl Lab {
    /// Every kind, with its name in a table.
    pub const ALL: [(Self, &'static str); 7] = [
        (Self::WholeCoreP, "Whole cores, P"),
        (Self::WholeCoreS, "Whole cores, S"),
        (Self::CoreP, "Scattering cores, P"),
        (Self::CoreS, "Scattering cores, S"),
        (Self::BenderP, "Benders, P"),
        (Self::BenderS, "Benders, S"),
        (Self::Plank, "Plank strikes"),
    ];

    /// The wave that is sought.
    pub fn wave(self) -> Wave {
        if matches!(self, Self::WholeCoreP | Self::CoreP | Self::BenderP) { Wave::P } else { Wave::S }
    }

    /// One record of this kind.
    pub fn case(self, bank: &Bank, draw: &mut Draw) -> Case {
        let clean = match self {
            Self::WholeCoreP => bank.any(draw).record(0, draw),
            Self::WholeCoreS => bank.any(draw).record(1, draw),
            Self::CoreP => rays::core_p(draw),
            Self::CoreS => rays::core_s(draw),
            Self::BenderP => rays::bender_p(draw),
            Self::BenderS => rays::bender_s(draw),
            Self::Plank => rays::plank(draw),
        };
        digitiser::record(&clean, self != Self::Plank, draw)
    }
}
