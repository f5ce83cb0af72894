//! Keysight and Agilent `.bin`.

use crate::ReadOptions;
use crate::binary::{Fields, Word};
use crate::loaded::{Loaded, Trace};
use crate::whole::WholeFileFormat;
use sonolith_waveform::{Facts, Kind, SampleType};
use std::collections::BTreeMap;

pub(crate) const FORMAT: WholeFileFormat = WholeFileFormat { name: "keysight-bin", recognises, read };

const FILE_HEADER: usize = 12;
/// A waveform header up to the end of its label; older instruments write no segment fields.
const LEAST_WAVEFORM_HEADER: usize = 128;
const BUFFER_HEADER: usize = 12;
const UNITS: [&str; 7] = ["", "V", "s", "", "A", "dB", "Hz"];

fn recognises(head: &[u8]) -> bool {
    matches!(head, [b'A', b'G', b'0'..=b'9', b'0'..=b'9', _, _, _, _, _, _, _, 0, ..])
}

fn read(bytes: &[u8], _: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    let file = Fields::little(bytes);
    let (mut at, mut segments) = (FILE_HEADER, BTreeMap::<u32, Vec<Trace>>::new());
    for number in 1..=file.size(8) {
        let Some((header, buffers)) = waveform(file, &mut at) else {
            loaded.warn(format!("its header claims {} waveforms, but it breaks off in number {number}", file.size(8)));
            break;
        };
        let (label, unit) = (header.text(112, 16), |at| UNITS.get(header.size(at)).copied().unwrap_or_default());
        for (buffer, data) in buffers {
            // The buffer's type decides: a logic trace can call itself a normal waveform.
            let suffix = match (buffer.i16(4), buffer.i16(6), super::check_seconds(unit(48))) {
                (1, 4, Ok(())) => "",
                (2, 4, Ok(())) => " max",
                (3, 4, Ok(())) => " min",
                _ => {
                    loaded.warn(format!("`{label}` is no analogue waveform against time, and is left out"));
                    continue;
                }
            };
            let mut trace = Trace::new(Word::Plain(SampleType::F32), data, header.f64(32), header.f64(40));
            (trace.label, trace.unit) = (format!("{label}{suffix}"), unit(52).into());
            segments.entry(header.u32(136)).or_default().push(trace);
        }
    }
    segments.into_values().try_for_each(|traces| loaded.push(Kind::Pulse, traces, |_| Facts::new()))
}

/// The header of the waveform at `at`, and each buffer's header and data.
fn waveform<'a>(file: Fields<'a>, at: &mut usize) -> Option<(Fields<'a>, Vec<(Fields<'a>, Fields<'a>)>)> {
    let mut take = |length: Option<usize>, least: usize| {
        let part = file.part(*at, length.unwrap_or(file.size(*at))).filter(|part| part.bytes.len() >= least)?;
        *at += part.bytes.len();
        Some(part)
    };
    let header = take(None, LEAST_WAVEFORM_HEADER)?;
    let buffer = |_| take(None, BUFFER_HEADER).and_then(|buffer| Some((buffer, take(Some(buffer.size(8)), 0)?)));
    Some((header, (0..header.size(8)).map(buffer).collect::<Option<_>>()?))
}
