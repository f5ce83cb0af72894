//! How a scope writes its numbers.

use crate::digitiser::Codes;
use serde::Deserialize;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Word {
    I8,
    U8,
    I16be,
    I16le,
    U16be,
    U16le,
    F32be,
    F32le,
    F64le,
    /// Between commas.
    Text,
}

impl Word {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 | Self::Text => 1,
            Self::I16be | Self::I16le | Self::U16be | Self::U16le => 2,
            Self::F32be | Self::F32le => 4,
            Self::F64le => 8,
        }
    }

    /// The binary word that `bytes` start with.
    pub(super) fn first(self, bytes: &[u8]) -> Option<f64> {
        Some(match self {
            Self::I8 => bytes.first()?.cast_signed().into(),
            Self::U8 => (*bytes.first()?).into(),
            Self::I16be => i16::from_be_bytes(*bytes.first_chunk()?).into(),
            Self::I16le => i16::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::U16be => u16::from_be_bytes(*bytes.first_chunk()?).into(),
            Self::U16le => u16::from_le_bytes(*bytes.first_chunk()?).into(),
            // Through its decimal, so that an interval of 2 ns is the same here as from any other scope.
            Self::F32be => f32::from_be_bytes(*bytes.first_chunk()?).to_string().parse().ok()?,
            Self::F32le => f32::from_le_bytes(*bytes.first_chunk()?).to_string().parse().ok()?,
            Self::F64le => f64::from_le_bytes(*bytes.first_chunk()?),
            Self::Text => return None,
        })
    }

    /// Samples that came as these words, in a type that holds them.
    pub(super) fn codes(self, samples: Vec<f64>) -> Codes {
        let samples = samples.into_iter();
        match self {
            Self::I8 => Codes::Signed(samples.map(|code| code as i8).collect()),
            Self::U8 => Codes::Unsigned(samples.map(|code| code as u8).collect()),
            Self::I16be | Self::I16le => Codes::SignedWide(samples.map(|code| code as i16).collect()),
            Self::U16be | Self::U16le => Codes::Wide(samples.map(|code| code as u16).collect()),
            Self::F32be | Self::F32le | Self::F64le | Self::Text => {
                Codes::Real(samples.map(|value| value as f32).collect())
            }
        }
    }
}
