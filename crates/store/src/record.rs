//! The records that an entry writes. Small ones are JSON; keys and sums are their own bytes.

use std::fmt;

use pqtadl_ledger::{
    AccountId, Content, Digest, Effects, Entry, EntryId, Error, Fingerprint, Head, Lane, Name,
    SupplyChange,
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
    /// A transaction's parties and decoys, a checkpoint's owner, a new account, or a new asset's issuer.
    pub accounts: Vec<AccountId>,
    /// The lanes of a transaction or a checkpoint.
    pub lanes: Vec<Lane>,
    /// A transaction's supply changes.
    pub supply: Vec<SupplyChange>,
    /// The auditors that a new account or a checkpoint sets.
    pub auditors: Option<Vec<Fingerprint>>,
}

impl Summary {
    fn new(entry: &Entry, checksum: Digest, effects: &Effects) -> Self {
        let plain = Self {
            height: effects.head.height,
            id: entry.id(),
            kind: Kind::Genesis,
            bytes: entry.as_bytes().len() as u64,
            checksum,
            name: None,
            accounts: effects.accounts.iter().map(|account| account.id).collect(),
            lanes: Vec::new(),
            supply: Vec::new(),
            auditors: effects.accounts.first().map(|account| account.auditors.clone()),
        };
        match entry.content().clone() {
            Content::Genesis(it) => Self { name: Some(it.scheme), ..plain },
            Content::Account(it) => Self { kind: Kind::Account, name: Some(it.name), ..plain },
            Content::Asset(it) => {
                Self { kind: Kind::Asset, name: Some(it.name), accounts: vec![it.issuer], ..plain }
            }
            Content::Transaction(it) => Self {
                kind: Kind::Transaction,
                accounts: it.accounts,
                lanes: it.lanes,
                supply: it.supply,
                ..plain
            },
            Content::Checkpoint(it) => Self {
                kind: Kind::Checkpoint,
                accounts: vec![it.account],
                lanes: it.lanes,
                ..plain
            },
            _ => unreachable!("a new kind of entry comes with a new format of the store"),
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
        let scheme = pqtadl_ledger_compact::scheme_named(scheme.as_str())
            .ok_or(Error::UnknownScheme(scheme))?;
        Ok(Self { ledger, scheme, operator, height, accounts, assets, state })
    }
}

pub(crate) fn checksum_of(entry_bytes: &[u8]) -> Digest {
    Digest(blake3::hash(entry_bytes).into())
}

/// Every record that `entry` writes. The large ones are encoded one at a time, as they are taken.
pub(crate) fn written_by<'a>(
    entry: &Entry,
    checksum: Digest,
    effects: &'a Effects,
) -> impl Iterator<Item = (Key, Vec<u8>)> + use<'a> {
    let height = effects.head.height;
    let mut small = vec![
        (Key::Head, json(&StoredHead::from(effects.head))),
        (Key::Summary(height), json(&Summary::new(entry, checksum, effects))),
        (Key::Height(effects.id), json(&height)),
    ];
    for account in &effects.accounts {
        small.push((Key::Account(account.id), json(account)));
        if matches!(entry.content(), Content::Account(_)) {
            small.push((Key::AccountName(account.name.folded().into()), json(&account.id)));
            small.push((Key::Owner(account.owner), json(&account.id)));
        }
    }
    for asset in &effects.assets {
        small.push((Key::Asset(asset.id), json(asset)));
        if matches!(entry.content(), Content::Asset(_)) {
            small.push((Key::AssetName(asset.name.folded().into()), json(&asset.id)));
        }
    }
    small.extend(effects.columns.iter().map(|(id, column)| (Key::Column(*id), json(&column.head))));
    let keys =
        effects.keys.iter().map(|key| (Key::PublicKey(Fingerprint::of(key)), key.to_bytes()));
    let sums = effects.columns.iter().map(|(id, column)| (Key::Sum(*id), column.sum.to_bytes()));
    small.into_iter().chain(keys).chain(sums)
}

fn json(record: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(record).expect("a record holds only numbers, text and lists")
}
