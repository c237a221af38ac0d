//! From instructions to rows: netting, and the order of the rows.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};

use pqtadl_ledger::{
    AccountId, Action, Amount, AssetId, Change, Error, Instruction, Leg, SupplyChange,
};

use rand_core::CryptoRng;

use super::tag::Asked;
use crate::{format::memo::Remittance, layout::lane_of};

/// A row before it is sealed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Planned {
    pub(crate) leg: Leg,
    pub(crate) supply: Option<SupplyChange>,
    /// The id and what was asked under it. Only the initiator's own rows have one.
    pub(crate) asked: Option<Asked>,
    pub(crate) note: Remittance,
}

impl Planned {
    /// The row of one instruction, by itself.
    pub(crate) fn new_vartime(
        initiator: AccountId,
        instruction: &Instruction,
    ) -> Result<Self, Error> {
        let Instruction { action, id, note, .. } = *instruction;
        let own = |to, asset, amount| Leg { from: initiator, to, asset, amount };
        let change = |asset, change| Some(SupplyChange { asset, change: Change(change) });
        let (leg, supply) = match action {
            Action::Issue { to, asset, amount } => {
                (own(to, asset, amount), change(asset, amount.0.into()))
            }
            Action::Redeem { asset, amount } => {
                (own(initiator, asset, Amount(0)), change(asset, -i128::from(amount.0)))
            }
            Action::Transfer(leg) if leg.from == leg.to => (Leg { amount: Amount(0), ..leg }, None),
            Action::Transfer(leg) => (leg, None),
            _ => return Err(Error::OtherScheme),
        };
        let asked = id.filter(|_| leg.from == initiator).map(|id| Asked { id, note, action });
        let note = Remittance { reference: instruction.reference.clone(), date: instruction.date };
        Ok(Self { leg, supply, asked, note })
    }

    /// A row in which `account` pays itself 0, in the lane of `asset`.
    pub(super) fn idle(account: AccountId, asset: AssetId) -> Self {
        let leg = Leg { from: account, to: account, asset, amount: Amount(0) };
        Self { leg, supply: None, asked: None, note: Remittance::default() }
    }

    fn moves_money(&self) -> bool {
        self.leg.from != self.leg.to && self.leg.amount.0 > 0
    }
}

/// The rows that settle `rows`, by payer and then by lane.
pub(crate) fn settle_vartime(
    initiator: AccountId,
    rows: Vec<Planned>,
) -> Result<Vec<Planned>, Error> {
    let first = rows.first().ok_or(Error::Empty("there is no payment"))?.leg.asset;
    if rows.iter().any(|row| row.supply.is_some())
        && rows.iter().any(|row| row.leg.from != initiator)
    {
        return Err(Error::SupplyNotAlone);
    }
    let moving = rows.iter().filter(|row| row.moves_money());
    let payers = BTreeSet::from_iter(moving.clone().map(|row| (row.leg.asset, row.leg.from)));
    let passed_on = moving.filter(|row| payers.contains(&(row.leg.asset, row.leg.to)));
    let netted = BTreeSet::from_iter(passed_on.map(|row| row.leg.asset));

    let (to_net, mut rows): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| row.moves_money() && netted.contains(&row.leg.asset));
    // Another account that pays itself would have to approve nothing.
    rows.retain(|row| row.leg.from == initiator || row.leg.from != row.leg.to);
    for asset in netted {
        rows.extend(net(initiator, asset, to_net.iter().filter(|row| row.leg.asset == asset)));
    }
    if rows.is_empty() {
        rows.push(Planned::idle(initiator, first));
    }
    rows.sort_by_key(|row| (row.leg.from, lane_of(row.leg.asset)));
    Ok(rows)
}

/// Puts the rows of several payers in an order that tells nothing. The public sees where each chain
/// ends, and every party sees the places of its own rows, so neither the payers' numbers nor the order
/// of the request may show. The rows of one payer in one lane stay together.
///
/// No such row changes a supply or spends what another brings, so any order can be paid.
pub(crate) fn shuffle_vartime(rows: &mut [Planned], rng: &mut impl CryptoRng) {
    let mut draw = || (rng.next_u64(), rng.next_u64());
    let mut chains = BTreeMap::new();
    rows.sort_by_cached_key(|row| {
        let chain = (row.leg.from, lane_of(row.leg.asset));
        (*chains.entry(chain).or_insert_with(&mut draw), draw())
    });
}

/// One asset's legs, as transfers from net payers to net receivers. A leg that fits stays as it is.
fn net<'a>(
    initiator: AccountId,
    asset: AssetId,
    legs: impl Iterator<Item = &'a Planned> + Clone,
) -> Vec<Planned> {
    let mut due = BTreeMap::<AccountId, i128>::new();
    let book = |due: &mut BTreeMap<_, i128>, leg: Leg, sign: i128| {
        *due.entry(leg.from).or_default() -= sign * i128::from(leg.amount.0);
        *due.entry(leg.to).or_default() += sign * i128::from(leg.amount.0);
    };
    legs.clone().for_each(|row| book(&mut due, row.leg, 1));

    let (mut rows, mut replaced) = (Vec::new(), Vec::new());
    for row in legs {
        let amount = i128::from(row.leg.amount.0);
        if due[&row.leg.from] <= -amount && due[&row.leg.to] >= amount {
            book(&mut due, row.leg, -1);
            rows.push(row.clone());
            continue;
        }
        replaced.push(&row.note);
        if row.asked.is_some() {
            rows.push(Planned { leg: Planned::idle(initiator, asset).leg, ..row.clone() });
        }
    }

    // A net transfer keeps what all the legs that it replaces agree on.
    let mut note = replaced.first().copied().cloned().unwrap_or_default();
    note.reference.take_if(|it| replaced.iter().any(|other| other.reference.as_ref() != Some(it)));
    note.date.take_if(|it| replaced.iter().any(|other| other.date != Some(*it)));
    let first = |due: &BTreeMap<AccountId, i128>, sign: i128| {
        due.iter().find(|(_, net)| net.signum() == sign).map(|(id, net)| (*id, net.abs()))
    };
    while let Some(((from, owes), (to, gets))) = first(&due, -1).zip(first(&due, 1)) {
        let amount = Amount(u64::try_from(owes.min(gets)).unwrap_or(u64::MAX));
        let leg = Leg { from, to, asset, amount };
        book(&mut due, leg, -1);
        rows.push(Planned { leg, supply: None, asked: None, note: note.clone() });
    }
    rows
}
