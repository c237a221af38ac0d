//! Judges the columns that no field was taken from by their cells, once the payments are known.
//!
//! These checks only ever refuse. None changes who is paid what, and none looks at a line that is
//! left out or at a column that the caller set aside.

mod currency;
pub(crate) mod invoice;
mod sums;

use crate::choices::DecimalMark;
use crate::column::TableColumn;
use crate::decimal::Decimal;
use crate::grid::{Grid, Record};
use crate::number;
use crate::objection::Objection;
use crate::options::Options;
use crate::payment::Payment;
use crate::positions::Positions;
use crate::words::{Clue, Sense};

/// A table, and what was read from it.
pub(crate) struct Findings<'a, 'g> {
    pub(crate) grid: &'a Grid<'g>,
    pub(crate) columns: &'a [TableColumn],
    pub(crate) positions: &'a Positions,
    pub(crate) options: &'a Options,
    pub(crate) payments: &'a [Payment],
    pub(crate) mark: DecimalMark,
}

/// The first line on which a column speaks against a payment.
pub(crate) struct Doubt {
    pub(crate) line: u64,
    pub(crate) column: usize,
    /// The column that it puts in doubt, if it could take that one's place.
    pub(crate) rival: Option<usize>,
    pub(crate) objection: Objection,
}

impl<'a, 'g> Findings<'a, 'g> {
    /// Each column that puts a payment's amount or currency in doubt.
    pub(crate) fn doubts(&self) -> Vec<Doubt> {
        currency::doubts(self).into_iter().chain(sums::doubts(self)).collect()
    }

    /// The headings of the ignored columns that are not known to be harmless.
    pub(crate) fn unexplained(&self) -> Vec<String> {
        let is_ignored = |it: &&TableColumn| self.positions.ignored.binary_search(&it.at).is_ok();
        let columns = self.open_columns().filter(is_ignored).filter(|it| it.cells.filled > 0);
        columns.filter(|it| !self.is_harmless(it)).map(|it| it.heading.clone()).collect()
    }

    /// Whether a column's heading shows it to be about something other than whether or what to pay.
    pub(crate) fn is_harmless(&self, column: &TableColumn) -> bool {
        use Sense::*;
        let clues = column.clues;
        let may_bear = [Clue::Owed, Clue::Prior, Clue::Balance, Clue::Way, Clue::Code];
        match column.heading_sense {
            _ if clues.has_any(&[Clue::Other, Clue::Vat]) && column.holds_sums() => true,
            _ if clues.has_any(&may_bear) && !clues.has(Clue::Elsewhere) => false,
            Aside | Reference | Invoice | Id | Day | Price => true,
            Unknown => !column.meaning.doubtful && column.meaning.is_designation(),
            From | To => column.meaning.is_designation(),
            _ => false,
        }
    }

    /// The lines that are to be paid, each with its payment.
    pub(crate) fn paid_lines(&self) -> impl Iterator<Item = (Record<'g>, &'a Payment)> {
        let mut payments = self.payments.iter().peekable();
        self.grid.lines().flatten().filter_map(move |record| {
            let payment = payments.next_if(|it| it.line == record.line)?;
            Some((record, payment))
        })
    }

    /// The columns that the caller neither named nor set aside.
    fn open_columns(&self) -> impl Iterator<Item = &'a TableColumn> {
        self.columns.iter().filter(|it| self.positions.open.binary_search(&it.at).is_ok())
    }

    fn column(&self, at: usize) -> Option<&'a TableColumn> {
        self.columns.iter().find(|it| it.at == at)
    }

    /// The sum in a cell, without its sign.
    pub(crate) fn sum(&self, record: &Record, at: usize) -> Option<Decimal> {
        number::magnitude(record.text(at), record.mark(at, self.mark))
    }
}
