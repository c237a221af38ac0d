//! One debt on several lines: an invoice's total beside each of its items.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use super::Findings;
use crate::collector;
use crate::column::TableColumn;
use crate::decimal::Decimal;
use crate::error::{Cause, Error};
use crate::grid::Record;
use crate::heading::ORDER;
use crate::limits::MAX_MEANINGFUL_COLUMNS;
use crate::objection::Objection;
use crate::payment::{Payment, fold};
use crate::words::{Clue, Clues, Sense};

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

/// In how many lines a cell like `INV-1041` is looked for.
const SAMPLE_LINES: usize = 32;

/// The columns that say which debt a line is for.
#[derive(Default)]
struct DebtColumns<'a> {
    /// Those headed as an invoice's number.
    invoices: Vec<&'a TableColumn>,
    /// Those that stand in for it on a line that has none, such as an order's number.
    documents: Vec<&'a TableColumn>,
    /// Those that tell one debt from the next as a date does: a period, or an instalment's number.
    periods: Vec<&'a TableColumn>,
}

impl<'a> DebtColumns<'a> {
    fn of(found: &Findings<'a, '_>, lists_items: bool) -> Self {
        let (positions, mut columns) = (found.positions, Self::default());
        let sample: Vec<_> = found.paid_lines().take(SAMPLE_LINES).map(|(it, _)| it).collect();
        for column in found.columns {
            let is_a_documents = || {
                let is_headed = column.clues.has(Clue::Document) && !column.clues.has(Clue::Item);
                (lists_items && is_headed)
                    || sample.iter().any(|it| is_an_invoice_number(it.text(column.at)))
            };
            let is_declared = positions.is_declared && Some(column.at) == positions.invoice;
            match column.meaning.sense {
                _ if is_declared => &mut columns.invoices,
                _ if column.clues.has(Clue::Instalment) => &mut columns.periods,
                _ if column.holds_invoice_numbers() => match column.meaning.rank {
                    ORDER => &mut columns.documents,
                    _ => &mut columns.invoices,
                },
                Sense::Invoice if !column.clues.has(Clue::Item) => &mut columns.periods,
                Sense::Reference | Sense::Unknown | Sense::Aside if is_a_documents() => {
                    &mut columns.documents
                }
                _ => continue,
            }
            .push(column);
        }
        columns
    }

    fn has_an_invoice(&self, record: &Record) -> bool {
        self.invoices.iter().any(|it| number_in(it, record).is_some())
    }

    fn numbers(&self, record: &Record) -> &[&'a TableColumn] {
        if self.has_an_invoice(record) { &self.invoices } else { &self.documents }
    }
}

/// Whether a cell is like `INV-1041` or `BILL/2026/7`.
fn is_an_invoice_number(text: &str) -> bool {
    let letters = text.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    Clues::of_word(letters).has(Clue::Numbered)
        && text.contains(char::is_numeric)
        && text.matches(' ').count() <= 1
}

/// Refuses a table that would pay one invoice's total once for each of its lines, or one payment's
/// total once for each of its invoices.
pub(crate) fn check(found: &Findings) -> Result<(), Error> {
    let amount = found.column(found.positions.amount);
    let says = |clue| amount.is_some_and(|it| it.clues.has(clue));
    if says(Clue::Item) {
        return Ok(());
    }
    let is_sums = |it: &&TableColumn| it.holds_sums() && it.at != found.positions.amount;
    let sums: Vec<_> = found.columns.iter().filter(is_sums).take(MAX_MEANINGFUL_COLUMNS).collect();
    let lists_items = found.columns.iter().any(|it| it.clues.has(Clue::Item));
    let columns = DebtColumns::of(found, lists_items);
    check_debts(found, &columns, &sums, lists_items)?;
    if says(Clue::Payment) && !columns.invoices.is_empty() {
        let across_invoices = DebtColumns { periods: columns.periods, ..DebtColumns::default() };
        let is_a_share = |it: &&TableColumn| !it.clues.has_any(&[Clue::Other, Clue::Vat]);
        let shares: Vec<_> = sums.into_iter().filter(is_a_share).collect();
        check_debts(found, &across_invoices, &shares, lists_items)?;
    }
    Ok(())
}

fn check_debts(
    found: &Findings,
    columns: &DebtColumns,
    sums: &[&TableColumn],
    lists_items: bool,
) -> Result<(), Error> {
    if columns.invoices.is_empty() && columns.documents.is_empty() && sums.is_empty() {
        return Ok(());
    }
    let hasher = RandomState::new();
    let dates = found.positions.date.and_then(|(at, _)| found.column(at));
    let dates_items = dates.is_some_and(|it| it.clues.has(Clue::Item));
    // Beside an invoice's items, a bare `Date` may be each item's.
    let may_date_items = lists_items && dates.is_some_and(|it| it.meaning.rank > 1);
    let debt = |record: &Record, payment: &Payment| {
        let labels = columns.numbers(record).iter().chain(&columns.periods);
        let labels: Vec<_> = labels.map(|it| fold(record.text(it.at))).collect();
        let Payment { from, to, asset, id, readings, .. } = payment;
        let is_an_items = dates_items || (may_date_items && columns.has_an_invoice(record));
        let day = readings.filter(|_| !is_an_items).map(|it| it.earliest);
        hasher.hash_one((from, to, asset, id, day, labels))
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
            invoice: (columns.numbers(&record).iter().find_map(|it| number_in(it, &record)))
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
        repeat.invoice.take_if(|_| is_quantity_times_price(found, &record, sums));
    }
    let refused = repeats.into_values().filter_map(|it| it.refusal(sums));
    let first = refused.min_by_key(|(line, _)| *line);
    first.map_or(Ok(()), |(line, objection)| Err(Cause::from(objection).at(line)))
}

/// An invoice's number. Under a heading like `Reference`, a word like `Rent` is none.
fn number_in(column: &TableColumn, record: &Record) -> Option<String> {
    let is_loose = column.clues.has(Clue::Document) || !column.is(Sense::Invoice);
    let is_a_word = |text: &String| is_loose && !text.contains(char::is_numeric);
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
