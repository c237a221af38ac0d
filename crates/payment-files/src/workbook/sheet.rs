//! A sheet's cells as text, packed close, each judged by whether the sheet shows just that.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::area::{Area, Place};
use super::budget::Budget;
use super::code::Sort;
use super::look::Look;
use super::shown::{self, Format};
use crate::error::{Cause, Error, Flaw};
use crate::grid::{Cell, Form, Record};
use crate::limits::MAX_COLUMNS;
use crate::moment;
use crate::number::Written;
use crate::reason::Hold;
use crate::remark;
use crate::text::trim;

/// What a cell holds.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Text(&'a str),
    /// With the text that the spreadsheet showed for it, if that was saved.
    Number(f64, Option<&'a str>),
    /// A date like `2025-11-03`, perhaps with a time.
    Date(&'a str),
    Flawed(Flaw, &'a str),
}

impl Value<'_> {
    /// A formula whose result was not saved.
    pub(super) const UNCOMPUTED: Self = Self::Flawed(Flaw::Uncomputed, "=…");
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    Number,
    Date,
    Flawed(Flaw),
}

impl Kind {
    fn form(self) -> Form<'static> {
        match self {
            Self::Text => Form::Quoted { lines: None },
            Self::Number => Form::Number,
            Self::Date => Form::Date,
            Self::Flawed(flaw) => Form::Flawed(flaw),
        }
    }
}

/// A cell that is not empty.
struct Filled {
    place: Place,
    kind: Kind,
    is_struck: bool,
    /// Where its text is in the sheet's.
    text: Range<u32>,
    /// What its number format is given, unless it holds text.
    number: Option<f64>,
    look: Rc<Look>,
}

/// A sheet's filled cells, in order.
#[derive(Default)]
pub(super) struct Sheet {
    /// The days from 1899-12-30 to the day from which its workbook counts.
    pub(super) epoch: i64,
    text: String,
    cells: Vec<Filled>,
    /// The places that are merged with a cell above them, and where in `cells` that is.
    covered: BTreeMap<Place, usize>,
    /// What the looks of a row say against paying it.
    holds: BTreeMap<u32, Hold>,
    /// For each row that a rule may strike out, such a cell's place in `cells`.
    maybe_struck: BTreeMap<u32, usize>,
}

impl Sheet {
    pub(super) fn new(epoch: i64) -> Self {
        Self { epoch, ..Self::default() }
    }

    /// Adds the next cell. `runs` are the looks of those parts of its text that have their own.
    pub(super) fn push(
        &mut self,
        place: Place,
        value: Value,
        (look, runs): (&Rc<Look>, &[Look]),
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        let written;
        let (mut kind, text, number) = match value {
            Value::Text(text) => (Kind::Text, text, None),
            // Any day is a positive number to its format.
            Value::Date(text) => {
                (Kind::Date, text.split('T').next().unwrap_or_default(), Some(1.0))
            }
            Value::Flawed(flaw, text) => (Kind::Flawed(flaw), text, None),
            Value::Number(value, saved) => {
                written = self.write(value, saved, look);
                (written.0, written.1.as_str(), Some(value))
            }
        };
        budget.spend(0, text.len() as u64)?;
        let (text, last) = (trim(text), self.cells.last().map(|it| it.place));
        if text.is_empty() {
            return Ok(());
        }
        if last.is_some_and(|last| last >= place) || place.1 as usize >= MAX_COLUMNS {
            return Err(Cause::damaged("a cell is out of place"));
        }
        let passed = last.filter(|last| last.0 == place.0).map_or(0, |last| last.1 + 1);
        budget.spend((place.1 + 1 - passed).into(), 0)?;

        if look.hides(number) || runs.iter().any(|run| run.over(look).hides(number)) {
            kind = Kind::Flawed(Flaw::Unseen);
        }
        if runs.iter().any(|run| run.shifted == Some(true)) && Written::of(text).is_amount() {
            kind = Kind::Flawed(Flaw::Shifted);
        }
        let is_struck = look.strikes() || runs.iter().any(Look::strikes);
        if is_struck {
            self.hold(place.0, Hold::StruckOut);
        }
        // The budget keeps the text far below 4 GiB.
        let start = self.text.len() as u32;
        self.text += text;
        let (text, look) = (start..self.text.len() as u32, look.clone());
        self.cells.push(Filled { place, kind, is_struck, text, number, look });
        Ok(())
    }

