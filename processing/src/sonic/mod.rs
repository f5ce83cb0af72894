//! Array sonic: from the shots at one depth to velocities, Q and moduli. `docs/sonic-methods.md` explains each step.
//!
//! [`Sonic::measure`] takes one depth at a time, so a log of any length needs little memory and any number of threads.
//! [`outliers`] then finds the depths that disagree with their neighbours, and [`Sonic::reconsider`] looks again.

mod alford;
mod choices;
mod condition;
mod detail;
mod dispersion;
mod filter;
mod flexural;
mod gather;
mod head_waves;
mod inversion;
mod level;
mod log;
mod moveout;
mod near_field;
mod polarity;
mod search;
mod station;
mod stoneley;
mod tracking;

pub use choices::{Choices, ShearSource};
pub use detail::{CoherenceMap, Detail};
pub use dispersion::PhasePoint;
pub use gather::{StreamError, check_stream};
pub use level::{Anisotropy, Arrival, Flag, Level, Marks, Remark};
pub use log::{LogWriter, SlownessUnit};
pub use station::Sonic;
pub use tracking::{Outlier, outliers};
