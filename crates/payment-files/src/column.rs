//! What each column means, from its heading and from all of its cells.

use crate::choices::DateOrder;
use crate::date::{self, Calendar};
use crate::error::{Cause, Error};
use crate::grid::{Form, Grid, Record};
use crate::heading::{Meaning, PERIOD, VAGUE};
use crate::limits::{MAX_LINES, MAX_MEANINGFUL_COLUMNS};
use crate::number::{self, Written};
use crate::options::Options;
use crate::payment::fold;
use crate::reason::Hold;
use crate::way::{WayCounts, WayEvidence, WayTest};
use crate::words::{self, Clue, Clues, Sense, Word};

/// In how many cells of a column a first way of paying is looked for.
const WAYS_SAMPLE: usize = 1000;

/// A column of a table.
pub(crate) struct TableColumn {
    pub(crate) at: usize,
    /// Its heading or, if it has none, its position, like `#7`.
    pub(crate) heading: String,
    /// What its heading and its cells mean together.
    pub(crate) meaning: Meaning,
    /// What its heading alone means.
    pub(crate) heading_sense: Sense,
    pub(crate) clues: Clues,
    pub(crate) cells: CellCounts,
}

/// How many of a column's cells are of each kind. Only what its heading leaves open is counted.
#[derive(Default)]
pub(crate) struct CellCounts {
    pub(crate) filled: usize,
    first: String,
    /// Whether any differs from the first.
    pub(crate) varies: bool,
    /// Those that are numbers, and those that name a currency, under any heading but a party's.
    sums: usize,
    currency_names: usize,
    ways: WayCounts,
    pub(crate) amounts: usize,
    /// Amounts with a decimal mark.
    pub(crate) fractions: usize,
    /// Numbers that may be a date of our time, as `45966` and `20251103` may.
    pub(crate) serials: usize,
    pub(crate) currencies: usize,
    dates: usize,
    day_first: bool,
    month_first: bool,
    integers: usize,
    has_first_number: bool,
    marks: usize,
    holds: usize,
    payable: usize,
    /// Those of them that are no everyday word like `new` or `open`.
    approvals: usize,
    outgoing: usize,
    incoming: usize,
    /// Words like `buy` and `sell`.
    pub(crate) sides: usize,
    minuses: usize,
    pluses: usize,
    /// Whether one says "incoming" in more than two letters.
    plainly_incoming: bool,
}

impl CellCounts {
    fn count(&mut self, sense: Sense, text: &str, form: Form, calendar: Calendar) {
        use Sense::*;
        self.filled += 1;
        if !matches!(sense, From | To) {
            self.count_for_doubts(sense, text, form);
        }
        if matches!(sense, Amount | AmountOrCurrency | Quantity | Value | Debit | Price | Unknown) {
            let written = Written::of(text);
            self.amounts += usize::from(written.is_amount());
            self.fractions +=
                usize::from(written.is_amount() && written.digits.contains(['.', ',']));
        }
        if matches!(sense, Value | Valuta) {
            self.serials += usize::from(calendar.may_be_a_bare_date(text));
            let is_date = form == Form::Date || !number::is_amount(text);
            self.dates += usize::from(is_date && calendar.read(text).is_some());
        }
        if matches!(sense, Asset | Instrument) {
            self.currencies += usize::from(words::currencies(text).is_some());
        }
        if matches!(sense, Date | Day | Value | Valuta | Unknown) && date::may_be_either_way(text) {
            let order = calendar.order_shown_by(text);
            self.day_first |= order == Some(DateOrder::DayFirst);
            self.month_first |= order == Some(DateOrder::MonthFirst);
        }
        if sense == Id && number::is_digits(text) {
            self.integers += 1;
            self.has_first_number |= matches!(text.trim_start_matches('0'), "" | "1");
        }
        if matches!(sense, Stop | Go | Credit)
            || (matches!(sense, Amount | Debit) && self.amounts == 0)
        {
            self.marks += usize::from(matches!(words::word(text), Some(Word::Yes | Word::No)));
        }
        if sense == Kind && words::mentions(text, Word::Incoming) {
            self.plainly_incoming = true;
        }
        // Most asides are soon seen to hold something other than directions.
        let may_be_directions = self.incoming + self.outgoing + 1 == self.filled;
        if matches!(sense, State | Kind | Unknown) || (sense == Aside && may_be_directions) {
            // `OK` and `IN` are also states of the Union.
            let is_long = text.len() > 2;
            match words::word(text) {
                Some(Word::Payable) => {
                    self.payable += usize::from(is_long);
                    self.approvals += usize::from(text.len() > 4);
                }
                None if text == "-" && sense != Aside => self.minuses += 1,
                None if text == "+" && sense != Aside => self.pluses += 1,
                Some(Word::Outgoing) => self.outgoing += 1,
                Some(Word::Incoming) => {
                    self.incoming += 1;
                    self.plainly_incoming |= is_long;
                }
                Some(Word::Bought | Word::Sold) => self.sides += 1,
                word => self.holds += usize::from(word.and_then(Hold::of).is_some()),
            }
        }
    }

