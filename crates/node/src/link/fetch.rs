//! Stands between marshal's resolver and its channel, to time our requests and ration the peers'.
//!
//! The resolver allows every request the same time and drops a late reply, so on a slow link it
//! would fetch one block for ever. It is told to wait without limit, and here a request fails when
//! its peer stops sending. Its messages start with an id of 8 bytes, and then their kind.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    time::{Duration, SystemTime},
};

use bytes::Bytes;
use commonware_codec::{Decode, RangeCfg};
use commonware_p2p::{Message, Receiver};
use commonware_runtime::IoBuf;
use tokio::sync::mpsc;

use super::{Inbox, Links, Outbox};
use crate::{health::lock, identity::PublicKey};

pub(super) const REQUEST: u8 = 0;
pub(super) const REPLY: u8 = 1;
pub(super) const FAILURE: u8 = 2;

/// How many of one peer's requests are worked on at once.
const SERVING: usize = 4;
/// The least time for which a peer that keeps sending is waited for.
const PATIENCE: Duration = Duration::from_secs(120);
const TICK: Duration = Duration::from_millis(500);

type Id = [u8; 8];
/// The id and the kind. A request has its key after them, and a reply its value.
const HEADER_BYTES: usize = size_of::<Id>() + 1;

struct Requests {
    /// When each of our requests was sent, and its key.
    ours: BTreeMap<(PublicKey, Id), (SystemTime, IoBuf)>,
    theirs: BTreeMap<(PublicKey, Id), SystemTime>,
    /// A peer must not hold a request for ever by trickling. So there is a limit, which doubles
    /// each time that it is reached, and follows the replies that do arrive.
    patience: Duration,
}

fn header(message: &IoBuf) -> Option<(Id, u8)> {
    let (id, rest) = message.as_ref().split_first_chunk()?;
    Some((*id, *rest.first()?))
}

fn failure(id: Id) -> IoBuf {
    [&id[..], &[FAILURE]].concat().into()
}

impl Requests {
    /// Takes up a peer's request, unless it asks for too much at once or does not read the replies.
    fn take_up(&mut self, links: &Links, peer: &PublicKey, id: Id) -> bool {
        let serving = self.theirs.range((peer.clone(), [0; 8])..=(peer.clone(), [255; 8])).count();
        let [_, unread] = links.held(peer);
        serving < SERVING
            && unread <= links.largest_message
            && self.theirs.insert((peer.clone(), id), links.time.now()).is_none()
    }

    /// Gives up the requests whose peers are gone, have been silent for `silence`, or trickle.
    fn expire(&mut self, links: &Links, silence: Duration) -> Vec<(PublicKey, Id, IoBuf)> {
        let (time, patience) = (&links.time, self.patience);
        // The resolver does not answer a request that it cannot read.
        self.theirs.retain(|_, since| time.since(*since) < PATIENCE);
        let mut trickled = false;
        let expired = self.ours.extract_if(.., |(peer, _), (asked, _)| {
            let link = links.state(peer);
            let late = time.since(*asked) > patience;
            trickled |= late;
            let last = link.bulk.map_or(*asked, |bulk| bulk.max(*asked));
            late || !link.is_connected() || time.since(last) > silence
        });
        let failures = expired.map(|((peer, id), (_, key))| (peer, id, key)).collect();
        if trickled {
            self.patience = patience.saturating_mul(2);
        }
        failures
    }
}

/// Feeds the resolver's end of the channel.
pub(crate) struct Feeder<R> {
    outbox: Outbox,
    receiver: R,
    resolver: mpsc::Sender<Message<PublicKey>>,
    requests: Arc<Mutex<Requests>>,
    silence: Duration,
}

/// The resolver's ends of the channel, and what feeds them.
pub(crate) fn patient<R>(
    outbox: Outbox,
    receiver: R,
    silence: Duration,
) -> ((Outbox, Inbox), Feeder<R>) {
    let least = PATIENCE.max(silence);
    let requests = Requests { ours: BTreeMap::new(), theirs: BTreeMap::new(), patience: least };
    let (requests, Outbox { links, post }) = (Arc::new(Mutex::new(requests)), &outbox);

    let (noted, send, time) = (requests.clone(), post.clone(), links.time.clone());
    let noting = move |peer: &PublicKey, message: IoBuf, urgent: bool| {
        let Some((id, kind)) = header(&message) else { return false };
        let mut requests = lock(&noted);
        if kind != REQUEST {
            requests.theirs.remove(&(peer.clone(), id));
            return send(peer, message, urgent) || send(peer, failure(id), true);
        }
        let sent = send(peer, message.clone(), urgent);
        if sent {
            requests.ours.insert((peer.clone(), id), (time.now(), message.slice(HEADER_BYTES..)));
        }
        sent
    };
    let (resolver, inbox) = Inbox::new();
    let ends = (Outbox { links: links.clone(), post: Arc::new(noting) }, inbox);
    (ends, Feeder { outbox, receiver, resolver, requests, silence })
}

impl<R: Receiver<PublicKey = PublicKey>> Feeder<R> {
    /// Runs until the channel closes. `on_failure` gets the key of each request of ours that fails.
    pub(crate) async fn run(mut self, on_failure: impl Fn(IoBuf)) {
        let time = self.outbox.links.time.clone();
        let mut tick = time.sleep(TICK);
        loop {
            let arrived = tokio::select! {
                biased;
                () = &mut tick => {
                    tick = time.sleep(TICK);
                    let expired = lock(&self.requests).expire(&self.outbox.links, self.silence);
                    let fail = |(peer, id, key)| {
                        on_failure(key);
                        (peer, failure(id))
                    };
                    Vec::from_iter(expired.into_iter().map(fail))
                }
                received = self.receiver.recv() => {
                    let Ok((peer, message)) = received else { return };
                    Vec::from_iter(self.screen(&peer, message, &on_failure).map(|it| (peer, it)))
                }
            };
            for message in arrived {
                if self.resolver.send(message).await.is_err() {
                    return;
                }
            }
        }
    }

    /// What the resolver gets in the place of a peer's message, if anything.
    fn screen(
        &self,
        peer: &PublicKey,
        message: IoBuf,
        on_failure: impl Fn(IoBuf),
    ) -> Option<IoBuf> {
        let ((id, kind), Outbox { links, post }) = (header(&message)?, &self.outbox);
        let mut requests = lock(&self.requests);
        if kind == REQUEST {
            if requests.take_up(links, peer, id) {
                return Some(message);
            }
            post(peer, failure(id), true);
            return None;
        }
        let (asked, key) = requests.ours.remove(&(peer.clone(), id))?;
        if kind == REPLY {
            let needed = 4 * links.time.since(asked);
            requests.patience = PATIENCE.max(self.silence).max(needed).max(requests.patience / 2);
        }
        // The resolver would ignore a reply that it cannot read, and wait on.
        if kind == REPLY && is_whole(&message) {
            return Some(message);
        }
        drop(requests);
        on_failure(key);
        Some(failure(id))
    }
}

/// Whether a reply is as long as it says.
fn is_whole(reply: &IoBuf) -> bool {
    Bytes::decode_cfg(reply.slice(HEADER_BYTES..), &RangeCfg::from(..)).is_ok()
}
