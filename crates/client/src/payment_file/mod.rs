//! Payment files in a ledger's terms.
//!
//! The crate `pqtadl-payment-files` reads the files, and knows no ledger. This module opens them,
//! gives what they hold the ledger's own names, amounts and dates, and finds it on a ledger.
//!
//! ```
//! use pqtadl_client::payment_file::{Options, PaymentFile};
//!
//! let saved = "Payer;Payee;Ccy;Amount\r\nAlder;Birch;EUR;1.000\r\nAlder;Cedar;EUR;12,50\r\n";
//! let file = PaymentFile::parse(saved.as_bytes(), &Options::default())?;
//! assert_eq!(file.rows()[0].amount, "1000".parse()?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod layout;
mod options;
mod row;
#[cfg(test)]
mod tests;
mod values;

use std::collections::HashMap;
use std::mem;
use std::path::Path;

use pqtadl_ledger::{Date, Leg, View};
use pqtadl_payment_files as reader;
pub use pqtadl_payment_files::{
    Columns, DateOrder, DecimalMark, Draft, Expected, ExpectedError, Field, Layout, MAX_BYTES,
    Particulars, Party, Reason, UnknownDateOrder, UnknownDecimalMark, UnknownField, Warning,
};

pub(crate) use self::error::Cause;
pub use self::error::Error;
pub use self::layout::{draft_layout, open_layout};
pub use self::options::{Options, Parties};
pub use self::row::{LeftOut, Row, Total};
use self::values::Names;

/// The most lines in a payment file: as many as a spreadsheet has.
pub const MAX_ROWS: usize = reader::MAX_LINES;

/// Today, in UTC.
pub fn today() -> Date {
    values::date(reader::today())
}

/// A file that is good as a whole. It has at least one line, to be paid or left out.
#[derive(Debug, Clone)]
pub struct PaymentFile {
    rows: Vec<Row>,
    left_out: Vec<LeftOut>,
    /// All that the reader found but the lines.
    rest: reader::PaymentFile,
    without_layout: Option<Box<Self>>,
}

impl PaymentFile {
    /// Reads a file, or a pipe. One past [`MAX_BYTES`] is refused without being read to its end.
    pub fn open(path: &Path, options: &Options) -> Result<Self, Error> {
        Self::parse(&error::read(path)?, options)
    }

    /// Reads a file's content, which alone tells its format.
    pub fn parse(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        let file = Self::of(reader::PaymentFile::parse(bytes, &options.0)?)?;
        let other = reader::PaymentFile::parse_without_layout(bytes, &options.0);
        let other = other.and_then(|it| Self::of(it).ok()).filter(|it| it.rows != file.rows);
        Ok(Self { without_layout: other.map(Box::new), ..file })
    }

    fn of(mut rest: reader::PaymentFile) -> Result<Self, Error> {
        let mut names = Names::default();
        let rows = mem::take(&mut rest.payments).into_iter().map(|it| Row::of(it, &mut names));
        let rows = rows.collect::<Result<_, _>>()?;
        let left_out = mem::take(&mut rest.left_out).into_iter();
        let left_out = left_out.map(|it| LeftOut::of(it, &mut names)).collect();
        Ok(Self { rows, left_out, rest, without_layout: None })
    }

    /// The same file as a run with no layout would have read it, if that is another reading.
    pub(crate) fn without_layout(&self) -> Option<&Self> {
        self.without_layout.as_deref()
    }

    /// The lines that are to be paid, in the file's order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The other lines. There are none unless [`Options::with_only_due`] asked to leave them out.
    pub fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }

    /// What the file's owner should know before it is paid.
    pub fn warnings(&self) -> &[Warning] {
        &self.rest.warnings
    }

    /// Which column each field was taken from.
    pub fn columns(&self) -> &Columns {
        &self.rest.columns
    }

    /// An ISO 20022 message's own id.
    pub fn message_id(&self) -> Option<&str> {
        self.rest.message_id.as_deref()
    }

    /// What the lines that are to be paid come to in each asset.
    pub fn totals(&self) -> Vec<Total> {
        Total::of(self.rows())
    }

    /// The lines as payments on a ledger. An issuance, an unknown name and an amount that the asset
    /// cannot hold exactly are refused with the line's number.
    pub fn legs(&self, view: &dyn View) -> Result<Vec<Leg>, Error> {
        self.rows().iter().map(|row| row.leg(view)).collect()
    }

    /// The lines as they settle: those that share a reference together, at the first one's place,
    /// and each of the others alone. A description or an invoice's number ties no lines.
    pub fn groups(&self) -> Vec<Vec<&Row>> {
        let mut groups: Vec<Vec<&Row>> = Vec::new();
        let mut places = HashMap::new();
        for row in self.rows() {
            let (next, tie) = (groups.len(), row.folded_reference().filter(|_| self.rest.tied));
            let place = tie.map_or(next, |it| *places.entry(it).or_insert(next));
            match groups.get_mut(place) {
                Some(group) => group.push(row),
                None => groups.push(vec![row]),
            }
        }
        groups
    }
}
