//! This node's copy of the ledger and the entries that wait for it, shared by the engine and the API.

mod ledger;
mod pool;
#[cfg(test)]
mod tests;
mod verdict;
mod worker;

use std::{panic::resume_unwind, sync::Arc, time::Duration};

use bytes::Bytes;
use commonware_consensus::types::Height;
use commonware_cryptography::blake3::Digest;
pub(crate) use ledger::{LOCKED, open_ledger};
pub(crate) use pool::{Landed, Origin};
use pqtadl_ledger::Entry;
use pqtadl_store::{Source, Store};
use tokio::{
    sync::{Mutex, Semaphore},
    task::spawn_blocking,
    time::{sleep, timeout},
};
pub(crate) use verdict::{Admission, Progress, Refusal};
use worker::{Worker, cores};

use crate::{block::Block, error::Error, health::Health, metrics::Metrics};

/// How long a request waits for a block that the node knows to be on its way.
const SETTLING: Duration = Duration::from_secs(1);
/// How long a locked ledger is left to its readers between two tries at writing.
const LOCKED_PAUSE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(crate) struct Replica {
    worker: Arc<Worker>,
    /// Held while a block is filled, judged or applied.
    blocks: Arc<Mutex<()>>,
    /// New entries take turns here, in order. A block does not queue behind them.
    verifiers: Arc<Semaphore>,
    health: Health,
}

impl Replica {
    pub(crate) fn new(
        store: Arc<Store>,
        network: Digest,
        room: usize,
        metrics: Metrics,
        health: Health,
    ) -> Result<Self, Error> {
        metrics.height.set(store.height()? as i64);
        let worker = Arc::new(Worker::new(store, network, room, metrics));
        Ok(Self {
            worker,
            blocks: Arc::default(),
            verifiers: Semaphore::new(cores()).into(),
            health,
        })
    }

    pub(crate) fn metrics(&self) -> &Metrics {
        &self.worker.metrics
    }

    pub(crate) fn health(&self) -> &Health {
        &self.health
    }

    pub(crate) fn progress(&self) -> Progress {
        *self.worker.progress.borrow()
    }

    pub(crate) async fn until(&self, reached: impl FnMut(&Progress) -> bool) {
        self.worker.progress.subscribe().wait_for(reached).await.expect("this holds the sender");
    }

    /// Waits briefly for a block in flight, and for the one at `also`, so that what one node has
    /// just acknowledged is usually seen at the others.
    pub(crate) async fn settle(&self, also: Height) {
        let Progress { finalized, endorsed, .. } = self.progress();
        let awaited = finalized.max(endorsed).max(also);
        // A block that takes longer is not final yet, or the node is catching up.
        let _ = timeout(SETTLING, self.until(|now| now.applied >= awaited)).await;
    }

    pub(crate) fn note_final(&self, block: Height) {
        self.worker.progress.send_modify(|now| now.finalized = now.finalized.max(block));
    }

    pub(crate) async fn admit(&self, entry: Entry, origin: Origin) -> Result<Admission, Refusal> {
        let turn = self.verifiers.clone().acquire_owned().await.expect("it is never closed");
        self.work(turn, move |worker| worker.admit(&entry, origin)).await
    }

    pub(crate) async fn oldest(&self) -> Option<Bytes> {
        self.work((), |worker| worker.pool().oldest()).await
    }

    pub(crate) async fn fill(&self, block: Block) -> Result<Block, Refusal> {
        self.work_on_block(|worker| {
            worker.progress.send_modify(|now| now.endorsed = block.height);
            worker.fill(block)
        })
        .await
    }

    /// Gives no verdict if the block's parent is no longer the last one applied.
    pub(crate) async fn judge(&self, block: Arc<Block>) -> Option<Result<(), Refusal>> {
        self.work_on_block(move |worker| {
            let is_next = worker.progress.borrow().applied.next() == block.height;
            let endorse = |()| worker.progress.send_modify(|now| now.endorsed = block.height);
            is_next.then(|| worker.judge(&block).map(endorse))
        })
        .await
    }

    /// Waits, with an alarm, for as long as another process keeps the ledger locked.
    pub(crate) async fn apply(&self, block: Arc<Block>) -> Result<(), Error> {
        self.note_final(block.height);
        let locked = self.health.stall("ledger_locked");
        loop {
            let block = block.clone();
            let outcome = self.work_on_block(move |worker| {
                worker.apply(&block)?;
                worker.progress.send_modify(|now| {
                    now.applied = now.applied.max(block.height);
                    worker.metrics.blocks.set(now.applied.get() as i64);
                });
                Ok(())
            });
            match outcome.await {
                Err(Error::Store(pqtadl_store::Error::Busy(_))) => locked.raise(LOCKED),
                outcome => return outcome.inspect(|()| locked.clear()),
            }
            sleep(LOCKED_PAUSE).await;
        }
    }

    async fn work_on_block<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Worker) -> T + Send + 'static,
    ) -> T {
        self.work(self.blocks.clone().lock_owned().await, job).await
    }

    /// Runs `job` off the runtime's threads, and then gives up `turn`. A job that has begun finishes
    /// even if its caller gives up, so no verifying is wasted.
    async fn work<T: Send + 'static>(
        &self,
        turn: impl Send + 'static,
        job: impl FnOnce(&Worker) -> T + Send + 'static,
    ) -> T {
        let worker = self.worker.clone();
        let finished = spawn_blocking(move || {
            let _turn = turn;
            job(&worker)
        });
        match finished.await.map_err(|failure| failure.try_into_panic()) {
            Ok(result) => result,
            Err(Ok(panic)) => resume_unwind(panic),
            // The runtime is shutting down, and drops this task next.
            Err(Err(_)) => std::future::pending().await,
        }
    }
}
