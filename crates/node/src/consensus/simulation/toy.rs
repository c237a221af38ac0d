//! A ledger of byte strings, in memory. Any string that it does not hold yet is a valid entry.

use std::sync::{Arc, Mutex};

use bytes::Bytes;
use commonware_consensus::types::Height;
use futures::future::{BoxFuture, FutureExt, ready};
use tokio::sync::watch;

use crate::{
    block::Block,
    consensus::state_machine::{Condition, StateMachine},
    entries::Entries,
    error::{Cause, Error},
    health::lock,
    replica::{Progress, Refusal},
};

/// What a notice starts with.
pub(super) const NOTICE: &[u8] = b"notice ";

/// The entries, which outlive a power cut as those of a real store do.
pub(super) type Record = Arc<Mutex<Vec<Bytes>>>;

pub(super) struct Toy {
    record: Record,
    pool: Mutex<Vec<Bytes>>,
    progress: watch::Sender<Progress>,
    /// If set, every block that this node fills gets an entry of its own that starts so.
    pub(super) stamp: Mutex<Option<&'static str>>,
    /// While it is true, no entry from a peer is taken in.
    pub(super) jammed: watch::Sender<bool>,
    /// While it is true, no block is applied, as when another process holds the ledger.
    pub(super) locked: watch::Sender<bool>,
    /// The last height whose proofs are gone.
    pub(super) pruned: Mutex<u64>,
    /// How many entries have come from peers, counting each copy.
    pub(super) received: Mutex<usize>,
}

impl Toy {
    pub(super) fn new(record: Record) -> Self {
        let (pool, progress, stamp, jammed, locked, pruned, received) = Default::default();
        Self { record, pool, progress, stamp, jammed, locked, pruned, received }
    }

    pub(super) fn entries(&self) -> Vec<Bytes> {
        lock(&self.record).clone()
    }

    pub(super) fn offer(&self, entry: Option<Bytes>) {
        let (mut pool, record) = (lock(&self.pool), lock(&self.record));
        let entry = entry.filter(|entry| !pool.contains(entry));
        pool.extend(entry);
        pool.retain(|entry| !record.contains(entry));
        self.progress.send_modify(|now| now.waiting = pool.len());
    }

    fn state(&self) -> [u8; 32] {
        blake3::hash(&self.entries().concat()).into()
    }
}

impl StateMachine for Toy {
    fn progress(&self) -> Progress {
        *self.progress.borrow()
    }

    fn until<'a>(&'a self, reached: Condition<'a>) -> BoxFuture<'a, ()> {
        Box::pin(async { drop(self.progress.subscribe().wait_for(|now| reached(*now)).await) })
    }

    fn note_final(&self, block: Height) {
        self.progress.send_modify(|now| now.finalized = now.finalized.max(block));
    }

    fn admit(&self, entry: Bytes) -> BoxFuture<'_, Result<(), Refusal>> {
        Box::pin(async move {
            drop(self.jammed.subscribe().wait_for(|jammed| !jammed).await);
            *lock(&self.received) += 1;
            self.offer(Some(Bytes::copy_from_slice(&entry)));
            Ok(())
        })
    }

    fn oldest(&self) -> BoxFuture<'_, Option<Bytes>> {
        ready(lock(&self.pool).first().cloned()).boxed()
    }

    fn fill(&self, block: Block) -> BoxFuture<'_, Result<Block, Refusal>> {
        let mut entries = lock(&self.pool).clone();
        entries.extend(lock(&self.stamp).map(|stamp| format!("{stamp} {}", block.height).into()));
        ready(Ok(Block { state: self.state(), entries, ..block })).boxed()
    }

    fn judge(&self, block: Arc<Block>) -> BoxFuture<'_, Option<Result<(), Refusal>>> {
        let is_next = self.progress().applied.next() == block.height;
        let verdict = if block.state == self.state() { Ok(()) } else { Err(Refusal::OtherState) };
        ready(is_next.then_some(verdict)).boxed()
    }

    fn apply(&self, block: Arc<Block>) -> BoxFuture<'_, Result<(), Error>> {
        Box::pin(async move {
            drop(self.locked.subscribe().wait_for(|locked| !locked).await);
            if block.state == self.state() {
                lock(&self.record)
                    .extend(block.entries.iter().map(|it| Bytes::copy_from_slice(it)));
            }
            assert!(block.entries.iter().all(|entry| lock(&self.record).contains(entry)), "a fork");
            self.offer(None);
            self.note_final(block.height);
            self.progress.send_modify(|now| now.applied = now.applied.max(block.height));
            Ok(())
        })
    }
}

impl Entries for Toy {
    fn height(&self) -> Result<u64, Cause> {
        Ok(lock(&self.record).len() as u64)
    }

    fn whole(&self, height: u64) -> Result<Option<Bytes>, Cause> {
        Ok((height > *lock(&self.pruned)).then(|| lock(&self.record)[height as usize - 1].clone()))
    }

    fn place(&self, entry: &[u8]) -> Result<Option<u64>, Cause> {
        Ok((1..).zip(self.entries()).find(|(_, held)| held == entry).map(|(height, _)| height))
    }

    fn notice(&self, number: u64) -> Result<Option<(u64, Vec<u8>)>, Cause> {
        let notice =
            |(height, entry): (_, Bytes)| Some((height, entry.strip_prefix(NOTICE)?.into()));
        Ok((1..).zip(self.entries()).filter_map(notice).nth(number as usize))
    }

    fn is_notice(&self, entry: &[u8]) -> bool {
        entry.starts_with(NOTICE)
    }
}
