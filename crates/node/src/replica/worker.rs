//! The replica's own work, in plain blocking code: admit an entry; fill, judge and apply a block.
//!
//! Any number of threads may admit entries, beside one that works on a block. The pool's lock is
//! never held while a proof is checked.

use std::{
    collections::BTreeSet,
    panic::resume_unwind,
    sync::{
        Arc, Condvar, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use blake3::Hash;
use bytes::Bytes;
use commonware_cryptography::blake3::Digest;
use pqtadl_ledger::{Entry, Verified, View as _};
use pqtadl_store::{Source, Store};
use tokio::sync::watch;
use tracing::info;

use super::{
    pool::{Fate, Origin, Pool, shared_bytes},
    verdict::{Admission, Progress, Refusal},
};
use crate::{block::Block, error::Error, metrics::Metrics};

const _: () = assert!(pqtadl_ledger::limits::MAX_ENTRY_BYTES <= Block::MAX_BYTES);

pub(super) struct Worker {
    pub(super) store: Arc<Store>,
    network: Digest,
    pool: Mutex<Pool>,
    /// Tells that some entry's check has ended.
    checked: Condvar,
    pub(super) progress: watch::Sender<Progress>,
    pub(super) metrics: Metrics,
}

/// What the pool knows of some bytes.
enum Lookup<'m> {
    Waiting(Arc<Verified>, Fate),
    New(Check<'m>),
}

/// One thread's right to check the entry with this hash. Others that bring it wait for the result.
struct Check<'m> {
    worker: &'m Worker,
    hash: Hash,
    has_room: bool,
}

impl Drop for Check<'_> {
    fn drop(&mut self) {
        self.worker.pool().end_check(&self.hash);
        self.worker.checked.notify_all();
    }
}

/// How many entries are verified at once. Each also spreads its own proofs over all cores.
pub(super) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

impl Worker {
    pub(super) fn new(store: Arc<Store>, network: Digest, room: usize, metrics: Metrics) -> Self {
        let (pool, (checked, progress)) = (Pool::with_room_for(room).into(), Default::default());
        Self { store, network, pool, checked, progress, metrics }
    }

    pub(super) fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Verifies an entry from a client or a peer, unless it is known, and lets it wait for a block.
    pub(super) fn admit(&self, entry: &Entry, origin: Origin) -> Result<Admission, Refusal> {
        let admitted = || {
            let check = match self.find(entry.as_bytes(), origin) {
                Lookup::Waiting(_, fate) => return Ok(Admission::Waiting { fate, new: None }),
                Lookup::New(check) => check,
            };
            if !check.has_room {
                // A wallet should hear that its entry is final or stale, however full the pool is.
                pqtadl_ledger::check(&self.store.snapshot()?, entry)?;
                return Err(Refusal::Busy);
            }
            let (verified, height) = self.verify(entry)?;
            let fate = self.keep(&check, verified, height)?;
            Ok(Admission::Waiting { fate, new: Some(shared_bytes(entry)) })
        };
        match admitted() {
            Err(Refusal::Ledger(pqtadl_ledger::Error::Accepted { height, .. })) => {
                Ok(Admission::Final(height))
            }
            verdict => verdict,
        }
    }

    /// Puts waiting entries in an empty block.
    pub(super) fn fill(&self, block: Block) -> Result<Block, Refusal> {
        // The rules have the last word: an entry can expire behind those ahead of it.
        let picked = self.pool().pick();
        let verdicts = self.store.try_block(picked.iter().map(Arc::as_ref))?;
        let entries = picked.iter().zip(verdicts).filter(|(_, verdict)| verdict.is_ok());
        let entries = entries.map(|(verified, _)| shared_bytes(verified.entry())).collect();
        Ok(Block { state: self.store.snapshot()?.head().state.0, entries, ..block })
    }

    /// Verifies every entry of a block, and checks that they can all be applied, in order.
    pub(super) fn judge(&self, block: &Block) -> Result<(), Refusal> {
        let entries = self.verify_all(block)?;
        let mut ids = BTreeSet::new();
        if !entries.iter().all(|verified| ids.insert(verified.entry().id())) {
            return Err(Refusal::Repeated);
        }
        let verdicts = self.store.try_block(entries.iter().map(Arc::as_ref))?;
        Ok(verdicts.into_iter().try_for_each(|verdict| verdict.map(drop))?)
    }

    /// Whether the ledger has the entries of a final block, and so those of every block before it.
    /// A block without entries shows nothing.
    pub(super) fn holds(&self, block: &Block) -> Result<bool, Refusal> {
        let Some(last) = block.entries.last() else { return Ok(false) };
        Ok(self.store.snapshot()?.height_of(Entry::from_bytes(last.to_vec())?.id())?.is_some())
    }

