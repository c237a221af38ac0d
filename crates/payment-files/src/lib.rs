#![doc = include_str!("../README.md")]

mod choices;
mod choosing;
mod collector;
mod column;
mod date;
mod day;
mod decimal;
mod error;
mod excerpt;
mod gate;
mod grid;
mod header;
mod heading;
mod limits;
mod message;
mod moment;
mod name;
mod number;
mod options;
mod particulars;
mod parties;
mod payment;
mod positions;
mod reason;
mod records;
mod remark;
mod table;
mod tabular;
#[cfg(test)]
mod tests;
mod text;
mod totals;
mod words;
mod workbook;
mod xml;

pub use self::choices::{
    DateOrder, DecimalMark, Field, UnknownDateOrder, UnknownDecimalMark, UnknownField,
};
pub use self::date::{Readings, today};
pub use self::day::{Date, DateError};
pub use self::decimal::{Decimal, DecimalError};
use self::error::Cause;
pub use self::error::Error;
pub use self::limits::{MAX_BYTES, MAX_LINES};
pub use self::name::{Name, NameError};
pub use self::options::Options;
pub use self::particulars::{MAX_REFERENCE_CHARS, Particulars, Party};
pub use self::parties::Parties;
pub use self::payment::{Columns, LeftOut, Payment, PaymentFile, Total, fold};
pub use self::reason::{Reason, Warning};

impl PaymentFile {
    /// Reads a file's content, which alone tells its format.
    pub fn parse(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::TooLarge);
        }
        if bytes.starts_with(b"PK\x03\x04") {
            return workbook::read(bytes, options);
        }
        let text = text::decode(bytes)?;
        if options.sheet.is_some() {
            let kind = "a file that is no workbook";
            return Err(Cause::Inapplicable { flag: "--sheet".into(), kind }.anywhere());
        }
        if xml::is_xml(&text.content) {
            return message::read(&text.content, options);
        }
        tabular::read(&table::find(&text.content, options)?, text.legacy, options)
    }
}
