//! Watches whether the node makes progress, and says why when it does not.

use std::{
    collections::BTreeMap,
    mem::{Discriminant, discriminant},
    time::{Duration, SystemTime},
};

use commonware_consensus::types::Height;
use tokio::sync::watch;

use super::{
    gossip::{Gossip, HEARTBEAT, SILENCE},
    parts::Parts,
};
use crate::{health::Alarm, identity::PublicKey, link::Trouble, network::Contacts};

/// How the alarm `behind` begins when waiting will not help.
pub(crate) const CANNOT_CATCH_UP: &str = "this node cannot catch up: ";
/// How long a node may lack a block that it knows of before that is a problem.
const OVERDUE: Duration = Duration::from_secs(10);
/// How long a failed handshake is taken as the reason that a peer is not connected.
const LATELY: Duration = Duration::from_secs(20);

/// Measures how long a condition has held.
#[derive(Default)]
struct Streak(Option<SystemTime>);

impl Streak {
    fn lasts(&mut self, holds: bool, now: SystemTime) -> Duration {
        self.0 = holds.then(|| self.0.unwrap_or(now));
        self.0.and_then(|since| now.duration_since(since).ok()).unwrap_or_default()
    }
}

fn cause(trouble: Option<Trouble>) -> String {
    match trouble {
        Some(Trouble::Clock(ahead)) => format!(
            "its clock is {} s {} this node's, and they must agree within 30 s; set both right",
            ahead.unsigned_abs(),
            if ahead > 0 { "ahead of" } else { "behind" }
        ),
        Some(Trouble::OtherNetwork) => {
            "it signs for another network; compare founding.export and the members' keys".into()
        }
        Some(Trouble::HungUp) => {
            "it hangs up on this node, and its log says why; the likely causes are a different founding.export or list of members, clocks over 30 s apart, or that it does not list this node's key".into()
        }
        None => "check that it runs, and its address and the firewall".into(),
    }
}

struct Lookout {
    parts: Parts,
    gossip: Gossip,
    contacts: watch::Receiver<Contacts>,
}

/// A peer's absence, with an alarm for each cause so that a new cause is logged at once.
type Absence = (Streak, Vec<(Option<Discriminant<Trouble>>, Alarm)>);

impl Lookout {
    fn name(&self, peer: &PublicKey) -> String {
        let contacts = self.contacts.borrow();
        contacts.get(peer).map_or(peer.to_string(), |it| format!("{peer} ({})", it.name))
    }

    fn watch_peers(&self, absences: &mut BTreeMap<PublicKey, Absence>) {
        let Parts { links, time, health, .. } = &self.parts;
        let (peers, committee) = (links.all(), self.gossip.electorate().committee);
        absences.retain(|peer, _| peers.binary_search_by(|(it, _)| it.cmp(peer)).is_ok());
        for (peer, link) in peers {
            let trouble = link.trouble.filter(|(_, when)| time.since(*when) < LATELY);
            let trouble = trouble.map(|(trouble, _)| trouble);
            let is_silent = link.heard.is_none_or(|when| time.since(when) >= SILENCE);
            let is_missed = is_silent && (committee.has(&peer) || trouble.is_some());
            let (streak, alarms) = absences.entry(peer.clone()).or_default();
            // A peer that was never heard has had no time yet to be silent in.
            let grace = if link.heard.is_some() { Duration::ZERO } else { SILENCE };
            let is_due = streak.lasts(is_missed, time.now()) > grace;
            let kind = trouble.as_ref().map(discriminant);
            if is_due && alarms.iter().all(|(known, _)| *known != kind) {
                alarms.push((kind, health.warning("peer_unreachable")));
            }
            for (known, alarm) in alarms {
                let say =
                    || format!("no link to the member {}: {}", self.name(&peer), cause(trouble));
                alarm.set((is_due && *known == kind).then(say));
            }
        }
    }

