//! The envelope of a DLIS file: tape marks, visible records and segments, put back together as logical records.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

const LABEL_BYTES: usize = 80;
/// Some files have a few bytes of rubbish before their label.
const LABEL_WITHIN: usize = 200;
const MARK_BYTES: u64 = 12;
const BUFFER_BYTES: usize = 64 << 10;

// A segment's attributes.
const EXPLICIT: u8 = 0x80;
const CONTINUES: u8 = 0x40;
const CONTINUED: u8 = 0x20;
const ENCRYPTED: u8 = 0x10;
const PACKET: u8 = 0x08;
const CHECKSUM: u8 = 0x04;
const TRAILING_LENGTH: u8 = 0x02;
const PADDED: u8 = 0x01;

/// A place between two logical records, from which reading can go on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub(super) byte: u64,
    /// Bytes before the next tape mark, in a file that is an image of a tape.
    before_mark: Option<u64>,
    in_visible_record: usize,
}

/// Where the first visible record starts, or the label before it, if these bytes start a DLIS file.
pub(super) fn start(head: &[u8]) -> Option<(Place, usize)> {
    let taped = head.starts_with(&[0; 8]) && head.get(8..12) != Some(&[0; 4]);
    let label = (0..LABEL_WITHIN)
        .find(|at| head.get(at + 4..at + 15).is_some_and(|x| x.starts_with(b"V1.") && x.ends_with(b"RECORD")));
    let opens = |at: usize| {
        head.get(at + 2..at + 21).is_some_and(|x| x.starts_with(b"\xff\x01") && x.ends_with(b"FILE-HEADER"))
    };
    let (at, label_bytes) =
        label.map(|at| (at, LABEL_BYTES)).or([0, 12].into_iter().find(|at| opens(*at)).map(|at| (at, 0)))?;
    let taped = taped && at as u64 == MARK_BYTES;
    let place =
        Place { byte: if taped { 0 } else { at as u64 }, before_mark: taped.then_some(0), in_visible_record: 0 };
    Some((place, label_bytes))
}

/// What a logical record is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Record {
    /// A set of objects, with its type code.
    Objects(u8),
    /// Rows of a frame.
    Rows,
    Other,
    Encrypted,
}

pub(super) struct Records {
    file: BufReader<File>,
    size: u64,
    pub(super) place: Place,
    /// The body of the record last read.
    pub(super) body: Vec<u8>,
}

fn damaged(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what)
}

impl Records {
    pub(super) fn open(mut file: File, (place, label_bytes): (Place, usize)) -> io::Result<Self> {
        file.seek(io::SeekFrom::Start(place.byte))?;
        let size = file.metadata()?.len();
        let mut records = Self { file: BufReader::with_capacity(BUFFER_BYTES, file), size, place, body: Vec::new() };
        records.append(label_bytes)?;
        Ok(records)
    }

    pub(super) fn go_to(&mut self, place: Place) -> io::Result<()> {
        let now = self.file.stream_position()?;
        self.file.seek_relative(place.byte as i64 - now as i64)?;
        self.place = place;
        Ok(())
    }

    /// Steps over any tape marks here, and gives the bytes that can be read before the next.
    fn available(&mut self) -> io::Result<u64> {
        while self.place.before_mark == Some(0) && self.place.byte + MARK_BYTES <= self.size {
            let mut mark = [0; MARK_BYTES as usize];
            self.file.read_exact(&mut mark)?;
            self.place.byte += MARK_BYTES;
            let next = u32::from_le_bytes([mark[8], mark[9], mark[10], mark[11]]);
            self.place.before_mark = Some(
                u64::from(next).checked_sub(self.place.byte).ok_or_else(|| damaged("a tape mark points backward"))?,
            );
        }
        Ok(self.size.saturating_sub(self.place.byte).min(self.place.before_mark.unwrap_or(u64::MAX)))
    }

    /// Adds the file's next bytes to the body.
    fn append(&mut self, mut count: usize) -> io::Result<()> {
        while count > 0 {
            let part = self.available()?.min(count as u64);
            if part == 0 || self.file.by_ref().take(part).read_to_end(&mut self.body)? as u64 != part {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            self.place.byte += part;
            self.place.before_mark = self.place.before_mark.map(|left| left - part);
            count -= part as usize;
        }
        Ok(())
    }

    /// A length, and the two bytes after it.
    fn header(&mut self) -> io::Result<(usize, [u8; 2])> {
        let start = self.body.len();
        self.append(4)?;
        let header = (
            usize::from(self.body[start]) << 8 | usize::from(self.body[start + 1]),
            [self.body[start + 2], self.body[start + 3]],
        );
        self.body.truncate(start);
        Ok(header)
    }

    /// Reads the next logical record into `body`. `None` at the end of the file.
    pub(super) fn next(&mut self) -> io::Result<Option<Record>> {
        self.body.clear();
        let mut record = None;
        loop {
            while self.place.in_visible_record == 0 {
                if record.is_none() && self.available()? == 0 && self.place.byte == self.size {
                    return Ok(None);
                }
                match self.header()? {
                    (length @ (4..), [0xff, 1]) => self.place.in_visible_record = length - 4,
                    // Writers fill their last block with zeros.
                    (0, [0, 0]) if record.is_none() && self.rest_is_zero()? => return Ok(None),
                    _ => return Err(damaged("a visible record's header is wrong")),
                }
            }
            let (length, [attributes, code]) = self.header()?;
            let has = |attribute: u8| attributes & attribute != 0;
            if !(4..=self.place.in_visible_record).contains(&length) || has(CONTINUES) != record.is_some() {
                return Err(damaged("a segment does not fit its record"));
            }
            if self.body.len() > crate::limits::RECORD_BYTES {
                return Err(damaged("a record is past the limit of 128 MiB"));
            }
            self.place.in_visible_record -= length;
            let start = self.body.len();
            self.append(length - 4)?;
            if !has(ENCRYPTED) {
                self.strip(start, attributes)
                    .ok_or_else(|| damaged("a segment's trailer is longer than the segment"))?;
            }
            record.get_or_insert(match code {
                _ if has(ENCRYPTED) => Record::Encrypted,
                code if has(EXPLICIT) => Record::Objects(code),
                0 => Record::Rows,
                _ => Record::Other,
            });
            if !has(CONTINUED) {
                return Ok(record);
            }
        }
    }

    /// Takes off what surrounds the data of the segment that begins at `start` in the body.
    fn strip(&mut self, start: usize, attributes: u8) -> Option<()> {
        let bytes = |attribute: u8| if attributes & attribute != 0 { 2 } else { 0 };
        let mut length = (self.body.len() - start).checked_sub(bytes(CHECKSUM) + bytes(TRAILING_LENGTH))?;
        if attributes & PADDED != 0 {
            length = length.checked_sub(usize::from(self.body[start + length.checked_sub(1)?]))?;
        }
        self.body.truncate(start + length);
        if attributes & PACKET != 0 {
            let packet = usize::from(u16::from_be_bytes(*self.body[start..].first_chunk()?));
            self.body.drain(start..start + Some(packet).filter(|packet| *packet <= length)?);
        }
        Some(())
    }

    fn rest_is_zero(&mut self) -> io::Result<bool> {
        let mut rest = Vec::new();
        self.file.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut rest)?;
        Ok(rest.len() < BUFFER_BYTES && rest.iter().all(|byte| *byte == 0))
    }
}
