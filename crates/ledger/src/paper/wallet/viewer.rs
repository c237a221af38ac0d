//! Reading one account, as its owner or as one of its auditors.
//!
//! Decrypting a crafted commitment would give the key away. So a key touches only intact columns
//! of its own ledger, entries that the ledger has accepted, and proposals that were reviewed.

use alloc::{collections::BTreeMap, vec::Vec};

use pqtadl_zkp_etl::{Commitment, Reader, SecretKey, declassify};

use super::plan::{is_possible, reveal};
use crate::{
    Account, AccountId, Amount, AssetId, Change, ColumnId, Entry, Error, Fingerprint, Head,
    History, Lane, Reviewed, Statement, View,
    codec::Bytes,
    get_account,
    paper::{column::intact_column, content::PaperEntry},
};

/// A key that reads one account in the paper's schemes: its owner's, or an auditor's. It cannot spend.
///
/// ```
#[doc = crate::example::two_banks!()]
/// assert_eq!(Viewer::new(&regulator, alder.account()).balances(&ledger)?[&usd], Amount(100_000));
/// assert!(Viewer::new(&regulator, birch.account()).balances(&ledger).is_err());
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Viewer<'k> {
    key: &'k SecretKey,
    pub(super) account: AccountId,
}

impl<'k> Viewer<'k> {
    /// Reads `account` with `key`. Each method refuses if the key has no right to what it asks.
    pub fn new(key: &'k SecretKey, account: AccountId) -> Self {
        Self { key, account }
    }

    /// The balance of every asset, zeros too. It decrypts the columns and reads no history.
    pub fn balances(&self, view: &dyn View) -> Result<BTreeMap<AssetId, Amount>, Error> {
        let (head, account) = (view.head()?, get_account(view, self.account)?);
        head.scheme.expect_commitments()?;
        let reader = self.expect_reader(&account)?;
        let mut columns = Vec::new();
        for lane in (0..head.lanes()).map(Lane) {
            let id = ColumnId { account: account.id, lane };
            columns.push((id, intact_column(view.column(id)?, id, account.auditors.len())?.sum));
        }
        // Had the auditors changed meanwhile, this auditor's place in the commitments could be another's.
        if get_account(view, self.account)? != account {
            return Err(Error::Superseded);
        }
        self.sum_of(&view.head()?, columns, reader)
    }

    /// The balances just after the entry at `height`, unless the key could not read the account then.
    pub(super) fn balances_at(
        &self,
        history: &dyn History,
        height: u64,
    ) -> Result<Option<BTreeMap<AssetId, Amount>>, Error> {
        let (head, account) = (history.head()?, history.account_at(self.account, height)?);
        head.scheme.expect_commitments()?;
        let Some((reader, account)) = account.and_then(|it| Some((self.reader(&it)?, it))) else {
            return Ok(None);
        };
        let mut columns = Vec::new();
        for lane in (0..head.lanes()).map(Lane) {
            let id = ColumnId { account: account.id, lane };
            let column = intact_column(history.column_at(id, height)?, id, account.auditors.len())?;
            columns.push((id, column.sum));
        }
        self.sum_of(&head, columns, reader).map(Some)
    }

    /// The balances in these intact columns.
    fn sum_of(
        &self,
        head: &Head,
        columns: Vec<(ColumnId, Commitment)>,
        reader: Reader,
    ) -> Result<BTreeMap<AssetId, Amount>, Error> {
        let mut balances = BTreeMap::new();
        for (id, sum) in columns {
            for (asset, amount) in self.read(head, id, &sum, reader)? {
                let balance = Amount(0).checked_add(amount).ok_or(Error::ImpossibleValue(id))?;
                balances.insert(asset, balance);
            }
        }
        Ok(balances)
    }

