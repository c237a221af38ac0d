//! What a cell looks like, which says what a spreadsheet may have done to it.

/// The digits that a spreadsheet keeps of a number.
pub(super) const PRECISION: usize = 15;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Form {
    #[default]
    NoColumn,
    Empty,
    /// Text, or a date that reads only one way.
    Text,
    /// A number with this many digits past the 15th.
    Number(u8),
    /// A number whose digits past the 15th, of which it has this many, are all zeros and so may have
    /// been any. With none, it is a date whose day and month may have changed places.
    Rough(u8),
    /// `2.02511E+14`, which may have been any number.
    Exponent,
    /// `????`, which may have been any text.
    Garbled,
    /// Something like `3-11` or `Nov-25`, which a spreadsheet takes for a date and writes in its own
    /// way. The number stands for the order of its parts and the marks between them.
    DateLike(u8),
}

impl Form {
    /// Longer numbers are counted as having this many digits past the 15th.
    pub(super) const MOST_EXTRA_DIGITS: u8 = 31;

    pub(super) fn is_filled(self) -> bool {
        !matches!(self, Self::NoColumn | Self::Empty)
    }

    pub(super) fn to_byte(self) -> u8 {
        match self {
            Self::NoColumn => 0,
            Self::Empty => 1,
            Self::Text => 2,
            Self::Number(0) => 3,
            Self::Rough(0) => 4,
            Self::Exponent => 5,
            Self::Garbled => 6,
            Self::Number(extra) => 0x20 + extra,
            Self::Rough(extra) => 0x40 + extra,
            Self::DateLike(layout) => 0x80 + layout,
        }
    }

    pub(super) fn from_byte(byte: u8) -> Self {
        match byte {
            0 => Self::NoColumn,
            1 => Self::Empty,
            2 => Self::Text,
            3 => Self::Number(0),
            4 => Self::Rough(0),
            5 => Self::Exponent,
            0x20..0x40 => Self::Number(byte - 0x20),
            0x40..0x60 => Self::Rough(byte - 0x40),
            0x80.. => Self::DateLike(byte - 0x80),
            _ => Self::Garbled,
        }
    }

    /// The form of a cell that is no plain number.
    pub(super) fn of_text(cell: &str) -> Self {
        match date_layout(cell) {
            _ if exponent(cell).is_some() => Self::Exponent,
            _ if cell.contains("??") || cell.contains('\u{fffd}') => Self::Garbled,
            Some(layout) => Self::DateLike(layout),
            None => Self::Text,
        }
    }

    /// Whether saving a file may turn a cell of one of these forms into one of the other, and leave
    /// nothing of it to compare.
    pub(super) fn hides(self, other: Self) -> bool {
        use Form::*;
        let is_numeric = |form| matches!(form, Number(_) | Rough(_) | Exponent);
        let may_be_a_date = |form| matches!(form, DateLike(_) | Number(0));
        match (self, other) {
            (Garbled, _) | (_, Garbled) => true,
            (Exponent, other) | (other, Exponent) => is_numeric(other),
            _ => self != other && may_be_a_date(self) && may_be_a_date(other),
        }
    }
}

/// What people put around a cell to tell a spreadsheet that it is text.
pub(super) const QUOTES: [[&str; 2]; 4] = [["", ""], ["'", ""], ["\"", "\""], ["=\"", "\""]];

pub(super) fn unquoted(cell: &str) -> &str {
    cell.trim_start_matches(['\'', '=', '"']).trim_end_matches('"')
}

/// The significant digits of a number, so that `000451`, `+451` and `451.00` are the same.
pub(super) fn digits(cell: &str) -> Option<String> {
    let cell = cell.strip_prefix('+').unwrap_or(cell);
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let is_number =
        !cell.is_empty() && whole.chars().chain(fraction.chars()).all(|it| it.is_ascii_digit());
    let fraction = fraction.trim_end_matches('0');
    let point = if fraction.is_empty() { "" } else { "." };
    is_number.then(|| [whole.trim_start_matches('0'), point, fraction].concat())
}

fn exponent(cell: &str) -> Option<(String, String)> {
    cell.split_once('e').and_then(|(left, right)| digits(left).zip(digits(right)))
}

/// The digits of the number that a spreadsheet would make of a cell like `12e3`, or the cell itself
/// if that number is too large for one. A spreadsheet writes its exponents with a sign, so such a
/// cell has lost nothing yet. Many a hexadecimal id looks like this.
pub(super) fn digits_of_power(cell: &str) -> Option<String> {
    const LARGEST: usize = 308;
    let (digits, power) = exponent(cell).filter(|_| !cell.contains(['+', '.', ',']))?;
    let zeros = format!("0{power}").parse().ok().filter(|zeros| *zeros <= LARGEST);
    Some(zeros.map_or_else(|| cell.into(), |zeros| digits + &"0".repeat(zeros)))
}

/// What is left of a text when it is saved in another encoding, which loses accents and typographic
/// marks.
pub(super) fn lasting_part(cell: &str) -> String {
    let lasts = |character: &char| match character {
        '?' | '\u{80}'..='\u{36f}' | '\u{2000}'..='\u{21ff}' => false,
        other => !other.is_whitespace(),
    };
    cell.chars().filter(lasts).collect()
}

/// Whether a text shows no trace of such a loss, and has nothing that could be lost.
pub(super) fn is_plain(cell: &str) -> bool {
    unquoted(cell) == cell && lasting_part(cell) == cell
}

/// Seven bits for how a cell of two or three days, months and years is laid out.
fn date_layout(cell: &str) -> Option<u8> {
    const MARKS: [char; 4] = ['-', '/', '.', ' '];
    const MONTHS: &str = "jan ene gen feb fév mar mär mrz mrt apr avr abr may mai mag mei jun jui \
                          giu jul lug aug aoû ago sep set oct okt ott nov dec dez déc dic";
    let mut parts = String::new();
    for part in cell.split(MARKS).filter(|part| !part.is_empty()) {
        let is_number = part.bytes().all(|digit| digit.is_ascii_digit());
        parts.push(match part.len() {
            1 | 2 if is_number => 'd',
            4 if is_number => 'y',
            _ if !part.chars().all(char::is_alphabetic) => return None,
            ..=10 if MONTHS.split(' ').any(|month| part.starts_with(month)) => 'm',
            _ => return None,
        });
    }
    let marks: String = cell.matches(MARKS).collect();
    (2..=3)
        .contains(&parts.len())
        .then(|| blake3::hash((parts + &marks).as_bytes()).as_bytes()[0] & 0x7f)
}
