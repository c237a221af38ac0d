//! A sheet's cells as text, packed close.

use std::collections::BTreeMap;
use std::ops::Range;

use calamine::DataRef;

use super::shown::{self, Format};
use crate::error::{Cause, Flaw};
use crate::grid::{Cell, Form, Record};
use crate::limits::{MAX_BYTES, MAX_CELLS, MAX_COLUMNS};
use crate::number::Written;
use crate::reason::Hold;
use crate::text::trim;

/// A row and a column, counted from 0.
pub(super) type Place = (u32, u32);

/// What is left of a workbook's limits.
#[derive(Default)]
pub(super) struct Budget {
    cells: u64,
    bytes: u64,
}

impl Budget {
    pub(super) fn spend(&mut self, cells: u64, bytes: u64) -> Result<(), Cause> {
        self.cells = self.cells.saturating_add(cells);
        self.bytes = self.bytes.saturating_add(bytes);
        match (self.cells > MAX_CELLS, self.bytes > MAX_BYTES) {
            (true, _) => Err(Cause::Limit { limit: MAX_CELLS, what: "cells" }),
            (_, true) => Err(Cause::Limit { limit: MAX_BYTES, what: "bytes of text in its cells" }),
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Copy)]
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

/// A sheet's filled cells, in order.
#[derive(Default)]
pub(super) struct Sheet {
    text: String,
    cells: Vec<(Place, Kind, Range<u32>)>,
    /// The places that are merged with a cell above them, and where in `cells` that is.
    covered: BTreeMap<Place, usize>,
    /// What the looks of a row say against paying it.
    pub(super) holds: BTreeMap<u32, Hold>,
}

impl Sheet {
    /// Adds the next cell. `format` says how a number is shown.
    pub(super) fn push(
        &mut self,
        place: Place,
        value: &DataRef,
        format: impl FnOnce(f64) -> Format,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        let number = |value: f64| match shown::text(value, &format(value)) {
            Ok(text) => (Kind::Number, text),
            Err(flaw) => (Kind::Flawed(flaw), format!("{value:?}")),
        };
        let (kind, text) = match value {
            DataRef::Empty => return Ok(()),
            DataRef::String(text) => return self.put(place, Kind::Text, text, budget),
            DataRef::SharedString(text) => return self.put(place, Kind::Text, text, budget),
            DataRef::Bool(value) => (Kind::Text, value.to_string()),
            DataRef::Int(value) => (Kind::Number, value.to_string()),
            DataRef::Float(value) => number(*value),
            DataRef::DateTime(it) if it.is_datetime() && (1.0..2e6).contains(&it.as_f64()) => {
                let (year, month, day, ..) = it.to_ymd_hms_milli();
                (Kind::Date, format!("{year:04}-{month:02}-{day:02}"))
            }
            DataRef::DateTime(it) => (Kind::Text, format!("a time of {:?} days", it.as_f64())),
            DataRef::DateTimeIso(text) => {
                (Kind::Date, text.split('T').next().unwrap_or_default().into())
            }
            DataRef::DurationIso(text) => (Kind::Text, text.clone()),
            DataRef::Error(error) => (Kind::Flawed(Flaw::Error), error.to_string()),
        };
        self.put(place, kind, &text, budget)
    }

    /// Adds a formula whose result was not saved.
    pub(super) fn push_uncomputed(
        &mut self,
        place: Place,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        self.put(place, Kind::Flawed(Flaw::Uncomputed), "=…", budget)
    }

    fn put(
        &mut self,
        place: Place,
        kind: Kind,
        text: &str,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        budget.spend(0, text.len() as u64)?;
        let (text, last) = (trim(text), self.cells.last().map(|(place, ..)| *place));
        if text.is_empty() {
            return Ok(());
        }
        if last.is_some_and(|last| last >= place) || place.1 as usize >= MAX_COLUMNS {
            return Err(Cause::damaged("a cell is out of place"));
        }
        let passed = last.filter(|last| last.0 == place.0).map_or(0, |last| last.1 + 1);
        budget.spend((place.1 + 1 - passed).into(), 0)?;
        // The budget keeps the text far below 4 GiB.
        let start = self.text.len() as u32;
        self.text += text;
        self.cells.push((place, kind, start..self.text.len() as u32));
        Ok(())
    }

    /// Once all cells are in, lets the one at `top` hold for the rows down to `last`, as a merged
    /// cell does. An amount is not repeated, since it would be paid again.
    pub(super) fn merge_down(
        &mut self,
        top: Place,
        last: u32,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        let Ok(source) = self.cells.binary_search_by_key(&top, |it| it.0) else { return Ok(()) };
        let text = self.text_of(source);
        if matches!(self.cells[source].1, Kind::Number) || Written::of(text).is_amount() {
            return Ok(());
        }
        let last = last.min(self.cells.last().map_or(0, |it| it.0.0));
        let rows = u64::from(last.saturating_sub(top.0));
        budget.spend(rows * u64::from(top.1 + 1), rows * text.len() as u64)?;
        self.covered.extend((top.0..last).map(|above| ((above + 1, top.1), source)));
        Ok(())
    }

    fn text_of(&self, cell: usize) -> &str {
        let range = &self.cells[cell].2;
        &self.text[range.start as usize..range.end as usize]
    }

    /// A row with the merged cells that reach into it, but for those of the header on `header_line`.
    pub(super) fn completed<'a>(&'a self, mut record: Record<'a>, header_line: u64) -> Record<'a> {
        let row = (record.line - 1) as u32;
        for ((_, column), source) in self.covered.range((row, 0)..=(row, u32::MAX)) {
            let (((top, _), kind, _), column) = (&self.cells[*source], *column as usize);
            if u64::from(*top) >= header_line && record.text(column).is_empty() {
                record = record.widened(column + 1);
                record.cells[column] =
                    Cell { text: self.text_of(*source).into(), form: kind.form() };
            }
        }
        record
    }

    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The rows that have a filled cell.
    pub(super) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.cells.chunk_by(|a, b| a.0.0 == b.0.0).map(|filled| {
            let (row, last) = filled[filled.len() - 1].0;
            let mut cells =
                vec![Cell { text: "".into(), form: Kind::Text.form() }; last as usize + 1];
            for ((_, column), kind, range) in filled {
                let text = self.text[range.start as usize..range.end as usize].into();
                cells[*column as usize] = Cell { text, form: kind.form() };
            }
            Record { line: u64::from(row) + 1, cells, hold: self.holds.get(&row).copied() }
        })
    }
}
