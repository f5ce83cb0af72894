//! What is measured at one depth.

use super::ShearSource;
use super::attenuation::Decay;
use super::passage::Passage;
use sonolith_moduli::{Moduli, Uncertain};
use sonolith_waveform::Estimate;
use std::fmt;

/// One wave's passage across the array.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Arrival {
    /// Its slowness. For shear from a dipole this is the rock's, not the flexural wave's.
    pub slowness_s_m: Estimate,
    /// When the part that was used begins at the nearest receiver.
    pub time_s: f64,
    /// How alike the receivers are along the moveout, from 0 to 1.
    pub coherence: f64,
    /// The frequency at which the slowness holds.
    pub frequency_hz: f64,
}

impl Arrival {
    /// One over the slowness.
    pub fn velocity_m_s(&self) -> Estimate {
        self.slowness_s_m.reciprocal()
    }
}

/// What crossed dipoles tell.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Anisotropy {
    /// The faster shear wave.
    pub fast_m_s: Estimate,
    /// The slower shear wave.
    pub slow_m_s: Estimate,
    /// Polarisation of the faster, from the tool's x toward its y, 0 to 180. `None` where the two are alike.
    pub fast_azimuth_deg: Option<f64>,
}

/// The measurements at one depth. Each is `None` where it could not be made.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// Depth of the array's midpoint.
    pub depth_m: Option<f64>,
    /// The compressional wave.
    pub compressional: Option<Arrival>,
    /// The shear wave; the faster one, from crossed dipoles.
    pub shear: Option<Arrival>,
    /// Which wave `shear` comes from.
    pub shear_source: Option<ShearSource>,
    /// The monopole's refracted shear wave, whichever was preferred.
    pub refracted_shear: Option<Arrival>,
    /// The Stoneley wave.
    pub stoneley: Option<Arrival>,
    /// Compressional quality factor.
    pub qp: Option<Estimate>,
    /// Shear quality factor.
    pub qs: Option<Estimate>,
    /// From crossed dipoles.
    pub anisotropy: Option<Anisotropy>,
    /// The density that was given; never an assumed one.
    pub density_kg_m3: Option<f64>,
    /// Why a velocity is missing or doubtful. Empty if the level can be trusted.
    pub flags: Marks<Flag>,
    /// What was mended or assumed on the way, which the sigmas allow for; and why a Q or the Stoneley wave is missing.
    pub remarks: Marks<Remark>,
    /// The times of P and of S at each receiver, for the comparison with other shots.
    pub(super) passages: [Option<Passage>; 2],
    /// The diameter that was given; never an assumed one.
    pub(super) hole_diameter_m: Option<f64>,
    /// What `qp` comes from, even where that is too unsure to give.
    pub(super) p_decay: Option<Decay>,
}

/// The usual accuracy of a density log.
const DENSITY_SIGMA: f64 = 0.01;
/// Steel pipe rings at 57 us/ft; this is 55 to 59.5.
const CASING_S_M: std::ops::Range<f64> = 180e-6..195e-6;
/// Rock as fast as casing has a lower Vp/Vs than this. Limestone's, among the highest, is 1.9.
const MOST_HARD_RATIO: f64 = 2.2;

impl Level {
    fn velocities(&self) -> Option<[Uncertain; 2]> {
        let velocities = [self.compressional?, self.shear?].map(|arrival| arrival.velocity_m_s());
        Some(velocities.map(|velocity| Uncertain::new(velocity.value, velocity.sigma)))
    }

    /// The elastic moduli, where both velocities and the density are known.
    pub fn moduli(&self) -> Option<Moduli> {
        let ([vp, vs], density) = (self.velocities()?, self.density_kg_m3?);
        Moduli::from_velocities(vp, vs, Uncertain::new(density, DENSITY_SIGMA * density)).ok()
    }

    /// Poisson's ratio, which needs no density.
    pub fn poisson(&self) -> Option<Uncertain> {
        let [vp, vs] = self.velocities()?;
        sonolith_moduli::poisson(vp, vs).ok()
    }

    /// Replaces the compressional slowness with the user's own, or with none.
    pub fn overrule_compressional(&mut self, slowness_s_m: Option<f64>) {
        (self.compressional, self.qp) = (slowness_s_m.map(Arrival::drawn), None);
        (self.passages[0], self.p_decay) = (None, None);
        [
            Flag::NoCompressional,
            Flag::WeakCompressional,
            Flag::NearFluid,
            Flag::TooEarly,
            Flag::MaybeShear,
            Flag::IsolatedCompressional,
            Flag::MaybeCasing,
        ]
        .into_iter()
        .for_each(|flag| self.flags.remove(flag));
        self.remarks.insert(Remark::UsersCompressional);
        self.check_ratio();
    }

    /// Replaces the shear slowness with the user's own, or with none.
    pub fn overrule_shear(&mut self, slowness_s_m: Option<f64>) {
        (self.shear, self.shear_source, self.qs, self.anisotropy) =
            (slowness_s_m.map(Arrival::drawn), None, None, None);
        self.passages[1] = None;
        [
            Flag::NoShear,
            Flag::SlowRock,
            Flag::WeakShear,
            Flag::PoorFit,
            Flag::ShearsDisagree,
            Flag::IsolatedShear,
            Flag::FastStoneley,
            Flag::FreePipe,
        ]
        .into_iter()
        .for_each(|flag| self.flags.remove(flag));
        self.remarks.insert(Remark::UsersShear);
        if !self.flags.contains(Flag::WeakCompressional) {
            self.flags.remove(Flag::MaybeCasing);
        }
        self.check_ratio();
    }

