//! Splits text into records and cells.
//!
//! General CSV readers are forgiving: after a quote that never closes they take the rest of the
//! file for one cell, which here would drop payments in silence. This one refuses that, keeps
//! whether a cell was quoted, and counts every line.

use std::borrow::Cow;

use super::{Cause, Error};

/// The widest sheet that spreadsheets save.
pub(super) const MAX_COLUMNS: usize = 16_384;

/// A cell, without its quotes or the spaces around it.
pub(super) struct Cell<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) quoted: bool,
    /// All that stands between its quotes, if that is several lines.
    pub(super) lines: Option<&'a str>,
}

/// The cells of one row, and the line on which it starts.
pub(super) struct Record<'a> {
    pub(super) line: u64,
    pub(super) cells: Vec<Cell<'a>>,
}

impl Record<'_> {
    /// The text in a column, which is empty past the end of the row.
    pub(super) fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub(super) fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.text.is_empty())
    }
}

/// The records of a text. It ends after the first error.
#[derive(Clone)]
pub(super) struct Records<'a> {
    rest: &'a str,
    line: u64,
    separator: char,
}

impl<'a> Records<'a> {
    /// `text` starts on `line`, and its lines end in `\n`.
    pub(super) fn new(text: &'a str, line: u64, separator: char) -> Self {
        Self { rest: text, line, separator }
    }

    fn record(&mut self) -> Result<Record<'a>, Error> {
        let mut record = Record { line: self.line, cells: Vec::new() };
        loop {
            if record.cells.len() == MAX_COLUMNS {
                return Err(Cause::TooManyColumns { limit: MAX_COLUMNS }.at(record.line));
            }
            record.cells.push(self.cell()?);
            match self.rest.strip_prefix(self.separator) {
                Some(rest) => self.rest = rest,
                None => break,
            }
        }
        self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
        self.line += 1;
        Ok(record)
    }

    fn cell(&mut self) -> Result<Cell<'a>, Error> {
        let plain = self.up_to_separator();
        if !trim(plain).starts_with('"') {
            self.rest = &self.rest[plain.len()..];
            return Ok(Cell { text: trim(plain).into(), quoted: false, lines: None });
        }

        let unclosed = Cause::Quote.at(self.line);
        let inside = &self.rest.trim_start_matches(is_padding)[1..];
        let Some(length) = closing_quote(inside) else { return Err(unclosed) };
        self.rest = &inside[length + 1..];
        let after = self.up_to_separator();
        if !trim(after).is_empty() {
            return Err(unclosed);
        }
        self.rest = &self.rest[after.len()..];
        let line_ends = inside[..length].matches('\n').count() as u64;
        self.line += line_ends;

        let text = trim(&inside[..length]);
        let text = if text.contains('"') { text.replace("\"\"", "\"").into() } else { text.into() };
        Ok(Cell { text, quoted: true, lines: (line_ends > 0).then(|| &inside[..length]) })
    }

    fn up_to_separator(&self) -> &'a str {
        &self.rest[..self.rest.find([self.separator, '\n']).unwrap_or(self.rest.len())]
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.rest.is_empty()).then(|| self.record().inspect_err(|_| self.rest = ""))
    }
}

/// Where the first quote is that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

/// Spaces, the NULs of fixed-width exports, and the invisible marks that pasting leaves behind.
fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
}

fn trim(text: &str) -> &str {
    text.trim_matches(is_padding)
}
