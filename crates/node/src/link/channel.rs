//! The ends of a channel, as commonware's actors get them.
//!
//! Simplex shuts out a peer who sends it another epoch's message, so on its channels a message of
//! any epoch but the first starts with the byte 255 and the epoch's number, in 8 bytes.

use std::{
    io,
    num::NonZeroUsize,
    sync::{Arc, Mutex},
    time::SystemTime,
};

use commonware_actor::{Feedback, Unreliable};
use commonware_consensus::types::Epoch;
use commonware_p2p::{CheckedSender, LimitedSender, Message, Receiver, Recipients, Sender};
use commonware_runtime::{IoBuf, IoBufs};
use tokio::sync::mpsc;

use super::{Links, charged};
use crate::{health::lock, identity::PublicKey};

const TAG: u8 = 255;
const TAG_BYTES: usize = 9;
/// How many messages may wait for an actor. Their bytes count against their senders' budgets.
const INBOX: NonZeroUsize = NonZeroUsize::new(1024).unwrap();

type Post = dyn Fn(&PublicKey, IoBuf, bool) -> bool + Send + Sync;

/// Sends to peers that are connected. "All" means the voters.
#[derive(Clone)]
pub(crate) struct Outbox {
    pub(super) links: Links,
    pub(super) post: Arc<Post>,
}

impl Outbox {
    /// Drops a message that is not urgent if too many bytes wait for its recipient already.
    pub(crate) fn new(sender: impl Sender<PublicKey = PublicKey>, links: Links) -> Self {
        let (sender, table) = (Mutex::new(sender), links.clone());
        let post = move |peer: &PublicKey, mut message: IoBuf, urgent: bool| {
            let Some(link) = table.get(peer) else { return false };
            if !urgent {
                let share = link.outbound.clone().try_acquire_many_owned(message.len() as u32);
                let Ok(share) = share else { return false };
                message = charged(message, share);
            }
            !lock(&sender).send(Recipients::One(peer.clone()), message, urgent).is_empty()
        };
        Self { links, post: Arc::new(post) }
    }

    fn in_epoch(&self, epoch: Epoch) -> Self {
        if epoch == Epoch::zero() {
            return self.clone();
        }
        let post = self.post.clone();
        let post = move |peer: &PublicKey, message: IoBuf, urgent: bool| {
            let tagged = [&[TAG], &epoch.get().to_be_bytes()[..], message.as_ref()].concat();
            post(peer, tagged.into(), urgent)
        };
        Self { links: self.links.clone(), post: Arc::new(post) }
    }
}

pub(crate) struct Addressed<'a> {
    outbox: &'a Outbox,
    peers: Vec<PublicKey>,
}

impl LimitedSender for Outbox {
    type PublicKey = PublicKey;
    type Checked<'a> = Addressed<'a>;

    fn check(&mut self, recipients: Recipients<PublicKey>) -> Result<Addressed<'_>, SystemTime> {
        let mut peers = match recipients {
            Recipients::All => lock(&self.links.table).voters.clone(),
            Recipients::Some(peers) => peers,
            Recipients::One(peer) => vec![peer],
        };
        peers.retain(|peer| self.links.state(peer).is_connected());
        Ok(Addressed { outbox: self, peers })
    }
}

impl CheckedSender for Addressed<'_> {
    type PublicKey = PublicKey;

    fn recipients(&self) -> Vec<PublicKey> {
        self.peers.clone()
    }

    fn send(self, message: impl Into<IoBufs> + Send, urgent: bool) -> Unreliable<Feedback> {
        let message = message.into().coalesce();
        let post = |peer: &&PublicKey| (self.outbox.post)(peer, message.clone(), urgent);
        match self.peers.iter().filter(post).count() {
            0 => Unreliable::Rejected,
            _ => Unreliable::Outcome(Feedback::Ok),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Inbox(mpsc::Receiver<Message<PublicKey>>);

impl Inbox {
    pub(super) fn new() -> (mpsc::Sender<Message<PublicKey>>, Self) {
        let (sender, receiver) = mpsc::channel(INBOX.get());
        (sender, Self(receiver))
    }
}

impl Receiver for Inbox {
    type Error = io::Error;
    type PublicKey = PublicKey;

    async fn recv(&mut self) -> io::Result<Message<PublicKey>> {
        self.0.recv().await.ok_or_else(|| io::ErrorKind::BrokenPipe.into())
    }

    fn capacity(&self) -> NonZeroUsize {
        INBOX
    }
}

type Route = (Epoch, mpsc::Sender<Message<PublicKey>>);

/// One of simplex's channels, which each epoch's engine takes over from the last.
#[derive(Clone)]
pub(crate) struct Switch {
    outbox: Outbox,
    route: Arc<Mutex<Option<Route>>>,
}

impl Switch {
    pub(crate) fn new(outbox: Outbox) -> Self {
        Self { outbox, route: Arc::default() }
    }

    pub(crate) fn outbox(&self, epoch: Epoch) -> Outbox {
        self.outbox.in_epoch(epoch)
    }

    /// From now on only the messages of `epoch` arrive, and here.
    pub(crate) fn open(&self, epoch: Epoch) -> (Outbox, Inbox) {
        let (sender, inbox) = Inbox::new();
        *lock(&self.route) = Some((epoch, sender));
        (self.outbox(epoch), inbox)
    }

    fn route(&self, epoch: Epoch) -> Option<mpsc::Sender<Message<PublicKey>>> {
        lock(&self.route).clone().and_then(|(open, route)| (open == epoch).then_some(route))
    }

    /// Hands a message to the engine of `epoch`, if that is running and has room.
    pub(crate) fn offer(&self, epoch: Epoch, message: Message<PublicKey>) {
        drop(self.route(epoch).map(|route| route.try_send(message)));
    }

    /// Passes the peers' messages on, but drops those that come while `is_deaf` holds.
    pub(crate) async fn run(
        self,
        mut receiver: impl Receiver<PublicKey = PublicKey>,
        is_deaf: impl Fn() -> bool,
    ) {
        while let Ok((peer, message)) = receiver.recv().await {
            let (epoch, message) = untag(message);
            if let Some(route) = self.route(epoch).filter(|_| !is_deaf()) {
                // An engine that has ended takes nothing more.
                drop(route.send((peer, message)).await);
            }
        }
    }
}

/// A vote or a certificate starts with a small number, but the id of a request may be anything. An id
/// that looks like a tag for a plausible epoch has a chance of 2^−48, and would be asked again.
fn untag(message: IoBuf) -> (Epoch, IoBuf) {
    match *message.as_ref() {
        [TAG, 0, 0, 0, 0, 0, a, b, c, ..] => {
            (Epoch::new(u64::from_be_bytes([0, 0, 0, 0, 0, a, b, c])), message.slice(TAG_BYTES..))
        }
        _ => (Epoch::zero(), message),
    }
}
