//! Balances and changes, in words and in JSON.

use std::collections::BTreeMap;

use pqtadl_ledger::{Amount, AssetId, Change, Name, View, get_asset};
use serde_json::{Map, Value, json};

use crate::failure::Result;
use crate::output::text;

/// Amounts of several assets, each written with its asset's decimals.
pub(crate) struct Amounts(pub(crate) Vec<(Name, String)>);

impl Amounts {
    pub(crate) fn changes(
        view: &dyn View,
        changes: impl IntoIterator<Item = (AssetId, Change)>,
    ) -> Result<Self> {
        let written = changes.into_iter().map(|(id, change)| {
            let asset = get_asset(view, id)?;
            Ok((asset.name, change.display(asset.decimals)))
        });
        written.collect::<Result<_>>().map(Self)
    }

    pub(crate) fn balances(view: &dyn View, held: &BTreeMap<AssetId, Amount>) -> Result<Self> {
        Self::changes(view, held.iter().map(|(id, amount)| (*id, Change(amount.0.into()))))
    }

    pub(crate) fn json(&self) -> Value {
        let pairs = self.0.iter().map(|(asset, amount)| (asset.to_string(), json!(amount)));
        pairs.collect::<Map<_, _>>().into()
    }

    /// A phrase for the falls and one for the rises, where there are any.
    pub(super) fn worded(&self, rise: &str, fall: &str) -> Vec<String> {
        let phrase = |verb, falls| {
            let amounts = self.0.iter().filter(|(_, amount)| amount.starts_with('-') == falls);
            let amounts = text::list(
                amounts
                    .map(|(asset, amount)| format!("{} {asset}", amount.trim_start_matches('-'))),
            );
            (!amounts.is_empty()).then(|| format!("{verb} {amounts}"))
        };
        [phrase(fall, true), phrase(rise, false)].into_iter().flatten().collect()
    }

    /// What these changes mean for their account, as in `gives 3 BOND and gets 98.50 USD`.
    pub(crate) fn exchange(&self) -> String {
        match self.worded("gets", "gives") {
            phrases if phrases.is_empty() => "gives and gets nothing".into(),
            phrases => phrases.join(", and "),
        }
    }
}
