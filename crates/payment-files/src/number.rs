//! Amounts as people write them, and the decimal mark that a file as a whole uses.

use crate::choices::{DecimalMark, Field};
use crate::decimal::Decimal;
use crate::error::{Cause, Error};

/// Longer than any amount that a ledger can hold, however it is spaced.
const MAX_BYTES: usize = 128;

/// What may stand between thousands under either decimal mark: spaces and apostrophes.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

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

pub(crate) fn is_digits(text: &str) -> bool {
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
pub(crate) fn is_amount(text: &str) -> bool {
    reading(text).is_some()
}

/// Whether two amounts differ at most in their last zeros, as `35.5` and `35.50` do.
pub(crate) fn are_equal(one: &str, other: &str) -> bool {
    fn shortest(text: &str) -> &str {
        match reading(text) {
            Some(Reading::Only(mark)) if text.contains(mark.characters().0) => {
                text.trim_end_matches('0').trim_end_matches(mark.characters().0)
            }
            _ => text,
        }
    }
    let is_certain = |text| matches!(reading(text), Some(Reading::Same | Reading::Only(_)));
    is_certain(one) && is_certain(other) && shortest(one) == shortest(other)
}

/// About how much a cell holds, under each decimal mark that fits it.
pub(crate) fn sizes(text: &str) -> impl Iterator<Item = f64> {
    let (digits, marks) = (Written::of(text).digits, [DecimalMark::Point, DecimalMark::Comma]);
    marks.into_iter().filter_map(move |mark| read(digits, mark).ok()?.to_string().parse().ok())
}

/// The sum in a cell, without its sign or unit. A dash is zero. Another column need not have the
/// amounts' decimal mark, so that only counts where the cell reads both ways.
pub(crate) fn magnitude(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let digits = Written::of(text).digits;
    match reading(digits) {
        Some(Reading::Only(own)) => read(digits, own).ok(),
        Some(_) => read(digits, mark).ok(),
        None => matches!(text, "-" | "–").then(Decimal::default),
    }
}

/// Whether an amount's commas can be those between thousands.
pub(crate) fn has_thousands_commas(amount: &str) -> bool {
    DecimalMark::Point.split(amount).is_some()
}

/// Whether `text` is digits with an exponent, as a spreadsheet shortens a long number.
pub(crate) fn has_exponent(text: &str) -> bool {
    text.split_once(['e', 'E']).is_some_and(|(digits, exponent)| {
        is_amount(digits) && is_digits(exponent.trim_start_matches(['+', '-']))
    })
}

/// An amount's cell, taken apart.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub(crate) negative: bool,
    /// The digits and their marks or, if the cell holds no amount, whatever it does hold.
    pub(crate) digits: &'a str,
    /// What stands before or after them, like `EUR` or `€`.
    pub(crate) unit: Option<&'a str>,
}

impl<'a> Written<'a> {
    pub(crate) fn of(text: &'a str) -> Self {
        let (outer_sign, rest) = unsigned(text);
        let is_number = |c: char| c.is_ascii_digit() || "+-−–(.,".contains(c);
        let start = match rest.find(is_number) {
            // The point of `Fr. 5` belongs to the unit.
            Some(at) if rest[at..].starts_with(". ") => at + 1,
            at => at.unwrap_or(0),
        };
        let end = rest.rfind(|c: char| c.is_ascii_digit() || "-−)".contains(c));
        let end = end.map_or(0, |at| rest.ceil_char_boundary(at + 1)).max(start);
        let (inner_sign, digits) = unsigned(rest[start..end].trim());
        let unit = match (rest[..start].trim(), rest[end..].trim()) {
            ("", "") => None,
            (unit, "") | ("", unit) if !unit.starts_with(is_number) => Some(unit),
            _ => return Self { negative: false, digits: text, unit: None },
        };
        match is_amount(digits) && !(outer_sign && inner_sign) {
            true => Self { negative: outer_sign || inner_sign, digits, unit },
            false => Self { negative: false, digits: text, unit: None },
        }
    }

    pub(crate) fn is_amount(self) -> bool {
        is_amount(self.digits)
    }

    pub(crate) fn is_positive(self) -> bool {
        !self.negative && !self.is_nil() && self.is_amount()
    }

    /// Whether it says that there is no money here: nothing, a dash or a zero.
    pub(crate) fn is_nil(self) -> bool {
        self.digits.chars().all(|c| "0.,-–%".contains(c))
    }
}

/// Whether `text` has a minus sign or brackets, and what it is without them.
fn unsigned(text: &str) -> (bool, &str) {
    let signs = ['-', '−', '–'];
    let rest = (text.strip_prefix(signs).or(text.strip_suffix(signs)))
        .or(text.strip_prefix('(').and_then(|text| text.strip_suffix(')')));
    (rest.is_some(), rest.unwrap_or(text).trim())
}

/// Why `text` is no amount.
fn malformed(text: &str) -> Cause {
    if text.is_empty() {
        Cause::EmptyCell { column: Field::Amount }
    } else if has_exponent(text) {
        Cause::Exponent { text: text.into() }
    } else {
        Cause::NotAnAmount { text: text.into() }
    }
}

/// What the amounts seen so far say about a file's decimal mark.
pub(crate) struct Evidence {
    /// The mark, with the line that showed it unless the caller gave it.
    mark: Option<(DecimalMark, Option<u64>)>,
    /// The refusal of the first amount that can be read both ways.
    open: Option<Error>,
}

impl Evidence {
    pub(crate) fn new(given: Option<DecimalMark>) -> Self {
        Self { mark: given.map(|mark| (mark, None)), open: None }
    }

    /// What is no amount says nothing.
    pub(crate) fn weigh(&mut self, text: &str, line: u64) -> Result<(), Error> {
        match (reading(text).unwrap_or(Reading::Same), self.mark) {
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
    pub(crate) fn verdict(self) -> Result<DecimalMark, Error> {
        match (self.mark, self.open) {
            (Some((mark, _)), _) => Ok(mark),
            (None, Some(refusal)) => Err(refusal),
            (None, None) => Ok(DecimalMark::Point),
        }
    }
}

/// The amount that `text` is under a decimal mark.
pub(crate) fn read(text: &str, mark: DecimalMark) -> Result<Decimal, Cause> {
    let parts = (text.len() <= MAX_BYTES).then(|| mark.split(text)).flatten();
    let (whole, fraction) = parts.ok_or_else(|| malformed(text))?;
    let mut plain: String = whole.chars().filter(char::is_ascii_digit).collect();
    plain.extend([".", fraction]);
    Ok(plain.parse()?)
}
