//! Going through the ledger for the transactions that a journal knows, and for the account's
//! debits that it does not. The second kind is how a lost or foreign journal is noticed.
//!
//! It reads the log entry by entry, so it trusts no look-up by id. What it has read is kept in the
//! journal's cache. It works on amounts in the clear.

use std::collections::BTreeMap;

use pqtadl_ledger::{
    AccountId, Action, Amount, AssetId, Change, Digest, EntryId, Receipt, SecretKey, SupplyChange,
};
use pqtadl_store::{Kind, Snapshot, Summary};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::Error;
use crate::client::wallet;
use crate::paying::journal::Journal;

/// All that the ledger shows a payer of its own transaction, where it names no payee.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Effect {
    /// These balances fell, and none rose.
    Debit(BTreeMap<u32, u64>),
    /// An asset's supply changed.
    Supply(u32, i128),
}

impl Effect {
    /// What one transaction of these actions would show as.
    #[deny(clippy::wildcard_enum_match_arm, reason = "a new kind of action needs an effect")]
    pub(super) fn of(actions: &[Action]) -> Self {
        let mut falls = BTreeMap::<_, u64>::new();
        for action in actions {
            match *action {
                Action::Issue { asset, amount, .. } => {
                    return Self::Supply(asset.0, amount.0.into());
                }
                Action::Redeem { asset, amount } => {
                    return Self::Supply(asset.0, -i128::from(amount.0));
                }
                Action::Transfer(leg) if leg.to != leg.from && leg.amount.0 > 0 => {
                    let fall = falls.entry(leg.asset.0).or_default();
                    *fall = fall.saturating_add(leg.amount.0);
                }
                Action::Transfer(_) => {}
                _ => {}
            }
        }
        Self::Debit(falls)
    }
}

/// An entry that bears on what has been paid.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Sighting {
    height: u64,
    id: EntryId,
    /// Its effect and the accounts that it lists, unless the journal made it.
    pub(super) foreign: Option<(Effect, Vec<AccountId>)>,
}

impl Sighting {
    pub(super) fn receipt(&self) -> Receipt {
        Receipt { id: self.id, height: self.height }
    }
}

/// The sightings up to a height, at which the ledger had the hash `state`.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Scan {
    height: u64,
    state: Option<Digest>,
    sightings: Vec<Sighting>,
    /// The height of the copy in the cache.
    #[serde(skip)]
    cached: u64,
}

type Balances = BTreeMap<AssetId, Amount>;

impl Scan {
    /// The cache is written after this many entries, or after one that had to be decrypted.
    const UNCACHED: u64 = 64;

    /// Starts where the cache ends. The cache counts only if the journal still `knows` the transactions
    /// that it took for its own, and if the ledger has not gone another way since.
    pub(super) fn resume(
        journal: &Journal,
        now: &Snapshot<'_>,
        knows: impl Fn(EntryId) -> bool,
    ) -> Result<Self, Error> {
        let cached = journal.cache().and_then(|bytes| serde_json::from_slice::<Self>(&bytes).ok());
        if let Some(scan) = cached
            && scan.height <= now.head().height
            && scan.sightings.iter().all(|it| it.foreign.is_some() || knows(it.id))
            && scan.state == Some(now.rewind(scan.height)?.head().state)
        {
            return Ok(Self { cached: scan.height, ..scan });
        }
        Ok(Self::default())
    }

    /// The sightings so far, oldest first.
    pub(super) fn sightings(&self) -> &[Sighting] {
        &self.sightings
    }

    /// Goes on to the height of `now`, for the `account` that `key` owns.
    pub(super) fn advance(
        &mut self,
        journal: &Journal,
        now: &Snapshot<'_>,
        (account, key): (AccountId, &SecretKey),
        knows: impl Fn(EntryId) -> bool,
    ) -> Result<(), Error> {
        let balances_at = |height| -> Result<Balances, Error> {
            let then = now.rewind(height)?;
            let (wallet, holder) = wallet(&then, key);
            Ok(wallet.balances(holder, account)?.amounts)
        };
        let (mut held, mut has_decrypted) = (None, false);
        for summary in now.log(self.height + 1) {
            let Summary { height, id, kind, accounts, supply, .. } = summary?;
            let foreign =
                |effect| Sighting { height, id, foreign: Some((effect, accounts.clone())) };
            if knows(id) {
                self.sightings.push(Sighting { height, id, foreign: None });
                held = None;
            } else if !supply.is_empty() {
                // Only the issuer changes a supply, and its own balance need not show it.
                for SupplyChange { asset, change: Change(change) } in supply {
                    self.sightings.push(foreign(Effect::Supply(asset.0, change)));
                }
                held = None;
            } else if kind == Kind::Transaction && accounts.contains(&account) {
                // Two columns are a hundredth of the entry that lies between them.
                let before = held.take().map_or_else(|| balances_at(height - 1), Ok)?;
                let debit = debit_vartime(&before, held.insert(balances_at(height)?));
                self.sightings.extend(debit.map(foreign));
                has_decrypted = true;
            }
        }
        let head = now.head();
        if head.height > self.height {
            (self.height, self.state) = (head.height, Some(head.state));
        }
        if has_decrypted || self.height >= self.cached + Self::UNCACHED {
            journal.set_cache(&Zeroizing::new(serde_json::to_vec(self).expect("it is plain data")));
            self.cached = self.height;
        }
        Ok(())
    }
}

/// `None` if nothing fell, or if something rose, which no payment by one payer brings about.
fn debit_vartime(before: &Balances, after: &Balances) -> Option<Effect> {
    let mut falls = BTreeMap::new();
    for (asset, left) in after {
        let fall = before.get(asset).copied().unwrap_or_default().0.checked_sub(left.0)?;
        falls.extend((fall > 0).then_some((asset.0, fall)));
    }
    (!falls.is_empty()).then_some(Effect::Debit(falls))
}
