//! The refusals that only this scheme has.

use alloc::boxed::Box;

use pqtadl_ledger::{Error, ErrorKind, FormatError, Item, Name, ProofKind};

use crate::limits::{MAX_ANCHOR_AGE, MAX_GROUPS, MAX_READERS};

const AGAIN: &str = "have its payer make or approve it again";
const ALTERED: &str = "get it again from its maker";
const PROPOSAL: &str = "refuse it, and ask for a new one";

/// Why the row scheme refuses. It is the cause of an [`Error::Scheme`]. Rows count from 0.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// This row's anchor is a state that the ledger never had.
    #[error("row {0} is stale: it was made on a copy of the ledger with another history; {AGAIN}")]
    ForeignAnchor(usize),
    /// This row's anchor lies too far back.
    #[error("row {0} is stale: it was made more than {MAX_ANCHOR_AGE} entries ago; {AGAIN}")]
    OldAnchor(usize),
    /// A group that this row lists has a new member, or one in a new term.
    #[error(
        "row {0} is stale: an account has joined its groups, or changed its key or auditors, \
         since it was made; {AGAIN}"
    )]
    MembersChanged(usize),
    /// This row's nullifier is in the ledger.
    #[error("row {0} is stale: its payer has made another payment since; {AGAIN}")]
    Spent(usize),

    /// This row's nullifier is an earlier row's, or has a number that none may have.
    #[error("row {0} has a repeated or forbidden nullifier; {ALTERED}")]
    Nullifier(usize),
    /// This row follows none, or one of another lane or anchor.
    #[error("row {0} cannot follow the row before it; {ALTERED}")]
    CannotFollow(usize),
    /// This row lists a group that had no member.
    #[error("row {0} lists a group of accounts that the ledger does not have; {ALTERED}")]
    UnknownGroup(usize),
    /// A row would list so many groups.
    #[error("a row can list {MAX_GROUPS} groups of accounts, not {0}; name fewer decoys")]
    TooManyGroups(usize),
    /// A row would have so many cells.
    #[error("a row can have {MAX_READERS} accounts and auditors, not {0}; name fewer decoys")]
    TooManyReaders(usize),
    /// This row changes an asset's supply, and does not list its issuer.
    #[error("row {0} changes a supply, and does not list the issuer; {ALTERED}")]
    IssuerNotListed(usize),
    /// This row waits for its payer, and the file does not say who that is.
    #[error("row {0} lacks its payer's approval; pass the whole proposal on to be approved")]
    Unfilled(usize),
    /// The carry's column was never frozen, or has been carried.
    #[error("{0} has no such column left to carry; make the checkpoint again")]
    NothingToCarry(Name),
    /// A claim is about a height at which some of the money lay in a frozen column.
    #[error(
        "at height {height}, {account} had yet to carry its balances into a new term; \
         use a height after its next checkpoint"
    )]
    ClaimBeforeCarry {
        /// Whose claim it is.
        account: Name,
        /// Its height.
        height: u64,
    },
    /// A receipt's transaction is not in the ledger.
    #[error(
        "that transaction is not in this ledger, so it has no receipt here; \
         check its id, and that the ledger is up to date"
    )]
    NotInLedger,
    /// A receipt's leg is not the one that its row seals.
    #[error("this receipt is false: the ledger has no such payment in that transaction")]
    FalseReceipt,
    /// The account has no leg in the transaction that a receipt could show.
    #[error("{0} has no payment in that transaction that a receipt can show; check its id")]
    NoLeg(Name),
    /// The transaction has no such payment of the account's.
    #[error(
        "{0} is not one of this account's payments in that transaction; copy the item from its statement"
    )]
    NoSuchItem(Item),
    /// The account's only legs, such as this row's, were sealed otherwise than a wallet seals.
    #[error(
        "row {0} has no receipt, since its payer sealed it wrongly; its money counts all the same"
    )]
    NoReceipt(usize),

    /// The file has no envelope for the key's account.
    #[error(
        "this file holds no envelope for this key, so it shows nothing until it is in the ledger; \
         if you are a party, ask for the whole proposal"
    )]
    NoEnvelope,
    /// The envelope does not open. Nothing tells why.
    #[error("your envelope in this proposal does not open; {PROPOSAL}")]
    Envelope,
    /// The envelope's legs are out of order, repeated, or not those of their rows.
    #[error("your envelope does not match the rows of this proposal; {PROPOSAL}")]
    FalseEnvelope,
    /// The proposal changes a supply.
    #[error("this proposal issues or redeems an asset, which no approval may do; {PROPOSAL}")]
    SupplyInProposal,
    /// The account's rows in one lane are not adjacent.
    #[error("your payments in this proposal are scattered among others'; {PROPOSAL}")]
    Scattered,
    /// Two payments of one transaction have the same id.
    #[error("two of these payments have the same id; give each its own")]
    RepeatedId,
    /// One of the account's rows carries an id that was written with a key which it has retired.
    #[error(
        "one of your payments in this proposal was given an id with a retired key of yours, which \
         someone else may hold; {PROPOSAL}"
    )]
    RetiredTag,
    /// The ledger's entries do not add up to the account's columns.
    #[error(
        "this ledger's entries do not account for {0}'s columns, so some of its history is \
         missing; restore it from a good copy, or use another node"
    )]
    HistoryMissing(Name),
    /// An earlier carry of this account can be checked neither by its key nor by its proof.
    #[error(
        "{0}'s earlier carry cannot be checked, since this ledger has dropped its proof and this key \
         file lacks its key; use the file that holds the earlier keys, or a copy that is not pruned"
    )]
    CarryUnchecked(Name),
    /// The prover refused.
    #[error("a proof could not be made: {0}")]
    Prover(#[source] pqtadl_zkp_row::Error),
}

impl Refusal {
    /// The refusal that `error` holds, if it is one of this scheme's.
    pub fn of(error: &Error) -> Option<&Self> {
        if let Error::Scheme { cause, .. } = error { cause.downcast_ref() } else { None }
    }

    #[expect(clippy::wildcard_enum_match_arm, reason = "any other refusal is final")]
    fn kind(&self) -> ErrorKind {
        use Refusal::*;
        match self {
            ForeignAnchor(_) | OldAnchor(_) | MembersChanged(_) | Spent(_) => ErrorKind::Stale,
            HistoryMissing(_) | CarryUnchecked(_) => ErrorKind::Unavailable,
            _ => ErrorKind::Invalid,
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Scheme { kind: refusal.kind(), cause: Box::new(refusal) }
    }
}

/// Turns a verifier's error into the refusal of this proof.
#[expect(clippy::wildcard_enum_match_arm, reason = "any other error is about the entry's shape")]
pub(crate) fn unverified(proof: ProofKind) -> impl FnOnce(pqtadl_zkp_row::Error) -> Error {
    move |error| match error {
        pqtadl_zkp_row::Error::Proof(cause) => proof.failed()(cause.into()),
        other => FormatError::malformed(other).into(),
    }
}
