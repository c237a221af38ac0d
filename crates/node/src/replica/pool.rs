//! The entries that this node has verified and that are not yet final, oldest first.
//!
//! An entry's proofs are checked when it comes in, from a client, a peer or a block. From then on
//! only the cheap rules are run again, so each entry is verified once.

use std::{
    collections::{HashMap, HashSet},
    mem,
    sync::Arc,
};

use blake3::Hash;
use bytes::Bytes;
use pqtadl_ledger::{Entry, Error, Footprint, Verified, View};
use tokio::sync::watch;

use crate::block::Block;

/// The most bytes that may wait: room for three of the largest entries.
pub(super) const WAITING_BYTES: usize = 256 << 20;

/// Who offers an entry.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Client,
    Peer,
    /// A block that is proposed, or final.
    Block,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Landed {
    pub(crate) height: u64,
    /// How many waiting entries lost to this one. The winning wallet pauses for each.
    pub(crate) rivals: usize,
}

/// That an entry has landed, or why it no longer can.
type Outcome = Result<Landed, Arc<Error>>;

/// What became of an entry. `None` while it waits.
pub(crate) type Fate = watch::Receiver<Option<Outcome>>;

struct Waiting {
    /// The hash of all its bytes. Its id would not do, since that covers no proof and no fill.
    hash: Hash,
    verified: Arc<Verified>,
    footprint: Footprint,
    fate: watch::Sender<Option<Outcome>>,
}

pub(super) struct Pool {
    waiting: Vec<Waiting>,
    /// The entries whose proofs are being checked, each with its length if room is kept for it.
    checking: HashMap<Hash, Option<usize>>,
    limit: usize,
}

impl Pool {
    pub(super) fn with_room_for(limit: usize) -> Self {
        Self { waiting: Vec::new(), checking: HashMap::new(), limit }
    }

    pub(super) fn len(&self) -> usize {
        self.waiting.len()
    }

    /// Whether `origin` may add this many bytes. Peers cannot take the last third from the node's
    /// own clients, and one block's worth is set aside for blocks.
    pub(super) fn has_room_for(&self, length: usize, origin: Origin) -> bool {
        let share = |room: usize, block: usize| match origin {
            Origin::Client => room,
            Origin::Peer => room - room / 3,
            Origin::Block => room + block,
        };
        let waiting = self.waiting.iter().map(|it| it.verified.entry().as_bytes().len());
        let lengths = waiting.chain(self.checking.values().flatten().copied());
        let (count, bytes) = lengths.fold((1, length), |(count, sum), it| (count + 1, sum + it));
        count <= share(self.limit, Block::MAX_ENTRIES)
            && bytes <= share(WAITING_BYTES, Block::MAX_BYTES)
    }

    pub(super) fn is_checking(&self, hash: &Hash) -> bool {
        self.checking.contains_key(hash)
    }

    pub(super) fn begin_check(&mut self, hash: Hash, room: Option<usize>) {
        self.checking.insert(hash, room);
    }

    pub(super) fn end_check(&mut self, hash: &Hash) {
        self.checking.remove(hash);
    }

    /// Lets an entry wait in the room that was kept for its check.
    pub(super) fn insert(&mut self, hash: Hash, verified: Arc<Verified>) -> Fate {
        self.checking.entry(hash).and_modify(|room| *room = None);
        let (fate, watcher) = watch::channel(None);
        self.waiting.push(Waiting { hash, footprint: verified.footprint(), verified, fate });
        watcher
    }

    pub(super) fn get(&self, hash: &Hash) -> Option<(Arc<Verified>, Fate)> {
        let found = self.waiting.iter().find(|it| it.hash == *hash)?;
        Some((found.verified.clone(), found.fate.subscribe()))
    }

    pub(super) fn oldest(&self) -> Option<Bytes> {
        self.waiting.first().map(|it| shared_bytes(it.verified.entry()))
    }

    /// As many entries as fit in a block and do not conflict, oldest first.
    pub(super) fn pick(&self) -> Vec<Arc<Verified>> {
        let (mut room, mut read, mut written) = (Block::MAX_BYTES, HashSet::new(), HashSet::new());
        let fits = |waiting: &&Waiting| {
            let size = waiting.verified.entry().as_bytes().len();
            let (reads, writes) = (waiting.footprint.reads(), waiting.footprint.writes());
            let fits = size <= room
                && !reads.iter().chain(writes).any(|it| written.contains(it))
                && !writes.iter().any(|it| read.contains(it));
            if fits {
                room -= size;
                read.extend(reads.iter().copied());
                written.extend(writes.iter().copied());
            }
            fits
        };
        let picked = self.waiting.iter().filter(fits).take(Block::MAX_ENTRIES);
        picked.map(|it| it.verified.clone()).collect()
    }

    /// Drops the entries that `ledger` has accepted or made stale, and tells whoever waits for them.
    pub(super) fn sweep(&mut self, ledger: &dyn View) {
        let (mut landed, mut lost) = (Vec::new(), Vec::new());
        for waiting in mem::take(&mut self.waiting) {
            let verdict = match ledger.height_of(waiting.verified.entry().id()) {
                Ok(Some(height)) => {
                    landed.push((waiting, height));
                    continue;
                }
                Ok(None) => waiting.verified.recheck(ledger),
                Err(failure) => Err(failure.into()),
            };
            match verdict {
                Ok(()) => self.waiting.push(waiting),
                Err(error) => {
                    waiting.fate.send_replace(Some(Err(Arc::new(error))));
                    lost.push(waiting.footprint);
                }
            }
        }
        for (Waiting { footprint, fate, .. }, height) in landed {
            let rivals = lost.iter().filter(|it| it.conflicts_with(&footprint)).count();
            fate.send_replace(Some(Ok(Landed { height, rivals })));
        }
    }
}

/// An entry's bytes, without a copy.
pub(super) fn shared_bytes(entry: &Entry) -> Bytes {
    struct Owner(Entry);

    impl AsRef<[u8]> for Owner {
        fn as_ref(&self) -> &[u8] {
            self.0.as_bytes()
        }
    }

    Bytes::from_owner(Owner(entry.clone()))
}
