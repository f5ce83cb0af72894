//! Gassmann's relation between a dry frame and the saturated rock: low frequency, connected pores, one mineral.

use crate::Material;
use crate::error::{Error, Result, require};

/// K / (K_mineral - K). In these terms the rock is the sum of its frame and its fluid.
fn stiffness(k_pa: f64, mineral_k_pa: f64, what: &'static str) -> Result<f64> {
    require((0.0..mineral_k_pa).contains(&k_pa), what, "between zero and the mineral's", k_pa)?;
    Ok(k_pa / (mineral_k_pa - k_pa))
}

fn fluid_term(fluid_k_pa: f64, mineral_k_pa: f64, porosity: f64) -> Result<f64> {
    require(porosity > 0.0 && porosity <= 1.0, "porosity", "above 0 and at most 1", porosity)?;
    Ok(stiffness(fluid_k_pa, mineral_k_pa, "the fluid's K")? / porosity)
}

/// The bulk modulus of a frame once its pores are full.
pub fn saturated_k_pa(dry_k_pa: f64, mineral_k_pa: f64, fluid_k_pa: f64, porosity: f64) -> Result<f64> {
    let sum = stiffness(dry_k_pa, mineral_k_pa, "the frame's K")? + fluid_term(fluid_k_pa, mineral_k_pa, porosity)?;
    Ok(mineral_k_pa * sum / (1.0 + sum))
}

/// The bulk modulus of a saturated rock's frame.
pub fn dry_k_pa(saturated_k_pa: f64, mineral_k_pa: f64, fluid_k_pa: f64, porosity: f64) -> Result<f64> {
    let fluid = fluid_term(fluid_k_pa, mineral_k_pa, porosity)?;
    let frame = stiffness(saturated_k_pa, mineral_k_pa, "the rock's K")? - fluid;
    if frame < 0.0 {
        return Err(Error::NoSolution("K is below the Reuss bound of this mineral, fluid and porosity"));
    }
    Ok(mineral_k_pa * frame / (1.0 + frame))
}

/// The rock with one pore fluid exchanged for another. Its shear modulus stays.
pub fn substitute(rock: Material, mineral_k_pa: f64, from: Material, to: Material, porosity: f64) -> Result<Material> {
    let (rock, from, to) = (rock.checked()?, from.checked()?, to.checked()?);
    let frame_k_pa = dry_k_pa(rock.k_pa, mineral_k_pa, from.k_pa, porosity)?;
    let dry_kg_m3 = rock.density_kg_m3 - porosity * from.density_kg_m3;
    require(dry_kg_m3 > 0.0, "density", "above that of the pore fluid alone", rock.density_kg_m3)?;
    let k_pa = saturated_k_pa(frame_k_pa, mineral_k_pa, to.k_pa, porosity)?;
    Ok(Material::new(k_pa, rock.mu_pa, dry_kg_m3 + porosity * to.density_kg_m3))
}
