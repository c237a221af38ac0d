//! Payment files: CSV with the columns `from`, `to`, `asset`, `amount` and, if wanted, `ref`, as
//! spreadsheets and bank systems save it.
//!
//! The reader works out the encoding, the separator, the header and the decimal mark from the file
//! as a whole. Whatever could be read in two ways is refused with its line, so no amount is rounded
//! or guessed and no row is dropped. Time and memory are proportional to the file's size. Nothing
//! here is constant-time.
//!
//! ```
//! use pqtadl_client::payment_file::{Options, PaymentFile};
//!
//! let saved = "Payer;Payee;Ccy;Amount\r\nAlder;Birch;EUR;1.000\r\nAlder;Cedar;EUR;12,50\r\n";
//! let file = PaymentFile::parse(saved.as_bytes(), &Options::default())?;
//! assert_eq!(file.rows()[0].amount, "1000".parse()?);
//!
//! // Without its last row, nothing says whether 1.000 is a thousand or one.
//! let open = saved.replace("Alder;Cedar;EUR;12,50", "");
//! let refusal = PaymentFile::parse(open.as_bytes(), &Options::default()).unwrap_err();
//! assert_eq!(refusal.line(), Some(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod number;
mod records;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use pqtadl_ledger::{Decimal, Leg, Name, View, find_account, find_asset};
use unicode_normalization::UnicodeNormalization;

pub(crate) use self::error::Cause;
pub use self::error::Error;
pub use self::number::{DecimalMark, UnknownDecimalMark};
use self::records::Record;
use self::table::{Columns, Table};
use crate::files;

/// The largest payment file.
pub const MAX_BYTES: u64 = 64 << 20;

/// What the caller knows about a file that the file may not show.
#[derive(Debug, Clone, Default)]
pub struct Options {
    decimal_mark: Option<DecimalMark>,
}

impl Options {
    /// Sets the decimal mark. With `None`, the file's own amounts must show it.
    pub fn with_decimal_mark(self, decimal_mark: Option<DecimalMark>) -> Self {
        Self { decimal_mark }
    }
}

/// One payment, or one issuance. Rows that spell a name alike share it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The line on which it starts, counted from 1.
    pub line: u64,
    /// The payer, or `None` for an issuance.
    pub from: Option<Arc<Name>>,
    /// The payee.
    pub to: Arc<Name>,
    /// What is paid.
    pub asset: Arc<Name>,
    /// How much, in the asset's display units.
    pub amount: Decimal,
    /// What ties it to other rows, trimmed and in NFC.
    pub reference: Option<String>,
}

impl Row {
    /// Whether it is neither an issuance nor a payment to oneself.
    pub fn pays_another(&self) -> bool {
        self.from.as_ref().is_some_and(|from| *from != self.to)
    }

    /// The payment on a ledger.
    pub(crate) fn leg(&self, view: &dyn View) -> Result<Leg, Error> {
        let from = self.from.as_ref().ok_or_else(|| Cause::Issuance.at(self.line))?;
        let resolve = || {
            let (from, to) = (find_account(view, from)?.id, find_account(view, &self.to)?.id);
            let asset = find_asset(view, &self.asset)?;
            Ok(Leg { from, to, asset: asset.id, amount: self.amount.to_amount(asset.decimals)? })
        };
        resolve().map_err(|error| Cause::Ledger(error).at(self.line))
    }

    /// The form in which references are compared: without regard to case.
    pub(crate) fn folded_reference(&self) -> Option<String> {
        self.reference.as_ref().map(|reference| reference.to_uppercase().to_lowercase())
    }
}

/// The rows of a file that is good as a whole. There is at least one.
#[derive(Debug, Clone)]
pub struct PaymentFile {
    rows: Vec<Row>,
}

impl PaymentFile {
    /// Reads a file, or a pipe. One past [`MAX_BYTES`] is refused without being read to its end.
    pub fn open(path: &Path, options: &Options) -> Result<Self, Error> {
        let bytes = files::read(path, MAX_BYTES).map_err(|error| match error {
            files::Error::TooLarge { .. } => Error::TooLarge,
            other => Error::File(other),
        })?;
        Self::parse(&bytes, options)
    }

    /// Reads a file's content.
    pub fn parse(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::TooLarge);
        }
        let text = text::decode(bytes)?;
        let table = Table::find(&text.content)?;

        // The last row may be the one that says what the first one's `1,000` means.
        let (mut evidence, mut count) = (number::Evidence::new(options.decimal_mark), 0);
        for record in table.rows() {
            let record = record?;
            evidence.weigh(record.text(table.columns.amount), record.line)?;
            count += 1;
        }
        if count == 0 {
            return Err(Error::Empty);
        }

        let (columns, mark) = (&table.columns, evidence.verdict()?);
        let mut reader = RowReader { columns, mark, legacy: text.legacy, names: HashMap::new() };
        let mut rows = Vec::with_capacity(count);
        for record in table.rows() {
            let record = record?;
            rows.push(reader.row(&record).map_err(|cause| cause.at(record.line))?);
        }
        Ok(Self { rows })
    }

    /// The rows, in the file's order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The rows as payments on a ledger. An issuance, an unknown name and an amount that the asset
    /// cannot hold exactly are refused with the row's line.
    pub fn legs(&self, view: &dyn View) -> Result<Vec<Leg>, Error> {
        self.rows.iter().map(|row| row.leg(view)).collect()
    }

    /// The rows as they settle: those that share a reference together, at the first one's place,
    /// and each of the others alone.
    pub fn groups(&self) -> Vec<Vec<&Row>> {
        let mut groups: Vec<Vec<&Row>> = Vec::new();
        let mut places = HashMap::new();
        for row in &self.rows {
            let next = groups.len();
            let place = row.folded_reference().map_or(next, |it| *places.entry(it).or_insert(next));
            match groups.get_mut(place) {
                Some(group) => group.push(row),
                None => groups.push(vec![row]),
            }
        }
        groups
    }
}

/// Turns records into rows, once the file's layout is known.
struct RowReader<'a> {
    columns: &'a Columns,
    mark: DecimalMark,
    legacy: bool,
    names: HashMap<String, Arc<Name>>,
}

impl RowReader<'_> {
    fn row(&mut self, record: &Record) -> Result<Row, Cause> {
        let Columns { from, to, asset, amount, reference, .. } = *self.columns;
        let filled = |column| Some(record.text(column)).filter(|text| !text.is_empty());
        let amount = number::plain(record.text(amount), self.mark)?;
        Ok(Row {
            line: record.line,
            from: filled(from).map(|text| self.name("from", text)).transpose()?,
            to: self.name("to", record.text(to))?,
            asset: self.name("asset", record.text(asset))?,
            amount: amount.parse().map_err(pqtadl_ledger::Error::Amount)?,
            reference: reference.and_then(filled).map(|text| text.nfc().collect()),
        })
    }

    fn name(&mut self, column: &'static str, text: &str) -> Result<Arc<Name>, Cause> {
        if let Some(name) = self.names.get(text) {
            return Ok(name.clone());
        }
        if text.is_empty() {
            return Err(Cause::EmptyCell { column });
        }
        if self.legacy && text::looks_misdecoded(text) {
            return Err(Cause::CodePage { text: text.into() });
        }
        let name = Arc::new(Name::new(text).map_err(|problem| Cause::Name { column, problem })?);
        self.names.insert(text.into(), name.clone());
        Ok(name)
    }
}
