//! Names of accounts and assets.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::{cmp::Ordering, fmt, hash, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use unicase::UniCase;
use unicode_normalization::UnicodeNormalization;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::limits::MAX_NAME_CHARS;

/// Why some text is not a name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// Nothing is left after trimming.
    #[error("a name cannot be empty; give one")]
    Empty,
    /// It is too long.
    #[error("a name can have at most {MAX_NAME_CHARS} characters; shorten it")]
    TooLong,
    /// It holds a control, formatting, private or unassigned character.
    #[error("a name cannot hold the unprintable character U+{:04X}; take it out", u32::from(*.0))]
    Unprintable(char),
}

/// Up to 64 printable characters, trimmed and in NFC. Names compare after case folding, and print
/// as they were written.
///
/// ```
/// use pqtadl_ledger::Name;
///
/// let name = Name::new("  Große Bank ")?;
/// assert_eq!(name, Name::new("GROSSE BANK")?);
/// assert_eq!(name.as_str(), "Große Bank");
/// assert_ne!(Name::new("010")?, Name::new("10")?);
/// # Ok::<(), pqtadl_ledger::NameError>(())
/// ```
#[derive(Clone)]
pub struct Name {
    written: Box<str>,
    folded: Box<str>,
}

impl Name {
    /// Trims and normalises `text`.
    pub fn new(text: &str) -> Result<Self, NameError> {
        let text = text.trim();
        // Normalising buffers its input. No character composes from more than four, of four bytes.
        if text.len() > 16 * MAX_NAME_CHARS {
            return Err(NameError::TooLong);
        }
        let written: String = text.nfc().collect();
        if let Some(character) = written.chars().find(|character| !is_printable(*character)) {
            return Err(NameError::Unprintable(character));
        }
        if written.chars().count() > MAX_NAME_CHARS {
            return Err(NameError::TooLong);
        }
        if written.chars().all(|character| JOINERS.contains(&character)) {
            return Err(NameError::Empty);
        }
        // Unicode's canonical caseless match: decompose, fold, and normalise again.
        let decomposed: String = written.nfd().collect();
        let folded: String = UniCase::unicode(decomposed).to_folded_case().nfc().collect();
        Ok(Self { written: written.into(), folded: folded.into() })
    }

    /// The name as it was written.
    pub fn as_str(&self) -> &str {
        &self.written
    }

    /// The form in which names are compared, for use as the key of an index.
    pub fn folded(&self) -> &str {
        &self.folded
    }

    /// The candidate that this name is most likely a slip for, if any is near enough.
    pub fn nearest<'a>(&self, candidates: impl IntoIterator<Item = &'a Self>) -> Option<&'a Self> {
        let allowed = self.folded.chars().count().div_ceil(3);
        candidates
            .into_iter()
            .map(|candidate| (edit_distance(&self.folded, &candidate.folded), candidate))
            .filter(|(distance, near)| {
                *distance <= allowed || near.folded.starts_with(&*self.folded)
            })
            .min_by_key(|(distance, _)| *distance)
            .map(|(_, candidate)| candidate)
    }
}

/// Persian and the Indic scripts spell with these two formatting characters.
const JOINERS: [char; 2] = ['\u{200c}', '\u{200d}'];

/// Whether a terminal shows `character` without changing how it shows the rest.
#[expect(clippy::wildcard_enum_match_arm, reason = "every other category is printable")]
pub(crate) fn is_printable(character: char) -> bool {
    use GeneralCategory::*;
    match character.general_category() {
        Format => JOINERS.contains(&character),
        Control | LineSeparator | ParagraphSeparator | PrivateUse | Unassigned => false,
        _ => true,
    }
}

/// Insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`.
fn edit_distance(a: &str, b: &str) -> usize {
    let (a, b): (Vec<char>, Vec<char>) = (a.chars().collect(), b.chars().collect());
    let mut table: Vec<Vec<usize>> = (0..=a.len()).map(|i| (i..=i + b.len()).collect()).collect();
    for i in 1..=a.len() {
        for j in 1..=b.len() {
            let substituted = table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            table[i][j] = substituted.min(table[i - 1][j] + 1).min(table[i][j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                table[i][j] = table[i][j].min(table[i - 2][j - 2] + 1);
            }
        }
    }
    table[a.len()][b.len()]
}

impl FromStr for Name {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        Self::new(text)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.written)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.written, f)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.folded == other.folded
    }
}

impl Eq for Name {}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.folded.cmp(&other.folded)
    }
}

impl hash::Hash for Name {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.folded.hash(state);
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.written)
    }
}

/// Accepts only the trimmed and normalised form, so that a name has one encoding.
impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Name;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a name")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Name, E> {
                let name = Name::new(text).map_err(E::custom)?;
                if name.as_str() != text {
                    return Err(E::custom("a name is not trimmed and normalised"));
                }
                Ok(name)
            }
        }

        deserializer.deserialize_str(Visitor)
    }
}
