//! Amounts as people write them, and the decimal mark that a file as a whole uses.

use std::fmt;
use std::str::FromStr;

use super::{Cause, Error};

/// Longer than any amount that a ledger can hold, however it is spaced.
const MAX_BYTES: usize = 128;

/// What may stand between thousands under either decimal mark: spaces and apostrophes.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// What stands between an amount's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// As in `1,234.50`.
    Point,
    /// As in `1.234,50`.
    Comma,
}

impl DecimalMark {
    /// This mark, and the other one, which then stands between thousands.
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    /// The digits before and after the mark, if `text` is well formed under it.
    fn split(self, text: &str) -> Option<(&str, &str)> {
        let (mark, thousands) = self.characters();
        let text = text.strip_prefix('+').unwrap_or(text);
        let Some((whole, fraction)) = text.split_once(mark) else {
            return is_whole(text, thousands).then_some((text, ""));
        };
        (is_digits(fraction) && (whole.is_empty() || is_whole(whole, thousands)))
            .then_some((whole, fraction))
    }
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

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is digits, plain or in groups with one kind of mark between them: threes, or
/// India's twos before a last three.
fn is_whole(text: &str, thousands: char) -> bool {
    let Some(mark) = text.chars().find(|c| !c.is_ascii_digit()) else { return !text.is_empty() };
    if mark != thousands && !GROUP_MARKS.contains(&mark) {
        return false;
    }
    let groups: Vec<&str> = text.split(mark).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return false };
    let in_groups_of = |size| first.len() <= size && middle.iter().all(|group| group.len() == size);
    groups.iter().all(|group| is_digits(group))
        && !first.starts_with('0')
        && last.len() == 3
        && (in_groups_of(3) || (mark == ',' && in_groups_of(2)))
}

/// Under which marks a text is an amount.
enum Reading {
    /// It has neither a point nor a comma.
    Same,
    Only(DecimalMark),
    /// `1,000` is a thousand or one.
    Open,
}

fn reading(text: &str) -> Option<Reading> {
    if text.len() > MAX_BYTES {
        return None;
    }
    match (DecimalMark::Point.split(text), DecimalMark::Comma.split(text)) {
        (Some(point), Some(comma)) if point == comma => Some(Reading::Same),
        (Some(_), Some(_)) => Some(Reading::Open),
        (Some(_), None) => Some(Reading::Only(DecimalMark::Point)),
        (None, Some(_)) => Some(Reading::Only(DecimalMark::Comma)),
        (None, None) => None,
    }
}

/// Whether `text` is an amount under some decimal mark.
pub(super) fn is_amount(text: &str) -> bool {
    reading(text).is_some()
}

/// Whether an amount's commas can be those between thousands.
pub(super) fn has_thousands_commas(amount: &str) -> bool {
    DecimalMark::Point.split(amount).is_some()
}

/// Why `text` is no amount.
fn malformed(text: &str) -> Cause {
    let signs = ['-', '−', '–'];
    let unsigned = (text.strip_prefix(signs).or(text.strip_suffix(signs)))
        .or(text.strip_prefix('(').and_then(|text| text.strip_suffix(')')));
    let has_exponent = text.split_once(['e', 'E']).is_some_and(|(digits, exponent)| {
        is_amount(digits) && is_digits(exponent.trim_start_matches(['+', '-']))
    });
    if text.is_empty() {
        Cause::EmptyCell { column: "amount" }
    } else if unsigned.is_some_and(|text| is_amount(text.trim())) {
        Cause::Negative { text: text.into() }
    } else if has_exponent {
        Cause::Exponent { text: text.into() }
    } else {
        Cause::NotAnAmount { text: text.into() }
    }
}

/// What the amounts seen so far say about a file's decimal mark.
pub(super) struct Evidence {
    /// The mark, with the line that showed it unless the caller gave it.
    mark: Option<(DecimalMark, Option<u64>)>,
    /// The refusal of the first amount that can be read both ways.
    open: Option<Error>,
}

impl Evidence {
    pub(super) fn new(given: Option<DecimalMark>) -> Self {
        Self { mark: given.map(|mark| (mark, None)), open: None }
    }

    pub(super) fn weigh(&mut self, text: &str, line: u64) -> Result<(), Error> {
        match (reading(text).ok_or_else(|| malformed(text).at(line))?, self.mark) {
            (Reading::Only(mark), None) => self.mark = Some((mark, Some(line))),
            (Reading::Only(mark), Some((expected, shown_on))) if mark != expected => {
                let text = text.into();
                return Err(match shown_on {
                    Some(other_line) => Cause::MixedMarks { text, expected, other_line }.at(line),
                    None => Cause::OtherMark { text, expected }.at(line),
                });
            }
            (Reading::Open, None) if self.open.is_none() => {
                self.open = Some(Cause::Ambiguous { text: text.into() }.at(line));
            }
            _ => {}
        }
        Ok(())
    }

    /// The mark under which every amount weighed has one meaning.
    pub(super) fn verdict(self) -> Result<DecimalMark, Error> {
        match (self.mark, self.open) {
            (Some((mark, _)), _) => Ok(mark),
            (None, Some(refusal)) => Err(refusal),
            (None, None) => Ok(DecimalMark::Point),
        }
    }
}

/// An amount in plain digits, with a point before any fraction.
pub(super) fn plain(text: &str, mark: DecimalMark) -> Result<String, Cause> {
    let (whole, fraction) = mark.split(text).ok_or_else(|| malformed(text))?;
    let mut plain: String = whole.chars().filter(char::is_ascii_digit).collect();
    if plain.is_empty() {
        plain.push('0');
    }
    if !fraction.is_empty() {
        plain.extend([".", fraction]);
    }
    Ok(plain)
}
