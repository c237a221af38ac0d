//! The links to other nodes: who is connected, why another is not, and how much each may cost.
//!
//! commonware's queues count messages, and a message can be as large as a block. Here each peer
//! also has a budget in bytes, each way. A message counts for as long as any part of it is in memory.

mod channel;
mod fetch;
mod stream;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard},
    time::SystemTime,
};

use bytes::Bytes;
pub(crate) use channel::{Inbox, Outbox, Switch};
use commonware_runtime::IoBuf;
pub(crate) use fetch::patient;
pub(crate) use stream::Metered;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::{health::lock, identity::PublicKey, runtime::Time};

/// How many of the largest messages from one peer may be in memory.
const INBOUND: usize = 4;
/// How many of the largest messages may wait to be sent to one peer.
const OUTBOUND: usize = 2;

/// Every link of this node. Clones share them.
#[derive(Clone)]
pub(crate) struct Links {
    time: Time,
    largest_message: usize,
    table: Arc<Mutex<Table>>,
}

#[derive(Default)]
struct Table {
    links: BTreeMap<PublicKey, Arc<Link>>,
    voters: Vec<PublicKey>,
    /// The last key that called without being listed, and when.
    stranger: Option<(PublicKey, SystemTime)>,
}

struct Link {
    inbound: Arc<Semaphore>,
    outbound: Arc<Semaphore>,
    state: Mutex<LinkState>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct LinkState {
    connections: usize,
    /// When its last bytes arrived.
    pub(crate) heard: Option<SystemTime>,
    /// When the last piece of a long message arrived.
    pub(crate) bulk: Option<SystemTime>,
    /// Why the last handshake failed, and when.
    pub(crate) trouble: Option<(Trouble, SystemTime)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trouble {
    /// Its clock is this many seconds ahead of ours.
    Clock(i64),
    /// Its signature is not for this network.
    OtherNetwork,
    /// It took our call and hung up.
    HungUp,
}

impl LinkState {
    pub(crate) fn is_connected(&self) -> bool {
        self.connections > 0
    }
}

impl Link {
    fn state(&self) -> MutexGuard<'_, LinkState> {
        lock(&self.state)
    }
}

impl Links {
    pub(crate) fn new(time: Time, largest_message: usize) -> Self {
        Self { time, largest_message, table: Arc::default() }
    }

    /// Says who may connect, and which of them vote.
    pub(crate) fn admit(&self, peers: impl IntoIterator<Item = PublicKey>, voters: Vec<PublicKey>) {
        let budget = |messages| Arc::new(Semaphore::new(messages * self.largest_message));
        let new = || {
            let (inbound, outbound) = (budget(INBOUND), budget(OUTBOUND));
            Arc::new(Link { inbound, outbound, state: Mutex::default() })
        };
        let mut table = lock(&self.table);
        let link = |peer| {
            let link = table.links.get(&peer).cloned().unwrap_or_else(new);
            (peer, link)
        };
        table.links = peers.into_iter().map(link).collect();
        table.voters = voters;
    }

    fn get(&self, peer: &PublicKey) -> Option<Arc<Link>> {
        lock(&self.table).links.get(peer).cloned()
    }

    pub(crate) fn state(&self, peer: &PublicKey) -> LinkState {
        self.get(peer).map(|link| *link.state()).unwrap_or_default()
    }

    /// Every peer that may connect.
    pub(crate) fn all(&self) -> Vec<(PublicKey, LinkState)> {
        lock(&self.table).links.iter().map(|(peer, link)| (peer.clone(), *link.state())).collect()
    }

    pub(crate) fn stranger(&self) -> Option<(PublicKey, SystemTime)> {
        lock(&self.table).stranger.clone()
    }

    /// The bytes in memory that came from `peer`, and those that wait for it.
    pub(crate) fn held(&self, peer: &PublicKey) -> [usize; 2] {
        self.get(peer).map_or([0; 2], |link| {
            [(INBOUND, &link.inbound), (OUTBOUND, &link.outbound)]
                .map(|(messages, left)| messages * self.largest_message - left.available_permits())
        })
    }
}

/// Ties a share of a budget to a message, and to every slice of it.
fn charged(message: IoBuf, share: OwnedSemaphorePermit) -> IoBuf {
    struct Charged {
        message: IoBuf,
        _share: OwnedSemaphorePermit,
    }

    impl AsRef<[u8]> for Charged {
        fn as_ref(&self) -> &[u8] {
            self.message.as_ref()
        }
    }

    Bytes::from_owner(Charged { message, _share: share }).into()
}
