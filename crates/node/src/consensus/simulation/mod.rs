//! Whole networks in commonware's deterministic runtime, with the real transport, engine and chain,
//! and a toy ledger. This is compiled only for tests.

mod forks;
mod lagging;
mod peers;
mod private_names;
mod scenarios;
mod toy;
mod wire;

use std::{
    collections::{BTreeMap, BTreeSet},
    net::SocketAddr,
    sync::{Arc, Mutex},
    time::Duration,
};

use bytes::Bytes;
use commonware_consensus::{
    simplex::types::{Activity, Attributable},
    types::Round,
};
use commonware_cryptography::{Signer, blake3::Digest, certificate::Scheme};
use commonware_runtime::{Spawner, Storage, Supervisor, deterministic::Context};
use tempfile::TempDir;
use tokio::sync::watch;
use toy::{Record, Toy};
use wire::{Forecast, Weather, relay};

use super::{
    engine::{Setup, start},
    gossip::Gossip,
    state_machine::StateMachine,
    voting::{Observer, equivocator},
};
use crate::{
    error::Error,
    health::{Health, lock},
    identity::{NodeKey, PublicKey},
    metrics::Metrics,
    network::{Contact, Network, Voters, Welcome},
    runtime::{Clocked, Time},
};

const NETWORK: Digest = Digest([7; 32]);
const NODES: usize = 6;
const FOUNDERS: usize = 4;
const SECOND: Duration = Duration::from_secs(1);

/// What one node has voted in one round, by anyone's account.
#[derive(Default)]
struct Votes {
    notarized: BTreeSet<Digest>,
    nullified: bool,
    finalized: BTreeSet<Digest>,
}

#[derive(Default)]
struct Testimony {
    votes: BTreeMap<(PublicKey, Round), Votes>,
    /// Those whom a node has caught voting two ways.
    accused: BTreeSet<PublicKey>,
}

/// Six machines, of which the first four found the network. It outlives a power cut.
struct World {
    keys: Vec<NodeKey>,
    records: [Record; NODES],
    /// Of the links on which each machine is the one with the higher number.
    weather: [Forecast; NODES],
    testimony: Arc<Mutex<Testimony>>,
    folders: [TempDir; NODES],
}

struct Node {
    toy: Arc<Toy>,
    gossip: Gossip,
    health: Health,
    /// Why the node has stopped. A test that expects this must take it.
    failure: Arc<Mutex<Option<Error>>>,
}

impl Drop for Node {
    fn drop(&mut self) {
        if let Some(error) = lock(&self.failure).take()
            && !std::thread::panicking()
        {
            panic!("{error}");
        }
    }
}

impl Node {
    fn submit(&self, entry: impl Into<Bytes>) -> Bytes {
        let entry = entry.into();
        self.toy.offer(Some(entry.clone()));
        self.gossip.spread(self.toy.progress().applied, entry.clone());
        entry
    }

    fn has(&self, entry: &Bytes) -> bool {
        self.toy.entries().contains(entry)
    }

    fn complains_of(&self, code: &str, words: &str) -> bool {
        self.health.problems().iter().any(|it| it.code == code && it.message.contains(words))
    }
}

fn address(a: usize, b: usize, c: usize) -> SocketAddr {
    ([10, a as u8, b as u8, c as u8], 7500).into()
}

impl World {
    fn new() -> Self {
        let (records, weather, testimony) = Default::default();
        let keys = (0..NODES as u64).map(NodeKey::from_seed).collect();
        Self {
            keys,
            records,
            weather,
            testimony,
            folders: [(); NODES].map(|()| TempDir::new().unwrap()),
        }
    }

    fn set_weather(&self, weather: Weather) {
        self.weather.iter().for_each(|link| *lock(link) = weather);
    }

    fn voters(&self, machines: impl IntoIterator<Item = usize>) -> Voters {
        machines.into_iter().map(|it| (self.keys[it].public_key(), "10.9.9.9:1".into())).collect()
    }

    /// The network as `machine` sees it, with a relay to each of the machines that it can call.
    fn network(&self, context: &Context, machine: usize, peers: &[usize]) -> Network {
        let contact = |&peer: &usize| {
            let (near, far) = (address(1, machine, peer), address(0, 0, peer));
            let weather = self.weather[machine.max(peer)].clone();
            context.child("wire").spawn(move |context| relay(context, near, far, weather));
            let (name, address) = (format!("node{peer}"), Some(near.into()));
            (self.keys[peer].public_key(), Contact { name, address, welcome: Welcome::Called })
        };
        Network {
            id: NETWORK,
            founders: Arc::new(self.voters(0..FOUNDERS)),
            contacts: peers.iter().filter(|peer| **peer != machine).map(contact).collect(),
            key: self.keys[machine].clone(),
            listen: address(0, 0, machine),
            leader_timeout: Duration::from_secs(2),
        }
    }

