//! Dates as people and spreadsheets write them.

use std::borrow::Cow;

use crate::choices::DateOrder;
use crate::day::Date;
use crate::moment::{self, Moment};
use crate::number;
use crate::words::{self, Word};

/// What a text may mean: the same day twice if it is certain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Readings {
    /// The first day that it may mean.
    pub earliest: Date,
    /// The last.
    pub latest: Date,
    /// If it is a bare count of days in a workbook that counts from 1904 or another day of its own:
    /// the day that the count would mean in any other file.
    pub by_usual_count: Option<Date>,
}

impl Readings {
    pub(crate) fn only(date: Date) -> Self {
        Self { earliest: date, latest: date, by_usual_count: None }
    }

    fn among(dates: impl IntoIterator<Item = Option<Date>>) -> Option<Self> {
        dates.into_iter().flatten().map(Self::only).reduce(|a, b| Self {
            earliest: a.earliest.min(b.earliest),
            latest: a.latest.max(b.latest),
            by_usual_count: None,
        })
    }

    pub(crate) fn certain(self) -> Option<Date> {
        (self.earliest == self.latest).then_some(self.earliest)
    }
}

/// Today, in UTC.
pub fn today() -> Date {
    Moment::now().day().expect("the clock is before the year 10000")
}

fn date(year: u64, month: u64, day: u64) -> Option<Date> {
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
}

/// Reads the dates of one column.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Calendar {
    pub(crate) today: Date,
    /// The clock, unless the caller gave the last day that is due.
    pub(crate) now: Option<Moment>,
    pub(crate) order: Option<DateOrder>,
    /// The days from 1899-12-30 to the day from which a bare number counts.
    pub(crate) epoch: i64,
}

impl Calendar {
    /// The days that a cell may mean. A time of day, and its zone, are passed over.
    pub(crate) fn read(self, text: &str) -> Option<Readings> {
        if text.len() > words::MAX_BYTES {
            return None;
        }
        let text = &*without_time(text);
        let numbers: Vec<&str> = runs(text, |c| c.is_ascii_digit()).collect();
        // The last, since `mar` is also a Tuesday.
        let month = runs(text, char::is_alphabetic).fold(None, |found, it| match words::word(it) {
            Some(Word::Month(month)) => Some(u64::from(month)),
            _ => found,
        });
        let number = |digits: &str| digits.parse::<u64>().ok();
        match (month, &numbers[..]) {
            (Some(month), [year, day]) if year.len() == 4 => {
                Readings::among([date(number(year)?, month, number(day)?)])
            }
            (Some(month), [day, year]) => {
                Readings::among([date(full_year(year)?, month, number(day)?)])
            }
            (Some(month), [year]) if year.len() == 4 => whole_month(number(year)?, month),
            (Some(_), _) => None,
            (None, [serial] | [serial, _]) if serial.len() == 5 && text.starts_with(serial) => {
                let serial: i64 = serial.parse().ok()?;
                let by_usual_count = moment::day_of(serial).filter(|_| self.epoch != 0);
                Some(Readings {
                    by_usual_count,
                    ..Readings::only(moment::day_of(serial + self.epoch)?)
                })
            }
            (None, [digits]) if *digits == text => self.unspaced(digits),
            (None, [year, month] | [month, year]) if year.len() == 4 && month.len() <= 2 => {
                whole_month(number(year)?, number(month)?)
            }
            (None, [year, month, day]) if year.len() == 4 => {
                Readings::among([date(number(year)?, number(month)?, number(day)?)])
            }
            // Nobody puts the month first and points between.
            (None, [first, second, year]) if text.contains('.') => {
                Self { order: self.order.or(Some(DateOrder::DayFirst)), ..self }
                    .year_last(first, second, year)
            }
            (None, [first, second, year]) => self.year_last(first, second, year),
            _ => None,
        }
    }

    /// The same under a layout, whose order alone counts. With none, the year must come first.
    pub(crate) fn read_as_declared(self, text: &str) -> Option<Readings> {
        let under = |order| Self { order: Some(order), ..self }.read(text);
        let is_month = |word| matches!(words::word(word), Some(Word::Month(_)));
        // `Q3 2024` is not March.
        let has_other_words = runs(text, |c| c.is_ascii_digit()).count() < 3
            && text.contains(char::is_alphabetic)
            && without_time(text) == text
            && !runs(text, char::is_alphabetic).any(is_month);
        match self.order {
            _ if has_other_words => None,
            Some(_) => self.read(text),
            None if text.len() == 6 && number::is_digits(text) => self.read(&format!("20{text}")),
            None => {
                under(DateOrder::DayFirst).filter(|it| Some(*it) == under(DateOrder::MonthFirst))
            }
        }
    }

    /// `20251103`, with or without a time, `03112025`, SWIFT's `251103`, or Unix time.
    fn unspaced(self, digits: &str) -> Option<Readings> {
        let year_first = |year: usize| {
            let [month, day] = [year, year + 2].map(|at| digits[at..at + 2].parse().ok());
            date(full_year(&digits[..year])?, month?, day?)
        };
        let year_last = || self.year_last(&digits[..2], &digits[2..4], &digits[4..]);
        match digits.len() {
            8 => Readings::among([year_first(4)]).or_else(year_last),
            10 | 13 => Readings::among([Moment::from_unix(digits[..10].parse().ok()?).day()]),
            12 | 14 => Readings::among([year_first(4)]),
            6 if self.order.is_some() => year_last(),
            6 => Readings::among([year_first(2), year_last().map(|it| it.latest)]),
            _ => None,
        }
    }