    /// Writes a final block's entries, all or none. Applying a block again changes nothing.
    ///
    /// A certificate is not taken as proof that the entries hold: a node that did not vote on them
    /// verifies them here.
    pub(super) fn apply(&self, block: &Block) -> Result<(), Error> {
        let unfit = |reason| unfit(block, reason);
        if block.entries.is_empty() {
            return Ok(());
        }
        match self.verify_all(block) {
            Err(Refusal::OtherState) if self.holds(block).map_err(unfit)? => {}
            verdict => {
                let entries = verdict.map_err(unfit)?;
                self.store.apply_block(entries.iter().map(Arc::as_ref), &self.network)?;
                let head = self.store.snapshot()?.head();
                let (block, entries, height) = (block.height.get(), entries.len(), head.height);
                info!(block, entries, height, state = %head.state, "applied a block");
            }
        }
        let (mut pool, ledger) = (self.pool(), self.store.snapshot()?);
        self.metrics.height.set(ledger.head().height as i64);
        pool.sweep(&ledger);
        self.publish(&pool);
        Ok(())
    }

    /// Verifies the entries of a block on the present state, several at once. The refusal is that of
    /// the first bad one, and none is begun after it.
    fn verify_all(&self, block: &Block) -> Result<Vec<Arc<Verified>>, Refusal> {
        if self.store.snapshot()?.head().state.0 != block.state {
            return Err(Refusal::OtherState);
        }
        let (next, count) = (AtomicUsize::new(0), block.entries.len());
        let share = || {
            let mut verdicts = Vec::new();
            while let place = next.fetch_add(1, Relaxed)
                && place < count
            {
                let verdict = self.verify_in_block(&block.entries[place]);
                verdicts.push((place, verdict.inspect_err(|_| next.store(count, Relaxed))));
            }
            verdicts
        };
        // Not rayon's threads: one that waited for another's check could be holding part of it.
        let mut verdicts = thread::scope(|scope| {
            let others: Vec<_> = (1..cores().min(count)).map(|_| scope.spawn(share)).collect();
            let mut verdicts = share();
            for other in others {
                verdicts.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            verdicts
        });
        verdicts.sort_by_key(|(place, _)| *place);
        verdicts.into_iter().map(|(_, verdict)| verdict).collect()
    }

    /// An entry that holds joins the pool if there is room, and stays even if its block fails.
    fn verify_in_block(&self, bytes: &Bytes) -> Result<Arc<Verified>, Refusal> {
        let check = match self.find(bytes, Origin::Block) {
            Lookup::Waiting(verified, _) => return Ok(verified),
            Lookup::New(check) => check,
        };
        let (verified, height) = self.verify(&Entry::from_bytes(bytes.to_vec())?)?;
        if check.has_room {
            self.keep(&check, verified.clone(), height)?;
        }
        Ok(verified)
    }

    /// If another thread is checking these bytes, it first waits for that.
    fn find(&self, bytes: &[u8], origin: Origin) -> Lookup<'_> {
        let hash = blake3::hash(bytes);
        let pool = self.checked.wait_while(self.pool(), |pool| pool.is_checking(&hash));
        let mut pool = pool.unwrap_or_else(PoisonError::into_inner);
        if let Some((verified, fate)) = pool.get(&hash) {
            return Lookup::Waiting(verified, fate);
        }
        let has_room = pool.has_room_for(bytes.len(), origin);
        pool.begin_check(hash, has_room.then_some(bytes.len()));
        Lookup::New(Check { worker: self, hash, has_room })
    }

    /// Also gives the height at which the entry held.
    fn verify(&self, entry: &Entry) -> Result<(Arc<Verified>, u64), Refusal> {
        let ledger = self.store.snapshot()?;
        let verified = pqtadl_ledger::verify(&ledger, entry)?;
        self.metrics.entries_verified.inc();
        self.metrics.rows_verified.inc_by(entry.weight() as u64);
        Ok((Arc::new(verified), ledger.head().height))
    }

    /// Adds to the pool an entry that held at `height`, if it still does. A block that is written
    /// after this has looked is swept only once the pool's lock is free, so no stale entry stays.
    fn keep(&self, check: &Check<'_>, it: Arc<Verified>, height: u64) -> Result<Fate, Refusal> {
        let mut pool = self.pool();
        if self.store.height()? != height {
            it.recheck(&self.store.snapshot()?)?;
        }
        let fate = pool.insert(check.hash, it);
        self.publish(&pool);
        Ok(fate)
    }

    fn publish(&self, pool: &Pool) {
        self.metrics.waiting_entries.set(pool.len() as i64);
        self.progress.send_modify(|now| now.waiting = pool.len());
    }
}

/// Why a final block cannot be applied. A ledger that is only locked says nothing against it.
fn unfit(block: &Block, refusal: Refusal) -> Error {
    let reason = match refusal {
        Refusal::Ledger(error) => match error.into() {
            locked @ pqtadl_store::Error::Busy(_) => return locked.into(),
            error => error.into(),
        },
        refusal => refusal.into(),
    };
    Error::Unfit { block: block.height.get(), reason }
}
