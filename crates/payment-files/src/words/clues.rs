//! The words of `clues.txt`, by which a column that is otherwise ignored is judged.

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use super::{MAX_BYTES, entries, key, named, pieces};

/// A section of `clues.txt`, which explains each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clue {
    Owed,
    Payment,
    Prior,
    Balance,
    Gross,
    Net,
    Vat,
    Other,
    Item,
    Document,
    Instalment,
    Way,
    Code,
    Mandate,
    Elsewhere,
    Transfer,
    Credit,
    Cash,
    OtherWay,
}

const SECTIONS: [(&str, Clue); 19] = [
    ("owed", Clue::Owed),
    ("payment", Clue::Payment),
    ("prior", Clue::Prior),
    ("balance", Clue::Balance),
    ("gross", Clue::Gross),
    ("net", Clue::Net),
    ("vat", Clue::Vat),
    ("other", Clue::Other),
    ("item", Clue::Item),
    ("document", Clue::Document),
    ("instalment", Clue::Instalment),
    ("way", Clue::Way),
    ("code", Clue::Code),
    ("mandate", Clue::Mandate),
    ("elsewhere", Clue::Elsewhere),
    ("transfer", Clue::Transfer),
    ("credit", Clue::Credit),
    ("cash", Clue::Cash),
    ("otherway", Clue::OtherWay),
];

/// The most words in an entry.
const LONGEST_PHRASE: usize = 3;

static CLUES: LazyLock<HashMap<String, Clues>> = LazyLock::new(|| {
    let mut all = HashMap::<_, Clues>::new();
    for (section, key) in entries(include_str!("clues.txt")) {
        all.entry(key).or_default().0 |= 1 << named(&SECTIONS, section[0]) as u32;
    }
    all
});

/// The sections that have an entry among a text's words.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Clues(u32);

impl Clues {
    pub(crate) fn of(text: &str) -> Self {
        let keys = keys(text);
        let phrases = (1..=LONGEST_PHRASE).flat_map(|length| keys.windows(length));
        Self(phrases.filter_map(|it| CLUES.get(&it.concat())).fold(0, |all, it| all | it.0))
    }

    pub(crate) fn has(self, clue: Clue) -> bool {
        self.0 & (1 << clue as u32) != 0
    }

    pub(crate) fn has_any(self, clues: &[Clue]) -> bool {
        clues.iter().any(|clue| self.has(*clue))
    }
}

/// The key of each word of a text. One that is too long for a heading has none.
pub(crate) fn keys(text: &str) -> Vec<String> {
    let text: String = match text.len() <= MAX_BYTES {
        true => text.nfc().collect(),
        false => String::new(),
    };
    pieces(&text).into_iter().map(key).filter(|key| !key.is_empty()).collect()
}
