//! The records that an entry writes. Small ones are JSON; keys, sums and a scheme's
//! records are their own bytes.

// A wildcard would take a new kind of entry for one of the old.
#![deny(clippy::wildcard_enum_match_arm)]

use std::collections::HashSet;
use std::fmt;

use pqtadl_ledger::exhaustive::{EntryKind, Purpose, Writes};
use pqtadl_ledger::{
    AccountId, Digest, Effects, Entry, EntryId, Error, Fingerprint, Head, Lane, Name, SupplyChange,
};
use serde::{Deserialize, Serialize};

use crate::Key;

/// The kind of an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// The ledger begins.
    Genesis,
    /// An account joins.
    Account,
    /// An asset is registered.
    Asset,
    /// Assets are paid, issued or redeemed.
    Transaction,
    /// An owner compresses its columns.
    Checkpoint,
    /// An account ends a term, to change its key or its auditors.
    Close,
    /// An owner moves its balances from an ended term into the present one.
    Carry,
    /// The operator records something for those who keep the ledger.
    Notice,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The public facts of an entry, kept apart so that listing the record reads none of its megabytes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// Its height.
    pub height: u64,
    /// Its id.
    pub id: EntryId,
    /// Its kind.
    pub kind: Kind,
    /// Its length.
    pub bytes: u64,
    /// The BLAKE3 hash of all its bytes. The id covers only its body.
    pub checksum: Digest,
    /// The new account's or asset's name, or the scheme's for a genesis.
    pub name: Option<Name>,
    /// A transaction's parties and decoys, the account of a checkpoint, a close or a carry, a new
    /// account, or a new asset's issuer.
    pub accounts: Vec<AccountId>,
    /// The lanes of a transaction, a checkpoint or a carry.
    pub lanes: Vec<Lane>,
    /// A transaction's supply changes.
    pub supply: Vec<SupplyChange>,
    /// The auditors that a new account or a checkpoint or a close sets.
    pub auditors: Option<Vec<Fingerprint>>,
    /// What else there is to say of a [packet](pqtadl_ledger::Packet).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub packet: Option<PacketSummary>,
}

/// The public facts that only a packet has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PacketSummary {
    /// How many parts it has. Those of a transaction are its rows.
    pub parts: usize,
    /// The key that a close sets.
    pub owner: Option<Fingerprint>,
    /// Its length without its proofs.
    pub kept_bytes: usize,
    /// The BLAKE3 hash of that many bytes.
    pub kept_checksum: Digest,
}

/// The hashes of an entry's bytes, with and without the proofs that a ledger may drop.
#[derive(Clone, Copy)]
pub(crate) struct Checksums {
    whole: Digest,
    kept: Digest,
}

impl Checksums {
    /// For records that are never stored.
    pub(crate) const NONE: Self = Self { whole: Digest([0; 32]), kept: Digest([0; 32]) };

    pub(crate) fn of(entry: &Entry) -> Self {
        let (kept, proofs) = entry.as_bytes().split_at(entry.kept_len());
        let mut hasher = blake3::Hasher::new();
        let [kept, whole] = [kept, proofs].map(|it| Digest(hasher.update(it).finalize().into()));
        Self { whole, kept }
    }
}

impl Summary {
    /// Whether the entry touches `account`'s columns or terms.
    pub fn lists(&self, account: AccountId) -> bool {
        (self.packet.is_some() || !self.lanes.is_empty()) && self.accounts.contains(&account)
    }

    fn new(entry: &Entry, checksums: Checksums, writes: Writes<'_>) -> Self {
        let plain = Self {
            height: writes.head.height,
            id: entry.id(),
            kind: Kind::Genesis,
            bytes: entry.as_bytes().len() as u64,
            checksum: checksums.whole,
            name: None,
            accounts: writes.accounts.iter().map(|account| account.id).collect(),
            lanes: Vec::new(),
            supply: Vec::new(),
            auditors: writes.accounts.first().map(|account| account.auditors.clone()),
            packet: None,
        };
        match EntryKind::of(entry) {
            EntryKind::Genesis(it) => Self { name: Some(it.scheme.clone()), ..plain },
            EntryKind::Account(it) => {
                Self { kind: Kind::Account, name: Some(it.name.clone()), ..plain }
            }
            EntryKind::Asset(it) => Self {
                kind: Kind::Asset,
                name: Some(it.name.clone()),
                accounts: vec![it.issuer],
                ..plain
            },
            EntryKind::Transaction(it) => Self {
                kind: Kind::Transaction,
                accounts: it.accounts.clone(),
                lanes: it.lanes.clone(),
                supply: it.supply.clone(),
                ..plain
            },
            EntryKind::Checkpoint(it) => Self {
                kind: Kind::Checkpoint,
                accounts: vec![it.account],
                lanes: it.lanes.clone(),
                ..plain
            },
            EntryKind::Notice(_) => Self { kind: Kind::Notice, ..plain },
            EntryKind::Packet(it, purpose) => {
                let outline = writes.outline.cloned().unwrap_or_default();
                Self {
                    kind: match purpose {
                        Purpose::Transaction => Kind::Transaction,
                        Purpose::Close => Kind::Close,
                        Purpose::Carry => Kind::Carry,
                    },
                    accounts: outline.accounts,
                    lanes: outline.lanes,
                    supply: outline.supply,
                    auditors: outline.auditors,
                    packet: Some(PacketSummary {
                        parts: it.parts(),
                        owner: outline.owner,
                        kept_bytes: entry.kept_len(),
                        kept_checksum: checksums.kept,
                    }),
                    ..plain
                }
            }
        }
    }
}

