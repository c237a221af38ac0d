//! Finds the table in a file: its separator, its header and the columns that matter.

use super::records::{Record, Records};
use super::{Cause, Error, number};

/// The header must start within this many lines, and end within this many bytes.
const HEADER_LINES: usize = 200;
const HEADER_BYTES: usize = 1 << 20;

const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// What a column may be called. One of the `looser` names counts only if no column has one of the
/// `usual`, so that `Value` beside `Amount` is just another column.
struct Heading {
    usual: &'static [&'static str],
    looser: &'static [&'static str],
}

const FROM: Heading = Heading { usual: &["from", "payer", "sender", "debtor"], looser: &[] };
const TO: Heading = Heading {
    usual: &["to", "payee", "receiver", "beneficiary", "creditor"],
    looser: &["recipient"],
};
const ASSET: Heading =
    Heading { usual: &["asset", "currency", "ccy"], looser: &["instrument", "security"] };
const AMOUNT: Heading =
    Heading { usual: &["amount"], looser: &["amt", "quantity", "qty", "value"] };
const REFERENCE: Heading =
    Heading { usual: &["ref", "reference"], looser: &["paymentref", "paymentreference"] };

/// Words that may follow a usual name, as in `Payer account`, and make it a looser one.
const SUFFIXES: [&str; 3] = ["account", "name", "code"];

impl Heading {
    /// The columns that answer to this heading, given each one's letters in lower case.
    fn columns(&self, names: &[String]) -> Vec<usize> {
        let usual = |name: &str| self.usual.contains(&name);
        let looser = |name: &str| {
            self.looser.contains(&name)
                || SUFFIXES.iter().any(|suffix| name.strip_suffix(suffix).is_some_and(usual))
        };
        let any_usual = names.iter().any(|name| usual(name));
        let answers = |name| if any_usual { usual(name) } else { looser(name) };
        (0..names.len()).filter(|&column| answers(&names[column])).collect()
    }
}

/// Where each part of a payment stands in a row.
pub(super) struct Columns {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) asset: usize,
    pub(super) amount: usize,
    pub(super) reference: Option<usize>,
    /// The header's cells, up to the last that has a name.
    width: usize,
}

/// A row that may be the header, with the columns that answer to each heading.
struct Candidate<'a> {
    record: Record<'a>,
    found: [Vec<usize>; 5],
}

impl<'a> Candidate<'a> {
    const HEADINGS: [Heading; 5] = [FROM, TO, ASSET, AMOUNT, REFERENCE];
    const REQUIRED: usize = 4;

    fn new(record: Record<'a>) -> Self {
        let letters = |text: &str| {
            text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
        };
        let names: Vec<String> = record.cells.iter().map(|cell| letters(&cell.text)).collect();
        Self { record, found: Self::HEADINGS.map(|heading| heading.columns(&names)) }
    }

    fn missing(&self) -> Vec<&'static str> {
        let required = Self::HEADINGS.iter().zip(&self.found).take(Self::REQUIRED);
        required
            .filter(|(_, found)| found.is_empty())
            .map(|(heading, _)| heading.usual[0])
            .collect()
    }

    /// For a candidate that misses nothing.
    fn columns(&self) -> Result<Columns, Error> {
        if let Some(twice) = self.found.iter().find(|found| found.len() > 1) {
            let [first, second] = [0, 1].map(|i| self.record.text(twice[i]).into());
            return Err(Cause::ColumnTwice { first, second }.at(self.record.line));
        }
        let [from, to, asset, amount, reference] = &self.found;
        let named = self.record.cells.iter().rposition(|cell| !cell.text.is_empty());
        Ok(Columns {
            from: from[0],
            to: to[0],
            asset: asset[0],
            amount: amount[0],
            reference: reference.first().copied(),
            width: named.map_or(0, |last| last + 1),
        })
    }
}

/// The rows below a header.
pub(super) struct Table<'a> {
    pub(super) columns: Columns,
    separator: char,
    header_cells: usize,
    body: Records<'a>,
}

