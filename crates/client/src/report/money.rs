//! Amounts that carry their decimals.

use std::fmt;

use pqtadl_ledger::{Amount, Asset, AssetId, Change, Decimals, Name, View, get_asset};
use serde::{Serialize, Serializer};

use crate::Error;

/// An amount or a change. It is displayed and serialised with all of its asset's decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figure {
    /// The number of minor units.
    pub units: i128,
    /// How many of their digits stand after the point.
    pub decimals: Decimals,
}

impl Figure {
    pub(super) fn amount(amount: Amount, asset: &Asset) -> Self {
        Self::change(Change(amount.0.into()), asset)
    }

    pub(super) fn change(change: Change, asset: &Asset) -> Self {
        Self { units: change.0, decimals: asset.decimals }
    }

    /// The figure without its sign.
    #[must_use]
    pub fn size(self) -> Self {
        Self { units: self.units.saturating_abs(), ..self }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Change(self.units).display(self.decimals))
    }
}

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A figure for each of several assets. It is serialised as an object, by the assets' names.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Amounts(#[serde(serialize_with = "super::as_object")] pub(super) Vec<(Name, Figure)>);

impl Amounts {
    /// Looks up the name and the decimals of each asset.
    pub fn of(
        view: &dyn View,
        changes: impl IntoIterator<Item = (AssetId, Change)>,
    ) -> Result<Self, Error> {
        let named = changes.into_iter().map(|(id, change)| {
            let asset = get_asset(view, id)?;
            Ok((asset.name.clone(), Figure::change(change, &asset)))
        });
        named.collect::<Result<_, Error>>().map(Self)
    }

    /// Each asset with its figure, in the order of their registration.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Name, Figure)> {
        self.0.iter().map(|(asset, figure)| (asset, *figure))
    }
}
