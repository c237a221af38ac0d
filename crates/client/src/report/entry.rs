//! One entry, as the public sees it and as one account does.

use std::collections::BTreeMap;

use pqtadl_ledger::exhaustive::EntryKind;
use pqtadl_ledger::{
    Account, AccountId, Change, Date, Entry, EntryId, Fingerprint, Item, Lane, Name, Outline,
    Preview, Reference, SecretKey, SupplyChange, Transfer, View, get_account, get_asset,
};
use pqtadl_store::{Snapshot, Summary};
use serde::{Serialize, Serializer};

use super::money::{Amounts, Figure};
use super::sentences;
use crate::{Client, Error, Inspection, Status};

/// The public facts of an entry, whether it is in the ledger or in a file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Facts {
    /// Its kind, such as `transaction`.
    pub kind: String,
    /// The new account's or asset's name, or the scheme's for a genesis.
    pub name: Option<Name>,
    /// The accounts that it lists, or a new asset's issuer.
    pub accounts: Vec<Name>,
    /// The lanes that it touches.
    pub lanes: Vec<Lane>,
    /// The net change of each supply.
    pub supply_changes: Amounts,
    /// The auditors that it gives an account.
    pub auditors: Option<Vec<Fingerprint>>,
    /// The key that it gives an account in place of the old one.
    pub key: Option<Fingerprint>,
}

impl Facts {
    /// The facts of an entry that has this `outline`.
    pub fn of(view: &dyn View, entry: &Entry, outline: &Outline) -> Result<Self, Error> {
        let mut facts = Self {
            kind: entry.content().kind().into(),
            name: None,
            accounts: names(view, &outline.accounts)?,
            lanes: outline.lanes.clone(),
            supply_changes: net(view, &outline.supply)?,
            auditors: outline.auditors.clone(),
            key: outline.owner,
        };
        match EntryKind::of(entry) {
            EntryKind::Genesis(genesis) => facts.name = Some(genesis.scheme.clone()),
            EntryKind::Account(account) => {
                facts.name = Some(account.name.clone());
                facts.auditors = Some(account.auditors.clone());
            }
            EntryKind::Asset(asset) => {
                facts.name = Some(asset.name.clone());
                facts.accounts = names(view, &[asset.issuer])?;
            }
            EntryKind::Transaction(_) | EntryKind::Checkpoint(_) => {}
            EntryKind::Notice(_) | EntryKind::Packet(..) => {}
        }
        Ok(facts)
    }
}

fn names(view: &dyn View, accounts: &[AccountId]) -> Result<Vec<Name>, Error> {
    accounts.iter().map(|id| Ok(get_account(view, *id)?.name)).collect()
}

fn net(view: &dyn View, supply: &[SupplyChange]) -> Result<Amounts, Error> {
    let mut sums = BTreeMap::<_, i128>::new();
    for SupplyChange { asset, change } in supply {
        *sums.entry(*asset).or_default() += change.0;
    }
    Amounts::of(view, sums.into_iter().map(|(asset, sum)| (asset, Change(sum))))
}

/// One entry of the public record.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LogEntry {
    /// Its height.
    pub height: u64,
    /// Its id.
    pub id: EntryId,
    /// Its length.
    pub bytes: u64,
    /// What it says.
    #[serde(flatten)]
    pub facts: Facts,
}

impl LogEntry {
    /// Every entry from height `first` on, read a page at a time.
    pub fn list(now: &Snapshot<'_>, first: u64) -> impl Iterator<Item = Result<Self, Error>> {
        now.log(first).map(|summary| Self::of(now, summary?))
    }

    fn of(view: &dyn View, summary: Summary) -> Result<Self, Error> {
        let facts = Facts {
            kind: summary.kind.to_string(),
            name: summary.name,
            accounts: names(view, &summary.accounts)?,
            lanes: summary.lanes,
            supply_changes: net(view, &summary.supply)?,
            auditors: summary.auditors,
            key: summary.packet.and_then(|packet| packet.owner),
        };
        Ok(Self { height: summary.height, id: summary.id, bytes: summary.bytes, facts })
    }
}

/// One payment. A change of supply goes to, or comes from, its payer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Leg {
    /// The payer.
    pub from: Name,
    /// The payee.
    pub to: Name,
    /// What is paid.
    pub asset: Name,
    /// How much.
    pub amount: Figure,
    /// The payer's own text, which nobody has checked.
    pub reference: Option<Reference>,
    /// The date that the payer gave, which nobody has checked either.
    #[serde(serialize_with = "super::as_text")]
    pub date: Option<Date>,
    /// What the payer issues with it or, if this is negative, redeems.
    pub supply_change: Figure,
    /// Its name, by which a receipt can show it alone, once it has landed.
    pub item: Option<Item>,
}

