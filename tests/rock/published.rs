//! Other programs' values, and the studies' tables.

use crate::assert_prints;
use crate::support::{column, read_csv, shared, table};
use sonolith_moduli::pores::{PoreModel, Pores};
use sonolith_moduli::*;
use std::collections::HashMap;

/// One output of a model, with moduli in GPa.
fn ours(model: &str, inputs: &str, output: &str) -> Result<f64> {
    let given: HashMap<&str, f64> = inputs
        .split(';')
        .map(|pair| pair.split_once('=').unwrap())
        .map(|(name, value)| (name, value.parse().unwrap()))
        .collect();
    let x = |name: &str| given.get(name).copied().unwrap_or(0.0);
    let phase = |k, mu| Material::new(x(k), x(mu), 1.0);
    let part = |rock: Material| if output.starts_with('K') { rock.k_pa } else { rock.mu_pa };
    let gardner = Gardner { a_kg_m3: x("a") * 1000f64.powf(x("b")), b: x("b") };
    Ok(match (model, output) {
        ("isotropic", "vp") => Material::new(x("K") * 1e9, x("mu") * 1e9, x("rho")).vp_m_s(),
        ("isotropic", "vs") => Material::new(x("K") * 1e9, x("mu") * 1e9, x("rho")).vs_m_s(),
        ("isotropic", "poisson") => poisson(x("vp"), x("vs"))?.value,
        ("isotropic", _) => {
            let m = Moduli::from_velocities(x("vp"), x("vs"), x("rho"))?;
            HashMap::from([("K", m.k_pa), ("mu", m.mu_pa), ("E", m.e_pa), ("lambda", m.lambda_pa)])[output].value / 1e9
        }
        ("vrh" | "hashin_shtrikman", _) => {
            let mix = Mixture::new(&[(x("f1"), phase("K1", "mu1")), (x("f2"), phase("K2", "mu2"))])?;
            let (upper, lower) = (mix.hashin_shtrikman_upper(), mix.hashin_shtrikman_lower());
            let all = [
                ("voigt", mix.voigt()),
                ("reuss", mix.reuss()),
                ("hill", mix.hill()),
                ("upper", upper),
                ("lower", lower),
            ];
            part(HashMap::from(all)[output.split_once('_').unwrap().1])
        }
        ("wood", _) => shear::wood_k_pa(x("K_grain"), x("K_fluid"), x("phi"))?,
        ("gassmann", _) => gassmann::saturated_k_pa(x("K_dry"), x("K_grain"), x("K_fluid"), x("phi"))?,
        ("gassmann_substitution", _) => {
            gassmann::substitute(
                phase("K_sat1", ""),
                x("K_grain"),
                phase("K_fluid1", ""),
                phase("K_fluid2", ""),
                x("phi"),
            )?
            .k_pa
        }
        ("berryman_pq", _) => {
            let (p, q) = Inclusion::new(phase("Ki", "mui"), x("alpha"))?.strain_factors(phase("Km", "mum"))?;
            if output == "P" { p } else { q }
        }
        ("self_consistent", _) => {
            let model = PoreModel {
                mineral: phase("K_grain", "mu_grain"),
                grain_aspect_ratio: x("alpha_grain"),
                fluid: phase("K_fluid", ""),
            };
            let [grain, body, throat, crack, body_aspect_ratio] =
                ["F_grain", "F_body", "F_throat", "F_crack", "alpha_body"].map(x);
            part(model.rock(x("phi"), Pores { grain, body, throat, crack, body_aspect_ratio })?)
        }
        ("gardner", _) => gardner.density_kg_m3(x("vp"))?,
        ("gardner_inverse", _) => gardner.vp_m_s(x("rho"))?,
        ("density_porosity", _) => porosity::from_density(x("rho"), x("rho_grain"), x("rho_fluid"))?,
        ("crack_density", _) => Pores { crack: 1.0, ..Pores::depositional(0.0)? }.crack_density(x("phi_crack"))?,
        ("backus", _) => {
            let layer =
                |[share, vp, vs, rho]: [&str; 4]| (x(share), Material::from_velocities(x(vp), x(vs), x(rho)).unwrap());
            let s =
                anisotropy::Layered::backus(&[["f1", "vp1", "vs1", "rho1"], ["f2", "vp2", "vs2", "rho2"]].map(layer))?;
            let mut all = HashMap::from([("vp_vertical", s.vertical_vp_m_s()), ("vs_vertical", s.vertical_vs_m_s())]);
            all.extend(
                [("C11", s.c11_pa), ("C13", s.c13_pa), ("C33", s.c33_pa), ("C44", s.c44_pa), ("C66", s.c66_pa)]
                    .map(|(name, pa)| (name, pa / 1e9)),
            );
            all[output]
        }
        _ => panic!("no test for {model}"),
    })
}

