//! What a file is read into.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use crate::choices::Field;
use crate::date::Readings;
use crate::day::Date;
use crate::decimal::Decimal;
use crate::name::Name;
use crate::particulars::Particulars;
use crate::reason::{Reason, Warning};

/// A file that is good as a whole. It has at least one line, to be paid or left out.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PaymentFile {
    /// What is to be paid, in the file's order.
    pub payments: Vec<Payment>,
    /// The other lines. There are none unless the options asked for only those that are due.
    pub left_out: Vec<LeftOut>,
    /// What the file's owner should know before it is paid.
    pub warnings: Vec<Warning>,
    /// Which column each field was taken from.
    pub columns: Columns,
    /// Whether payments that share a reference settle together. A description or an invoice's
    /// number ties none.
    pub tied: bool,
    /// An ISO 20022 message's own id.
    pub message_id: Option<String>,
}

impl PaymentFile {
    /// What the payments come to in each asset.
    pub fn totals(&self) -> Vec<Total> {
        Total::of(self.payments.iter().map(|it| (it.asset.clone(), it.amount)))
    }
}

/// One payment, or one issuance. Payments that spell a name alike share it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Payment {
    /// The line on which it starts, counted from 1. In a sheet, the number at its left.
    pub line: u64,
    /// The payer, or `None` for an issuance.
    pub from: Option<Arc<Name>>,
    /// The payee.
    pub to: Arc<Name>,
    /// What is paid.
    pub asset: Arc<Name>,
    /// How much, in the asset's display units.
    pub amount: Decimal,
    /// What it is for, trimmed and in NFC. A placeholder like `NOTPROVIDED` is none.
    pub reference: Option<String>,
    /// Its UETR or else its end-to-end id, which no other payment of its payer has.
    pub id: Option<String>,
    /// The id that it would have if a UETR did not come first, where that is another. A program
    /// that once knew payments by that id looks for it among those that it has paid.
    pub displaced_id: Option<String>,
    /// The day on which it fell due, if the file gives one that reads only one way.
    pub date: Option<Date>,
    /// Its invoice's number, if the file has that beside the reference.
    pub invoice: Option<String>,
    /// The earliest and the latest day that its date may mean: `03/11/2025` has two.
    pub readings: Option<Readings>,
    /// Its cell, placeholder or not, under a heading as plain as `ref` or `Payment reference`,
    /// whichever column the reference was taken from.
    pub plain_reference: Option<Box<str>>,
    /// Its ids, its debtor and its creditor, if it comes from a message.
    pub particulars: Option<Arc<Particulars>>,
}

/// The form in which references and ids are compared: without regard to case.
pub fn fold(text: &str) -> String {
    text.to_uppercase().to_lowercase()
}

/// A line that is not to be paid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LeftOut {
    /// The line on which it starts.
    pub line: u64,
    /// Why it is not to be paid.
    pub reason: Reason,
    /// The payment that it would be, if it is a well-formed one.
    pub payment: Option<Box<Payment>>,
}

/// What payments come to in one asset.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Total<Asset = Arc<Name>> {
    /// The asset, as the file first spells it.
    pub asset: Asset,
    /// How many payments.
    pub payments: u64,
    /// Their exact sum.
    pub amount: Decimal,
}

impl<Asset: Clone + Eq + Hash> Total<Asset> {
    /// What these amounts come to in each asset, in the order in which the assets first come.
    pub fn of(amounts: impl IntoIterator<Item = (Asset, Decimal)>) -> Vec<Self> {
        let (mut totals, mut places) = (Vec::new(), HashMap::new());
        for (asset, amount) in amounts {
            let place = *places.entry(asset).or_insert_with_key(|asset| {
                totals.push(Self { asset: asset.clone(), payments: 0, amount: Decimal::default() });
                totals.len() - 1
            });
            totals[place].payments += 1;
            totals[place].amount += amount;
        }
        totals
    }
}

/// Which column each field was taken from. In a message, the columns are its elements.
#[derive(Debug, Clone, Default)]
pub struct Columns {
    pub(crate) taken: Vec<(Field, String)>,
    pub(crate) ignored: Vec<String>,
    pub(crate) unexplained: Vec<String>,
}

impl Columns {
    /// Each column that was read, with the field that it bears on. A field may have several: an
    /// IBAN beside a name, an invoice beside a reference, or two statuses. Its main one is first.
    pub fn taken(&self) -> impl Iterator<Item = (Field, &str)> {
        self.taken.iter().map(|(field, heading)| (*field, heading.as_str()))
    }

    /// The heading of a field's main column, if it has one.
    pub fn heading(&self, field: Field) -> Option<&str> {
        self.taken().find(|(it, _)| *it == field).map(|(_, heading)| heading)
    }

    /// The headings of the other columns.
    pub fn ignored(&self) -> &[String] {
        &self.ignored
    }

    /// Those of the ignored columns that are not known to be harmless: they have cells, the word
    /// lists do not explain their headings, and nobody set them aside. A person should look at them.
    pub fn unexplained(&self) -> &[String] {
        &self.unexplained
    }
}
