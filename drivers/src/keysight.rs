//! Keysight and Agilent InfiniiVision oscilloscopes.

use crate::digitiser::{Codes, Digitiser, PRETRIGGER, Record, await_trigger};
use crate::scpi::{self, Scpi};
use crate::{Port, Result, Setup};

/// The bit of the operation register that is set while the scope acquires.
const RUNNING: u32 = 8;
/// The most that every model gives, and 2 s at 9600 baud.
const POINTS: &str = ":WAV:POIN 2000";

#[derive(Default)]
pub(crate) struct InfiniiVision(Scpi);

impl Digitiser for InfiniiVision {
    fn identify(&mut self, port: &mut Port) -> Result<String> {
        self.0.identify(port, &["KEYSIGHT", "AGILENT"])
    }

    fn set_up(&mut self, port: &mut Port, setup: &Setup) -> Result<()> {
        let n = scpi::channel(port, setup)?.to_string();
        // A single acquisition does not finish an average, and :DIGitize cannot be cancelled over these lines.
        self.0.tell(port, &[":TRIG:SWE NORM", "*CLS", ":STOP", ":ACQ:TYPE NORM", &format!(":CHAN{n}:DISP 1")])?;
        self.0.tell(port, &[&format!(":WAV:SOUR CHAN{n}"), ":WAV:FORM BYTE", ":WAV:UNS 1", POINTS])?;
        if let Some(volts) = setup.volts_per_division {
            self.0.tell(port, &[&format!(":CHAN{n}:SCAL {volts:.4E}")])?;
        }
        if let Some(window_s) = setup.window_s {
            let position = format!(":TIM:POS {:.4E}", window_s * (0.5 - PRETRIGGER));
            self.0.tell(port, &[":TIM:REF CENT", &format!(":TIM:RANG {window_s:.4E}"), &position])?;
        }
        self.0.expect(port, ":WAV:SOUR?", "CHAN", &n)
    }

    fn fire(&mut self, port: &mut Port, _: &Setup) -> Result<()> {
        // Reading the armed event clears it; until it is set again, "not running" would still mean the last record.
        self.0.ask_number(port, ":AER?")?;
        self.0.tell(port, &[":SING"])?;
        await_trigger(port, |port| Ok(self.0.ask_number(port, ":AER?")? == 1.0 || self.rearm(port)?))?;
        await_trigger(port, |port| Ok(self.0.ask_number(port, ":OPER:COND?")? as u32 & RUNNING == 0))
    }

    fn read(&mut self, port: &mut Port) -> Result<Record> {
        let [format, kind, points, _, dt_s, start_s, first, gain, volts, zero] = self.0.ask_preamble(port)?;
        if format != 0.0 || kind == 1.0 {
            return Err(port.garbled("the scope has left byte format or normal acquisition"));
        }
        let codes = self.0.ask_block(port, ":WAV:DATA?", points)?;
        let codes = if codes.contains(&0) { Codes::WithHoles(codes) } else { Codes::Unsigned(codes) };
        Ok(Record { codes, dt_s, t0_s: start_s - first * dt_s, gain, zero: zero - volts / gain })
    }

    fn confirm(&mut self, port: &mut Port) -> Result<()> {
        self.0.expect(port, ":TRIG:SWE?", "NORM", "")
    }
}

impl InfiniiVision {
    /// Asks for the shot again if the scope is idle, in case the command or the armed event was lost.
    fn rearm(&mut self, port: &mut Port) -> Result<bool> {
        self.confirm(port)?;
        if self.0.ask_number(port, ":OPER:COND?")? as u32 & RUNNING == 0 {
            if self.0.ask_number(port, ":AER?")? == 1.0 {
                return Ok(true);
            }
            self.0.tell(port, &[":SING"])?;
        }
        Ok(false)
    }
}
