//! One peer's entries on their way to being verified. What is dropped here can still come in a block.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use commonware_consensus::types::Height;
use pqtadl_ledger::{Entry, Error, limits::MAX_ENTRY_BYTES};
use tokio::{
    sync::{Mutex, Semaphore},
    time::{Instant, timeout},
};
use tracing::{debug, warn};

use crate::{
    identity::PublicKey,
    replica::{Origin, Refusal, Replica},
};

/// How many entries may queue.
const PLACES: usize = 8;
/// A larger entry takes several places, so that the queue holds at most the largest entry's bytes.
const PLACE_BYTES: usize = MAX_ENTRY_BYTES.div_ceil(PLACES);
/// How long an entry waits for the block that its sender had applied.
const LAG: Duration = Duration::from_secs(5);
/// How long a peer's entries are ignored after a false proof. Its votes and blocks still count.
const DISGRACE: Duration = Duration::from_secs(60);

pub(super) struct Intake {
    places: Arc<Semaphore>,
    /// Held while an entry is verified, so that a client waits behind at most one from each peer.
    ignored_until: Arc<Mutex<Instant>>,
}

impl Intake {
    pub(super) fn new() -> Self {
        let places = Arc::new(Semaphore::new(PLACES));
        Self { places, ignored_until: Arc::new(Mutex::new(Instant::now())) }
    }

    /// Has `entry` verified in the background, if there is room for it.
    pub(super) fn offer(&self, peer: PublicKey, replica: &Replica, after: Height, entry: Bytes) {
        let places = entry.len().div_ceil(PLACE_BYTES).max(1) as u32;
        let Ok(places) = self.places.clone().try_acquire_many_owned(places) else { return };
        let (replica, ignored_until) = (replica.clone(), self.ignored_until.clone());
        tokio::spawn(async move {
            let (_places, mut ignored_until) = (places, ignored_until.lock().await);
            if Instant::now() < *ignored_until {
                return;
            }
            match take_in(&replica, after, entry).await {
                Ok(()) => {}
                // An honest node passes on only what it has verified.
                Err(Refusal::Ledger(reason @ (Error::Proof { .. } | Error::Format(_)))) => {
                    *ignored_until = Instant::now() + DISGRACE;
                    replica.metrics().peer_forgeries.inc();
                    warn!(%peer, %reason, "a member passed on a forged entry");
                }
                Err(reason) => debug!(%peer, %reason, "dropped a peer's entry"),
            }
        });
    }
}

async fn take_in(replica: &Replica, after: Height, entry: Bytes) -> Result<(), Refusal> {
    // The sender may be a block ahead, and here its entry would look stale. If this node stays
    // behind, the ledger's rules still decide.
    let _ = timeout(LAG, replica.until(|now| now.applied >= after)).await;
    replica.admit(Entry::from_bytes(entry.into())?, Origin::Peer).await.map(drop)
}
