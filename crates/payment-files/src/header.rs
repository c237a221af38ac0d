//! Finds a table's header among its first rows, and heeds what stands above it.

use crate::choices::Field;
use crate::column;
use crate::error::{Cause, Error};
use crate::grid::Record;
use crate::number;
use crate::options::Options;
use crate::reason::Hold;
use crate::remark;
use crate::words::{self, Sense};

/// How many of a row's cells are looked at, to tell whether it is the header.
const CELLS: usize = 512;

/// How much a row looks like a header. The greater is the likelier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Likeness {
    /// Whether it has a payee and an amount.
    pub(crate) suffices: bool,
    /// `From,2025-01-01,To,2025-01-31,Total,155.50` is a title.
    has_no_figure: bool,
    fields: usize,
}

impl Likeness {
    fn of(record: &Record, options: &Options) -> Self {
        use Sense::*;
        let is_figure = |text: &str| !text.contains(char::is_alphabetic) && text.len() > 2;
        let texts = || record.filled().take(CELLS).map(|(_, text)| text);
        let senses: Vec<_> = texts().map(|text| options.meaning(text).sense).collect();
        let is_heading = |at: &usize| {
            let text = record.text(*at);
            !text.is_empty() && !number::is_amount(text)
        };
        let has = |field, wanted: &[Sense]| {
            let named = options.columns.get(&field);
            senses.iter().any(|sense| wanted.contains(sense))
                || named.is_some_and(|typed| column::headed(record, typed).iter().any(is_heading))
        };
        let found = [
            has(Field::To, &[To]),
            has(Field::Amount, &[Amount, AmountOrCurrency, Quantity, Value, Debit]),
            has(Field::From, &[From]),
            has(Field::Asset, &[Asset, Currency, Instrument, Valuta]),
        ];
        let fields = found.iter().filter(|it| **it).count();
        let has_no_figure = fields == 4 || !texts().any(is_figure);
        Self { suffices: found[0] && found[1], has_no_figure, fields }
    }
}

/// The first row that names payer, payee, asset and amount or, if none does, the one that comes
/// nearest. Each row has a tag, which is handed back.
pub(crate) fn find<'a, T>(
    rows: impl Iterator<Item = (Record<'a>, T)>,
    options: &Options,
) -> Option<(Likeness, Record<'a>, T)> {
    let mut best: Option<(Likeness, Record, T)> = None;
    for (record, tag) in rows.filter(|(record, _)| record.filled().nth(1).is_some()) {
        let likeness = Likeness::of(&record, options);
        if likeness.fields == 4 {
            return Some((likeness, record, tag));
        }
        if likeness.fields >= 2 && best.as_ref().is_none_or(|(other, ..)| likeness > *other) {
            best = Some((likeness, record, tag));
        }
    }
    best
}

/// Refuses a title that says of all rows what would keep one from being paid: `Status: cancelled`,
/// `Execution date: 2099-01-15`, `Amounts in thousands`, `Cancelled payments`. If the table has no
/// column for the payer or the asset, a title may not name another than the one that is taken.
pub(crate) fn check_title(
    title: &Record,
    lacks: impl Fn(Field) -> bool,
    options: &Options,
) -> Result<(), Error> {
    let parts = title.filled().take(CELLS).flat_map(|(_, text)| text.splitn(2, ':'));
    let parts: Vec<&str> = parts.map(str::trim).filter(|it| !it.is_empty()).collect();
    let refusal = |text: &str, field| Err(Cause::Title { text: text.into(), field }.at(title.line));
    if let Some(text) = parts.iter().find(|it| !options.settles(Field::Amount) && is_scale(it)) {
        return refusal(text, Field::Amount);
    }
    // With more beside it, as in `Cancelled: 0`, it is a count.
    if let [text] = parts[..]
        && !options.settles(Field::Status)
        && remark::heads_held_rows(text)
    {
        return refusal(text, Field::Status);
    }
    if let Some(asset) = options.asset.as_ref().filter(|_| lacks(Field::Asset))
        && !options.settles(Field::Asset)
        && let Some(text) =
            parts.iter().find(|it| unit_in(it).is_some_and(|it| !words::fits(it, asset.as_str())))
    {
        return refusal(text, Field::Asset);
    }
    for pair in parts.windows(2) {
        let (label, text, calendar) = (options.meaning(pair[0]), pair[1], options.calendar());
        let field = match label.sense {
            Sense::Date if label.rank == 0 => {
                calendar.read(text).filter(|it| it.earliest > calendar.today).map(|_| Field::Date)
            }
            Sense::Status => words::word(text).and_then(Hold::of).map(|_| Field::Status),
            Sense::From if lacks(Field::From) => {
                options.names_another_than_the_payer(text).then_some(Field::From)
            }
            Sense::Currency if lacks(Field::Asset) && words::currencies(text).is_some() => {
                let differs =
                    options.asset.as_ref().is_some_and(|it| !words::fits(text, it.as_str()));
                differs.then_some(Field::Asset)
            }
            _ => None,
        };
        if let Some(field) = field.filter(|field| !options.settles(*field)) {
            return refusal(&pair.join(": "), field);
        }
    }
    Ok(())
}

/// The currency of a text like `Amounts in EUR`.
fn unit_in(text: &str) -> Option<&str> {
    let words = || text.split(|c: char| c.is_whitespace() || "(),".contains(c)).take(CELLS);
    let pairs = words().zip(words().skip(1)).filter(|(it, _)| matches!(*it, "in" | "en"));
    pairs.map(|(_, unit)| unit).find(|unit| words::currencies(unit).is_some())
}

/// Whether a text has words like `in thousands` or `en milliers`.
fn is_scale(text: &str) -> bool {
    let keys: Vec<String> = text.split_whitespace().take(CELLS).map(words::key).collect();
    let keys: Vec<_> = keys.iter().filter(|key| words::currencies(key).is_none()).collect();
    keys.windows(2).any(|pair| {
        matches!(pair[0].as_str(), "in" | "en") && pair[1].len() > 2 && words::is_scale(pair[1])
    })
}
