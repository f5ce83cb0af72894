//! Elastic moduli and rock-physics models. Everything is in SI units, and porosities and shares are fractions.
//!
//! ```
//! use sonolith_moduli::{Moduli, Uncertain};
//!
//! let limestone = Moduli::from_velocities(Uncertain::new(6119.0, 30.0), Uncertain::new(3190.0, 25.0), 2630.0)?;
//! assert!((limestone.k_pa.value - 62.789e9).abs() < 1e6);
//! assert!((limestone.poisson.value - 0.3134).abs() < 1e-4);
//! # Ok::<(), sonolith_moduli::Error>(())
//! ```

mod error;
mod isotropic;

pub use error::{Error, Result};
pub use isotropic::{Moduli, Uncertain, poisson};