    /// Whether P has the speed of steel casing. Some hard rock has it too.
    pub fn is_as_fast_as_casing(&self) -> bool {
        self.compressional.is_some_and(|p| CASING_S_M.contains(&p.slowness_s_m.value))
    }

    pub(super) fn check_ratio(&mut self) {
        self.flags.remove(Flag::LowRatio);
        let Some([vp, vs]) = self.velocities() else { return };
        // Rock with a Poisson's ratio below zero is far rarer than a wrong pick.
        if vp.value < std::f64::consts::SQRT_2 * vs.value {
            self.flags.insert(Flag::LowRatio);
        }
        if vp.value > MOST_HARD_RATIO * vs.value && self.is_as_fast_as_casing() {
            self.flags.insert(Flag::MaybeCasing);
        }
    }
}

impl Arrival {
    /// A slowness that was not measured has no sigma, time or coherence, and those are written as empty cells.
    fn drawn(slowness_s_m: f64) -> Self {
        let slowness_s_m = Estimate::new(slowness_s_m, f64::NAN);
        Self { slowness_s_m, time_s: f64::NAN, coherence: f64::NAN, frequency_hz: f64::NAN }
    }
}

/// A set of flags or of remarks. It displays as their words, parted by semicolons.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Marks<T>(u32, std::marker::PhantomData<T>);

impl<T> Default for Marks<T> {
    fn default() -> Self {
        Self(0, std::marker::PhantomData)
    }
}

impl<T> Marks<T> {
    /// Whether the set has no member.
    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }

    /// The sum of the members' codes, which is how a LAS file holds the set.
    pub fn code(&self) -> u32 {
        self.0
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

macro_rules! marks {
    ($(#[$about:meta])* $name:ident { $($variant:ident = $words:literal,)* }) => {
        $(#[$about])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("\"", $words, "\"")] $variant),*
        }

        impl Marks<$name> {
            /// Whether this is a member.
            pub fn contains(&self, mark: $name) -> bool {
                self.0 & 1 << mark as u32 != 0
            }

            pub(super) fn insert(&mut self, mark: $name) {
                self.0 |= 1 << mark as u32;
            }

            pub(super) fn remove(&mut self, mark: $name) {
                self.0 &= !(1 << mark as u32);
            }
        }

        impl fmt::Display for Marks<$name> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let members = [$(($name::$variant, $words)),*].into_iter().filter(|(mark, _)| self.contains(*mark));
                members.enumerate().try_for_each(|(n, (_, words))| write!(f, "{}{words}", if n > 0 { "; " } else { "" }))
            }
        }
    };
}

// A member's code is two to the power of its place, so new ones go last.
marks! {
    /// Why a velocity is missing or doubtful.
    Flag {
        Misfire = "misfire",
        TooFewReceivers = "too few live receivers",
        NoCompressional = "no P arrival",
        NoShear = "no shear arrival",
        SlowRock = "no shear head wave in rock this slow",
        WeakCompressional = "weak P",
        WeakShear = "weak shear",
        NearFluid = "P is as slow as the fluid",
        TooEarly = "P comes too early for its offset",
        PoorFit = "flexural wave does not fit the model",
        ShearsDisagree = "dipole and monopole shear disagree",
        LowRatio = "Vp/Vs below 1.41",
        IsolatedCompressional = "Vp unlike its neighbours",
        IsolatedShear = "Vs unlike its neighbours",
        FastStoneley = "Stoneley wave is too fast for this Vs",
        MaybeShear = "P may be the shear wave",
        MaybeCasing = "P may be the casing",
        FreePipe = "pipe or collar rings",
    }
}

marks! {
    /// What was mended or assumed, and why a Q or the Stoneley wave is missing.
    Remark {
        DeadChannel = "channel left out",
        ReversedChannel = "reversed channel",
        Spikes = "spikes removed",
        Clipped = "clipped",
        AssumedHole = "hole size assumed",
        AssumedDensity = "density assumed",
        AssumedFluid = "fluid assumed",
        Tracked = "picked again near its neighbours",
        Uncorrected = "dispersion not corrected",
        UsersCompressional = "Vp is the user's",
        UsersShear = "Vs is the user's",
        SteelWave = "wave in steel passed over",
        AlteredWall = "altered wall fitted",
        Compensated = "borehole compensated",
        WholeArray = "resolution not reached",
        NoMonopole = "no Qp or Stoneley without a monopole",
        NoStoneley = "no Stoneley arrival",
        StoneleyTooLate = "no Stoneley before the record ends",
        FewReceiversForQ = "no Q from under four receivers",
        ClippedForQ = "no Q from clipped traces",
        NoSurePForQp = "no Qp without a sure P",
        QpUnresolved = "Qp not resolved",
        NoFlexuralForQs = "no Qs without a sure flexural wave",
        NotOpenForQs = "no Qs where the open hole does not fit",
        QsUnresolved = "Qs not resolved",
    }
}
