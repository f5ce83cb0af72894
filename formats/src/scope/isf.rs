//! Tektronix ISF: the answer to a waveform query, saved as it came.

use crate::ReadOptions;
use crate::binary::{Fields, Word};
use crate::loaded::{Loaded, Trace};
use crate::text::{self, Separator};
use crate::whole::WholeFileFormat;
use memchr::memmem;
use sonolith_waveform::{Facts, Kind, SampleType};

pub(crate) const FORMAT: WholeFileFormat = WholeFileFormat { name: "tektronix-isf", recognises, read };

fn recognises(head: &[u8]) -> bool {
    let start = &head[..head.len().min(64)];
    let opens = start.trim_ascii_start().starts_with(b":") || start.starts_with(b"BYT_N");
    opens && (memmem::find(start, b":WFM").is_some() || memmem::find(head, b"BYT_N").is_some())
}

/// `KEY value` items. A key has a long form that starts with its short one.
struct Preamble(Vec<(String, String)>);

impl Preamble {
    fn parse(text: &str) -> Self {
        let item = |item: &str| {
            let (key, value) = item.split_once(' ')?;
            Some((key.rsplit(':').next()?.to_ascii_uppercase(), value.trim().trim_matches('"').to_owned()))
        };
        Self(Separator::Byte(b';').split(text).filter_map(|cell| item(&cell)).collect())
    }

    fn text(&self, long: &str, short: usize) -> &str {
        let named = self.0.iter().rev().find(|(key, _)| key.len() >= short && long.starts_with(key));
        named.map_or("", |(_, value)| value)
    }

    fn number(&self, long: &str, short: usize) -> Option<f64> {
        text::number(self.text(long, short))
    }

    fn word(&self) -> Result<Word, String> {
        Ok(Word::Plain(match (self.text("BN_FMT", 4), self.text("BYT_NR", 5)) {
            ("RI" | "", "1") => SampleType::I8,
            ("RI" | "", "2") => SampleType::I16,
            ("RI" | "", "4") => SampleType::I32,
            ("RP", "1") => SampleType::U8,
            ("RP", "2") => SampleType::U16,
            ("RP", "4") => SampleType::U32,
            ("FP", "4") => SampleType::F32,
            ("FP", "8") => SampleType::F64,
            (format, bytes) => return Err(format!("BN_FMT `{format}` with BYT_NR `{bytes}` is no sample format")),
        }))
    }
}

fn read(bytes: &[u8], _: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    const CUT: &str = "it ends before its curve; copy it again";
    let curve = memmem::find(bytes, b":CURV").ok_or(CUT)?;
    let preamble = Preamble::parse(&text::decode(&bytes[..curve]));
    let block = bytes[curve..].splitn(2, |byte| *byte == b' ').nth(1).ok_or(CUT)?;
    super::check_seconds(preamble.text("XUNIT", 3))?;
    let needed = |key| preamble.number(key, 3).ok_or_else(|| format!("its preamble has no {key}; save it again"));
    let (dt_s, gain) = (needed("XINCR")?, needed("YMULT")?);
    let t0_s = preamble.number("XZERO", 3).unwrap_or(0.0) - preamble.number("PT_OFF", 4).unwrap_or(0.0) * dt_s;

    let mut trace = if let [b'#', digits @ b'0'..=b'9', rest @ ..] = block {
        let (length, data) = rest.split_at_checked(usize::from(digits - b'0')).ok_or(CUT)?;
        let claimed = if length.is_empty() { Ok(data.len()) } else { text::decode(length).parse::<usize>() };
        let (claimed, word) = (claimed.map_err(|_| "its curve has no length; save it again")?, preamble.word()?);
        if claimed > data.len() {
            let held = data.len() / word.bytes();
            loaded.warn(format!("its header claims {claimed} bytes of samples, but it ends after sample {held}"));
        }
        let big_endian = preamble.text("BYT_OR", 5) != "LSB";
        Trace::new(word, Fields { bytes: &data[..claimed.min(data.len())], big_endian }, dt_s, t0_s)
    } else {
        let list = text::decode(block.split(|byte| b";\n".contains(byte)).next().unwrap_or_default());
        let values: Option<Vec<f64>> = list.split(',').map(|cell| text::number(cell.trim())).collect();
        let values = values.ok_or("its curve is neither a binary block nor a list of numbers; save it again")?;
        if preamble.number("NR_PT", 4).is_some_and(|points| points > values.len() as f64) {
            loaded.warn(format!("its header claims more samples, but it ends after sample {}", values.len()));
        }
        Trace::of_values(&values, dt_s, t0_s)
    };
    if preamble.text("PT_FMT", 4).starts_with("ENV") {
        loaded.warn("a peak-detect record: its samples are the two extremes of each interval in turn");
    }
    trace.gain = gain;
    trace.zero = preamble.number("YOFF", 3).unwrap_or(0.0) - preamble.number("YZERO", 3).unwrap_or(0.0) / gain;
    trace.label = preamble.text("WFID", 3).split(',').next().unwrap_or_default().into();
    trace.unit = preamble.text("YUNIT", 3).into();
    loaded.push(Kind::Pulse, vec![trace], |_| Facts::new())
}
