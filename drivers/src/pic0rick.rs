//! The pic0rick pulse-echo board, with its text firmware or its DSP firmware.

use crate::digitiser::{Codes, Digitiser, Firing, Record};
use crate::scpi::unexpected;
use crate::{Chip, Error, Port, Result, Setup};
use std::time::Duration;

const PROMPT: &[u8] = b"run> ";
const TEXT_SAMPLES: usize = 8000;
/// A sample takes two cycles of a clock that is divided from the chip's. The RP2350's 150 MHz divides exactly.
const RATE_HZ: f64 = 60e6;
/// The RP2040's 125 MHz needs a divider of 1.0417, and the nearest that it has is 1 + 11/256.
const RP2040_RATE_HZ: f64 = 125e6 / 2.0 / (1.0 + 11.0 / 256.0);
/// The longest answer of the text firmware: its samples, and a little more.
const TEXT_BYTES: usize = 4 * TEXT_SAMPLES + 1024;
const FULL_SCALE: u16 = 1023;
const HEADER_BYTES: usize = 64;
/// The flag of a frame that was taken with the pulser armed.
const ARMED: u8 = 16;
/// The reference client's pulse and damping.
const USUAL_PULSE_S: f64 = 200e-9;
const DAMPING_NS: u32 = 2000;
/// The text firmware checks no range, and a long pulse overheats the pulser.
const PULSE_NS: std::ops::RangeInclusive<f64> = 40.0..=5000.0;

#[derive(Default)]
pub(crate) struct Board {
    has_dsp: bool,
    chip: Option<Chip>,
}

fn pulse_ns(setup: &Setup) -> f64 {
    (setup.pulse_s.unwrap_or(USUAL_PULSE_S) * 1e9).round()
}

/// What the text firmware prints between its echo of a command and its next prompt.
fn command(port: &mut Port, line: &str) -> Result<String> {
    port.write(format!("{line}\n").as_bytes())?;
    let answer = port.read_until(line, TEXT_BYTES, |bytes| bytes.ends_with(PROMPT))?;
    let answer = String::from_utf8_lossy(&answer);
    let rest = answer.split_once(line).map(|(_, rest)| rest).filter(|rest| !rest.contains("Unknown command"));
    rest.map(str::to_owned).ok_or_else(|| unexpected(port, line, &answer))
}

/// A command to the DSP firmware, which must answer OK.
fn order(port: &mut Port, line: &str) -> Result<()> {
    port.write(format!("{line}\n").as_bytes())?;
    let answer = port.read_until(line, 1024, |bytes| bytes.ends_with(b"\n"))?;
    if answer.starts_with(b"OK ") {
        Ok(())
    } else {
        Err(unexpected(port, line, String::from_utf8_lossy(&answer).trim()))
    }
}

fn read_text(port: &mut Port) -> Result<Vec<u16>> {
    let answer = command(port, "read")?;
    let mut lines = answer.lines().skip_while(|line| !line.contains("Start of ACQ")).skip(1);
    let data = lines.next().filter(|_| lines.any(|line| line.contains("End of ACQ"))).unwrap_or_default();
    let codes: Vec<u16> =
        data.trim().split_terminator(',').map_while(|hex| u16::from_str_radix(hex, 16).ok()).collect();
    if codes.len() != TEXT_SAMPLES {
        return Err(port.garbled(format_args!("a record has {} sound samples, not {TEXT_SAMPLES}", codes.len())));
    }
    Ok(codes)
}

fn read_frame(port: &mut Port) -> Result<Vec<u16>> {
    order(port, "acq raw")?;
    let header = port.read_exact(HEADER_BYTES)?;
    let [samples, rate_hz, bytes, crc] =
        [12, 16, 20, 60].map(|at| u32::from_le_bytes([0, 1, 2, 3].map(|n| header[at + n])));
    // The checksum leaves out the header, so its fields are held to what the board can do.
    let possible = [4096, 8000].contains(&samples) && bytes == 2 * samples && f64::from(rate_hz) == RATE_HZ;
    if !header.starts_with(b"P0RK\x01\x01") || !possible {
        return Err(port.garbled("a frame's header is damaged"));
    }
    let payload = port.read_exact(bytes as usize)?;
    if crc32fast::hash(&payload) != crc {
        return Err(port.garbled("a frame fails its checksum"));
    }
    if header[6] & ARMED == 0 {
        return Err(port.garbled("the pulser did not fire"));
    }
    Ok(payload.as_chunks().0.iter().map(|code| u16::from_le_bytes(*code)).collect())
}

