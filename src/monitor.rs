//! What a job has to tell while it runs.

use crate::{Error, ErrorKind, Result};
use std::fmt::{self, Display};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

/// How much a [`Diagnostic`] matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// What was taken or found, such as the column that gave the density.
    Note,
    /// What was assumed, mended or left out.
    Warning,
}

/// Something that the user should know about a result as a whole. A doubt about one row is in that row's flag.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What happened.
    pub message: String,
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.severity {
            Severity::Note => f.write_str(&self.message),
            Severity::Warning => write!(f, "warning: {}", self.message),
        }
    }
}

/// How far one pass over the depths or the files has come. A job may make several passes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The depths or files so far.
    pub done: usize,
    /// Those in all.
    pub total: usize,
}

type Listener = dyn Fn(&Diagnostic) + Send + Sync;
type Follower = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// Callbacks for a running job, which may call them from any of its threads. The default has none.
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    follower: Option<Arc<Follower>>,
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}

impl Monitor {
    /// Hears each diagnostic as it arises, including those that come before an error.
    #[must_use]
    pub fn on_diagnostic(self, listener: impl Fn(&Diagnostic) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Hears of progress. To answer with `Break` ends the job with [`ErrorKind::Stopped`].
    #[must_use]
    pub fn on_progress(self, follower: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { follower: Some(Arc::new(follower)), ..self }
    }

    pub(crate) fn note(&self, message: impl Display) {
        self.tell(&Diagnostic { severity: Severity::Note, message: message.to_string() });
    }

    pub(crate) fn warn(&self, message: impl Display) {
        self.tell(&Diagnostic { severity: Severity::Warning, message: message.to_string() });
    }

    pub(crate) fn warn_of(&self, warnings: Vec<String>) {
        for warning in warnings {
            self.warn(warning);
        }
    }

    pub(crate) fn progress(&self, done: usize, total: usize) -> Result<()> {
        match &self.follower {
            Some(follower) if follower(Progress { done, total }).is_break() => {
                Err(Error::new(ErrorKind::Stopped, "stopped"))
            }
            _ => Ok(()),
        }
    }

    /// A monitor that passes everything on to this one, and the list in which it keeps the diagnostics.
    pub(crate) fn keeping(&self) -> (Self, Kept) {
        let kept = Kept(Arc::default());
        let (list, outer) = (Arc::downgrade(&kept.0), self.clone());
        let inner = self.clone().on_diagnostic(move |diagnostic| {
            outer.tell(diagnostic);
            if let Some(list) = list.upgrade() {
                list.lock().unwrap_or_else(PoisonError::into_inner).push(diagnostic.clone());
            }
        });
        (inner, kept)
    }

    fn tell(&self, diagnostic: &Diagnostic) {
        if let Some(listener) = &self.listener {
            listener(diagnostic);
        }
    }
}

/// The diagnostics of one run.
pub(crate) struct Kept(Arc<Mutex<Vec<Diagnostic>>>);

impl Kept {
    pub(crate) fn take(self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
