//! A leader that forges its blocks, among three honest nodes. This is compiled only for tests.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    sync::{Arc, Mutex},
    thread,
    time::Duration,
};

use bytes::Bytes;
use commonware_consensus::{
    simplex::types::{Activity, Attributable},
    types::Height,
};
use commonware_cryptography::{Digestible, blake3::Digest};
use commonware_runtime::{
    Runner,
    tokio::{self as runtime, Context},
};
use commonware_utils::Participant;
use futures::future::BoxFuture;
use pqtadl_store::{Source, Store};
use tokio::{
    sync::{oneshot, watch},
    time::{sleep, timeout},
};

use super::{
    engine::{Setup, start},
    gossip::Gossip,
    state_machine::{Condition, StateMachine},
};
use crate::{
    banks::{Banks, FUNDS},
    block::Block,
    entries::StoredEntries,
    error::Error,
    folder::Folder,
    health::Health,
    metrics::Metrics,
    ports::free_ports,
    replica::{Admission, Origin, Progress, Refusal, Replica, open_ledger},
    runtime::Time,
    settings::Settings,
    testnet,
};

/// Long enough that a view ends only by a verdict, however loaded the machine is.
const LEADER_TIMEOUT: Duration = Duration::from_secs(60);

type Forgery = Box<dyn FnOnce(&mut Vec<Bytes>) + Send>;

/// Behaves as an honest node does, but alters its next proposals.
struct Forger {
    honest: Arc<dyn StateMachine>,
    forgeries: Mutex<VecDeque<Forgery>>,
    witness: Witness,
}

impl StateMachine for Forger {
    fn fill(&self, block: Block) -> BoxFuture<'_, Result<Block, Refusal>> {
        Box::pin(async {
            let mut block = self.honest.fill(block).await?;
            if let Some(forge) = self.forgeries.lock().unwrap().pop_front() {
                forge(&mut block.entries);
                self.witness.0.lock().unwrap().forged.push(block.digest());
            }
            Ok(block)
        })
    }

    fn progress(&self) -> Progress {
        self.honest.progress()
    }

    fn until<'a>(&'a self, reached: Condition<'a>) -> BoxFuture<'a, ()> {
        self.honest.until(reached)
    }

    fn note_final(&self, block: Height) {
        self.honest.note_final(block);
    }

    fn admit(&self, entry: Bytes) -> BoxFuture<'_, Result<(), Refusal>> {
        self.honest.admit(entry)
    }

    fn oldest(&self) -> BoxFuture<'_, Option<Bytes>> {
        self.honest.oldest()
    }

    fn judge(&self, block: Arc<Block>) -> BoxFuture<'_, Option<Result<(), Refusal>>> {
        self.honest.judge(block)
    }

    fn apply(&self, block: Arc<Block>) -> BoxFuture<'_, Result<(), Error>> {
        self.honest.apply(block)
    }
}

#[derive(Default)]
struct Testimony {
    forged: Vec<Digest>,
    voters: BTreeMap<Digest, BTreeSet<Participant>>,
}

/// Notes every vote for a block that any node casts or sees.
#[derive(Clone, Default)]
struct Witness(Arc<Mutex<Testimony>>);

/// Runs a node on threads of its own until `stop` changes or is dropped.
async fn launch(
    folder: Folder,
    forgeries: VecDeque<Forgery>,
    witness: Witness,
    mut stop: watch::Receiver<()>,
) -> (Arc<Store>, Replica, Gossip, thread::JoinHandle<()>) {
    let mut network = folder.network(&Settings::load(&folder.settings()).unwrap()).unwrap();
    network.leader_timeout = LEADER_TIMEOUT;
    let store = Arc::new(open_ledger(&folder, &network).unwrap());
    let (started, handles) = oneshot::channel();
    let config = runtime::Config::new().with_storage_directory(folder.consensus());
    let node = async move |context: Context| {
        let (metrics, health) = (Metrics::register(&context), Health::default());
        let replica =
            Replica::new(store.clone(), network.id, 8, metrics.clone(), health.clone()).unwrap();
        let (honest, forgeries) = (Arc::new(replica.clone()), Mutex::new(forgeries));
        let setup = Setup {
            contacts: watch::Sender::new(network.contacts.clone()).subscribe(),
            network,
            folder: folder.consensus(),
            votes: folder.votes(),
            replica: Arc::new(Forger { honest, forgeries, witness: witness.clone() }),
            ledger: Arc::new(StoredEntries::new(store.clone())),
            observer: Arc::new(move |_, activity| {
                if let Activity::Notarize(vote) = activity {
                    let voters = &mut witness.0.lock().unwrap().voters;
                    voters.entry(vote.proposal.payload).or_default().insert(vote.signer());
                }
            }),
            time: Time::steady(),
            wall: Time::wall(),
            health,
            metrics,
        };
        let (gossip, failure) = start(context, setup).await.unwrap();
        assert!(started.send((store, replica, gossip)).is_ok());
        tokio::select! {
            error = failure => panic!("{error}"),
            _ = stop.changed() => {}
        }
    };
    let thread = thread::spawn(move || runtime::Runner::new(config).start(node));
    let (store, replica, gossip) = handles.await.unwrap();
    (store, replica, gossip, thread)
}

