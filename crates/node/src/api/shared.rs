//! What the handlers share.

use std::sync::Arc;

use axum::extract::State;
use commonware_runtime::tokio::Context;
use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_store::{Error, Source, Store};
use tokio::{
    sync::{Mutex, Semaphore, watch},
    task::spawn_blocking,
};

use super::{
    budget::{Budget, Claim, Division},
    problem::Problem,
    token::{Client, READERS_EACH, Tokens},
};
use crate::{
    consensus::Gossip,
    health::Alarm,
    replica::{LOCKED, Replica},
    settings::Limits,
};

/// The most bytes that may be on their way in, and the most on their way out.
const TRANSIT_BYTES: usize = 256 << 20;
/// What each token may have in transit whatever the others do: room for any usual payment.
const ASSURED_BYTES: usize = 16 << 20;
/// How many requests read the ledger at once. One token cannot take every turn.
const READERS: usize = READERS_EACH + 1;

pub(super) struct Node {
    store: Arc<Store>,
    pub(super) replica: Replica,
    pub(super) gossip: Gossip,
    pub(super) tokens: Tokens,
    pub(super) registry: Context,
    pub(super) stopping: watch::Receiver<bool>,
    readers: Arc<Semaphore>,
    pub(super) connections: Budget,
    pub(super) uploads: Budget,
    pub(super) downloads: Budget,
    /// Held by the one task that watches a full pool of waiting entries.
    pool_full: Arc<Mutex<Alarm>>,
    /// Held by the one task that watches a locked ledger.
    locked: Arc<Mutex<Alarm>>,
    damaged: Alarm,
}

pub(super) type Shared = State<Arc<Node>>;

impl Node {
    pub(super) fn new(
        store: Arc<Store>,
        replica: Replica,
        gossip: Gossip,
        tokens: Tokens,
        limits: Limits,
        registry: Context,
        stopping: watch::Receiver<bool>,
    ) -> Self {
        let (health, total) = (replica.health(), usize::from(limits.connections.get()));
        let connections = Division {
            what: "connections are open",
            total,
            for_others: total.div_ceil(4),
            assured: 1,
        };
        let transit = |what| Division {
            what,
            total: TRANSIT_BYTES,
            for_others: MAX_ENTRY_BYTES,
            assured: ASSURED_BYTES,
        };
        Self {
            connections: Budget::new(connections, health),
            uploads: Budget::new(transit("entries are being received"), health),
            downloads: Budget::new(transit("replies are being sent"), health),
            pool_full: Arc::new(Mutex::new(health.warning("full"))),
            locked: Arc::new(Mutex::new(health.stall("ledger_locked"))),
            damaged: health.warning("ledger_damaged"),
            store,
            replica,
            gossip,
            tokens,
            registry,
            stopping,
            readers: Arc::new(Semaphore::new(READERS)),
        }
    }

    pub(super) fn claim(
        &self,
        budget: &Budget,
        client: &Client,
        amount: usize,
    ) -> Result<Claim, Problem> {
        budget.claim(client, amount, self.tokens.are_several())
    }

    /// Keeps an alarm raised until fewer entries wait.
    pub(super) fn watch_full_pool(&self) {
        let Ok(alarm) = self.pool_full.clone().try_lock_owned() else { return };
        alarm.raise("too many entries are waiting, so new ones get 429; if that lasts while blocks become final, raise limits.waiting_entries");
        let (replica, waiting) = (self.replica.clone(), self.replica.progress().waiting);
        tokio::spawn(async move {
            replica.until(|now| now.waiting < waiting.max(1)).await;
            alarm.clear();
        });
    }

    /// Reads the ledger off the runtime's threads.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Store) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = self.readers.clone().acquire_owned().await.map_err(Problem::failed)?;
        let store = self.store.clone();
        let (result, _turn) =
            spawn_blocking(move || (read(&store), turn)).await.map_err(Problem::failed)?;
        result.map_err(|error| self.explain(error))
    }

    /// The reply to a failure of the ledger. What the operator must see also raises an alarm.
    pub(super) fn explain(&self, error: Error) -> Problem {
        match error {
            Error::NoSuchHeight { .. } | Error::NoSuchBytes { .. } => Problem::not_found(error),
            Error::Pruned { .. } => Problem::pruned(error),
            Error::Rules(refusal) => Problem::from(&refusal),
            Error::Busy(_) => {
                self.watch_lock();
                Problem::unavailable("ledger_locked", LOCKED)
            }
            Error::Damaged(_) => {
                self.damaged.raise(
                    "part of this node's ledger is damaged; run `pqtadl verify` on its `ledger` \
                     folder, and restore that from a good copy, or stop the node and move it away",
                );
                Problem::failed(error)
            }
            _ => Problem::failed(error),
        }
    }

    /// Keeps an alarm raised until the ledger can be read again, whether or not anyone asks.
    fn watch_lock(&self) {
        let Ok(alarm) = self.locked.clone().try_lock_owned() else { return };
        alarm.raise(LOCKED);
        let (store, stopping) = (self.store.clone(), self.stopping.clone());
        spawn_blocking(move || {
            // Each try waits for the lock.
            while matches!(store.height(), Err(Error::Busy(_))) && !*stopping.borrow() {
                alarm.raise(LOCKED);
            }
            alarm.clear();
        });
    }
}
