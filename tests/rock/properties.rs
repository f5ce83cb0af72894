//! What must hold for any rock.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sonolith_moduli::*;

fn phase() -> impl Strategy<Value = (f64, Material, f64)> {
    let solid = (5e9..150e9, 0.1..1.3).prop_map(|(k, ratio): (f64, f64)| Material::new(k, k * ratio, 2700.0));
    let fluid = (5.0..9.6).prop_map(|power: f64| Material::new(10f64.powf(power), 0.0, 1000.0));
    let material = prop_oneof![6 => solid, 3 => fluid, 1 => Just(Material::new(0.0, 0.0, 0.0))];
    (-4.0..0.0, material, prop_oneof![Just(0.0), -4.0..2.0])
        .prop_map(|(share, material, shape): (f64, _, f64)| (10f64.powf(share), material, 10f64.powf(shape)))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_self_consistent_rock_lies_within_the_bounds(phases in prop::collection::vec(phase(), 1..6)) {
        let total: f64 = phases.iter().map(|phase| phase.0).sum();
        let mix = Mixture::new(&phases.iter().map(|p| (p.0 / total, p.1)).collect::<Vec<_>>())?;
        let shaped: Vec<_> = phases.iter().map(|p| (p.0 / total, Inclusion::new(p.1, p.2).unwrap())).collect();
        let order = [mix.reuss(), mix.hashin_shtrikman_lower(), self_consistent(&shaped)?, mix.hashin_shtrikman_upper(), mix.voigt()];
        for pair in order.windows(2) {
            let below = |a: f64, b: f64| a <= b * (1.0 + 1e-7) + 1.0;
            prop_assert!(below(pair[0].k_pa, pair[1].k_pa) && below(pair[0].mu_pa, pair[1].mu_pa), "{order:?}");
        }
    }

    #[test]
    fn each_inverse_undoes_its_transform(porosity in 0.001..0.75, frame in 0.01..0.9f64) {
        let (mineral, fluid) = (Material::QUARTZ, Material::BRINE);
        let (wyllie, raymer) = (Wyllie::new(mineral, fluid), Raymer::new(mineral, fluid));
        prop_assert!((wyllie.porosity(wyllie.vp_m_s(porosity)?)? - porosity).abs() < 1e-9);
        prop_assert!((raymer.porosity(raymer.vp_m_s(porosity)?)?.porosity - porosity).abs() < 1e-7);
        let wet_pa = gassmann::saturated_k_pa(frame * mineral.k_pa, mineral.k_pa, fluid.k_pa, porosity)?;
        prop_assert!((gassmann::dry_k_pa(wet_pa, mineral.k_pa, fluid.k_pa, porosity)? / mineral.k_pa - frame).abs() < 1e-9);
    }
}
