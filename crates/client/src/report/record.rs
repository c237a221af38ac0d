//! The ledger as a whole, its members, and entries that have landed in it.

use pqtadl_ledger::{
    self as ledger, Decimals, Digest, Entry, EntryId, Fingerprint, Head, Name, get_account,
    list_accounts, list_assets,
};
use serde::Serialize;

use super::money::Figure;
use super::sentences;
use crate::{Client, Error, Paid};

/// What a ledger is, and how far it has come.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// How many entries it has.
    pub height: u64,
    /// The hash of its state.
    pub state: Digest,
    /// The id of its genesis.
    pub ledger: EntryId,
    /// Its scheme's name.
    pub scheme: &'static str,
    /// How many accounts it has.
    pub accounts: u32,
    /// How many assets it has.
    pub assets: u32,
}

impl From<Head> for Status {
    fn from(Head { height, state, ledger, scheme, accounts, assets, .. }: Head) -> Self {
        Self { height, state, ledger, scheme: scheme.name(), accounts, assets }
    }
}

/// An account, as the public sees it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Account {
    /// Its name.
    pub name: Name,
    /// Its owner's key.
    pub key: Fingerprint,
    /// Its auditors' keys.
    pub auditors: Vec<Fingerprint>,
}

impl Account {
    /// Every account, in order of joining.
    pub fn list(client: &Client) -> Result<Vec<Self>, Error> {
        let accounts = list_accounts(&client.snapshot()?)?.into_iter();
        Ok(accounts
            .map(|it| Self { name: it.name, key: it.owner, auditors: it.auditors })
            .collect())
    }
}

/// An asset and its public supply.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Asset {
    /// Its name.
    pub name: Name,
    /// How many digits stand after the point.
    pub decimals: Decimals,
    /// The account that issues and redeems it.
    pub issuer: Name,
    /// How much of it there is.
    pub supply: Figure,
}

impl Asset {
    /// Every asset, in order of registration.
    pub fn list(client: &Client) -> Result<Vec<Self>, Error> {
        let now = client.snapshot()?;
        let report = |asset: ledger::Asset| {
            let issuer = get_account(&now, asset.issuer)?.name;
            let supply = Figure::amount(asset.supply, &asset);
            Ok(Self { name: asset.name, decimals: asset.decimals, issuer, supply })
        };
        list_assets(&now)?.into_iter().map(report).collect()
    }
}

/// Where an entry stands in the ledger.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The entry's id.
    pub id: EntryId,
    /// Its height.
    pub height: u64,
}

impl From<ledger::Receipt> for Place {
    fn from(ledger::Receipt { id, height }: ledger::Receipt) -> Self {
        Self { id, height }
    }
}

/// An entry that is in the ledger.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Landed {
    /// The entry.
    #[serde(flatten)]
    pub place: Place,
    /// Its length, if it is a payment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    /// Whether it was there before, so that this request did nothing.
    pub already: bool,
    /// The account that it added.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub account: Option<Name>,
    /// The asset that it added.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub asset: Option<Name>,
    /// Every entry of a checkpoint, of which this is the last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Place>,
    /// What its maker should know.
    pub warnings: Vec<String>,
}

impl Landed {
    fn at(receipt: ledger::Receipt) -> Self {
        let (bytes, already, account, asset, parts, warnings) = Default::default();
        Self { place: receipt.into(), bytes, already, account, asset, parts, warnings }
    }

    /// The entry that added the account `name`.
    pub fn account(receipt: ledger::Receipt, name: Name) -> Self {
        Self { account: Some(name), ..Self::at(receipt) }
    }

    /// The entry that added the asset `name`.
    pub fn asset(receipt: ledger::Receipt, name: Name) -> Self {
        Self { asset: Some(name), ..Self::at(receipt) }
    }

    /// [Submits](Client::submit) an entry.
    pub fn submit(client: &Client, entry: &Entry) -> Result<Self, Error> {
        let before = client.snapshot()?.head().height;
        let receipt = client.submit(entry)?;
        Ok(Self { already: receipt.height <= before, ..Self::at(receipt) })
    }

    /// Makes a [checkpoint](Client::checkpoint).
    pub fn checkpoint(client: &Client, key: &ledger::SecretKey) -> Result<Self, Error> {
        let parts = client.checkpoint(key)?;
        let last = *parts.last().expect("a checkpoint has at least one part");
        Ok(Self { parts: parts.into_iter().map(Place::from).collect(), ..Self::at(last) })
    }
}

impl From<Paid> for Landed {
    fn from(Paid { receipt, bytes, already, warnings, .. }: Paid) -> Self {
        Self { bytes: Some(bytes), already, warnings: sentences(warnings), ..Self::at(receipt) }
    }
}

/// What pruning dropped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Pruned {
    /// How many entries lost their proofs.
    pub entries: u64,
    /// The length of those proofs.
    pub bytes: u64,
    /// The last height whose proofs are gone, or 0.
    pub through: u64,
}

impl From<&pqtadl_store::Pruned> for Pruned {
    fn from(pruned: &pqtadl_store::Pruned) -> Self {
        Self { entries: pruned.entries, bytes: pruned.bytes, through: pruned.through }
    }
}
