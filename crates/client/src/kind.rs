//! One kind for each error, with a code that scripts can rely on.

use std::error::Error as StdError;
use std::{fmt, iter};

use pqtadl_ledger::{self as ledger, ViewError};
use pqtadl_store as store;
use serde::{Serialize, Serializer};

use crate::key_file::FormatError as KeyFault;
use crate::payment_file::Cause;
use crate::{Error, Rejection, files, key_file, payment_file, remote, trial};

type AnyError = dyn StdError + 'static;

macro_rules! kinds {
    ($($(#[$doc:meta])+ $kind:ident = $code:literal,)+) => {
        /// What a caller can do about a failure.
        ///
        /// Only [`OutcomeUnknown`](Self::OutcomeUnknown) leaves open whether the call's entry will
        /// land. A batch may have paid some lines before a failure of any kind.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ErrorKind {
            $($(#[$doc])+ $kind,)+
        }

        impl ErrorKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$kind),+];

            /// The kind's name in JSON and in Python. A released code never changes.
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$kind => $code,)+
                }
            }
        }
    };
}

kinds! {
    /// An entry was sent, and no verdict came. It may have landed, or may land later.
    OutcomeUnknown = "outcome_unknown",
    /// The account would give more than it has.
    InsufficientFunds = "insufficient_funds",
    /// The id belongs to a payment that said something else.
    IdConflict = "id_conflict",
    /// The payment has landed already, so no other transaction was made for it.
    AlreadyPaid = "already_paid",
    /// The payment looks like one that has been made, and a person must decide.
    LooksPaid = "looks_paid",
    /// A file cannot be read, or does not hold what it should.
    BadFile = "bad_file",
    /// The entry was made for another state of the ledger, or has expired.
    Stale = "stale",
    /// The ledger bars an account or an asset from moving.
    Barred = "barred",
    /// An amount, a name, a claim or a setting is not well formed.
    BadInput = "bad_input",
    /// There is no such ledger, account, asset, entry or height.
    NotFound = "not_found",
    /// The ledger, account, asset or file exists already.
    Exists = "exists",
    /// The key may not do this, or its passphrase is missing or wrong.
    WrongKey = "wrong_key",
    /// The entry lacks an approval.
    AwaitingApproval = "awaiting_approval",
    /// The ledger's scheme, or this release, cannot do it.
    Unsupported = "unsupported",
    /// The rules refuse for another reason, such as a proof that does not verify.
    Refused = "refused",
    /// The ledger or its node cannot be reached, or is busy.
    Unavailable = "unavailable",
    /// The node does not accept the token, or the wallet does not trust the connection.
    Unauthorized = "unauthorized",
    /// The proofs that are needed have been dropped from this copy of the ledger.
    Pruned = "pruned",
    /// The stored ledger or the wallet's journal is damaged.
    Damaged = "damaged",
    /// A disk, a folder or an output cannot be written.
    Storage = "storage",
    /// The user was asked, and did not say yes.
    Declined = "declined",
    /// The command line is wrong.
    Usage = "usage",
    /// Anything else.
    Failed = "failed",
}

impl ErrorKind {
    /// The kind of any error of this project's crates, however deeply others wrap it.
    ///
    /// The outermost error that has a kind decides, except that an unknown outcome is never hidden.
    pub fn of(error: &(dyn StdError + 'static)) -> Self {
        let kinds = || layers(error).filter_map(kind_of_layer);
        let unknown = kinds().find(|kind| *kind == Self::OutcomeUnknown);
        unknown.or_else(|| kinds().next()).unwrap_or(Self::Failed)
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code())
    }
}

impl Serialize for ErrorKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.code())
    }
}

impl Error {
    /// What a caller can do about it.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::of(self)
    }
}

/// An error, and then each that it wraps.
pub(crate) fn layers(error: &AnyError) -> impl Iterator<Item = &AnyError> {
    iter::successors(Some(error), |&error| hidden_cause(error).or_else(|| error.source()))
}

/// The error that a transparent variant wraps, which `source` passes over.
fn hidden_cause(error: &AnyError) -> Option<&AnyError> {
    if let Some(error) = error.downcast_ref::<Error>() {
        return match error {
            Error::Rules(cause) => Some(cause),
            Error::Store(cause) => Some(cause),
            Error::Rejected(cause) => Some(cause),
            Error::PaymentFile(cause) => Some(cause),
            Error::KeyFile(cause) => Some(cause),
            Error::Row { cause, .. } | Error::BatchStopped { cause, .. } => Some(&**cause),
            _ => None,
        };
    }
    match (error.downcast_ref(), error.downcast_ref(), error.downcast_ref(), error.downcast_ref()) {
        (Some(Rejection::Refused(cause)), ..) => Some(&**cause),
        (_, Some(store::Error::Rules(cause)), ..) => Some(cause),
        (_, Some(store::Error::Source(cause)), ..) => Some(&**cause),
        (.., Some(key_file::Error::File(cause)), _) => Some(cause),
        (.., Some(trial::Error::PaymentFile(cause))) => Some(cause),
        (.., Some(trial::Error::Key(cause))) => Some(cause),
        (.., Some(trial::Error::Client(cause))) => Some(cause),
        _ => None,
    }
}

