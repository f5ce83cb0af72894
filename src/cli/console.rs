//! Messages and progress, on standard error.

use indicatif::ProgressBar;
use sonolith::{ErrorKind, Monitor, Progress};
use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

/// The bar of the pass that is under way.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Writes a line to standard error. Control characters from a file's own text never reach the terminal.
pub fn say(message: impl Display) {
    let line = message.to_string().replace(|c: char| c.is_control() && c != '\n', " ");
    // The next step of progress draws the bar again, under this line.
    if let Some(bar) = BAR.lock().unwrap_or_else(PoisonError::into_inner).take() {
        bar.finish_and_clear();
    }
    // With standard error closed there is nobody to tell.
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// Prints a job's diagnostics as they arise.
pub fn monitor() -> Monitor {
    Monitor::default().on_diagnostic(|diagnostic| say(diagnostic))
}

/// The same with a progress bar, for a job that prints no result while it runs.
pub fn monitor_with_bar() -> Monitor {
    monitor().on_progress(|Progress { done, total, .. }| {
        let mut shown = BAR.lock().unwrap_or_else(PoisonError::into_inner);
        if done < total {
            shown.get_or_insert_with(|| ProgressBar::new(total as u64)).set_position(done as u64);
        } else if let Some(bar) = shown.take() {
            bar.finish_and_clear();
        }
        ControlFlow::Continue(())
    })
}

/// Whether the reader of standard output went away, as `head` does.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let of_job = error.downcast_ref().map(sonolith::Error::kind);
    let of_print = error.downcast_ref().map(io::Error::kind).map(ErrorKind::Io);
    of_job.or(of_print) == Some(ErrorKind::Io(io::ErrorKind::BrokenPipe))
}
