//! Changes of an asset's supply, which are public in every scheme.

use alloc::boxed::Box;

use serde::{Deserialize, Serialize};

use crate::{AccountId, Amount, Asset, AssetId, Change, Error, View, get_account, get_asset};

/// A public change of one asset's supply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct SupplyChange {
    /// The asset.
    pub asset: AssetId,
    /// Above zero for an issuance, and below for a redemption.
    pub change: Change,
}

/// The asset's supply after `change`, which must leave it in [0, 2^64).
pub fn supply_after(asset: &Asset, change: Change) -> Result<Amount, Error> {
    let after = asset.supply.checked_add(change);
    after.ok_or_else(|| Error::SupplyOutOfRange(Box::new(asset.clone())))
}

/// Refuses a change of supply that `account` could not make now.
pub fn supply_change(
    view: &dyn View,
    account: AccountId,
    supply: SupplyChange,
) -> Result<(), Error> {
    let asset = get_asset(view, supply.asset)?;
    if asset.issuer != account {
        let issuer = get_account(view, asset.issuer)?.name;
        return Err(Error::NotTheIssuer { asset: asset.name, issuer });
    }
    if supply.change.0 == 0 {
        return Err(Error::Empty("the amount to issue or redeem is zero"));
    }
    supply_after(&asset, supply.change).map(drop)
}
