//! A pic0rick board on the bench's P transducers, with either of its firmwares.

use crate::{Bench, Device, Firmware};
use std::collections::VecDeque;
use std::time::Instant;

const RATE_HZ: u32 = 60_000_000;
const TEXT_SAMPLES: usize = 8000;
const DSP_SAMPLES: usize = 4096;
const LINE_BYTES: usize = 127;
/// Where one real board's record rested.
const REST_CODE: f64 = 410.0;
/// The amplifier spans 48 dB over the DAC's codes. This code gives this many ADC codes for a volt.
const USUAL_DAC: u16 = 300;
const CODES_PER_VOLT: f64 = 2000.0;

impl Device {
    /// A pic0rick with the text firmware.
    pub fn pic0rick(bench: &Bench) -> Self {
        Self(Box::new(Board::new(bench.clone(), false)))
    }

    /// A pic0rick with the DSP firmware. It sends single raw frames, not envelopes or streams.
    pub fn pic0rick_dsp(bench: &Bench) -> Self {
        Self(Box::new(Board::new(bench.clone(), true)))
    }
}

struct Board {
    bench: Bench,
    has_dsp: bool,
    booted: Instant,
    line: String,
    output: VecDeque<Vec<u8>>,
    dac: u16,
    record: Vec<u16>,
    is_armed: bool,
    pulse_ns: [u32; 3],
    frames: u32,
}

impl Board {
    fn new(bench: Bench, has_dsp: bool) -> Self {
        Self {
            bench,
            has_dsp,
            booted: Instant::now(),
            line: String::new(),
            output: (!has_dsp).then(|| b"run> ".to_vec()).into_iter().collect(),
            dac: USUAL_DAC,
            record: vec![0; TEXT_SAMPLES],
            is_armed: false,
            pulse_ns: [96, 6000, 96],
            frames: 0,
        }
    }

    fn capture(&self, samples: usize, fires: bool) -> Vec<u16> {
        let gain = CODES_PER_VOLT * 10f64.powf(2.4 * (f64::from(self.dac) - f64::from(USUAL_DAC)) / 1023.0);
        // With no pulse there is only the noise, as there is long before one.
        let volts = self.bench.fire().volts(1, if fires { 0.0 } else { -1.0 }, f64::from(RATE_HZ).recip(), 1.0);
        volts.take(samples).map(|v| (REST_CODE + gain * v).round().clamp(0.0, 1023.0) as u16).collect()
    }

    fn run_text(&mut self, words: &[&str]) {
        let answer = match words {
            [] | ["set" | "clear", "mux", ..] => String::new(),
            ["write", "mux", ..] => "MAX14866 writing started\r\nMAX14866 writing ended\r\n".into(),
            ["write", "dac", rest @ ..] => {
                self.dac = rest.first().and_then(|code| code.parse::<u16>().ok()).unwrap_or(0) % 1024;
                "DAC writing started\r\nDAC writing ended\r\n".into()
            }
            ["start", "acq", ..] => {
                self.record = self.capture(TEXT_SAMPLES, true);
                "Acquisition of 8000 samples started\r\nADC timeout occured\r\nAcquisition ended\r\n".into()
            }
            ["read", ..] => {
                let data: String = self.record.iter().map(|code| format!("{code:X},")).collect();
                format!("----------Start of ACQ----------\r\n{data}\r\n-----------End of ACQ-----------\r\n")
            }
            _ => format!("Unknown command: {}\r\n", words[..words.len().min(2)].join(" ")),
        };
        self.output.push_back(format!("\r\n{answer}run> ").into());
    }

    fn run_dsp(&mut self, words: &[&str]) {
        let answer = match *words {
            [] => return,
            ["status"] => {
                let pulser = if self.is_armed { "armed" } else { "disarmed" };
                format!(
                    "OK board=pic0rick samples={DSP_SAMPLES} sample_rate={RATE_HZ} pulser={pulser} dac={}",
                    self.dac
                )
            }
            ["pulser", state @ ("arm" | "disarm")] => {
                self.is_armed = state == "arm";
                format!("OK pulser {state}ed")
            }
            ["pulse", "config", negative, damping, positive, order @ ("neg-first" | "pos-first")] => {
                match [negative, damping, positive]
                    .map(|ns| ns.parse::<u32>().ok().filter(|ns| *ns >= 40).map(|ns| ns / 8 * 8))
                {
                    [Some(negative), Some(damping), Some(positive)] => {
                        self.pulse_ns = [negative, damping, positive];
                        format!("OK pulse={negative}/{damping}/{positive}/{order}")
                    }
                    _ => "ERR RANGE pulse".into(),
                }
            }
            ["dac", "write", code] => match code.parse() {
                Ok(code @ 0..=1023) => {
                    self.dac = code;
                    format!("OK dac={code}")
                }
                _ => "ERR RANGE dac".into(),
            },
            ["acq", "raw"] => "OK capture started type=raw".into(),
            ["stream", "stop"] => "OK stream stopped drops=0".into(),
            _ => "ERR COMMAND unknown".into(),
        };
        self.output.push_back(format!("{answer}\r\n").into());
        if words == ["acq", "raw"] {
            self.frames += 1;
            self.output.push_back(self.frame());
        }
    }

    fn frame(&self) -> Vec<u8> {
        let codes = self.capture(DSP_SAMPLES, self.is_armed);
        let mean = codes.iter().map(|code| f32::from(*code)).sum::<f32>() / DSP_SAMPLES as f32;
        let payload: Vec<u8> = codes.iter().flat_map(|code| code.to_le_bytes()).collect();
        let mut frame = [b"P0RK\x01\x01".as_slice(), &[16 * u8::from(self.is_armed), 0]].concat();
        frame.extend([self.frames, DSP_SAMPLES as u32, RATE_HZ, payload.len() as u32].map(u32::to_le_bytes).concat());
        frame.extend((self.booted.elapsed().as_micros() as u64).to_le_bytes());
        frame.extend([mean, 0.0, 0.0].map(f32::to_le_bytes).concat());
        frame.extend(self.pulse_ns.into_iter().chain([0, crc32fast::hash(&payload)]).flat_map(u32::to_le_bytes));
        [frame, payload].concat()
    }
}

impl Firmware for Board {
    fn receive(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let echo = match byte {
                b'\r' | b'\n' => {
                    let line = std::mem::take(&mut self.line);
                    let words: Vec<&str> = line.split_whitespace().collect();
                    if self.has_dsp {
                        self.run_dsp(&words)
                    } else {
                        self.run_text(&words)
                    }
                    continue;
                }
                0x08 | 0x7f if self.line.pop().is_some() => vec![0x08, b' ', 0x08],
                0x20..=0x7e if self.line.len() < LINE_BYTES => {
                    self.line.push(byte.into());
                    vec![byte]
                }
                _ => continue,
            };
            // An echo joins the message before it, so that faults strike messages and not single letters.
            match self.output.back_mut() {
                _ if self.has_dsp => {}
                Some(last) => last.extend(echo),
                None => self.output.push_back(echo),
            }
        }
    }

    fn send(&mut self) -> std::io::Result<Option<Vec<u8>>> {
        Ok(self.output.pop_front())
    }

    fn reset(&mut self) {
        *self = Self::new(self.bench.clone(), self.has_dsp);
    }

    /// USB serial takes no notice of the speed that is set.
    fn baud(&self) -> u32 {
        5_000_000
    }
}
