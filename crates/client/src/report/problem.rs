//! The report of a failure.

use std::error::Error as StdError;

use pqtadl_ledger::{self as ledger, EntryId};
use serde::Serialize;

use crate::kind::layers;
use crate::{Error, ErrorKind, payment_file, remote};

/// Why a request failed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// One sentence, with the cause and what to do.
    #[serde(rename = "error")]
    pub message: String,
    /// What a script can do about it.
    #[serde(rename = "code")]
    pub kind: ErrorKind,
    /// The entry whose outcome is not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<EntryId>,
    /// The line of a batch at which it was refused, or stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// How many lines a batch had paid in this run before it stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paid: Option<u64>,
    /// What would help, for the presenter to put into the words of its own interface.
    #[serde(skip)]
    pub remedy: Option<Remedy>,
}

/// A step that the ledger's rules call for. They know no interface, so they cannot name it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Submit the file through a wallet, which takes out what is meant for the parties alone.
    Submit,
    /// Make a checkpoint.
    Checkpoint,
    /// Use the key file that the change of key wrote, or go on without the earlier keys.
    EarlierKeys,
    /// Accept fewer decoys.
    FewerDecoys,
    /// Make a ledger with the scheme of this name.
    Scheme(&'static str),
}

impl Problem {
    /// A failure that no error of the libraries stands for.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { message: message.into(), kind, entry: None, line: None, paid: None, remedy: None }
    }

    /// The report of any error, with the facts of all that it wraps.
    pub fn of(error: &(dyn StdError + 'static)) -> Self {
        let mut problem = Self::new(ErrorKind::of(error), error.to_string());
        for layer in layers(error) {
            let in_file = layer.downcast_ref().and_then(payment_file::Error::line);
            problem.line = in_file.or(problem.line);
            match (layer.downcast_ref(), layer.downcast_ref()) {
                (Some(Error::Unanswered { id, .. }), _)
                | (_, Some(remote::Error::Undecided { id, .. })) => problem.entry = Some(*id),
                (Some(Error::Row { line, .. }), _) => problem.line = Some(*line),
                (Some(Error::BatchStopped { line, paid, .. }), _) => {
                    (problem.line, problem.paid) = (Some(*line), Some(*paid));
                }
                _ => {}
            }
        }
        // Whoever does not know the outcome must first learn it, and take no other step.
        if problem.kind != ErrorKind::OutcomeUnknown {
            problem.remedy = layers(error).find_map(|layer| remedy(layer.downcast_ref()?));
        }
        problem
    }
}

fn remedy(error: &ledger::Error) -> Option<Remedy> {
    Some(match error {
        ledger::Error::Annexed => Remedy::Submit,
        ledger::Error::UpkeepDue(_) => Remedy::Checkpoint,
        ledger::Error::EarlierKeyMissing(_) => Remedy::EarlierKeys,
        ledger::Error::FewerDecoys => Remedy::FewerDecoys,
        ledger::Error::Unsupported { instead, .. } => Remedy::Scheme((*instead)?),
        _ => return None,
    })
}
