//! Why a payment file is refused.

use std::fmt;

use super::{DecimalMark, MAX_BYTES};
use crate::files;

/// Why a payment file is refused. Each message names the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read.
    #[error(transparent)]
    File(files::Error),
    /// The file is larger than [`MAX_BYTES`].
    #[error("the payment file is larger than {} MiB; split it into smaller files", MAX_BYTES >> 20)]
    TooLarge,
    /// The file is of another kind.
    #[error("the payment file is {format}; save it as CSV in UTF-8")]
    NotCsv {
        /// What it is.
        format: &'static str,
    },
    /// The file holds nothing, or no row below its header.
    #[error("the payment file has no payments; put them under a header like from,to,asset,amount")]
    Empty,
    /// No row looks like a header.
    #[error("the payment file has no header; add the line from,to,asset,amount above its rows")]
    NoHeader,
    /// Something is wrong on one line.
    #[error("line {line}: {cause}")]
    Line {
        /// The line, counted from 1, on which the row starts.
        line: u64,
        /// What is wrong.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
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

/// What is wrong on a line of a payment file.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    /// Some bytes are not in the encoding of those before or after them.
    #[error("the text is not {encoding}, though other parts seem to be; save the file as UTF-8")]
    Encoding { encoding: &'static str },
    /// A name makes no sense in Windows-1252, and the file is not UTF-8 or UTF-16.
    #[error("{text} seems to be in an encoding other than Windows-1252; save the file as UTF-8")]
    CodePage { text: Excerpt },
    /// A quote does not close where its cell ends.
    #[error("a quote (\") does not close at the end of its cell; close it or remove it")]
    Quote,
    /// A row is wider than any spreadsheet.
    #[error("the row has more than {limit} cells; check that this is a payment file")]
    TooManyColumns { limit: usize },
    /// The header lacks a column.
    #[error("the header has no `{column}` column; it needs from, to, asset and amount")]
    MissingColumn { column: &'static str },
    /// Two columns claim the same role.
    #[error("the columns {first} and {second} mean the same; rename the one that does not count")]
    ColumnTwice { first: Excerpt, second: Excerpt },
    /// A payment stands where only titles may.
    #[error("this payment stands above the header; move the header to the top")]
    AboveHeader,
    /// A row does not line up with the header.
    #[error(
        "the header has {expected} cells and this row {found}; \
         complete or delete the row, and quote any cell that holds a separator"
    )]
    Width { expected: usize, found: usize },
    /// A cell that a payment needs is empty.
    #[error("the `{column}` cell is empty; fill it in, or delete the row if it is no payment")]
    EmptyCell { column: &'static str },
    /// An amount's comma may have been taken for a separator.
    #[error("{text} may be one amount or two cells; put the amount in quotes")]
    SplitAmount { text: Excerpt },
    /// Nothing in the file says whether a mark is decimal or stands between thousands.
    #[error(
        "the amount {text} is ambiguous, since its mark may be decimal or stand for thousands; \
         pass --decimal-mark point or --decimal-mark comma"
    )]
    Ambiguous { text: Excerpt },
    /// The file's amounts disagree about the decimal mark.
    #[error(
        "the amount {text} does not fit the decimal {expected} that line {other_line} shows; \
         write every amount with the same --decimal-mark"
    )]
    MixedMarks { text: Excerpt, expected: DecimalMark, other_line: u64 },
    /// An amount disagrees with the decimal mark that was given.
    #[error("the amount {text} does not fit --decimal-mark {expected}; correct one or the other")]
    OtherMark { text: Excerpt, expected: DecimalMark },
    /// An amount is negative.
    #[error("the amount {text} is negative; to pay the other way, swap `from` and `to`")]
    Negative { text: Excerpt },
    /// An amount has an exponent, so a spreadsheet has probably rounded it.
    #[error("the amount {text} has an exponent and may have been rounded; write all its digits")]
    Exponent { text: Excerpt },
    /// An amount is no number.
    #[error("{text} is not an amount; write digits like 1234.50, with no unit or symbol")]
    NotAnAmount { text: Excerpt },
    /// A cell holds no name.
    #[error("in the `{column}` cell, {problem}")]
    Name { column: &'static str, problem: pqtadl_ledger::NameError },
    /// A row without a payer stands where only payments may.
    #[error("the `from` cell is empty; name the payer, or issue with `pqtadl issue`")]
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

/// The start of a cell. It displays in quotes, with control characters escaped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Excerpt(String);

impl From<&str> for Excerpt {
    fn from(text: &str) -> Self {
        const MAX_CHARACTERS: usize = 40;
        Self(match text.char_indices().nth(MAX_CHARACTERS) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.into(),
        })
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}