    /// What a proposal would give to this account and take from it. Zeros are left out.
    pub fn preview(
        &self,
        view: &dyn View,
        proposal: &Reviewed,
    ) -> Result<BTreeMap<AssetId, Change>, Error> {
        let account = get_account(view, self.account)?;
        // The proposal's own record of the account is the one that its PoCs were verified for.
        let listed = proposal
            .basis(view)?
            .into_iter()
            .flat_map(|it| &it.accounts)
            .find(|it| it.id == self.account);
        let reader = self.expect_reader(listed.unwrap_or(&account))?;
        self.changes_in(&view.head()?, proposal.entry(), reader)
    }

    /// What an entry of the ledger gave to this account and took from it. Zeros are left out.
    /// An auditor can read the entries of its own term only.
    pub fn changes(
        &self,
        history: &dyn History,
        entry: &Entry,
    ) -> Result<BTreeMap<AssetId, Change>, Error> {
        let (_, account) = self.accepted(history, entry)?;
        let account = account.map_or_else(|| get_account(history, self.account), Ok)?;
        self.changes_in(&history.head()?, entry, self.expect_reader(&account)?)
    }

    /// An empty statement of this account, to be fed the ledger's entries.
    pub fn statement(&self) -> Statement<'k> {
        Statement::new(*self)
    }

    /// The height of an accepted entry, and this account as it stood after it. The id covers the
    /// entry's commitments, so they are the ones that the ledger verified.
    pub(super) fn accepted(
        &self,
        history: &dyn History,
        entry: &Entry,
    ) -> Result<(u64, Option<Account>), Error> {
        let height = history.height_of(entry.id())?.ok_or(Error::NotAccepted(entry.id()))?;
        Ok((height, history.account_at(self.account, height)?))
    }

    /// Which reader of `account`'s commitments this key is.
    pub(super) fn reader(&self, account: &Account) -> Option<Reader> {
        let key = Fingerprint::of(self.key.public());
        if account.owner == key {
            return Some(Reader::Owner);
        }
        account.auditors.iter().position(|auditor| *auditor == key).map(Reader::Auditor)
    }

    fn expect_reader(&self, account: &Account) -> Result<Reader, Error> {
        self.reader(account).ok_or_else(|| Error::NotAReader(account.name.clone()))
    }

    fn changes_in(
        &self,
        head: &Head,
        entry: &Entry,
        reader: Reader,
    ) -> Result<BTreeMap<AssetId, Change>, Error> {
        head.scheme.expect_commitments()?;
        match PaperEntry::of(entry) {
            Ok(PaperEntry::Transaction(_)) => self.amounts_in(head, entry, reader),
            Ok(PaperEntry::Checkpoint(_)) | Err(_) => Ok(BTreeMap::new()),
        }
    }

    /// The amounts, zeros aside, in the commitments that a verified entry brings to this account.
    pub(super) fn amounts_in(
        &self,
        head: &Head,
        entry: &Entry,
        reader: Reader,
    ) -> Result<BTreeMap<AssetId, Change>, Error> {
        let mut amounts = BTreeMap::new();
        for (id, bytes) in entry.commitments() {
            if id.account == self.account {
                amounts.extend(self.read(head, id, &Bytes(bytes).commitment()?, reader)?);
            }
        }
        amounts.retain(|_, amount| amount.0 != 0);
        Ok(amounts)
    }

    /// Extract. A proposal can hold amounts that no transaction could settle: those are refused.
    fn read(
        &self,
        head: &Head,
        id: ColumnId,
        commitment: &Commitment,
        reader: Reader,
    ) -> Result<Vec<(AssetId, Change)>, Error> {
        let reason = "the holder of the key asked to see these amounts";
        let value = self.key.extract(commitment, reader).map_err(|_| Error::DamagedColumn(id))?;
        let amounts = value.amounts();
        let mut amounts = amounts.iter().map(|amount| Change(declassify(*amount, reason)));
        let of_assets = head.assets_in(id.lane).zip(&mut amounts).collect();
        if !reveal(is_possible(&value), reason) || amounts.any(|of_no_asset| of_no_asset.0 != 0) {
            return Err(Error::ImpossibleValue(id));
        }
        Ok(of_assets)
    }
}
