//! Teledyne ISCO D-series syringe pumps, over DASNET. Only pump A of a controller is driven.

use crate::scpi::unexpected;
use crate::{Connection, Error, Port, Result};
use sonolith_waveform::units::Dimension;
use std::time::Instant;

const PSI_PA: f64 = 6_894.757_293_168;
/// A pump may round a setting to a whole psi.
const ROUNDING_PSI: f64 = 1.0;
/// The protocol's number of tries. A pump that has answered before gets more, for as long as the patience lasts.
const TRIES: u32 = 3;
/// Tries at the dozen exchanges that take control.
const CONTROL_TRIES: u32 = 8;
const PROBLEMS: [&str; 4] = ["OVER PRESSURE", "UNDER PRESSURE", "CYLINDER EMPTY", "MOTOR FAILURE"];

fn checksum(bytes: &[u8]) -> String {
    format!("{:02X}", bytes.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte)))
}

fn frame(unit: u8, message: &str) -> String {
    let body = format!("{unit}R0{:02X}{message}", message.len());
    format!("{body}{}\r", checksum(body.as_bytes()))
}

/// The message of a sound reply, which is empty for a bare acknowledgement.
fn unframe(reply: &[u8]) -> Option<&str> {
    let (body, sum) = reply.split_last_chunk::<2>()?;
    let body = str::from_utf8(body).ok().filter(|body| checksum(body.as_bytes()).as_bytes() == sum)?;
    if body == "R " {
        return Some("");
    }
    let (length, message) = (u8::from_str_radix(body.get(2..4)?, 16).ok()?, body.get(4..)?);
    (body.starts_with('R') && message.len() % 256 == usize::from(length)).then_some(message)
}

/// In psi, rounded down so that it never passes a limit.
fn psi(pressure_pa: f64) -> f64 {
    (pressure_pa / PSI_PA * 10.0).floor() / 10.0
}

/// A pump that holds a pressure. No set point past its limit is ever sent, and dropping it sends nothing, since
/// `LOCAL` would stop the motor.
pub struct Pump {
    port: Port,
    unit: u8,
    limit_pa: f64,
    identity: String,
    set_psi: f64,
}

impl Pump {
    /// Identifies the pump with this unit number, and changes nothing on it.
    pub fn open(connection: &Connection, unit: u8, limit_pa: f64) -> Result<Self> {
        let port = Port::open(connection, 9600)?;
        if unit > 9 {
            return Err(Error::Refused(port.about("a pump's unit number is one digit; the factory's is 6")));
        }
        let mut pump = Self { port, unit, limit_pa, identity: String::new(), set_psi: 0.0 };
        pump.identity = pump.exchange("IDENTIFY", |answer| (!answer.is_empty()).then(|| answer.to_owned()))?;
        Ok(pump)
    }

    /// What the pump calls itself.
    pub fn identity(&self) -> &str {
        &self.identity
    }

    /// Makes the pump hold the pressure that it has, and gives that pressure.
    pub fn take_control(&mut self) -> Result<f64> {
        let mut outcome = self.try_control();
        for _ in 1..CONTROL_TRIES {
            // A pump that restarts part of the way through refuses the rest.
            if matches!(outcome, Err(Error::Garbled(_))) {
                outcome = self.try_control();
            }
        }
        outcome
    }

    fn try_control(&mut self) -> Result<f64> {
        let status = self.status()?;
        let unit_pa = self.exchange("UNITSA", |answer| {
            answer.split([',', '=', ' ']).find_map(|word| Dimension::Pressure.scale(word.trim()))
        })?;
        let pressure_pa = (self.number("PRESSA")? * unit_pa).max(0.0);
        if pressure_pa > self.limit_pa {
            let found = format!("the pump is at {:.3} MPa, above the limit", pressure_pa / 1e6);
            return Err(Error::Refused(self.port.about(found + "; lower it on the panel, or raise the limit")));
        }
        // REMOTE stops the motor, so it is never sent to a pump that an earlier run left holding a sample.
        if !status.contains("REMOTE") {
            if status.contains("RUN") {
                self.port.warn(&self.port.about("taking the pump from its panel stops its motor for a moment"));
            }
            self.tell("REMOTE")?;
        }
        self.exchange("UNITSA=PSI", |_| Some(()))?;
        if !self.exchange("UNITSA", |answer| (!answer.is_empty()).then(|| answer.contains("PSI")))? {
            return Err(self.port.garbled("the pump does not change its unit to psi"));
        }
        self.set_psi = psi(pressure_pa);
        self.set("PRESS", "SETPRESSA", self.set_psi)?;
        self.tell("CONST PRESS")?;
        // Again, in case the change of mode brought back an old set point.
        self.set("PRESS", "SETPRESSA", self.set_psi)?;
        self.tell("RUN")?;
        // Last, so that a limit that the pump refuses does not leave its motor stopped.
        self.set("MAXPRESSA", "MAXPRESSA", psi(self.limit_pa))?;
        Ok(pressure_pa)
    }