impl<'a> Table<'a> {
    /// Takes the first row that names all four columns, under any separator, for the header.
    pub(super) fn find(text: &'a str) -> Result<Self, Error> {
        if text.trim().is_empty() {
            return Err(Error::Empty);
        }
        let declared = declared_separator(text);
        let separators = declared.iter().chain(&SEPARATORS);
        let head = &text[..text.floor_char_boundary(HEADER_BYTES)];
        let starts = [0].into_iter().chain(head.match_indices('\n').map(|(at, _)| at + 1));

        let mut nearest: Option<(Vec<&str>, u64)> = None;
        for (start, line) in starts.take(HEADER_LINES).zip(1..) {
            for &separator in separators.clone() {
                let Some(Ok(record)) = Records::new(&head[start..], line, separator).next() else {
                    continue;
                };
                let candidate = Candidate::new(record);
                let missing = candidate.missing();
                if missing.is_empty() {
                    let mut body = Records::new(&text[start..], line, separator);
                    body.next().transpose()?;
                    let header_cells = candidate.record.cells.len();
                    let table =
                        Self { columns: candidate.columns()?, separator, header_cells, body };
                    table.check_titles(&text[..start])?;
                    return Ok(table);
                }
                if missing.len() < nearest.as_ref().map_or(3, |(fewest, _)| fewest.len()) {
                    nearest = Some((missing, line));
                }
            }
        }
        Err(match nearest {
            Some((missing, line)) => Cause::MissingColumn { column: missing[0] }.at(line),
            None => Error::NoHeader,
        })
    }

    /// Sorting a sheet can move its header down. The payments above it are not titles.
    fn check_titles(&self, titles: &str) -> Result<(), Error> {
        let Columns { to, asset, amount, .. } = self.columns;
        let is_payment = |record: &Record| {
            !record.text(to).is_empty()
                && !record.text(asset).is_empty()
                && number::is_amount(record.text(amount))
        };
        let records = titles.lines().zip(1..).filter_map(|(text, line)| {
            Records::new(text, line, self.separator).next().and_then(Result::ok)
        });
        records.filter(is_payment).try_for_each(|record| Err(Cause::AboveHeader.at(record.line)))
    }

    /// The rows that are not blank. Each is checked to line up with the header.
    pub(super) fn rows(&self) -> impl Iterator<Item = Result<Record<'a>, Error>> {
        let rows = self.body.clone().filter(|row| !row.as_ref().is_ok_and(Record::is_blank));
        let narrowest = rows.clone().flatten().map(|row| row.cells.len()).min().unwrap_or(0);
        rows.map(move |row| {
            let row = row?;
            self.check_shape(&row, narrowest).map_err(|cause| cause.at(row.line))?;
            Ok(row)
        })
    }

    fn check_shape(&self, row: &Record, narrowest: usize) -> Result<(), Cause> {
        let Columns { from, to, asset, amount, width, .. } = self.columns;
        if self.amount_is_split(row, narrowest) {
            let text = format!("{},{}", row.text(amount), row.text(amount + 1));
            return Err(Cause::SplitAmount { text: text.as_str().into() });
        }
        let spills = row.cells.iter().skip(self.header_cells).any(|cell| !cell.text.is_empty());
        if spills || row.cells.len() <= from.max(to).max(asset).max(amount) {
            return Err(Cause::Width { expected: width, found: row.cells.len() });
        }
        // Two stray quotes, such as ditto marks, make one cell of all between them. Whichever column
        // they stand in, that cell holds a row's worth of separators, and an amount.
        let hides_a_row = |lines: &str| {
            lines.split(self.separator).count() >= width.min(narrowest)
                && lines.split([self.separator, '\n']).any(|part| number::is_amount(part.trim()))
        };
        if row.cells.iter().filter_map(|cell| cell.lines).any(hides_a_row) {
            return Err(Cause::Quote);
        }
        Ok(())
    }

    /// Whether the amount and the cell after it may be one number, `1,234.50`, left unquoted in a
    /// file of commas.
    fn amount_is_split(&self, row: &Record, narrowest: usize) -> bool {
        let column = self.columns.amount;
        let Some([amount, next]) = row.cells.get(column..column + 2) else { return false };
        if self.separator != ',' || amount.quoted || next.quoted {
            return false;
        }
        let joined = format!("{},{}", amount.text, next.text);
        if next.text.is_empty() || !number::is_amount(&joined) {
            return false;
        }
        let thousands = number::has_thousands_commas(&joined);
        let is_reference = self.columns.reference == Some(column + 1);
        let unlike_a_reference = next.text.contains('.') || next.text == "000";
        row.cells.len() > self.header_cells
            || (thousands && row.cells.len() > narrowest)
            || (thousands && is_reference && unlike_a_reference)
    }
}

/// The separator that a first line like `sep=;` declares.
fn declared_separator(text: &str) -> Option<char> {
    let first = text.strip_prefix('"').unwrap_or(text);
    let (key, rest) = first.split_at_checked(4)?;
    let separator = rest.chars().next().filter(|c| !matches!(c, '"' | '\n'))?;
    key.eq_ignore_ascii_case("sep=").then_some(separator)
}
