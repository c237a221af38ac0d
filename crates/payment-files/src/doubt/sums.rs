//! A second column of sums that may say what is owed, where the amount says something else.

use std::collections::HashMap;

use super::{Doubt, Findings};
use crate::choices::Field;
use crate::column::TableColumn;
use crate::decimal::Decimal;
use crate::grid::Record;
use crate::limits::MAX_MEANINGFUL_COLUMNS;
use crate::number::Written;
use crate::objection::Objection;
use crate::payment::Payment;
use crate::words::{self, Clue, Sense};

/// What a column's heading says of its sums.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SumKind {
    /// What remains to be paid.
    Owed,
    /// An invoice's balance, or an account's.
    Balance,
    /// A heading like `Outstanding (local)` or `Closing balance`, which only its cells can explain.
    Faint,
    /// A part that has been paid, or is kept back.
    Prior,
    Vat,
    /// The amount before or after its tax, or another that the caller chose the amount over.
    Rival,
    /// A fee, a part of a wage, or a number that is no money.
    Other,
    /// Nothing.
    Strange,
}

impl SumKind {
    fn of(column: &TableColumn, is_chosen: bool, of_invoices: bool) -> Self {
        use Sense::*;
        let clues = column.clues;
        match column.meaning.sense {
            _ if column.meaning.scaled || column.meaning.is_designation() => Self::Other,
            _ if clues.has(Clue::Owed) && clues.has(Clue::After) && !is_chosen => Self::Owed,
            _ if clues.has(Clue::Withheld) && of_invoices => Self::Prior,
            _ if clues.has(Clue::Other) => match clues.has_any(&[Clue::Owed, Clue::Balance]) {
                true => Self::Faint,
                false => Self::Other,
            },
            _ if clues.has(Clue::Vat) && !clues.has_any(&[Clue::Owed, Clue::Gross]) => Self::Vat,
            Quantity | Price | Date | Day | Id | Status => Self::Other,
            _ if clues.has(Clue::Balance) => Self::Balance,
            Aside if clues.has(Clue::Prior) && !clues.has(Clue::Owed) => Self::Prior,
            Aside => Self::Other,
            _ if clues.has(Clue::Owed) => Self::Owed,
            _ if clues.has(Clue::Prior) => Self::Prior,
            _ if clues.has_any(&[Clue::Gross, Clue::Net]) || column.meaning.unit.is_some() => {
                Self::Rival
            }
            Unknown | Value if !is_chosen => Self::Strange,
            Unknown | Value | Amount => Self::Rival,
            _ => Self::Other,
        }
    }
}

/// A column of sums, and how it compares with the amount over the lines seen so far.
struct Comparison<'a> {
    column: &'a TableColumn,
    kind: SumKind,
    /// The first line on which it speaks against the amount.
    objection: Option<(u64, Objection)>,
    lines: usize,
    equal: usize,
    /// Whether it was ever more than the amount.
    exceeds: bool,
    /// Whether it was ever more than twice the amount, as the sales behind a commission are.
    dwarfs: bool,
    /// Whether it was ever written as money is: with a unit, or with the amount's decimals.
    is_money: bool,
    /// Whether each of its sums was zero, or a whole number that is much of a whole amount.
    is_a_share: bool,
    /// Whether any was not zero.
    has_a_sum: bool,
    /// Its last sum, and whether each differed from the one before by one of the two lines' amounts.
    last: Option<(Decimal, Decimal)>,
    runs: bool,
}

