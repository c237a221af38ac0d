//! Finds a table's header among its first lines, or finds that it has none.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use crate::choices::Field;
use crate::column;
use crate::grid::Record;
use crate::layout::{ColumnRole, Layout};
use crate::number::{self, Written};
use crate::options::Options;
use crate::payment::fold;
use crate::records::SEPARATORS;
use crate::words::{self, Sense};

/// How many of a line's cells are looked at, to tell whether it is the header.
const CELLS: usize = 512;

/// How much a line looks like a header. The greater is the likelier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Likeness {
    /// Whether it has a payee and an amount.
    pub(crate) suffices: bool,
    /// `From,2025-01-01,To,2025-01-31,Total,155.50` is a title.
    has_no_figure: bool,
    fields: usize,
    /// Whether it is the first payment of a table that has no header.
    pub(crate) is_payment: bool,
}

impl Likeness {
    const PAYMENT: Self =
        Self { suffices: true, has_no_figure: false, fields: 2, is_payment: true };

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
        Self { suffices: found[0] && found[1], has_no_figure, fields, is_payment: false }
    }
}

/// A record that may be the header, with the caller's tag for it.
type Candidate<'a, T> = (Likeness, Record<'a>, T);

/// The header among a table's first records or, if it has none, its first payment. A line of text
/// comes once for each separator. Each record has a tag, which is handed back.
pub(crate) fn find<'a, T: Clone>(
    records: impl Iterator<Item = (Record<'a>, T)>,
    options: &Options,
) -> Option<Candidate<'a, T>> {
    let records = records.filter(|(record, _)| record.filled().nth(1).is_some());
    match &options.layout {
        Some(layout) if layout.has_header => nearest(records, layout),
        Some(layout) => {
            let [to, amount] =
                [&[ColumnRole::To], &[ColumnRole::Amount]].map(|it| layout.having(it).next());
            let mut records = records.peekable();
            let line = records.peek()?.0.line;
            first_payment(records.take_while(|(it, _)| it.line == line).collect(), to?, amount?)
        }
        None => guess(records, options),
    }
}

/// The first record that has the most of a layout's headings, wherever they stand in it.
fn nearest<'a, T>(
    records: impl Iterator<Item = (Record<'a>, T)>,
    layout: &Layout,
) -> Option<Candidate<'a, T>> {
    let headings: HashSet<_> = layout.columns.iter().map(|it| fold(&it.heading)).collect();
    let is_heading = |text: &&str| headings.contains(&fold(&text.nfc().collect::<String>()));
    let mut best: Option<Candidate<T>> = None;
    for (record, tag) in records {
        let fields = record.filled().map(|(_, text)| text).filter(is_heading).count();
        let suffices = fields >= headings.len() - usize::from(headings.contains(""));
        if fields > best.as_ref().map_or(0, |(other, ..)| other.fields) {
            best = Some((
                Likeness { suffices, has_no_figure: true, fields, is_payment: false },
                record,
                tag,
            ));
        }
        if suffices {
            break;
        }
    }
    best
}

/// The first record that names payer, payee, asset and amount or, if none does, the one that comes
/// nearest.
fn guess<'a, T: Clone>(
    records: impl Iterator<Item = (Record<'a>, T)>,
    options: &Options,
) -> Option<Candidate<'a, T>> {
    let (mut best, mut widest) = (None::<Candidate<T>>, None::<Candidate<T>>);
    let mut first_line: Vec<(Record, T)> = Vec::new();
    for (record, tag) in records {
        let likeness = Likeness::of(&record, options);
        if likeness.fields == 4 {
            return Some((likeness, record, tag));
        }
        if first_line.first().is_none_or(|(it, _)| it.line == record.line) {
            first_line.push((record.clone(), tag.clone()));
        }
        // Words like `OUT` and `A` do not make a header of a payment that stands below one.
        let has_a_sum =
            record.filled().any(|(_, it)| it.contains(['.', ',']) && number::is_amount(it));
        let is_as_wide = widest
            .as_ref()
            .is_some_and(|(_, it, _)| it.filled().count() >= record.filled().count());
        if likeness.has_no_figure && !is_as_wide {
            widest = Some((likeness, record.clone(), tag.clone()));
        }
        let is_better = best.as_ref().is_none_or(|(other, ..)| likeness > *other);
        if likeness.fields >= 2 && is_better && !(has_a_sum && is_as_wide) {
            best = Some((likeness, record, tag));
        }
    }

    let [to, amount] =
        [Field::To, Field::Amount].map(|it| column::position(options.columns.get(&it)?));
    if let Some((to, amount)) = to.zip(amount) {
        let is_header = |(likeness, record, _): &Candidate<T>| {
            likeness.suffices && !Written::of(record.text(amount)).is_amount()
        };
        if !best.as_ref().is_some_and(is_header) {
            return first_payment(first_line, to, amount);
        }
    }
    if options.is_drafting && best.as_ref().is_none_or(|(it, ..)| !it.suffices && !it.has_no_figure)
    {
        let (record, tag) = first_line.into_iter().rev().max_by_key(|(it, _)| it.cells.len())?;
        let is_wider =
            |(_, it, _): &Candidate<T>| it.cells.len() >= record.cells.len() && !has_a_number(it);
        return widest.filter(is_wider).or(Some((Likeness::PAYMENT, record, tag)));
    }
    // With a status, a refusal can at least say if the table is one of past payments.
    let is_status = |text: &str| options.meaning(text).sense == Sense::Status;
    best.or_else(|| {
        widest.filter(|(_, it, _)| it.filled().take(CELLS).any(|(_, text)| is_status(text)))
    })
}

/// Whether a header whose columns were named by position is rather a payment with a faulty amount,
/// which must not be dropped. `next` is the line below it.
pub(crate) fn is_a_faulty_payment(
    header: &Record,
    next: Option<&Record>,
    options: &Options,
) -> bool {
    let named = |field| options.columns.get(&field).and_then(|typed| column::position(typed));
    let Some((to, amount)) = named(Field::To).zip(named(Field::Amount)) else { return false };
    let is_an_asset = |text| words::is_currency(text) || options.known_asset(text).is_some();
    let has_no_word = |text: &str| !text.contains(char::is_alphabetic);
    options.meaning(header.text(amount)).sense == Sense::Unknown
        && !header.is_blank()
        && (options.party(header.text(to)).is_some()
            || has_no_word(header.text(amount))
            || named(Field::Asset).is_some_and(|at| is_an_asset(header.text(at)))
            || header.filled().any(|(at, text)| next.is_some_and(|it| it.text(at) == text)))
}

fn has_a_number(record: &Record) -> bool {
    record.filled().any(|(_, text)| number::is_amount(text))
}

/// Of the ways to split a table's first line, the only one that has a payee and an amount in place.
fn first_payment<'a, T>(
    mut splits: Vec<(Record<'a>, T)>,
    to: usize,
    amount: usize,
) -> Option<Candidate<'a, T>> {
    splits.retain(|(record, _)| {
        let written = Written::of(record.text(amount));
        written.is_amount()
            && !written.unit.is_some_and(|it| it.contains(SEPARATORS))
            && !record.text(to).is_empty()
    });
    splits.dedup_by(|(one, _), (other, _)| one.filled().eq(other.filled()));
    if splits.len() > 1 {
        splits.retain(|(record, _)| !record.text(to).contains(SEPARATORS));
    }
    let (record, tag) = splits.pop().filter(|_| splits.is_empty())?;
    Some((Likeness::PAYMENT, record, tag))
}
