/// The most bytes of a record that one message carries.
pub const MAX_PIECE_BYTES: usize = 16384;
/// The type byte and the five words of the longest header.
pub(crate) const MAX_HEADER_BYTES: usize = 21;

/// Part of a record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Piece<'a> {
    /// Where in the record these bytes start.
    pub offset: u32,
    /// The length of the whole record.
    pub total: u32,
    /// At least one byte, and at most [`MAX_PIECE_BYTES`].
    pub bytes: &'a [u8],
}

/// One frame's content. `session` is chosen by the host; `round` changes whenever the host wants the tool to go back.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Message<'a> {
    /// Host: opens the session, and asks for the description from `offset` on.
    Describe { session: u32, offset: u32 },
    /// Host: everything before this place has arrived, and shots numbered below `limit` may be sent.
    Request { session: u32, round: u32, shot: u32, offset: u32, limit: u32 },
    /// Tool: part of its description.
    Description { session: u32, piece: Piece<'a> },
    /// Tool: part of a shot.
    Data { session: u32, round: u32, shot: u32, piece: Piece<'a> },
    /// Tool: this shot is not fired yet.
    Waiting { session: u32, shot: u32 },
    /// Tool: there will be no shot of this number, or of a higher one.
    End { session: u32, shot: u32 },
    /// Tool: this session is not open, as after a restart.
    Unknown { session: u32 },
}

impl<'a> Message<'a> {
    /// Gives `with` the message's header and the bytes that follow it.
    pub(crate) fn parts<T>(&self, with: impl FnOnce(&[u8], &[u8]) -> T) -> T {
        let (kind, words, bytes): (u8, &[u32], &[u8]) = match *self {
            Self::Describe { session, offset } => (0x01, &[session, offset], &[]),
            Self::Request { session, round, shot, offset, limit } => {
                (0x02, &[session, round, shot, offset, limit], &[])
            }
            Self::Description { session, piece } => (0x81, &[session, piece.offset, piece.total], piece.bytes),
            Self::Data { session, round, shot, piece } => {
                (0x82, &[session, round, shot, piece.offset, piece.total], piece.bytes)
            }
            Self::Waiting { session, shot } => (0x83, &[session, shot], &[]),
            Self::End { session, shot } => (0x84, &[session, shot], &[]),
            Self::Unknown { session } => (0x85, &[session], &[]),
        };
        let mut header = [kind; MAX_HEADER_BYTES];
        header[1..].chunks_mut(4).zip(words).for_each(|(place, word)| place.copy_from_slice(&word.to_le_bytes()));
        with(&header[..1 + 4 * words.len()], bytes)
    }

    pub(crate) fn parse(body: &'a [u8]) -> Option<Self> {
        let (kind, rest) = body.split_first()?;
        let word = |n: usize| Some(u32::from_le_bytes(*rest.get(4 * n..)?.first_chunk()?));
        let piece = |n: usize| {
            let (offset, total, bytes) = (word(n)?, word(n + 1)?, rest.get(4 * n + 8..)?);
            let fits = u64::from(offset) + bytes.len() as u64 <= u64::from(total);
            (fits && !bytes.is_empty()).then_some(Piece { offset, total, bytes })
        };
        let session = word(0)?;
        Some(match kind {
            0x01 => Self::Describe { session, offset: word(1)? },
            0x02 => Self::Request { session, round: word(1)?, shot: word(2)?, offset: word(3)?, limit: word(4)? },
            0x81 => Self::Description { session, piece: piece(1)? },
            0x82 => Self::Data { session, round: word(1)?, shot: word(2)?, piece: piece(3)? },
            0x83 => Self::Waiting { session, shot: word(1)? },
            0x84 => Self::End { session, shot: word(1)? },
            0x85 => Self::Unknown { session },
            _ => return None,
        })
    }
}