pub(super) fn doubts(found: &Findings) -> Vec<Doubt> {
    let positions = found.positions;
    let Some(amount) = found.column(positions.amount) else { return Vec::new() };
    let is_net = amount.clues.has(Clue::Net);
    // An `Amount due` is what is to be paid, whatever stands beside it. So is a `Payment amount` or
    // a `Salary amount`, but for a `Net pay`.
    let is_final = |clue| amount.clues.has(clue) && !amount.clues.has(Clue::Gross);
    if is_final(Clue::Owed) || (is_final(Clue::Payment) && is_net) {
        return Vec::new();
    }
    let may_overrule = |it: &&TableColumn| {
        !is_final(Clue::Payment) || (it.clues.has(Clue::Owed) && it.clues.has(Clue::Net))
    };
    let of_invoices = found.columns.iter().any(TableColumn::holds_invoice_numbers);
    let is_chosen = is_net || found.options.settles(Field::Amount) || amount.is(Sense::Quantity);
    let is_sums = |it: &&TableColumn| {
        let is_ignored = positions.ignored.binary_search(&it.at).is_ok();
        // `Invoice outstanding` may have been taken for the invoice's number.
        let is_mistaken = it.is(Sense::Invoice) && it.clues.has(Clue::Owed);
        it.at != amount.at && it.holds_sums() && (is_ignored || is_mistaken)
    };
    let new = |column| Comparison::new(column, SumKind::of(column, is_chosen, of_invoices));
    let mut others: Vec<_> =
        found.open_columns().filter(is_sums).filter(may_overrule).map(new).collect();
    // Each line costs the square of this number, so the least telling columns go first.
    others.sort_by_key(|it| it.kind == SumKind::Other);
    others.truncate(MAX_MEANINGFUL_COLUMNS);
    if others.iter().all(|it| matches!(it.kind, SumKind::Other | SumKind::Vat)) {
        return Vec::new();
    }

    let invoices = amount.clues.has(Clue::Item).then(|| invoice_totals(found.payments));
    for (record, payment) in found.paid_lines() {
        let whole = invoices.as_ref().map_or(payment.amount, |it| it[&invoice_of(payment)]);
        let sums: Vec<_> =
            others.iter().map(|it| (it.kind, found.sum(&record, it.column.at))).collect();
        let line = LineSums { amount: payment.amount, whole, sums: &sums };
        for (other, (_, sum)) in others.iter_mut().zip(&sums) {
            let Some(sum) = *sum else {
                other.note_no_sum(&record);
                continue;
            };
            other.note(&record, sum, payment.amount);
            if other.objection.is_none() && line.is_opposed_by(other.kind, sum, is_net) {
                other.objection = Some((record.line, other.objection_on(&record, amount)));
            }
        }
    }
    let doubt = |it: Comparison| {
        let (line, objection) = it.is_telling(of_invoices).then_some(it.objection)??;
        let rival = (it.kind != SumKind::Prior).then_some(amount.at);
        Some(Doubt { line, column: it.column.at, rival, objection })
    };
    others.into_iter().filter_map(doubt).collect()
}

type InvoiceKey<'a> = (&'a str, Option<&'a str>);

fn invoice_of(payment: &Payment) -> InvoiceKey<'_> {
    (payment.to.as_str(), payment.invoice.as_deref().or(payment.reference.as_deref()))
}

fn invoice_totals(payments: &[Payment]) -> HashMap<InvoiceKey<'_>, Decimal> {
    let mut totals = HashMap::<_, Decimal>::new();
    payments.iter().for_each(|it| *totals.entry(invoice_of(it)).or_default() += it.amount);
    totals
}

/// The sums on one line.
struct LineSums<'a> {
    amount: Decimal,
    /// What its invoice comes to, where the amount is that of one item. Otherwise the amount.
    whole: Decimal,
    sums: &'a [(SumKind, Option<Decimal>)],
}

impl LineSums<'_> {
    fn of(&self, kinds: &'static [SumKind]) -> impl Iterator<Item = Decimal> {
        self.sums.iter().filter(|(kind, _)| kinds.contains(kind)).filter_map(|(_, sum)| *sum)
    }

    fn is_opposed_by(&self, kind: SumKind, sum: Decimal, is_net: bool) -> bool {
        use SumKind::*;
        let (amount, zero) = (self.amount, Decimal::default());
        let adds_vat = || sum != amount && self.of(&[Vat]).any(|vat| amount + vat == sum);
        match kind {
            Owed => sum != self.whole,
            _ if self.of(&[Owed]).any(|owed| owed == self.whole) => false,
            Balance | Faint => sum != self.whole,
            // Beside a greater sum, the amount is what is left after it.
            Prior => {
                let is_taken_off = self.of(&[Rival, Strange]).any(|gross| gross >= amount + sum);
                sum != zero && !is_net && !is_taken_off
            }
            Rival => adds_vat(),
            Strange => adds_vat() || (sum != amount && !self.explains(sum)),
            Vat | Other => false,
        }
    }

    /// Whether a sum and the amount differ by one of the sums that are known, or by all of them.
    fn explains(&self, sum: Decimal) -> bool {
        let known = || self.of(&[SumKind::Vat, SumKind::Other, SumKind::Faint]);
        let all = known().fold(Decimal::default(), |all, it| all + it);
        known().chain([all]).any(|it| sum + it == self.amount || self.amount + it == sum)
            || self.are_its_parts()
    }

    /// Whether the sums add up to the amount, or the greatest less the others does, as on a pay
    /// slip. Two alone may be what is paid of a debt and what is left.
    fn are_its_parts(&self) -> bool {
        use SumKind::*;
        let parts = || self.of(&[Vat, Other, Faint, Strange, Rival]);
        let all = parts().fold(Decimal::default(), |all, it| all + it);
        let is_gross = |gross| self.amount + all == gross + gross;
        parts().count() > 2 && (all == self.amount || parts().max().is_some_and(is_gross))
    }
}

