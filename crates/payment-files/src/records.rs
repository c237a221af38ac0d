//! Splits text into records and cells.
//!
//! General CSV readers are forgiving: after a quote that never closes they take the rest of the
//! file for one cell, which here would drop payments in silence. This one refuses that, keeps
//! whether a cell was quoted, and counts every line.

use crate::error::{Cause, Error};
use crate::grid::{Cell, Form, Record};
use crate::limits::MAX_COLUMNS;
use crate::text::{is_padding, trim};

pub(crate) const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// The records of a text. It ends after the first error.
#[derive(Clone)]
pub(crate) struct Records<'a> {
    rest: &'a str,
    line: u64,
    separator: char,
}

impl<'a> Records<'a> {
    /// `text` starts on `line`, and its lines end in `\n`.
    pub(crate) fn new(text: &'a str, line: u64, separator: char) -> Self {
        Self { rest: text, line, separator }
    }

    fn record(&mut self) -> Result<Record<'a>, Error> {
        let mut record = Record { line: self.line, cells: Vec::new(), hold: None };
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
            return Ok(Cell { text: trim(plain).into(), form: Form::Bare });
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
        Ok(Cell { text, form: Form::Quoted { lines: (line_ends > 0).then(|| &inside[..length]) } })
    }

    fn up_to_separator(&self) -> &'a str {
        &self.rest[..self.rest.find([self.separator, '\n']).unwrap_or(self.rest.len())]
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let filled = self.rest.trim_start_matches('\n');
        self.line += (self.rest.len() - filled.len()) as u64;
        self.rest = filled;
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

/// The separators to try: the one that a first line like `sep=;` declares, and the usual ones.
pub(crate) fn separators(text: &str) -> impl Iterator<Item = char> + Clone + use<> {
    let first = text.strip_prefix('"').unwrap_or(text);
    let declared = first.split_at_checked(4).filter(|(key, _)| key.eq_ignore_ascii_case("sep="));
    let declared = declared.and_then(|(_, rest)| rest.chars().next());
    declared.filter(|c| !matches!(c, '"' | '\n')).into_iter().chain(SEPARATORS)
}
