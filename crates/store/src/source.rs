//! The few reads from which every view of a ledger is built.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pqtadl_ledger::{EntryId, Fingerprint, PublicKey};

use crate::{Error, Key};

/// A stored ledger that can be read: a [`Store`](crate::Store), or a node that serves one.
///
/// Records are never changed, only followed by later versions. So the answer for a given height is
/// always the same, no read needs a session or a lock, and a [`Snapshot`](crate::Snapshot) is just
/// a height.
pub trait Source: Send + Sync {
    /// How many entries there are now.
    fn height(&self) -> Result<u64, Error>;

    /// The records as they stood just after the entry at `height`, one for each key, in order.
    /// A height that the ledger has not reached is an error.
    fn read(&self, height: u64, keys: &[Key]) -> Result<Vec<Option<Vec<u8>>>, Error>;

    /// Up to two ids of entries that start with these lower-case hexadecimal digits.
    fn find(&self, prefix: &str) -> Result<Vec<EntryId>, Error>;

    /// The bytes of the entry at `height`. If its proofs were dropped, what is left of it, or
    /// [`Error::Pruned`].
    fn entry(&self, height: u64) -> Result<Vec<u8>, Error>;

    /// The bytes of each of these excerpts, in order. They outlast pruning.
    fn excerpts(&self, excerpts: &[Excerpt]) -> Result<Vec<Vec<u8>>, Error> {
        excerpts.iter().map(|it| it.of(&self.entry(it.height)?)).collect()
    }

    /// The last height whose proofs were [dropped](crate::Store::prune), or 0.
    fn pruned(&self) -> Result<u64, Error> {
        Ok(0)
    }

    /// Whether each read is a round trip, so that a snapshot does well to read ahead.
    fn is_distant(&self) -> bool {
        false
    }

    /// Where snapshots of this source keep the public keys that they have parsed.
    fn key_cache(&self) -> &KeyCache;
}

/// Some bytes of an entry, from before any proofs that a ledger may drop.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Excerpt {
    /// The entry's height.
    pub height: u64,
    /// Where they lie in it.
    pub range: Range<usize>,
}

impl Excerpt {
    pub(crate) fn of(&self, entry: &[u8]) -> Result<Vec<u8>, Error> {
        entry.get(self.range.clone()).map(Vec::from).ok_or_else(|| self.missing())
    }

    pub(crate) fn missing(&self) -> Error {
        Error::NoSuchBytes { height: self.height, end: self.range.end }
    }
}

/// The public keys read most recently, so that proving and then verifying reads each once.
#[derive(Debug)]
pub struct KeyCache {
    keys: Mutex<VecDeque<(Fingerprint, PublicKey)>>,
    capacity: AtomicUsize,
}

impl Default for KeyCache {
    fn default() -> Self {
        Self { keys: Mutex::default(), capacity: Self::CAPACITY.into() }
    }
}

impl KeyCache {
    /// About 18 MB.
    pub(crate) const CAPACITY: usize = 64;

    /// Lets it grow to this many keys, of about 280 KB each. It starts with room for 64.
    pub fn allow(&self, keys: usize) {
        self.capacity.fetch_max(keys, Relaxed);
    }

    pub(crate) fn get(&self, fingerprint: Fingerprint) -> Option<PublicKey> {
        lock(&self.keys).iter().find(|(held, _)| *held == fingerprint).map(|(_, key)| key.clone())
    }

    pub(crate) fn insert(&self, fingerprint: Fingerprint, key: PublicKey) {
        let mut keys = lock(&self.keys);
        keys.truncate(self.capacity.load(Relaxed) - 1);
        keys.push_front((fingerprint, key));
    }
}

/// Locks something that a panic cannot leave half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use pqtadl_ledger::SecretKey;

    use super::*;

    #[test]
    fn the_cache_keeps_as_many_of_the_latest_keys_as_it_is_allowed() {
        let (cache, key) = (KeyCache::default(), SecretKey::from_seed(&[1; 32]));
        let names = || (0..200).map(|number| Fingerprint([number; 32]));
        let held = || {
            names().for_each(|name| cache.insert(name, key.public().clone()));
            names().rev().take_while(|name| cache.get(*name).is_some()).count()
        };
        assert_eq!(held(), 64);
        cache.allow(100);
        assert_eq!(held(), 100);
    }
}
