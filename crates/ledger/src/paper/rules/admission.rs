//! The paper's checks of an entry against the state. None reads a key, a column's sum or the history.

use alloc::{collections::BTreeMap, vec::Vec};

use crate::{
    Account, AccountId, Asset, Checkpoint, ColumnHead, Content, Entry, Error, Fingerprint, Head,
    Lane, Scheme, Transaction, View, get_account, get_asset,
    membership::rules::expect_distinct_keys,
    model::supply::supply_after,
    paper::{
        column::get_column_head,
        content::{PaperEntry, grid},
    },
};

/// The part of the state that an entry's proofs speak of. They hold wherever this is the same.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Basis {
    pub(crate) scheme: Scheme,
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
    let basis = Basis {
        scheme: head.scheme,
        accounts: Vec::new(),
        columns: Vec::new(),
        issuers: BTreeMap::new(),
    };
    let mut admitted = Admitted { head, basis, assets: Vec::new() };
    match PaperEntry::of(entry)? {
        PaperEntry::Transaction(transaction) => admitted.transaction(view, transaction)?,
        PaperEntry::Checkpoint(checkpoint) => admitted.checkpoint(view, checkpoint)?,
    }
    Ok(admitted)
}

impl Admitted {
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
        // A lane left out would stay readable by the old auditors.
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
