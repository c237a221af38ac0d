//! Wires commonware's network, broadcast, marshal and simplex to the replica.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use commonware_broadcast::buffered;
use commonware_consensus::{
    marshal::{self, standard::Standard},
    simplex,
    types::{Round, View, ViewDelta},
};
use commonware_cryptography::{Signer, blake3::Digest};
use commonware_p2p::authenticated::lookup;
use commonware_parallel::Sequential;
use commonware_runtime::{Handle, Quota, Spawner, Supervisor};
use commonware_utils::{NZDuration, NZU32, NZUsize};
use futures::future::select_all;
use tokio::sync::watch;

use super::{
    backfill::{self, Backfill},
    delivery::Delivery,
    epochs::Epochs,
    gossip::Gossip,
    lookout,
    parts::{BUFFER, FETCH_RETRY, MAILBOX, Parts, page_cache},
    roster, scrub,
    state_machine::StateMachine,
    upgrade,
    voting::{Observer, Voting},
};
use crate::{
    block::Block,
    chain::{Chain, FinalCertificate},
    entries::Entries,
    error::Error,
    health::Health,
    identity::{Committee, VoteRecord},
    link::{self, Links, Metered, Outbox, Switch},
    metrics::Metrics,
    network::{Contacts, Network},
    runtime::{Clocked, Runtime, Time, unblock},
    voters::Register,
};

/// How many messages may queue for one peer. [`Links`] bounds their bytes.
const LINK_QUEUE: NonZeroUsize = NZUsize!(256);
/// How many peers may be added while the node runs, beyond as many again as it started with.
const NEWCOMERS: usize = 32;
/// The least time for which a peer may send nothing of a block that it was asked for.
const FETCH_SILENCE: Duration = Duration::from_secs(10);

/// What a node brings to the engine.
pub(crate) struct Setup {
    pub(crate) network: Network,
    /// The nodes that the settings name, as they change.
    pub(crate) contacts: watch::Receiver<Contacts>,
    /// The runtime's storage directory.
    pub(crate) folder: PathBuf,
    /// The file of the [`VoteRecord`].
    pub(crate) votes: PathBuf,
    pub(crate) replica: Arc<dyn StateMachine>,
    pub(crate) ledger: Arc<dyn Entries>,
    pub(crate) observer: Observer,
    pub(crate) time: Time,
    pub(crate) wall: Time,
    pub(crate) health: Health,
    pub(crate) metrics: Metrics,
}

/// The size of the largest message, whoever votes.
pub(super) fn largest_message() -> u32 {
    let members = Committee::MAX_MEMBERS as u32;
    commonware_p2p::max_message_size(&[
        marshal::max_payload_size::<Standard<Block>, Committee>(members, &()),
        simplex::max_payload_size::<Committee, Digest>(members),
    ])
}

