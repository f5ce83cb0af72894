//! Writing the two kinds of record, a tool's description and a shot, without an allocator.

/// The version of the protocol, which opens a description.
pub const VERSION: u32 = 1;
/// The longest record that a host takes.
pub const MAX_RECORD_BYTES: usize = 1 << 28;

pub(crate) const NUMBER: u8 = 1;
pub(crate) const TEXT: u8 = 2;
pub(crate) const NUMBERS: u8 = 3;
pub(crate) const TEXTS: u8 = 4;

/// Hands a record's bytes to a closure, field by field, in the order that `docs/link.md` gives.
#[derive(Debug)]
pub struct Encoder<F>(pub F);

impl<F: FnMut(&[u8])> Encoder<F> {
    /// A count or an index.
    pub fn word(&mut self, word: u32) {
        (self.0)(&word.to_le_bytes());
    }

    /// A text.
    pub fn text(&mut self, text: &str) {
        self.word(text.len() as u32);
        (self.0)(text.as_bytes());
    }

    /// A fact that is one number.
    pub fn number_fact(&mut self, name: &str, number: f64) {
        self.fact(name, NUMBER);
        (self.0)(&number.to_le_bytes());
    }

    /// A fact that is one text.
    pub fn text_fact(&mut self, name: &str, text: &str) {
        self.fact(name, TEXT);
        self.text(text);
    }

    /// A fact with a number for each channel.
    pub fn numbers_fact(&mut self, name: &str, numbers: &[f64]) {
        self.fact(name, NUMBERS);
        self.word(numbers.len() as u32);
        numbers.iter().for_each(|number| (self.0)(&number.to_le_bytes()));
    }

    /// A fact with a text for each channel.
    pub fn texts_fact(&mut self, name: &str, texts: &[impl AsRef<str>]) {
        self.fact(name, TEXTS);
        self.word(texts.len() as u32);
        texts.iter().for_each(|text| self.text(text.as_ref()));
    }

    /// Ends a list of facts.
    pub fn end_facts(&mut self) {
        (self.0)(&[0]);
    }

    fn fact(&mut self, name: &str, tag: u8) {
        (self.0)(&[tag]);
        self.text(name);
    }
}
