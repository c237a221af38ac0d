//! A day of the calendar.

use std::{fmt, str::FromStr};

/// A day of the Gregorian calendar. It prints as `2026-12-31`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(u16, u8, u8);

impl Date {
    /// That day, if the years 1 to 9999 have it.
    pub fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let is_leap = year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 });
        let lengths = [31, 28 + u8::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        let length = *lengths.get(usize::from(month).checked_sub(1)?)?;
        ((1..=9999).contains(&year) && (1..=length).contains(&day))
            .then_some(Self(year, month, day))
    }

    /// The year, the month and the day.
    pub const fn parts(self) -> (u16, u8, u8) {
        (self.0, self.1, self.2)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.0, self.1, self.2)
    }
}

/// A text that is no [`Date`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a date is a day of the years 1 to 9999, written like 2026-12-31")]
#[non_exhaustive]
pub struct DateError;

impl FromStr for Date {
    type Err = DateError;

    fn from_str(text: &str) -> Result<Self, DateError> {
        let read = || {
            let (year, rest) = text.split_once('-')?;
            let (month, day) = rest.split_once('-')?;
            Self::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)
        };
        read().filter(|date| date.to_string() == text).ok_or(DateError)
    }
}
