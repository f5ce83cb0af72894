//! WAV, with its big-endian (RIFX) and large (RF64) forms. Integers are scaled so that full scale is 1.

use crate::ReadOptions;
use crate::binary::{Fields, Word};
use crate::loaded::{Loaded, Trace};
use crate::whole::WholeFileFormat;
use sonolith_waveform::{Facts, Kind, SampleType};

pub(crate) const FORMAT: WholeFileFormat = WholeFileFormat { name: "wav", recognises, read };

const PCM: u16 = 1;
const FLOAT: u16 = 3;
/// The real encoding is then the start of a GUID further on.
const EXTENSIBLE: u16 = 0xfffe;

fn recognises(head: &[u8]) -> bool {
    matches!(head.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64")) && head.get(8..12) == Some(b"WAVE")
}

fn read(bytes: &[u8], _: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    let file = Fields { bytes, big_endian: bytes.starts_with(b"RIFX") };
    let (mut at, mut format, mut large_size) = (12, None, None);
    let (start, claimed) = loop {
        let chunk = file.part(at, 8).ok_or("it ends before its samples; copy it again")?;
        match &chunk.bytes[..4] {
            b"fmt " => format = file.part(at + 8, chunk.size(4)),
            b"ds64" => large_size = Some(file.u64(at + 16) as usize),
            b"data" => break (at + 8, large_size.unwrap_or(chunk.size(4))),
            _ => {}
        }
        at += 8 + chunk.size(4).next_multiple_of(2);
    };
    let format = format.ok_or("it has no `fmt ` chunk before its samples; export it again")?;
    let (channels, frame) = (usize::from(format.u16(2)), usize::from(format.u16(12)));
    let encoding = if format.u16(0) == EXTENSIBLE { format.u16(24) } else { format.u16(0) };
    let (word, full_scale) = match (encoding, frame.checked_div(channels).filter(|width| width * channels == frame)) {
        (PCM, Some(1)) => (Word::Plain(SampleType::U8), 128.0),
        (PCM, Some(2)) => (Word::Plain(SampleType::I16), 32_768.0),
        (PCM, Some(3)) => (Word::I24, 8_388_608.0),
        (PCM, Some(4)) => (Word::Plain(SampleType::I32), 2_147_483_648.0),
        (FLOAT, Some(4)) => (Word::Plain(SampleType::F32), 1.0),
        (FLOAT, Some(8)) => (Word::Plain(SampleType::F64), 1.0),
        _ => return Err(format!("its encoding ({encoding}) is compressed or damaged; export it as PCM or float")),
    };
    let data = &bytes[start..];
    if claimed > data.len() {
        let frames = data.len() / frame;
        loaded.warn(format!("its header claims {claimed} bytes of samples, but it ends after sample {frames}"));
    }
    let frames = || data[..claimed.min(data.len())].chunks_exact(frame);
    let trace = |channel: usize| {
        let own: Vec<u8> = frames().flat_map(|all| &all[channel * word.bytes()..][..word.bytes()]).copied().collect();
        let mut trace = Trace::new(word, Fields { bytes: &own, ..file }, 1.0 / f64::from(format.u32(4)), 0.0);
        trace.gain = 1.0 / full_scale;
        trace.zero = if word.bytes() == 1 { full_scale } else { 0.0 };
        trace
    };
    loaded.push(Kind::Other, (0..channels).map(trace).collect(), |_| Facts::new())
}
