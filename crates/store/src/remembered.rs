//! What a snapshot has read already. The rules ask for each record several times, and a source may
//! be far away.

use std::collections::{BTreeMap, HashMap};

use pqtadl_ledger::{AccountId, Lane};

use crate::Key;

/// How many records are remembered, and how many bytes of them.
pub(crate) const RECORDS: usize = 4096;
const BYTES: usize = 16 << 20;

/// Records by the height at which they were read. It forgets them all when it is full.
#[derive(Default)]
pub(crate) struct Remembered {
    records: HashMap<(u64, Key), Option<Vec<u8>>>,
    bytes: usize,
}

impl Remembered {
    pub(crate) fn get(&self, height: u64, key: &Key) -> Option<Option<Vec<u8>>> {
        self.records.get(&(height, key.clone())).cloned()
    }

    pub(crate) fn has(&self, height: u64, key: &Key) -> bool {
        self.records.contains_key(&(height, key.clone()))
    }

    pub(crate) fn add(&mut self, height: u64, keys: Vec<Key>, records: &[Option<Vec<u8>>]) {
        let bytes: usize = records.iter().flatten().map(Vec::len).sum();
        if self.records.len() + keys.len() > RECORDS || self.bytes + bytes > BYTES {
            *self = Self::default();
        }
        self.bytes += bytes;
        self.records.extend(keys.into_iter().map(|key| (height, key)).zip(records.iter().cloned()));
    }
}

/// What a snapshot's reader is likely to ask for next.
#[derive(Default)]
pub(crate) struct Ahead {
    /// The packets of the last listing, by height, each with its length as kept.
    pub(crate) listed: BTreeMap<u64, usize>,
    pub(crate) fetched: BTreeMap<u64, Vec<u8>>,
    /// The accounts of the last hint.
    pub(crate) accounts: Vec<AccountId>,
    /// The lanes of the last hint.
    pub(crate) lanes: Vec<Lane>,
    /// Whether an account has been fetched by its number, and whether an asset has.
    pub(crate) has_fetched: [bool; 2],
}
