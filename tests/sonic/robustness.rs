use crate::wells::*;
use ndarray::Array2;
use rand::{Rng, SeedableRng, rngs::StdRng};
use sonolith_processing::sonic::{Choices, Sonic};
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Arc;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[allow(unsafe_code, reason = "an allocator is the only way to see an allocation")]
// SAFETY: both calls go straight to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_warm_processor_allocates_nothing() {
    let shots = [(Kind::Monopole, &SHALE[0]), (Kind::Dipole, &SHALE[1])];
    let shots = shots.map(|(kind, traces)| shot(&Arc::new(stream(kind, RECEIVERS)), traces, 0, 0.002));
    let (mut sonic, choices) = (Sonic::default(), Choices::default());
    for _ in 0..4 {
        sonic.measure(&shots, &choices);
    }
    let before = ALLOCATIONS.get();
    assert!(sonic.measure(&shots, &choices).shear.is_some());
    assert_eq!(ALLOCATIONS.get(), before);
}

/// Good waves under a wrong geometry, cut short, scaled to the ends of the floats, and with absurd choices.
#[test]
fn no_gather_and_no_choice_panics_or_gives_a_number_without_a_sigma() {
    let (mut rng, mut sonic) = (StdRng::seed_from_u64(5), Sonic::default());
    let cases = std::env::var("SONOLITH_CASES").map_or(1500, |cases| cases.parse().unwrap());
    for case in 0..cases {
        let odd = |rng: &mut StdRng, usual: f64, decades: f64| {
            usual * if rng.random_bool(0.6) { 1.0 } else { 10f64.powf(rng.random_range(-decades..decades)) }
        };
        let shots =
            [(Kind::Monopole, &SHALE[0], 12e-6), (Kind::Dipole, &SHALE[1], 30e-6)].map(|(kind, clean, dt_s)| {
                let (channels, samples) =
                    (rng.random_range(1..9), if rng.random() { SAMPLES } else { rng.random_range(1..SAMPLES) });
                let (skip, scale, noise) =
                    (rng.random_range(0..2) * (SAMPLES - samples), odd(&mut rng, 1.0, 40.0), odd(&mut rng, 0.002, 4.0));
                let traces = Array2::from_shape_fn((channels, samples), |(r, n)| {
                    scale * (clean[(r % RECEIVERS, skip + n)] + noise * rng.random_range(-1.0..1.0))
                });
                let (first, spacing) =
                    (odd(&mut rng, 3.0, 4.0) * f64::from(u8::from(case % 50 > 0)), odd(&mut rng, 0.2, 4.0));
                let facts = Facts::new()
                    .with(fact::DT_S, odd(&mut rng, dt_s, 4.0))
                    .with(fact::T0_S, odd(&mut rng, 1e-5, 9.0) * if rng.random() { 1.0 } else { -1.0 })
                    .with(fact::HOLE_DIAMETER_M, odd(&mut rng, 0.26, 1.5))
                    .with(fact::OFFSET_M, (0..channels).map(|n| first + spacing * n as f64).collect::<Vec<_>>());
                Shot::new(Arc::new(Stream::new(kind.name(), kind, channels, samples, SampleType::F64)), traces, facts)
                    .unwrap()
            });
        let mut choices = Choices::default();
        let mut range = |usual: f64| {
            rng.random_bool(0.15).then(|| odd(&mut rng, 0.7 * usual, 2.0)..=odd(&mut rng, 1.3 * usual, 2.0))
        };
        (choices.vp_m_s, choices.vs_m_s, choices.vst_m_s) = (range(2500.0), range(1100.0), range(1000.0));
        (choices.monopole_band_hz, choices.dipole_band_hz, choices.stoneley_band_hz) =
            (range(7e3), range(2e3), range(1e3));
        (choices.earliest_s, choices.p_window_s) = (range(1e-3).map(|x| *x.start()), range(1e-3).map(|x| *x.start()));

        let (level, details) = sonic.inspect(&shots, &choices);
        for arrival in [level.compressional, level.shear, level.stoneley].into_iter().flatten() {
            let slowness = arrival.slowness_s_m;
            assert!(
                slowness.value > 0.0 && slowness.sigma > 0.0 && slowness.sigma.is_finite(),
                "case {case}: {level:?}"
            );
        }
        assert!(level.compressional.is_some() && level.shear.is_some() || !level.flags.is_empty(), "case {case}");
        // A log's pictures take the short way to the same gathers, but measuring may mute a dipole's leaky P wave.
        let main: Vec<_> = details.iter().filter(|detail| !detail.is_stoneley).collect();
        let drawn = sonic.gathers(&shots, &choices);
        assert_eq!(main.len(), drawn.len(), "case {case}");
        for (measured, drawn) in main.into_iter().zip(drawn) {
            assert_eq!((measured.kind, &measured.offsets_m), (drawn.kind, &drawn.offsets_m), "case {case}");
            let is_muted =
                measured.traces.iter().zip(&drawn.traces).all(|(x, y)| (y.min(0.0)..=y.max(0.0)).contains(x));
            assert!(measured.traces == drawn.traces || drawn.kind == Kind::Dipole && is_muted, "case {case}");
        }
        for detail in details {
            let map = detail.coherence(&[2e-4, 2e-3]).unwrap().values;
            let highest = map.rows().into_iter().map(|row| row.fold(0.0, |most, x| x.max(most)));
            assert!(highest.eq(detail.projection(&[2e-4, 2e-3], &|_| f64::INFINITY).unwrap()), "case {case}");
        }
    }
}
