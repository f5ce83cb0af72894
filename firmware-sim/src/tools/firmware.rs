//! The tool's side of the open link.

use super::{Fired, Shots};
use crate::{Device, Firmware};
use sonolith_link::shots::{Description, write_shot};
use sonolith_link::{Deframer, MAX_FRAME_BYTES, MAX_PIECE_BYTES, Message, Piece};
use std::io;
use std::time::Duration;

/// Shots that the tool claims to hold.
const WINDOW: u32 = 64;

impl Device {
    /// A tool on the open link that fires these shots.
    pub fn tool(shots: impl Shots + 'static) -> Self {
        let mut description = Vec::new();
        Description { identity: shots.identity(), window: WINDOW, streams: shots.streams() }.write(&mut description);
        let deframer = Deframer::new([0; 32]);
        Self(Box::new(Tool { shots, description, deframer, session: None, reply: None, held: None }))
    }
}

struct Tool<S> {
    shots: S,
    description: Vec<u8>,
    deframer: Deframer<[u8; 32]>,
    session: Option<Session>,
    reply: Option<Vec<u8>>,
    /// The number and the record of the shot that is being sent.
    held: Option<(u32, Vec<u8>)>,
}

#[derive(Default)]
struct Session {
    id: u32,
    round: Option<u32>,
    /// The next shot and byte to send.
    place: (u32, u32),
    limit: u32,
    /// Whether the last request has had no answer.
    owed: bool,
}

fn frame(message: Message) -> Option<Vec<u8>> {
    let mut wire = vec![0; MAX_FRAME_BYTES];
    let length = message.encode(&mut wire)?;
    wire.truncate(length);
    Some(wire)
}

fn piece(record: &[u8], offset: u32) -> Option<Piece<'_>> {
    let bytes = record.get(offset as usize..)?.chunks(MAX_PIECE_BYTES).next()?;
    Some(Piece { offset, total: record.len() as u32, bytes })
}

impl<S: Shots> Firmware for Tool<S> {
    fn receive(&mut self, mut bytes: &[u8]) {
        while self.deframer.feed(&mut bytes) {
            match self.deframer.message() {
                Some(Message::Describe { session, offset }) => {
                    if self.session.as_ref().is_none_or(|open| open.id != session) {
                        self.session = Some(Session { id: session, ..Session::default() });
                    }
                    let piece = piece(&self.description, offset);
                    self.reply = piece.and_then(|piece| frame(Message::Description { session, piece }));
                }
                Some(Message::Request { session, round, shot, offset, limit }) => match &mut self.session {
                    Some(open) if open.id == session => {
                        if open.round != Some(round) || open.place.0 < shot {
                            open.place = (shot, offset);
                        }
                        (open.round, open.limit, open.owed) = (Some(round), limit, true);
                    }
                    _ => self.reply = frame(Message::Unknown { session }),
                },
                _ => {}
            }
        }
    }

    fn send(&mut self) -> io::Result<Option<Vec<u8>>> {
        let open = self.session.as_mut().filter(|open| self.reply.is_none() && open.place.0 < open.limit);
        let Some(open) = open else { return Ok(self.reply.take()) };
        let (session, (shot, offset), owed) = (open.id, open.place, std::mem::take(&mut open.owed));
        let record = match &mut self.held {
            Some((number, record)) if *number == shot => record,
            held => match self.shots.fire(shot)? {
                Fired::Shot(stream, fired) => {
                    let mut record = Vec::new();
                    write_shot(stream, &fired, &mut record);
                    &mut held.insert((shot, record)).1
                }
                Fired::NotYet => return Ok(owed.then(|| frame(Message::Waiting { session, shot })).flatten()),
                Fired::NoMore => return Ok(owed.then(|| frame(Message::End { session, shot })).flatten()),
            },
        };
        let Some(piece) = piece(record, offset) else { return Ok(None) };
        let end = offset + piece.bytes.len() as u32;
        open.place = if end == piece.total { (shot + 1, 0) } else { (shot, end) };
        Ok(frame(Message::Data { session, round: open.round.unwrap_or_default(), shot, piece }))
    }

    fn reset(&mut self) {
        (self.session, self.reply, self.held) = (None, None, None);
    }

    fn baud(&self) -> u32 {
        921_600
    }

    fn stall(&self) -> Duration {
        Duration::from_millis(300)
    }
}
