//! Another column that names another currency for a line.

use super::{Doubt, Findings};
use crate::choices::Field;
use crate::column::TableColumn;
use crate::objection::Objection;
use crate::words::{self, Clue, Sense};

pub(super) fn doubts(found: &Findings) -> Vec<Doubt> {
    let positions = found.positions;
    let Some(amount) = found.column(positions.amount) else { return Vec::new() };
    let asset = positions.asset.and_then(|at| found.column(at));
    // Under `Amount (EUR)` the caller has said that the heading counts, and no column.
    if asset.is_none() && positions.unit.is_some() && found.options.settles(Field::Asset) {
        return Vec::new();
    }
    let others = found.open_columns().filter(|it| Some(it.at) != positions.asset);
    let mut others: Vec<_> = others.filter(|it| it.holds_currencies()).collect();
    let sums: Vec<_> =
        found.columns.iter().filter(|it| it.holds_sums() && it.at != amount.at).collect();
    let counted: Vec<_> =
        sums.iter().filter(|_| !others.is_empty()).map(|it| subject(it)).collect();
    others.retain(|it| !is_explained(it, amount, asset, &counted));

    let mut doubts = Vec::new();
    let mut lines = found.paid_lines();
    while !others.is_empty()
        && let Some((record, payment)) = lines.next()
    {
        let paid = payment.asset.as_str();
        // The currency beside a security is that of its price.
        if !words::is_currency(paid) && asset.is_none_or(|it| !it.is(Sense::Currency)) {
            continue;
        }
        others.retain(|column| {
            let text = record.text(column.at);
            let differs = words::currencies_named_by(text).any(|it| !words::fits(it, paid));
            doubts.extend(differs.then(|| Doubt {
                line: record.line,
                column: column.at,
                rival: None,
                objection: Objection::Currency {
                    heading: column.heading.as_str().into(),
                    text: text.into(),
                    asset: paid.into(),
                },
            }));
            !differs
        });
    }
    doubts
}

/// Whether a column of currencies is plainly not that of the amount. `counted` has the subject of
/// each other column of sums.
fn is_explained(
    currency: &TableColumn,
    amount: &TableColumn,
    asset: Option<&TableColumn>,
    counted: &[String],
) -> bool {
    let (own, amounts) = (subject(currency), subject(amount));
    let is_paired = asset.is_some_and(|it| subject(it) == amounts);
    if own == amounts && !currency.is(Sense::Unknown) {
        return false;
    }
    // If nothing else in the file names the amount's currency, a `Local currency` may.
    let is_named = asset.is_some() || amount.meaning.unit.is_some();
    let is_of_the_books = is_named
        && !currency.meaning.of_a_party
        && !currency.clues.has_any(&[Clue::Payment, Clue::Foreign])
        && (currency.heading_sense == Sense::Aside || currency.clues.has(Clue::Other));
    let is_of_a_document = words::keys(&currency.heading)
        .iter()
        .any(|key| words::part(key).is_some_and(|it| it.sense == Sense::Invoice));
    is_of_the_books || counted.contains(&own) || (is_paired && is_of_a_document)
}

/// What a heading says besides "amount" or "currency": `source` of both `Source currency` and
/// `Source amount (net)`, and `rechnungs` of `Rechnungswährung`.
fn subject(column: &TableColumn) -> String {
    use Sense::*;
    let is_noun = |key: &str| {
        words::part(key).is_some_and(|it| matches!(it.sense, Currency | Valuta | Amount | Value))
    };
    let keys = words::keys(column.heading.split('(').next().unwrap_or_default());
    let stems = keys.iter().filter(|key| !matches!(key.as_str(), "code" | "of" | "in" | "de"));
    let stem = |key: &'_ String| {
        let noun = key.char_indices().map(|(at, _)| at).find(|at| is_noun(&key[*at..]));
        key[..noun.unwrap_or(key.len())].to_owned()
    };
    stems.map(stem).collect()
}
