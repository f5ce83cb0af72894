//! The host's side of the open link (`docs/link.md`), for `sonic`, `sappa` and any other tool that speaks it.

use crate::{Error, INSTRUMENT, Instrument, Port, Result, Setup};
use sonolith_link::record::{MAX_RECORD_BYTES, VERSION};
use sonolith_link::shots::{Description, read_shot};
use sonolith_link::{Deframer, MAX_FRAME_BYTES, Message, Piece};
use sonolith_waveform::{Shot, Stream};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Silence after which a question is asked again.
const RETRY: Duration = Duration::from_millis(100);
/// Shots that may be on their way, since all of them are sent again after a loss.
const MAX_WINDOW: u32 = 64;

struct Tool {
    port: Port,
    deframer: Deframer<Vec<u8>>,
    description: Description,
    /// The streams of the description, with the tool's identity among their facts.
    streams: Vec<Arc<Stream>>,
    session: u32,
    round: u32,
    /// The number of the shot that is arriving, and its bytes so far.
    shot: u32,
    record: Vec<u8>,
    /// The shot that the last request named, while the tool is known to have had one.
    requested: Option<u32>,
    /// Shots still wanted of each stream, and the number past the last shot to ask for.
    wanted: Vec<u64>,
    end: u32,
}

pub(crate) fn open(port: Port, setup: &Setup, shots: u64) -> Result<Box<dyn Instrument>> {
    let mut tool = Tool {
        port,
        deframer: Deframer::new(vec![0; MAX_FRAME_BYTES]),
        description: Description { identity: String::new(), window: 1, streams: Vec::new() },
        streams: Vec::new(),
        session: 0,
        round: 0,
        shot: 0,
        record: Vec::new(),
        requested: None,
        wanted: Vec::new(),
        end: 0,
    };
    tool.change(setup)?;
    tool.description = tool.greet()?;
    let named = |stream: &Arc<Stream>| {
        let mut stream = Stream::clone(stream);
        if stream.facts.get(INSTRUMENT).is_none() {
            stream.facts.set(INSTRUMENT, tool.description.identity.as_str());
        }
        Arc::new(stream)
    };
    tool.streams = tool.description.streams.iter().map(named).collect();
    tool.wanted = vec![shots; tool.streams()];
    tool.end = shots.saturating_mul(tool.streams() as u64).try_into().unwrap_or(u32::MAX);
    Ok(Box::new(tool))
}

impl Tool {
    fn send(&mut self, message: Message) -> Result<()> {
        let mut wire = [0; 32];
        let length = message.encode(&mut wire).expect("a host's messages are short");
        self.port.write(&wire[..length])
    }

    /// Takes in what has come, up to the end of a frame. False after silence.
    fn listen(&mut self) -> Result<bool> {
        let mut bytes = self.port.peek(RETRY)?;
        let before = bytes.len();
        self.deframer.feed(&mut bytes);
        let used = before - bytes.len();
        self.port.consume(used);
        Ok(used > 0)
    }

    /// Opens a new session, so that nothing still on its way from an earlier one is believed.
    fn describe(&mut self) -> Result<Description> {
        let session = RandomState::new().hash_one(self.session) as u32;
        (self.session, self.requested) = (session, None);
        self.record.clear();
        let (mut record, mut heard, mut asked) = (Vec::new(), Instant::now(), None::<Instant>);
        while heard.elapsed() < self.port.greeting_time() + self.port.transfer_time(MAX_FRAME_BYTES) {
            if asked.is_none_or(|asked| asked.elapsed() >= RETRY) {
                self.send(Message::Describe { session, offset: record.len() as u32 })?;
                asked = Some(Instant::now());
            }
            self.listen()?;
            let Some(Message::Description { session: of, piece }) = self.deframer.message() else { continue };
            if of == session && piece.offset as usize == record.len() {
                if append(&mut record, piece, &self.port)? {
                    let unreadable = format!("the tool's description is not one of link version {VERSION}");
                    return Description::read(&record).ok_or_else(|| {
                        Error::Refused(self.port.about(unreadable + "; upgrade sonolith or the firmware"))
                    });
                }
                (heard, asked) = (Instant::now(), None);
            }
        }
        Err(self.port.no_answer("in the open link protocol"))
    }

    /// The first description. Silence ends the run at once, but a port that drops out is opened again.
    fn greet(&mut self) -> Result<Description> {
        let start = Instant::now();
        loop {
            match self.describe() {
                Err(Error::Disconnected(_)) if start.elapsed() < self.port.settings.patience => {
                    self.port.reconnect()?
                }
                outcome => return outcome,
            }
        }
    }