/// The kind that an error has by itself. `None` if it only wraps another, or is not this project's.
fn kind_of_layer(error: &AnyError) -> Option<ErrorKind> {
    use ErrorKind::*;

    let is_typed_wrongly = error.is::<ledger::NameError>()
        || error.is::<ledger::AmountError>()
        || error.is::<ledger::ParseItemError>()
        || error.is::<ledger::MemoError>();
    (error.downcast_ref().and_then(of_client))
        .or_else(|| error.downcast_ref().and_then(of_rejection))
        .or_else(|| error.downcast_ref().map(of_rules))
        .or_else(|| error.downcast_ref().and_then(of_store))
        .or_else(|| error.downcast_ref().map(of_remote))
        .or_else(|| error.downcast_ref().map(of_file))
        .or_else(|| error.downcast_ref().and_then(of_key_file))
        .or(matches!(error.downcast_ref(), Some(trial::Error::Occupied(_))).then_some(Exists))
        .or_else(|| error.downcast_ref().map(of_payment_file))
        .or(error.is::<ledger::FormatError>().then_some(BadFile))
        .or(error.is::<ViewError>().then_some(Unavailable))
        .or(is_typed_wrongly.then_some(BadInput))
}

/// It has no wildcard, so a new variant does not compile until it has a kind.
fn of_client(error: &Error) -> Option<ErrorKind> {
    use Error::*;

    Some(match error {
        Unanswered { .. } => ErrorKind::OutcomeUnknown,
        IdReused { .. } | IdChanged { .. } => ErrorKind::IdConflict,
        AlreadyPaid { .. } => ErrorKind::AlreadyPaid,
        Lookalike { .. } | MaybePaid { .. } | UnknownDebit { .. } => ErrorKind::LooksPaid,
        PaidWithoutUetr { .. } | JournalBehind { .. } => ErrorKind::LooksPaid,
        Contended { .. } | Rival { .. } => ErrorKind::Stale,
        JournalBusy { .. } => ErrorKind::Unavailable,
        Interrupted => ErrorKind::Declined,
        Unusable { .. } | NoDecoys | EmptyId | IdOfSeveral | NeedsFolder => ErrorKind::BadInput,
        AnotherPayer { .. } | OnlyAuditor { .. } => ErrorKind::WrongKey,
        AnotherOperator { .. } => ErrorKind::Unauthorized,
        AnotherClaimant { .. } | AnotherClaim { .. } => ErrorKind::Refused,
        DamagedJournal { .. } => ErrorKind::Damaged,
        Journal { .. } => ErrorKind::Storage,
        Rules(_) | Store(_) | Rejected(_) | PaymentFile(_) | KeyFile(_) => return None,
        Row { .. } | BatchStopped { .. } => return None,
    })
}

fn of_rejection(rejection: &Rejection) -> Option<ErrorKind> {
    match rejection {
        Rejection::Unknown(_) => Some(ErrorKind::OutcomeUnknown),
        Rejection::Stale(_) => Some(ErrorKind::Stale),
        // Another `Connection` than this crate's may give a cause that has no kind.
        Rejection::Refused(cause) => {
            layers(&**cause).all(|it| kind_of_layer(it).is_none()).then_some(ErrorKind::Refused)
        }
    }
}

