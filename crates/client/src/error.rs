//! Why a bank's request failed.

use std::path::PathBuf;
use std::time::Duration;

use pqtadl_ledger::{EntryId, Name, ViewError};

use crate::{Rejection, key_file, payment_file};

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a request failed. Each prints as one sentence that says what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The ledger's rules, or the wallet, refuse.
    #[error(transparent)]
    Rules(pqtadl_ledger::Error),
    /// The ledger could not be opened, read or written.
    #[error(transparent)]
    Store(pqtadl_store::Error),
    /// A submission was turned away.
    #[error(transparent)]
    Rejected(Rejection),
    /// A payment file is refused.
    #[error(transparent)]
    PaymentFile(#[from] payment_file::Error),
    /// A key file could not be made or used.
    #[error(transparent)]
    KeyFile(#[from] key_file::Error),
    /// Some text is not what it was given as.
    #[error("cannot use {typed:?} as {what}: {cause}")]
    Unusable {
        /// What it was given as, such as `an amount`.
        what: String,
        /// The text.
        typed: String,
        /// Why it is not that.
        #[source]
        cause: Cause,
    },
    /// A list of decoys is empty.
    #[error(
        "--among names no account, which would hide nobody; name the accounts to hide among, or \
         leave it out"
    )]
    NoDecoys,
    /// A payment's id is empty.
    #[error("the payment's id is empty; give each payment an id of its own, or leave --id out")]
    EmptyId,
    /// One id was given to several payments.
    #[error("an id names one payment, and this order has several; give each its own, in a file")]
    IdOfSeveral,
    /// The id belongs to another payment.
    #[error(
        "this id {} with another payee, asset or amount; give a new payment a new id",
        match height {
            Some(height) => format!("was paid at height {height}"),
            None => "is in a transaction that may yet land,".into(),
        }
    )]
    IdReused {
        /// That payment's height, if it has landed.
        height: Option<u64>,
    },
    /// The id was paid to this payee and in this sum, but that payment said something else.
    #[error(
        "this id was paid at height {height} with another date, reference or customer; give a new \
         payment a new id, or pass over such repeats with --skip-paid-ids"
    )]
    IdChanged {
        /// That payment's height.
        height: u64,
    },
    /// A line has a UETR, and another payment was made under its end-to-end id and with no UETR.
    #[error(
        "a payment with this end-to-end id and other details was made at height {height}, and its \
         UETR was not kept; if this line is that payment, take it out, and if it is another, pay it \
         with --pay-anyway"
    )]
    PaidWithoutUetr {
        /// That payment's height.
        height: u64,
    },
    /// The journal lists an equal order as unfinished, but may be an old copy.
    #[error(
        "the journal says that an equal payment, which landed at height {height}, was never \
         reported, but it does not know the account's payment at height {later}, so it may be an old \
         copy; if you mean that payment, it is made, and if you mean a new one, use --pay-anyway"
    )]
    JournalBehind {
        /// The height at which that order landed.
        height: u64,
        /// The height of a later payment that the journal did not make.
        later: u64,
    },
    /// A transaction was to be written for a payment that has landed.
    #[error(
        "this was paid already, at height {height}, so no file was written; to pay it again, give \
         it a new id or, if it has none, a new --batch-id"
    )]
    AlreadyPaid {
        /// That payment's height.
        height: u64,
    },
    /// A line differs from a paid one only as a file does when it is saved again.
    #[error(
        "but for leading zeros, a heading or the like, this looks like the payment at height \
         {height}; take it out if it is that payment, and otherwise pay it with --pay-anyway, or \
         the whole file with a new --batch-id"
    )]
    Lookalike {
        /// That payment's height.
        height: u64,
    },
    /// A line may be one that the first release paid.
    #[error(
        "the first release made an equal payment at height {height}, and kept no id, date or invoice \
         to tell it from this one; take it out, or pay it with --pay-anyway if it is another"
    )]
    MaybePaid {
        /// That payment's height.
        height: u64,
    },
    /// The ledger shows a payment that could be this one, and that the journal did not make.
    #[error(
        "the account paid this very sum at height {height}, which the journal in {} does not know, \
         so this may be paid already; name the journal that paid it with PQTADL_JOURNAL, or look \
         at `pqtadl history` and pay with --pay-anyway", folder.display()
    )]
    UnknownDebit {
        /// That payment's height.
        height: u64,
        /// The journal's folder.
        folder: PathBuf,
    },
    /// The wallet's journal contradicts itself, so nothing was submitted.
    #[error(
        "the wallet's journal in {} is damaged ({cause}); restore it from a copy, or move it away \
         and see in `pqtadl history` what has been paid", folder.display()
    )]
    DamagedJournal {
        /// Its folder.
        folder: PathBuf,
        /// What is wrong.
        #[source]
        cause: Cause,
    },
    /// A new ledger was asked for at a URL.
    #[error("a new ledger is made in a folder, not at a URL; name a folder with --ledger")]
    NeedsFolder,
    /// An entry was submitted, and no verdict came.
    #[error(
        "entry {id:.16} was submitted, but whether it will land is not known ({cause}); \
         run the same command again when the ledger answers, and nothing will be paid twice"
    )]
    Unanswered {
        /// The entry.
        id: EntryId,
        /// What happened instead.
        #[source]
        cause: Cause,
    },
    /// Others' entries made this one stale every time.
    #[error(
        "other entries made this one stale {attempts} times in a row, so nothing was done; try again when the ledger is quieter"
    )]
    Contended {
        /// How often it was made.
        attempts: u32,
    },
    /// The account's own payments from another journal made this one stale every time.
    #[error(
        "this key is also paying with another journal, last at height {height}, which made this \
         payment stale {attempts} times in a row; run both with one PQTADL_JOURNAL so that they take \
         turns, or try again when the other has finished"
    )]
    Rival {
        /// How often the transaction was made.
        attempts: u32,
        /// The height of the other journal's last payment.
        height: u64,
    },
    /// Another payment by the key holds the journal, and shows no progress.
    #[error(
        "another payment by this key has held the journal in {} for {} s without progress, so this \
         one was not sent; resume or end that process, or allow more time with --wait",
        folder.display(), waited.as_secs()
    )]
    JournalBusy {
        /// The journal's folder.
        folder: PathBuf,
        /// How long this payment waited.
        waited: Duration,
    },
    /// The caller [interrupted](crate::Payer::with_interrupt) the payment.
    #[error("the payment was interrupted before it was sent")]
    Interrupted,
    /// The wallet's journal could not be used, so nothing was submitted.
    #[error(
        "cannot keep the wallet's journal in {} ({cause}); make it writable, or name another \
         folder with PQTADL_JOURNAL and move any journal there", folder.display()
    )]
    Journal {
        /// Its folder.
        folder: PathBuf,
        /// What failed.
        #[source]
        cause: Cause,
    },
    /// A payment is another account's to make.
    #[error(
        "this is paid by {payer}, but the key is {owner}'s; leave it to {payer}, or use `pqtadl propose`"
    )]
    AnotherPayer {
        /// Whose payment it is.
        payer: Name,
        /// Whose key was given.
        owner: Name,
    },
    /// An auditor's key was used as an owner's.
    #[error(
        "this key owns no account but audits {}; it can only read, so use `balance`, `history` or \
         `show` with --account",
        audited.iter().map(Name::as_str).collect::<Vec<_>>().join(", ")
    )]
    OnlyAuditor {
        /// The accounts that it reads.
        audited: Vec<Name>,
    },
    /// A valid proof speaks of another account than the checker asked about.
    #[error("this proof is about {proved}, not {asked}; ask {asked} for its own")]
    AnotherClaimant {
        /// The account that the checker named.
        asked: Name,
        /// The account that made the proof.
        proved: Name,
    },
    /// The node shows a ledger of another operator than it first showed to this key.
    #[error(
        "this node shows a ledger of the operator {now:.16}, and it first showed one of {first:.16}, so \
         it may be lying; use another node or, if the ledger was made anew, delete {}", file.display()
    )]
    AnotherOperator {
        /// The operator that it first showed.
        first: pqtadl_ledger::Fingerprint,
        /// The operator that it shows now.
        now: pqtadl_ledger::Fingerprint,
        /// Where the first is kept.
        file: PathBuf,
    },
    /// A valid proof is of another claim than the checker asked for.
    #[error("this proves `{proved}`, not `{asked}`; ask for a proof of that very claim")]
    AnotherClaim {
        /// What the checker asked for.
        asked: String,
        /// What was proved.
        proved: String,
    },
    /// A row of a batch cannot be paid. Nothing was paid.
    #[error("line {line}: {cause}")]
    Row {
        /// Its line.
        line: u64,
        /// Why not.
        #[source]
        cause: Box<Error>,
    },
    /// A batch stopped partway. Run again, it goes on from there.
    #[error(
        "the batch stopped at line {line}, with {paid} of its rows paid by this run, and will go on from there if run again: {cause}"
    )]
    BatchStopped {
        /// The line of the first row that is not known to be paid.
        line: u64,
        /// How many rows this run paid.
        paid: u64,
        /// Why it stopped.
        #[source]
        cause: Box<Error>,
    },
}

impl Error {
    /// This, as the reason why the row at `line` cannot be paid. A single payment has no line.
    pub(crate) fn at(self, line: Option<u64>) -> Self {
        match line {
            Some(line) => Self::Row { line, cause: self.into() },
            None => self,
        }
    }
}

impl From<pqtadl_store::Error> for Error {
    fn from(error: pqtadl_store::Error) -> Self {
        match error {
            pqtadl_store::Error::Rules(refusal) => Self::Rules(refusal),
            failure => Self::Store(failure),
        }
    }
}

impl From<pqtadl_ledger::Error> for Error {
    fn from(error: pqtadl_ledger::Error) -> Self {
        pqtadl_store::Error::from(error).into()
    }
}

impl From<ViewError> for Error {
    fn from(error: ViewError) -> Self {
        pqtadl_store::Error::from(error).into()
    }
}
