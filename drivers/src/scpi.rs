//! Questions and answers in the style of IEEE 488.2: lines of text, and blocks with a byte count.

use crate::port::QUIET;
use crate::{Error, Port, Result, Setup};

const LINE_BYTES: usize = 1024;
/// More than any of these scopes sends in one block.
const BLOCK_BYTES: usize = 32 << 20;
/// What scopes send for "no valid value" is 9.9e37.
const INVALID: f64 = 1e37;

fn is_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// A finite number, in any of the scopes' spellings.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.abs() < INVALID)
}

/// An answer's value, without the header that a scope may put before it.
pub(crate) fn value(answer: &str) -> &str {
    answer.trim().rsplit(' ').next().unwrap_or_default()
}

/// The scope's channel, having refused the settings that only a pulser has.
pub(crate) fn channel(port: &Port, setup: &Setup) -> Result<u8> {
    match setup.channel.unwrap_or(1) {
        _ if setup.gain_code.is_some() || setup.pulse_s.is_some() => {
            Err(Error::Refused(port.about("a scope has no gain code or pulse length; give it a scale")))
        }
        channel @ 1..=4 => Ok(channel),
        _ => Err(Error::Refused(port.about("a scope's channels are 1 to 4"))),
    }
}

/// Remembers how an instrument ends its answers, since only that tells a short block from a whole one.
#[derive(Default)]
pub(crate) struct Scpi {
    /// The end of its text answers: LF, CR or both.
    ending: Vec<u8>,
    after_text: bool,
    /// Whether it was seen to put nothing after a block.
    bare_blocks: bool,
}

impl Scpi {
    pub(crate) fn identify(&mut self, port: &mut Port, makers: &[&str]) -> Result<String> {
        *self = Self::default();
        // The first line end finishes whatever half of a command the scope holds.
        port.hail("\n*IDN?\n", |heard| {
            let upper = heard.to_ascii_uppercase();
            let name = &heard[makers.iter().find_map(|maker| upper.rfind(maker))?..];
            Some(name[..name.find(['\r', '\n'])?].trim().to_owned())
        })
    }

    pub(crate) fn tell(&mut self, port: &mut Port, commands: &[&str]) -> Result<()> {
        commands.iter().try_for_each(|command| port.write(format!("{command}\n").as_bytes()))
    }

    /// Sends a question and reads up to where `ended` holds, passing over the rest of the last answer's end.
    fn start(&mut self, port: &mut Port, question: &str, ended: fn(&[u8]) -> bool) -> Result<Vec<u8>> {
        self.tell(port, &[question])?;
        let answer = port.read_until(question, LINE_BYTES, |bytes| ended(bytes.trim_ascii_start()))?;
        if self.after_text {
            self.ending.extend(answer.first().filter(|byte| is_end(byte) && !self.ending.contains(byte)));
        }
        Ok(answer.trim_ascii_start().to_vec())
    }

    pub(crate) fn ask(&mut self, port: &mut Port, question: &str) -> Result<String> {
        let mut answer = self.start(port, question, |bytes| bytes.last().is_some_and(is_end))?;
        (self.ending, self.after_text) = (answer.pop().into_iter().collect(), true);
        Ok(String::from_utf8_lossy(&answer).trim().to_owned())
    }

    pub(crate) fn ask_number(&mut self, port: &mut Port, question: &str) -> Result<f64> {
        let answer = self.ask(port, question)?;
        number(value(&answer)).ok_or_else(|| unexpected(port, question, &answer))
    }

    /// Fails unless the answer is the short or the long form of a keyword, followed by `suffix`.
    pub(crate) fn expect(&mut self, port: &mut Port, question: &str, short: &str, suffix: &str) -> Result<()> {
        let answer = self.ask(port, question)?;
        let word = value(&answer).to_ascii_uppercase();
        if word.starts_with(short) && word.ends_with(suffix) {
            Ok(())
        } else {
            Err(unexpected(port, question, &answer))
        }
    }

    /// The ten numbers of a Keysight's or a Rigol's preamble.
    pub(crate) fn ask_preamble(&mut self, port: &mut Port) -> Result<[f64; 10]> {
        let answer = self.ask(port, ":WAV:PRE?")?;
        let numbers = answer.split(',').map(number).collect::<Option<Vec<_>>>();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| unexpected(port, ":WAV:PRE?", &answer))
    }

    /// A block of one byte for each of the `points` that the preamble promised.
    pub(crate) fn ask_block(&mut self, port: &mut Port, question: &str, points: f64) -> Result<Vec<u8>> {
        let head = self.start(port, question, |bytes| matches!(bytes, [.., b'#', _] | [.., b'\n' | b'\r']))?;
        self.after_text = false;
        let [.., b'#', digits @ b'1'..=b'9'] = head[..] else {
            return Err(unexpected(port, question, String::from_utf8_lossy(&head).trim()));
        };
        let count = String::from_utf8_lossy(&port.read_exact(usize::from(digits - b'0'))?).into_owned();
        let count = match count.parse() {
            Ok(0) => return Err(port.garbled("the scope sent an empty block; check that the channel is on")),
            Ok(count @ ..=BLOCK_BYTES) if count as f64 == points => count,
            Ok(count) => {
                return Err(port.garbled(format_args!("the preamble says {points} points, but the block has {count}")));
            }
            Err(_) => return Err(unexpected(port, question, &count)),
        };
        let mut block = port.read_exact(count)?;
        // Only a block that ends like a line can have swallowed its terminator.
        let doubtful = block.last().is_some_and(is_end);
        for _ in 0..if doubtful { self.ending.len().max(1) } else { 1 } {
            match port.next_byte(QUIET)? {
                Some(end) if is_end(&end) => block.push(end),
                Some(_) => return Err(port.garbled(format_args!("the block runs on past its {count} bytes"))),
                None => break,
            }
            port.consume(1);
        }
        let after = block.len() - count;
        self.bare_blocks |= after == 0 && !doubtful;
        if doubtful && !self.bare_blocks && (after == 0 || after < self.ending.len() && block.ends_with(&self.ending)) {
            let received = block.len().saturating_sub(self.ending.len()).min(count - 1);
            return Err(port.garbled(format_args!("the block is short: {received} of {count} bytes, then a line end")));
        }
        block.truncate(count);
        Ok(block)
    }
}

pub(crate) fn unexpected(port: &Port, question: &str, answer: &str) -> Error {
    let answer: String = answer.chars().take(160).flat_map(char::escape_debug).collect();
    port.garbled(format_args!("`{question}` was answered with `{answer}`"))
}
