/// The result of talking to an instrument.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an instrument gave no answer that can be used. Each text names the cause and, where there is one, the remedy.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The port does not open, or has gone.
    #[error("{0}")]
    Disconnected(String),
    /// An answer did not come, or stopped part of the way.
    #[error("{0}")]
    Silent(String),
    /// An answer makes no sense.
    #[error("{0}")]
    Garbled(String),
    /// Asking again would not help: a wrong instrument, a setting out of range, a fault in the instrument.
    #[error("{0}")]
    Refused(String),
    /// The run was stopped while the driver waited.
    #[error("stopped")]
    Stopped,
}

impl Error {
    /// Whether another try may succeed.
    pub(crate) fn is_passing(&self) -> bool {
        matches!(self, Self::Disconnected(_) | Self::Silent(_) | Self::Garbled(_))
    }
}