    /// Moves the set point, and gives the measured pressure. `None` if the pump has restarted, and needs
    /// [`Pump::take_control`] again.
    pub fn steer(&mut self, set_pa: f64) -> Result<Option<f64>> {
        if !(0.0..=self.limit_pa).contains(&set_pa) {
            return Err(Error::Refused(self.port.about(format_args!("{} MPa is past the limit", set_pa / 1e6))));
        }
        let moved = if psi(set_pa) == self.set_psi { Ok(()) } else { self.set("PRESS", "SETPRESSA", psi(set_pa)) };
        if let Err(error @ (Error::Silent(_) | Error::Disconnected(_) | Error::Refused(_))) = moved {
            return Err(error);
        }
        let pressure_pa = self.number("PRESSA")? * PSI_PA;
        let status = self.status()?;
        // A restart loses the set point. Someone at the panel does not, and must not be overruled.
        if !status.contains("REMOTE") && self.number("SETPRESSA")? == 0.0 {
            self.port.warn(&self.port.about("the pump restarted; setting it up again"));
            return Ok(None);
        }
        if !status.contains("REMOTE") || status.contains("STOP") || status.contains("HOLD") {
            return Err(Error::Refused(self.port.about(format_args!("the pump was stopped at its panel ({status})"))));
        }
        moved?;
        self.set_psi = psi(set_pa);
        Ok(Some(pressure_pa))
    }

    /// Stops the motor. The pressure then falls as the system leaks.
    pub fn stop(&mut self) -> Result<()> {
        self.tell("STOP")
    }

    fn status(&mut self) -> Result<String> {
        let is_status = |answer: &str| ["LOCAL", "REMOTE", "EXTERNAL"].iter().any(|word| answer.contains(word));
        let status = self.exchange("STATUSA", |answer| is_status(answer).then(|| answer.to_owned()))?;
        match PROBLEMS.iter().find(|problem| status.contains(**problem)) {
            Some(problem) => {
                Err(Error::Refused(self.port.about(format_args!("the pump reports {problem}; see its panel"))))
            }
            None => Ok(status),
        }
    }

    fn number(&mut self, name: &str) -> Result<f64> {
        self.exchange(name, |answer| {
            // A 260D gives its set point under the name of the measured pressure.
            let (_, value) = answer
                .split_once('=')
                .filter(|(said, _)| [name, name.trim_start_matches("SET")].contains(&said.trim()))?;
            value.trim_matches(|c: char| c.is_ascii_alphabetic() || " ,".contains(c)).parse().ok()
        })
    }

    /// Any message in answer to an order may be a refusal.
    fn tell(&mut self, order: &str) -> Result<()> {
        let answer = self.exchange(order, |answer| Some(answer.to_owned()))?;
        if answer.is_empty() { Ok(()) } else { Err(unexpected(&self.port, order, &answer)) }
    }

    fn set(&mut self, name: &str, read_back: &str, value_psi: f64) -> Result<()> {
        let order = format!("{name}={value_psi:.1}");
        self.tell(&order)?;
        let found = self.number(read_back)?;
        if (found - value_psi).abs() <= ROUNDING_PSI {
            return Ok(());
        }
        Err(self.port.garbled(format_args!("after `{order}` the pump has {found}; check that this is in its range")))
    }

    /// Sends a message until a sound reply comes that `read` understands. Every message here can be repeated.
    fn exchange<T>(&mut self, message: &str, read: impl Fn(&str) -> Option<T>) -> Result<T> {
        let (start, mut tries) = (Instant::now(), 0);
        loop {
            let error = match self.try_exchange(message, &read, tries > 0) {
                Ok(answer) => return Ok(answer),
                Err(error) => error,
            };
            tries += 1;
            let given_up = self.identity.is_empty() || start.elapsed() > self.port.settings.patience;
            if !error.is_passing() || tries >= TRIES && given_up {
                return Err(error);
            }
            if tries == 1 {
                self.port.warn(&format!("{error}; trying again"));
            }
        }
    }

    fn try_exchange<T>(&mut self, message: &str, read: impl Fn(&str) -> Option<T>, again: bool) -> Result<T> {
        if again {
            self.port.reconnect()?;
            self.port.drain()?;
        }
        self.port.write(frame(self.unit, message).as_bytes())?;
        let mut reply = self.port.read_until(message, 512, |bytes| bytes.trim_ascii_start().ends_with(b"\r"))?;
        reply.retain(|byte| !byte.is_ascii_control());
        if again {
            // That may have been the late reply to the first try, with another behind it.
            self.port.drain()?;
        }
        unframe(&reply).and_then(read).ok_or_else(|| unexpected(&self.port, message, &String::from_utf8_lossy(&reply)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_match_the_worked_examples() {
        assert_eq!(checksum(b"R304STOP"), "D1");
        assert_eq!(frame(6, "CONST PRESS"), "6R00BCONST PRESSA2\r");
        assert_eq!(frame(6, "PRESS=1000"), "6R00APRESS=10004C\r");
        assert_eq!(unframe(b"R 8E"), Some(""));
        assert_eq!(unframe(b"R00DPRESSA=1000.0E0"), Some("PRESSA=1000.0"));
        assert_eq!(unframe(b"R00DPRESSA=1001.0E0"), None);
    }

    #[test]
    fn a_small_checksum_keeps_both_digits() {
        assert_eq!([checksum(&[0x80, 0x80]), checksum(&[0xff]), checksum(&[0xf1])], ["00", "01", "0F"]);
    }
}
