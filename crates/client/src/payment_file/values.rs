//! The reader's names, amounts and dates as the ledger's, and back.
//!
//! Both sides allow the same names and the same days, which a test holds them to.

use std::collections::HashMap;
use std::sync::Arc;

use pqtadl_ledger::{AmountError, Date, Decimal, Name};
use pqtadl_payment_files as reader;

/// The ledger's form of each spelling met so far, so that lines share it.
#[derive(Default)]
pub(super) struct Names(HashMap<Box<str>, Arc<Name>>);

impl Names {
    pub(super) fn get(&mut self, read: &reader::Name) -> Arc<Name> {
        match self.0.get(read.as_str()) {
            Some(known) => known.clone(),
            None => self.0.entry(read.as_str().into()).or_insert(name(read).into()).clone(),
        }
    }
}

pub(super) fn name(name: &reader::Name) -> Name {
    Name::new(name.as_str()).expect("the ledger allows the names that the reader does")
}

pub(super) fn name_to_read(name: Name) -> reader::Name {
    reader::Name::new(name.as_str()).expect("the reader allows the names that the ledger does")
}

pub(super) fn date(date: reader::Date) -> Date {
    date.parts().try_into().expect("both calendars have the years 1 to 9999")
}

pub(super) fn date_to_read(date: Date) -> reader::Date {
    let (year, month, day) = date.parts();
    reader::Date::new(year, month, day).expect("both calendars have the years 1 to 9999")
}

/// The ledger holds fewer digits than the reader.
pub(super) fn amount(amount: reader::Decimal) -> Result<Decimal, AmountError> {
    amount.to_string().parse()
}

pub(super) fn amount_as_written(amount: Decimal) -> reader::Decimal {
    let shortest = amount.to_string().parse::<reader::Decimal>();
    shortest.expect("the reader holds every amount that the ledger does").padded(amount.scale())
}
