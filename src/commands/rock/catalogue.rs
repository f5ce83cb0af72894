//! What describes a model to the command line, and what a model is given.

use super::inputs::{Input, Need, Unit};
use super::{elastic, pore_models, series, transforms};
use sonolith_moduli::{Material, Mixture};
use sonolith_waveform::{Column, Table};

pub fn models() -> impl Iterator<Item = &'static Model> {
    [elastic::MODELS, transforms::MODELS, pore_models::MODELS, series::MODELS].into_iter().flatten()
}

pub struct Model {
    pub name: &'static str,
    pub about: &'static str,
    pub valid: &'static str,
    pub source: &'static str,
    pub example: &'static str,
    pub inputs: &'static [Input],
    /// Flags that hold text: name, description and default. `mineral` and the fluids are read as materials.
    pub options: &'static [[&'static str; 3]],
    pub work: Work,
}

impl Model {
    /// The inputs of which one is enough, as for a transform that runs both ways. Most models have none.
    pub fn alternatives(&self) -> Vec<&Input> {
        let requires = self.inputs.iter().any(|input| input.need == Need::Required);
        self.inputs.iter().filter(|input| !requires && input.need == Need::Optional).collect()
    }
}

/// Gives a row's results, and may add to its flags.
pub type RowWork = fn(&Row, &mut Vec<String>) -> sonolith_moduli::Result<Vec<Option<f64>>>;

/// A material's flag, its phases, and what they come to: Hill's average of minerals, Wood's of fluids.
pub type Constituent = (&'static str, Vec<(f64, Material)>, Material);

pub enum Work {
    /// Results for each row, in SI, with their names and units. An absent result is `None`.
    Rows(&'static [(&'static str, Unit)], RowWork),
    /// One result from all the rows.
    Whole(fn(&[Row], &Setup) -> anyhow::Result<Outcome>),
}

pub enum Outcome {
    /// A table with rows of its own.
    Table(Vec<Column>),
    /// Columns and flags for the rows that were given.
    Beside(Vec<Column>, Vec<String>),
}

pub const MINERAL: [&str; 3] = ["mineral", "A name, '70% calcite + 30% quartz', or K,MU,DENSITY with units", "calcite"];
pub const FLUID: [&str; 3] = ["fluid", "A name, '80% brine + 20% air', or K,DENSITY with units", "seawater"];

/// What is the same for all rows.
pub struct Setup<'a> {
    pub model: &'static Model,
    pub table: &'a Table,
    pub options: Vec<(&'static str, String)>,
    pub materials: Vec<Constituent>,
    /// The inputs that are not columns.
    pub constants: Vec<(&'static str, f64)>,
}

impl Setup<'_> {
    pub fn option(&self, name: &str) -> &str {
        self.options.iter().find(|(own, _)| *own == name).map_or("", |(_, text)| text)
    }

    pub fn constant(&self, name: &str) -> anyhow::Result<f64> {
        let found = self.constants.iter().find(|(own, _)| *own == name).map(|(_, value)| *value);
        found.ok_or_else(|| crate::commands::WrongCall(format!("give --{name} as one value")).into())
    }

    fn find(&self, name: &str) -> &Constituent {
        self.materials.iter().find(|(own, ..)| *own == name).expect("a model asks only for materials that it lists")
    }

    pub fn material(&self, name: &str) -> Material {
        self.find(name).2
    }

    /// Every mineral, with the fluid in the pores.
    pub fn mixture(&self, porosity: f64) -> sonolith_moduli::Result<Mixture> {
        let solids = self.find("mineral").1.iter().map(|(share, mineral)| (share * (1.0 - porosity), *mineral));
        Mixture::new(&solids.chain([(porosity, self.material("fluid"))]).collect::<Vec<_>>())
    }
}

/// The inputs of one row, in which none that the model needs is missing.
#[derive(Clone)]
pub struct Row<'a> {
    pub setup: &'a Setup<'a>,
    pub values: Vec<Option<f64>>,
}

impl Row<'_> {
    pub fn optional(&self, name: &str) -> Option<f64> {
        self.values[self.setup.model.inputs.iter().position(|input| input.name() == name)?]
    }

    pub fn get(&self, name: &str) -> f64 {
        self.optional(name).expect("a model asks only for inputs that it requires")
    }

    pub fn mineral(&self) -> Material {
        self.setup.material("mineral")
    }

    pub fn fluid(&self) -> Material {
        self.setup.material("fluid")
    }

    /// The rock of this row's Vp, Vs and density.
    pub fn rock(&self) -> sonolith_moduli::Result<Material> {
        Material::from_velocities(self.get("vp"), self.get("vs"), self.get("density"))
    }
}

/// Results of which none is absent.
pub fn all(values: impl IntoIterator<Item = f64>) -> sonolith_moduli::Result<Vec<Option<f64>>> {
    Ok(values.into_iter().map(Some).collect())
}

/// Vp, Vs, density, K and mu.
pub fn properties(rock: Material) -> [f64; 5] {
    [rock.vp_m_s(), rock.vs_m_s(), rock.density_kg_m3, rock.k_pa, rock.mu_pa]
}

pub fn flag_if(flags: &mut Vec<String>, condition: bool, text: &str) {
    flags.extend(condition.then(|| text.into()));
}
