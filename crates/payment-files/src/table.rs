//! A table in text: finds its separator, and checks that each line lines up with its header.

use crate::error::{Cause, Error};
use crate::grid::{Form, Grid, Record};
use crate::limits::HEADER_LINES;
use crate::options::Options;
use crate::positions::Positions;
use crate::records::{self, Records};
use crate::{header, number};

/// The header must end within this many bytes.
const HEADER_BYTES: usize = 1 << 20;

/// The table under the line that, with any separator, is likeliest to be the header.
pub(crate) fn find<'a>(text: &'a str, options: &Options) -> Result<Grid<'a>, Error> {
    if text.trim().is_empty() {
        return Err(Error::Empty);
    }
    let declared = options.layout.as_ref().and_then(|it| it.separator);
    let separators = records::separators(text).filter(|_| declared.is_none()).chain(declared);
    let head = &text[..text.floor_char_boundary(HEADER_BYTES)];
    let starts = [0].into_iter().chain(head.match_indices('\n').map(|(at, _)| at + 1));
    let lines = starts.take(HEADER_LINES).zip(1..).flat_map(|(start, line)| {
        separators.clone().filter_map(move |separator| {
            let record = Records::new(&head[start..], line, separator).next()?.ok()?;
            (!declares_a_separator(record.text(0))).then_some((record, (start, line, separator)))
        })
    });
    let (likeness, _, (start, line, separator)) =
        header::find(lines, options).ok_or(Error::NoHeader)?;

    let mut body = Records::new(&text[start..], line, separator);
    let header = if likeness.is_payment {
        // With no header to tell them from payments, there can be no titles.
        let is_void = |line: &str| {
            declares_a_separator(line)
                || line.chars().all(|it| it == separator || it.is_whitespace())
        };
        let first = body.clone().next().filter(|_| text[..start].lines().all(is_void));
        first.ok_or(Error::NoHeader)??.without_text()
    } else {
        body.next().ok_or(Error::NoHeader)??
    };
    let titles = (text[..start].lines().zip(1..))
        .filter_map(|(text, line)| Records::new(text, line, separator).next()?.ok())
        .collect();
    let body = Box::new(move || Box::new(body.clone()) as _);
    Ok(Grid { titles, header, body, separator: Some(separator) })
}

fn declares_a_separator(line: &str) -> bool {
    line.trim_start_matches('"').get(..4).is_some_and(|it| it.eq_ignore_ascii_case("sep="))
        && line.len() <= 8
}

/// What the lines of a table in text must look like.
pub(crate) struct Shape {
    separator: char,
    header_cells: usize,
    /// The header's cells, up to the last that has a name.
    width: usize,
    /// The cells of the shortest line.
    narrowest: usize,
    /// The last column that no payment can do without.
    last: usize,
    amount: usize,
    reference: Option<usize>,
    /// Whether nothing says what the cell after the amount is.
    is_next_unknown: bool,
}

impl Shape {
    /// `None` for a sheet, whose cells cannot slip.
    pub(crate) fn of(grid: &Grid, positions: &Positions) -> Option<Self> {
        let separator = grid.separator?;
        let needed = [positions.from.first(), positions.to.first(), positions.asset.as_ref()];
        let last = needed.into_iter().flatten().fold(positions.amount, |a, b| a.max(*b));
        let widths = grid.lines().flatten().map(|record| record.cells.len());
        Some(Self {
            separator,
            header_cells: grid.header.cells.len(),
            width: grid
                .header
                .filled()
                .last()
                .map_or(grid.header.cells.len(), |(last, _)| last + 1),
            narrowest: widths.filter(|cells| *cells > last).min().unwrap_or(0),
            last,
            amount: positions.amount,
            reference: positions.reference,
            is_next_unknown: grid.header.is_blank()
                && positions.open.contains(&(positions.amount + 1)),
        })
    }

    pub(crate) fn check(&self, record: &Record) -> Result<(), Cause> {
        if self.amount_is_split(record) {
            let text = format!("{},{}", record.text(self.amount), record.text(self.amount + 1));
            return Err(Cause::SplitAmount { text: text.as_str().into() });
        }
        let spills = record.cells.iter().skip(self.header_cells).any(|cell| !cell.text.is_empty());
        if spills || record.cells.len() <= self.last {
            return Err(Cause::Width { expected: self.width, found: record.cells.len() });
        }
        Ok(())
    }

    /// Two stray quotes, such as ditto marks, make one cell of all between them. Whichever column
    /// they stand in, that cell holds a line's worth of separators, and an amount.
    pub(crate) fn check_quotes(&self, record: &Record) -> Result<(), Cause> {
        let hides_a_line = |lines: &str| {
            lines.split(self.separator).count() >= self.width.min(self.narrowest)
                && lines.split([self.separator, '\n']).any(|part| number::is_amount(part.trim()))
        };
        let hides = |form| matches!(form, Form::Quoted { lines: Some(it) } if hides_a_line(it));
        if record.cells.iter().any(|cell| hides(cell.form)) { Err(Cause::Quote) } else { Ok(()) }
    }

    /// Whether the amount and the cell after it may be one number, `1,234.50`, left unquoted in a
    /// file of commas.
    fn amount_is_split(&self, record: &Record) -> bool {
        let Some([amount, next]) = record.cells.get(self.amount..self.amount + 2) else {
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
        self.is_next_unknown
            || record.cells.len() > self.header_cells
            || (thousands && record.cells.len() > self.narrowest)
            || (thousands && is_reference && unlike_a_reference)
    }
}
