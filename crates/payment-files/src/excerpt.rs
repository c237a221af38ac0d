//! A file's own text, made fit to stand in a message.

use std::fmt;

/// The start of a cell. It displays in quotes, with control characters escaped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Excerpt(String);

impl Excerpt {
    pub(crate) fn of(text: &str, characters: usize) -> Self {
        Self(match text.char_indices().nth(characters) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.into(),
        })
    }
}

impl From<&str> for Excerpt {
    fn from(text: &str) -> Self {
        Self::of(text, 40)
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}
