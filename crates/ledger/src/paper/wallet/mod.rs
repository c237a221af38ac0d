//! An owner's side of the paper's schemes: it pays, approves, compresses and reads.

mod approve;
mod auditors;
pub(crate) mod checkpoint;
mod claim;
mod decoys;
pub(crate) mod plan;
pub(crate) mod prove;
pub(crate) mod scheme;
mod statement;
mod viewer;

use alloc::{vec, vec::Vec};

use plan::{Plan, Posting, expect_funds, reveal};
use pqtadl_zkp_etl::{Commitment, Reader, SecretKey, Value};
use prove::Authorisation;
use rand_core::CryptoRng;
pub use statement::Statement;
use subtle::{Choice, ConstantTimeEq};
pub use viewer::Viewer;

use super::column::{get_column_head, intact_column};
use crate::{
    AccountId, Amount, AssetId, Change, Column, ColumnId, Decoys, Digest, Draft, EntryId, Error,
    Fingerprint, Head, Lane, Leg, SupplyChange, View, Warning,
    limits::COLUMN_WARNING,
    model::{state::expect_ledger, supply::supply_change},
};

/// The owner of one account on a ledger of the paper's schemes.
/// [`Scheme::wallet`](crate::Scheme::wallet) serves any scheme.
///
/// It keeps no state: every balance is decrypted from the view, which must therefore be the owner's
/// own. A view that may lie belongs with `Scheme::wallet`, which checks who the auditors are.
///
/// ```
#[doc = crate::example::two_banks!()]
/// let alder = Wallet::open(&ledger, &alder_key)?;
/// let draft = alder.pay(&ledger, birch.account(), usd, Amount(2_500), &Decoys::Groups, rng)?;
/// ledger.submit(&draft.entry)?;
/// assert_eq!(alder.viewer().balances(&ledger)?[&usd], Amount(97_500));
///
/// let too_much = alder.pay(&ledger, birch.account(), usd, Amount(97_501), &Decoys::Groups, rng);
/// assert!(matches!(too_much, Err(Error::Overdraft { .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Wallet<'k> {
    pub(crate) key: &'k SecretKey,
    ledger: EntryId,
    account: AccountId,
    /// The hash of the account's owner and auditors, once they are proven.
    readers: Option<Digest>,
}

impl<'k> Wallet<'k> {
    /// The wallet of the account that `key` owns.
    pub fn open(view: &dyn View, key: &'k SecretKey) -> Result<Self, Error> {
        view.head()?.scheme.expect_commitments()?;
        let account = view.account_owned_by(Fingerprint::of(key.public()))?;
        let account = account.ok_or(Error::NotAMember)?.id;
        Ok(Self { key, ledger: view.head()?.ledger, account, readers: None })
    }

    /// Its account.
    pub fn account(&self) -> AccountId {
        self.account
    }

