//! Telling a new payment from a paid one that a spreadsheet or an editor has changed.
//!
//! Each payment keeps [`Labels`]: short hashes of its line's labels, in forms that saving a file
//! again does not change. Two payments of one sum to one payee are *alike* unless some label that
//! can be compared tells them apart. A collision can only make them alike, which leads to a
//! refusal and never to a payment. Like the reading of a file, none of this is constant-time.

#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use pqtadl_ledger::{Date, PaymentNote};

/// The length of [`Labels`] as they are stored.
const BYTES: usize = 48;

/// The places of the first three labels. The date follows.
const ID: usize = 0;
const REFERENCE: usize = 1;
const INVOICE: usize = 2;
const LABELS: usize = 4;

/// Where a payment came from. Any other byte is a payment with no id, which is like no other.
const BY_HAND: u8 = 1;
const FILE: u8 = 2;
const FILE_WITH_IGNORED_COLUMNS: u8 = 3;

/// What a label looks like, which says what a spreadsheet may have done to it.
mod form {
    pub(super) const NO_COLUMN: u8 = 0;
    pub(super) const EMPTY: u8 = 1;
    pub(super) const TEXT: u8 = 2;
    pub(super) const NUMBER: u8 = 3;
    /// Only its rough hash counts: a number whose digits past the 15th are zeros, or a date whose
    /// day and month may have changed places.
    pub(super) const ROUGH: u8 = 4;
    /// `2.02511E+14`, which may have been any number.
    pub(super) const EXPONENT: u8 = 5;
    /// `????`, which may have been any text.
    pub(super) const GARBLED: u8 = 6;
    /// This bit and the layout of something like `3-11` or `Nov-25`, which a spreadsheet takes for
    /// a date and writes in its own way.
    pub(super) const DATE_LIKE: u8 = 0x80;
}

/// The digits that a spreadsheet keeps of a number.
const PRECISION: usize = 15;

/// A line's id, reference, invoice number or date.
#[derive(Clone, Copy, Default)]
pub(super) struct Label {
    layout: Layout,
    value: Value,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Layout {
    form: u8,
    heading: [u8; 3],
}

/// Three bytes of a rough hash, and three of the whole.
type Value = [u8; 6];

fn hash<const N: usize>(text: &str) -> [u8; N] {
    let hash = blake3::hash(text.as_bytes());
    std::array::from_fn(|at| hash.as_bytes()[at])
}

impl Label {
    fn new(heading: &str, form: u8, rough: &str, whole: &str) -> Self {
        let ([a, b, c], [d, e, f]) = (hash(rough), hash(whole));
        Self { layout: Layout { form, heading: hash(heading) }, value: [a, b, c, d, e, f] }
    }

    /// The label of a cell under `heading`. Both are folded.
    pub(super) fn text(heading: Option<&str>, cell: Option<&str>) -> Self {
        let Some(cell) = cell else { return Self::blank(heading) };
        let heading = heading.unwrap_or_default();
        // The ways to tell a spreadsheet that a cell is text.
        let cell = cell.trim_start_matches(['\'', '=', '"']).trim_end_matches('"');
        if let Some(digits) = digits(cell) {
            let (kept, lost) = digits.split_at(digits.len().min(PRECISION));
            let is_cut = !lost.is_empty() && lost.bytes().all(|digit| digit == b'0');
            let form = if is_cut { form::ROUGH } else { form::NUMBER };
            return Self::new(heading, form, &format!("{kept}/{}", lost.len()), &digits);
        }
        let form = match date_layout(cell) {
            _ if has_exponent(cell) => form::EXPONENT,
            _ if cell.contains("??") || cell.contains('\u{fffd}') => form::GARBLED,
            Some(layout) => form::DATE_LIKE | layout,
            None => form::TEXT,
        };
        let loose: String = cell.chars().filter(|it| survives_saving(*it)).collect();
        Self::new(heading, form, &loose, &loose)
    }

    /// The label of a date that has these two readings, which are equal if it is certain.
    pub(super) fn date(heading: Option<&str>, readings: Option<[Date; 2]>) -> Self {
        let Some([date, other]) = readings else { return Self::blank(heading) };
        let form = if date == other { form::TEXT } else { form::ROUGH };
        let (year, month, day) = date.parts();
        let rough = format!("{year}-{}-{}", month.min(day), month.max(day));
        Self::new(heading.unwrap_or_default(), form, &rough, &date.to_string())
    }

