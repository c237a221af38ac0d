//! How a command ends when it does not end well.

use std::process::ExitCode;

/// Why a command stopped. Each message is one sentence: the cause, then what to do.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The command was refused or failed: status 1.
    Refused(String),
    /// The result is printed and tells of something refused: status 1, and no second JSON object.
    Reported(String),
    /// The command line is wrong: status 2.
    Usage(String),
    /// Whoever read the output has gone, as `head` does, which is no fault.
    ClosedPipe,
}

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn status(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::ClosedPipe => 0,
            Self::Refused(_) | Self::Reported(_) => 1,
            Self::Usage(_) => 2,
        })
    }
}

/// The libraries' errors are already sentences for the user.
impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Refused(error.to_string())
    }
}
