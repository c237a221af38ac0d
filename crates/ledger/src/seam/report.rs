//! What a wallet tells its owner.

use alloc::{collections::BTreeMap, vec::Vec};
use core::fmt;

use super::{Item, Leg};
use crate::{
    AccountId, Amount, AssetId, Change, Date, Entry, EntryId, Lane, Name, Receipt, Reference,
    limits::COLUMN_BUDGET,
};

/// A transaction that a wallet has made, and what its owner should know.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Draft {
    /// The transaction. If it is not [complete](Entry::is_complete), other payers must approve it.
    pub entry: Entry,
    /// Reasons for concern, none of which stops it.
    pub warnings: Vec<Warning>,
}

impl Draft {
    /// An entry, with these warnings.
    pub fn new(entry: Entry, warnings: Vec<Warning>) -> Self {
        Self { entry, warnings }
    }
}

/// What an account holds.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Balances {
    /// The balance of every asset, zeros too.
    pub amounts: BTreeMap<AssetId, Amount>,
    /// What the reader should know, such as that the amounts are [incomplete](Warning::Incomplete).
    pub warnings: Vec<Warning>,
}

/// One asset's change in one entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct StatementLine {
    /// The entry's height.
    pub height: u64,
    /// The entry's id.
    pub id: EntryId,
    /// The asset.
    pub asset: AssetId,
    /// What the account gained. It is zero for a balance brought forward.
    pub change: Change,
    /// The balance afterwards.
    pub balance: Amount,
    /// Whether this is a balance that an auditor found at the checkpoint or carry which began its term.
    pub brought_forward: bool,
}

impl StatementLine {
    /// For a scheme: the line of a change. One of zero is a balance brought forward.
    pub fn new(entry: Receipt, asset: AssetId, change: Change, balance: Amount) -> Self {
        let Receipt { id, height } = entry;
        Self { height, id, asset, change, balance, brought_forward: change.0 == 0 }
    }
}

/// One line of a statement, with whatever the scheme tells of the payment behind it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Movement {
    /// The change, and the balance after it.
    pub line: StatementLine,
    /// The other party.
    pub counterparty: Option<AccountId>,
    /// The reference. It may be a stranger's text.
    pub reference: Option<Reference>,
    /// The date that the payment's maker gave.
    pub date: Option<Date>,
    /// The payment's name, once it is in a ledger whose scheme has [receipts](super::Feature::Receipts).
    pub item: Option<Item>,
}

impl From<StatementLine> for Movement {
    fn from(line: StatementLine) -> Self {
        Self { line, counterparty: None, reference: None, date: None, item: None }
    }
}

/// One leg, as its parties read it. Two are equal if they say the same, whatever their items, so a
/// proposal's leg equals the one that landed.
#[derive(Debug, Clone, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// Who pays whom, and what.
    pub leg: Leg,
    /// The change of the asset's supply, which goes to or comes from the payer.
    pub supply: Change,
    /// The reference. It may be a stranger's text.
    pub reference: Option<Reference>,
    /// The date that the payment's maker gave.
    pub date: Option<Date>,
    /// The payment's name, once it is in a ledger whose scheme has [receipts](super::Feature::Receipts).
    pub item: Option<Item>,
}

impl PartialEq for Transfer {
    fn eq(&self, other: &Self) -> bool {
        let Self { leg, supply, reference, date, item: _ } = self;
        (leg, supply, reference, date) == (&other.leg, &other.supply, &other.reference, &other.date)
    }
}

impl From<Leg> for Transfer {
    fn from(leg: Leg) -> Self {
        Self { leg, supply: Change(0), reference: None, date: None, item: None }
    }
}

/// What an entry gives to one account and takes from it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preview {
    /// The net change of each asset. Zeros are left out.
    pub changes: BTreeMap<AssetId, Change>,
    /// The legs behind them, in a scheme that tells.
    pub transfers: Vec<Transfer>,
    /// What the reader should know.
    pub warnings: Vec<Warning>,
}

/// What a receipt proves.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipted {
    /// The transaction's id and height.
    pub entry: Receipt,
    /// The legs that it shows. The transaction may have others.
    pub transfers: Vec<Transfer>,
    /// What the checker should know.
    pub warnings: Vec<Warning>,
}

impl Receipted {
    /// A receipt of `entry` that shows no leg yet.
    pub fn new(entry: Receipt) -> Self {
        Self { entry, transfers: Vec::new(), warnings: Vec::new() }
    }
}