    fn blank(heading: Option<&str>) -> Self {
        heading.map_or_else(Self::default, |heading| Self::new(heading, form::EMPTY, "", ""))
    }
}

/// The significant digits of a number, so that `000451`, `+451` and `451.00` are the same.
fn digits(cell: &str) -> Option<String> {
    let cell = cell.strip_prefix('+').unwrap_or(cell);
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let is_number =
        !cell.is_empty() && whole.chars().chain(fraction.chars()).all(|it| it.is_ascii_digit());
    let fraction = fraction.trim_end_matches('0');
    let point = if fraction.is_empty() { "" } else { "." };
    is_number.then(|| [whole.trim_start_matches('0'), point, fraction].concat())
}

fn has_exponent(cell: &str) -> bool {
    cell.split_once('e').is_some_and(|(left, right)| digits(left).and(digits(right)).is_some())
}

/// Accents and typographic marks are lost when a file is saved in another encoding.
fn survives_saving(character: char) -> bool {
    match character {
        '?' | '\u{80}'..='\u{36f}' | '\u{2000}'..='\u{21ff}' => false,
        other => !other.is_whitespace(),
    }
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
    (2..=3).contains(&parts.len()).then(|| hash::<1>(&(parts + &marks))[0] & !form::DATE_LIKE)
}

/// What is kept of a payment's labels.
#[derive(Clone, Copy, Default)]
pub(super) struct Labels {
    kind: Kind,
    values: [Value; LABELS],
}

/// The part of [`Labels`] that decides what can be compared. A file has few of these.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Kind {
    origin: u8,
    batch: [u8; 7],
    layouts: [Layout; LABELS],
}

/// How many bytes of each label's value count.
type Mask = [usize; LABELS];

impl Labels {
    pub(super) const BYTES: usize = BYTES;

    fn new(origin: u8, batch_id: &str, labels: [Label; LABELS]) -> Self {
        let kind = Kind { origin, batch: hash(batch_id), layouts: labels.map(|it| it.layout) };
        Self { kind, values: labels.map(|it| it.value) }
    }

    /// Of a single payment with this folded id.
    pub(super) fn by_hand(id: &str) -> Self {
        let none = Label::default();
        Self::new(BY_HAND, "", [Label::text(None, Some(id)), none, none, none])
    }

    /// Of a file's line, from its id, reference, invoice number and date.
    pub(super) fn of_line(batch_id: &str, ignores_columns: bool, labels: [Label; LABELS]) -> Self {
        Self::new(if ignores_columns { FILE_WITH_IGNORED_COLUMNS } else { FILE }, batch_id, labels)
    }

    pub(super) fn to_bytes(self) -> [u8; BYTES] {
        let mut bytes = [&[self.kind.origin][..], &self.kind.batch].concat();
        for (layout, value) in self.kind.layouts.iter().zip(&self.values) {
            bytes.extend([&[layout.form][..], &layout.heading, value].concat());
        }
        bytes.try_into().expect("eight bytes, and ten for each label")
    }

    pub(super) fn from_bytes(bytes: &[u8; BYTES]) -> Self {
        fn at<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
            std::array::from_fn(|offset| bytes[start + offset])
        }
        let labels: [[u8; 10]; LABELS] = std::array::from_fn(|label| at(bytes, 8 + 10 * label));
        let layouts = labels.map(|it| Layout { form: it[0], heading: at(&it, 1) });
        let kind = Kind { origin: bytes[0], batch: at(bytes, 1), layouts };
        Self { kind, values: labels.map(|it| at(&it, 4)) }
    }

    /// As a ledger carries them, for the payer's eyes only.
    pub(super) fn to_note(self) -> PaymentNote {
        let mut note = PaymentNote::default();
        note.0.as_flattened_mut().copy_from_slice(&self.to_bytes());
        note
    }

    pub(super) fn from_note(note: PaymentNote) -> Self {
        Self::from_bytes(&std::array::from_fn(|at| note.0.as_flattened()[at]))
    }

    fn masked(&self, mask: Mask) -> [Value; LABELS] {
        let mut values = self.values;
        values.iter_mut().zip(mask).for_each(|(value, counted)| value[counted..].fill(0));
        values
    }
}

