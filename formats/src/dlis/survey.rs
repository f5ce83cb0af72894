//! The one pass over a whole file, which finds its frames and counts their rows.

use super::frame::{Channel, Frame};
use super::header::Header;
use super::objects::{Object, read_set};
use super::records::{Record, Records};
use super::values::{Bytes, Name, Value};
use crate::limits;
use std::collections::{BTreeSet, HashMap};
use std::io;
use std::sync::Arc;

/// The type code of the set that opens a logical file.
const FILE_HEADER: u8 = 0;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) frames: Vec<Frame>,
    /// By the number of the logical file. Each frame has one.
    pub(super) headers: HashMap<usize, Header>,
    pub(super) warnings: BTreeSet<String>,
    file: usize,
    channels: HashMap<Name, Arc<Channel>>,
    has_waveforms: bool,
    /// The frames of this logical file: defined, and once they have rows, their place in `frames`.
    defined: HashMap<Name, Object>,
    opened: HashMap<Name, usize>,
}

impl Survey {
    pub(super) fn of(records: &mut Records) -> io::Result<Self> {
        let mut survey = Self::default();
        loop {
            let place = records.place;
            match records.next() {
                Ok(None) => return Ok(survey),
                Ok(Some(Record::Objects(code))) => survey.define(code, &records.body),
                Ok(Some(Record::Rows)) => {
                    let mut bytes = Bytes(&records.body);
                    let frame = bytes.name().and_then(|name| survey.frame(name));
                    match frame.map(|frame| frame.note(bytes, place)) {
                        Some(true) => {}
                        Some(false) => survey.warn("a record ends within a row, which is left out", place.byte),
                        None => survey.warn(
                            "rows of a frame that is not fully defined, or past the limits, are left out",
                            place.byte,
                        ),
                    }
                }
                Ok(Some(Record::Other | Record::Encrypted)) => {}
                Err(error) if matches!(error.kind(), io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidData) => {
                    let cause = if error.kind() == io::ErrorKind::InvalidData {
                        format!("damaged ({error})")
                    } else {
                        "cut short".into()
                    };
                    survey.warnings.insert(format!(
                        "the file is {cause} in the record at byte {}; only what comes before is read",
                        place.byte
                    ));
                    return Ok(survey);
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Each cause is told once, with the first place that has it.
    fn warn(&mut self, cause: &str, byte: u64) {
        if !self.warnings.iter().any(|warning| warning.starts_with(cause)) {
            self.warnings.insert(format!("{cause}, first at byte {byte}"));
        }
    }

    fn define(&mut self, code: u8, body: &[u8]) {
        if code == FILE_HEADER && !self.channels.is_empty() {
            self.file += 1;
            (self.channels, self.defined, self.opened, self.has_waveforms) = Default::default();
        }
        let Some((set_type, objects)) = read_set(body) else {
            self.warnings.insert("a set of definitions is damaged, and is left out".into());
            return;
        };
        for object in objects {
            match set_type.as_str() {
                "CHANNEL" => {
                    let channel = Channel::new(&object);
                    self.has_waveforms |= channel.may_be_waveform();
                    self.channels.insert(object.name, Arc::new(channel));
                }
                "FRAME" => drop(self.defined.insert(object.name.clone(), object)),
                _ => self.headers.entry(self.file).or_default().define(&set_type, object),
            }
        }
    }

    /// A frame is put together at its first row, since its channels may be defined after it.
    fn frame(&mut self, name: Name) -> Option<&mut Frame> {
        if let Some(index) = self.opened.get(&name) {
            return self.frames.get_mut(*index);
        }
        let object = self.defined.remove(&name)?;
        let listed = Some(object.values("CHANNELS"))
            .filter(|listed| listed.len() <= limits::COLUMNS && self.frames.len() < limits::TABLES)?;
        let channel = |value: &Value| self.channels.get(&value.name()?).cloned();
        let channels: Vec<_> = listed.iter().map(channel).collect::<Option<_>>()?;
        // Rows of no bytes would cost time and hold nothing.
        let channels = Some(channels)
            .filter(|channels| !channels.is_empty() && channels.iter().all(|channel| channel.count > 0))?;
        self.headers.entry(self.file).or_default();
        self.opened.insert(name, self.frames.len());
        self.frames.push(Frame::new(&object, self.file, channels, self.has_waveforms));
        self.frames.last_mut()
    }
}