    /// A number as its cell shows it.
    fn write(&self, value: f64, saved: Option<&str>, look: &Look) -> (Kind, String) {
        let code = look.code.as_deref();
        let sort = code.map_or(Sort::Number, |it| it.sort(value));
        if sort != Sort::Number {
            // The system of 1900 counts a 29 February in that year.
            let day = (value + 1e-9) as i64;
            let day = day.saturating_add(self.epoch + i64::from(self.epoch == 0 && day < 60));
            let is_day = sort == Sort::Date && (1.0..2e6).contains(&value);
            return match is_day.then(|| moment::day_of(day)).flatten() {
                Some(day) => (Kind::Date, day.to_string()),
                None => (Kind::Text, format!("a time of {value:?} days")),
            };
        }
        let text = match (saved, code) {
            (Some(saved), _) if value != 0.0 && !saved.contains(|c: char| c.is_ascii_digit()) => {
                Err(Flaw::Unseen)
            }
            (Some(saved), _) => (code.map(|it| it.text(value)).transpose())
                .and_then(|_| shown::text(value, &Format::of_text(saved, value))),
            (None, Some(code)) => code.text(value),
            (None, None) => shown::text(value, &Format::default()),
        };
        match text {
            Ok(text) => (Kind::Number, text),
            Err(flaw) => (Kind::Flawed(flaw), format!("{value:?}")),
        }
    }

    /// Holds back the row of the last cell, if that is `row`. An empty row needs no holding.
    pub(super) fn hide_row(&mut self, row: u32) {
        if self.cells.last().is_some_and(|it| it.place.0 == row) {
            self.holds.insert(row, Hold::Hidden);
        }
    }

    /// Holds back a row if a line of a comment on it speaks against paying. The first line is often
    /// the author's name.
    pub(super) fn heed_comment(&mut self, row: u32, comment: &str) {
        if comment.lines().map(trim).any(remark::speaks_against_paying) {
            self.hold(row, Hold::Commented);
        }
    }

    /// Once all cells are in, holds back every row: a stamp does not say which ones it means.
    pub(super) fn heed_stamp(&mut self) {
        for cell in &self.cells {
            self.holds.entry(cell.place.0).or_insert(Hold::Stamped);
        }
    }

    fn hold(&mut self, row: u32, hold: Hold) {
        self.holds.entry(row).or_insert(hold);
    }

    /// Once all cells are in, marks those of the hidden columns.
    pub(super) fn hide_columns(&mut self, is_hidden: impl Fn(usize) -> bool) {
        for cell in self.cells.iter_mut().filter(|it| is_hidden(it.place.1 as usize)) {
            cell.kind = Kind::Flawed(Flaw::HiddenColumn);
        }
    }

    /// Where in `cells` those of an area are.
    fn within(&self, area: Area, budget: &mut Budget) -> Result<Vec<usize>, Cause> {
        let start = self.cells.partition_point(|it| it.place < area.first);
        let places = start..self.cells.partition_point(|it| it.place <= area.last);
        budget.visit(1 + places.len())?;
        Ok(places.filter(|at| area.has_column(self.cells[*at].place.1)).collect())
    }

    /// Heeds a look that the cells of an area may have, as under a conditional format. No condition
    /// is worked out, so a cell must show what it holds with the look and without it.
    pub(super) fn suppose(
        &mut self,
        area: Area,
        rule: &Look,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        for at in self.within(area, budget)? {
            let cell = &mut self.cells[at];
            if rule.strikes() && !cell.is_struck {
                self.maybe_struck.entry(cell.place.0).or_insert(at);
            }
            let distorts = match (cell.kind, cell.number, &rule.code) {
                (Kind::Number, Some(value), Some(code)) => {
                    // Writing a number out takes as long as some thirty other visits.
                    budget.visit(30)?;
                    code.sort(value) != Sort::Number || code.text(value).is_err()
                }
                _ => false,
            };
            let is_sound = !matches!(cell.kind, Kind::Flawed(_));
            if is_sound && (distorts || rule.over(&cell.look).hides(cell.number)) {
                cell.kind = Kind::Flawed(Flaw::Conditional);
            }
        }
        Ok(())
    }

