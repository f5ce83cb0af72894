//! The sonic waveform binary of the Ocean Drilling Program and its successors: records of equal length, of which the
//! first is a header and each other a depth and its traces.

use crate::binary::{self, Fields, Word};
use crate::{Error, ReadOptions, Result, Source, Tool, limits};
use sonolith_waveform::units::FOOT_M;
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, fact};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const HEADER_BYTES: usize = 32;
/// The header's number for the DSI, and its last number for any tool.
const DSI: u32 = 0;
const LAST_TOOL: u32 = 11;
/// The firing modes, from 1.
const MODES: [(&str, Kind); 4] = [
    ("lower_dipole", Kind::Dipole),
    ("upper_dipole", Kind::Dipole),
    ("stoneley", Kind::Monopole),
    ("monopole", Kind::Monopole),
];

pub(crate) struct Reader {
    path: PathBuf,
    file: File,
    streams: [(Arc<Stream>, usize); 1],
    big_endian: bool,
    /// Metres in the depths' unit, if the header says.
    depth_scale: Option<f64>,
    warnings: Vec<String>,
}

impl Reader {
    /// `None` if a file that starts with `head` is not of this format, which has no signature but a plausible header.
    pub(crate) fn open(path: &Path, head: &[u8], options: &ReadOptions) -> Result<Option<Self>> {
        let plausible = |x: &Fields<'_>| {
            (1..1 << 24).contains(&x.size(0)) && (16..1 << 16).contains(&x.size(4)) && (1..=64).contains(&x.size(8))
        };
        let orders = [true, false].map(|big_endian| Fields { bytes: head, big_endian });
        let Some(header) = orders.into_iter().find(plausible).filter(|_| head.len() >= HEADER_BYTES) else {
            return Ok(None);
        };
        let (depths, samples, receivers) = (header.size(0), header.size(4), header.size(8));
        let file = File::open(path).map_err(|error| Error::io(path, &error))?;
        let size = file.metadata().map_err(|error| Error::io(path, &error))?.len();
        let record = 4 * (1 + receivers * samples) as u64;
        let depth_scale = [1.0, FOOT_M].into_iter().find(|scale| (f64::from(header.f32(24)) - scale).abs() < 1e-4);
        let mode = header.size(16).checked_sub(1).and_then(|mode| MODES.get(mode));
        let complete = header.u32(12) <= LAST_TOOL && depth_scale.is_some() && (0.1..1e4).contains(&header.f32(28));
        let claimed = (depths as u64 + 1) * record;
        if !complete && size != claimed {
            return Ok(None);
        }

        let (rows, mut said) = (((size / record).saturating_sub(1) as usize).min(depths), Vec::new());
        let sizes = format!(
            "its header claims {depths} depths of {receivers} x {samples} samples, or {claimed} bytes, and it has {size}"
        );
        if rows == 0 || size > claimed {
            return Err(Error::new(path, format!("{sizes}; it is damaged, or has an older header that is not read")));
        }
        if rows < depths {
            said.push(format!("{sizes}; it is cut short after depth {rows}, and only those are read"));
        }
        limits::check_stream(rows, receivers, samples, 4).map_err(|cause| Error::new(path, cause))?;
        let (name, kind) = mode.filter(|_| complete).copied().unwrap_or(("waveforms", Kind::Other));
        let mut stream = Stream::new(name, kind, receivers, samples, SampleType::F32);
        let given =
            options.map_of(&stream).and_then(|map| map.facts.number(fact::DT_S)).or(options.facts.number(fact::DT_S));
        // Through its decimal, so that 10 us is the same interval here as in any other file.
        let stated = format!("{}e-6", header.f32(28)).parse().ok().filter(|_| complete);
        let older = || {
            Error::new(
                path,
                "an ODP sonic file with an older, shorter header; give its sample interval with --dt and its --kind",
            )
        };
        stream.facts.set(fact::DT_S, given.or(stated).ok_or_else(older)?);
        if !complete {
            said.push("its header is an older, shorter one that names no unit, so its depths are left out".into());
        } else if header.u32(12) == DSI {
            said.extend(Tool::Dsi.place_unless_given(&mut stream, options));
        }
        let warnings = said.iter().map(|warning| format!("{}: {warning}", path.display())).collect();
        let (streams, depth_scale) = ([(Arc::new(stream), rows)], depth_scale.filter(|_| complete));
        Ok(Some(Self { path: path.into(), file, streams, big_endian: header.big_endian, depth_scale, warnings }))
    }

    /// The start of a row's record.
    fn read_record(&mut self, row: usize, bytes: &mut [u8]) -> Result<()> {
        let at = SeekFrom::Start((row as u64 + 1) * (4 + self.streams[0].0.shot_bytes() as u64));
        self.file
            .seek(at)
            .and_then(|_| self.file.read_exact(bytes))
            .map_err(|error: io::Error| Error::io(&self.path, &error))
    }

    fn depth_m(&self, bytes: &[u8]) -> Option<f64> {
        let stored = f64::from(Fields { bytes, big_endian: self.big_endian }.f32(0));
        Some(stored * self.depth_scale?).filter(|depth| depth.is_finite() && stored != -999.25)
    }
}

impl Source for Reader {
    fn format(&self) -> &'static str {
        "odp-sonic"
    }

    fn streams(&self) -> &[(Arc<Stream>, usize)] {
        &self.streams
    }

    fn read_shots(&mut self, stream: usize, shots: Range<usize>) -> Result<Vec<Shot>> {
        let (header, rows) = self.streams[stream].clone();
        let (mut record, mut decoded) = (vec![0; 4 + header.shot_bytes()], Vec::new());
        let shot = |row: usize| {
            self.read_record(row, &mut record)?;
            decoded.clear();
            Word::Plain(SampleType::F32)
                .decode(Fields { bytes: &record[4..], big_endian: self.big_endian }, &mut decoded);
            let samples = binary::samples(SampleType::F32, header.channels, &decoded)
                .map_err(|cause| Error::new(&self.path, cause))?;
            let facts =
                self.depth_m(&record).into_iter().fold(Facts::new(), |facts, depth| facts.with(fact::DEPTH_M, depth));
            Shot::new(Arc::clone(&header), samples, facts).map_err(|error| Error::new(&self.path, error))
        };
        (shots.start..shots.end.min(rows)).map(shot).collect()
    }

    fn read_numbers(&mut self, stream: usize, fact: &str) -> Result<Vec<Option<f64>>> {
        let (header, rows) = self.streams[stream].clone();
        if fact != fact::DEPTH_M {
            return Ok(vec![header.facts.number(fact); rows]);
        }
        let mut depth = [0; 4];
        (0..rows).map(|row| self.read_record(row, &mut depth).map(|()| self.depth_m(&depth))).collect()
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
