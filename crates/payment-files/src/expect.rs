//! Compares a file's totals with those that its sender states.

use std::collections::HashMap;
use std::str::FromStr;

use crate::choices::DecimalMark;
use crate::decimal::Decimal;
use crate::name::Name;
use crate::number;
use crate::objection::Unexpected;
use crate::payment::PaymentFile;

/// The most totals that a refusal lists on either side.
const LISTED: usize = 8;

/// The sender's own total for one asset. It is written like `480.00 USD`.
#[derive(Debug, Clone)]
pub struct Expected {
    amount: Decimal,
    asset: Name,
}

/// A text that is no [`Expected`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a total is an amount and its asset; write it like \"1234.50 USD\"")]
#[non_exhaustive]
pub struct ExpectedError;

impl FromStr for Expected {
    type Err = ExpectedError;

    fn from_str(text: &str) -> Result<Self, ExpectedError> {
        let of = |amount: &str, asset: &str| {
            // `1,000` may be a thousand or one.
            let grouped =
                || number::read(amount, DecimalMark::Point).ok().filter(|_| amount.contains('.'));
            let asset = Name::new(asset).ok().filter(|_| !number::is_amount(asset))?;
            Some(Self { amount: amount.parse().ok().or_else(grouped)?, asset })
        };
        let (first, rest) = text.trim().split_once(char::is_whitespace).ok_or(ExpectedError)?;
        of(first, rest).or_else(|| of(rest.trim(), first)).ok_or(ExpectedError)
    }
}

/// Refuses unless the payments have just these totals. With none, nothing is expected.
pub(crate) fn check(file: &PaymentFile, expected: &[Expected]) -> Result<(), Unexpected> {
    if expected.is_empty() {
        return Ok(());
    }
    let mut left = HashMap::new();
    for Expected { amount, asset } in expected {
        if left.insert(asset, *amount).is_some() {
            return Err(Unexpected::Twice(asset.as_str().into()));
        }
    }
    let totals = file.totals();
    let agree = totals.iter().all(|it| left.remove(&*it.asset).unwrap_or_default() == it.amount);
    if agree && left.values().all(|amount| *amount == Decimal::default()) {
        return Ok(());
    }
    Err(Unexpected::Totals {
        found: list(totals.iter().map(|it| (it.amount, &*it.asset))),
        expected: list(expected.iter().map(|it| (it.amount, &it.asset))),
    })
}

fn list<'a>(totals: impl ExactSizeIterator<Item = (Decimal, &'a Name)>) -> String {
    let more = (totals.len() > LISTED).then(|| "more".into());
    let shown = totals.take(LISTED).map(|(amount, asset)| format!("{amount} {asset}"));
    match shown.chain(more).collect::<Vec<_>>() {
        none if none.is_empty() => "nothing".into(),
        some => some.join(" and "),
    }
}
