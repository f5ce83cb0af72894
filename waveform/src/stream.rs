use crate::{Facts, SampleType};
use std::fmt;

/// The firing mode of a stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// An array sonic tool's omnidirectional source.
    Monopole,
    /// An array sonic tool's flexural source.
    Dipole,
    /// Pulse transmission through a sample.
    Pulse,
    /// Geophones on the ground or the sea floor.
    Geophone,
    /// Anything else, or not known.
    Other,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Kind] = &[Self::Monopole, Self::Dipole, Self::Pulse, Self::Geophone, Self::Other];

    /// The name that a recording stores.
    pub fn name(self) -> &'static str {
        match self {
            Self::Monopole => "monopole",
            Self::Dipole => "dipole",
            Self::Pulse => "pulse",
            Self::Geophone => "geophone",
            Self::Other => "other",
        }
    }

    /// The kind of this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name().eq_ignore_ascii_case(name.trim()))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What the shots of one firing mode have in common.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stream {
    /// Free text; the kind says what the stream is.
    pub name: String,
    /// The firing mode.
    pub kind: Kind,
    /// Channels in each shot.
    pub channels: usize,
    /// Samples in each channel.
    pub samples: usize,
    /// How each sample is stored.
    pub sample_type: SampleType,
    /// Facts that hold for every shot, unless a shot has its own of the same name.
    pub facts: Facts,
}

impl Stream {
    /// A stream with no facts yet.
    pub fn new(name: impl Into<String>, kind: Kind, channels: usize, samples: usize, sample_type: SampleType) -> Self {
        Self { name: name.into(), kind, channels, samples, sample_type, facts: Facts::new() }
    }

    /// Bytes of samples in one shot.
    pub fn shot_bytes(&self) -> usize {
        self.channels.saturating_mul(self.samples).saturating_mul(self.sample_type.bytes())
    }
}
