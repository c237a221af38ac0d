//! What free text says against paying: a note beside a line, or a title above several.

use crate::reason::Hold;
use crate::words::{self, Word};

/// Whether a text says `do not pay`, among whatever else.
pub(crate) fn forbids(text: &str) -> bool {
    text.contains(' ') && words::mentions(text, Word::Cancelled)
}

/// Whether a note starts with a status that stands by itself, as in `Cancelled - duplicate` or
/// `paid on 3 May`. In `Paid leave` it does not.
pub(crate) fn opens_with_a_hold(text: &str) -> bool {
    text.match_indices(' ').take(3).any(|(at, _)| {
        let (status, rest) = (&text[..at], text[at..].trim_start());
        let stands_alone = || {
            status.ends_with([':', ';', ',', '.', '!'])
                || !rest.starts_with(char::is_alphabetic)
                || rest.split(' ').next().and_then(words::word) == Some(Word::Link)
        };
        words::word(status).is_some_and(is_final) && stands_alone()
    })
}

/// Whether a note is a status like `cancelled`, starts with one, or forbids paying.
pub(crate) fn speaks_against_paying(text: &str) -> bool {
    words::word(text).is_some_and(is_final) || forbids(text) || opens_with_a_hold(text)
}

/// Whether a title says only that its lines are not to be paid, as `Cancelled payments` does.
pub(crate) fn heads_held_lines(title: &str) -> bool {
    if title.len() > words::MAX_BYTES {
        return false;
    }
    let rest: String = title.split(' ').filter(|it| words::word(it) != Some(Word::Lines)).collect();
    words::word(&rest).is_some_and(|it| is_final(it) || (it == Word::Incoming && rest.len() > 2))
}

/// `Pending` is not: that is what any payment is until it is made.
fn is_final(word: Word) -> bool {
    Hold::of(word).is_some_and(|hold| hold != Hold::UnknownStatus)
}
