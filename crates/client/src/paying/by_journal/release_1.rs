//! Recognising the lines that release 1 paid.
//!
//! Its journal names a line by its content and reference alone. It read no id, date or invoice
//! number, knew fewer headings for the reference, and took a batch id letter for letter. So each of
//! its payments is taken for the first line that fits it, and for no other.

use std::collections::HashSet;

use pqtadl_ledger::Date;

use super::history::History;
use crate::paying::journal::Note;
use crate::paying::names::{EqualLines, Namer, folded};
use crate::paying::owner::Owner;
use crate::paying::payment::{Line, LineStatus, PaymentName};
use crate::paying::safeguard::Matches;
use crate::{Error, Warning};

/// A spreadsheet turns a longer number into an exponent, which the file's reader refuses.
const PADDED_DIGITS: usize = 20;

/// Marks the lines that release 1 paid, and refuses those that it may have paid.
pub(super) fn match_lines(
    owner: &Owner<'_>,
    history: &History,
    lines: &mut [Line<'_>],
    batch_id: &str,
) -> Result<Matches, Error> {
    let mut matches = Matches::default();
    if !history.has_release_1_payments() {
        return Ok(matches);
    }
    let (namer, upgraded) = (Namer::secret(owner.key.seed()), owner.journal.upgraded()?);
    let (batch_ids, mut equal_lines) = (likely_spellings(batch_id), EqualLines::default());
    let mut taken = HashSet::new();
    for line in lines {
        let names = OldNames::of(line, &namer, &batch_ids, &mut equal_lines);
        if line.status != LineStatus::Unpaid {
            continue;
        }
        let paid = |name: &PaymentName| Some((*name, history.paid_by_release_1(*name)?));
        let is_free = |(name, _): &(_, u64)| !history.is_taken(*name) && !taken.contains(name);
        let mut same = names.same.iter().filter_map(paid);
        if !names.line_says_more && same.next().is_some() {
            line.status = LineStatus::Paid;
            continue;
        }
        let dates = line.source.date_readings().zip(upgraded);
        let fell_due_later = dates.is_some_and(|([earliest, _], then)| is_after(earliest, then));
        let doubt = match same.find(is_free) {
            Some((_, height)) if fell_due_later => Some(Error::MaybePaid { height }),
            Some((name, height)) => {
                taken.insert(name);
                matches.notes.push(Note::Taken { name, line: line.payment.identity });
                matches.warnings.push(Warning::TakenAsPaid { line: line.source.line, height });
                line.status = LineStatus::Paid;
                None
            }
            None => {
                let padded = names.padded.iter().filter_map(paid).find(is_free);
                padded.map(|(_, height)| Error::Lookalike { height })
            }
        };
        if let Some(doubt) = doubt.filter(|_| !owner.pay_anyway) {
            return Err(doubt.at(line.payment.line));
        }
    }
    Ok(matches)
}

/// The names under which release 1 may have paid a line.
struct OldNames {
    /// One for each likely spelling of the batch id.
    same: Vec<PaymentName>,
    /// Whether the line says more than those names cover, and so may be a later, equal payment.
    line_says_more: bool,
    /// The names of the same line with zeros before its reference.
    padded: Vec<PaymentName>,
}

impl OldNames {
    /// Call it for every line of the file, in order.
    fn of(line: &Line<'_>, namer: &Namer, batch_ids: &[String], equal: &mut EqualLines) -> Self {
        let (source, content) = (line.source, &line.payment.identity.content);
        let reference = source.released_reference();
        let line_says_more = source.id.is_some()
            || source.invoice.is_some()
            || source.date_readings().is_some()
            || (reference.is_none() && source.reference.is_some());
        let reference = reference.unwrap_or_default();
        let number = equal.count(namer.of_equal_lines("", content, &[&reference]));
        let names = |reference: &str| {
            let shared = batch_ids.iter().map(|id| namer.of_equal_lines(id, content, &[reference]));
            Vec::from_iter(shared.map(|shared| namer.of_line(shared, number)))
        };

        let is_number = !reference.is_empty() && reference.bytes().all(|it| it.is_ascii_digit());
        let digits = reference.trim_start_matches('0');
        let widths = (digits.len()..=PADDED_DIGITS).filter(|_| is_number);
        let padded = widths.flat_map(|width| names(&format!("{digits:0>width$}"))).collect();
        Self { same: names(&reference), line_says_more, padded }
    }
}

/// A batch id as it was typed, trimmed, in small letters, in capitals, and with one capital.
fn likely_spellings(typed: &str) -> Vec<String> {
    let small = folded(typed);
    let (first, rest) = small.split_at(small.ceil_char_boundary(1));
    let [capitals, one_capital] = [small.to_uppercase(), first.to_uppercase() + rest];
    let mut spellings = vec![typed.into(), typed.trim().into(), small, capitals, one_capital];
    spellings.dedup();
    spellings
}

/// Whether a day begins, in UTC, after this many seconds since 1970.
fn is_after(date: Date, seconds: u64) -> bool {
    let (year, month, day) = date.parts();
    // Counted from March, a leap day is its year's last.
    let (year, month) = (u64::from(year) - u64::from(month < 3), (u64::from(month) + 9) % 12);
    let days =
        365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + u64::from(day);
    const FIRST_OF_1970: u64 = 719_469;
    days.saturating_sub(FIRST_OF_1970) * 86_400 > seconds
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_begins_at_midnight() {
        for (date, midnight) in [("1970-01-02", 86_400), ("2024-02-29", 1_709_164_800)] {
            let date = date.parse().unwrap();
            assert!(is_after(date, midnight - 1) && !is_after(date, midnight));
        }
    }
}