    fn window(&self) -> u32 {
        self.description.window.clamp(1, MAX_WINDOW)
    }

    /// Tells the tool what has arrived, and if `again` makes it go back to there.
    fn request(&mut self, again: bool) -> Result<()> {
        self.round = self.round.wrapping_add(again.into());
        self.requested = Some(self.shot);
        let limit = self.shot.saturating_add(self.window()).min(self.end);
        let (session, round, shot, offset) = (self.session, self.round, self.shot, self.record.len() as u32);
        self.send(Message::Request { session, round, shot, offset, limit })
    }

    /// Fills `record` with the next shot. False if the tool has no more.
    fn receive(&mut self) -> Result<bool> {
        if self.requested.is_none_or(|shot| self.shot - shot >= self.window().div_ceil(4)) {
            self.request(self.requested.is_none())?;
        }
        let mut heard = Instant::now();
        while heard.elapsed() < self.port.greeting_time() + self.port.transfer_time(4 * MAX_FRAME_BYTES) {
            if !self.listen()? {
                self.request(true)?;
            }
            let place = (self.shot, self.record.len() as u32);
            match self.deframer.message() {
                Some(Message::Data { session, round, shot, piece }) if session == self.session => {
                    if (shot, piece.offset) == place {
                        if append(&mut self.record, piece, &self.port)? {
                            return Ok(true);
                        }
                        heard = Instant::now();
                    } else if round == self.round && (shot, piece.offset + piece.bytes.len() as u32) > place {
                        self.request(true)?;
                    }
                }
                Some(Message::Waiting { session, shot }) if (session, shot) == (self.session, self.shot) => {
                    heard = Instant::now();
                }
                Some(Message::End { session, shot }) if session == self.session && shot <= self.shot => {
                    return Ok(false);
                }
                Some(Message::Unknown { session }) if session == self.session => {
                    return Err(Error::Garbled(self.port.about("the tool restarted")));
                }
                _ => {}
            }
        }
        Err(self.port.no_answer(&format!("when asked for shot {}", u64::from(self.shot) + 1)))
    }

    fn resume(&mut self) -> Result<()> {
        self.port.reconnect()?;
        let now = self.describe()?;
        let bytes = |description: &Description| {
            let mut bytes = Vec::new();
            description.write(&mut bytes);
            bytes
        };
        // As bytes, since a fact may be NaN.
        if bytes(&now) != bytes(&self.description) {
            return Err(Error::Refused(self.port.about("another tool, or other streams, came back; start a new run")));
        }
        Ok(())
    }

    fn receive_despite_faults(&mut self) -> Result<bool> {
        let (mut outcome, mut failed) = (self.receive(), None);
        while let Err(error) = &outcome {
            if !error.is_passing() || failed.get_or_insert_with(Instant::now).elapsed() > self.port.settings.patience {
                break;
            }
            self.port.warn(&format!("{error}; trying again"));
            outcome = self.resume().and_then(|()| self.receive());
        }
        outcome
    }
}

/// Adds the piece that comes next, and says whether the record is whole.
fn append(record: &mut Vec<u8>, piece: Piece, port: &Port) -> Result<bool> {
    if piece.total as usize > MAX_RECORD_BYTES {
        return Err(Error::Refused(port.about("the tool sends a record of over 256 MiB; check its firmware")));
    }
    record.extend_from_slice(piece.bytes);
    Ok(record.len() == piece.total as usize)
}

impl Instrument for Tool {
    fn identity(&self) -> &str {
        &self.description.identity
    }

    fn streams(&self) -> usize {
        self.description.streams.len()
    }

    fn next_shot(&mut self) -> Result<Option<Shot>> {
        while self.shot < self.end && self.receive_despite_faults()? {
            let unfit = || Error::Refused(self.port.about("a shot does not fit the tool's description of its stream"));
            let (stream, shot) = read_shot(&self.streams, &self.record).ok_or_else(unfit)?;
            self.record.clear();
            self.shot += 1;
            if let Some(left) = self.wanted[stream].checked_sub(1) {
                self.wanted[stream] = left;
                return Ok(Some(shot));
            }
        }
        Ok(None)
    }

    fn change(&mut self, setup: &Setup) -> Result<()> {
        if *setup == Setup::default() {
            return Ok(());
        }
        Err(Error::Refused(self.port.about("a tool on the open link has its own settings; give it none")))
    }
}
