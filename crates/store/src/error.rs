//! Why a ledger could not be opened, read or written.

use std::path::PathBuf;
use std::{fmt, io};

use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_ledger::{ColumnId, Name, ViewError};

use crate::Key;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a ledger could not be opened, read or written. Each prints as one sentence.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The ledger's rules refuse.
    #[error(transparent)]
    Rules(pqtadl_ledger::Error),
    /// The folder holds no ledger.
    #[error("there is no ledger in {}; make one with `pqtadl init`, or name another with --ledger", .0.display())]
    NotFound(PathBuf),
    /// The folder holds a ledger already.
    #[error("there is already a ledger in {}; name another folder with --ledger", .0.display())]
    Exists(PathBuf),
    /// The folder's database is some other program's, or is no database.
    #[error("the file in {} is not a ledger, or its start is damaged; restore it from a good copy", .0.display())]
    NotALedger(PathBuf),
    /// A later release wrote the ledger.
    #[error("the ledger in {} has the newer format {found}, and this release reads format {supported}; upgrade pqtadl", folder.display())]
    NewerFormat {
        /// The ledger's folder.
        folder: PathBuf,
        /// Its format.
        found: u32,
        /// This release's.
        supported: u32,
    },
    /// The ledger is a node's copy, which only consensus may extend.
    #[error("the ledger in {} belongs to a node; submit through the node, with --ledger URL", .0.display())]
    Replica(PathBuf),
    /// The folder or its database cannot be written.
    #[error("the ledger in {} is read-only, so nothing was added; check the permissions of the folder and its files", .0.display())]
    ReadOnly(PathBuf),
    /// The disk is full.
    #[error("the disk that holds {} is full, so nothing was added; free some space and try again", .0.display())]
    DiskFull(PathBuf),
    /// Another process kept the ledger locked, by reading or writing, for as long as this one waited.
    #[error("another process keeps the ledger in {} locked; try again when it has finished", .0.display())]
    Busy(PathBuf),
    /// The disk or the database failed in another way.
    #[error("the ledger in {} cannot be used ({cause}); check the disk, its free space and the folder's permissions", folder.display())]
    Storage {
        /// The ledger's folder.
        folder: PathBuf,
        /// What failed.
        #[source]
        cause: Cause,
    },
    /// A [`Source`](crate::Source) outside this crate failed: a node, say.
    #[error(transparent)]
    Source(Cause),
    /// Something stored is missing, changed, or not what the entries lead to.
    #[error("{0} is damaged; restore the ledger from a good copy")]
    Damaged(Part),
    /// A stored entry is intact, and the rules refuse it.
    #[error("stored entry {height} does not verify, so this ledger cannot be trusted: {cause}")]
    Invalid {
        /// Its height.
        height: u64,
        /// The refusal.
        #[source]
        cause: Box<pqtadl_ledger::Error>,
    },
    /// The proofs that were asked for have been dropped.
    #[error(
        "this copy of the ledger has dropped the proofs of its entries up to height {through}; use a copy that has not been pruned"
    )]
    Pruned {
        /// The last height whose proofs are gone.
        through: u64,
    },
    /// Verifying found nothing wrong, but some proofs were not there to be checked.
    #[error(
        "nothing is wrong up to height {height}, but this copy has dropped the proofs up to height {through}, so those entries and the state that they wrote are not verified; verify a copy that has not been pruned, and compare `pqtadl status`"
    )]
    PartlyVerified {
        /// The last height whose proofs are gone.
        through: u64,
        /// The ledger's.
        height: u64,
    },
    /// An excerpt reaches past what is stored of its entry.
    #[error("stored entry {height} has fewer than the {end} bytes expected; run `pqtadl verify`")]
    NoSuchBytes {
        /// The entry's height.
        height: u64,
        /// Where the excerpt ends.
        end: usize,
    },
    /// The ledger has no such height.
    #[error("there is no entry at height {asked}; the ledger's entries run from 1 to {height}")]
    NoSuchHeight {
        /// The height asked for.
        asked: u64,
        /// The ledger's.
        height: u64,
    },
    /// No entry's id starts so.
    #[error("no entry's id starts with {0:?}; `pqtadl log` lists them")]
    NoSuchId(String),
    /// Several entries' ids start so.
    #[error("several entries' ids start with {0:?}; give more digits")]
    AmbiguousId(String),
    /// An export stream does not start as one.
    #[error("this is not an exported ledger, or is cut short; make one with `pqtadl export`")]
    NotAnExport,
    /// An export stream is in a format that this release does not know.
    #[error(
        "the export has format {found}, and this release reads format {supported}; upgrade pqtadl"
    )]
    ExportFormat {
        /// Its format.
        found: u16,
        /// This release's.
        supported: u16,
    },
    /// An export stream is damaged.
    #[error("the export is damaged at entry {height}: {fault}")]
    Stream {
        /// The entry at which the damage shows.
        height: u64,
        /// What is wrong there.
        #[source]
        fault: StreamFault,
    },
    /// An export stream could not be written.
    #[error("cannot write the export: {0}; check where it goes, and the free space there")]
    Output(#[source] io::Error),
}

