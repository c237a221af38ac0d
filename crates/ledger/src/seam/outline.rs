//! What the public sees of an entry, in the same words for every scheme.

use alloc::vec::Vec;

use crate::{AccountId, Fingerprint, Lane, SupplyChange, Warning};

/// The public facts of an entry. What does not apply to its kind is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// The accounts whose columns it touches, decoys included, ascending.
    pub accounts: Vec<AccountId>,
    /// Their lanes, ascending.
    pub lanes: Vec<Lane>,
    /// Its supply changes. An asset may have several.
    pub supply: Vec<SupplyChange>,
    /// The last height that it can take.
    pub expiry: Option<u64>,
    /// Its rows, in a scheme that has one for each leg.
    pub rows: Vec<RowOutline>,
    /// The account's key from now on, if it changes.
    pub owner: Option<Fingerprint>,
    /// The account's auditors from now on, if they change.
    pub auditors: Option<Vec<Fingerprint>>,
    /// The payers that have yet to approve it, or must approve it again, ascending.
    pub waiting_for: Vec<AccountId>,
    /// Whether the operator has yet to approve it.
    pub waiting_for_operator: bool,
    /// What whoever signs or holds it should know, until it has landed.
    pub warnings: Vec<Warning>,
}

/// The public facts of one row.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RowOutline {
    /// Its lane.
    pub lane: Lane,
    /// The accounts that it lists, ascending.
    pub accounts: Vec<AccountId>,
    /// The height of the state against which it is proved. `None` until its payer has approved.
    pub anchor: Option<u64>,
    /// Whether it continues the row before it.
    pub follows: bool,
}

impl RowOutline {
    /// A row that nobody has approved yet.
    pub fn new(lane: Lane, accounts: Vec<AccountId>) -> Self {
        Self { lane, accounts, anchor: None, follows: false }
    }
}
