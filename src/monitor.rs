//! What a job has to tell while it runs.

use crate::{Error, ErrorKind, Result};
use std::fmt::{self, Display};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError, Weak};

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
    /// In a run, what several files have to say alike.
    repeats: Weak<Mutex<Vec<Repeated>>>,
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

    /// Passes on warnings of the form `FILE: text`.
    pub(crate) fn warn_of(&self, warnings: Vec<String>) {
        for warning in warnings.into_iter().filter(|warning| !self.holds_back(warning)) {
            self.warn(warning);
        }
    }

    /// A warning that names an option is about a sort of file, and is said once in a run. One of damage names none,
    /// and is said for each file.
    fn holds_back(&self, warning: &str) -> bool {
        let parts = warning.split_once(": ").filter(|(_, text)| text.contains("--"));
        let Some(((file, text), repeats)) = parts.zip(self.repeats.upgrade()) else { return false };
        let mut repeats = repeats.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(earlier) = repeats.iter_mut().find(|earlier| earlier.text == text) else {
            repeats.push(Repeated { text: text.into(), files: vec![file.into()] });
            return false;
        };
        if !earlier.files.iter().any(|known| known == file) {
            earlier.files.push(file.into());
        }
        true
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
        let (diagnostics, repeats) = (Arc::<Mutex<Vec<Diagnostic>>>::default(), Arc::default());
        let (list, outer) = (Arc::downgrade(&diagnostics), self.clone());
        let mut inner = self.clone().on_diagnostic(move |diagnostic| {
            outer.tell(diagnostic);
            if let Some(list) = list.upgrade() {
                list.lock().unwrap_or_else(PoisonError::into_inner).push(diagnostic.clone());
            }
        });
        inner.repeats = Arc::downgrade(&repeats);
        (inner.clone(), Kept { diagnostics, repeats, monitor: inner })
    }

    fn tell(&self, diagnostic: &Diagnostic) {
        if let Some(listener) = &self.listener {
            listener(diagnostic);
        }
    }
}

/// A warning, and the files that gave it.
struct Repeated {
    text: String,
    files: Vec<String>,
}

/// The diagnostics of one run.
pub(crate) struct Kept {
    diagnostics: Arc<Mutex<Vec<Diagnostic>>>,
    repeats: Arc<Mutex<Vec<Repeated>>>,
    monitor: Monitor,
}

impl Kept {
    /// Ends the run, by saying which other files each warning holds for.
    pub(crate) fn take(self) -> Vec<Diagnostic> {
        let repeats = std::mem::take(&mut *self.repeats.lock().unwrap_or_else(PoisonError::into_inner));
        let mut notes = Vec::new();
        for Repeated { files, .. } in &repeats {
            let others = match &files[1..] {
                [] => continue,
                [other] => other.clone(),
                [second, .., last] => format!("{} more files, from {second} to {last}", files.len() - 1),
            };
            notes.push(format!("a warning about {} also holds for {others}", files[0]));
        }
        notes.dedup();
        notes.into_iter().for_each(|note| self.monitor.note(note));
        std::mem::take(&mut self.diagnostics.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