    fn observer(&self) -> Observer {
        let testimony = self.testimony.clone();
        Arc::new(move |committee, activity| {
            let Testimony { votes, accused } = &mut *lock(&testimony);
            accused.extend(equivocator(committee, activity).cloned());
            let (signer, round) = match activity {
                Activity::Notarize(vote) => (vote.signer(), vote.round()),
                Activity::Nullify(vote) => (vote.signer(), vote.round()),
                Activity::Finalize(vote) => (vote.signer(), vote.round()),
                _ => return,
            };
            let signer = committee.participants()[usize::from(signer)].clone();
            let votes = votes.entry((signer, round)).or_default();
            match activity {
                Activity::Notarize(vote) => votes.notarized.extend([vote.proposal.payload]),
                Activity::Finalize(vote) => votes.finalized.extend([vote.proposal.payload]),
                _ => votes.nullified = true,
            }
        })
    }

    async fn launch(&self, context: &Context, machine: usize, peers: &[usize]) -> Node {
        self.launch_in(context, machine, self.network(context, machine, peers)).await
    }

    async fn launch_in(&self, context: &Context, machine: usize, network: Network) -> Node {
        let context = context.child("node").with_attribute("machine", machine);
        let time = Time::simulated(&context);
        let (toy, health) = (Arc::new(Toy::new(self.records[machine].clone())), Health::default());
        let folder = self.folders[machine].path();
        let setup = Setup {
            contacts: watch::Sender::new(network.contacts.clone()).subscribe(),
            network,
            folder: folder.into(),
            votes: folder.join("votes"),
            replica: toy.clone(),
            ledger: toy.clone(),
            observer: self.observer(),
            time: time.clone(),
            wall: time.clone(),
            health: health.clone(),
            metrics: Metrics::register(&context),
        };
        let runtime =
            Clocked::new(context.child("engine"), time).storing_under(format!("{machine}-"));
        let (gossip, failing) = start(runtime, setup).await.unwrap();
        let node = Node { toy, gossip, health, failure: Arc::default() };
        let failure = node.failure.clone();
        context.child("failure").spawn(async move |_| *lock(&failure) = Some(failing.await));
        node
    }

    /// Starts `machine` in a network whose only voter is machine 0, where blocks cost little.
    async fn launch_under_one_voter(
        &self,
        context: &Context,
        machine: usize,
        peers: &[usize],
    ) -> Node {
        let network = self.network(context, machine, peers);
        self.launch_in(
            context,
            machine,
            Network { founders: Arc::new(self.voters([0])), ..network },
        )
        .await
    }

    /// Starts `machines`, each linked to all the others.
    async fn launch_all(
        &self,
        context: &Context,
        machines: impl Iterator<Item = usize>,
    ) -> Vec<Node> {
        let mut nodes = Vec::new();
        for machine in machines {
            nodes.push(self.launch(context, machine, &[0, 1, 2, 3, 4, 5]).await);
        }
        nodes
    }

    /// Those who have voted two ways in some round.
    fn two_faced(&self) -> BTreeSet<PublicKey> {
        let conflicts = |votes: &Votes| {
            votes.notarized.len() > 1 || votes.finalized.len() + usize::from(votes.nullified) > 1
        };
        let votes = &lock(&self.testimony).votes;
        votes
            .iter()
            .filter(|(_, votes)| conflicts(votes))
            .map(|((key, _), _)| key.clone())
            .collect()
    }
}

fn all(nodes: &[Node]) -> Vec<&Node> {
    nodes.iter().collect()
}

/// Waits in simulated time, for five minutes at most.
async fn wait_for(context: &Context, what: &str, reached: impl Fn() -> bool) {
    let time = Time::simulated(context);
    let poll = async {
        while !reached() {
            time.sleep(Duration::from_millis(50)).await;
        }
    };
    assert!(
        time.within(Duration::from_secs(300), poll).await.is_some(),
        "waited in vain for {what}"
    );
}

/// Submits an entry at the first of `nodes`, and waits until all have it and the same before it.
async fn settle(context: &Context, nodes: &[&Node], entry: impl Into<Bytes>) {
    let entry = nodes[0].submit(entry);
    wait_for(context, "an entry", || nodes.iter().all(|node| node.has(&entry))).await;
    let before =
        |node: &Node| Vec::from_iter(node.toy.entries().into_iter().take_while(|it| *it != entry));
    assert!(nodes.iter().all(|node| before(node) == before(nodes[0])));
}

async fn linked(context: &Context, nodes: &[Node], voters: usize) {
    wait_for(context, "the links", || nodes.iter().all(|it| it.gossip.reachable() == voters)).await;
}

/// Settles `count` entries, each in a block of its own.
async fn make_blocks(context: &Context, nodes: &[&Node], name: &str, count: usize) {
    for turn in 0..count {
        settle(context, nodes, format!("{name} {turn}")).await;
    }
}

/// The views that have a file in one of a machine's partitions.
async fn views_in(context: &Context, machine: usize, partition: &str) -> BTreeSet<u64> {
    let names = context.scan(&format!("{machine}-{partition}")).await.unwrap_or_default();
    names.into_iter().map(|name| u64::from_be_bytes(name.try_into().unwrap())).collect()
}