/// Starts to take part in the network. The future that it returns ends only on a failure.
pub(crate) async fn start<E: Runtime>(
    runtime: E,
    setup: Setup,
) -> Result<(Gossip, impl Future<Output = Error> + use<E>), Error> {
    let Setup {
        network,
        contacts,
        folder,
        votes,
        replica,
        ledger,
        observer,
        time,
        wall,
        health,
        metrics,
    } = setup;
    let (context, me) = (Clocked::new(runtime, time.clone()), network.key.public_key());
    let record = Arc::new(VoteRecord::open(&votes, &network.id, &me, &health)?);
    let register = Register::read(network.id, network.founders.clone(), &*ledger)?;
    let (chain, found) =
        Chain::open(&folder, network.id, ledger.clone(), &register.heights(), &health)?;
    let guard = record.clone();
    let guard = Arc::new(move |round, ballot| guard.permits(round, ballot));
    let epochs = Epochs::new(&network, guard, &register, &found.closings);
    let room = 2 * (contacts.borrow().len() + register.latest().len()) + NEWCOMERS;
    let links = Links::new(time.clone(), largest_message() as usize);
    let leader_timeout = network.leader_timeout;
    let parts =
        Parts { me, leader_timeout, replica, ledger, chain, epochs, links, time, health, metrics };

    let (mut delivery, reporter) = Delivery::new(parts.clone(), register);
    let mut leftovers = None;
    if upgrade::is_due(&folder) {
        let (taken, left) = upgrade::take_over(&context.child("upgrade"), &parts, delivery).await?;
        (delivery, leftovers) = (taken, Some(left));
    }
    let anchor = parts.chain.certified().map(|height| parts.chain.certificate(height.get()));
    let anchor = anchor.transpose()?.flatten();
    if anchor.as_ref().is_some_and(|certificate| !parts.epochs.holds(certificate)) {
        return Err(Error::OtherNetwork(folder));
    }
    let mut repairs = found.repairs;
    let scrubber = context.child("scrub");
    repairs.extend(scrub_all(&scrubber, &folder, &parts.epochs, anchor.as_ref(), &record).await?);

    let config = transport(&network, parts.links.clone(), wall, room);
    let (mut peers, oracle) = lookup::Network::new(context.child("peers"), config);
    let mut open = |channel, quota| {
        let (sender, receiver) = peers.register(channel, quota);
        (Outbox::new(sender, parts.links.clone()), receiver)
    };
    let quota = Quota::per_second(NZU32!(256)).allow_burst(NZU32!(24));
    let [votes, certificates, missing, proposals, backfill] =
        [0, 1, 2, 3, 4].map(|channel| open(channel, quota));
    let talk = open(5, Quota::per_second(NZU32!(4096)).allow_burst(NZU32!(256)));

    let (marshal_actor, marshal, _) =
        marshal::core::Actor::<_, Standard<Block>, _, _, _, _, _>::init(
            context.child("marshal"),
            parts.chain.clone(),
            parts.chain.clone(),
            marshal::Config {
                provider: parts.epochs.clone(),
                epocher: parts.epochs.clone(),
                start: match anchor.clone() {
                    Some(certificate) => marshal::Start::Floor(certificate),
                    None => marshal::Start::Genesis(Block::founding(network.id).seal()),
                },
                partition_prefix: scrub::RECENT.into(),
                mailbox_size: MAILBOX,
                view_retention: ViewDelta::zero(),
                prunable_items_per_section: scrub::VIEWS_PER_FILE,
                page_cache: page_cache(),
                replay_buffer: BUFFER,
                key_write_buffer: BUFFER,
                value_write_buffer: BUFFER,
                block_codec_config: (),
                max_repair: backfill::AT_ONCE,
                max_pending_acks: NZUsize!(1),
                strategy: Sequential,
            },
        )
        .await;
    let (broadcast, buffer) = buffered::Engine::new(
        context.child("broadcast"),
        buffered::Config {
            public_key: parts.me.clone(),
            mailbox_size: MAILBOX,
            deque_size: 1,
            priority: false,
            codec_config: (),
            peer_provider: oracle.clone(),
            strategy: Sequential,
        },
    );
    let silence = FETCH_SILENCE.max(5 * leader_timeout);
    let (backfill, fetching) = link::patient(backfill.0, backfill.1, silence);
    let (deliveries, resolver) = marshal::resolver::p2p::init(
        context.child("backfill"),
        marshal::resolver::p2p::Config {
            public_key: parts.me.clone(),
            peer_provider: oracle.clone(),
            blocker: oracle.clone(),
            mailbox_size: MAILBOX,
            fetch_timeout: NZDuration!(Duration::from_hours(30 * 24)),
            fetch_retry_delay: FETCH_RETRY,
            priority_requests: true,
            priority_responses: false,
        },
        backfill,
    );

    let backfill = Backfill::new(resolver, parts.chain.clone());
    let fetching = fetching.run({
        let backfill = backfill.clone();
        move |key| backfill.failed(key)
    });
    let gossip = Gossip::new(parts.clone(), talk.0);
    let mut actors = vec![
        spawn(
            &context,
            "roster",
            roster::keep(parts.clone(), oracle.clone(), contacts.clone(), room),
        ),
        spawn(&context, "fetching", fetching),
        peers.start(),
        broadcast.start(proposals),
        marshal_actor.start(reporter, buffer, (deliveries, backfill)),
    ];
    if let Some(upgrade::Leftovers { candidates, whole }) = leftovers {
        for (round, block) in candidates {
            if !marshal.verified(round, block).await {
                return Err(Error::EngineStopped);
            }
        }
        let folder = folder.clone();
        unblock(move || upgrade::finish(&folder, whole)).await?;
    }
    let channels = [("votes", votes), ("certificates", certificates), ("missing", missing)];
    let channels = channels.map(|(name, (outbox, receiver))| {
        let (switch, gossip) = (Switch::new(outbox), gossip.clone());
        actors.push(spawn(
            &context,
            name,
            switch.clone().run(receiver, move || gossip.is_far_behind()),
        ));
        switch
    });
    let listening = gossip.clone().listen(talk.1, channels[1].clone(), marshal.clone());
    let listening = context.child("listen").spawn(|_| listening);
    actors.extend([
        spawn(&context, "beat", gossip.clone().beat(channels[1].clone())),
        spawn(&context, "lookout", lookout::watch(parts.clone(), gossip.clone(), contacts)),
    ]);
    parts.replica.note_final(parts.chain.recorded());
    spawn(&context, "repairs", show(parts.clone(), repairs));

    let voting = Voting { parts, folder, marshal, oracle, observer, channels };
    let voting = context.child("voting").spawn(|context| voting.run(context, anchor));
    let delivery = context.child("delivery").spawn(|_| delivery.run());
    let failure = async move {
        tokio::select! {
            biased;
            Ok(Err(error)) = delivery => error,
            Ok(Err(error)) = voting => error,
            Ok(Err(error)) = listening => error,
            _ = select_all(actors) => Error::EngineStopped,
        }
    };
    Ok((gossip, failure))
}

