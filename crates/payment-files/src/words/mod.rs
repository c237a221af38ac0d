//! The words of payment files, in English, German, French, Spanish, Italian and Dutch. They are
//! data, in the files beside this one; this module only looks them up.

mod clues;
mod codes;

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub(crate) use self::clues::{Clue, Clues, keys};
pub(crate) use self::codes::minor_decimals;

/// No entry is longer than this, however it is spelt and spaced.
pub(crate) const MAX_BYTES: usize = 96;

/// The form in which words are looked up: letters and digits, in lower case and without accents.
pub(crate) fn key(text: &str) -> String {
    if text.is_ascii() {
        return text
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .map(|c| c.to_ascii_lowercase())
            .collect();
    }
    let letters = text.nfkd().filter(|c| c.is_alphanumeric() && !is_combining_mark(*c));
    letters.flat_map(char::to_lowercase).collect::<String>().replace('ß', "ss")
}

/// Splits where letters end, and before a capital that follows a small letter.
pub(crate) fn pieces(chunk: &str) -> Vec<&str> {
    let (mut pieces, mut start, mut last) = (Vec::new(), 0, None::<char>);
    for (at, c) in chunk.char_indices() {
        if last.is_some_and(|last| {
            !last.is_alphanumeric()
                || !c.is_alphanumeric()
                || last.is_numeric() != c.is_numeric()
                || (last.is_lowercase() && c.is_uppercase())
        }) {
            pieces.push(&chunk[start..at]);
            start = at;
        }
        last = Some(c);
    }
    pieces.push(&chunk[start..]);
    pieces
}

/// What a heading, or a part of one, is about. `headings.txt` explains the less obvious.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sense {
    From,
    To,
    Asset,
    Currency,
    Instrument,
    Valuta,
    Amount,
    /// As `Currency amount` and `Amount currency` are. The cells tell.
    AmountOrCurrency,
    Quantity,
    Value,
    Debit,
    Credit,
    Price,
    Adjustment,
    Reference,
    Invoice,
    Id,
    Date,
    Day,
    Status,
    State,
    Direction,
    Kind,
    Stop,
    Go,
    Name,
    Account,
    Bank,
    Scale,
    Filler,
    Aside,
    /// No entry explains it.
    Unknown,
}

const SENSES: [(&str, Sense); 30] = [
    ("from", Sense::From),
    ("to", Sense::To),
    ("asset", Sense::Asset),
    ("currency", Sense::Currency),
    ("instrument", Sense::Instrument),
    ("valuta", Sense::Valuta),
    ("amount", Sense::Amount),
    ("quantity", Sense::Quantity),
    ("value", Sense::Value),
    ("debit", Sense::Debit),
    ("credit", Sense::Credit),
    ("price", Sense::Price),
    ("adjustment", Sense::Adjustment),
    ("reference", Sense::Reference),
    ("invoice", Sense::Invoice),
    ("id", Sense::Id),
    ("date", Sense::Date),
    ("day", Sense::Day),
    ("status", Sense::Status),
    ("state", Sense::State),
    ("direction", Sense::Direction),
    ("kind", Sense::Kind),
    ("stop", Sense::Stop),
    ("go", Sense::Go),
    ("name", Sense::Name),
    ("account", Sense::Account),
    ("bank", Sense::Bank),
    ("scale", Sense::Scale),
    ("filler", Sense::Filler),
    ("aside", Sense::Aside),
];

/// An entry of `headings.txt`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct HeadingWord {
    pub(crate) sense: Sense,
    pub(crate) rank: u8,
}

/// What a cell says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Word {
    Payable,
    Cancelled,
    Settled,
    Held,
    Unsure,
    Outgoing,
    Incoming,
    Bought,
    Sold,
    Side,
    Yes,
    No,
    Nothing,
    Now,
    Lines,
    Link,
    Total,
    Month(u8),
}

const WORDS: [(&str, Word); 17] = [
    ("payable", Word::Payable),
    ("cancelled", Word::Cancelled),
    ("settled", Word::Settled),
    ("held", Word::Held),
    ("unsure", Word::Unsure),
    ("outgoing", Word::Outgoing),
    ("incoming", Word::Incoming),
    ("bought", Word::Bought),
    ("sold", Word::Sold),
    ("side", Word::Side),
    ("yes", Word::Yes),
    ("no", Word::No),
    ("nothing", Word::Nothing),
    ("now", Word::Now),
    ("lines", Word::Lines),
    ("link", Word::Link),
    ("total", Word::Total),
];

