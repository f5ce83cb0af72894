//! The doubts that a pick, a pulse or a shear station can carry, and the words that a table shows for each.

use crate::pick::Wave;
use std::fmt;

/// Declares the flags that are only words, with those words as their documentation.
macro_rules! flags {
    ($($name:ident => $words:literal,)*) => {
        /// Why a value is missing or doubtful. It is displayed as the words of the `flag` column.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum Flag {
            $(#[doc = $words] $name,)*
            /// A doubt about the record of one wave, carried into a joined step.
            OfWave(Wave, Box<Flag>),
            /// A doubt about the reference record, carried into a comparison with it.
            OfReference(Box<Flag>),
            /// A doubt about a calibration record, carried into every velocity that takes its delay.
            OfCalibration(Box<Flag>),
            /// There are references, but none for this wave.
            NoReference(Wave),
            /// Words that a caller added to a result's `flags`.
            Stated(String),
            /// The velocities give no moduli, for this reason.
            NoModuli(String),
            /// The velocities give no Poisson's ratio, for this reason.
            ShearTooFast(String),
            /// So many of so many strikes were left out.
            StrikesLeftOut(usize, usize),
            /// So many of so many geophones are flagged.
            GeophonesFlagged(usize, usize),
            /// The frequency is far outside this band, in hertz.
            OutsideBand(f64, f64),
            /// The standards' lengths and times fit this velocity, in m/s, which no usual standard has.
            StandardVelocity(f64),
        }

        impl fmt::Display for Flag {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$name => f.write_str($words),)*
                    Self::OfWave(wave, flag) => write!(f, "{}: {flag}", wave.name()),
                    Self::OfReference(flag) => write!(f, "reference: {flag}"),
                    Self::OfCalibration(flag) => write!(f, "calibration: {flag}"),
                    Self::NoReference(wave) => write!(f, "no reference for {}", wave.name()),
                    Self::Stated(reason) | Self::NoModuli(reason) => f.write_str(reason),
                    Self::ShearTooFast(reason) => write!(f, "S is faster than P allows: {reason}"),
                    Self::StrikesLeftOut(some, all) => {
                        write!(f, "{some} of {all} strikes are unlike the rest and left out")
                    }
                    Self::GeophonesFlagged(some, all) => write!(f, "{some} of {all} geophones are flagged"),
                    Self::OutsideBand(low, high) => {
                        write!(f, "the frequency is far outside the geophones' band of {low:.0} to {high:.0} Hz")
                    }
                    Self::StandardVelocity(m_s) => {
                        write!(f, "the standards fit {m_s:.0} m/s, which no usual metal, glass or plastic has for this wave")
                    }
                }
            }
        }
    };
}