    /// Counts what is asked of a column if no field is taken from it.
    fn count_for_doubts(&mut self, sense: Sense, text: &str, form: Form) {
        use Sense::*;
        if self.filled == 1 {
            self.first = text.into();
        }
        self.varies = self.varies || (text != self.first && fold(text) != fold(&self.first));
        if text.contains(|c: char| c.is_ascii_digit()) {
            let written = Written::of(text);
            let is_a_side =
                |it: &str| matches!(words::word(it), Some(Word::Incoming | Word::Outgoing));
            let is_unit = |it: &str| words::is_currency(it) || (it.len() == 2 && is_a_side(it));
            let is_sum = written.is_amount() && written.unit.is_none_or(is_unit);
            self.sums += usize::from(is_sum && form != Form::Date);
            self.ways.count_code(text, self.filled);
        } else if matches!(text, "-" | "–") {
            self.sums += 1;
        } else if matches!(
            sense,
            Currency | Valuta | AmountOrCurrency | Aside | Unknown | Kind | Instrument | State
        ) {
            // Under another heading, a column with one cell that names none is no currency's.
            let is_headed = matches!(sense, Currency | Valuta);
            if is_headed || self.currency_names + 1 == self.filled {
                let names_one = words::currencies_named_by(text).any(|it| {
                    it != "ALL" && (is_headed || is_plainly_a_currency(it, sense == Unknown))
                });
                self.currency_names += usize::from(names_one);
            }
            // A column in which no early cell names a way of paying is not searched to its end.
            if self.ways.any() || self.filled <= WAYS_SAMPLE || sense == Kind {
                self.ways.count(text);
            }
        }
    }

    /// Whether they only number the lines, and so start again in the next file.
    pub(crate) fn are_line_numbers(&self) -> bool {
        self.has_first_number && self.integers == self.filled
    }