    /// Once all cells are in, lets an area show only its first cell, which then holds for each of
    /// its rows. An amount is not repeated, since it would be paid again.
    pub(super) fn merge(&mut self, area: Area, budget: &mut Budget) -> Result<(), Cause> {
        let source = self.cells.binary_search_by_key(&area.first, |it| it.place).ok();
        let repeated = source.filter(|at| {
            self.cells[*at].kind != Kind::Number && !Written::of(self.text_of(*at)).is_amount()
        });
        for at in self.within(area, budget)?.into_iter().filter(|at| Some(*at) != source) {
            if repeated.is_none_or(|source| self.text_of(source) != self.text_of(at)) {
                self.cells[at].kind = Kind::Flawed(Flaw::Covered);
            }
        }
        let Some(source) = source else { return Ok(()) };
        let (top, column) = area.first;
        let below =
            (top..area.last.0.min(self.cells.last().map_or(0, |it| it.place.0))).map(|it| it + 1);
        let rows = below.len() as u64;
        if self.cells[source].is_struck {
            budget.spend(rows, 0)?;
            below.clone().for_each(|row| self.hold(row, Hold::StruckOut));
        }
        if repeated.is_some() {
            budget.spend(rows * u64::from(column + 1), rows * self.text_of(source).len() as u64)?;
            self.covered.extend(below.map(|row| ((row, column), source)));
        }
        Ok(())
    }

    fn text_of(&self, cell: usize) -> &str {
        let range = &self.cells[cell].text;
        &self.text[range.start as usize..range.end as usize]
    }

    /// Refuses a table whose header is struck out, and one of whose rows it is open whether it is.
    pub(super) fn check_strikes(&self, header_line: u64) -> Result<(), Error> {
        let header = (header_line - 1) as u32;
        let headings = self.cells.iter().enumerate().filter(|(_, it)| it.place.0 == header);
        let struck =
            headings.filter(|(_, it)| it.is_struck).map(|(at, _)| (at, Flaw::StruckHeading));
        let below = self.maybe_struck.iter().filter(|(row, _)| **row > header);
        let open = below.filter(|(row, _)| !self.holds.contains_key(row));
        match struck.chain(open.map(|(_, at)| (*at, Flaw::Conditional))).next() {
            Some((at, flaw)) => {
                let line = u64::from(self.cells[at].place.0) + 1;
                Err(Cause::Flawed { text: self.text_of(at).into(), flaw }.at(line))
            }
            None => Ok(()),
        }
    }

    /// A row with the merged cells that reach into it, but for those of the header on `header_line`.
    pub(super) fn completed<'a>(&'a self, mut record: Record<'a>, header_line: u64) -> Record<'a> {
        let row = (record.line - 1) as u32;
        for ((_, column), source) in self.covered.range((row, 0)..=(row, u32::MAX)) {
            let (top, column) = (&self.cells[*source], *column as usize);
            if u64::from(top.place.0) >= header_line && record.text(column).is_empty() {
                record = record.widened(column + 1);
                record.cells[column] =
                    Cell { text: self.text_of(*source).into(), form: top.kind.form() };
            }
        }
        record
    }

    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The rows that have a filled cell.
    pub(super) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.cells.chunk_by(|a, b| a.place.0 == b.place.0).map(|filled| {
            let (row, last) = filled[filled.len() - 1].place;
            let mut cells =
                vec![Cell { text: "".into(), form: Kind::Text.form() }; last as usize + 1];
            for Filled { place, kind, text, .. } in filled {
                let text = self.text[text.start as usize..text.end as usize].into();
                cells[place.1 as usize] = Cell { text, form: kind.form() };
            }
            Record { line: u64::from(row) + 1, cells, hold: self.holds.get(&row).copied() }
        })
    }
}
