//! Two nodes' transports, in the deterministic runtime.

use std::{net::SocketAddr, time::Duration};

use commonware_codec::Encode;
use commonware_cryptography::Signer;
use commonware_p2p::{
    Address, AddressableManager, Receiver, Recipients, Sender, authenticated::lookup,
};
use commonware_runtime::{
    Clock, Quota, Runner as _, Spawner, Supervisor,
    deterministic::{Context, Runner},
};
use commonware_utils::{NZU32, NZUsize, ordered::Map};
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
        End { outbox: Outbox::new(sender, links.clone()), links, peer, receiver }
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
        let ((mut outbox, mut resolver), task) = patient(ours.outbox, ours.receiver, 10 * SECOND);
        context.child("patient").spawn(|_| task);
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
