//! Berryman's (1980) self-consistent moduli of a mixture of spheroids.

use crate::error::{Result, positive};
use crate::solve::falling_root;
use crate::{Inclusion, Material, Mixture};

const WHAT: &str = "the self-consistent model";
/// Below this share of the stiffest phase's, a modulus counts as zero. In rock that is a Vs under 0.4 m/s.
const NO_RIGIDITY: f64 = 1e-8;

/// The material in which phases of these shares, the solid among them, scatter nothing on average. Pores are
/// isolated, so this is the ultrasonic limit. Where the solid no longer holds together, the shear modulus is exactly
/// zero and K is the Reuss bound.
///
/// With a fluid, zero rigidity always solves the equations, and Newton's method falls into that root or into negative
/// ones. Here the shear equation is divided by the shear modulus, which removes the false root, and is bracketed
/// between the phases' own moduli, with K solved inside it in the same way.
///
/// ```
/// use sonolith_moduli::{Inclusion, Material, self_consistent};
///
/// let (grains, pores) = (Inclusion::new(Material::CALCITE, 1.0)?, Inclusion::new(Material::BRINE, 1.0)?);
/// assert!((self_consistent(&[(0.8, grains), (0.2, pores)])?.mu_pa - 18.51e9).abs() < 1e7);
/// assert_eq!(self_consistent(&[(0.39, grains), (0.61, pores)])?.mu_pa, 0.0);
/// # Ok::<(), sonolith_moduli::Error>(())
/// ```
pub fn self_consistent(phases: &[(f64, Inclusion)]) -> Result<Material> {
    let mixture = Mixture::new(&phases.iter().map(|(share, phase)| (*share, phase.material)).collect::<Vec<_>>())?;
    let (softest, stiffest) = (mixture.extreme(f64::min), mixture.extreme(f64::max));
    if stiffest.mu_pa == 0.0 {
        return Ok(mixture.reuss());
    }
    positive("a solid's K", stiffest.k_pa)?;
    let present = || phases.iter().filter(|(share, _)| *share > 0.0);
    let with_mu = |mu_pa: f64| -> Result<Material> {
        let lowest_pa = softest.k_pa.max(1e-3 * mu_pa.min(stiffest.k_pa));
        let k_pa = falling_root(WHAT, [lowest_pa, stiffest.k_pa], |k_pa| {
            let (sum, weights) = present().fold((0.0, 0.0), |(sum, weights), (share, phase)| {
                let weight = share * phase.factors(Material { k_pa, mu_pa, ..softest }).0;
                (sum + weight * phase.material.k_pa, weights + weight)
            });
            Ok(sum / weights - k_pa)
        })?;
        Ok(Material { k_pa, mu_pa, ..softest })
    };
    let lowest_pa = softest.mu_pa.max(NO_RIGIDITY * stiffest.mu_pa);
    let mu_pa = falling_root(WHAT, [lowest_pa, stiffest.mu_pa], |mu_pa| {
        let background = with_mu(mu_pa)?;
        let (sum, weights) = present().fold((0.0, 0.0), |(sum, weights), (share, phase)| {
            let weight = share * phase.factors(background).1;
            (sum + weight * phase.material.mu_pa, weights + weight)
        });
        Ok(sum / (weights * mu_pa) - 1.0)
    })?;
    if mu_pa == lowest_pa && lowest_pa > softest.mu_pa { Ok(mixture.reuss()) } else { with_mu(mu_pa) }
}