/// The lines of a data file that are neither empty nor comments.
fn lines(data: &str) -> impl Iterator<Item = &str> {
    data.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Each entry of a data file: the words in its section's brackets, and its key.
fn entries(data: &str) -> Vec<(Vec<&str>, String)> {
    let (mut section, mut entries) = (Vec::new(), Vec::new());
    for line in lines(data) {
        match line.split_once(": ") {
            Some((_language, list)) => {
                entries.extend(list.split(", ").map(|it| (section.clone(), key(it))));
            }
            None => section = line.trim_matches(['[', ']']).split(' ').collect(),
        }
    }
    entries
}

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> T {
    table.iter().find(|(it, _)| *it == name).expect("the data files name only known sections").1
}

/// The terms that may be part of a heading, and those that count only as a whole one.
static TERMS: LazyLock<[HashMap<String, HeadingWord>; 2]> = LazyLock::new(|| {
    let mut terms = [HashMap::new(), HashMap::new()];
    for (section, key) in entries(include_str!("headings.txt")) {
        let rank = section.get(1).and_then(|rank| rank.parse().ok()).unwrap_or(0);
        let term = HeadingWord { sense: named(&SENSES, section[0]), rank };
        terms[usize::from(section.contains(&"alone"))].entry(key).or_insert(term);
    }
    terms
});

/// Each word, and whether it also counts among others.
static CELLS: LazyLock<HashMap<String, (Word, bool)>> = LazyLock::new(|| {
    let word = |section: &[&str]| match section.get(1).and_then(|month| month.parse().ok()) {
        Some(month) => Word::Month(month),
        None => named(&WORDS, section[0]),
    };
    let entries = entries(include_str!("cells.txt")).into_iter();
    entries.map(|(it, key)| (key, (word(&it), it.contains(&"anywhere")))).collect()
});

static UNITS: LazyLock<HashMap<String, Vec<&'static str>>> = LazyLock::new(|| {
    let mut units = HashMap::new();
    for (signs, codes) in lines(include_str!("units.txt")).filter_map(|line| line.split_once(": "))
    {
        let codes: Vec<&str> = codes.split(' ').collect();
        units.extend(codes.iter().map(|code| (code.to_lowercase(), vec![*code])));
        units.extend(signs.split_whitespace().map(|sign| (sign.to_lowercase(), codes.clone())));
    }
    units
});

/// The term that a key is, as a part of a heading.
pub(crate) fn part(key: &str) -> Option<HeadingWord> {
    TERMS[0].get(key).copied()
}

/// The term that a key is, as a whole heading.
pub(crate) fn whole(key: &str) -> Option<HeadingWord> {
    TERMS[1].get(key).copied().or_else(|| part(key))
}

/// Whether a text is one word like `thousands` or `cents`.
pub(crate) fn is_scale(text: &str) -> bool {
    let is_word = text.len() <= MAX_BYTES && text.starts_with(char::is_alphabetic);
    is_word && part(&key(text)).is_some_and(|term| term.sense == Sense::Scale)
}

/// What a cell says, if all of it is one entry.
pub(crate) fn word(text: &str) -> Option<Word> {
    (text.len() <= MAX_BYTES).then(|| CELLS.get(&key(text)).map(|it| it.0)).flatten()
}

/// Whether some of a text's first words are an entry for `wanted` that counts among others.
pub(crate) fn mentions(text: &str, wanted: Word) -> bool {
    const WORDS: usize = 32;
    const LONGEST_PHRASE: usize = 4;
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty());
    let (mut keys, mut starts) = (String::new(), Vec::new());
    words.take(WORDS).filter(|it| it.len() <= MAX_BYTES).any(|word| {
        starts.push(keys.len());
        keys += &key(word);
        let mut phrases = starts.iter().rev().take(LONGEST_PHRASE).map(|start| &keys[*start..]);
        phrases.any(|phrase| CELLS.get(phrase) == Some(&(wanted, true)))
    })
}

/// The currencies that a sign, a word or a code may mean.
pub(crate) fn currencies(unit: &str) -> Option<&'static [&'static str]> {
    (unit.len() <= MAX_BYTES).then(|| UNITS.get(&unit.to_lowercase())).flatten().map(Vec::as_slice)
}

/// Whether a text is a currency's sign, word or code.
pub(crate) fn is_currency(text: &str) -> bool {
    currencies(text).is_some() || minor_decimals(text).is_some()
}

/// The currencies that a cell names: all of it, or else the codes in `USD/PHP` or `PHP - Peso`.
pub(crate) fn currencies_named_by(text: &str) -> impl Iterator<Item = &str> {
    let is_whole = is_currency(text);
    let parts = (!is_whole && text.len() <= MAX_BYTES).then(|| text.split(['/', '(', ')']));
    let parts = parts.into_iter().flatten().flat_map(|it| it.split(" - ")).map(str::trim);
    let is_code = |it: &&str| it.len() == 3 && it.bytes().all(|c| c.is_ascii_uppercase());
    let codes = parts.filter(is_code).filter(|it| currencies(it).is_some());
    is_whole.then_some(text).into_iter().chain(codes)
}

/// Whether a unit may stand for an asset: `€` for `EUR`, and `$` for `USD` or a token like `USDC`.
pub(crate) fn fits(unit: &str, asset: &str) -> bool {
    if unit.eq_ignore_ascii_case(asset) {
        return true;
    }
    let (name, own) = (asset.to_uppercase(), currencies(asset).unwrap_or_default());
    let is_meant = |code: &&str| name.contains(code) || own.contains(code);
    unit.to_uppercase() == name || currencies(unit).is_some_and(|codes| codes.iter().any(is_meant))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_has_two_meanings() {
        let mut clashes = Vec::new();
        for data in [include_str!("headings.txt"), include_str!("cells.txt")] {
            let mut seen = HashMap::new();
            for (section, key) in entries(data) {
                assert!(!key.is_empty() && key.len() <= MAX_BYTES, "{section:?}");
                let place = (key.clone(), section.contains(&"alone"));
                if *seen.entry(place).or_insert(section.clone()) != section {
                    clashes.push(key);
                }
            }
        }
        assert_eq!(clashes, [""; 0]);
    }
}
