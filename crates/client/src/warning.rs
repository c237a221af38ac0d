//! What a payer is told beside its result.

use std::fmt;

use pqtadl_ledger::Receipt;

/// Something that a payer should know. It prints as one sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// About the transaction or the account's columns.
    Wallet(pqtadl_ledger::Warning),
    /// An earlier run of the same order, which gave no verdict, had landed. That is the
    /// transaction reported, and nothing more was paid.
    AlreadyLanded,
    /// An earlier run of the same order was killed after this transaction had landed. This run is
    /// another payment.
    Interrupted(Receipt),
    /// Rows that share a reference are too many for one transaction.
    Split {
        /// The line of the first.
        line: u64,
        /// How many rows they are.
        rows: usize,
        /// How many parts they are cut into.
        parts: usize,
    },
    /// A line is skipped on the word of a journal of the first release, which kept less than it says.
    TakenAsPaid {
        /// Its line.
        line: u64,
        /// The height of the payment that it is taken for.
        height: u64,
    },
    /// Lines with UETRs are skipped as payments that were made under their end-to-end ids.
    TakenByEndToEndId {
        /// The first of those lines.
        line: u64,
        /// How many they are.
        lines: usize,
    },
    /// This many rows were skipped for their ids, which no batch id renews.
    SkippedById(u64),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wallet(warning) => warning.fmt(f),
            Self::AlreadyLanded => write!(
                f,
                "the earlier run of this command, which got no answer, did land, so nothing more \
                 was paid; run it once more if you mean to pay again"
            ),
            Self::Interrupted(Receipt { id, height }) => write!(
                f,
                "an earlier, interrupted run of this command also landed, as entry {id:.16} at \
                 height {height}; give --id to a payment that must be safe to run again"
            ),
            Self::Split { line, rows, parts } => write!(
                f,
                "line {line}: the {rows} rows that share this reference cannot be one transaction, \
                 so they settle in {parts} parts, one after another"
            ),
            Self::TakenAsPaid { line, height } => write!(
                f,
                "line {line}: this is skipped as the equal payment that the first release made at \
                 height {height}, which kept no id, date or invoice; if it is another one, pay it \
                 with `pqtadl pay --id`"
            ),
            Self::TakenByEndToEndId { line, lines } => write!(
                f,
                "line {line}: this is skipped because an equal payment was made under its end-to-end \
                 id, with no UETR kept (such lines in all: {lines}); if it is another payment, make \
                 it with `pqtadl pay --id`"
            ),
            Self::SkippedById(rows) => write!(
                f,
                "{rows} of the skipped rows have an id, which is paid once whatever --batch-id \
                 says; to pay them again, give them new ids, or add --column id="
            ),
        }
    }
}
