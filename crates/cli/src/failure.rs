//! How a command ends when it does not end well.

use std::process::ExitCode;

use pqtadl_client::ErrorKind;
use pqtadl_client::report::{Problem, Remedy};

/// Why a command stopped. Each message is one sentence: the cause, then what to do.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The command was refused or failed: status 1, or 2 if the command line is wrong.
    Problem(Box<Problem>),
    /// The result is printed and tells of something refused: status 1, and no second JSON object.
    Reported(String),
    /// Whoever read the output has gone, as `head` does, which is no fault.
    ClosedPipe,
}

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::Problem(Problem::new(kind, message).into())
    }

    /// The command line is wrong.
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// The same failure, with `subject` before its message.
    pub(crate) fn about(mut self, subject: impl std::fmt::Display) -> Self {
        if let Self::Problem(problem) = &mut self {
            problem.message = format!("{subject}: {}", problem.message);
        }
        self
    }

    pub(crate) fn status(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::ClosedPipe => 0,
            Self::Problem(problem) if problem.kind == ErrorKind::Usage => 2,
            Self::Problem(_) | Self::Reported(_) => 1,
        })
    }
}

/// The libraries' errors are sentences for the user, which lack only the names of our commands.
impl<E: std::error::Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        let mut problem = Problem::of(&error);
        problem.message.extend(problem.remedy.and_then(hint).map(|hint| format!(" ({hint})")));
        Self::Problem(problem.into())
    }
}

fn hint(remedy: Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::Submit => "use `pqtadl submit`".into(),
        Remedy::Checkpoint => "run `pqtadl checkpoint`".into(),
        Remedy::EarlierKeys => {
            "`pqtadl key rotate` wrote it; or go on with --without-earlier-keys".into()
        }
        Remedy::FewerDecoys => "pass --allow-fewer-decoys".into(),
        Remedy::Scheme(name) => format!("`pqtadl init --scheme {name}` makes one"),
        _ => return None,
    })
}
