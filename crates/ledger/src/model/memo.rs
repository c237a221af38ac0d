//! What travels with a payment: a reference and a date.

use alloc::{boxed::Box, string::String};
use core::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::name::is_printable;
use crate::limits::MAX_REFERENCE_CHARS;

/// Why some text is not a reference or a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MemoError {
    /// Nothing is left after trimming.
    #[error("a reference cannot be empty; give one, or leave it out")]
    Empty,
    /// It is too long.
    #[error("a reference can have at most {MAX_REFERENCE_CHARS} characters; shorten it")]
    TooLong,
    /// It holds a control, formatting, private or unassigned character.
    #[error("a reference cannot hold the unprintable character U+{:04X}; take it out", u32::from(*.0))]
    Unprintable(char),
    /// It is no day of the calendar.
    #[error("a date is a day of the years 1 to 9999, written like 2026-12-31")]
    NotADate,
}

/// One line of up to 140 printable characters, trimmed and in NFC.
///
/// ```
/// use pqtadl_ledger::Reference;
///
/// assert_eq!(Reference::new(" Invoice\r\n451 ")?.as_str(), "Invoice 451");
/// assert!(Reference::new("\u{1b}[2J").is_err());
/// # Ok::<(), pqtadl_ledger::MemoError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Reference(Box<str>);

impl Reference {
    /// Trims and normalises `text`. A run of line breaks and tabs becomes one space.
    pub fn new(text: &str) -> Result<Self, MemoError> {
        let text = text.trim();
        // Normalising buffers its input. No character composes from more than four, of four bytes.
        if text.len() > 16 * MAX_REFERENCE_CHARS {
            return Err(MemoError::TooLong);
        }
        let lines = text.split(['\t', '\r', '\n']).filter(|line| !line.is_empty());
        let line: String = lines.flat_map(|line| line.nfc().chain([' '])).collect();
        let line = line.trim_end();
        match line.chars().find(|character| !is_printable(*character)) {
            Some(character) => Err(MemoError::Unprintable(character)),
            None if line.is_empty() => Err(MemoError::Empty),
            None if line.chars().count() > MAX_REFERENCE_CHARS => Err(MemoError::TooLong),
            None => Ok(Self(line.into())),
        }
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Accepts only the trimmed and normalised form, so that a reference has one encoding.
impl TryFrom<String> for Reference {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, &'static str> {
        let reference = Self::new(&text).ok().filter(|reference| reference.as_str() == text);
        reference.ok_or("a reference is not one trimmed and normalised line")
    }
}

impl FromStr for Reference {
    type Err = MemoError;

    fn from_str(text: &str) -> Result<Self, MemoError> {
        Self::new(text)
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A day of the Gregorian calendar. It prints and parses as `2026-12-31`.
///
/// ```
/// use pqtadl_ledger::Date;
///
/// assert_eq!("2028-02-29".parse().ok(), Date::new(2028, 2, 29));
/// assert_eq!(Date::new(2100, 2, 29), None);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "(u16, u8, u8)")]
pub struct Date(u16, u8, u8);

impl Date {
    /// That day, if the years 1 to 9999 have it.
    pub const fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let is_leap = year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 });
        let days = match month {
            2 => 28 + is_leap as u8,
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => 0,
        };
        let exists = 1 <= year && year <= 9999 && 1 <= day && day <= days;
        if exists { Some(Self(year, month, day)) } else { None }
    }

    /// The year, the month and the day.
    pub const fn parts(self) -> (u16, u8, u8) {
        (self.0, self.1, self.2)
    }
}

impl TryFrom<(u16, u8, u8)> for Date {
    type Error = MemoError;

    fn try_from((year, month, day): (u16, u8, u8)) -> Result<Self, MemoError> {
        Self::new(year, month, day).ok_or(MemoError::NotADate)
    }
}

impl FromStr for Date {
    type Err = MemoError;

    fn from_str(text: &str) -> Result<Self, MemoError> {
        let is_in_place = |(at, byte): (usize, u8)| {
            if at == 4 || at == 7 { byte == b'-' } else { byte.is_ascii_digit() }
        };
        if text.len() != 10 || !text.bytes().enumerate().all(is_in_place) {
            return Err(MemoError::NotADate);
        }
        let date = || {
            Self::new(text[..4].parse().ok()?, text[5..7].parse().ok()?, text[8..].parse().ok()?)
        };
        date().ok_or(MemoError::NotADate)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&alloc::format!("{:04}-{:02}-{:02}", self.0, self.1, self.2))
    }
}