flags! {
    DeadTrace => "dead trace",
    TooFewSamples => "too few samples",
    NoSuchChannel => "the record has no such channel",
    NoArrival => "no arrival above the noise (it may lie beyond the record's end)",
    MayBeNoArrival => "this may be noise or crosstalk, not an arrival",
    NotTriggered => "the picker did not trigger",
    MarkedByUser => "the user marked no pick here",
    OutsideRecord => "the user's pick lies outside the record",
    Clipped => "clipped",
    MissingSamples => "samples are missing at the arrival",
    PastRecordEnd => "the arrival runs past the record's end",
    NotAfterTrigger => "the pick is not after the trigger",
    MayBeTrigger => "the first burst may be the trigger's: the time axis may not start at the trigger",
    WeakFirstSwing => "the first swing is near the noise, which may hide an earlier one",
    UnclearShear => "S is hard to tell from the P precursor",
    EarlierThanSeries => "the first break is earlier than its series suggests",
    OverruledBySeries => "the series puts the onset on another swing than the record alone does",
    MixedWaves => "the wave is not stated, and the records look like a mix of P and S",
    PlacedByNeighbours => "weak arrival, placed by its neighbours",
    MoveoutSteepens => "the moveout steepens: this may be a later arrival",
    OffTheMoveout => "the pick does not follow its neighbours",
    AirWave => "the moveout has the speed of sound in air",

    SilentSource => "the source channel shows no pulse",
    SeveralChannels => "several channels hold an arrival: choose with --channel and --source-channel",
    NearField => "near field: the path is under two wavelengths",
    BeforeDelay => "the pick is earlier than the delay",
    NoLength => "no length given",
    NoDelay => "no delay given, so none is taken off",
    NoDensity => "no density given",
    ImpossibleVelocity => "no material has this velocity: check the length, the delay and the time unit",
    NeedsBothWaves => "moduli need both P and S",
    NegativePoisson => "negative Poisson's ratio: S may be picked on P",
    PolarisationsDiffer => "S1 and S2 differ by more than a quarter: one may be picked on another wave",
    PressuresDiffer => "the waves were recorded at different pressures",

    ReferenceTooSoon => "the reference arrives sooner than its length and velocity allow",
    BeforeReference => "the pick is earlier than the reference allows",
    ImpossiblePhaseVelocity => "no material has this phase velocity: check the reference's length and velocity",
    TankTemperature => "the tank's temperature differs from the reference's",
    NoTemperatureCorrection => "no temperature correction: a temperature is missing or outside the water model's range",
    PulseCutShort => "an echo or the record's end cuts the pulse short",
    PulseTooShort => "too little of the pulse for a spectrum",
    NoBand => "no band in which both the sample and the reference stand above their noise",
    Extrapolated => "the frequency is outside the usable band, so its values are extrapolated",
    NoTravelTime => "the spectral ratio fits no travel time",
    NoQ => "no Q: the loss against the reference cannot be measured",
    PoorQ => "Q is poorly determined",
    BentRatio => "the spectral ratio is not straight: another arrival may be in the window",
    OppositePolarity => "the sample's polarity is opposite to the reference's",
    CycleSlip => "phase and first break disagree: the phase velocity may be a cycle out",
    BurstFaces => "a burst's Q counts the loss at the sample's faces as attenuation",

    OnlyVertical => "only a vertical component",
    NoOppositeStrikes => "no opposite strikes, so the arrival may not be shear",
    NoPolarity => "no polarity given: it is judged from the traces",
    NotReversed => "the strikes do not reverse",
    PoorlyReversed => "the strikes do not reverse cleanly",
    NoOffset => "no offset given",
    ZeroOffset => "the offset is zero",
    ImpossibleGround => "no material has this velocity: check the offsets, the start time and the time unit",
    EarlierThanNearer => "the pick is earlier than that of a nearer geophone",
    DoubtfulInterval => "the interval velocity rests on a doubtful pick of the nearer geophone",
    TravelsInward => "the wave does not travel outward along the line: check the offsets",
    PhasesScatter => "the phases along the line do not fit one velocity",
    NoSharedBand => "the geophones share no band",
    NoQs => "no Qs: no loss beyond spreading can be measured",
}

impl Flag {
    /// Whether it casts doubt on a time that was picked. The others only say what is clipped or was not given.
    pub fn doubts_the_time(&self) -> bool {
        match self {
            Self::OfWave(_, flag) | Self::OfReference(flag) | Self::OfCalibration(flag) => flag.doubts_the_time(),
            Self::Clipped | Self::NoLength | Self::NoDelay | Self::NoDensity | Self::NoOffset => false,
            _ => true,
        }
    }
}

/// A set of flags, in the order in which they were raised.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Flags(Vec<Flag>);

impl Flags {
    /// Whether a flag is raised.
    pub fn contains(&self, flag: &Flag) -> bool {
        self.0.contains(flag)
    }

    /// Whether none is.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each flag.
    pub fn iter(&self) -> impl Iterator<Item = &Flag> {
        self.0.iter()
    }

    /// The words of each flag.
    pub fn words(&self) -> Vec<String> {
        self.iter().map(Flag::to_string).collect()
    }

    /// Those that cast doubt on a time.
    pub(crate) fn doubts(&self) -> impl Iterator<Item = Flag> {
        self.iter().filter(|flag| flag.doubts_the_time()).cloned()
    }

    /// The flags that these words stand for: the set's own, and whatever a caller has added or taken away since.
    pub(crate) fn as_worded(&self, words: &[String]) -> Vec<Flag> {
        let known = |words: &String| self.iter().find(|flag| flag.to_string() == *words).cloned();
        words.iter().map(|words| known(words).unwrap_or_else(|| Flag::Stated(words.clone()))).collect()
    }

    pub(crate) fn raise(&mut self, flag: Flag) {
        if !self.contains(&flag) {
            self.0.push(flag);
        }
    }

    pub(crate) fn raise_if(&mut self, holds: bool, flag: Flag) {
        if holds {
            self.raise(flag);
        }
    }

    pub(crate) fn raise_all(&mut self, flags: impl IntoIterator<Item = Flag>) {
        flags.into_iter().for_each(|flag| self.raise(flag));
    }
}
