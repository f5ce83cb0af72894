//! Codec of the open link protocol for sonic tools. It needs neither `std` nor an allocator; `docs/link.md` is the
//! specification.
//!
//! ```
//! use sonolith_link::{Deframer, MAX_FRAME_BYTES, Message};
//!
//! let sent = Message::Describe { session: 7, offset: 0 };
//! let mut wire = [0; 32];
//! let length = sent.encode(&mut wire).unwrap();
//!
//! let mut deframer = Deframer::new([0; MAX_FRAME_BYTES]);
//! let mut bytes = &wire[..length];
//! assert!(deframer.feed(&mut bytes));
//! assert_eq!(deframer.message(), Some(sent));
//! ```
#![cfg_attr(not(any(test, feature = "std")), no_std)]

mod frame;
mod message;
pub mod record;
#[cfg(feature = "std")]
pub mod shots;

pub use frame::{Deframer, MAX_FRAME_BYTES};
pub use message::{MAX_PIECE_BYTES, Message, Piece};
