//! A table in text: finds its separator, and checks that each row lines up with its header.

use crate::error::{Cause, Error};
use crate::grid::{Form, Grid, Record};
use crate::limits::HEADER_LINES;
use crate::options::Options;
use crate::positions::Positions;
use crate::records::{self, Records};
use crate::{header, number};

/// The header must end within this many bytes.
const HEADER_BYTES: usize = 1 << 20;

/// The table under the row that, with any separator, is likeliest to be the header.
pub(crate) fn find<'a>(text: &'a str, options: &Options) -> Result<Grid<'a>, Error> {
    if text.trim().is_empty() {
        return Err(Error::Empty);
    }
    let separators = records::separators(text);
    let head = &text[..text.floor_char_boundary(HEADER_BYTES)];
    let starts = [0].into_iter().chain(head.match_indices('\n').map(|(at, _)| at + 1));
    let rows = starts.take(HEADER_LINES).zip(1..).flat_map(|(start, line)| {
        separators.clone().filter_map(move |separator| {
            let record = Records::new(&head[start..], line, separator).next()?.ok()?;
            Some((record, (start, line, separator)))
        })
    });
    let (_, _, (start, line, separator)) = header::find(rows, options).ok_or(Error::NoHeader)?;

    let mut body = Records::new(&text[start..], line, separator);
    let header = body.next().ok_or(Error::NoHeader)??;
    let titles = (text[..start].lines().zip(1..))
        .filter_map(|(text, line)| Records::new(text, line, separator).next()?.ok())
        .collect();
    let body = Box::new(move || Box::new(body.clone()) as _);
    Ok(Grid { titles, header, body, separator: Some(separator) })
}

/// What the rows of a table in text must look like.
pub(crate) struct Shape {
    separator: char,
    header_cells: usize,
    /// The header's cells, up to the last that has a name.
    width: usize,
    /// The cells of the shortest row.
    narrowest: usize,
    /// The last column that no payment can do without.
    last: usize,
    amount: usize,
    reference: Option<usize>,
}

impl Shape {
    /// `None` for a sheet, whose cells cannot slip.
    pub(crate) fn of(grid: &Grid, layout: &Positions) -> Option<Self> {
        let separator = grid.separator?;
        let needed = [layout.from.first(), layout.to.first(), layout.asset.as_ref()];
        let last = needed.into_iter().flatten().fold(layout.amount, |a, b| a.max(*b));
        let widths = grid.lines().flatten().map(|row| row.cells.len());
        Some(Self {
            separator,
            header_cells: grid.header.cells.len(),
            width: grid.header.filled().last().map_or(0, |(last, _)| last + 1),
            narrowest: widths.filter(|cells| *cells > last).min().unwrap_or(0),
            last,
            amount: layout.amount,
            reference: layout.reference,
        })
    }

    pub(crate) fn check(&self, row: &Record) -> Result<(), Cause> {
        if self.amount_is_split(row) {
            let text = format!("{},{}", row.text(self.amount), row.text(self.amount + 1));
            return Err(Cause::SplitAmount { text: text.as_str().into() });
        }
        let spills = row.cells.iter().skip(self.header_cells).any(|cell| !cell.text.is_empty());
        if spills || row.cells.len() <= self.last {
            return Err(Cause::Width { expected: self.width, found: row.cells.len() });
        }
        Ok(())
    }

    /// Two stray quotes, such as ditto marks, make one cell of all between them. Whichever column
    /// they stand in, that cell holds a row's worth of separators, and an amount.
    pub(crate) fn check_quotes(&self, row: &Record) -> Result<(), Cause> {
        let hides_a_row = |lines: &str| {
            lines.split(self.separator).count() >= self.width.min(self.narrowest)
                && lines.split([self.separator, '\n']).any(|part| number::is_amount(part.trim()))
        };
        let hides = |form| matches!(form, Form::Quoted { lines: Some(it) } if hides_a_row(it));
        if row.cells.iter().any(|cell| hides(cell.form)) { Err(Cause::Quote) } else { Ok(()) }
    }

    /// Whether the amount and the cell after it may be one number, `1,234.50`, left unquoted in a
    /// file of commas.
    fn amount_is_split(&self, row: &Record) -> bool {
        let Some([amount, next]) = row.cells.get(self.amount..self.amount + 2) else {
            return false;
        };
        if self.separator != ',' || amount.form != Form::Bare || next.form != Form::Bare {
            return false;
        }
        let joined = format!("{},{}", amount.text, next.text);
        let joined = number::Written::of(&joined);
        if !next.text.starts_with(|c: char| c.is_ascii_digit()) || !joined.is_amount() {
            return false;
        }
        let thousands = number::has_thousands_commas(joined.digits);
        let is_reference = self.reference == Some(self.amount + 1);
        let unlike_a_reference = next.text.contains('.') || next.text == "000";
        row.cells.len() > self.header_cells
            || (thousands && row.cells.len() > self.narrowest)
            || (thousands && is_reference && unlike_a_reference)
    }
}
