//! The 27 representation codes of RP66 version 1.

use crate::binary::{Fields, Word};
use sonolith_waveform::SampleType;

pub(super) const FSINGL: u8 = 2;
pub(super) const IDENT: u8 = 19;

/// An object's origin, copy number and identifier.
pub(super) type Name = (u32, u8, String);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    Name(Name),
}

impl Value {
    pub(super) fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub(super) fn name(&self) -> Option<Name> {
        if let Self::Name(name) = self { Some(name.clone()) } else { None }
    }

    pub(super) fn into_text(self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) | Self::Name((.., text)) => text,
        }
    }
}

/// Bytes in a value, for the codes where that is fixed.
pub(super) fn width(code: u8) -> Option<usize> {
    Some(match code {
        12 | 15 | 26 => 1,
        1 | 13 | 16 => 2,
        2 | 5 | 6 | 14 | 17 => 4,
        3 | 7 | 10 | 21 => 8,
        4 => 12,
        8 | 11 => 16,
        9 => 24,
        _ => return None,
    })
}

pub(super) fn is_number(code: u8) -> bool {
    matches!(code, 1..=9 | 12..=18 | 22 | 26)
}

/// How other formats know the codes that a digitiser's samples usually have.
pub(super) fn word(code: u8) -> Option<Word> {
    use SampleType::{F32, F64, I8, I16, I32, U8, U16, U32};
    let plain = [(2, F32), (7, F64), (12, I8), (13, I16), (14, I32), (15, U8), (16, U16), (17, U32)];
    plain
        .iter()
        .find(|(own, _)| *own == code)
        .map(|(_, sample_type)| Word::Plain(*sample_type))
        .or((code == 5).then_some(Word::Ibm))
}

/// What is left of a record. Each read gives `None` past its end.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a>(pub(super) &'a [u8]);

impl<'a> Bytes<'a> {
    pub(super) fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub(super) fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// An integer of one, two or four bytes, as its first bits say.
    pub(super) fn count(&mut self) -> Option<u32> {
        let first = self.byte()?;
        let (more, high) = if first < 0x80 { (0, first) } else { (if first < 0xc0 { 1 } else { 3 }, first & 0x3f) };
        Some(self.take(more)?.iter().fold(high.into(), |number, byte| number << 8 | u32::from(*byte)))
    }

    fn text(&mut self, length: usize) -> Option<String> {
        self.take(length).map(|bytes| crate::text::decode(bytes).trim().into())
    }

    pub(super) fn identifier(&mut self) -> Option<String> {
        self.byte().and_then(|length| self.text(length.into()))
    }

    pub(super) fn name(&mut self) -> Option<Name> {
        Some((self.count()?, self.byte()?, self.identifier()?))
    }

    pub(super) fn skip(&mut self, code: u8, count: usize) -> Option<()> {
        match width(code) {
            Some(width) => self.take(count.checked_mul(width)?).map(drop),
            None => (0..count).try_for_each(|_| self.value(code).map(drop)),
        }
    }

    /// A number with its bounds gives the number alone. `None` for an unknown code too.
    pub(super) fn value(&mut self, code: u8) -> Option<Value> {
        let Some(width) = width(code) else {
            return Some(match code {
                18 | 22 => Value::Number(self.count()?.into()),
                IDENT | 27 => Value::Text(self.identifier()?),
                20 => Value::Text(self.count().and_then(|length| self.text(length as usize))?),
                23 => Value::Name(self.name()?),
                24 => Value::Text(format!("{} {}", self.identifier()?, self.name()?.2)),
                25 => Value::Text(format!("{} {} {}", self.identifier()?, self.name()?.2, self.identifier()?)),
                _ => return None,
            });
        };
        let x = Fields { bytes: self.take(width)?, big_endian: true };
        Some(Value::Number(match code {
            1 => f64::from(x.i16(0) >> 4) / 2048.0 * 2f64.powi((x.u16(0) & 15).into()),
            2..=4 => x.f32(0).into(),
            5 => crate::binary::ibm(x.u32(0)),
            6 => vax(x.u32(0)),
            7..=9 => x.f64(0),
            10 => return Some(Value::Text(format!("{}{:+}i", x.f32(0), x.f32(4)))),
            11 => return Some(Value::Text(format!("{}{:+}i", x.f64(0), x.f64(8)))),
            12 => (x.u8(0) as i8).into(),
            13 => x.i16(0).into(),
            14 => x.i32(0).into(),
            16 => x.u16(0).into(),
            17 => x.u32(0).into(),
            21 => {
                let [year, month, day, hour, minute, second] = std::array::from_fn(|at| u32::from(x.u8(at)));
                let date = format!("{}-{:02}-{day:02}", 1900 + year, month & 15);
                return Some(Value::Text(format!("{date} {hour:02}:{minute:02}:{second:02}.{:03}", x.u16(6))));
            }
            _ => x.u8(0).into(),
        }))
    }
}

/// A VAX float: the bytes of each half are swapped, and the fraction starts at one half.
fn vax(stored: u32) -> f64 {
    let word = (stored & 0x00ff_00ff) << 8 | (stored >> 8 & 0x00ff_00ff);
    let (exponent, sign) = ((word >> 23 & 0xff) as i32, if word >> 31 == 1 { -1.0 } else { 1.0 });
    if exponent == 0 {
        0.0
    } else {
        sign * (0.5 + f64::from(word & 0x7f_ffff) / 16_777_216.0) * 2f64.powi(exponent - 128)
    }
}
