//! The checks of an entry against the state. None reads a key, a column's sum or the history.

use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};

use crate::{
    Account, AccountId, Amount, Asset, Change, Checkpoint, ColumnHead, Content, Entry, EntryId,
    Error, ErrorKind, Fingerprint, Head, Lane, NewAccount, NewAsset, Scheme, Transaction, View,
    directory::{get_account, get_asset, get_column_head},
    entry::grid,
};

/// The part of the state that an entry's proofs speak of. They hold wherever this is the same.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Basis {
    pub(crate) scheme: Scheme,
    pub(crate) operator: Fingerprint,
    /// The accounts whose columns the entry writes.
    pub(crate) accounts: Vec<Account>,
    /// Those columns, account by account.
    pub(crate) columns: Vec<ColumnHead>,
    /// The issuers that must sign, and their keys.
    pub(crate) issuers: BTreeMap<AccountId, Fingerprint>,
}

impl Basis {
    pub(super) fn expect_same(&self, now: &Self) -> Result<(), Error> {
        if self != now {
            return Err(Error::Superseded);
        }
        Ok(())
    }
}

/// What the checks read, and the assets whose supply changes as they will be.
pub(crate) struct Admitted {
    pub(crate) head: Head,
    pub(crate) basis: Basis,
    pub(crate) assets: Vec<Asset>,
}

/// Runs every check against the state, but does not ask for approvals.
pub(crate) fn admit(view: &dyn View, entry: &Entry) -> Result<Admitted, Error> {
    let head = view.head()?;
    expect_ledger(&head, entry.ledger())?;
    let basis = Basis {
        scheme: head.scheme,
        operator: head.operator,
        accounts: Vec::new(),
        columns: Vec::new(),
        issuers: BTreeMap::new(),
    };
    let mut admitted = Admitted { head, basis, assets: Vec::new() };
    let verdict = match entry.content() {
        Content::Genesis(_) => Err(Error::MisplacedGenesis),
        Content::Account(account) => admitted.account(view, account),
        Content::Asset(asset) => admitted.asset(view, asset),
        Content::Transaction(transaction) => admitted.transaction(view, transaction),
        Content::Checkpoint(checkpoint) => admitted.checkpoint(view, checkpoint),
    };
    // Every entry moves the counter or the versions that it is bound to, so an accepted one has
    // failed above. Asking last means that one accepted meanwhile is not reported as stale.
    match verdict {
        Ok(()) => Ok(admitted),
        Err(error) if error.kind() == ErrorKind::Unavailable => Err(error),
        Err(error) => Err(match view.height_of(entry.id())? {
            Some(height) => Error::Accepted { id: entry.id(), height },
            None => error,
        }),
    }
}

impl Admitted {
    fn counter(&self, counter: u64) -> Result<(), Error> {
        if counter != self.head.membership() {
            return Err(Error::Superseded);
        }
        Ok(())
    }

    fn account(&self, view: &dyn View, new: &NewAccount) -> Result<(), Error> {
        self.counter(new.counter)?;
        if let Some(other) = view.account_named(&new.name)? {
            return Err(Error::AccountExists(other.name));
        }
        if let Some(other) = view.account_owned_by(new.owner)? {
            return Err(Error::OwnerExists(other.name));
        }
        expect_distinct_keys(new.owner, &new.auditors)
    }

    fn asset(&self, view: &dyn View, new: &NewAsset) -> Result<(), Error> {
        self.counter(new.counter)?;
        if let Some(other) = view.asset_named(&new.name)? {
            return Err(Error::AssetExists(other.name));
        }
        get_account(view, new.issuer).map(drop)
    }

    fn transaction(&mut self, view: &dyn View, transaction: &Transaction) -> Result<(), Error> {
        let Transaction { expiry, accounts, lanes, versions, supply, .. } = transaction;
        // The entry would take the height after the head's.
        if self.head.height >= *expiry {
            return Err(Error::Expired { expiry: *expiry, height: self.head.height });
        }
        self.columns(view, accounts, lanes, versions)?;
        if let Some(cell) = self.basis.columns.iter().position(ColumnHead::is_full) {
            let account = self.basis.accounts[cell / lanes.len()].name.clone();
            return Err(Error::ColumnFull { account, lane: lanes[cell % lanes.len()] });
        }
        for supply in supply {
            let asset = get_asset(view, supply.asset)?;
            if !lanes.contains(&self.head.scheme.lane_of(asset.id)) {
                return Err(Error::SupplyOutsideLanes(asset.name));
            }
            self.basis.issuers.insert(asset.issuer, get_account(view, asset.issuer)?.owner);
            self.assets.push(Asset { supply: supply_after(&asset, supply.change)?, ..asset });
        }
        Ok(())
    }

    fn checkpoint(&mut self, view: &dyn View, checkpoint: &Checkpoint) -> Result<(), Error> {
        self.columns(view, &[checkpoint.account], &checkpoint.lanes, &checkpoint.versions)?;
        let Some(auditors) = &checkpoint.auditors else { return Ok(()) };
        // A lane left out would keep the old auditors' rows.
        if checkpoint.lanes.len() != self.head.lanes() as usize {
            return Err(Error::Superseded);
        }
        expect_distinct_keys(self.basis.accounts[0].owner, auditors)
    }

    /// Reads the accounts and their columns, each of which must be at the version given.
    fn columns(
        &mut self,
        view: &dyn View,
        accounts: &[AccountId],
        lanes: &[Lane],
        versions: &[u64],
    ) -> Result<(), Error> {
        if let Some(lane) = lanes.iter().find(|lane| lane.0 >= self.head.lanes()) {
            return Err(Error::UnknownLane(*lane));
        }
        view.prefetch(accounts, lanes)?;
        for (id, versions) in accounts.iter().zip(versions.chunks(lanes.len())) {
            let account = get_account(view, *id)?;
            for (column, made_for) in grid(&[*id], lanes).zip(versions) {
                let head = get_column_head(view, column)?;
                if head.version != *made_for {
                    return Err(Error::stale(&account, column.lane, *made_for, head.version));
                }
                self.basis.columns.push(head);
            }
            self.basis.accounts.push(account);
        }
        Ok(())
    }
}

pub(crate) fn expect_ledger(head: &Head, found: EntryId) -> Result<(), Error> {
    if found != head.ledger {
        return Err(Error::WrongLedger { expected: head.ledger, found });
    }
    Ok(())
}

pub(crate) fn expect_distinct_keys(
    owner: Fingerprint,
    auditors: &[Fingerprint],
) -> Result<(), Error> {
    if auditors.iter().enumerate().any(|(i, key)| *key == owner || auditors[..i].contains(key)) {
        return Err(Error::RepeatedKey);
    }
    Ok(())
}

pub(crate) fn supply_after(asset: &Asset, change: Change) -> Result<Amount, Error> {
    let after = asset.supply.checked_add(change);
    after.ok_or_else(|| Error::SupplyOutOfRange(Box::new(asset.clone())))
}

pub(super) fn expect_complete(entry: &Entry, basis: &Basis) -> Result<(), Error> {
    if entry.is_complete() {
        return Ok(());
    }
    let Content::Transaction(transaction) = entry.content() else {
        return Err(Error::AwaitingOperator);
    };
    let waiting = basis.accounts.iter().filter(|it| transaction.waiting_for.contains(&it.id));
    Err(Error::AwaitingApproval(waiting.map(|account| account.name.clone()).collect()))
}
