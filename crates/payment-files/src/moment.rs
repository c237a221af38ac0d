//! An instant, and days counted as spreadsheets count them.

use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::day::Date;

const DAY: i64 = 86_400;
/// The days from 1899-12-30, where spreadsheets start counting, to 1970-01-01.
const SERIAL_OF_UNIX_EPOCH: i64 = 25_569;
/// The days from 0000-03-01 to 1899-12-30. Years that start in March end with their leap day, and
/// repeat every 146,097 days.
const DAYS_BEFORE_SERIALS: i64 = 693_899;

/// The day that is `serial` days after 1899-12-30.
pub(crate) fn day_of(serial: i64) -> Option<Date> {
    let days = u64::try_from(serial.checked_add(DAYS_BEFORE_SERIALS)?).ok()?;
    let (era, day) = (days / 146_097, days % 146_097);
    let year = (day - day / 1_460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let day = day - (153 * month + 2) / 5 + 1;
    let year = era * 400 + year + month / 10;
    Date::new(year.try_into().ok()?, ((month + 2) % 12 + 1).try_into().ok()?, day.try_into().ok()?)
}

/// The inverse of [`day_of`].
pub(crate) fn serial_of(date: Date) -> i64 {
    let (year, month, day) = date.parts();
    let (year, month) = (i64::from(year) - i64::from(month < 3), (i64::from(month) + 9) % 12);
    let in_year = (153 * month + 2) / 5 + i64::from(day) - 1;
    365 * year + year / 4 - year / 100 + year / 400 + in_year - DAYS_BEFORE_SERIALS
}

/// The day with which a text like `2026-11-03T09:00:00` starts, and the rest of the text.
pub(crate) fn split_day(text: &str) -> Option<(Date, &str)> {
    let (day, rest) = text.split_at_checked(10)?;
    let [year, month, day] = day.split('-').collect::<Vec<_>>()[..] else { return None };
    Some((Date::new(digits(year, 4)?, digits(month, 2)?, digits(day, 2)?)?, rest))
}

fn digits<T: std::str::FromStr>(text: &str, count: usize) -> Option<T> {
    (text.len() == count && text.bytes().all(|it| it.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

/// Seconds since 1970 in UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(i64);

impl Moment {
    pub(crate) fn now() -> Self {
        let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Self(since.as_secs().try_into().unwrap_or(i64::MAX))
    }

    pub(crate) fn from_unix(seconds: i64) -> Self {
        Self(seconds)
    }

    /// A time like `09:30`, `09:30:00.5Z` or `09:30:00+01:00` on a day. With no zone it is in UTC.
    pub(crate) fn on(day: Date, time: &str) -> Option<Self> {
        let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
        let (clock, fraction) = clock.trim_end().split_once('.').unwrap_or((clock.trim_end(), ""));
        let seconds =
            match clock.split(':').map(|it| digits(it, 2)).collect::<Option<Vec<i64>>>()?[..] {
                [hour @ ..24, minute @ ..60] => 3600 * hour + 60 * minute,
                [hour @ ..24, minute @ ..60, second @ ..=60] => 3600 * hour + 60 * minute + second,
                [24, 0, 0] => DAY,
                _ => return None,
            };
        let ahead = match zone.split_at_checked(1) {
            None | Some(("Z", "")) => 0,
            Some((sign @ ("+" | "-"), offset)) => {
                let (hours, minutes) = offset.split_at_checked(2)?;
                let minutes =
                    if minutes.is_empty() { "00" } else { minutes.trim_start_matches(':') };
                let offset = 3600 * digits::<i64>(hours, 2)? + 60 * digits::<i64>(minutes, 2)?;
                if sign == "+" { offset } else { -offset }
            }
            _ => return None,
        };
        let is_sound = ahead.abs() <= 14 * 3600 && fraction.bytes().all(|it| it.is_ascii_digit());
        is_sound.then(|| Self((serial_of(day) - SERIAL_OF_UNIX_EPOCH) * DAY + seconds - ahead))
    }

    /// A text like `2026-11-03T09:30:00+01:00`, if it has its zone.
    pub(crate) fn zoned(text: &str) -> Option<Self> {
        let (day, rest) = split_day(text)?;
        Self::on(day, rest.strip_prefix(['T', ' ']).filter(|it| it.contains(['Z', '+', '-']))?)
    }

    /// Its day in UTC.
    pub(crate) fn day(self) -> Option<Date> {
        day_of(SERIAL_OF_UNIX_EPOCH + self.0.div_euclid(DAY))
    }
}

/// Prints like `2026-11-03T08:30:00Z`.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some(day) = self.day() else { return f.write_str("a time beyond the calendar") };
        let seconds = self.0.rem_euclid(DAY);
        write!(f, "{day}T{:02}:{:02}:{:02}Z", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_and_serials_are_inverses() {
        assert_eq!(day_of(SERIAL_OF_UNIX_EPOCH), Date::new(1970, 1, 1));
        assert_eq!(day_of(45_351), Date::new(2024, 2, 29));
        for serial in -1_000..80_000 {
            assert_eq!(serial_of(day_of(serial).unwrap()), serial);
        }
    }

    #[test]
    fn a_zone_moves_the_instant() {
        for (written, utc) in [
            ("2026-03-01T00:30:00+01:00", "2026-02-28T23:30:00Z"),
            ("2026-03-01 22:15:07.250-0530", "2026-03-02T03:45:07Z"),
            ("2026-03-01T24:00:00Z", "2026-03-02T00:00:00Z"),
            ("2026-03-01T09:00+02", "2026-03-01T07:00:00Z"),
        ] {
            assert_eq!(Moment::zoned(written).unwrap().to_string(), utc);
        }
        for time in ["09:00:00", "25:00:00Z", "09:00:00+15:00", "09:00:00Zulu", "9Z", "09:00+é"] {
            assert_eq!(Moment::zoned(&format!("2026-03-01T{time}")), None, "{time}");
        }
    }
}
