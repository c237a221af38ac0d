//! Two nodes' transports, in the deterministic runtime.

use std::{net::SocketAddr, time::Duration};

use commonware_codec::Encode;
use commonware_consensus::{marshal::resolver::handler::Key, types::Height};
use commonware_cryptography::{Signer, blake3::Digest};
use commonware_p2p::{
    Address, AddressableManager, Receiver, Recipients, Sender, authenticated::lookup,
};
use commonware_resolver::{Consumer, Delivery, Resolver, p2p};
use commonware_runtime::{
    Clock, Quota, Runner as _, Spawner, Supervisor,
    deterministic::{Context, Runner},
};
use commonware_utils::{NZDuration, NZU32, NZUsize, channel::oneshot, ordered::Map};
use futures::future::BoxFuture;

use super::*;
use crate::{identity::NodeKey, runtime::TimeSource};

const LARGEST: usize = 100_000;
const SECOND: Duration = Duration::from_secs(1);

struct End {
    links: Links,
    peer: PublicKey,
    outbox: Outbox,
    receiver: lookup::Receiver<PublicKey>,
    oracle: lookup::Oracle<PublicKey>,
}

/// A clock that is so far ahead.
struct Fast(Time, Duration);

impl TimeSource for Fast {
    fn now(&self) -> SystemTime {
        self.0.now() + self.1
    }

    fn reach(&self, moment: SystemTime) -> BoxFuture<'static, ()> {
        self.0.reach(moment - self.1)
    }
}

/// Starts two nodes, each in its network and with its clock so many seconds ahead.
async fn pair(context: &Context, ends: [(&[u8], u32); 2]) -> [End; 2] {
    let address = |end: usize| SocketAddr::from(([10, 0, 0, end as u8], 7500));
    let ends = [0, 1].map(|end| {
        let ((network, ahead), time) = (ends[end], Time::simulated(context));
        let (key, peer) =
            (NodeKey::from_seed(end as u64), NodeKey::from_seed(1 - end as u64).public_key());
        let links = Links::new(time.clone(), LARGEST);
        links.admit([peer.clone()], vec![peer.clone()]);
        let metered =
            Metered::new(key, links.clone(), Time::new(Fast(time, (100 + ahead) * SECOND)));
        let config = lookup::Config::local(
            metered,
            network,
            address(end),
            NZUsize!(2),
            LARGEST as u32,
            NZUsize!(256),
        );
        let config = lookup::Config { bypass_ip_check: true, ..config };
        let (mut network, mut oracle) =
            lookup::Network::new(context.child("end").with_attribute("end", end), config);
        oracle.track(0, Map::from_iter_dedup([(peer.clone(), Address::from(address(1 - end)))]));
        let (sender, receiver) = network.register(0, Quota::per_second(NZU32!(256)));
        network.start();
        End { outbox: Outbox::new(sender, links.clone()), links, peer, receiver, oracle }
    });
    context.sleep(8 * SECOND).await;
    ends
}

#[test]
fn a_failed_handshake_leaves_its_cause() {
    for (second, causes) in [
        ((&b"ours"[..], 20), [None, None]),
        ((b"ours", 40), [Some(Trouble::Clock(40)), Some(Trouble::Clock(-40))]),
        ((b"theirs", 0), [Some(Trouble::OtherNetwork); 2]),
    ] {
        Runner::default().start(async |context| {
            let states =
                pair(&context, [(b"ours", 0), second]).await.map(|it| it.links.state(&it.peer));
            assert_eq!(states.map(|state| state.trouble.map(|(cause, _)| cause)), causes);
            assert_eq!(states.map(|state| state.is_connected()), causes.map(|it| it.is_none()));
        });
    }
}

#[test]
fn a_peer_ties_up_only_a_few_messages_each_way() {
    Runner::default().start(async |context| {
        let [mut flooder, mut keeper] = pair(&context, [(b"ours", 0); 2]).await;
        let (time, mut sent) = (Time::simulated(&context), 0);
        for _ in 0..40 {
            sent += flooder.outbox.send(Recipients::All, vec![0; LARGEST - 100], false).len();
            context.sleep(SECOND / 4).await;
        }
        // It keeps one byte of each, which pins the whole.
        let mut kept = Vec::new();
        while let Some(message) = time.within(SECOND, keeper.receiver.recv()).await {
            kept.push(message.unwrap().1.slice(..1));
        }
        assert_eq!(kept.len(), INBOUND);
        // One more has been read, and one or two are between the two ends.
        assert!((INBOUND + OUTBOUND..=INBOUND + 3 + OUTBOUND).contains(&sent), "{sent}");
        assert_eq!(flooder.links.held(&flooder.peer)[1], OUTBOUND * (LARGEST - 100));

        kept.clear();
        for _ in INBOUND..sent {
            assert!(time.within(SECOND, keeper.receiver.recv()).await.is_some());
        }
        assert_eq!(keeper.links.held(&keeper.peer), [0, 0]);
    });
}