#[test]
fn rockphypy_and_bruges_agree_with_us() {
    let Some(path) = shared("rock-physics/peer_values.csv") else { return };
    let rows = read_csv(&path);
    assert!(rows.len() > 70);
    for (row, theirs) in rows.iter().zip(column(&rows, "value")) {
        let found = ours(&row["model"], &row["inputs"], &row["output"]).unwrap();
        // rockphypy takes a sphere as a spheroid of aspect ratio 0.999.
        let allowed = if row["model"] == "self_consistent" { 1e-5 * theirs.abs() + 1e-6 } else { 1e-7 * theirs };
        assert!((found - theirs).abs() <= allowed, "{found} for {row:?}");
    }
}

#[test]
fn ontong_java_gives_the_recomputed_velocities_and_not_the_published() {
    let Some(path) = shared("rock-physics/ontong_java_pore_models.csv") else { return };
    let rows = table(&[&"model", &"pores", &path]);
    for (ours, theirs, allowed) in [
        ("pores_vp_m_s", "recomputed_vp_spherical_grains_m_s", 0.06),
        ("pores_vs_m_s", "recomputed_vs_spherical_grains_m_s", 0.06),
        ("pore_structure_index", "recomputed_pms", 6e-5),
    ] {
        for (ours, theirs) in column(&rows, ours).iter().zip(column(&rows, theirs)) {
            assert!((ours - theirs).abs() <= allowed, "{ours} is not {theirs}");
        }
    }
    assert_eq!(rows.iter().filter(|row| row["flag"].contains("no rigidity")).count(), 25);
    let pairs: Vec<_> = column(&rows, "pores_vp_m_s").into_iter().zip(column(&rows, "vp_modelled_m_s")).collect();
    assert_prints(&[Comparison::of(&pairs).unwrap().bias], "-0.23");
}

#[test]
fn leg_143_gives_its_density_fit() {
    let Some(path) = shared("rock-physics/leg143_minicores.csv") else { return };
    let rows: Vec<_> = read_csv(&path).into_iter().filter(|row| row["site_group"] == "866").collect();
    let pairs = |name| column(&rows, name).into_iter().zip(column(&rows, "bulk_density_g_cm3"));
    let points = pairs("vp_long_km_s").chain(pairs("vp_trans_km_s")).filter(|(vp, rho)| (vp + rho).is_finite());
    let fit = Gardner::fit(&points.map(|(vp, rho)| (vp * 1e3, rho * 1e3)).collect::<Vec<_>>()).unwrap();
    assert_prints(&[fit.count as f64, fit.model.a_kg_m3, fit.model.b, fit.correlation.unwrap()], "80 1496 0.318 0.914");
}

#[test]
fn hole_904a_has_wilkens_high_and_hamilton_low() {
    let Some(path) = shared("rock-physics/hole904a_regressions.csv") else { return };
    let rows = read_csv(&path);
    let (intercepts, slopes) = (column(&rows, "intercept"), column(&rows, "slope_per_unit_porosity_fraction"));
    let mut misfits = [Vec::new(), Vec::new()];
    for porosity in (6..=13).map(|n| f64::from(n) / 20.0) {
        let unit = if porosity < 0.5 { "lower_opal_ct" } else { "middle_opal_a" };
        let first = rows.iter().position(|row| row["unit"] == unit).unwrap();
        let [p_s_km, s_s_km, k, mu] = [0, 1, 2, 3].map(|n| intercepts[first + n] + slopes[first + n] * porosity);
        let density = 1e3 * (k + 4.0 / 3.0 * mu) * p_s_km * p_s_km;
        let hamilton = shear::hamilton_k_pa(shear::Frame::CALCAREOUS, 74.74e9, 2.25e9, porosity);
        for (misfits, k_pa) in misfits.iter_mut().zip([shear::wood_k_pa(74.74e9, 2.25e9, porosity), hamilton]) {
            let rock = shear::from_bulk_modulus(1e3 / p_s_km, density, k_pa.unwrap());
            misfits.extend(rock.map(|rock| rock.vs_m_s() * s_s_km / 1e3 - 1.0));
        }
    }
    let ends = misfits.map(|all| [f64::min, f64::max].map(|end| all.iter().copied().fold(f64::NAN, end)));
    assert_prints(ends.as_flattened(), "0.18 0.51 -0.53 -0.09");
}
