//! From a request to a transaction's header and the value of each cell. Nothing is proved here.
//!
//! Netting indexes by party and asset, which the choice of decoys has already depended on. It
//! never branches on an amount, and what follows treats every cell alike.

use alloc::{boxed::Box, collections::BTreeSet, vec, vec::Vec};

use pqtadl_zkp_etl::{AMOUNTS, Value, declassify};
use subtle::{Choice, ConstantTimeEq};
use zeroize::Zeroizing;

use super::decoys::Layout;
use crate::{
    Account, AccountId, Amount, AmountError, AssetId, ColumnHead, ColumnId, Decoys, Error, Head,
    Leg, SupplyChange, View, Warning,
    codec::List,
    get_account, get_asset,
    limits::expiry_at,
    paper::{column::get_column_head, content::grid, wire::Header},
};

/// What one account gains of one asset. A loss is negative.
pub(crate) struct Posting {
    pub(crate) account: AccountId,
    pub(crate) asset: AssetId,
    pub(crate) amount: Zeroizing<i128>,
}

impl Posting {
    pub(crate) fn new(account: AccountId, asset: AssetId, amount: i128) -> Self {
        Self { account, asset, amount: Zeroizing::new(amount) }
    }

    /// A debit and a credit for each leg.
    pub(crate) fn of_legs(legs: &[Leg]) -> Vec<Self> {
        let mut postings = Vec::with_capacity(2 * legs.len());
        for &Leg { from, to, asset, amount } in legs {
            postings.push(Self::new(from, asset, -i128::from(amount.0)));
            postings.push(Self::new(to, asset, amount.0.into()));
        }
        postings
    }
}

/// A transaction before any commitment is made. Cells go account by account.
pub(crate) struct Plan {
    pub(crate) head: Head,
    pub(crate) header: Header,
    pub(crate) accounts: Vec<Account>,
    pub(crate) cells: Vec<ColumnId>,
    pub(crate) columns: Vec<ColumnHead>,
    pub(crate) values: Vec<Value>,
    pub(crate) warnings: Vec<Warning>,
}

impl Plan {
    /// Nets `postings` for each account, and lays them out among decoys.
    pub(crate) fn new_vartime(
        view: &dyn View,
        postings: &[Posting],
        supply: Vec<SupplyChange>,
        decoys: &Decoys,
    ) -> Result<Self, Error> {
        let head = view.head()?;
        if postings.is_empty() {
            return Err(Error::Empty("the transaction has no payments"));
        }
        if let Some(unknown) = postings.iter().find(|posting| posting.asset.0 >= head.assets) {
            return Err(Error::UnknownAsset(unknown.asset));
        }
        let parties: BTreeSet<_> = postings.iter().map(|posting| posting.account).collect();
        let needed: BTreeSet<_> = postings.iter().map(|it| head.scheme.lane_of(it.asset)).collect();
        let Layout { accounts, lanes, warnings } =
            Layout::choose_vartime(view, &head, &parties, &needed, decoys)?;

        let cells: Vec<ColumnId> = grid(&accounts, &lanes).collect();
        let mut amounts = Zeroizing::new(vec![[0i128; AMOUNTS]; cells.len()]);
        for Posting { account, asset, amount } in postings {
            let cell = ColumnId { account: *account, lane: head.scheme.lane_of(*asset) };
            let index = cells.partition_point(|other| *other < cell);
            let net = &mut amounts[index][head.scheme.position_of(*asset)];
            *net = net.wrapping_add(**amount);
        }
        let values: Vec<Value> = amounts.iter().map(Value::from_amounts).collect();
        let possible = values.iter().fold(Choice::from(1), |all, value| all & is_possible(value));
        if !reveal(possible, "a net amount of 2^64 or more is refused to the payer's face") {
            return Err(AmountError::TooLarge.into());
        }

        // Columns first: if an account's auditors change in between, the result is then stale.
        let columns: Vec<_> =
            cells.iter().map(|id| get_column_head(view, *id)).collect::<Result<_, _>>()?;
        let records = accounts.iter().map(|id| get_account(view, *id)).collect::<Result<_, _>>()?;
        let header = Header {
            ledger: head.ledger,
            expiry: expiry_at(head.height),
            accounts: List(accounts),
            lanes: List(lanes),
            versions: columns.iter().map(|column: &ColumnHead| column.version).collect(),
            supply: List(supply),
        };
        Ok(Self { head, header, accounts: records, cells, columns, values, warnings })
    }
}

impl Decoys {
    /// Whether `legs` fit one transaction of the paper's schemes among these decoys, funds aside.
    /// It proves nothing, so a batch can ask this of every payment before it makes the first.
    pub fn check(&self, view: &dyn View, legs: &[Leg]) -> Result<(), Error> {
        view.head()?.scheme.expect_commitments()?;
        Plan::new_vartime(view, &Posting::of_legs(legs), Vec::new(), self).map(drop)
    }
}

/// Makes a secret decision public, for the reason given.
pub(crate) fn reveal(choice: Choice, reason: &'static str) -> bool {
    declassify(choice.unwrap_u8(), reason) == 1
}

/// Whether every amount in `value` is of magnitude below 2^64.
pub(crate) fn is_possible(value: &Value) -> Choice {
    let excess = value.amounts().iter().fold(0, |excess, amount| {
        let sign = amount >> 127;
        excess | (amount ^ sign).wrapping_sub(sign) >> 64
    });
    excess.ct_eq(&0)
}

/// Refuses `change` to the `held` balances of `cell` if it would take one below zero.
pub(crate) fn expect_funds(
    view: &dyn View,
    cell: ColumnId,
    held: &Value,
    change: &Value,
) -> Result<(), Error> {
    let reason = "an overdraft is refused to the payer's face, with its amounts";
    if !reveal((held + change).any_negative(), reason) {
        return Ok(());
    }
    let (held, change) = (held.amounts(), change.amounts());
    for (position, asset) in view.head()?.assets_in(cell.lane).enumerate() {
        let (held, change) = declassify((held[position], change[position]), reason);
        if held + change < 0 {
            return Err(Error::Overdraft {
                account: get_account(view, cell.account)?.name,
                asset: Box::new(get_asset(view, asset)?),
                held: Amount(held as u64),
                needed: Amount(change.unsigned_abs() as u64),
            });
        }
    }
    Err(Error::ImpossibleValue(cell))
}