/// A [`Head`] with its scheme by name.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredHead {
    ledger: EntryId,
    scheme: Name,
    operator: Fingerprint,
    height: u64,
    accounts: u32,
    assets: u32,
    state: Digest,
}

impl From<Head> for StoredHead {
    fn from(head: Head) -> Self {
        let Head { ledger, scheme, operator, height, accounts, assets, state } = head;
        let scheme = Name::new(scheme.name()).expect("the genesis holds this name");
        Self { ledger, scheme, operator, height, accounts, assets, state }
    }
}

impl TryFrom<StoredHead> for Head {
    type Error = Error;

    fn try_from(stored: StoredHead) -> Result<Self, Error> {
        let StoredHead { ledger, scheme, operator, height, accounts, assets, state } = stored;
        let scheme =
            pqtadl_schemes::scheme_named(scheme.as_str()).ok_or(Error::UnknownScheme(scheme))?;
        Ok(Self { ledger, scheme, operator, height, accounts, assets, state })
    }
}

pub(crate) fn checksum_of(entry_bytes: &[u8]) -> Digest {
    Digest(blake3::hash(entry_bytes).into())
}

/// Every record that `entry` writes. The large ones are encoded one at a time, as they are taken.
pub(crate) fn written_by<'a>(
    entry: &Entry,
    checksums: Checksums,
    effects: &'a Effects,
) -> impl Iterator<Item = (Key, Vec<u8>)> + use<'a> {
    let writes = Writes::of(effects);
    let Writes { id, head, keys, accounts, assets, columns, records, outline: _ } = writes;
    let height = head.height;
    // An index is written by the entries that can change it, and by no other.
    let (sets_names, sets_owners) = match EntryKind::of(entry) {
        EntryKind::Account(_) | EntryKind::Asset(_) => (true, true),
        EntryKind::Packet(..) => (false, true),
        EntryKind::Genesis(_)
        | EntryKind::Transaction(_)
        | EntryKind::Checkpoint(_)
        | EntryKind::Notice(_) => (false, false),
    };
    let mut small = vec![
        (Key::Head, json(&StoredHead::from(head))),
        (Key::Summary(height), json(&Summary::new(entry, checksums, writes))),
        (Key::Height(id), json(&height)),
    ];
    for account in accounts {
        small.push((Key::Account(account.id), json(account)));
        if sets_names {
            small.push((Key::AccountName(account.name.folded().into()), json(&account.id)));
        }
        if sets_owners {
            small.push((Key::Owner(account.owner), json(&account.id)));
        }
    }
    for asset in assets {
        small.push((Key::Asset(asset.id), json(asset)));
        if sets_names {
            small.push((Key::AssetName(asset.name.folded().into()), json(&asset.id)));
        }
    }
    small.extend(columns.iter().map(|(id, column)| (Key::Column(*id), json(&column.head))));
    let keys = keys.iter().map(|key| (Key::PublicKey(Fingerprint::of(key)), key.to_bytes()));
    let sums = columns.iter().map(|(id, column)| (Key::Sum(*id), column.sum.to_bytes()));
    let own = records.iter().rev().map(|(name, it)| (Key::Record(name.clone()), it.clone()));
    // Of two versions of one record in an entry's effects, the later stands.
    let mut seen = HashSet::new();
    let all = small.into_iter().rev().chain(keys).chain(sums).chain(own);
    all.filter(move |(key, _)| seen.insert(key.clone()))
}

fn json(record: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(record).expect("a record holds only numbers, text and lists")
}
