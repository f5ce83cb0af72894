//! Models of texture: pore shapes, and mixtures of sand and mud.

use super::catalogue::{FLUID, MINERAL, Model, Row, Work::Rows, all, flag_if, properties};
use super::inputs::Need::{IfGiven, Optional};
use super::inputs::{GPA, Input, KG_M3, M_S, NUMBER, PERCENT, POROSITY, SHARE, VP, VS, input};
use sonolith_moduli::pores::{Measured, PoreModel, Pores, Verdict};
use sonolith_moduli::{Error, Inclusion, Result, SandMud, self_consistent};

const BRINE: [&str; 3] = [FLUID[0], FLUID[1], "brine"];
const GRAIN_SHAPE: Input = input("--grain-aspect-ratio", "the solid grains' aspect ratio", NUMBER).or("1");
const GRAIN: Input = input("--grain-share", "pores inside grains", SHARE).or("0");
const CRACK: Input = input("--crack-share", "cracks' share of the pores", SHARE).or("0");
const BODY_SHAPE: Input = input("--body-aspect-ratio", "the body pores' aspect ratio", NUMBER);
const NO_RIGIDITY: &str = "the rock has no rigidity";

#[rustfmt::skip]
pub(super) const MODELS: &[Model] = &[
    Model {
        name: "self-consistent", about: "Berryman's self-consistent rock with pores of one shape",
        valid: "isolated, randomly oriented pores: ultrasonic frequencies", source: "Berryman (1980)",
        example: "--porosity 0..0.6:0.1 --aspect-ratio 0.1",
        inputs: &[POROSITY, input("--aspect-ratio", "the pores' aspect ratio", NUMBER), GRAIN_SHAPE], options: &[MINERAL, BRINE],
        work: Rows(&[("sc_vp", M_S), ("sc_vs", M_S), ("sc_density", KG_M3), ("sc_k", GPA), ("sc_mu", GPA)], |row, flags| {
            let rock = self_consistent(&[
                (1.0 - row.get("porosity"), Inclusion::new(row.mineral(), row.get("grain-aspect-ratio"))?),
                (row.get("porosity"), Inclusion::new(row.fluid(), row.get("aspect-ratio"))?),
            ])?;
            flag_if(flags, rock.mu_pa == 0.0, NO_RIGIDITY);
            all(properties(rock))
        }),
    },
    Model {
        name: "pores", about: "The four-class pore model, with its pore-structure index and crack density",
        valid: "carbonates at ultrasonic frequencies; body pores take the share that is left",
        source: "Saberi, Johansen and Talbot (2009); the index is a reconstruction",
        example: "--porosity 20% --grain-share 20% --throat-share 9% --crack-share 1% --body-aspect-ratio 0.5",
        inputs: &[POROSITY, GRAIN, input("--throat-share", "throats' share of the pores", SHARE).or("0"), CRACK, BODY_SHAPE, GRAIN_SHAPE],
        options: &[MINERAL, BRINE],
        work: Rows(&[
            ("pores_vp", M_S), ("pores_vs", M_S), ("pores_density", KG_M3), ("pores_k", GPA), ("pores_mu", GPA),
            ("pore_structure_index", NUMBER), ("crack_density", NUMBER),
        ], |row, flags| {
            let (pores, porosity) = (pores(row, row.get("throat-share")), row.get("porosity"));
            let rock = pore_model(row).rock(porosity, pores)?;
            flag_if(flags, rock.mu_pa == 0.0, NO_RIGIDITY);
            all(properties(rock).into_iter().chain([pores.structure_index(porosity)?, pores.crack_density(porosity)?]))
        }),
    },
    Model {
        name: "depositional", about: "The pore shares of fresh ooze, and the change of a rock's shares since then",
        valid: "pelagic carbonate ooze", source: "Saberi, Johansen and Talbot (2009)", example: "--foraminifera 62.5%",
        inputs: &[
            input("--foraminifera", "share of foraminifera", SHARE), GRAIN.when(Optional),
            input("--throat-share", "throats' share of the pores", SHARE).when(Optional), CRACK,
        ],
        options: &[],
        work: Rows(&[
            ("deposited_grain_share", SHARE), ("deposited_body_share", SHARE), ("deposited_throat_share", SHARE),
            ("change_of_grain", PERCENT), ("change_of_body", PERCENT), ("change_of_throat", PERCENT), ("change_of_crack", PERCENT),
        ], |row, _| {
            let (fresh, crack) = (Pores::depositional(row.get("foraminifera"))?, row.get("crack-share"));
            let now = row.optional("grain-share").zip(row.optional("throat-share"));
            let now = now.map(|(grain, throat)| Pores { grain, throat, crack, body: 1.0 - grain - throat - crack, ..fresh });
            let change = now.map_or([None; 4], |now| now.change_since(fresh).map(Some));
            Ok([fresh.grain, fresh.body, fresh.throat].map(Some).into_iter().chain(change).collect())
        }),
    },
    Model {
        name: "invert-pores", about: "Shares of throats and cracks from measured velocities, and whether they are unique",
        valid: "as for `pores`; with Vp alone the cracks' share is assumed", source: "after Saberi, Johansen and Talbot (2009)",
        example: "--porosity 20% --vp 3595m/s --vs 1614.3m/s --grain-share 20% --body-aspect-ratio 0.5",
        inputs: &[
            POROSITY, VP, VS.when(Optional), GRAIN, CRACK, BODY_SHAPE, GRAIN_SHAPE,
            input("--tolerance", "relative error of the velocities", SHARE).or("1%"),
        ],
        options: &[MINERAL, BRINE],
        work: Rows(&[
            ("fitted_body_share", SHARE), ("fitted_throat_share", SHARE), ("fitted_crack_share", SHARE),
            ("least_throat_share", SHARE), ("most_throat_share", SHARE), ("least_crack_share", SHARE), ("most_crack_share", SHARE),
            ("fitted_structure_index", NUMBER), ("fitted_vp", M_S), ("fitted_vs", M_S), ("fitted_misfit", PERCENT),
        ], invert),
    },
    Model {
        name: "marion", about: "Porosity and velocities of a mixture of sand and mud",
        valid: "unconsolidated sea floor whose sand is 100 times coarser than its mud; C and B-inferred have inferred constants",
        source: "Marion and others (1992), after Best and Marks (2001)", example: "--mud-mass 0..1:0.1 --variant B",
        inputs: &[
            input("--mud-mass", "mud by dry mass", SHARE).when(Optional), input("--mud-volume", "wet mud by volume", SHARE).when(Optional),
            input("--sand-porosity", "porosity of pure sand", SHARE).when(IfGiven),
            input("--mud-porosity", "porosity of pure mud", SHARE).when(IfGiven),
            input("--critical-sand-porosity", "the sand's at the critical point", SHARE).when(IfGiven),
            input("--critical-mud-porosity", "the mud's at the critical point", SHARE).when(IfGiven),
            input("--frame-grain-k", "K of the sand grains in muddy sand", GPA).when(IfGiven),
        ],
        options: &[["variant", "A, B, B-inferred or C", "B"]],
        work: Rows(&[
            ("marion_mud_volume", SHARE), ("marion_mud_mass", SHARE), ("marion_porosity", SHARE),
            ("marion_vp", M_S), ("marion_vs", M_S), ("marion_density", KG_M3), ("marion_k", GPA), ("marion_mu", GPA),
        ], marion),
    },
];

