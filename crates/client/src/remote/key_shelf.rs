//! The public keys that a node has sent, so that none is fetched twice.
//!
//! A parsed key is large, so a source keeps only the last few. A batch that hides among many groups
//! comes back to each key again and again. Here they are kept as sent, in a temporary file once they
//! are many. Whoever reads one checks it against its fingerprint, as it would one from the node.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom, Write};

use pqtadl_ledger::Fingerprint;
use tempfile::SpooledTempFile;

/// How many bytes of keys stay in memory.
const IN_MEMORY: usize = 8 << 20;
/// More than any key has. A longer record is not kept.
const KEY_BYTES: usize = 1 << 20;

pub(super) struct KeyShelf {
    file: SpooledTempFile,
    slots: HashMap<Fingerprint, Slot>,
}

struct Slot {
    /// A height at which the ledger had the key. It has it at every later one.
    height: u64,
    start: u64,
    length: usize,
}

impl Default for KeyShelf {
    fn default() -> Self {
        Self { file: tempfile::spooled_tempfile(IN_MEMORY), slots: HashMap::new() }
    }
}

impl KeyShelf {
    /// The key's bytes, if the ledger is known to have had it at `height`.
    pub(super) fn get(&mut self, fingerprint: Fingerprint, height: u64) -> Option<Vec<u8>> {
        let slot = self.slots.get(&fingerprint).filter(|slot| slot.height <= height)?;
        let mut bytes = vec![0; slot.length];
        self.file.seek(SeekFrom::Start(slot.start)).ok()?;
        self.file.read_exact(&mut bytes).ok().map(|()| bytes)
    }

    /// Keeps a key that the node gave for `height`. One that cannot be kept is fetched again.
    pub(super) fn put(&mut self, fingerprint: Fingerprint, height: u64, bytes: &[u8]) {
        let mut append = || -> io::Result<u64> {
            let start = self.file.seek(SeekFrom::End(0))?;
            self.file.write_all(bytes).map(|()| start)
        };
        if bytes.len() <= KEY_BYTES
            && let Ok(start) = append()
        {
            self.slots.insert(fingerprint, Slot { height, start, length: bytes.len() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_comes_back_from_memory_or_the_disk_but_not_for_an_earlier_height() {
        let (mut shelf, count) = (KeyShelf::default(), 2 * IN_MEMORY / KEY_BYTES);
        for number in 0..count as u8 {
            shelf.put(Fingerprint([number; 32]), 5, &vec![number; KEY_BYTES]);
            assert_eq!(
                shelf.get(Fingerprint([number / 2; 32]), 6),
                Some(vec![number / 2; KEY_BYTES])
            );
        }
        assert!(shelf.file.is_rolled());
        assert_eq!(shelf.get(Fingerprint([0; 32]), 4), None);
    }
}
