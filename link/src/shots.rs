//! Records to and from streams and shots. A reader gives `None` for a record that breaks the specification.

use crate::record::{Encoder, MAX_RECORD_BYTES, NUMBER, NUMBERS, TEXT, TEXTS, VERSION};
use sonolith_waveform::{Fact, Facts, Kind, SampleType, Samples, Shot, Stream};
use std::sync::Arc;

/// What a tool says about itself.
#[derive(Debug, Clone, PartialEq)]
pub struct Description {
    /// Maker, model and serial number.
    pub identity: String,
    /// Shots that the tool can hold until the host has them.
    pub window: u32,
    /// Its firing modes, in the order in which it fires them.
    pub streams: Vec<Arc<Stream>>,
}

impl Description {
    /// Appends the record.
    pub fn write(&self, record: &mut Vec<u8>) {
        let mut out = Encoder(|bytes: &[u8]| record.extend_from_slice(bytes));
        out.word(VERSION);
        out.text(&self.identity);
        out.word(self.window);
        out.word(self.streams.len() as u32);
        for stream in &self.streams {
            [stream.name.as_str(), stream.kind.name(), stream.sample_type.name()]
                .iter()
                .for_each(|text| out.text(text));
            out.word(stream.channels as u32);
            out.word(stream.samples as u32);
            write_facts(&stream.facts, &mut out);
        }
    }

    /// Reads a record of this version of the protocol.
    pub fn read(record: &[u8]) -> Option<Self> {
        let mut fields = Fields(record);
        fields.word().filter(|version| *version == VERSION)?;
        let (identity, window) = (fields.text()?, fields.word()?);
        let streams = fields.list(|fields| {
            let (name, kind, sample_type) = (fields.text()?, fields.text()?, fields.text()?);
            let sample_type = SampleType::ALL.into_iter().find(|known| known.name() == sample_type)?;
            let kind = Kind::from_name(&kind).unwrap_or(Kind::Other);
            let mut stream = Stream::new(name, kind, fields.word()? as usize, fields.word()? as usize, sample_type);
            stream.facts = fields.facts()?;
            (1..=MAX_RECORD_BYTES).contains(&stream.shot_bytes()).then(|| Arc::new(stream))
        })?;
        Some(Self { identity, window, streams })
    }
}

/// Appends the record of a shot of the stream with this number.
pub fn write_shot(stream: usize, shot: &Shot, record: &mut Vec<u8>) {
    let mut out = Encoder(|bytes: &[u8]| record.extend_from_slice(bytes));
    out.word(stream as u32);
    write_facts(&shot.facts, &mut out);
    shot.samples().write_le_bytes(record);
}

/// Reads the record of a shot, and the number of its stream.
pub fn read_shot(streams: &[Arc<Stream>], record: &[u8]) -> Option<(usize, Shot)> {
    let mut fields = Fields(record);
    let (number, facts) = (fields.word()? as usize, fields.facts()?);
    let stream = streams.get(number)?;
    let samples = Samples::from_le_bytes(stream.sample_type, (stream.channels, stream.samples), fields.0)?;
    Some((number, Shot::new(Arc::clone(stream), samples, facts).ok()?))
}

fn write_facts(facts: &Facts, out: &mut Encoder<impl FnMut(&[u8])>) {
    for (name, fact) in facts.iter() {
        match fact {
            Fact::Number(number) => out.number_fact(name, *number),
            Fact::Text(text) => out.text_fact(name, text),
            Fact::Numbers(numbers) => out.numbers_fact(name, numbers),
            Fact::Texts(texts) => out.texts_fact(name, texts),
        }
    }
    out.end_facts();
}

/// What is left of a record.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn word(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn number(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes)
    }

    fn text(&mut self) -> Option<String> {
        let length = self.word()? as usize;
        Some(String::from_utf8_lossy(self.0.split_off(..length)?).into_owned())
    }

    /// Grows with the items that are there, so that a false count allocates nothing.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.word()?).map(|_| item(self)).collect()
    }

    fn facts(&mut self) -> Option<Facts> {
        let mut facts = Facts::new();
        while let [tag @ 1..=u8::MAX] = self.take()? {
            let name = self.text()?;
            let fact = match tag {
                NUMBER => Fact::Number(self.number()?),
                TEXT => Fact::Text(self.text()?),
                NUMBERS => Fact::Numbers(self.list(Self::number)?),
                TEXTS => Fact::Texts(self.list(Self::text)?),
                _ => return None,
            };
            facts.set(name, fact);
        }
        Some(facts)
    }
}
