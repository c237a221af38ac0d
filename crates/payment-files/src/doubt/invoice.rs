//! One debt on several lines: an invoice's total beside each of its items.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use super::Findings;
use crate::collector;
use crate::column::TableColumn;
use crate::decimal::Decimal;
use crate::error::{Cause, Error};
use crate::grid::Record;
use crate::limits::MAX_MEANINGFUL_COLUMNS;
use crate::objection::Objection;
use crate::payment::{Payment, fold};
use crate::words::{Clue, Sense};

/// Lines with one payer, payee, invoice, asset, amount, id and date.
struct Repeat {
    first_line: u64,
    /// A hash of the first line's cells.
    first_cells: u64,
    /// The first line that differs from it elsewhere.
    differing_line: Option<u64>,
    amount: Decimal,
    /// The amounts of these lines, added up.
    total: Decimal,
    /// The invoice's number, unless a line shows its amount to be that of its own item.
    invoice: Option<String>,
    /// For each other column of sums, its cells added up, and whether they are all the same.
    others: Vec<(Decimal, Option<Decimal>)>,
}

/// Refuses a table that would pay one invoice's total once for each of its lines.
pub(crate) fn check(found: &Findings) -> Result<(), Error> {
    let (positions, hasher) = (found.positions, RandomState::new());
    let lists_items = found.columns.iter().any(|it| it.clues.has(Clue::Item));
    let is_number = |it: &&TableColumn| {
        let is_a_documents = it.clues.has(Clue::Document) && !it.clues.has(Clue::Item);
        (lists_items
            && is_a_documents
            && matches!(it.meaning.sense, Sense::Reference | Sense::Unknown))
            || it.holds_invoice_numbers()
            || (positions.is_declared && Some(it.at) == positions.invoice)
    };
    let numbers: Vec<_> = found.columns.iter().filter(is_number).collect();
    let is_sums = |it: &&TableColumn| it.holds_sums() && it.at != positions.amount;
    let sums: Vec<_> = found.columns.iter().filter(is_sums).take(MAX_MEANINGFUL_COLUMNS).collect();
    let is_an_items = found.column(positions.amount).is_some_and(|it| it.clues.has(Clue::Item));
    if is_an_items || (numbers.is_empty() && sums.is_empty()) {
        return Ok(());
    }
    // A period or an instalment's number tells one debt from the next, as a date does.
    let tells_apart = |it: &&TableColumn| it.is(Sense::Invoice) || it.clues.has(Clue::Instalment);
    let labels: Vec<_> =
        found.columns.iter().filter(|it| tells_apart(it) || is_number(it)).collect();
    let dates = positions.date.and_then(|(at, _)| found.column(at));
    let dates_items = dates.is_some_and(|it| it.clues.has(Clue::Item));
    let debt = |record: &Record, payment: &Payment| {
        let labels: Vec<_> = labels.iter().map(|it| fold(record.text(it.at))).collect();
        let Payment { from, to, asset, id, readings, .. } = payment;
        hasher.hash_one((
            from,
            to,
            asset,
            id,
            readings.filter(|_| !dates_items).map(|it| it.earliest),
            labels,
        ))
    };

    // For each debt its first amount and whether all are the same, and how often each comes.
    let (mut amounts, mut counts) = (HashMap::new(), HashMap::<_, u32>::new());
    for (record, payment) in found.paid_lines() {
        let (debt, amount) = (debt(&record, payment), hasher.hash_one(payment.amount));
        amounts.entry(debt).or_insert(Some(amount)).take_if(|first| *first != amount);
        *counts.entry((debt, amount)).or_default() += 1;
    }
    counts.retain(|_, count| *count > 1);
    if counts.is_empty() {
        return Ok(());
    }

    let mut repeats = HashMap::new();
    for (record, payment) in found.paid_lines() {
        let key = (debt(&record, payment), hasher.hash_one(payment.amount));
        if !counts.contains_key(&key) || payment.amount == Decimal::default() {
            continue;
        }
        let cells = hasher.hash_one(record.filled().collect::<Vec<_>>());
        let filled = || sums.iter().filter(|it| it.at < record.cells.len());
        let repeat = repeats.entry(key).or_insert_with(|| Repeat {
            first_line: record.line,
            first_cells: cells,
            differing_line: None,
            amount: payment.amount,
            total: Decimal::default(),
            // An invoice whose lines have several amounts gives each item its own.
            invoice: (numbers.iter().find_map(|it| number_in(it, &record)))
                .filter(|_| amounts[&key.0].is_some()),
            others: filled().map(|it| (Decimal::default(), found.sum(&record, it.at))).collect(),
        });
        repeat.total += payment.amount;
        if cells != repeat.first_cells {
            repeat.differing_line.get_or_insert(record.line);
        }
        for (column, (total, constant)) in filled().zip(&mut repeat.others) {
            let sum = found.sum(&record, column.at);
            *total += sum.unwrap_or_default();
            constant.take_if(|it| Some(*it) != sum);
        }
        repeat.invoice.take_if(|_| is_quantity_times_price(found, &record, &sums));
    }
    let refused = repeats.into_values().filter_map(|it| it.refusal(&sums));
    let first = refused.min_by_key(|(line, _)| *line);
    first.map_or(Ok(()), |(line, objection)| Err(Cause::from(objection).at(line)))
}

/// An invoice's number. Under a heading like `Reference`, a word like `Rent` is none.
fn number_in(column: &TableColumn, record: &Record) -> Option<String> {
    let is_a_word =
        |text: &String| column.clues.has(Clue::Document) && !text.contains(char::is_numeric);
    collector::label(record.text(column.at)).filter(|text| !is_a_word(text))
}

/// Whether a line's amount is about its own quantity times its own price.
fn is_quantity_times_price(found: &Findings, record: &Record, sums: &[&TableColumn]) -> bool {
    let size = |at| found.sum(record, at)?.to_string().parse::<f64>().ok();
    let [quantity, price] = [Sense::Quantity, Sense::Price]
        .map(|sense| sums.iter().find(|it| it.is(sense)).and_then(|it| size(it.at)));
    let cost = quantity.zip(price).map(|(quantity, price)| quantity * price);
    cost.zip(size(found.positions.amount)).is_some_and(|(cost, it)| (cost - it).abs() < 0.01)
}

impl Repeat {
    fn refusal(self, sums: &[&TableColumn]) -> Option<(u64, Objection)> {
        let others = || sums.iter().zip(&self.others);
        let items_make_the_amount = others().any(|(column, (total, _))| {
            *total == self.amount && !column.is(Sense::Quantity) && !column.meaning.is_designation()
        });
        let amounts_make_a_total = others().any(|(_, (_, constant))| *constant == Some(self.total));
        let is_one_debt =
            items_make_the_amount || (self.invoice.is_some() && !amounts_make_a_total);
        let line = self.differing_line.filter(|_| is_one_debt)?;
        let invoice = self.invoice.as_deref().map(Into::into);
        Some((line, Objection::Repeated { other_line: self.first_line, invoice }))
    }
}