impl Kind {
    /// What tells a line of the kind `new` from a payment of this kind. `None` if it needs no telling.
    fn mask(&self, new: &Self) -> Option<Mask> {
        let is_file = |kind: &Self| matches!(kind.origin, FILE | FILE_WITH_IGNORED_COLUMNS);
        if self.batch != new.batch || !is_file(new) {
            return None;
        }
        let pairs: [_; LABELS] = std::array::from_fn(|at| (self.layouts[at], new.layouts[at]));
        let both_have =
            |at: usize| pairs[at].0.form > form::EMPTY && pairs[at].1.form > form::EMPTY;
        let only_the_id = |counted| [counted, 0, 0, 0];
        if !is_file(self) {
            let comparable = self.origin == BY_HAND && both_have(ID);
            return comparable.then(|| only_the_id(counted(pairs[ID].0.form, pairs[ID].1.form)));
        }
        // No saving takes every label away: this line has none, and no column that could hide one.
        let has_labels = |kind: &Self| kind.layouts.iter().any(|it| it.form > form::EMPTY);
        if new.origin == FILE && has_labels(self) && !has_labels(new) {
            return None;
        }
        // A heading that has changed may be another column's, if there is another that it could be.
        let is_gone =
            |at: usize| pairs[at].0.form > form::EMPTY && pairs[at].1.form == form::NO_COLUMN;
        let shuffled = [self, new].iter().any(|it| it.origin == FILE_WITH_IGNORED_COLUMNS)
            || is_gone(INVOICE)
            || (is_gone(ID) && pairs[REFERENCE].0.form == form::NO_COLUMN);
        let mask: Mask = std::array::from_fn(|at| match pairs[at] {
            (old, new) if shuffled && old.heading != new.heading => 0,
            (_, new) if new.form == form::NO_COLUMN => 0,
            (old, new) if old.form == form::NO_COLUMN && new.form == form::EMPTY => 0,
            (old, new) if both_have(at) || at == REFERENCE => counted(old.form, new.form),
            _ => 0,
        });
        // Two ids say all there is to say, even if the rest was exported anew.
        Some(if mask[ID] > 0 { only_the_id(mask[ID]) } else { mask })
    }
}

/// How many bytes of two values of these forms can be compared.
fn counted(old: u8, new: u8) -> usize {
    use form::*;
    let is_numeric = |form| matches!(form, NUMBER | ROUGH | EXPONENT);
    let may_be_a_date = |form| form & DATE_LIKE != 0 || form == NUMBER;
    match (old, new) {
        (GARBLED, _) | (_, GARBLED) => 0,
        (EXPONENT, other) | (other, EXPONENT) if is_numeric(other) => 0,
        (ROUGH, _) | (_, ROUGH) => 3,
        _ if old != new && may_be_a_date(old) && may_be_a_date(new) => 0,
        _ => 6,
    }
}

/// Paid payments of one sum to one payee, each with a height, in which a line finds its like without
/// being compared with each.
#[derive(Default)]
pub(super) struct Index(HashMap<Kind, Bin>);

#[derive(Default)]
struct Bin {
    paid: Vec<(Labels, u64)>,
    /// Their masked values, for each mask that has been asked for.
    index: HashMap<(Mask, [Value; LABELS]), u64>,
    masks: HashSet<Mask>,
}

impl Index {
    pub(super) fn add(&mut self, traits: Labels, height: u64) {
        let bin = self.0.entry(traits.kind).or_default();
        bin.index.extend(bin.masks.iter().map(|mask| ((*mask, traits.masked(*mask)), height)));
        bin.paid.push((traits, height));
    }

    /// The height of a payment that is like `new`.
    pub(super) fn like(&mut self, new: &Labels) -> Option<u64> {
        let heights = self.0.iter_mut().filter_map(|(kind, bin)| {
            let mask = kind.mask(&new.kind)?;
            if bin.masks.insert(mask) {
                bin.index.extend(bin.paid.iter().map(|(it, at)| ((mask, it.masked(mask)), *at)));
            }
            bin.index.get(&(mask, new.masked(mask))).copied()
        });
        heights.max()
    }
}