async fn wait_for(reached: impl Fn() -> bool) {
    let poll = async {
        while !reached() {
            sleep(Duration::from_millis(20)).await;
        }
    };
    timeout(3 * LEADER_TIMEOUT, poll).await.expect("the network stalled");
}

#[tokio::test]
async fn a_false_proof_or_a_double_spend_gets_no_honest_vote() {
    let dir = tempfile::tempdir().unwrap();
    let origin = dir.path().join("origin");
    let banks = Banks::found(&origin, 4);
    testnet::create(dir.path(), &origin, 4, 0, free_ports()).unwrap();
    let origin = Store::open(&origin).unwrap();
    let [spend, again] =
        [(); 2].map(|()| Bytes::from(banks.payment(&origin, 0, 1).as_bytes().to_vec()));
    let both = vec![spend, again.clone()];
    let mut forgeries: VecDeque<Forgery> = VecDeque::from([
        // A false proof, under the id of a payment that the others have verified.
        Box::new(|entries: &mut Vec<Bytes>| {
            let mut bytes = entries[0].to_vec();
            bytes[entries[0].len() - 1000] ^= 1;
            entries[0] = bytes.into();
        }) as Forgery,
        // Two spends of one column. Each holds alone, so an honest leader then takes the first.
        Box::new(|entries| *entries = both),
        // The second, once the first is final.
        Box::new(|entries| entries.push(again)),
    ]);
    let count = forgeries.len();

    let (witness, (stop, stopped)) = (Witness::default(), watch::channel(()));
    let mut nodes = Vec::new();
    for node in 0..4 {
        let folder = Folder(dir.path().join(format!("node{node}")));
        nodes.push(
            launch(folder, std::mem::take(&mut forgeries), witness.clone(), stopped.clone()).await,
        );
    }
    wait_for(|| nodes.iter().all(|(_, _, gossip, _)| gossip.reachable() == 4)).await;

    // The forger passes a false proof on, twice. Each peer verifies one, and then ignores its entries.
    let mut false_proof = banks.payment(&origin, 2, 3).as_bytes().to_vec();
    let spot = false_proof.len() - 1000;
    false_proof[spot] ^= 1;
    (0..2).for_each(|_| nodes[0].2.spread(Height::zero(), false_proof.clone().into()));
    wait_for(|| nodes[1..].iter().all(|node| node.1.metrics().peer_forgeries.get() > 0)).await;

    // Honest payments between the other two banks bring the forger's turn round, and still land.
    let (store, replica, gossip, _) = &nodes[1];
    let mut payments = 0;
    while witness.0.lock().unwrap().forged.len() < count {
        assert!(payments < 4 * count as u64, "the forger never led");
        let Ok(Admission::Waiting { fate, new }) =
            replica.admit(banks.payment(&**store, 2, 3), Origin::Client).await
        else {
            panic!("an honest payment was refused");
        };
        gossip.spread(replica.progress().applied, new.unwrap());
        wait_for(|| matches!(*fate.borrow(), Some(Ok(_)))).await;
        payments += 1;
    }
    let height = origin.height().unwrap() + payments + 1;
    wait_for(|| nodes.iter().all(|(store, ..)| store.height().unwrap() == height)).await;

    let agreed = store.snapshot().unwrap().head();
    drop(stop);
    for (node, (store, replica, _, thread)) in nodes.into_iter().enumerate() {
        thread.join().unwrap();
        assert_eq!(
            replica.metrics().blocks_refused.get(),
            if node == 0 { 0 } else { count as u64 }
        );
        assert_eq!(replica.metrics().peer_forgeries.get(), u64::from(node > 0));
        assert_eq!(store.verify(|_, _| ()).unwrap(), agreed);
        assert_eq!(banks.balance(&*store, 0), FUNDS - 1);
    }
    let Testimony { forged, voters } = &*witness.0.lock().unwrap();
    assert!(forged.iter().all(|block| voters[block].len() == 1), "only the forger votes for these");
    assert!(voters.values().filter(|voters| voters.len() >= 3).count() as u64 >= payments);
}
