//! One peer's entries on their way to being verified. What is dropped here can still come in a block.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, SystemTime},
};

use bytes::Bytes;
use commonware_consensus::types::Height;
use pqtadl_ledger::{Error, limits::MAX_ENTRY_BYTES};
use tokio::sync::Semaphore;
use tracing::{debug, warn};

use crate::{consensus::parts::Parts, health::lock, identity::PublicKey, replica::Refusal};

/// The queue holds at most the largest entry's bytes, and a small entry counts as this many.
const LEAST_BYTES: usize = MAX_ENTRY_BYTES / 512;
/// How many of a peer's entries are verified at once. A client's entry waits behind only these.
const AT_ONCE: u32 = 4;
/// How long an entry waits for the block that its sender had applied.
const LAG: Duration = Duration::from_secs(5);
/// How long a peer's entries are ignored after a false proof. Its votes and blocks still count.
const BAN: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub(super) struct Intake {
    room: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    reputation: Arc<Mutex<Reputation>>,
}

#[derive(Clone, Copy)]
enum Reputation {
    /// The peer's entries are verified one at a time, until one holds.
    Unproven,
    Good,
    Forged(SystemTime),
}

impl Intake {
    pub(super) fn new() -> Self {
        let (room, turns) = (Semaphore::new(MAX_ENTRY_BYTES), Semaphore::new(AT_ONCE as usize));
        Self {
            room: room.into(),
            turns: turns.into(),
            reputation: Mutex::new(Reputation::Unproven).into(),
        }
    }

    /// The work of verifying `entry`, if there is room for it.
    pub(super) fn offer<'p>(
        &self,
        parts: &'p Parts,
        peer: PublicKey,
        after: Height,
        entry: Bytes,
    ) -> Option<impl Future<Output = ()> + use<'p>> {
        let Self { room, turns, reputation } = self.clone();
        let room = room.try_acquire_many_owned(entry.len().max(LEAST_BYTES) as u32).ok()?;
        let Parts { replica, time, metrics, .. } = parts;
        Some(async move {
            // The sender may be a block ahead, and here its entry would look stale. If this node
            // stays behind, the ledger's rules still decide.
            time.within(LAG, replica.until(&|now| now.applied >= after)).await;
            let turn = if matches!(*lock(&reputation), Reputation::Good) { 1 } else { AT_ONCE };
            let _held = (room, turns.acquire_many(turn).await);
            let before = *lock(&reputation);
            if matches!(before, Reputation::Forged(when) if time.since(when) < BAN) {
                return;
            }
            match replica.admit(entry).await {
                Ok(()) if !matches!(before, Reputation::Good) => {
                    *lock(&reputation) = Reputation::Good
                }
                Ok(()) => {}
                // An honest node passes on only what it has verified.
                Err(Refusal::Ledger(reason @ (Error::Proof { .. } | Error::Format(_)))) => {
                    *lock(&reputation) = Reputation::Forged(time.now());
                    metrics.peer_forgeries.inc();
                    warn!(%peer, %reason, "a member passed on a forged entry");
                }
                Err(reason) => debug!(%peer, %reason, "dropped a peer's entry"),
            }
        })
    }
}