    /// Its balances and changes.
    pub fn viewer(&self) -> Viewer<'k> {
        Viewer::new(self.key, self.account)
    }

    /// A warning for each of its columns that is nearly full.
    pub fn warnings(&self, view: &dyn View) -> Result<Vec<Warning>, Error> {
        self.nearly_full(view, (0..self.head(view)?.lanes()).map(Lane))
    }

    /// Pays `amount` of `asset`. Paying oneself needs no funds and changes nothing.
    pub fn pay(
        &self,
        view: &dyn View,
        to: AccountId,
        asset: AssetId,
        amount: Amount,
        decoys: &Decoys,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Draft, Error> {
        self.propose(view, &[Leg { from: self.account, to, asset, amount }], decoys, rng)
    }

    /// One atomic transaction of all the `legs`, netted for each account and asset.
    ///
    /// This wallet's own net payments are authorised at once. Every other account that gives
    /// something, net, must [approve](Self::approve). The unfinished entry shows who they are, so
    /// it is for the counterparties only.
    ///
    /// ```
    #[doc = crate::example::two_banks!()]
    /// let cash = Leg { from: alder.account(), to: birch.account(), asset: usd, amount: Amount(900) };
    /// let bonds = Leg { from: birch.account(), to: alder.account(), asset: bond, amount: Amount(10) };
    /// let file = alder.propose(&ledger, &[cash, bonds], &Decoys::Groups, rng)?.entry;
    ///
    /// // Birch verifies the file before its key touches it.
    /// let proposal = review(&ledger, &file)?;
    /// assert_eq!(birch.viewer().preview(&ledger, &proposal)?[&bond], Change(-10));
    /// ledger.submit(&birch.approve(&ledger, &proposal, rng)?)?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn propose(
        &self,
        view: &dyn View,
        legs: &[Leg],
        decoys: &Decoys,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Draft, Error> {
        self.transact(view, &Posting::of_legs(legs), Vec::new(), decoys, rng)
    }

    /// As the asset's issuer, raises its public supply and credits `to`.
    pub fn issue(
        &self,
        view: &dyn View,
        to: AccountId,
        asset: AssetId,
        amount: Amount,
        decoys: &Decoys,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Draft, Error> {
        let supply = SupplyChange { asset, change: Change(amount.0.into()) };
        self.change_supply(view, to, supply, decoys, rng)
    }

    /// As the asset's issuer, lowers its public supply out of this wallet's own balance.
    pub fn redeem(
        &self,
        view: &dyn View,
        asset: AssetId,
        amount: Amount,
        decoys: &Decoys,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Draft, Error> {
        let supply = SupplyChange { asset, change: Change(-i128::from(amount.0)) };
        self.change_supply(view, self.account, supply, decoys, rng)
    }

    fn change_supply(
        &self,
        view: &dyn View,
        holder: AccountId,
        supply: SupplyChange,
        decoys: &Decoys,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Draft, Error> {
        supply_change(view, self.account, supply)?;
        let posting = Posting::new(holder, supply.asset, supply.change.0);
        self.transact(view, &[posting], vec![supply], decoys, rng)
    }

    fn transact(
        &self,
        view: &dyn View,
        postings: &[Posting],
        supply: Vec<SupplyChange>,
        decoys: &Decoys,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Draft, Error> {
        self.head(view)?;
        let issuer = (!supply.is_empty()).then_some(self.account);
        let plan = Plan::new_vartime(view, postings, supply, decoys)?;
        let mut listed = plan.header.accounts.iter().zip(&plan.accounts);
        if let Some((_, own)) = listed.find(|(id, _)| **id == self.account) {
            self.expect_proven_readers(own)?;
        }
        let authorisations = self.authorise(view, &plan)?;
        let entropy = self.key.entropy(rng);
        let entry = prove::transaction(view, &plan, &authorisations, self.key, issuer, entropy)?;
        let mut warnings = plan.warnings;
        warnings.extend(self.nearly_full(view, plan.header.lanes.iter().copied())?);
        Ok(Draft { entry, warnings })
    }

    /// Decides, without a branch on which cells are its own, how each gets its authority.
    ///
    /// A column that moved since the plan was made is found stale before anything is proved on it.
    pub(crate) fn authorise(
        &self,
        view: &dyn View,
        plan: &Plan,
    ) -> Result<Vec<Option<Authorisation>>, Error> {
        let is_own = |cell: &ColumnId| -> Choice { cell.account.0.ct_eq(&self.account.0) };
        let mut balances = Vec::new();
        for &lane in &*plan.header.lanes {
            let held = self.read(&self.column(view, lane)?.sum)?;
            let cells = plan.cells.iter().zip(&plan.values).filter(|(cell, _)| cell.lane == lane);
            let change = cells
                .fold(Value::zero(), |own, (cell, value)| Value::select(&own, value, is_own(cell)));
            expect_funds(view, self.column_id(lane), &held, &change)?;
            balances.push(&held + &change);
        }
        let cells = plan.cells.iter().zip(&plan.values).zip(balances.iter().cycle());
        let authorisations = cells.map(|((cell, value), balance)| {
            let (pays, own) = (value.any_negative(), is_own(cell));
            let as_owner = pays & own;
            let waits = reveal(pays & !own, "a proposal shows which other payers must approve it");
            let recommitted = Value::select(value, balance, as_owner);
            (!waits).then_some(Authorisation { as_owner, recommitted })
        });
        Ok(authorisations.collect())
    }

    /// The head of this wallet's ledger.
    pub(crate) fn head(&self, view: &dyn View) -> Result<Head, Error> {
        let head = view.head()?;
        expect_ledger(&head, self.ledger)?;
        Ok(head)
    }

    pub(crate) fn column_id(&self, lane: Lane) -> ColumnId {
        ColumnId { account: self.account, lane }
    }

    /// One of the account's columns. An unwritten one is made for the owner alone.
    fn column(&self, view: &dyn View, lane: Lane) -> Result<Column, Error> {
        let id = self.column_id(lane);
        intact_column(view.column(id)?, id, 0)
    }

    /// Extract, on a commitment to this account that has been verified.
    pub(crate) fn read(&self, commitment: &Commitment) -> Result<Value, Error> {
        self.key.extract(commitment, Reader::Owner).map_err(Error::Prover)
    }

    fn nearly_full(
        &self,
        view: &dyn View,
        lanes: impl Iterator<Item = Lane>,
    ) -> Result<Vec<Warning>, Error> {
        let mut warnings = Vec::new();
        for lane in lanes {
            let count = get_column_head(view, self.column_id(lane))?.count;
            if count >= COLUMN_WARNING {
                warnings.push(Warning::ColumnNearlyFull { lane, count });
            }
        }
        Ok(warnings)
    }
}
