//! Settling one group of rows, together or not at all, with every key at hand.

use std::collections::{BTreeMap, BTreeSet};

use pqtadl_ledger::limits::MAX_CELLS;
use pqtadl_ledger::{
    AccountId, Amount, AssetId, Change, Content, Decoys, ErrorKind, Leg, Receipt, Viewer,
    find_account, find_asset, get_asset,
};
use pqtadl_store::Snapshot;

use super::{Member, Outcome};
use crate::payment_file::Row;
use crate::{Client, Error, Order};

type Refusal = pqtadl_ledger::Error;

pub(super) fn group(client: &Client, members: &[Member], rows: &[&Row]) -> Result<Outcome, Error> {
    let desk = Desk { client, members };
    let now = client.snapshot()?;
    let checked = Plan::of(&now, rows).and_then(|plan| {
        desk.check_vartime(&now, &plan)?;
        Ok(plan)
    });
    let Plan { issuances, payments } = match checked {
        Ok(plan) => plan,
        Err(refusal) if refusal.kind() == ErrorKind::Invalid => {
            return Ok(Outcome::Refused(refusal));
        }
        Err(failure) => return Err(failure.into()),
    };

    let mut receipts = Vec::new();
    for Leg { from: issuer, to, asset, amount } in issuances {
        receipts.push(desk.land(issuer, &Order::Issue { to, asset, amount })?);
    }
    if let Some(first) = payments.first() {
        receipts.push(desk.land(first.from, &Order::Transfer(payments))?);
    }
    Ok(Outcome::Settled(receipts))
}

/// A group's rows on the ledger.
struct Plan {
    /// Each from its asset's issuer, who gives nothing.
    issuances: Vec<Leg>,
    payments: Vec<Leg>,
}

impl Plan {
    fn of(now: &Snapshot<'_>, rows: &[&Row]) -> Result<Self, Refusal> {
        let (mut issuances, mut payments) = (Vec::new(), Vec::new());
        for row in rows {
            let (to, asset) = (find_account(now, &row.to)?.id, find_asset(now, &row.asset)?);
            let amount = row.amount.to_amount(asset.decimals)?;
            let leg = |from| Leg { from, to, asset: asset.id, amount };
            match &row.from {
                Some(payer) => payments.push(leg(find_account(now, payer)?.id)),
                // An opening balance of zero only names an account.
                None if amount == Amount(0) => {}
                None => issuances.push(leg(asset.issuer)),
            }
        }
        Ok(Self { issuances, payments })
    }
}

struct Desk<'a> {
    client: &'a Client,
    members: &'a [Member],
}

impl Desk<'_> {
    fn member(&self, account: AccountId) -> &Member {
        &self.members[account.0 as usize]
    }

    /// Refuses beforehand what the ledger or a wallet would refuse later. No approval may sign a
    /// supply change, so a group that issues takes several transactions, and must not stop between
    /// them. Like the reading of the file, this works on amounts in the clear.
    fn check_vartime(&self, now: &Snapshot<'_>, plan: &Plan) -> Result<(), Refusal> {
        let mut issued: BTreeMap<AssetId, i128> = BTreeMap::new();
        let mut net: BTreeMap<(AccountId, AssetId), i128> = BTreeMap::new();
        for leg in &plan.issuances {
            *issued.entry(leg.asset).or_default() += i128::from(leg.amount.0);
            *net.entry((leg.to, leg.asset)).or_default() += i128::from(leg.amount.0);
        }
        let (mut parties, mut lanes) = (BTreeSet::new(), BTreeSet::new());
        for leg in &plan.payments {
            *net.entry((leg.from, leg.asset)).or_default() -= i128::from(leg.amount.0);
            *net.entry((leg.to, leg.asset)).or_default() += i128::from(leg.amount.0);
            parties.extend([leg.from, leg.to]);
            lanes.insert(now.head().scheme.lane_of(leg.asset));
        }

        let cells = parties.len() * lanes.len();
        if cells > MAX_CELLS {
            return Err(Refusal::TooManyCells(cells));
        }
        for (asset, amount) in issued {
            let asset = get_asset(now, asset)?;
            if asset.supply.checked_add(Change(amount)).is_none() {
                return Err(Refusal::SupplyOutOfRange(asset.into()));
            }
        }
        for ((account, asset), change) in net.into_iter().filter(|(_, change)| *change < 0) {
            let member = self.member(account);
            let held = Viewer::new(&member.key, account).balances(now)?[&asset];
            if held.checked_add(Change(change)).is_none() {
                let needed =
                    u64::try_from(-change).or(Err(pqtadl_ledger::AmountError::TooLarge))?;
                let (account, asset) = (member.name.clone(), get_asset(now, asset)?.into());
                return Err(Refusal::Overdraft { account, asset, held, needed: Amount(needed) });
            }
        }
        Ok(())
    }

    /// Has `maker` prove an order, each other payer approve it, and the ledger append it.
    fn land(&self, maker: AccountId, order: &Order) -> Result<Receipt, Error> {
        let draft = |decoys| self.client.draft(&self.member(maker).key, order, &decoys);
        let mut entry = match draft(Decoys::Groups) {
            Err(Error::Rules(Refusal::TooManyCells(_))) => draft(Decoys::Among(Vec::new())),
            drafted => drafted,
        }?
        .entry;
        while let Content::Transaction(transaction) = entry.content()
            && let Some(&payer) = transaction.waiting_for.first()
        {
            entry = self.client.approve(&self.member(payer).key, &self.client.review(&entry)?)?;
        }
        self.client.submit(&entry)
    }
}
