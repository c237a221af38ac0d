#![doc = include_str!("../README.md")]

mod advice;
mod choices;
mod choosing;
mod collector;
mod column;
mod date;
mod day;
mod decimal;
mod declared;
mod doubt;
mod draft;
mod error;
mod excerpt;
mod expect;
mod gate;
mod grid;
mod header;
mod heading;
mod layout;
mod limits;
mod message;
mod moment;
mod name;
mod number;
mod objection;
mod options;
mod particulars;
mod parties;
mod payment;
mod positions;
mod reason;
mod records;
mod remark;
mod source;
mod table;
mod tabular;
#[cfg(test)]
mod tests;
mod text;
mod title;
mod totals;
mod way;
mod words;
mod workbook;
mod xml;

pub use self::choices::{
    DateOrder, DecimalMark, Field, UnknownDateOrder, UnknownDecimalMark, UnknownField,
};
pub use self::date::{Readings, today};
pub use self::day::{Date, DateError};
pub use self::decimal::{Decimal, DecimalError};
pub use self::draft::{Draft, draft};
pub use self::error::Error;
pub use self::expect::{Expected, ExpectedError};
pub use self::layout::Layout;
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
        source::read(bytes, options)
    }

    /// If the options have a layout: what the same table would have paid without it, as far as it can
    /// be read so. It is not to be paid. It lets a payer that remembers its payments see whether a
    /// line that the layout reads otherwise, as 4.50 for 450, has been paid before.
    pub fn parse_without_layout(bytes: &[u8], options: &Options) -> Option<Self> {
        source::read_without_layout(bytes, options)
    }
}
