//! Models of elastic mixtures: bounds, fluid substitution, and shear velocity from Vp.

use super::catalogue::{FLUID, MINERAL, Model, Row, Work::Rows, all, flag_if, properties};
use super::inputs::{DENSITY, GPA, KG_M3, M_S, NUMBER, Need, PERCENT, POROSITY, VP, VS, input};
use sonolith_moduli::shear::{self, Frame};
use sonolith_moduli::{Material, Result, anisotropy, gassmann};

#[rustfmt::skip]
pub(super) const MODELS: &[Model] = &[
    Model {
        name: "velocities", about: "Velocities from moduli and density",
        valid: "isotropic media", source: "standard", example: "--k 71GPa --mu 30GPa --density 2.71g/cm3",
        inputs: &[input("--k", "bulk modulus", GPA), input("--mu", "shear modulus", GPA), DENSITY], options: &[],
        work: Rows(&[("elastic_vp", M_S), ("elastic_vs", M_S)], |row, _| {
            let rock = sonolith_moduli::Mixture::new(&[(1.0, Material::new(row.get("k"), row.get("mu"), row.get("density")))])?.voigt();
            all([rock.vp_m_s(), rock.vs_m_s()])
        }),
    },
    Model {
        name: "anisotropy", about: "How much faster a core is across its axis than along it",
        valid: "one wave type; two separate plugs can differ by 5 % with no anisotropy",
        source: "standard index, for the two directions of Kenter and Ivanov (1995)",
        example: "--longitudinal 4.544km/s --transverse 4.175km/s",
        inputs: &[input("--longitudinal", "velocity along the core", M_S), input("--transverse", "velocity across the core", M_S)],
        options: &[],
        work: Rows(&[("anisotropy_index", PERCENT)], |row, _| {
            all([anisotropy::index(row.get("longitudinal"), row.get("transverse"))?.value])
        }),
    },
    Model {
        name: "bounds", about: "Voigt, Reuss, Hill and Hashin-Shtrikman moduli and velocities",
        valid: "any mixture; the Hashin-Shtrikman bounds need an isotropic one",
        source: "Hashin and Shtrikman (1963)", example: "--porosity 0..0.6:0.1 --fluid brine",
        inputs: &[POROSITY], options: &[MINERAL, FLUID],
        work: Rows(&[
            ("voigt_k", GPA), ("voigt_mu", GPA), ("voigt_vp", M_S), ("voigt_vs", M_S),
            ("reuss_k", GPA), ("reuss_mu", GPA), ("reuss_vp", M_S), ("reuss_vs", M_S),
            ("hill_k", GPA), ("hill_mu", GPA), ("hill_vp", M_S), ("hill_vs", M_S),
            ("hs_upper_k", GPA), ("hs_upper_mu", GPA), ("hs_upper_vp", M_S), ("hs_upper_vs", M_S),
            ("hs_lower_k", GPA), ("hs_lower_mu", GPA), ("hs_lower_vp", M_S), ("hs_lower_vs", M_S),
        ], |row, _| {
            let mix = row.setup.mixture(row.get("porosity"))?;
            let bounds = [mix.voigt(), mix.reuss(), mix.hill(), mix.hashin_shtrikman_upper(), mix.hashin_shtrikman_lower()];
            all(bounds.into_iter().flat_map(|rock| [rock.k_pa, rock.mu_pa, rock.vp_m_s(), rock.vs_m_s()]))
        }),
    },
    Model {
        name: "wood", about: "A suspension of grains in a fluid",
        valid: "sediment with no rigidity", source: "Wood's equation, as Guerin and Goldberg (1996) use it",
        example: "--porosity 65%", inputs: &[POROSITY], options: &[MINERAL, FLUID],
        work: Rows(&[("wood_vp", M_S), ("wood_density", KG_M3), ("wood_k", GPA)], |row, _| {
            let rock = row.setup.mixture(row.get("porosity"))?.wood();
            all([rock.vp_m_s(), rock.density_kg_m3, rock.k_pa])
        }),
    },
    Model {
        name: "gassmann", about: "A rock with its pore fluid exchanged; air on either side stands for a dry rock",
        valid: "low frequency, connected pores, one mineral, porosity above 0", source: "Gassmann (1951)",
        example: "--vp 4.5km/s --vs 2.4km/s --density 2.45g/cm3 --porosity 15% --new-fluid air",
        inputs: &[VP, VS, DENSITY, POROSITY], options: &[MINERAL, FLUID, ["new-fluid", "The fluid that replaces it", "air"]],
        work: Rows(&[
            ("gassmann_vp", M_S), ("gassmann_vs", M_S), ("gassmann_density", KG_M3), ("gassmann_k", GPA),
            ("gassmann_mu", GPA), ("gassmann_dry_k", GPA),
        ], |row, _| {
            let (rock, mineral_pa, porosity) = (row.rock()?, row.mineral().k_pa, row.get("porosity"));
            let new = gassmann::substitute(rock, mineral_pa, row.fluid(), row.setup.material("new-fluid"), porosity)?;
            all(properties(new).into_iter().chain([gassmann::dry_k_pa(rock.k_pa, mineral_pa, row.fluid().k_pa, porosity)?]))
        }),
    },
    Model {
        name: "shear", about: "Vs from Vp, density and porosity, by the Wood-Wilkens and Gassmann-Hamilton routes",
        valid: "calcareous sediment of porosity 0.30 to 0.65; the Wilkens value is an upper limit",
        source: "Guerin and Goldberg (1996); Wilkens and others (1992)", example: "--vp 1.9km/s --density 1.8g/cm3 --porosity 50%",
        inputs: &[
            VP, DENSITY, POROSITY, VS.when(Need::Optional),
            input("--mineral-k", "the grains' bulk modulus", GPA).or("74.74GPa"),
            input("--fluid-k", "the pore water's bulk modulus", GPA).or("2.25GPa"),
            input("--frame-intercept", "log10 of the frame's K in GPa at no porosity", NUMBER).or("1.87355"),
            input("--frame-slope", "its slope against porosity", NUMBER).or("-3.41062"),
        ],
        options: &[],
        work: Rows(&[
            ("wood_k", GPA), ("wilkens_vs", M_S), ("wilkens_misfit", PERCENT),
            ("hamilton_k", GPA), ("hamilton_vs", M_S), ("hamilton_misfit", PERCENT),
        ], shear_routes),
    },
];

fn shear_routes(row: &Row, flags: &mut Vec<String>) -> Result<Vec<Option<f64>>> {
    let (mineral_pa, fluid_pa, porosity) = (row.get("mineral-k"), row.get("fluid-k"), row.get("porosity"));
    let frame = Frame { intercept: row.get("frame-intercept"), slope: row.get("frame-slope") };
    let outside = frame == Frame::CALCAREOUS && !(0.30..=0.65).contains(&porosity);
    flag_if(flags, outside, "porosity is outside the range of Hamilton's frame");
    let wood = shear::wood_k_pa(mineral_pa, fluid_pa, porosity);
    let mut results = Vec::new();
    for (route, k_pa) in [("Wilkens", wood), ("Hamilton", shear::hamilton_k_pa(frame, mineral_pa, fluid_pa, porosity))]
    {
        let rock = k_pa.and_then(|k_pa| shear::from_bulk_modulus(row.get("vp"), row.get("density"), k_pa));
        let vs = rock.map_err(|error| flags.push(format!("{route}: {error}"))).ok().map(Material::vs_m_s);
        results.extend([k_pa.ok(), vs, vs.zip(row.optional("vs")).map(|(vs, measured)| vs / measured - 1.0)]);
    }
    Ok(results)
}