#[test]
fn requests_are_rationed_and_fail_when_the_peer_is_silent_or_trickles() {
    Runner::default().start(async |context| {
        let [ours, mut theirs] = pair(&context, [(b"ours", 0); 2]).await;
        let ((mut outbox, mut resolver), feeder) = patient(ours.outbox, ours.receiver, 10 * SECOND);
        context.child("patient").spawn(|_| feeder.run(drop));
        let time = Time::simulated(&context);
        let message = |id: u8, kind: u8, rest: &[u8]| [&[id; 8][..], &[kind], rest].concat();

        for id in 0..6 {
            theirs.outbox.send(Recipients::All, message(id, 0, b"key"), true);
        }
        for id in 0..4 {
            assert_eq!(resolver.recv().await.unwrap().1.as_ref(), message(id, 0, b"key"));
        }
        for id in 4..6 {
            assert_eq!(theirs.receiver.recv().await.unwrap().1.as_ref(), message(id, 2, b""));
        }

        let reply = message(9, 1, &Bytes::from_static(b"block").encode());
        // How often the peer sends something long, when it answers, and when the request ends.
        for (trickles, answer, ends) in
            [(false, None, 10), (true, None, 120), (true, Some(130), 130), (true, None, 520)]
        {
            outbox.send(Recipients::All, message(9, 0, b"key"), true);
            let (start, mut waited) = (time.now(), 0);
            let outcome = loop {
                if answer == Some(waited) {
                    theirs.outbox.send(Recipients::All, reply.clone(), true);
                } else if trickles && waited % 8 == 0 {
                    theirs.outbox.send(Recipients::All, vec![1; 17_000], true);
                }
                if let Some(received) = time.within(SECOND, resolver.recv()).await {
                    break received.unwrap().1;
                }
                waited += 1;
            };
            let waited = time.since(start).as_secs();
            assert!((ends..=ends + 4).contains(&waited), "{waited} s, and not {ends}");
            assert_eq!(outcome.as_ref(), answer.map_or(message(9, 2, b""), |_| reply.clone()));
        }
    });
}

/// Has a value for height 1 alone, and keeps the values that it is given.
#[derive(Clone, Default)]
struct OneValue(Arc<Mutex<Vec<Bytes>>>);

impl p2p::Producer for OneValue {
    type Key = Key<Digest>;

    fn produce(&mut self, key: Key<Digest>) -> oneshot::Receiver<Bytes> {
        let (sender, receiver) = oneshot::channel();
        if key == (Key::Finalized { height: Height::new(1) }) {
            sender.send("value".into()).unwrap();
        }
        receiver
    }
}

impl Consumer for OneValue {
    type Key = Key<Digest>;
    type Value = Bytes;
    type Subscriber = ();
    type Outcome = bool;

    fn deliver(&mut self, _: Delivery<Key<Digest>, ()>, value: Bytes) -> oneshot::Receiver<bool> {
        lock(&self.0).push(value);
        let (sender, receiver) = oneshot::channel();
        sender.send(true).unwrap();
        receiver
    }
}

/// `fetch` reads and writes the resolver's messages, whose format is private to commonware.
#[test]
fn commonwares_resolver_has_the_wire_format_that_fetch_assumes() {
    Runner::default().start(async |context| {
        let [mut ours, theirs] = pair(&context, [(b"ours", 0); 2]).await;
        let values = OneValue::default();
        let config = p2p::Config {
            peer_provider: theirs.oracle.clone(),
            blocker: theirs.oracle,
            consumer: values.clone(),
            producer: values.clone(),
            mailbox_size: NZUsize!(16),
            me: Some(ours.peer.clone()),
            fetch_timeout: NZDuration!(Duration::from_hours(1)),
            fetch_retry_delay: SECOND,
            priority_requests: true,
            priority_responses: true,
        };
        let (engine, mut resolver) = p2p::Engine::new(context.child("resolver"), config);
        engine.start((theirs.outbox, theirs.receiver));
        let time = Time::simulated(&context);
        let mut exchange = async |message: Option<Vec<u8>>| {
            message.map(|message| ours.outbox.send(Recipients::All, message, true));
            let answer = time.within(5 * SECOND, ours.receiver.recv()).await;
            answer.map(|answer| answer.unwrap().1.as_ref().to_vec())
        };
        let key = |height| Key::<Digest>::Finalized { height: Height::new(height) };
        let message = |id: &[u8], kind: u8, rest: &[u8]| Some([id, &[kind], rest].concat());
        let (id, value) = (&[7; 8], Bytes::from("value").encode());

        let reply = exchange(message(id, fetch::REQUEST, &key(1).encode())).await;
        assert_eq!(reply, message(id, fetch::REPLY, &value));
        let failure = exchange(message(id, fetch::REQUEST, &key(2).encode())).await;
        assert_eq!(failure, message(id, fetch::FAILURE, b""));

        // Only a failure that it understands makes the resolver ask again within the hour.
        resolver.fetch(key(3));
        let first = exchange(None).await.unwrap();
        assert_eq!(Some(&first), message(&first[..8], fetch::REQUEST, &key(3).encode()).as_ref());
        let second = exchange(message(&first[..8], fetch::FAILURE, b"")).await.unwrap();
        assert_eq!(exchange(message(&second[..8], fetch::REPLY, &value)).await, None);
        assert_eq!(*lock(&values.0), ["value"]);
    });
}