    /// Why the block after `applied` has not come, if it is not on its way.
    fn obstacle(&self, applied: Height) -> Option<String> {
        let Parts { links, time, chain, .. } = &self.parts;
        let next = applied.next();
        let mut unserved_blocks = self.gossip.unserved_blocks();
        unserved_blocks.retain(|(_, unserved)| unserved.height >= next && !chain.has_block(next));
        let names = |pruned| {
            let peers = unserved_blocks.iter().filter(|(_, unserved)| unserved.pruned == pruned);
            let names = Vec::from_iter(peers.take(4).map(|(peer, _)| self.name(peer)));
            (!names.is_empty()).then(|| names.join(", "))
        };
        let is_recent = |when: Option<SystemTime>| when.is_some_and(|it| time.since(it) < SILENCE);
        // The peers that are up, and have not said that they lack the block.
        let mut sources = links.all();
        sources.retain(|(peer, link)| {
            is_recent(link.heard) && unserved_blocks.iter().all(|(lacking, _)| lacking != peer)
        });
        let verdict = if sources.is_empty() { CANNOT_CATCH_UP } else { "this node is behind: " };
        if sources.iter().any(|(_, link)| is_recent(link.bulk)) {
            None
        } else if let Some(names) = names(true) {
            Some(format!(
                "{verdict}it needs block {next}, but its entries were pruned, and their proofs dropped, at {names}; list a peer that has them, or copy ledger/ and consensus/chain from a node that you trust"
            ))
        } else if let Some(names) = names(false) {
            Some(format!(
                "{verdict}it needs block {next}, but the blocks are damaged at {names}; repair that node, or list a peer that has them"
            ))
        } else {
            Some(format!(
                "block {next} is final, but this node has not been able to fetch and apply it; check its links, its disk and the peers' logs"
            ))
        }
    }
}

pub(super) async fn watch(parts: Parts, gossip: Gossip, contacts: watch::Receiver<Contacts>) {
    let Parts { replica, time, health, links, metrics, leader_timeout, .. } = parts.clone();
    let lookout = Lookout { parts, gossip: gossip.clone(), contacts };
    let [no_quorum, stuck, undecided] =
        ["no_quorum", "behind", "not_final"].map(|it| health.stall(it));
    let [slow, stranger] = ["catching_up", "unknown_peer"].map(|code| health.warning(code));
    let [mut alone, mut lacking, mut trailing, mut waiting] = <[Streak; 4]>::default();
    let (mut absences, mut before) = (BTreeMap::new(), replica.progress());
    loop {
        time.sleep(HEARTBEAT).await;
        let (now, progress) = (time.now(), replica.progress());
        lookout.watch_peers(&mut absences);
        let caller = links.stranger().filter(|(_, when)| time.since(*when) < LATELY);
        stranger.set(caller.map(|(key, _)| {
            format!("a node with the key {key} calls, but neither votes nor is listed; if it is a follower, add a [[peer]] for it, and otherwise compare the lists of members")
        }));

        let (up, needed) = (gossip.reachable(), gossip.quorum());
        no_quorum.set((alone.lasts(up < needed, now) > SILENCE).then(|| {
            format!("this node hears {up} of the {needed} voters that a block needs; start the others, or mend the links to them")
        }));

        let newest = progress.finalized.max(gossip.newest());
        let is_behind = newest > progress.applied;
        metrics.epoch.set(gossip.electorate().epoch.get() as i64);
        let is_overdue =
            lacking.lasts(is_behind && progress.applied == before.applied, now) > OVERDUE;
        let obstacle = is_overdue.then(|| lookout.obstacle(progress.applied)).flatten();
        let is_far = is_overdue || newest.get() > progress.applied.get() + 2;
        let is_slow = trailing.lasts(is_behind, now) > OVERDUE && is_far && obstacle.is_none();
        slow.set(is_slow.then(|| {
            let applied = progress.applied;
            format!("this node is catching up, and has applied {applied} of {newest} blocks; if that takes too long, give it a faster link or more cores")
        }));
        stuck.set(obstacle);

        let is_waiting = progress.waiting > 0 && progress.finalized == before.finalized;
        let waited = waiting.lasts(is_waiting && up >= needed && !is_behind, now);
        undecided.set((waited > OVERDUE.max(10 * leader_timeout)).then(|| {
            format!("entries have waited {} s with enough voters up, and no block has become final; see the voters' logs, and raise leader_timeout_ms if a block takes longer than that to send and verify", waited.as_secs())
        }));
        before = progress;
    }
}
