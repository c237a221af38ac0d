//! Look-ups that must succeed, and that check what a view hands back.

use alloc::{collections::BTreeMap, vec::Vec};

use pqtadl_zkp_etl::{AccountKeys, Commitment, PublicKey};

use crate::{
    Account, AccountId, Asset, AssetId, Column, ColumnHead, ColumnId, Error, Fingerprint, Name,
    View,
};

/// The account with this number.
pub fn get_account(view: &dyn View, id: AccountId) -> Result<Account, Error> {
    view.account(id)?.ok_or(Error::UnknownAccount(id))
}

/// The asset with this number.
pub fn get_asset(view: &dyn View, id: AssetId) -> Result<Asset, Error> {
    view.asset(id)?.ok_or(Error::UnknownAsset(id))
}

/// Every account, in order of joining.
pub fn list_accounts(view: &dyn View) -> Result<Vec<Account>, Error> {
    (0..view.head()?.accounts).map(|id| get_account(view, AccountId(id))).collect()
}

/// Every asset, in order of registration.
pub fn list_assets(view: &dyn View) -> Result<Vec<Asset>, Error> {
    (0..view.head()?.assets).map(|id| get_asset(view, AssetId(id))).collect()
}

/// The account with this name. If there is none, the error suggests the nearest.
pub fn find_account(view: &dyn View, name: &Name) -> Result<Account, Error> {
    if let Some(account) = view.account_named(name)? {
        return Ok(account);
    }
    let nearest = name.nearest(list_accounts(view)?.iter().map(|account| &account.name)).cloned();
    Err(Error::NoAccountNamed { name: name.clone(), nearest })
}

/// The asset with this name. If there is none, the error suggests the nearest.
pub fn find_asset(view: &dyn View, name: &Name) -> Result<Asset, Error> {
    if let Some(asset) = view.asset_named(name)? {
        return Ok(asset);
    }
    let nearest = name.nearest(list_assets(view)?.iter().map(|asset| &asset.name)).cloned();
    Err(Error::NoAssetNamed { name: name.clone(), nearest })
}

pub(crate) fn get_key(view: &dyn View, fingerprint: Fingerprint) -> Result<PublicKey, Error> {
    let key = view.key(fingerprint)?.filter(|key| Fingerprint::of(key) == fingerprint);
    key.ok_or(Error::DamagedKey(fingerprint))
}

pub(crate) fn get_column_head(view: &dyn View, id: ColumnId) -> Result<ColumnHead, Error> {
    Ok(view.column_head(id)?.unwrap_or(ColumnHead::EMPTY))
}

/// What a view `found` at `id`, if it matches its digest. An unwritten column is zero.
pub(crate) fn intact_column(
    found: Option<Column>,
    id: ColumnId,
    auditors: usize,
) -> Result<Column, Error> {
    match found {
        Some(column) if column.is_intact(id) => Ok(column),
        Some(_) => Err(Error::DamagedColumn(id)),
        None => {
            let sum = Commitment::zero(auditors).map_err(|_| Error::TooManyAuditors(auditors))?;
            Ok(Column { head: ColumnHead::EMPTY, sum })
        }
    }
}

/// The sum of a column whose head was `seen` earlier. It is stale if the ledger has moved since.
pub(crate) fn get_sum(
    view: &dyn View,
    account: &Account,
    id: ColumnId,
    seen: ColumnHead,
) -> Result<Commitment, Error> {
    let column = intact_column(view.column(id)?, id, account.auditors.len())?;
    if column.head != seen {
        return Err(Error::stale(account, id.lane, seen.version, column.head.version));
    }
    Ok(column.sum)
}

/// The keys of a few accounts at a time. With their auditors', the keys of all 128 accounts of a
/// transaction would take three times its size.
#[derive(Default)]
pub(crate) struct KeyRing(BTreeMap<Fingerprint, PublicKey>);

impl KeyRing {
    /// How many accounts to load at once.
    pub(crate) const BATCH: usize = 32;

    /// The keys of `accounts`. It reads only those that the last call did not, and drops the rest.
    pub(crate) fn load(
        &mut self,
        view: &dyn View,
        accounts: &[Account],
    ) -> Result<Vec<AccountKeys>, Error> {
        self.0
            .retain(|key, _| accounts.iter().any(|a| a.owner == *key || a.auditors.contains(key)));
        let mut key = |fingerprint: &Fingerprint| -> Result<PublicKey, Error> {
            if !self.0.contains_key(fingerprint) {
                self.0.insert(*fingerprint, get_key(view, *fingerprint)?);
            }
            Ok(self.0[fingerprint].clone())
        };
        let keys = accounts.iter().map(|account| {
            let owner = key(&account.owner)?;
            account_keys(owner, account.auditors.iter().map(&mut key).collect::<Result<_, _>>()?)
        });
        keys.collect()
    }
}

pub(crate) fn account_keys(
    owner: PublicKey,
    auditors: Vec<PublicKey>,
) -> Result<AccountKeys, Error> {
    let count = auditors.len();
    AccountKeys::new(owner, auditors).map_err(|_| Error::TooManyAuditors(count))
}