fn spawn<E: Runtime>(
    context: &Clocked<E>,
    name: &'static str,
    task: impl Future<Output = ()> + Send + 'static,
) -> Handle<()> {
    context.child(name).spawn(|_| task)
}

/// Makes commonware's own files readable. Returns what was wrong with them.
pub(super) async fn scrub_all<E: Runtime>(
    context: &Clocked<E>,
    folder: &Path,
    epochs: &Epochs,
    anchor: Option<&FinalCertificate>,
    record: &VoteRecord,
) -> Result<Vec<String>, Error> {
    let electorate = epochs.present();
    let mut repairs = scrub::cache(context, folder, electorate.epoch).await?;
    if electorate.committee.is_seated() {
        let floor = Round::new(electorate.epoch, View::zero());
        let floor = anchor.map_or(floor, |certificate| floor.max(certificate.round()));
        repairs.extend(scrub::journal(context, folder, floor, record).await?);
    }
    Ok(repairs)
}

/// Reports what was wrong at the start, until the node has applied a further block.
async fn show(Parts { health, replica, chain, .. }: Parts, repairs: Vec<String>) {
    let raise = |repair| {
        let alarm = health.warning("repaired");
        alarm.raise(format_args!(
            "{repair}; the node fetches what it lacks from its peers and rejoins safely by itself, but check its disk"
        ));
        alarm
    };
    let (_alarms, start) = (Vec::from_iter(repairs.into_iter().map(raise)), chain.recorded());
    replica.until(&|now| now.applied > start).await;
}

pub(super) fn transport(
    network: &Network,
    links: Links,
    wall: Time,
    room: usize,
) -> lookup::Config<Metered> {
    lookup::Config {
        // Banks meet on private networks and from behind gateways; only the key says who is calling.
        allow_private_ips: true,
        bypass_ip_check: true,
        // The members are few and known, and one that restarts should be back at once.
        peer_connection_cooldown: Duration::from_secs(1),
        dial_frequency: Duration::from_millis(100),
        allowed_handshake_rate_per_ip: Quota::per_second(NZU32!(16)),
        handshake_timeout: Duration::from_secs(10),
        ping_frequency: Duration::from_secs(10),
        block_duration: Duration::from_secs(60),
        tracked_peer_sets: NZUsize!(1),
        ..lookup::Config::recommended(
            Metered::new(network.key.clone(), links, wall),
            &network.id,
            network.listen,
            NonZeroUsize::MIN.saturating_add(room),
            largest_message(),
            LINK_QUEUE,
        )
    }
}