impl<'a> Comparison<'a> {
    fn new(column: &'a TableColumn, kind: SumKind) -> Self {
        Self {
            column,
            kind,
            objection: None,
            lines: 0,
            equal: 0,
            exceeds: false,
            dwarfs: false,
            is_money: false,
            is_a_share: true,
            has_a_sum: false,
            last: None,
            runs: true,
        }
    }

    /// Many reports leave a zero out, so an empty cell may say that nothing is owed.
    fn note_no_sum(&mut self, record: &Record) {
        if self.kind == SumKind::Owed && self.objection.is_none() {
            let (heading, text) =
                (self.column.heading.as_str().into(), record.text(self.column.at).into());
            self.objection = Some((record.line, Objection::Deduction { heading, text }));
        }
    }

    fn note(&mut self, record: &Record, sum: Decimal, amount: Decimal) {
        let has_unit =
            Written::of(record.text(self.column.at)).unit.is_some_and(words::is_currency);
        let has_its_decimals = sum.scale() >= 2 && sum.scale() == amount.scale();
        // A sheet drops last zeros, so only their sizes show `600`, `400.5` and `400` to be alike.
        let has_its_size =
            matches!(sum.scale(), 1 | 2) && sum.digits() == amount.digits() && sum.digits() > 2;
        let is_like_it = amount.scale() < 2 && sum.digits() >= amount.digits().max(4) - 1;
        self.is_a_share &= sum == Decimal::default() || (is_like_it && sum <= amount);
        self.has_a_sum |= sum != Decimal::default();
        self.lines += 1;
        // A line's number or a count may be a small amount by chance.
        let is_alike = sum.scale() > 0 || (amount.scale() == 0 && amount.digits() > 1);
        self.equal += usize::from(sum == amount && is_alike);
        self.dwarfs |= sum > amount + amount && !has_unit;
        self.exceeds |= sum > amount;
        self.is_money |=
            (has_unit || has_its_decimals || has_its_size) && sum != Decimal::default();
        if let Some((before, its_amount)) = self.last.replace((sum, amount)) {
            let (low, high) = (before.min(sum), before.max(sum));
            self.runs &= low + amount == high || low + its_amount == high;
        }
    }

    /// Whether the column as a whole looks like what is owed.
    fn is_telling(&self, of_invoices: bool) -> bool {
        let follows_the_amount = self.equal > 0 && self.equal * 4 >= self.lines;
        let is_running = self.runs && self.lines > 2;
        let is_a_share =
            self.is_a_share && self.has_a_sum && (self.column.cells.varies || self.lines == 1);
        match self.kind {
            SumKind::Faint => !self.exceeds && !is_running && follows_the_amount,
            SumKind::Balance => {
                let is_a_debts = of_invoices || self.column.clues.has(Clue::Owed);
                !self.exceeds && !is_running && (is_a_debts || follows_the_amount)
            }
            // `202611` under `Due month` is no sum.
            SumKind::Owed => {
                self.lines > 0 && (self.is_money || !self.dwarfs || follows_the_amount)
            }
            SumKind::Strange => {
                (self.is_money && !self.dwarfs) || follows_the_amount || (of_invoices && is_a_share)
            }
            _ => true,
        }
    }

    fn objection_on(&self, record: &Record, amount: &TableColumn) -> Objection {
        let (heading, text) =
            (self.column.heading.as_str().into(), record.text(self.column.at).into());
        let amount = record.text(amount.at).into();
        match self.kind {
            SumKind::Prior => Objection::Deduction { heading, text },
            kind => Objection::Sum { heading, text, amount, is_owed: kind == SumKind::Owed },
        }
    }
}
