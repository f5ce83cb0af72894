//! Runs a device on a port, at the line's speed and with its faults.

use crate::fault::{ACCIDENTS, Kind};
use crate::socket::{Socket, Tcp};
use crate::{Device, Fault, Firmware};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// A paced line is written this many times a second.
const WRITES_PER_S: u32 = 100;
/// Bits on the line for each byte, with its start and stop bits.
const BITS: u32 = 10;
/// The most bytes of garbage in one burst.
const GARBAGE_BYTES: usize = 40;
/// How long a simulator that is dropped gets to close its port. A write that no host reads can block for ever.
const CLOSING: Duration = Duration::from_millis(500);

/// How a device is served.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// A TCP address. Without one it is a pseudo-terminal or, where there are none, a free loopback port.
    pub listen: Option<SocketAddr>,
    /// What goes wrong with its messages.
    pub faults: Vec<Fault>,
    /// Decides which messages the faults strike.
    pub seed: u64,
    /// Sends as fast as the host reads.
    pub unpaced: bool,
}

/// A device on a port, served by a thread of its own until this is dropped.
#[derive(Debug)]
pub struct Simulator {
    port: String,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl Simulator {
    /// Opens the port and starts to serve.
    pub fn start(device: Device, options: &Options) -> io::Result<Self> {
        let socket: Box<dyn Socket> = match options.listen {
            #[cfg(unix)]
            None => Box::new(crate::socket::Terminal::open(options.faults.iter().any(|f| f.kind == Kind::Unplug))?),
            address => Box::new(Tcp::listen(address.unwrap_or((Ipv4Addr::LOCALHOST, 0).into()))?),
        };
        let (port, stop) = (socket.name(), Arc::<AtomicBool>::default());
        let random = SmallRng::seed_from_u64(options.seed);
        let mut server = Server { firmware: device.0, socket, options: options.clone(), random, stop: stop.clone() };
        Ok(Self { port, stop, thread: Some(thread::spawn(move || server.serve())) })
    }

    /// What a driver opens: a device's path, or `tcp://ADDRESS`.
    pub fn port(&self) -> &str {
        &self.port
    }

    /// Gives, once, the failure that has ended the simulator.
    pub fn check(&mut self) -> io::Result<()> {
        let ended = self.thread.take_if(|thread| thread.is_finished());
        ended.map_or(Ok(()), |thread| thread.join().unwrap_or_else(|_| Err(io::Error::other("the simulator crashed"))))
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        let start = Instant::now();
        while self.thread.as_ref().is_some_and(|thread| !thread.is_finished()) && start.elapsed() < CLOSING {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

struct Server {
    firmware: Box<dyn Firmware>,
    socket: Box<dyn Socket>,
    options: Options,
    random: SmallRng,
    stop: Arc<AtomicBool>,
}

impl Server {
    fn serve(&mut self) -> io::Result<()> {
        let (mut buffer, mut idle) = ([0; 4096], true);
        while !self.stop.load(Ordering::Relaxed) {
            let count = self.socket.read(&mut buffer, idle)?;
            if count > 0 && self.strikes(Kind::Command) {
                self.flip_a_bit(&mut buffer[..count]);
            }
            self.firmware.receive(&buffer[..count]);
            let message = self.firmware.send()?;
            idle = message.is_none();
            message.filter(|message| !message.is_empty()).map_or(Ok(()), |message| self.deliver(message))?;
        }
        Ok(())
    }

    fn strikes(&mut self, kind: Kind) -> bool {
        self.options.faults.iter().any(|fault| fault.kind == kind && self.random.random_bool(fault.rate))
    }

    fn flip_a_bit(&mut self, bytes: &mut [u8]) {
        let at = self.random.random_range(0..bytes.len());
        bytes[at] ^= 1 << self.random.random_range(0..8);
    }

    fn deliver(&mut self, mut message: Vec<u8>) -> io::Result<()> {
        for accident in ACCIDENTS.into_iter().chain([Kind::Stale]) {
            if self.strikes(accident) {
                self.firmware.suffer(accident);
            }
        }
        if self.strikes(Kind::Garbage) {
            let noise: Vec<u8> =
                (0..self.random.random_range(1..=GARBAGE_BYTES)).map(|_| self.random.random()).collect();
            self.write(&noise);
        }
        if self.strikes(Kind::Drop) {
            return Ok(());
        }
        if self.strikes(Kind::Corrupt) {
            self.flip_a_bit(&mut message);
        }
        let [stall, reset, unplug] = [Kind::Stall, Kind::Reset, Kind::Unplug].map(|kind| self.strikes(kind));
        let cut = if stall || reset || unplug { self.random.random_range(0..message.len()) } else { message.len() };
        self.write(&message[..cut]);
        if stall {
            thread::sleep(self.firmware.stall());
        }
        if reset {
            self.firmware.reset();
        }
        if unplug {
            self.socket.unplug()?;
        } else if !reset {
            self.write(&message[cut..]);
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) {
        let bytes_per_s = self.firmware.baud() / BITS;
        let step = if self.options.unpaced { usize::MAX } else { (bytes_per_s / WRITES_PER_S).max(1) as usize };
        let mut due = Instant::now();
        for mut part in bytes.chunks(step) {
            if !self.options.unpaced {
                due += Duration::from_secs(part.len() as u64) / bytes_per_s;
                thread::sleep(due.saturating_duration_since(Instant::now()));
            }
            while !part.is_empty() && !self.stop.load(Ordering::Relaxed) {
                part = &part[self.socket.write(part)..];
            }
        }
    }
}
