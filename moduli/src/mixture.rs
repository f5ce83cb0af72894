//! Bounds and averages for a mixture of unknown geometry.

use crate::Material;
use crate::error::{Result, fraction, require};

/// Shares that were rounded to whole percents may miss their sum by this much. They are then scaled to it.
const SUM_TOLERANCE: f64 = 0.0101;

/// The sum of shares that should make a whole.
pub(crate) fn whole(shares: impl IntoIterator<Item = f64>) -> Result<f64> {
    let sum = shares.into_iter().map(|share| fraction("a share", share)).sum::<Result<f64>>()?;
    require((sum - 1.0).abs() <= SUM_TOLERANCE, "the sum of the shares", "1", sum)
}

/// Materials with their shares of the volume.
///
/// ```
/// use sonolith_moduli::{Material, Mixture};
///
/// let chalk = Mixture::porous(Material::CALCITE, Material::BRINE, 0.3)?;
/// assert!((chalk.hashin_shtrikman_upper().mu_pa - 16.558e9).abs() < 1e6);
/// # Ok::<(), sonolith_moduli::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Mixture {
    /// Only those with a share above zero: an absent fluid must not take the lower bound to zero.
    phases: Vec<(f64, Material)>,
}

impl Mixture {
    /// A mixture of shares that add up to 1.
    pub fn new(phases: &[(f64, Material)]) -> Result<Self> {
        let sum = whole(phases.iter().map(|(share, _)| *share))?;
        let present = phases.iter().filter(|(share, _)| *share > 0.0);
        Ok(Self { phases: present.map(|(share, phase)| Ok((share / sum, phase.checked()?))).collect::<Result<_>>()? })
    }

    /// One mineral with its pores full of one fluid.
    pub fn porous(mineral: Material, fluid: Material, porosity: f64) -> Result<Self> {
        Self::new(&[(1.0 - fraction("porosity", porosity)?, mineral), (porosity, fluid)])
    }

    /// The stiffest arrangement of all: equal strain.
    pub fn voigt(&self) -> Material {
        self.with(self.mean(|phase| phase.k_pa), self.mean(|phase| phase.mu_pa))
    }

    /// The softest arrangement of all: equal stress.
    pub fn reuss(&self) -> Material {
        self.bound(Material::new(0.0, 0.0, 0.0))
    }

    /// The mean of the Voigt and Reuss bounds.
    pub fn hill(&self) -> Material {
        let (upper, lower) = (self.voigt(), self.reuss());
        self.with(0.5 * (upper.k_pa + lower.k_pa), 0.5 * (upper.mu_pa + lower.mu_pa))
    }

    /// Wood's suspension: the Reuss bulk modulus and no rigidity.
    pub fn wood(&self) -> Material {
        Material { mu_pa: 0.0, ..self.reuss() }
    }

    /// The stiffest isotropic arrangement (Hashin and Shtrikman 1963).
    pub fn hashin_shtrikman_upper(&self) -> Material {
        self.bound(self.extreme(f64::max))
    }

    /// The softest isotropic arrangement. With a fluid it is the Reuss bound.
    pub fn hashin_shtrikman_lower(&self) -> Material {
        self.bound(self.extreme(f64::min))
    }

    /// The largest or smallest of each modulus, which need not belong to one phase.
    pub(crate) fn extreme(&self, choose: fn(f64, f64) -> f64) -> Material {
        let of = |part: fn(&Material) -> f64| self.phases.iter().map(|(_, phase)| part(phase)).fold(f64::NAN, choose);
        self.with(of(|phase| phase.k_pa), of(|phase| phase.mu_pa))
    }

    fn bound(&self, background: Material) -> Material {
        let harmonic = |part: fn(&Material) -> f64, shift: f64| {
            (1.0 / self.mean(|phase| 1.0 / (part(phase) + shift)) - shift).max(0.0)
        };
        let k_pa = harmonic(|phase| phase.k_pa, 4.0 / 3.0 * background.mu_pa);
        self.with(k_pa, harmonic(|phase| phase.mu_pa, background.zeta_pa()))
    }

    pub(crate) fn mean(&self, of: impl Fn(&Material) -> f64) -> f64 {
        self.phases.iter().map(|(share, phase)| share * of(phase)).sum()
    }

    fn with(&self, k_pa: f64, mu_pa: f64) -> Material {
        Material::new(k_pa, mu_pa, self.mean(|phase| phase.density_kg_m3))
    }
}