fn of_rules(error: &ledger::Error) -> ErrorKind {
    use ledger::ClaimError;
    use ledger::Error::*;

    match error {
        Overdraft { .. } => ErrorKind::InsufficientFunds,
        IdReused(_) => ErrorKind::IdConflict,
        AlreadyPaid(_) | Accepted { .. } => ErrorKind::AlreadyPaid,
        Format(_) => ErrorKind::BadFile,
        Claim(ClaimError::NoSuchHeight { .. }) => ErrorKind::NotFound,
        Claim(
            ClaimError::Syntax { .. }
            | ClaimError::TooLong
            | ClaimError::TooDeep
            | ClaimError::TooManyTerms
            | ClaimError::TooManyLanes(_)
            | ClaimError::NotLinear
            | ClaimError::DivisionByZero
            | ClaimError::NotABand
            | ClaimError::NoAsset
            | ClaimError::Unsatisfiable
            | ClaimError::WeightTooLarge(_)
            | ClaimError::TooLarge,
        ) => ErrorKind::BadInput,
        Name(_) | Amount(_) | Memo(_) | RepeatedKey | TooManyAuditors(_) => ErrorKind::BadInput,
        NoAccountNamed { .. } | NoAssetNamed { .. } | NotAccepted(_) => ErrorKind::NotFound,
        UnknownAccount(_) | UnknownAsset(_) | UnknownLane(_) => ErrorKind::NotFound,
        AccountExists(_) | AssetExists(_) | OwnerExists(_) => ErrorKind::Exists,
        NotAMember | NotTheOperator | NotTheIssuer { .. } | NotAReader(_) => ErrorKind::WrongKey,
        RetiredKey(_) | EarlierKeyMissing(_) | NothingToApprove => ErrorKind::WrongKey,
        AwaitingApproval(_) | AwaitingOperator => ErrorKind::AwaitingApproval,
        Unsupported { .. } | UnknownScheme(_) => ErrorKind::Unsupported,
        View(_) => ErrorKind::Unavailable,
        Prover(_) => ErrorKind::Failed,
        other => match other.kind() {
            ledger::ErrorKind::Stale => ErrorKind::Stale,
            ledger::ErrorKind::Unavailable => ErrorKind::Damaged,
            _ => ErrorKind::Refused,
        },
    }
}

fn of_store(error: &store::Error) -> Option<ErrorKind> {
    use store::Error::*;

    Some(match error {
        Rules(_) => return None,
        Source(cause) if layers(&**cause).any(|it| kind_of_layer(it).is_some()) => return None,
        Source(_) | Busy(_) => ErrorKind::Unavailable,
        NotFound(_) | NoSuchHeight { .. } | NoSuchId(_) => ErrorKind::NotFound,
        Exists(_) => ErrorKind::Exists,
        AmbiguousId(_) => ErrorKind::BadInput,
        NotAnExport | Stream { .. } => ErrorKind::BadFile,
        NewerFormat { .. } | ExportFormat { .. } => ErrorKind::Unsupported,
        Replica(_) => ErrorKind::Refused,
        Pruned { .. } | PartlyVerified { .. } => ErrorKind::Pruned,
        NotALedger(_) | Damaged(_) | Invalid { .. } | NoSuchBytes { .. } => ErrorKind::Damaged,
        ReadOnly(_) | DiskFull(_) | Storage { .. } | Output(_) => ErrorKind::Storage,
        _ => ErrorKind::Failed,
    })
}

fn of_remote(error: &remote::Error) -> ErrorKind {
    use remote::Error::*;

    match error {
        Undecided { .. } => ErrorKind::OutcomeUnknown,
        Stale(_) => ErrorKind::Stale,
        Refused(_) => ErrorKind::Refused,
        MalformedUrl | NoScheme { .. } | PlainOffLoopback { .. } => ErrorKind::BadInput,
        MalformedTimeout | MalformedKeyExchange => ErrorKind::BadInput,
        Unreachable { .. } | Unavailable { .. } | Garbled { .. } => ErrorKind::Unavailable,
        Gateway { status: 401 | 403 | 407, .. } | Classical { .. } => ErrorKind::Unauthorized,
        Gateway { status: 413, .. } => ErrorKind::Refused,
        Gateway { .. } | CannotCatchUp { .. } => ErrorKind::Unavailable,
        NoToken | Unauthorized { .. } | Forbidden { .. } => ErrorKind::Unauthorized,
        NoAuthorities(_) | Untrusted { .. } => ErrorKind::Unauthorized,
    }
}

/// The file is not at fault if the ledger could not be read to check it, or a layout not written.
fn of_payment_file(error: &payment_file::Error) -> ErrorKind {
    if let payment_file::Error::Line { cause, .. } = error
        && let Some(Cause::Ledger(cause) | Cause::Stranger(cause)) = cause.downcast_ref()
        && cause.kind() == ledger::ErrorKind::Unavailable
    {
        return of_rules(cause);
    }
    if let payment_file::Error::File(cause) = error { of_file(cause) } else { ErrorKind::BadFile }
}

fn of_file(error: &files::Error) -> ErrorKind {
    match error {
        files::Error::Write { .. } => ErrorKind::Storage,
        files::Error::Exists { .. } => ErrorKind::Exists,
        _ => ErrorKind::BadFile,
    }
}

fn of_key_file(error: &key_file::Error) -> Option<ErrorKind> {
    Some(match error {
        key_file::Error::File(_) => return None,
        key_file::Error::Content {
            problem: KeyFault::PassphraseNeeded | KeyFault::WrongPassphrase,
            ..
        } => ErrorKind::WrongKey,
        key_file::Error::Content { .. } => ErrorKind::BadFile,
        key_file::Error::EmptyPassphrase => ErrorKind::BadInput,
        _ => ErrorKind::Failed,
    })
}
