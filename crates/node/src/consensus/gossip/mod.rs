//! Spreads new entries, and tells each node how far the others are.
//!
//! Nothing here is trusted. An entry is verified like a client's. A node that hears of later blocks
//! asks for a certificate, and marshal fetches what that makes final. That is how a follower keeps
//! up, and since an idle engine is silent, how a voter that was away learns what it has missed.

mod beat;
mod intake;
mod listen;
mod message;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    time::{Duration, SystemTime},
};

use bytes::Bytes;
use commonware_consensus::types::{Epoch, Height, Round};
use commonware_p2p::{Recipients, Sender};
use message::{Message, Status};
use pqtadl_ledger::Notice;
use tokio::sync::Notify;

use super::{epochs::Electorate, parts::Parts};
use crate::{chain::Unserved, error::Error, health::lock, identity::PublicKey, link::Outbox};

pub(super) const HEARTBEAT: Duration = Duration::from_millis(500);
/// A peer that is silent for this long counts as down.
pub(super) const SILENCE: Duration = Duration::from_secs(5);
/// An older heartbeat is out of date: the link is cut, or the next waits behind a long message.
const FRESH: Duration = Duration::from_secs(1);
/// A voter with more final blocks than this to apply stops listening to simplex.
const MOST_LAG: u64 = 8;

/// What the peers have said, and this node's request for a certificate.
#[derive(Default)]
struct PeerClaims {
    statuses: BTreeMap<PublicKey, (Status, SystemTime)>,
    unserved_blocks: BTreeMap<PublicKey, (Unserved, SystemTime)>,
    /// The peers who wait for a certificate, with their epochs.
    wants: BTreeMap<PublicKey, Epoch>,
    /// The peer who was last asked for a certificate, and when, until it answers.
    asked: Option<(PublicKey, SystemTime)>,
    /// How many requests have been made. It picks the next peer to ask.
    turn: usize,
    /// The round of the last certificate that came.
    newest: Option<Round>,
    /// The last final block when that certificate came, and the time.
    fetching: Option<(Height, SystemTime)>,
    /// [`Gossip::newest`] as it was last worked out, since that reads every voter's status.
    newest_block: Height,
}

/// What this node knows of its peers, and its way to reach them.
#[derive(Clone)]
pub(crate) struct Gossip {
    parts: Parts,
    outbox: Outbox,
    claims: Arc<Mutex<PeerClaims>>,
    news: Arc<Notify>,
}

impl Gossip {
    pub(super) fn new(parts: Parts, outbox: Outbox) -> Self {
        Self { parts, outbox, claims: Arc::default(), news: Arc::default() }
    }

    /// Offers a verified entry to every voter, so that whoever leads can propose it.
    pub(crate) fn spread(&self, after: Height, entry: Bytes) {
        self.send(Recipients::All, Message::Entry(after, entry));
    }

    fn send(&self, to: Recipients<PublicKey>, message: Message) {
        let urgent = !matches!(message, Message::Entry(..) | Message::Certificate(..));
        self.outbox.clone().send(to, message.encode(), urgent);
    }

    /// The present epoch and its voters.
    pub(crate) fn electorate(&self) -> Electorate {
        self.parts.epochs.present()
    }

    /// Refuses a notice that would be recorded next and change nothing. Whether any other notice has
    /// landed or is stale is for the ledger to say. This call waits for the disk.
    pub(crate) fn vet(&self, notice: &Notice) -> Result<(), Error> {
        let register = self.parts.epochs.register(&*self.parts.ledger)?;
        match register.effect_of(&notice.bytes) {
            Err(problem) if notice.number == register.next() => Err(Error::Refused(problem.into())),
            _ => Ok(()),
        }
    }

    /// How many voters are up, this node included if it is one.
    pub(crate) fn reachable(&self) -> usize {
        usize::from(self.electorate().committee.is_seated()) + self.live_voters().len()
    }

    /// [`Self::reachable`], unless word of a new block might not have got here from a quorum. Then it
    /// waits briefly for their heartbeats, and failing those counts only the voters that it has news of.
    pub(crate) async fn up_to_date(&self) -> usize {
        let (time, start) = (&self.parts.time, self.parts.time.now());
        loop {
            let committee = self.electorate().committee;
            let is_fresh = |(peer, (_, told)): &(&PublicKey, &(Status, SystemTime))| {
                committee.has(peer)
                    && time.since(*told) < FRESH
                    && self.parts.links.state(peer).is_connected()
            };
            let fresh = lock(&self.claims).statuses.iter().filter(is_fresh).count();
            let fresh = fresh + usize::from(committee.is_seated());
            if fresh >= committee.quorum() {
                return self.reachable();
            } else if !self.has_quorum() || time.since(start) >= FRESH + HEARTBEAT {
                return fresh;
            }
            time.sleep(HEARTBEAT / 20).await;
        }
    }

    /// How many voters must be up for a block to become final.
    pub(crate) fn quorum(&self) -> usize {
        self.electorate().committee.quorum()
    }

    pub(crate) fn has_quorum(&self) -> bool {
        self.reachable() >= self.quorum()
    }

    /// The last block that more voters call final than may lie.
    pub(crate) fn newest(&self) -> Height {
        let mut heights = Vec::from_iter(self.live_voters().iter().map(|(_, it)| it.finalized));
        heights.sort_unstable();
        let liars = self.electorate().voters.len() - self.quorum();
        heights.into_iter().nth_back(liars).unwrap_or_default()
    }

    /// Whether this node must catch up as a follower does, and ignore simplex's messages.
    ///
    /// Marshal keeps several open files for each view that it hears of, until that view's block is
    /// applied. A voter this far behind can vote for no entry anyway. To simplex the silence is a
    /// broken link, and the certificates that [`Self::listen`] hands it keep it in the present view.
    pub(super) fn is_far_behind(&self) -> bool {
        let now = self.parts.replica.progress();
        now.finalized.max(lock(&self.claims).newest_block).get() > now.applied.get() + MOST_LAG
    }

    /// A long message can hold a peer's heartbeats up, so any of its bytes show that it lives.
    pub(super) fn live_peers(&self) -> Vec<(PublicKey, Status)> {
        let Parts { links, time, .. } = &self.parts;
        let lives = |peer| links.state(peer).heard.is_some_and(|when| time.since(when) < SILENCE);
        let claims = lock(&self.claims);
        let live = claims.statuses.iter().filter(|(peer, _)| lives(peer));
        live.map(|(peer, (status, _))| (peer.clone(), *status)).collect()
    }

    fn live_voters(&self) -> Vec<(PublicKey, Status)> {
        let (mut peers, committee) = (self.live_peers(), self.electorate().committee);
        peers.retain(|(peer, _)| committee.has(peer));
        peers
    }

    /// What peers have lately said that they cannot send.
    pub(super) fn unserved_blocks(&self) -> Vec<(PublicKey, Unserved)> {
        let unserved_blocks = &mut lock(&self.claims).unserved_blocks;
        unserved_blocks.retain(|_, (_, when)| self.parts.time.since(*when) < 2 * SILENCE);
        unserved_blocks.iter().map(|(peer, (unserved, _))| (peer.clone(), *unserved)).collect()
    }
}
