//! Valid files cut, flipped and spliced. An error is fine; a panic or a large allocation is not.

use crate::build::{self, Seg2, Segy};
use crate::try_read;
use rand::{Rng, SeedableRng, rngs::StdRng};
use sonolith_formats::ReadOptions;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Far above what files of a few kilobytes need, and far below what a lying header asks for.
const LARGEST_ALLOCATION: usize = 16 << 20;

thread_local!(static LARGEST: Cell<usize> = const { Cell::new(0) });

struct Watched;

#[allow(unsafe_code, reason = "an allocator is the only way to see an allocation")]
// SAFETY: both calls go straight to the system's allocator.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn damage(valid: &[u8], rng: &mut StdRng) -> Vec<u8> {
    let extremes: [&[u8]; 12] = [
        b"\xff\xff\xff\xff",
        b"\xff\xff\xff\x7f",
        b"\x7f\xff\xff\xff",
        b"\0\0\0\0",
        b"\"",
        b"\n",
        b",",
        b"~A\n",
        b"999999999",
        b"1e308",
        "\u{b5}".as_bytes(),
        b":",
    ];
    let mut bytes = valid.to_vec();
    for _ in 0..rng.random_range(1..4) {
        if bytes.is_empty() {
            break;
        }
        // SEG-Y opens with 3200 bytes that no reader looks at.
        let at = rng.random_range(if bytes.len() > 3600 { 3200 } else { 0 }..bytes.len());
        let (from, extreme) = (rng.random_range(0..valid.len()), extremes[rng.random_range(0..extremes.len())]);
        let reach = |length: usize| at..bytes.len().min(at + length);
        let (over, some) = (reach(extreme.len()), reach(rng.random_range(0..40)));
        match rng.random_range(0..6) {
            0 => bytes.truncate(at),
            1 => bytes[at] ^= 1 << rng.random_range(0..8),
            2 => bytes[at] = rng.random(),
            3 => drop(bytes.splice(some, valid[from..].iter().copied().take(rng.random_range(0..80)))),
            _ => drop(bytes.splice(over, extreme.iter().copied())),
        }
    }
    bytes
}

/// `DAMAGE_CASES=100000` runs a long campaign.
pub fn survives(valid: &[u8], pack: fn(&[u8]) -> Vec<u8>) {
    let mut told = ReadOptions::default();
    told.time_unit_s = Some(1e-6);
    let mut timed = ReadOptions::default();
    timed.facts.set(sonolith_waveform::fact::DT_S, 1e-6);
    try_read(pack(valid), &ReadOptions::default()).unwrap();
    for seed in 0..std::env::var("DAMAGE_CASES").map_or(400, |cases| cases.parse().unwrap()) {
        let bytes = pack(&damage(valid, &mut StdRng::seed_from_u64(seed)));
        let options = match seed % 4 {
            0 => told.clone(),
            1 => timed.clone(),
            _ => ReadOptions::default(),
        };
        LARGEST.set(0);
        let outcome = std::panic::catch_unwind(|| try_read(&bytes, &options).is_ok());
        let shown = || bytes.escape_ascii().to_string();
        assert!(outcome.is_ok(), "seed {seed} panics: {}", shown());
        assert!(LARGEST.get() < LARGEST_ALLOCATION, "seed {seed} allocates {} bytes: {}", LARGEST.get(), shown());
    }
}

macro_rules! parsers {
    ($($name:ident: $valid:expr,)*) => {$(
        #[test]
        fn $name() {
            survives($valid.as_ref(), <[u8]>::to_vec);
        }
    )*};
}

parsers! {
    seg2: Seg2::default().bytes(),
    seg2_packed: Seg2 { format: 3, data: vec![0x12; 10], ..Default::default() }.bytes(),
    segy: Segy::ramp(true, 8).bytes(),
    segy_ibm: Segy { format: 1, ..Segy::ramp(false, 8) }.bytes(),
    seismic_unix: Segy::ramp(false, 8).traces(),
    wav: build::wav(1, 3, &[7; 24]),
    isf: build::isf("BYT_NR 2;BN_FMT RI", b"#18abcdefgh"),
    keysight: build::keysight(),
    lecroy: build::lecroy(false),
    labview: build::LVM,
    rigol: "X,CH1,Start,Increment,\nSequence,Volt,-1e-3,2e-6,\n22,1,\n23,2,\n24,3,\n25,4,\n",
    tektronix: "Record Length,4,,0,1,\nSample Interval,1,,1,2,\nSource,CH1,,2,3,\n,,,3,4,\n",
    siglent: crate::misreads::SIGLENT,
    owon: crate::misreads::OWON,
    gw_instek: crate::misreads::INSTEK,
    yokogawa: crate::misreads::YOKOGAWA,
    picoscope: "Time;A\n(ms);(mV)\n\n0,1;1,5\n0,2;\u{221e}\n0,3;2\n0,4;3\n",
    table: "Cores, site 4\n\nname;Vp;RHOB\n;km/s;g/cc\n\"a;\nb\";4,5;2.300\nc;n/a;-999,25\nTotal;1;2\n",
    las_wrapped: build::LAS_WRAPPED,
    las_3: build::LAS_3,
    dlis: crate::build_borehole::dlis(false),
    dlis_on_tape: crate::build_borehole::dlis(true),
    odp: crate::build_borehole::odp(3, 4),
    waf: crate::build_borehole::WAF,
    workbook_archive: build::workbook(build::SHEET.as_bytes()),
}

#[test]
fn workbook_sheet() {
    survives(build::SHEET.as_bytes(), build::workbook);
}
