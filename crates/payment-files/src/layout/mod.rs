//! A layout: a person's statement of how one kind of table is read.

mod parse;

use std::collections::HashMap;

use crate::choices::{DateOrder, DecimalMark};
use crate::decimal::Decimal;
use crate::error::{Cause, Error};
use crate::name::Name;
use crate::objection::Misfit;
use crate::words;

/// The value of a layout's `format`.
pub(crate) const FORMAT: &str = "pqtadl-layout";

/// The value of its `version`.
pub(crate) const VERSION: i64 = 1;

/// What a draft has where a person must decide. No layout that still has it is accepted.
pub(crate) const UNDECIDED: &str = "?";

/// How one kind of table is read, stated once so that nothing is guessed.
///
/// It is tied to one exact header, or to none, and gives every column a role. [`draft`](crate::draft)
/// writes one with comments that explain each key.
///
/// ```
/// use pqtadl_payment_files::{Layout, Options, PaymentFile};
///
/// let layout = Layout::parse(br#"
///     format = "pqtadl-layout"
///     version = 1
///     header = true
///     line = "payment"
///     unit = "minor"
///     decimal-mark = "none"
///     asset = "USD"
///     column = [
///         { heading = "Od", role = "from" },
///         { heading = "Do", role = "to" },
///         { heading = "Kwota", role = "amount" },
///         { heading = "Stan", role = "check", pay = ["OK"] },
///     ]
/// "#)?;
/// let options = Options::default().with_layout(Some(layout));
/// let file = PaymentFile::parse(b"Od,Do,Kwota,Stan\nAlder,Birch,450,OK", &options)?;
/// assert_eq!(file.payments[0].amount.to_string(), "4.50");
/// assert!(PaymentFile::parse(b"Od,Do,Kwota,Stan\nAlder,Birch,450,Z9", &options).is_err());
/// # Ok::<(), pqtadl_payment_files::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Layout {
    pub(crate) has_header: bool,
    pub(crate) separator: Option<char>,
    pub(crate) sheet: Option<String>,
    pub(crate) line: LineKind,
    pub(crate) unit: Unit,
    /// `None` if amounts have neither a point nor a comma.
    pub(crate) decimal_mark: Option<DecimalMark>,
    /// `None` if the year comes first.
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) asset: Option<Name>,
    pub(crate) tied: bool,
    pub(crate) only_due: bool,
    pub(crate) fill_down: bool,
    pub(crate) no_totals: bool,
    pub(crate) debits_negative: bool,
    /// The texts above or among the lines that are known to change nothing.
    pub(crate) titles: Vec<String>,
    pub(crate) columns: Vec<DeclaredColumn>,
}

impl Layout {
    /// The largest layout.
    pub const MAX_BYTES: u64 = 1 << 20;

    /// Reads a layout's TOML. An unknown key, and whatever a draft left undecided, is refused.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        parse::layout(bytes).map_err(|error| Error::Layout(error.into()))
    }

    /// The positions of the columns that have one of these roles.
    pub(crate) fn having(&self, roles: &'static [ColumnRole]) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|at| roles.contains(&self.columns[*at].role))
    }
}

/// A column, as a layout has it.
#[derive(Debug, Clone)]
pub(crate) struct DeclaredColumn {
    /// Trimmed and in NFC. It is empty where the table has no header.
    pub(crate) heading: String,
    pub(crate) role: ColumnRole,
    /// Each value that a checked column may have, folded, and whether its line is paid.
    pub(crate) values: HashMap<String, bool>,
}

/// What a layout says of a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ColumnRole {
    From,
    FromAlias,
    To,
    ToAlias,
    Asset,
    Amount,
    Reference,
    Invoice,
    Id,
    ReferenceAndId,
    Uetr,
    Date,
    DueDate,
    NotBefore,
    SameAsAmount,
    SameAsAsset,
    Check,
    Ignore,
}

impl ColumnRole {
    /// Each role, its name in a layout, and what it means.
    pub(crate) const ALL: [(Self, &str, &str); 18] = [
        (Self::From, "from", "the payer; with no such column, the key's account pays"),
        (Self::FromAlias, "from-alias", "another name for the payer, such as its IBAN"),
        (Self::To, "to", "the payee"),
        (Self::ToAlias, "to-alias", "another name for the payee"),
        (Self::Asset, "asset", "what is paid"),
        (Self::Amount, "amount", "how much"),
        (Self::Reference, "ref", "what it is for, which the payee may read"),
        (Self::Invoice, "invoice", "the invoice's number or the period, beside the reference"),
        (Self::Id, "id", "the payment's own id, which is never paid twice"),
        (Self::ReferenceAndId, "ref-and-id", "both"),
        (Self::Uetr, "uetr", "a UETR, which is the id wherever it is filled in"),
        (Self::Date, "date", "the day on which to pay"),
        (Self::DueDate, "due-date", "a day that must have come if `date` is empty"),
        (Self::NotBefore, "not-before", "another day that must have come"),
        (Self::SameAsAmount, "same-as-amount", "a sum that must be the amount"),
        (Self::SameAsAsset, "same-as-asset", "a currency that must be the asset, or empty"),
        (Self::Check, "check", "must be a value listed under `pay` or `leave-out`"),
        (Self::Ignore, "ignore", "has no bearing on whether or what to pay"),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// What a line of the table is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineKind {
    Payment,
    /// One item of an invoice, with the invoice's total for its amount.
    InvoiceTotal,
    /// One item of an invoice, with its own share for its amount.
    InvoiceShare,
}

/// What a 1 in the column of amounts stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    /// The currency's minor unit under ISO 4217: a cent, a yen or a fils.
    Minor,
    /// This power of ten of the asset.
    Power(i8),
}

impl Unit {
    /// The amount of an asset that a number in this unit is.
    pub(crate) fn amount(self, number: Decimal, asset: &Name) -> Result<Decimal, Cause> {
        let power = match self {
            Self::Power(power) => power,
            Self::Minor if number.scale() > 0 => {
                return Err(
                    Misfit::MinorFraction { text: number.to_string().as_str().into() }.into()
                );
            }
            Self::Minor => match words::minor_decimals(asset.as_str()) {
                Some(decimals) => -(decimals as i8),
                None => return Err(Misfit::NoMinorUnit { asset: asset.as_str().into() }.into()),
            },
        };
        Ok(number.times_power_of_ten(power)?)
    }
}
