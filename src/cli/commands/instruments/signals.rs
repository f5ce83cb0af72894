//! How signals end a run.

use anyhow::Result;
use sonolith_drivers::Stop;

/// A flag that signals set. Only Ctrl-C also cancels a release of pressure. Call it once, before any thread starts.
pub fn stop_on_interrupt() -> Result<Stop> {
    let stop = Stop::default();
    #[cfg(unix)]
    shut_down_on_termination(stop.clone())?;
    let flag = stop.clone();
    ctrlc::set_handler(move || flag.set())?;
    Ok(stop)
}

/// Keeps Ctrl-Z from suspending the program, which would leave a running pump unwatched.
pub fn refuse_suspension() -> Result<()> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGTSTP, Default::default())?;
    Ok(())
}

#[cfg(unix)]
fn shut_down_on_termination(stop: Stop) -> Result<()> {
    use signal_hook::consts::{SIGALRM, SIGHUP, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
    // A limit on file size is then an error like a full disk, and not the end of the process.
    signal_hook::flag::register(SIGXFSZ, Default::default())?;
    let mut endings = vec![SIGTERM, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];
    if !is_under_nohup()? {
        endings.push(SIGHUP);
    }
    let mut signals = signal_hook::iterator::Signals::new(endings)?;
    std::thread::spawn(move || signals.forever().for_each(|_| stop.shut_down()));
    Ok(())
}

/// `nohup` starts a program with the hang-up signal ignored. This leaves it ignored.
#[cfg(unix)]
#[allow(unsafe_code, reason = "there is no safe way to ask how a signal is handled")]
fn is_under_nohup() -> Result<bool> {
    use nix::sys::signal::{SigHandler, Signal, signal};
    // SAFETY: no handler is installed, and the one that comes back is compared but never called.
    let inherited = unsafe { signal(Signal::SIGHUP, SigHandler::SigIgn) }?;
    Ok(matches!(inherited, SigHandler::SigIgn))
}