impl Digitiser for Board {
    /// The volts of a code are not published.
    const UNIT: Option<&str> = None;

    fn identify(&mut self, port: &mut Port) -> Result<String> {
        self.has_dsp = port.hail("\nstream stop\nstatus\n", |heard| {
            let has_prompt = heard.rsplit_once("status").is_some_and(|(_, after)| after.contains("run> "));
            if heard.contains("OK board=pic0rick") { Some(true) } else { has_prompt.then_some(false) }
        })?;
        Ok(format!("pic0rick, {} firmware", if self.has_dsp { "DSP" } else { "text" }))
    }

    fn set_up(&mut self, port: &mut Port, setup: &Setup) -> Result<()> {
        let refusal = if setup.channel.is_some_and(|n| n != 1) || setup.volts_per_division.or(setup.window_s).is_some()
        {
            "a pic0rick has one channel, and no scale or window; give it a gain code"
        } else if setup.gain_code.is_some_and(|code| code > FULL_SCALE) {
            "a pic0rick's gain code is 0 to 1023"
        } else if !PULSE_NS.contains(&pulse_ns(setup)) {
            "a pic0rick's pulse is 40ns to 5us"
        } else if self.has_dsp && setup.chip == Some(Chip::Rp2040) {
            "this board has the DSP firmware, which runs only on an RP2350"
        } else {
            self.chip = if self.has_dsp { Some(Chip::Rp2350) } else { setup.chip };
            if self.chip.is_none() {
                port.warn_once(
                    "60 MS/s is assumed, which makes velocities 0.125 % too high on an RP2040; \
                     say which chip it has with --chip, or with `chip` in a plan",
                );
            }
            return Ok(());
        };
        Err(Error::Refused(port.about(refusal)))
    }

    /// The settings go with every shot, since the board gives no sign of a restart. Its answer to the order
    /// shows that it fired.
    fn fire(&mut self, port: &mut Port, setup: &Setup, _: Duration) -> Result<Firing> {
        let pulse = pulse_ns(setup);
        if self.has_dsp {
            order(port, "pulser disarm")?;
            setup.gain_code.map_or(Ok(()), |code| order(port, &format!("dac write {code}")))?;
            order(port, &format!("pulse config {pulse} {DAMPING_NS} {pulse} pos-first"))?;
            return order(port, "pulser arm").map(|()| Firing::Seen);
        }
        setup.gain_code.map(|code| command(port, &format!("write dac {code}"))).transpose()?;
        // "ADC timeout occured" in the answer is no failure: the firmware's test for it is inverted.
        let answer = command(port, &format!("start acq {pulse} {pulse} {DAMPING_NS}"))?;
        Ok(if answer.contains("Acquisition") { Firing::Seen } else { Firing::Unseen })
    }

    fn read(&mut self, port: &mut Port) -> Result<Record> {
        let codes = if self.has_dsp { read_frame(port)? } else { read_text(port)? };
        let rate_hz = if self.chip == Some(Chip::Rp2040) { RP2040_RATE_HZ } else { RATE_HZ };
        if codes.iter().all(|code| *code == 0) || codes.iter().any(|code| *code > FULL_SCALE) {
            return Err(port.garbled("a record is blank, or has codes of over ten bits"));
        }
        // Boards rest well off mid-scale.
        let zero = codes.iter().map(|code| f64::from(*code)).sum::<f64>() / codes.len() as f64;
        Ok(Record { codes: Codes::Wide(codes), dt_s: rate_hz.recip(), t0_s: 0.0, gain: 1.0 / 512.0, zero })
    }

    fn has_checksum(&self) -> bool {
        self.has_dsp
    }

    fn clock_doubt(&self) -> Option<f64> {
        self.chip.is_none().then_some(RATE_HZ / RP2040_RATE_HZ - 1.0)
    }

    fn close(&mut self, port: &mut Port) {
        if self.has_dsp {
            // If the port has gone, so has the board's power.
            let _ = port.write(b"pulser disarm\n");
        }
    }
}