    fn year_last(self, first: &str, second: &str, last: &str) -> Option<Readings> {
        let (a, b, year) = (first.parse().ok()?, second.parse().ok()?, full_year(last)?);
        let allowed = |order| self.order.is_none_or(|it| it == order);
        // In `30-01-15`, a year so long past is more likely a day.
        let stale = last.len() == 2 && year + 5 < u64::from(self.today.parts().0);
        Readings::among([
            date(year, b, a).filter(|_| allowed(DateOrder::DayFirst)),
            date(year, a, b).filter(|_| allowed(DateOrder::MonthFirst)),
            full_year(first).and_then(|it| date(it, b, last.parse().ok()?)).filter(|_| stale),
        ])
    }

    /// The same, of a cell that could as well hold a code or a number: it must be a sheet's date, or
    /// be spelt as only dates are.
    pub(crate) fn read_if_plain(self, text: &str, is_date: bool) -> Option<Readings> {
        let is_month = |word: &str| matches!(words::word(word), Some(Word::Month(_)));
        let has_year =
            runs(text, |c| c.is_ascii_digit()).any(|it| it.len() == 4 && it.starts_with("20"));
        let is_plain = || {
            let day = &*without_time(text);
            runs(day, char::is_alphanumeric).count() == 3
                && runs(day, char::is_alphabetic).all(is_month)
        };
        (is_date || (has_year && is_plain())).then(|| self.read(text)).flatten()
    }

    /// Whether a number may be a day within ten years or so: `45966.5`, `031125` or `20251103`.
    pub(crate) fn may_be_a_bare_date(self, text: &str) -> bool {
        let whole = text.split(['.', ',']).next().unwrap_or_default();
        let is_near = |day: Date| day.parts().0.abs_diff(self.today.parts().0) <= 10;
        match whole.len() {
            _ if !number::is_digits(whole) => false,
            5 => whole.starts_with('4'),
            6 | 8 => self.read(text).is_some_and(|it| is_near(it.earliest) || is_near(it.latest)),
            _ => false,
        }
    }

    /// The order that a cell shows, if it is a date under only one.
    pub(crate) fn order_shown_by(self, text: &str) -> Option<DateOrder> {
        let fits = |order| Self { order: Some(order), ..self }.read(text).is_some();
        match (fits(DateOrder::DayFirst), fits(DateOrder::MonthFirst)) {
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// Whether a text that is no date still names a year that is over, as `Q3 2024` does.
    pub(crate) fn names_a_past_year(self, text: &str) -> bool {
        let numbers = || runs(text, |c| c.is_ascii_digit());
        let latest = numbers().filter(|digits| digits.len() == 4).filter_map(full_year).max();
        // In `15/01/27 (of 2025)` there is a date beside the year.
        numbers().count() <= 3 && latest.is_some_and(|year| year < u64::from(self.today.parts().0))
    }
}

/// Whether a text starts as `03/11/2025` does, and so may show whether its day or its month is first.
pub(crate) fn may_be_either_way(text: &str) -> bool {
    matches!(text.find(|c: char| !c.is_ascii_digit()), Some(1 | 2)) && text.contains(['/', '-'])
}

fn runs(text: &str, belongs: fn(char) -> bool) -> impl Iterator<Item = &str> {
    text.split(move |c| !belongs(c)).filter(|run| !run.is_empty())
}

/// Two digits are a year of this century: to take `99` for 1999 would pay what is not due.
fn full_year(digits: &str) -> Option<u64> {
    let year: u64 = digits.parse().ok()?;
    match digits.len() {
        2 => Some(2000 + year),
        4 => (year >= 1900).then_some(year),
        _ => None,
    }
}

fn whole_month(year: u64, month: u64) -> Option<Readings> {
    Readings::among([1, 28, 29, 30, 31].map(|day| date(year, month, day)))
}

/// Takes out `T09:00:00Z`, `T093000`, ` 9:00 AM`, ` 09.30.00`, ` 9h30` or `+01:00`.
fn without_time(text: &str) -> Cow<'_, str> {
    let is_digit = |c: char| c.is_ascii_digit();
    if let Some((before, after)) = text.split_once(':') {
        let day = before.trim_end_matches(is_digit).trim_end_matches([' ', 'T', '+', '-', ',']);
        // As in `Tue Nov 04 09:00:00 CET 2025`.
        return match after.rsplit_once(' ') {
            Some((_, year)) if runs(day, is_digit).count() == 1 && day.contains(' ') => {
                format!("{day} {year}").into()
            }
            _ => day.into(),
        };
    }
    if let Some((day, time)) = text.split_once('T')
        && day.ends_with(is_digit)
        && time.starts_with(is_digit)
    {
        return day.into();
    }
    let suffixes = ["AM", "PM", "am", "pm", "Uhr", "uur"];
    let rest = suffixes.iter().find_map(|it| text.strip_suffix(it)).unwrap_or(text).trim_end();
    let is_time = |time: &str| {
        time.split(['.', 'h']).all(|part| part.len() <= 2 && part.chars().all(is_digit))
    };
    match rest.rsplit_once(' ') {
        Some((day, time)) if is_time(time) && runs(day, is_digit).count() == 3 => day.into(),
        _ => text.into(),
    }
}
