//! Why a payment file is refused: by the file system, by the reader or by the ledger.

use std::path::Path;

use pqtadl_payment_files::{self as reader, MAX_BYTES};

use crate::files;

/// Why a payment file is refused. Each message names the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read.
    #[error(transparent)]
    File(files::Error),
    /// The file is larger than [`MAX_BYTES`].
    #[error("{}", reader::Error::TooLarge)]
    TooLarge,
    /// The file is of another kind.
    #[error("{}", reader::Error::NotCsv { format })]
    NotCsv {
        /// What it is.
        format: &'static str,
    },
    /// The file holds nothing, or no line below its header.
    #[error("{}", reader::Error::Empty)]
    Empty,
    /// No line looks like a header.
    #[error("{}", reader::Error::NoHeader)]
    NoHeader,
    /// Something is wrong on one line.
    #[error("line {line}: {cause}")]
    Line {
        /// The line, counted from 1, on which the payment starts.
        line: u64,
        /// What is wrong.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// Something is wrong with the file as a whole, or with the options given for it.
    #[error(transparent)]
    Whole(Box<dyn std::error::Error + Send + Sync>),
    /// The table of parties is at fault, and not the payment file.
    #[error("in the table given with --parties, {0}")]
    Parties(Box<Error>),
}

impl Error {
    /// The line at fault, if one is.
    pub fn line(&self) -> Option<u64> {
        match self {
            Self::Line { line, .. } => Some(*line),
            _ => None,
        }
    }
}

impl From<reader::Error> for Error {
    fn from(error: reader::Error) -> Self {
        match error {
            reader::Error::TooLarge => Self::TooLarge,
            reader::Error::NotCsv { format } => Self::NotCsv { format },
            reader::Error::Empty => Self::Empty,
            reader::Error::NoHeader => Self::NoHeader,
            reader::Error::Line { line, cause } => Self::Line { line, cause },
            reader::Error::Parties(error) => Self::Parties(Box::new((*error).into())),
            other => Self::Whole(other.into()),
        }
    }
}

/// Reads a file, or a pipe. One past [`MAX_BYTES`] is refused without being read to its end.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    files::read(path, MAX_BYTES).map_err(|error| match error {
        files::Error::TooLarge { .. } => Error::TooLarge,
        other => Error::File(other),
    })
}

/// Why a line that was read is no payment on a ledger.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    /// A reference is not one that a ledger can carry.
    #[error("the reference cannot be sent ({0}); or pay without it, with --column ref=")]
    Reference(pqtadl_ledger::MemoError),
    /// A party is no account.
    #[error("{0}, or map the name to an account with --parties FILE")]
    Stranger(pqtadl_ledger::Error),
    /// A line without a payer stands where only payments may.
    #[error(
        "the `from` cell is empty; name the payer, pass --fill-down if it means the one above, \
         or issue with `pqtadl issue`"
    )]
    Issuance,
    /// The ledger's rules refuse a name or an amount.
    #[error(transparent)]
    Ledger(#[from] pqtadl_ledger::Error),
}

impl Cause {
    pub(crate) fn at(self, line: u64) -> Error {
        Error::Line { line, cause: Box::new(self) }
    }
}