/// A damaged part of a stored ledger.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The entry at this height.
    Entry(u64),
    /// A column.
    Column {
        /// Which.
        id: ColumnId,
        /// Its account's name, if that could be read.
        account: Option<Name>,
        /// The height at which it was read.
        height: u64,
    },
    /// Another record of the state.
    Record {
        /// Which.
        key: Key,
        /// The height at which it was read.
        height: u64,
    },
    /// The database's own structure, or records that no entry wrote.
    Database,
}

impl Part {
    pub(crate) fn of(key: &Key, height: u64) -> Self {
        match key {
            Key::Column(id) | Key::Sum(id) => Self::Column { id: *id, account: None, height },
            Key::Summary(height) => Self::Entry(*height),
            _ => Self::Record { key: key.clone(), height },
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Entry(height) => write!(f, "stored entry {height}"),
            Self::Column { id, account: Some(name), height } => {
                write!(f, "the stored column of {name} ({id}) at height {height}")
            }
            Self::Column { id, height, .. } => {
                write!(f, "the stored column of {id} at height {height}")
            }
            Self::Record { key, height } => write!(f, "the stored record {key} at height {height}"),
            Self::Database => write!(f, "the ledger's database"),
        }
    }
}

/// What is wrong at one entry of an export stream.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StreamFault {
    /// The stream could not be read.
    #[error("it cannot be read ({0}); check the file")]
    Unreadable(#[source] io::Error),
    /// The stream ends inside or before the entry.
    #[error("it is cut short; get a complete copy")]
    Truncated,
    /// The entry's length is past the limit.
    #[error("it claims {0} bytes, and the limit is {MAX_ENTRY_BYTES}; get an unaltered copy")]
    TooLarge(u32),
    /// The entry is malformed, or the rules refuse it.
    #[error(transparent)]
    Refused(Box<pqtadl_ledger::Error>),
    /// The entry is not of the ledger that the header names.
    #[error("it is not of the ledger that the header names; get an unaltered copy")]
    WrongLedger,
    /// The stream goes on after its last entry.
    #[error("bytes follow this last entry; get an unaltered copy")]
    Trailing,
    /// The entries do not lead to the state that the header names.
    #[error("the state after this last entry is not the one in the header; get an unaltered copy")]
    WrongState,
}

impl Error {
    pub(crate) fn damaged(key: &Key, height: u64) -> Self {
        Self::Damaged(Part::of(key, height))
    }

    /// Turns a refusal by the rules into `blame`'s error, and leaves the store's own failures.
    pub(crate) fn or_blame(self, blame: impl FnOnce(Box<pqtadl_ledger::Error>) -> Self) -> Self {
        match self {
            Self::Rules(refusal) => blame(Box::new(refusal)),
            failure => failure,
        }
    }
}

impl From<Error> for ViewError {
    fn from(error: Error) -> Self {
        Self::new(error)
    }
}

impl From<pqtadl_ledger::Error> for Error {
    /// A snapshot's own error comes back from the rules as it went in.
    fn from(error: pqtadl_ledger::Error) -> Self {
        match error {
            pqtadl_ledger::Error::View(error) => error.into(),
            refusal => Self::Rules(refusal),
        }
    }
}

impl From<ViewError> for Error {
    fn from(error: ViewError) -> Self {
        error.into_inner().downcast().map_or_else(Self::Source, |own| *own)
    }
}
