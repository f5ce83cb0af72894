//! LeCroy `.trc`: a WAVEDESC block and its arrays.

use crate::ReadOptions;
use crate::binary::{Fields, Word};
use crate::loaded::{Loaded, Trace};
use crate::whole::WholeFileFormat;
use sonolith_waveform::{Facts, Kind, SampleType};

pub(crate) const FORMAT: WholeFileFormat =
    WholeFileFormat { name: "lecroy-trc", recognises: |head| descriptor(head).is_some(), read };

const DESCRIPTOR_BYTES: usize = 346;
/// Two doubles for each segment: its trigger time, and the time of its first sample.
const TRIGGER_BYTES: usize = 16;

fn descriptor(bytes: &[u8]) -> Option<usize> {
    memchr::memmem::find(&bytes[..bytes.len().min(72)], b"WAVEDESC")
}

fn read(bytes: &[u8], _: &ReadOptions, loaded: &mut Loaded) -> Result<(), String> {
    const CUT: &str = "its header claims more than the file holds; copy it again";
    let bytes = &bytes[descriptor(bytes).unwrap_or(0)..];
    let file = Fields { bytes, big_endian: bytes.get(34) == Some(&0) };
    let header = file.part(0, DESCRIPTOR_BYTES).ok_or(CUT)?;
    let template = header.text(16, 16);
    if !template.starts_with("LECROY_2") {
        return Err(format!("its template is `{template}`, and only LECROY_2 is read; export it as text"));
    }
    super::check_seconds(&header.text(244, 48))?;
    let word = Word::Plain(if header.i16(32) == 0 { SampleType::I8 } else { SampleType::I16 });
    let after = |blocks: usize| (0..blocks).map(|block| header.size(36 + 4 * block)).sum::<usize>();
    let (triggers, data) = (file.part(after(3), header.size(48)).ok_or(CUT)?, bytes.get(after(6)..).ok_or(CUT)?);
    let segments = header.size(144).max(1);
    let segment_bytes = header.size(116) / segments * word.bytes();
    if segment_bytes == 0 {
        return Err("it holds no samples; save it again once the scope has triggered".into());
    }
    let data = &data[..data.len().min(segments * segment_bytes)];
    if data.len() < segments * segment_bytes {
        let (claimed, held) = (header.size(116), data.len() / word.bytes());
        loaded.warn(format!("its header claims {claimed} samples, but it ends after sample {held}"));
    }
    let whole = |(_, segment): &(usize, &[u8])| segments == 1 || segment.len() == segment_bytes;
    for (number, segment) in data.chunks(segment_bytes).enumerate().filter(whole) {
        let own = triggers.part(number * TRIGGER_BYTES, TRIGGER_BYTES).filter(|_| segments > 1);
        let t0_s = own.map_or(header.f64(180), |times| times.f64(8));
        let mut trace = Trace::new(word, Fields { bytes: segment, ..file }, header.f32(176).into(), t0_s);
        trace.gain = header.f32(156).into();
        trace.zero = f64::from(header.f32(160)) / trace.gain;
        trace.unit = header.text(196, 48);
        if let source @ 0..=3 = header.i16(344) {
            trace.label = format!("C{}", source + 1);
        }
        loaded.push(Kind::Pulse, vec![trace], |_| Facts::new())?;
    }
    Ok(())
}
