//! The words of `clues.txt`, by which a column that is otherwise ignored is judged.

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use super::{MAX_BYTES, entries, key, named, pieces};

/// A section of `clues.txt`, which explains each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clue {
    Owed,
    After,
    Payment,
    Prior,
    Withheld,
    Balance,
    Gross,
    Net,
    Vat,
    Other,
    Foreign,
    Item,
    Document,
    Instalment,
    Way,
    Code,
    Mandate,
    Elsewhere,
    Numbered,
    Transfer,
    Credit,
    Debit,
    Cash,
    OtherWay,
}

const SECTIONS: [(&str, Clue); 24] = [
    ("owed", Clue::Owed),
    ("after", Clue::After),
    ("payment", Clue::Payment),
    ("prior", Clue::Prior),
    ("withheld", Clue::Withheld),
    ("balance", Clue::Balance),
    ("gross", Clue::Gross),
    ("net", Clue::Net),
    ("vat", Clue::Vat),
    ("other", Clue::Other),
    ("foreign", Clue::Foreign),
    ("item", Clue::Item),
    ("document", Clue::Document),
    ("instalment", Clue::Instalment),
    ("way", Clue::Way),
    ("code", Clue::Code),
    ("mandate", Clue::Mandate),
    ("elsewhere", Clue::Elsewhere),
    ("numbered", Clue::Numbered),
    ("transfer", Clue::Transfer),
    ("credit", Clue::Credit),
    ("debit", Clue::Debit),
    ("cash", Clue::Cash),
    ("otherway", Clue::OtherWay),
];

/// The most words in an entry.
const LONGEST_PHRASE: usize = 3;

/// The fewest letters that stand before an ending, as `Rest` does in `Restkosten`.
const SHORTEST_STEM: usize = 4;

static CLUES: LazyLock<HashMap<String, Clues>> = LazyLock::new(|| {
    let mut all = HashMap::<_, Clues>::new();
    for (section, key) in entries(include_str!("clues.txt")) {
        all.entry(key).or_default().0 |= Clues::only(section[0]).0;
    }
    all
});

static ENDINGS: LazyLock<Vec<(String, Clues)>> = LazyLock::new(|| {
    let endings = entries(include_str!("clues.txt")).into_iter();
    let endings = endings.filter(|(section, _)| section.contains(&"ending"));
    endings.map(|(section, key)| (key, Clues::only(section[0]))).collect()
});

/// The sections that have an entry among a text's words.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Clues(u32);

impl Clues {
    pub(crate) fn of(text: &str) -> Self {
        let keys = keys(text);
        let phrases = (1..=LONGEST_PHRASE).flat_map(|length| keys.windows(length));
        let find = |phrase: &[String]| match (CLUES.get(&phrase.concat()), phrase) {
            (None, [word]) => Self::of_compound(word),
            (found, _) => found.copied(),
        };
        Self(phrases.filter_map(find).fold(0, |all, it| all | it.0))
    }

    /// Those of which all of a text is an entry.
    pub(crate) fn of_word(text: &str) -> Self {
        let found = (text.len() <= MAX_BYTES).then(|| CLUES.get(&key(text)));
        found.flatten().copied().unwrap_or_default()
    }

    fn only(section: &str) -> Self {
        Self(1 << named(&SECTIONS, section) as u32)
    }

    /// Those of a word's ending, and of the stem before it.
    fn of_compound(word: &str) -> Option<Self> {
        ENDINGS.iter().find_map(|(ending, clues)| {
            let stem = word.strip_suffix(ending).filter(|it| it.len() >= SHORTEST_STEM)?;
            Some(Self(clues.0 | CLUES.get(stem).map_or(0, |it| it.0)))
        })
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