    /// The one order of day and month that the dates show.
    pub(crate) fn date_order(&self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

impl TableColumn {
    /// Every column of a table that has a heading or a cell, in order.
    pub(crate) fn all(grid: &Grid, options: &Options) -> Result<Vec<Self>, Error> {
        let new = |(at, text): (usize, &str)| {
            let heading = if text.is_empty() { format!("#{}", at + 1) } else { text.into() };
            let (meaning, clues) = (options.meaning(text), Clues::of(text));
            Self {
                at,
                heading,
                heading_sense: meaning.sense,
                meaning,
                clues,
                cells: CellCounts::default(),
            }
        };
        let headings = grid.header.cells.iter().map(|cell| &*cell.text);
        let mut columns: Vec<Self> = headings.enumerate().map(new).collect();
        let is_meaningful = |it: &&Self| !matches!(it.meaning.sense, Sense::Unknown | Sense::Aside);
        if options.layout.is_none()
            && columns.iter().filter(is_meaningful).count() > MAX_MEANINGFUL_COLUMNS
        {
            let (limit, what) = (MAX_MEANINGFUL_COLUMNS as u64, "columns that bear on a payment");
            return Err(Cause::Limit { limit, what }.at(grid.header.line));
        }

        let calendar = options.calendar();
        for (count, record) in (grid.body)().enumerate() {
            let record = record?;
            if count == MAX_LINES {
                return Err(Cause::TooManyLines.at(record.line));
            }
            for (at, text) in record.filled().filter(|(at, it)| *it != grid.header.text(*at)) {
                if let Some(Self { meaning, cells, .. }) = columns.get_mut(at) {
                    cells.count(meaning.sense, text, record.form(at), calendar);
                }
            }
        }
        columns.iter_mut().for_each(Self::let_the_cells_tell);
        columns.retain(|it| it.cells.filled > 0 || !grid.header.text(it.at).is_empty());
        Ok(columns)
    }

    fn let_the_cells_tell(&mut self) {
        use Sense::*;
        let (cells, rank) = (&self.cells, self.meaning.rank);
        let most = |count: usize| count * 2 > cells.filled;
        let only_directions = cells.incoming + cells.outgoing == cells.filled;
        let has_both_ways = only_directions && cells.incoming > 0 && cells.outgoing > 0;
        let has_both_signs =
            cells.minuses.min(cells.pluses) > 0 && cells.minuses + cells.pluses == cells.filled;
        let statuses = cells.holds + cells.payable;
        (self.meaning.sense, self.meaning.rank) = match self.meaning.sense {
            Value if most(cells.dates) => (Date, 0),
            Valuta if most(cells.dates + cells.serials) => (Date, 0),
            AmountOrCurrency if most(cells.amounts) => (Amount, rank),
            Valuta | AmountOrCurrency => (Currency, rank),
            Amount | Debit if cells.amounts == 0 && most(cells.marks) => (Go, 1),
            State if statuses > 0 => (Status, 2),
            Unknown if cells.holds > 0 && most(statuses) => (Status, 2),
            Unknown if cells.approvals > 0 && statuses * 2 >= cells.filled => (Status, 2),
            Kind | Unknown if has_both_ways || has_both_signs => (Direction, 2),
            Aside if has_both_ways && cells.plainly_incoming => (Direction, 2),
            Kind if cells.plainly_incoming => (Kind, 2),
            Unknown if cells.plainly_incoming && most(cells.incoming + cells.outgoing) => (Kind, 2),
            Stop | Go if rank == VAGUE && !most(cells.marks) => (Unknown, 0),
            // A `Credit narration` has no sum.
            Credit if self.meaning.doubtful && cells.sums == 0 && cells.marks == 0 => (Unknown, 0),
            Kind | State => (Aside, 0),
            sense => (sense, rank),
        };
    }

    pub(crate) fn is(&self, sense: Sense) -> bool {
        self.meaning.sense == sense
    }

    /// Whether most of its cells are numbers.
    pub(crate) fn holds_sums(&self) -> bool {
        self.cells.sums * 2 > self.cells.filled
    }

    /// Whether its heading and some of its cells, or else all of its cells, name currencies.
    pub(crate) fn holds_currencies(&self) -> bool {
        let CellCounts { currency_names, filled, .. } = self.cells;
        currency_names > 0 && (self.is(Sense::Currency) || currency_names == filled)
    }

    /// Whether it has the numbers of invoices or of other documents, and not periods.
    pub(crate) fn holds_invoice_numbers(&self) -> bool {
        self.is(Sense::Invoice)
            && self.meaning.rank != PERIOD
            && !self.clues.has_any(&[Clue::Owed, Clue::Item])
    }

    /// What its cells may not say, if it tells how a line is paid.
    pub(crate) fn way_test(&self) -> Option<WayTest> {
        let CellCounts { ways, filled, varies, .. } = &self.cells;
        let (heading, sense, meaning) = (self.clues, self.heading_sense, &self.meaning);
        WayTest::of(WayEvidence {
            heading,
            title: &self.heading,
            sense,
            meaning,
            counts: ways,
            filled: *filled,
            varies: *varies,
            first: &self.cells.first,
        })
    }

    /// Whether the two say something else in this line.
    pub(crate) fn differs(&self, other: &Self, record: &Record) -> bool {
        let (own, theirs) = (record.text(self.at), record.text(other.at));
        let is_figure = self.cells.amounts > 0;
        own != theirs && fold(own) != fold(theirs) && !(is_figure && number::are_equal(own, theirs))
    }
}

/// Whether a currency's name is no everyday word, as `all` is, and no first name, as `Ron` is.
fn is_plainly_a_currency(text: &str, in_any_case: bool) -> bool {
    let is_a_name = text.len() == 3 && text.starts_with(char::is_uppercase);
    !text.contains(char::is_lowercase)
        || (in_any_case && !is_a_name && words::currencies(text).is_some())
}

/// The positions in a header that a caller means by `typed`: a heading, or a position like `#3`.
pub(crate) fn headed(header: &Record, typed: &str) -> Vec<usize> {
    let forms: [fn(&str) -> String; 3] = [|text| text.into(), fold, words::key];
    if let Some(at) = position(typed).filter(|at| *at < header.cells.len()) {
        return vec![at];
    }
    let matching = |form: fn(&str) -> String| {
        let wanted = form(typed);
        let found = header.filled().filter(|(_, text)| !wanted.is_empty() && form(text) == wanted);
        found.map(|(at, _)| at).collect::<Vec<_>>()
    };
    forms.into_iter().map(matching).find(|found| !found.is_empty()).unwrap_or_default()
}

/// The place, counted from 0, that a text like `#3` means.
pub(crate) fn position(typed: &str) -> Option<usize> {
    typed.strip_prefix('#')?.parse::<usize>().ok()?.checked_sub(1)
}