/// Something that a wallet's owner should know. It prints as one sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// One of the wallet's columns has used three quarters of its budget.
    ColumnNearlyFull {
        /// Its lane.
        lane: Lane,
        /// How many commitments it has summed.
        count: u32,
    },
    /// The transaction lists only the lanes that it uses, to stay within the limit on cells.
    DecoyLanesDropped,
    /// This account was left out of the decoys, because a column of its own is full.
    DecoyLeftOut(Name),
    /// This account has money from an earlier term, which the key cannot read.
    Incomplete(Name),
    /// The key could read the account only up to this height.
    ReadableUpTo(u64),
    /// This payer's approval no longer holds. The others' still do.
    StaleApproval(Name),
    /// The account's own approval no longer held, and was given again.
    ApprovedAgain,
    /// The account has paid under this reference before.
    SettledBefore {
        /// The reference.
        reference: Reference,
        /// The height at which it last did.
        height: u64,
    },
    /// The reference and the date of a row cannot be read. Its money counts.
    UnreadableMemo {
        /// The row's place in its transaction, from 0.
        row: usize,
        /// The transaction's height, if it is in the ledger.
        height: Option<u64>,
    },
    /// The payer sealed this row so that it has no receipt. Its money counts.
    NoReceipt {
        /// The row's place in its transaction, from 0.
        row: usize,
    },
    /// The proposal stays open until this height, which is later than a wallet's default.
    LongExpiry(u64),
    /// A proposal has payments by other accounts, which nothing keeps from being made again.
    OthersIdsNotKept,
    /// An approval pays under no id of the approver's, unless the approver wrote the proposal.
    ApprovalKeepsNoId,
    /// This signed change of key or auditors can land at any time, until another one does.
    CloseNeverLapses {
        /// Whether it sets a new key.
        new_key: bool,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ColumnNearlyFull { lane, count } => write!(
                f,
                "your column in lane {lane} holds {count} of at most {COLUMN_BUDGET} commitments; \
                 make a checkpoint before it is full"
            ),
            Self::DecoyLanesDropped => write!(
                f,
                "the decoy lanes did not fit, so the public can see which lanes this transaction uses"
            ),
            Self::DecoyLeftOut(name) => {
                write!(f, "{name} is not among the decoys, because its column is full")
            }
            Self::Incomplete(name) => write!(
                f,
                "these balances are incomplete: {name} has a column from an earlier term that this \
                 key cannot read; they will be whole once {name} makes a checkpoint with the key \
                 of that term"
            ),
            Self::ReadableUpTo(height) => {
                write!(f, "this key could read the account only up to height {height}")
            }
            Self::StaleApproval(name) => write!(
                f,
                "{name}'s approval is stale, so {name} must approve this file again; the other \
                 approvals still hold"
            ),
            Self::ApprovedAgain => write!(f, "your earlier approval was stale, and is renewed"),
            Self::SettledBefore { reference, height } => write!(
                f,
                "you have settled the reference \"{reference}\" before, at height {height}; check \
                 that this is not the same trade again"
            ),
            Self::UnreadableMemo { row, height } => {
                write!(f, "the reference of row {row}")?;
                height.iter().try_for_each(|height| write!(f, " at height {height}"))?;
                write!(f, " cannot be read; its money counts all the same")
            }
            Self::NoReceipt { row } => write!(
                f,
                "row {row} has no receipt, since its payer sealed it wrongly; its money counts all \
                 the same"
            ),
            Self::CloseNeverLapses { new_key } => {
                write!(
                    f,
                    "this signed change never lapses, and a checkpoint does not withdraw it: once the \
                     operator has signed, whoever holds the file can land it until another change of \
                     this account's key or auditors has landed"
                )?;
                let keep = "; keep the new key until then, or the account is lost when it lands";
                f.write_str(if *new_key { keep } else { "" })
            }
            Self::OthersIdsNotKept => write!(
                f,
                "the ids of payments that other accounts make are not kept, so each is paid again if \
                 it is proposed again or its payer sends it too, even if netting settles it here \
                 without that payer's approval; tell those accounts what this proposal settles"
            ),
            Self::ApprovalKeepsNoId => write!(
                f,
                "ids that another account has given to your payments are not kept, so approving them \
                 again, or paying them yourself, pays them again; check in your own records that \
                 they are unpaid"
            ),
            Self::LongExpiry(height) => write!(
                f,
                "this proposal stays open until height {height}; your next payment in its lanes, or \
                 a checkpoint, withdraws your approval"
            ),
        }
    }
}
