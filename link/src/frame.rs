//! Messages on the wire: a zero, the message and its CRC-32 in COBS, and a zero.

use crate::message::{MAX_HEADER_BYTES, MAX_PIECE_BYTES, Message};

/// The longest frame, with both of its zeros.
pub const MAX_FRAME_BYTES: usize = cobs::max_encoding_length(MAX_HEADER_BYTES + MAX_PIECE_BYTES + 4) + 3;

impl Message<'_> {
    /// Writes the frame to the start of `wire` and gives its length. `None` if it does not fit.
    pub fn encode(&self, wire: &mut [u8]) -> Option<usize> {
        self.parts(|header, bytes| {
            let room = cobs::max_encoding_length(header.len() + bytes.len() + 4) + 3;
            let wire = wire.get_mut(..room).filter(|_| bytes.len() <= MAX_PIECE_BYTES)?;
            let mut crc = crc32fast::Hasher::new();
            crc.update(header);
            crc.update(bytes);
            let mut encoder = cobs::CobsEncoder::new(&mut wire[1..]);
            [header, bytes, &crc.finalize().to_le_bytes()].iter().try_for_each(|part| encoder.push(part)).ok()?;
            let end = 1 + encoder.finalize();
            (wire[0], wire[end]) = (0, 0);
            Some(end + 1)
        })
    }
}

/// Finds frames in a stream of bytes. A tool needs a buffer of 32 bytes, a host one of [`MAX_FRAME_BYTES`].
#[derive(Debug)]
pub struct Deframer<B> {
    buffer: B,
    /// Bytes since the last zero, which may be more than the buffer took.
    filled: usize,
    /// The length of the sound message that the buffer holds.
    message: Option<usize>,
}

impl<B: AsRef<[u8]> + AsMut<[u8]>> Deframer<B> {
    /// Frames longer than the buffer count as damaged.
    pub fn new(buffer: B) -> Self {
        Self { buffer, filled: 0, message: None }
    }

    /// Takes bytes off the front of `bytes` up to the end of a frame, and says whether one ended.
    pub fn feed(&mut self, bytes: &mut &[u8]) -> bool {
        self.message = None;
        while !bytes.is_empty() {
            // A C string's length is the only vectorised search for zero that `core` offers.
            let zero = core::ffi::CStr::from_bytes_until_nul(bytes).ok().map(|run| run.count_bytes());
            let run = &bytes[..zero.unwrap_or(bytes.len())];
            let end = self.filled.saturating_add(run.len());
            if let Some(place) = self.buffer.as_mut().get_mut(self.filled..end) {
                place.copy_from_slice(run);
            }
            *bytes = &bytes[zero.map_or(run.len(), |zero| zero + 1)..];
            self.filled = if zero.is_some() { 0 } else { end };
            if zero.is_some() && end > 0 {
                self.message = self.buffer.as_mut().get_mut(..end).and_then(check);
                return true;
            }
        }
        false
    }

    /// The message of the frame that has just ended. `None` if it is damaged, or of an unknown type.
    pub fn message(&self) -> Option<Message<'_>> {
        Message::parse(&self.buffer.as_ref()[..self.message?])
    }
}

/// Decodes a frame in place and gives the length of its message, if the checksum agrees.
fn check(frame: &mut [u8]) -> Option<usize> {
    let length = cobs::decode_in_place(frame).ok()?;
    let (message, crc) = frame[..length].split_last_chunk()?;
    (crc32fast::hash(message) == u32::from_le_bytes(*crc)).then_some(message.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Piece;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    fn frame(bytes: &[u8]) -> Vec<u8> {
        let piece = Piece { offset: 0, total: bytes.len() as u32, bytes };
        let mut wire = vec![0; MAX_FRAME_BYTES];
        let length = Message::Data { session: 1, round: 2, shot: 3, piece }.encode(&mut wire).unwrap();
        wire[..length].to_vec()
    }

    fn pieces(wire: &[u8], step: usize) -> Vec<Vec<u8>> {
        let (mut deframer, mut found) = (Deframer::new(vec![0; MAX_FRAME_BYTES]), Vec::new());
        for mut bytes in wire.chunks(step) {
            while deframer.feed(&mut bytes) {
                if let Some(Message::Data { piece, .. }) = deframer.message() {
                    found.push(piece.bytes.to_vec());
                }
            }
        }
        found
    }

    #[test]
    fn the_longest_pieces_fit() {
        for (byte, length) in [0, 0xff].into_iter().flat_map(|byte| (0..300).map(move |n| (byte, MAX_PIECE_BYTES - n)))
        {
            assert_eq!(pieces(&frame(&vec![byte; length]), 4096), [vec![byte; length]]);
        }
    }

    #[test]
    fn no_flipped_bit_passes() {
        let wire = frame(b"\0\x01shear\xff");
        for bit in 8..8 * wire.len() {
            let mut damaged = wire.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(pieces(&damaged, 7).is_empty(), "bit {bit}");
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
        #[test]
        fn a_frame_is_found_after_any_noise(
            noise in prop::collection::vec(any::<u8>(), 0..600),
            bytes in prop::collection::vec(any::<u8>(), 1..900),
            step in 1..700usize,
        ) {
            prop_assert_eq!(pieces(&[noise, frame(&bytes)].concat(), step), [bytes]);
        }
    }
}
