//! Where a host plugs in: a TCP port, or a pseudo-terminal.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

/// How long an idle simulator waits for bytes before it looks at its own clocks.
const IDLE: Duration = Duration::from_millis(5);
/// How long an unplugged simulator stays away.
const AWAY: Duration = Duration::from_millis(150);

pub(crate) trait Socket: Send {
    /// What a driver opens.
    fn name(&self) -> String;

    /// Reads what the host has sent, which may be nothing, waiting a moment if `idle`.
    fn read(&mut self, buffer: &mut [u8], idle: bool) -> io::Result<usize>;

    /// Gives the number of bytes that went, or that were lost for want of a host.
    fn write(&mut self, bytes: &[u8]) -> usize;

    /// Breaks the connection, and comes back under the same name.
    fn unplug(&mut self) -> io::Result<()>;
}

fn is_wait(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// Serves one host after another.
pub(crate) struct Tcp {
    listener: TcpListener,
    address: SocketAddr,
    host: Option<TcpStream>,
}

impl Tcp {
    pub(crate) fn listen(address: SocketAddr) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Self { address: listener.local_addr()?, listener, host: None })
    }

    fn accept(&self) -> io::Result<TcpStream> {
        let (host, _) = self.listener.accept()?;
        host.set_nodelay(true)?;
        host.set_read_timeout(Some(IDLE))?;
        host.set_write_timeout(Some(IDLE))?;
        Ok(host)
    }
}

impl Socket for Tcp {
    fn name(&self) -> String {
        format!("tcp://{}", self.address)
    }

    fn read(&mut self, buffer: &mut [u8], idle: bool) -> io::Result<usize> {
        let Some(host) = &mut self.host else {
            // What is left of the last host's replies goes to nobody.
            if idle {
                self.host = self.accept().inspect_err(|_| std::thread::sleep(IDLE)).ok();
            }
            return Ok(0);
        };
        let read = host.set_nonblocking(!idle).and_then(|()| host.read(buffer));
        match host.set_nonblocking(false).and(read) {
            Ok(count @ 1..) => return Ok(count),
            Err(error) if is_wait(&error) => {}
            _ => self.host = None,
        }
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8]) -> usize {
        match self.host.as_mut().map(|host| host.write(bytes)) {
            Some(Ok(count)) => count,
            Some(Err(error)) if is_wait(&error) => 0,
            _ => {
                self.host = None;
                bytes.len()
            }
        }
    }

    fn unplug(&mut self) -> io::Result<()> {
        self.host = None;
        std::thread::sleep(AWAY);
        Ok(())
    }
}

#[cfg(unix)]
pub(crate) use terminal::Terminal;

#[cfg(unix)]
mod terminal {
    use super::*;
    use serialport::{SerialPort, TTYPort};
    use std::hash::{BuildHasher, RandomState};
    use std::path::PathBuf;

    pub(crate) struct Terminal {
        /// The device's end, and the host's, which is held open so that hosts can come and go.
        ends: Option<(TTYPort, TTYPort)>,
        /// A name that outlasts an unplugging, as a pseudo-terminal's own does not.
        link: Option<PathBuf>,
    }

    impl Terminal {
        pub(crate) fn open(may_unplug: bool) -> io::Result<Self> {
            let name = format!("sonolith-port-{:016x}", RandomState::new().hash_one(0));
            let mut terminal = Self { ends: None, link: may_unplug.then(|| std::env::temp_dir().join(name)) };
            terminal.plug()?;
            Ok(terminal)
        }

        fn plug(&mut self) -> io::Result<()> {
            let (device, host) = TTYPort::pair()?;
            if let Some(link) = &self.link {
                std::os::unix::fs::symlink(host.name().unwrap_or_default(), link)?;
            }
            self.ends = Some((device, host));
            Ok(())
        }
    }

    impl Socket for Terminal {
        fn name(&self) -> String {
            let link = self.link.as_ref().map(|link| link.display().to_string());
            link.or_else(|| self.ends.as_ref()?.1.name()).unwrap_or_default()
        }

        fn read(&mut self, buffer: &mut [u8], idle: bool) -> io::Result<usize> {
            let Some((device, _)) = &mut self.ends else { return Ok(0) };
            device.set_timeout(if idle { IDLE } else { Duration::ZERO })?;
            device.read(buffer).or_else(|error| if is_wait(&error) { Ok(0) } else { Err(error) })
        }

        fn write(&mut self, bytes: &[u8]) -> usize {
            let Some((device, _)) = &mut self.ends else { return bytes.len() };
            let written = device.set_timeout(IDLE).map_err(io::Error::from).and_then(|()| device.write(bytes));
            written.unwrap_or_else(|error| if is_wait(&error) { 0 } else { bytes.len() })
        }

        fn unplug(&mut self) -> io::Result<()> {
            self.link.iter().try_for_each(std::fs::remove_file)?;
            self.ends = None;
            std::thread::sleep(AWAY);
            self.plug()
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            let _ = self.link.iter().try_for_each(std::fs::remove_file);
        }
    }
}
