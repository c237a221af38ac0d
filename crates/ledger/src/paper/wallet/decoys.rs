//! Which accounts and lanes a transaction lists beside those that it needs.
//!
//! Groups are fixed, not random: the sets of a few payments with random decoys would meet in the
//! payer alone. Choosing them takes time that depends on who the parties are, never on amounts.

use alloc::{collections::BTreeSet, vec::Vec};
use core::ops::Range;

use crate::{
    AccountId, ColumnId, Decoys, Error, Head, Lane, View, Warning, get_account, limits::MAX_CELLS,
    paper::column::get_column_head,
};

/// How the members of one list are grouped.
struct Grouping {
    /// Up to this many form a single group.
    whole: u32,
    /// Beyond that, this many form each group, and the last also takes the remainder.
    size: u32,
}

const ACCOUNTS: Grouping = Grouping { whole: 16, size: 8 };
const LANES: Grouping = Grouping { whole: 4, size: 4 };

impl Grouping {
    /// The group of `member`, out of `total`.
    fn group(&self, member: u32, total: u32) -> Range<u32> {
        if total <= self.whole {
            return 0..total;
        }
        let last = (total / self.size - 1) * self.size;
        let first = member - member % self.size;
        if first >= last { last..total } else { first..first + self.size }
    }
}

/// The accounts and lanes of a transaction, each ascending.
pub(crate) struct Layout {
    pub(crate) accounts: Vec<AccountId>,
    pub(crate) lanes: Vec<Lane>,
    pub(crate) warnings: Vec<Warning>,
}

impl Layout {
    /// Lists `parties` and the `needed` lanes among their decoys.
    pub(crate) fn choose_vartime(
        view: &dyn View,
        head: &Head,
        parties: &BTreeSet<AccountId>,
        needed: &BTreeSet<Lane>,
        decoys: &Decoys,
    ) -> Result<Self, Error> {
        fit(parties.len(), needed.len())?;
        let mut candidates = parties.clone();
        match decoys {
            Decoys::Among(accounts) => candidates.extend(accounts),
            Decoys::Groups => candidates.extend(
                parties.iter().flat_map(|it| ACCOUNTS.group(it.0, head.accounts)).map(AccountId),
            ),
        }
        if let Some(unknown) = candidates.iter().find(|account| account.0 >= head.accounts) {
            return Err(Error::UnknownAccount(*unknown));
        }

        let grouped: BTreeSet<_> =
            needed.iter().flat_map(|it| LANES.group(it.0, head.lanes())).map(Lane).collect();
        let mut layout = Self::without_full_decoys(view, &candidates, parties, &grouped)?;
        if fit(layout.accounts.len(), layout.lanes.len()).is_err() {
            layout = Self::without_full_decoys(view, &candidates, parties, needed)?;
            fit(layout.accounts.len(), layout.lanes.len())?;
            layout.warnings.push(Warning::DecoyLanesDropped);
        }
        // Leaving out the lane instead would name the party, since for a decoy the account goes.
        for &party in parties {
            if let Some(lane) = first_full(view, party, &layout.lanes)? {
                return Err(Error::ColumnFull { account: get_account(view, party)?.name, lane });
            }
        }
        Ok(layout)
    }

    fn without_full_decoys(
        view: &dyn View,
        candidates: &BTreeSet<AccountId>,
        parties: &BTreeSet<AccountId>,
        lanes: &BTreeSet<Lane>,
    ) -> Result<Self, Error> {
        let lanes = Vec::from_iter(lanes.iter().copied());
        view.prefetch(&Vec::from_iter(candidates.iter().copied()), &lanes)?;
        let (mut accounts, mut warnings) = (Vec::new(), Vec::new());
        for &account in candidates {
            if first_full(view, account, &lanes)?.is_some() && !parties.contains(&account) {
                warnings.push(Warning::DecoyLeftOut(get_account(view, account)?.name));
            } else {
                accounts.push(account);
            }
        }
        Ok(Self { accounts, lanes, warnings })
    }
}

fn fit(accounts: usize, lanes: usize) -> Result<(), Error> {
    match accounts.saturating_mul(lanes) {
        cells if cells > MAX_CELLS => Err(Error::TooManyCells(cells)),
        _ => Ok(()),
    }
}

fn first_full(view: &dyn View, account: AccountId, lanes: &[Lane]) -> Result<Option<Lane>, Error> {
    for &lane in lanes {
        if get_column_head(view, ColumnId { account, lane })?.is_full() {
            return Ok(Some(lane));
        }
    }
    Ok(None)
}
