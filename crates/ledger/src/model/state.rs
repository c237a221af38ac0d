//! The records that make up a ledger's state, and the changes that one entry makes to them.

use alloc::vec::Vec;

use pqtadl_zkp_etl::PublicKey;
use serde::{Deserialize, Serialize};

use crate::{
    AccountId, Amount, AssetId, Column, ColumnId, Decimals, Digest, Entry, EntryId, Error,
    Fingerprint, Lane, Name, Outline, RecordName, Scheme, context,
};

/// What a ledger is, and how far it has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Head {
    /// The ledger's id, which is that of its genesis.
    pub ledger: EntryId,
    /// The scheme that the genesis names.
    pub scheme: Scheme,
    /// The operator's key.
    pub operator: Fingerprint,
    /// How many entries there are. The genesis is the entry at height 1.
    pub height: u64,
    /// How many accounts there are.
    pub accounts: u32,
    /// How many assets there are.
    pub assets: u32,
    /// The state hash. Each entry extends it by its id, and the digests of its parts or of the
    /// columns it wrote. So two ledgers with the same hash have the same history and the same state.
    pub state: Digest,
}

impl Head {
    /// How many lanes the assets have opened.
    pub fn lanes(&self) -> u32 {
        self.assets.div_ceil(self.scheme.assets_per_lane())
    }

    /// The assets that `lane` holds.
    pub fn assets_in(&self, lane: Lane) -> impl Iterator<Item = AssetId> + use<> {
        self.scheme.assets_in(lane, self.assets).map(AssetId)
    }

    /// The counter to which the operator's next account or asset is bound.
    pub(crate) fn membership(&self) -> u64 {
        u64::from(self.accounts) + u64::from(self.assets)
    }
}

/// Where an entry stands in the ledger.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Receipt {
    /// Its id.
    pub id: EntryId,
    /// Its height.
    pub height: u64,
}

/// Refuses what was made for the ledger `found`, if that is not this one.
pub fn expect_ledger(head: &Head, found: EntryId) -> Result<(), Error> {
    if found != head.ledger {
        return Err(Error::WrongLedger { expected: head.ledger, found });
    }
    Ok(())
}

/// A member's account. Its keys are large, and are looked up apart by their fingerprints.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    /// Its number.
    pub id: AccountId,
    /// Its name, which no other account has.
    pub name: Name,
    /// The key that spends from it, which owns no other account.
    pub owner: Fingerprint,
    /// The keys that can read it, in the order in which a commitment or a carry names them.
    pub auditors: Vec<Fingerprint>,
}

/// An asset and its public supply.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Asset {
    /// Its number.
    pub id: AssetId,
    /// Its name, which no other asset has.
    pub name: Name,
    /// How its amounts are written.
    pub decimals: Decimals,
    /// The account whose key signs changes of the supply.
    pub issuer: AccountId,
    /// The sum of all balances.
    pub supply: Amount,
}

/// All that one entry changes. A store writes the whole of it, with the entry, or nothing.
///
/// Each record replaces the one with the same id, or is new.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Effects {
    /// The entry's id, to be recorded as accepted at `head.height`.
    pub id: EntryId,
    /// The head afterwards.
    pub head: Head,
    /// Keys that the entry brings. The ledger may have some of them already.
    pub keys: Vec<PublicKey>,
    /// A new account, or one whose key or auditors change.
    pub accounts: Vec<Account>,
    /// A new asset, or those whose supply changes.
    pub assets: Vec<Asset>,
    /// The columns afterwards.
    pub columns: Vec<(ColumnId, Column)>,
    /// Records that only the scheme reads. Their earlier versions must stay readable.
    pub records: Vec<(RecordName, Vec<u8>)>,
    /// The entry, if it is a packet, with what the public sees of it.
    pub packet: Option<(Entry, Outline)>,
}

impl Effects {
    /// The effects of entry `id` on `before`, if it writes these keys and columns and nothing else.
    pub(crate) fn new(
        before: Head,
        id: EntryId,
        keys: Vec<PublicKey>,
        columns: Vec<(ColumnId, Column)>,
    ) -> Self {
        let digests = columns.iter().map(|(_, column)| column.head.digest).collect();
        Self { keys, columns, ..Self::extending(before, id, digests) }
    }

    /// For a scheme: the effects of a packet on `before`, to which it adds what the packet writes.
    pub fn of_packet(before: Head, entry: &Entry, outline: Outline) -> Result<Self, Error> {
        let digest = entry.as_packet().ok_or(Error::OtherScheme)?.digest();
        let packet = Some((entry.clone(), outline));
        Ok(Self { packet, ..Self::extending(before, entry.id(), Vec::from([digest])) })
    }

    fn extending(before: Head, id: EntryId, digests: Vec<Digest>) -> Self {
        let state = context::state_digest(&(before.state, id, digests));
        let head = Head { height: before.height + 1, state, ..before };
        let (keys, accounts, assets, columns, records) = Default::default();
        Self { id, head, keys, accounts, assets, columns, records, packet: None }
    }
}
