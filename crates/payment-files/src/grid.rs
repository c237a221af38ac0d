//! Lines of cells, whether they come from text or from a sheet.

use std::borrow::Cow;

use crate::choices::DecimalMark;
use crate::error::{Cause, Error, Flaw};
use crate::reason::Hold;

/// How a cell was stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form<'a> {
    /// Text between two separators.
    Bare,
    /// Text whose ends are certain: in quotes, or in a sheet.
    Quoted {
        /// All that stands between its quotes, if that is several lines.
        lines: Option<&'a str>,
    },
    /// A sheet's number. Its text has a decimal point, and may have a unit that the cell shows.
    Number,
    /// A sheet's date. Its text is like `2025-11-03`.
    Date,
    /// A sheet's cell whose text cannot be relied on.
    Flawed(Flaw),
}

/// A cell, without its quotes or the spaces around it.
#[derive(Debug, Clone)]
pub(crate) struct Cell<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) form: Form<'a>,
}

/// The cells of one line, and the line on which it starts.
#[derive(Debug, Clone)]
pub(crate) struct Record<'a> {
    pub(crate) line: u64,
    pub(crate) cells: Vec<Cell<'a>>,
    /// What its appearance in a sheet says against paying it.
    pub(crate) hold: Option<Hold>,
}

impl<'a> Record<'a> {
    /// The text in a column, which is empty past the end of the line.
    pub(crate) fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub(crate) fn form(&self, column: usize) -> Form<'a> {
        self.cells.get(column).map_or(Form::Bare, |cell| cell.form)
    }

    /// The decimal mark of the number in a column, in a table whose texts have this one.
    pub(crate) fn mark(&self, column: usize, of_texts: DecimalMark) -> DecimalMark {
        if self.form(column) == Form::Number { DecimalMark::Point } else { of_texts }
    }

    /// A header with no headings, for a table that starts with this record.
    pub(crate) fn without_text(&self) -> Self {
        Self { line: self.line, cells: Vec::new(), hold: None }.widened(self.cells.len())
    }

    /// The text in a column on which a payment depends.
    pub(crate) fn sound_text(&self, column: usize) -> Result<&str, Cause> {
        match self.form(column) {
            Form::Flawed(flaw) => Err(Cause::Flawed { text: self.text(column).into(), flaw }),
            _ => Ok(self.text(column)),
        }
    }

    /// The texts that are not empty, each with its column.
    pub(crate) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(|cell| &*cell.text).enumerate().filter(|(_, text)| !text.is_empty())
    }

    /// With empty cells added, up to `width`.
    pub(crate) fn widened(mut self, width: usize) -> Self {
        self.cells.resize(width.max(self.cells.len()), Cell { text: "".into(), form: Form::Bare });
        self
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }
}

/// The records of a table, from the first on.
pub(crate) type Body<'a> = Box<dyn Iterator<Item = Result<Record<'a>, Error>> + 'a>;

/// A header, and what stands above and below it.
pub(crate) struct Grid<'a> {
    pub(crate) titles: Vec<Record<'a>>,
    /// It is blank if the table has none.
    pub(crate) header: Record<'a>,
    /// Goes through the records below the header. It is called once for each pass.
    pub(crate) body: Box<dyn Fn() -> Body<'a> + 'a>,
    /// What stood between the cells, if they came from text.
    pub(crate) separator: Option<char>,
}

impl<'a> Grid<'a> {
    /// The lines that are neither blank nor the header again, as it stands on each page of a report.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Result<Record<'a>, Error>> {
        let is_void =
            |record: &Record| record.is_blank() || record.filled().eq(self.header.filled());
        (self.body)().filter(move |record| !record.as_ref().is_ok_and(is_void))
    }

    /// Whether any line passes a test.
    pub(crate) fn any(&self, test: impl Fn(&Record) -> bool) -> bool {
        self.lines().flatten().any(|record| test(&record))
    }
}
