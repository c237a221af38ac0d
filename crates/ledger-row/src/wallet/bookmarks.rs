//! The sums from which an auditor goes on. It has no column, so it would otherwise read every row of
//! an account each time.
//!
//! Sums are kept for several heights, since a statement may start before the last reading ended. One
//! state hash vouches for them all: it covers the ledger's id and every entry up to its height.

use alloc::vec::Vec;

use pqtadl_ledger::{AccountId, Bookmarks, Error, Fingerprint, kit};
use pqtadl_zkp_row::Role;
use serde::{Deserialize, Serialize};

use super::{reader::Reader, statement::Sums};
use crate::format::transaction::Anchor;

/// Changes with the encoding, and with what any of the sums means.
const VERSION: u8 = 1;
/// The ends of this many readings are always kept, since the next statement is likely to start there.
const ENDS: usize = 8;

/// Whose sums they are, and of which history.
#[derive(PartialEq, Serialize, Deserialize)]
struct Origin {
    version: u8,
    account: AccountId,
    /// How far the ledger had come.
    read: Anchor,
    /// The key that read each term up to there, if any did.
    keys: Vec<Option<Fingerprint>>,
}

impl Origin {
    fn of(reader: &Reader<'_>, height: u64) -> Result<Self, Error> {
        let terms = reader.lineage.key_terms().filter(|term| term.began <= height);
        let keys = terms.map(|term| Some(Fingerprint::of(reader.key_for(term)?.0.public())));
        let read = Anchor { height, state: reader.ledger.head_at(height)?.state };
        Ok(Self { version: VERSION, account: reader.account.id, read, keys: keys.collect() })
    }
}

/// The sums just after the entry at `height`.
#[derive(Serialize, Deserialize)]
struct Mark {
    height: u64,
    /// Whether a reading ended there.
    is_end: bool,
    sums: Sums,
}

/// One account's marks, by height. It stays empty for a key that has only ever been the owner.
pub(super) struct Marks {
    marks: Vec<Mark>,
    is_auditor: bool,
    /// The height of the ledger that is being read.
    top: u64,
}

impl Marks {
    /// The marks in `bookmarks`, unless they are of another history, account or set of keys.
    pub(super) fn load(reader: &Reader<'_>, bookmarks: &Bookmarks) -> Result<Self, Error> {
        let (top, mut marks) = (reader.head.height, Vec::new());
        if let Ok((origin, stored)) = kit::decode::<(Origin, Vec<Mark>)>(bookmarks.as_bytes())
            && (1..=top).contains(&origin.read.height)
            && origin == Origin::of(reader, origin.read.height)?
        {
            marks = stored;
        }
        let mut keys = reader.lineage.key_terms().filter_map(|term| reader.key_for(term));
        Ok(Self { marks, is_auditor: keys.any(|(_, role)| role == Role::Auditor), top })
    }

    /// The latest sums at or below `height`, and their height.
    pub(super) fn latest(&self, height: u64) -> Option<(u64, Sums)> {
        self.marks.iter().rfind(|mark| mark.height <= height).map(|it| (it.height, it.sums.clone()))
    }

    /// Notes the sums just after the entry at `height`.
    pub(super) fn add(&mut self, height: u64, sums: &Sums, is_end: bool) {
        if !self.is_auditor {
            return;
        }
        match self.marks.binary_search_by_key(&height, |mark| mark.height) {
            Ok(place) => self.marks[place].is_end |= is_end,
            Err(place) => self.marks.insert(place, Mark { height, is_end, sums: sums.compact() }),
        }
        self.thin();
    }

    /// Drops each mark whose older neighbour is at most twice as far from the top as its newer one.
    /// So their number is logarithmic in the height, and a statement that would have started from a
    /// dropped mark goes through at most twice as many heights.
    fn thin(&mut self) {
        let mut ends = 0;
        for place in (0..self.marks.len()).rev() {
            ends += usize::from(self.marks[place].is_end);
            let age = |place: usize| Some(self.top.saturating_sub(self.marks.get(place)?.height));
            if let (Some(older), Some(newer)) = (place.checked_sub(1).and_then(age), age(place + 1))
                && older / 2 < newer
                && !(self.marks[place].is_end && ends <= ENDS)
            {
                self.marks.remove(place);
            }
        }
    }

    /// What to keep, once the reading is known to be whole.
    pub(super) fn store(self, reader: &Reader<'_>) -> Result<Bookmarks, Error> {
        if self.marks.is_empty() {
            return Ok(Bookmarks::default());
        }
        Ok(Bookmarks::from_bytes(kit::encode(&(Origin::of(reader, self.top)?, self.marks)).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_marks_are_kept_and_none_is_far_from_any_start() {
        let mut marks = Marks { marks: Vec::new(), is_auditor: true, top: 0 };
        for top in (1..=20).map(|day| day * 500) {
            marks.top = top;
            (top - 499..=top).for_each(|it| marks.add(it, &Sums::default(), it == top));
        }
        assert!(marks.marks.len() <= ENDS + 2 * 14, "{}", marks.marks.len());
        for start in 1..=marks.top {
            let (found, _) = marks.latest(start).unwrap();
            assert!(marks.top - found <= 2 * (marks.top - start), "{start} {found}");
            assert!(found == start || start % 500 != 0 || start <= 6000, "{start} {found}");
        }
    }
}
