//! The small things that a caller may have to say about a file.

use std::fmt;
use std::str::FromStr;

/// A part of a payment that a column can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The payer.
    From,
    /// The payee.
    To,
    /// What is paid.
    Asset,
    /// How much.
    Amount,
    /// What the payment is for.
    Reference,
    /// The payer's own name for the payment: its end-to-end id.
    Id,
    /// When it is due.
    Date,
    /// Whether it is to be paid.
    Status,
    /// Whether the money goes out or comes in.
    Direction,
}

impl Field {
    /// Every field.
    pub const ALL: &[Self] = &[
        Self::From,
        Self::To,
        Self::Asset,
        Self::Amount,
        Self::Reference,
        Self::Id,
        Self::Date,
        Self::Status,
        Self::Direction,
    ];

    /// Its name in `--column`, in messages and in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::From => "from",
            Self::To => "to",
            Self::Asset => "asset",
            Self::Amount => "amount",
            Self::Reference => "ref",
            Self::Id => "id",
            Self::Date => "date",
            Self::Status => "status",
            Self::Direction => "direction",
        }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A text that names no [`Field`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a field is from, to, asset, amount, ref, id, date, status or direction")]
#[non_exhaustive]
pub struct UnknownField;

impl FromStr for Field {
    type Err = UnknownField;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_named = |field: &&Self| field.name().eq_ignore_ascii_case(text.trim());
        Self::ALL.iter().find(is_named).copied().ok_or(UnknownField)
    }
}

/// Which comes first in a date like `03/11/2025`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// It is the third of November.
    DayFirst,
    /// It is the eleventh of March.
    MonthFirst,
}

/// A text that names no [`DateOrder`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a date order is `dmy` or `mdy`")]
#[non_exhaustive]
pub struct UnknownDateOrder;

impl FromStr for DateOrder {
    type Err = UnknownDateOrder;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err(UnknownDateOrder),
        }
    }
}

/// What stands between an amount's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// As in `1,234.50`.
    Point,
    /// As in `1.234,50`.
    Comma,
}

impl fmt::Display for DecimalMark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Point => "point",
            Self::Comma => "comma",
        })
    }
}

/// A text that names no [`DecimalMark`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a decimal mark is `point` (or `.`) or `comma` (or `,`)")]
#[non_exhaustive]
pub struct UnknownDecimalMark;

impl FromStr for DecimalMark {
    type Err = UnknownDecimalMark;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "." | "point" | "dot" | "period" => Ok(Self::Point),
            "," | "comma" => Ok(Self::Comma),
            _ => Err(UnknownDecimalMark),
        }
    }
}
