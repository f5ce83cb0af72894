//! Header fields and samples in either byte order.

use sonolith_waveform::{SampleType, Samples};

/// A header. A field past its end reads as zero, so a reader checks the length once and not at each field.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) big_endian: bool,
}

macro_rules! getters {
    ($($number:ident),*) => {$(
        pub(crate) fn $number(self, at: usize) -> $number {
            let word = self.bytes.get(at..).and_then(|rest| rest.first_chunk().copied()).unwrap_or_default();
            if self.big_endian { $number::from_be_bytes(word) } else { $number::from_le_bytes(word) }
        }
    )*};
}

impl<'a> Fields<'a> {
    getters!(u8, i16, u16, i32, u32, u64, f32, f64);

    pub(crate) fn little(bytes: &'a [u8]) -> Self {
        Self { bytes, big_endian: false }
    }

    /// A 32-bit count or length.
    pub(crate) fn size(self, at: usize) -> usize {
        self.u32(at) as usize
    }

    /// `length` bytes from `at` on, if the file holds them.
    pub(crate) fn part(self, at: usize, length: usize) -> Option<Self> {
        Some(Self { bytes: self.bytes.get(at..)?.get(..length)?, ..self })
    }

    /// Text that ends at a NUL or fills its field.
    pub(crate) fn text(self, at: usize, length: usize) -> String {
        let field = self.part(at, length).map_or(&[][..], |part| part.bytes);
        crate::text::decode(field.split(|byte| *byte == 0).next().unwrap_or_default()).trim().to_owned()
    }
}

/// How a file stores one sample.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Word {
    Plain(SampleType),
    I24,
    U24,
    /// The IBM System/360 float: a sign, a power of 16 in excess-64 and a 24-bit fraction.
    Ibm,
}

impl Word {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Plain(sample_type) => sample_type.bytes(),
            Self::I24 | Self::U24 => 3,
            Self::Ibm => 4,
        }
    }

    pub(crate) fn sample_type(self) -> SampleType {
        match self {
            Self::Plain(sample_type) => sample_type,
            Self::I24 | Self::U24 => SampleType::I32,
            Self::Ibm => SampleType::F32,
        }
    }

    /// Appends the whole words of `data` as little-endian values of [`Word::sample_type`].
    pub(crate) fn decode(self, data: Fields, out: &mut Vec<u8>) {
        let words = data.bytes.chunks_exact(self.bytes());
        match self {
            Self::Plain(_) if data.big_endian && self.bytes() > 1 => {
                let start = out.len();
                out.extend_from_slice(&data.bytes[..words.len() * self.bytes()]);
                match self.bytes() {
                    2 => out[start..]
                        .as_chunks_mut()
                        .0
                        .iter_mut()
                        .for_each(|x| *x = u16::from_be_bytes(*x).to_le_bytes()),
                    4 => out[start..]
                        .as_chunks_mut()
                        .0
                        .iter_mut()
                        .for_each(|x| *x = u32::from_be_bytes(*x).to_le_bytes()),
                    _ => out[start..]
                        .as_chunks_mut()
                        .0
                        .iter_mut()
                        .for_each(|x| *x = u64::from_be_bytes(*x).to_le_bytes()),
                }
            }
            Self::Plain(_) => out.extend_from_slice(&data.bytes[..words.len() * self.bytes()]),
            Self::I24 | Self::U24 => out.extend(words.flat_map(|word| {
                let (low, high) = if data.big_endian { (word[2], word[0]) } else { (word[0], word[2]) };
                [low, word[1], high, if self == Self::I24 && high >= 0x80 { 0xff } else { 0 }]
            })),
            Self::Ibm => {
                out.extend(words.flat_map(|bytes| (ibm(Fields { bytes, ..data }.u32(0)) as f32).to_le_bytes()))
            }
        }
    }
}

/// The value of a [`Word::Ibm`].
pub(crate) fn ibm(word: u32) -> f64 {
    let size = f64::from(word & 0xff_ffff) * 2f64.powi(4 * ((word >> 24 & 0x7f) as i32 - 64) - 24);
    if word >> 31 == 1 { -size } else { size }
}

/// Decoded bytes as channels of equal length.
pub(crate) fn samples(sample_type: SampleType, channels: usize, bytes: &[u8]) -> Result<Samples, String> {
    let length = bytes.len() / sample_type.bytes() / channels.max(1);
    crate::limits::check_stream(1, channels, length, sample_type.bytes())?;
    Samples::from_le_bytes(sample_type, (channels, length), bytes)
        .filter(|_| length > 0)
        .ok_or_else(|| "a trace has no samples; the file is empty or damaged".into())
}
