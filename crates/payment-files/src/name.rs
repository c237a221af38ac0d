//! The names of parties and assets.

use std::hash::{Hash, Hasher};
use std::{fmt, str::FromStr};

use unicase::UniCase;
use unicode_normalization::UnicodeNormalization;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::limits::MAX_NAME_CHARS;

/// Why a text is not a [`Name`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// It has nothing to see.
    #[error("a name cannot be empty; give one")]
    Empty,
    /// It is too long.
    #[error("a name can have at most {MAX_NAME_CHARS} characters; shorten it")]
    TooLong,
    /// It holds a character that is not shown, or that changes how others are.
    #[error("a name cannot hold the unprintable character U+{:04X}; take it out", u32::from(*.0))]
    Unprintable(char),
}

/// A party's or an asset's name: up to 64 printable characters, trimmed and in NFC. Two names that
/// differ only in case are equal.
#[derive(Clone)]
pub struct Name {
    written: Box<str>,
    caseless: Box<str>,
}

impl Name {
    /// Trims and normalises a text.
    pub fn new(text: &str) -> Result<Self, NameError> {
        let text = text.trim();
        // No character is composed of more than four, of four bytes each.
        if text.len() > 16 * MAX_NAME_CHARS {
            return Err(NameError::TooLong);
        }
        let written: Box<str> = text.nfc().collect();
        match written.chars().find(|it| !is_printable(*it)) {
            Some(character) => Err(NameError::Unprintable(character)),
            None if written.chars().count() > MAX_NAME_CHARS => Err(NameError::TooLong),
            None if written.chars().all(is_joiner) => Err(NameError::Empty),
            None => {
                let folded = UniCase::unicode(written.nfd().collect::<String>()).to_folded_case();
                Ok(Self { written, caseless: folded.nfc().collect() })
            }
        }
    }

    /// The name as it was written.
    pub fn as_str(&self) -> &str {
        &self.written
    }
}

/// Whether it is one of the two formatting characters that Persian and Indic scripts spell with.
fn is_joiner(character: char) -> bool {
    matches!(character, '\u{200c}' | '\u{200d}')
}

pub(crate) fn is_printable(character: char) -> bool {
    use GeneralCategory::*;
    let is_hidden = matches!(
        character.general_category(),
        Control | Format | LineSeparator | ParagraphSeparator | PrivateUse | Unassigned
    );
    !is_hidden || is_joiner(character)
}

impl FromStr for Name {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        Self::new(text)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.caseless == other.caseless
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.caseless.hash(state);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.written)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&self.written, f)
    }
}
