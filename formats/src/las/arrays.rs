//! Waveforms as array curves, such as `WF1[1]` to `WF1[512]`. Each array is one receiver.

use crate::{Error, ReadOptions, Result, Source, TableShape, limits};
use sonolith_waveform::units::Dimension::Length;
use sonolith_waveform::{Facts, Kind, SampleType, Shot, Stream, Table, fact};
use std::ops::Range;
use std::sync::Arc;

/// An array of fewer elements is a set of curves, such as a caliper's arms.
const LEAST_SAMPLES: usize = 32;

/// An array curve: its name, its table and its columns.
#[derive(Clone)]
struct Array {
    name: String,
    table: usize,
    columns: Range<usize>,
}

/// A LAS file with its streams.
pub(crate) struct WithArrays {
    las: super::Reader,
    arrays: Vec<Array>,
    streams: Vec<(Arc<Stream>, usize)>,
    receivers: Vec<Vec<Array>>,
}

/// The name of the array that a curve is an element of: `WF1` for `WF1[7]` or `WF1_007`.
fn stem(mnemonic: &str) -> Option<&str> {
    let (stem, number) = mnemonic.trim_end_matches([']', ')']).rsplit_once(['[', '(', '_'])?;
    number.parse::<u32>().is_ok().then_some(stem)
}

impl WithArrays {
    /// The arrays that a map names are a stream. Without one, a sample interval makes one of all that have one length.
    pub(crate) fn new(las: super::Reader, options: &ReadOptions) -> Result<Self> {
        let mut arrays = Vec::new();
        for (table, data) in las.sections.iter().enumerate() {
            let mut start = 0;
            for run in data.table.columns.chunk_by(|a, b| stem(&a.name) == stem(&b.name)) {
                if let Some(name) = stem(&run[0].name).filter(|_| run.len() >= LEAST_SAMPLES) {
                    arrays.push(Array { name: name.into(), table, columns: start..start + run.len() });
                }
                start += run.len();
            }
        }
        let mut found = Self { las, arrays, streams: Vec::new(), receivers: Vec::new() };
        let common_dt_s = options.facts.number(fact::DT_S);
        for map in &options.maps {
            let named =
                |name: &String| found.arrays.iter().find(|array| array.name.eq_ignore_ascii_case(name)).cloned();
            let receivers: Option<Vec<Array>> = map.channels.iter().map(named).collect();
            if let Some((receivers, dt_s)) = receivers.zip(map.facts.number(fact::DT_S).or(common_dt_s)) {
                found.add(receivers, dt_s)?;
            }
        }
        if let Some(dt_s) = common_dt_s.filter(|_| found.streams.is_empty()) {
            found.add(found.arrays.clone(), dt_s)?;
        }
        Ok(found)
    }

    fn add(&mut self, receivers: Vec<Array>, dt_s: f64) -> Result<()> {
        let Some(first) = receivers.first() else { return Ok(()) };
        let (samples, rows) = (first.columns.len(), self.las.sections[first.table].rows);
        if let Some(other) = receivers.iter().find(|array| (array.table, array.columns.len()) != (first.table, samples))
        {
            let cause = format!("`{}` and `{}` differ in length or data set", first.name, other.name);
            return Err(Error::new(&self.las.path, format!("{cause}; name the receivers of one array with --map")));
        }
        limits::check_stream(rows, receivers.len(), samples, 4).map_err(|cause| Error::new(&self.las.path, cause))?;
        let mut stream = Stream::new(&first.name, Kind::Other, receivers.len(), samples, SampleType::F32);
        stream.facts.set(fact::DT_S, dt_s);
        stream.facts.set(fact::LABEL, receivers.iter().map(|array| array.name.clone()).collect::<Vec<_>>());
        for (mnemonic, text) in self.las.sections[first.table].table.notes.iter().filter(|(_, text)| !text.is_empty()) {
            match mnemonic.as_str() {
                "WELL" => stream.facts.set(fact::WELL, text.as_str()),
                "FLD" => stream.facts.set(fact::FIELD, text.as_str()),
                "COMP" => stream.facts.set(fact::COMPANY, text.as_str()),
                _ => {}
            }
        }
        self.streams.push((Arc::new(stream), rows));
        self.receivers.push(receivers);
        Ok(())
    }
}

impl Source for WithArrays {
    fn format(&self) -> &'static str {
        self.las.format()
    }

    fn streams(&self) -> &[(Arc<Stream>, usize)] {
        &self.streams
    }

    fn read_shots(&mut self, stream: usize, shots: Range<usize>) -> Result<Vec<Shot>> {
        let (header, receivers) = (&self.streams[stream].0, &self.receivers[stream]);
        let block = self.las.read_rows(receivers[0].table, shots)?;
        let (depths, mut read) = (&block.columns[0], Vec::new());
        for row in 0..block.rows() {
            let samples = ndarray::Array2::from_shape_fn((header.channels, header.samples), |(receiver, sample)| {
                block.columns[receivers[receiver].columns.start + sample]
                    .number(row)
                    .map_or(f32::NAN, |value| value as f32)
            });
            let mut facts = Facts::new();
            if let Some((depth, unit_m)) = depths.number(row).zip(Length.scale(&depths.unit)) {
                facts.set(fact::DEPTH_M, depth * unit_m);
            }
            read.push(
                Shot::new(Arc::clone(header), samples, facts).map_err(|error| Error::new(&self.las.path, error))?,
            );
        }
        Ok(read)
    }

    fn tables(&self) -> Vec<TableShape> {
        self.las.tables()
    }

    fn read_rows(&mut self, table: usize, rows: Range<usize>) -> Result<Table> {
        self.las.read_rows(table, rows)
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.las.take_warnings()
    }

    fn why_no_waveforms(&self) -> String {
        let names: Vec<&str> = self.arrays.iter().map(|array| array.name.as_str()).collect();
        match names.is_empty() {
            true => "it is a LAS file of plain curves".into(),
            false => format!(
                "its array curves need a sample interval: pass --dt, or --map {}=monopole,10us,9ft:6in",
                names.join("+")
            ),
        }
    }
}
