//! A device that takes lines of text before a shot, such as a switch box or a function generator.

use crate::scpi::{self, Scpi};
use crate::{Connection, Port, Result};

const USUAL_BAUD: u32 = 9600;
/// Tries at one set of commands.
const TRIES: usize = 3;

/// A device that is told which wave comes next.
pub struct Switch {
    port: Port,
}

impl Switch {
    /// Opens its port. Nothing is sent.
    pub fn open(connection: &Connection) -> Result<Self> {
        Ok(Self { port: Port::open(connection, USUAL_BAUD)? })
    }

    /// Sends each command as a line, then asks each question and checks its answer. After a fault it does all again.
    pub fn send(&mut self, commands: &[String], expected: &[(String, String)]) -> Result<()> {
        for _ in 1..TRIES {
            match self.try_send(commands, expected) {
                Err(error) if error.is_passing() => self.port.warn(&format!("{error}; trying again")),
                outcome => return outcome,
            }
        }
        self.try_send(commands, expected)
    }

    fn try_send(&mut self, commands: &[String], expected: &[(String, String)]) -> Result<()> {
        let (port, mut scpi) = (&mut self.port, Scpi::default());
        port.reconnect()?;
        for command in commands {
            scpi.tell(port, &[command])?;
            // This passes over an acknowledgement, and notices a line that has closed.
            port.drain()?;
        }
        for (question, wanted) in expected {
            let answer = scpi.ask(port, question)?;
            // `S` must not pass for `S2`, so a word is compared whole.
            let is_same_number = scpi::number(wanted).is_some() && scpi::is_answer(&answer, wanted);
            if !answer.eq_ignore_ascii_case(wanted) && !is_same_number {
                return Err(scpi::unexpected(port, question, &answer));
            }
        }
        Ok(())
    }
}