impl Leg {
    pub(super) fn list(view: &dyn View, transfers: &[Transfer]) -> Result<Vec<Self>, Error> {
        let report = |Transfer { leg, supply, reference, date, item, .. }: &Transfer| {
            let asset = get_asset(view, leg.asset)?;
            Ok(Self {
                from: get_account(view, leg.from)?.name,
                to: get_account(view, leg.to)?.name,
                amount: Figure::amount(leg.amount, &asset),
                supply_change: Figure::change(*supply, &asset),
                asset: asset.name,
                reference: reference.clone(),
                date: *date,
                item: *item,
            })
        };
        transfers.iter().map(report).collect()
    }
}

/// What an entry does to one account.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Effect {
    /// The account.
    pub account: Name,
    /// The net change of each of its balances.
    pub changes: Amounts,
    /// Its payments, in a scheme that tells them.
    pub legs: Vec<Leg>,
}

impl Effect {
    pub(super) fn of(
        view: &dyn View,
        (account, preview): &(Account, Preview),
    ) -> Result<Self, Error> {
        Ok(Self {
            account: account.name.clone(),
            changes: Amounts::of(view, preview.changes.clone())?,
            legs: Leg::list(view, &preview.transfers)?,
        })
    }
}

/// What the public sees of one row of a transaction.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PublicRow {
    /// The lane of its asset.
    pub lane: Lane,
    /// The accounts among which its parties hide.
    pub accounts: Vec<Name>,
    /// The height at which it was made, once its payer has approved it.
    pub anchor: Option<u64>,
    /// Whether it spends what the row before it left.
    pub follows: bool,
}

/// Where an entry stands. In JSON it is the keys `status` and `height`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standing {
    /// Whether it is in the ledger, and if not, what it waits for.
    pub status: Status,
}

impl Serialize for Standing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Keys {
            status: &'static str,
            height: Option<u64>,
        }
        let (status, height) = match self.status {
            Status::Accepted(height) => ("accepted", Some(height)),
            Status::Ready => ("ready", None),
            Status::Waiting => ("waiting", None),
            Status::Stale(_) => ("stale", None),
        };
        Keys { status, height }.serialize(serializer)
    }
}

/// An entry as the public sees it and, for a reader, what it does to one account.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Shown {
    /// What it says.
    #[serde(flatten)]
    pub facts: Facts,
    /// Its id.
    pub id: EntryId,
    /// Its length with its proofs.
    pub bytes: u64,
    /// The last height at which it can land.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expiry: Option<u64>,
    /// Where it stands.
    #[serde(flatten)]
    pub standing: Standing,
    /// Whose approval it lacks: accounts by name, or `the operator`.
    pub waiting_for: Vec<String>,
    /// Its rows, in a scheme that has them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<PublicRow>,
    /// What it does to the account that was read.
    #[serde(flatten)]
    pub effect: Option<Effect>,
    /// What that account's reader should know.
    pub warnings: Vec<String>,
    /// The entry: the ledger's own copy, if it has one.
    #[serde(skip)]
    pub entry: Entry,
}

impl Shown {
    /// [Inspects](Client::inspect) an entry.
    pub fn of(
        client: &Client,
        entry: &Entry,
        reader: Option<(&SecretKey, Option<&Name>)>,
    ) -> Result<Self, Error> {
        let Inspection { entry, bytes, outline, status, reading } =
            client.inspect(entry, reader)?;
        let now = client.snapshot()?;
        let rows = outline.rows.iter().map(|row| {
            let accounts = names(&now, &row.accounts)?;
            Ok(PublicRow { lane: row.lane, accounts, anchor: row.anchor, follows: row.follows })
        });
        Ok(Self {
            facts: Facts::of(&now, &entry, &outline)?,
            id: entry.id(),
            bytes,
            expiry: outline.expiry,
            standing: Standing { status },
            waiting_for: client.waiting_for(&entry)?,
            rows: rows.collect::<Result<_, Error>>()?,
            effect: reading.as_ref().map(|reading| Effect::of(&now, reading)).transpose()?,
            warnings: sentences(
                outline
                    .warnings
                    .iter()
                    .chain(reading.iter().flat_map(|(_, preview)| &preview.warnings)),
            ),
            entry,
        })
    }
}