fn pore_model(row: &Row) -> PoreModel {
    PoreModel { mineral: row.mineral(), grain_aspect_ratio: row.get("grain-aspect-ratio"), fluid: row.fluid() }
}

fn pores(row: &Row, throat: f64) -> Pores {
    let (grain, crack) = (row.get("grain-share"), row.get("crack-share"));
    let body = (1.0 - grain - throat - crack).max(0.0);
    Pores { grain, body, throat, crack, body_aspect_ratio: row.get("body-aspect-ratio") }
}

fn invert(row: &Row, flags: &mut Vec<String>) -> Result<Vec<Option<f64>>> {
    let (porosity, tolerance) = (row.get("porosity"), row.get("tolerance"));
    let measured = Measured { porosity, vp_m_s: row.get("vp"), vs_m_s: row.optional("vs"), tolerance };
    let fit = pore_model(row).invert(measured, pores(row, 0.0))?;
    let (flag, has_shares) = match fit.verdict {
        Verdict::Determined => (None, true),
        Verdict::CracksAssumed => (Some("not unique: Vp alone cannot tell throats from cracks"), true),
        Verdict::NoRigidity => (Some("not unique: with no rigidity the shares have no effect"), false),
        Verdict::OutOfReach => (Some("out of reach: no shares give these velocities"), false),
        _ => (Some("not unique: quite different shares fit within the tolerance"), true),
    };
    flags.extend(flag.map(String::from));
    let shares = [fit.pores.body, fit.pores.throat, fit.pores.crack].into_iter().chain(fit.throat_range);
    let shares = shares.chain(fit.crack_range).chain([fit.pores.structure_index(porosity)?]);
    let nearest = [fit.rock.vp_m_s(), fit.rock.vs_m_s(), fit.misfit].map(Some);
    Ok(shares.map(|share| has_shares.then_some(share)).chain(nearest).collect())
}

fn marion(row: &Row, _: &mut Vec<String>) -> Result<Vec<Option<f64>>> {
    let variants = [("A", SandMud::A), ("B", SandMud::B), ("B-inferred", SandMud::B_INFERRED), ("C", SandMud::C)];
    let chosen = variants.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(row.setup.option("variant")));
    let (name, mut model) = chosen.ok_or(Error::NoSolution("--variant must be A, B, B-inferred or C"))?;
    let set = |constant: &mut f64, flag| *constant = row.optional(flag).unwrap_or(*constant);
    set(&mut model.sand_porosity, "sand-porosity");
    set(&mut model.mud_porosity, "mud-porosity");
    if name == "A" {
        (model.critical_sand_porosity, model.critical_mud_porosity) = (model.sand_porosity, model.mud_porosity);
    }
    set(&mut model.critical_sand_porosity, "critical-sand-porosity");
    set(&mut model.critical_mud_porosity, "critical-mud-porosity");
    set(&mut model.frame_grain_k_pa, "frame-grain-k");
    let sediment = match (row.optional("mud-mass"), row.optional("mud-volume")) {
        (Some(mass), None) => model.by_mass(mass)?,
        (None, Some(volume)) => model.by_volume(volume)?,
        _ => return Err(Error::NoSolution("give one of --mud-mass and --mud-volume")),
    };
    all([sediment.mud_volume, sediment.mud_mass, sediment.porosity].into_iter().chain(properties(sediment.material)))
}
