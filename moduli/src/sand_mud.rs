//! Marion's mixtures of sand and mud, as Best and Marks (2001) adapt them to the sea floor.

use crate::error::{Result, fraction, positive, require};
use crate::shear::wood_k_pa;
use crate::solve::falling_root;
use crate::{Material, gassmann};

/// Unconsolidated sand whose pores fill with mud until the mud carries the grains. Start from a preset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SandMud {
    /// Porosity of pure sand.
    pub sand_porosity: f64,
    /// Porosity of the sand's frame at the critical point, where mud just fills it.
    pub critical_sand_porosity: f64,
    /// Porosity of pure mud.
    pub mud_porosity: f64,
    /// Porosity of the mud at the critical point and in sandier mixtures.
    pub critical_mud_porosity: f64,
    /// The sand's grains.
    pub sand: Material,
    /// The grains' bulk modulus while they form the frame; lower than the mineral's if they are porous shells.
    pub frame_grain_k_pa: f64,
    /// Bulk modulus of the dry sand frame.
    pub frame_k_pa: f64,
    /// Shear modulus of the sand frame.
    pub frame_mu_pa: f64,
    /// Bulk modulus of mud with no pores.
    pub mud_grain_k_pa: f64,
    /// Density of the mud's grains.
    pub mud_grain_density_kg_m3: f64,
    /// Shear modulus of saturated mud.
    pub mud_mu_pa: f64,
    /// The pore water.
    pub water: Material,
}

/// One mixture of [`SandMud`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sediment {
    /// Wet mud's share of the volume.
    pub mud_volume: f64,
    /// Mud's share of the dry mass, which is what sieving measures.
    pub mud_mass: f64,
    /// Porosity.
    pub porosity: f64,
    /// Moduli and density.
    pub material: Material,
}

impl SandMud {
    /// Model A, for the Strait of Hormuz: sand and mud each keep their own porosity.
    pub const A: Self = Self {
        sand_porosity: 0.45,
        critical_sand_porosity: 0.45,
        mud_porosity: 0.60,
        critical_mud_porosity: 0.60,
        sand: Material::new(74.8e9, 30.6e9, 2450.0),
        frame_grain_k_pa: 74.8e9,
        frame_k_pa: 23.1e6,
        frame_mu_pa: 720e3,
        mud_grain_k_pa: 30e9,
        mud_grain_density_kg_m3: 2410.0,
        mud_mu_pa: 400e3,
        water: Material::SEA_WATER,
    };
    /// Model B as printed: each loosens the other's packing, and the sand's grains are porous.
    pub const B: Self =
        Self { critical_sand_porosity: 0.49, critical_mud_porosity: 0.86, frame_grain_k_pa: 12.14e9, ..Self::A };
    /// Model B with the mud porosity that gives its stated critical point of 9 % mud and 44 % porosity. Inferred.
    pub const B_INFERRED: Self = Self { critical_mud_porosity: 0.90, ..Self::B };
    /// Model C. Its constants are not printed; these are inferred from a critical point of 12 % and 42 %.
    pub const C: Self = Self { critical_sand_porosity: 0.491, critical_mud_porosity: 0.856, ..Self::B };

    /// The mixture with this share of wet mud by volume.
    pub fn by_volume(&self, mud_volume: f64) -> Result<Sediment> {
        for porosity in [self.sand_porosity, self.critical_sand_porosity, self.mud_porosity, self.critical_mud_porosity]
        {
            require(porosity > 0.0 && porosity < 1.0, "a porosity", "above 0 and below 1", porosity)?;
        }
        let (mud, critical) = (fraction("the share of mud", mud_volume)?, self.critical_sand_porosity);
        let mud_k_pa = |porosity: f64| wood_k_pa(self.mud_grain_k_pa, self.water.k_pa, porosity);
        let (sand, mud_grains, k_pa, mu_pa) = if mud <= critical {
            let frame = self.sand_porosity + (critical - self.sand_porosity) * mud / critical;
            let grains = mud * (1.0 - self.critical_mud_porosity);
            let filling_pa = mud_k_pa(1.0 - grains / frame)?;
            let k_pa = gassmann::saturated_k_pa(self.frame_k_pa, self.frame_grain_k_pa, filling_pa, frame)?;
            (1.0 - frame, grains, k_pa, self.frame_mu_pa)
        } else {
            let loosened = (1.0 - mud) / (1.0 - critical);
            let porosity = self.mud_porosity + (self.critical_mud_porosity - self.mud_porosity) * loosened;
            let k_pa = wood_k_pa(self.sand.k_pa, mud_k_pa(porosity)?, mud)?;
            (1.0 - mud, mud * (1.0 - porosity), k_pa, 1.0 / (mud / self.mud_mu_pa + (1.0 - mud) / self.sand.mu_pa))
        };
        let porosity = 1.0 - sand - mud_grains;
        let mud_kg_m3 = mud_grains * positive("grain density", self.mud_grain_density_kg_m3)?;
        let dry_kg_m3 = mud_kg_m3 + sand * positive("grain density", self.sand.density_kg_m3)?;
        let material = Material::new(k_pa, mu_pa, dry_kg_m3 + porosity * self.water.density_kg_m3).checked()?;
        Ok(Sediment { mud_volume, mud_mass: mud_kg_m3 / dry_kg_m3, porosity, material })
    }

    /// The mixture with this share of mud by dry mass.
    pub fn by_mass(&self, mud_mass: f64) -> Result<Sediment> {
        fraction("the share of mud", mud_mass)?;
        self.by_volume(falling_root(
            "the mud's volume",
            [0.0, 1.0],
            |mud| Ok(mud_mass - self.by_volume(mud)?.mud_mass),
        )?)
    }

    /// The mixture in which mud just fills the sand's pores.
    pub fn critical(&self) -> Result<Sediment> {
        self.by_volume(self.critical_sand_porosity)
    }
}
