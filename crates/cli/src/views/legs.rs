//! Who pays whom, and why, in words.

use pqtadl_client::report::{Effect, Leg};

use super::amounts;

/// One leg as a sentence.
pub(crate) fn sentence(leg: &Leg) -> String {
    let Leg { from, to, asset, amount, reference, date, supply_change, item, .. } = leg;
    let (pays, changed) = (format!("pays {amount} {asset} to {to}"), supply_change.size());
    let mut line = match supply_change.units {
        0 => format!("{from} {pays}"),
        issued if issued == amount.units => format!("{from} issues {amount} {asset} to {to}"),
        ..0 if amount.units == 0 => format!("{from} redeems {changed} {asset}"),
        ..0 => format!("{from} redeems {changed} {asset} and {pays}"),
        _ => format!("{from} issues {changed} {asset} and {pays}"),
    };
    line.extend(date.map(|date| format!(", dated {date}")));
    line.extend(reference.as_ref().map(|text| format!(", with the reference {:?}", text.as_str())));
    line.extend(item.map(|item| format!(" (item {item})")));
    line + "."
}

/// What an entry does to an account: its legs where the scheme tells them, and last the net change.
pub(crate) fn effect(Effect { account, changes, legs, .. }: &Effect) -> Vec<String> {
    let net = format!("{account} {}.", amounts::exchange(changes));
    legs.iter().map(sentence).chain([net]).collect()
}
