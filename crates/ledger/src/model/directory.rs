//! Look-ups that must succeed, and that check what a view hands back.

use alloc::vec::Vec;

use pqtadl_zkp_etl::PublicKey;

use crate::{Account, AccountId, Archive, Asset, AssetId, Entry, Error, Fingerprint, Name, View};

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

/// Each entry from height `first` on that [lists](Archive::heights_listing) `account`, with its
/// height. They are read as they are taken.
pub fn listing(
    ledger: &dyn Archive,
    account: AccountId,
    first: u64,
) -> impl Iterator<Item = Result<(u64, Entry), Error>> {
    const PAGE: u64 = 64;
    let (mut start, mut page) = (first, Vec::new().into_iter());
    let mut next = move || -> Result<_, Error> {
        let last = ledger.head()?.height;
        while page.len() == 0 && start <= last {
            page = ledger.heights_listing(account, start..=last.min(start + PAGE - 1))?.into_iter();
            start += PAGE;
        }
        page.next().map(|height| Ok((height, ledger.entry_at(height)?))).transpose()
    };
    core::iter::from_fn(move || next().transpose())
}

/// The key with this fingerprint, which some entry must have brought.
pub fn get_key(view: &dyn View, fingerprint: Fingerprint) -> Result<PublicKey, Error> {
    let key = view.key(fingerprint)?.filter(|key| Fingerprint::of(key) == fingerprint);
    key.ok_or(Error::DamagedKey(fingerprint))
}
