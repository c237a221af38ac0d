//! Spreads new entries, and tells each node how far the others are.
//!
//! Nothing here is trusted. An entry is verified like a client's. A node that hears of later blocks
//! asks for a certificate, and marshal fetches what that makes final. That is how a follower keeps
//! up, and since an idle engine is silent, how a voter that was away learns what it has missed.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    time::{Duration, SystemTime},
};

use bytes::Bytes;
use commonware_codec::{Decode, Encode};
use commonware_consensus::{
    Reporter,
    simplex::types::{Activity, Certificate as SimplexCertificate},
    types::{Epoch, Epocher, Height, Round},
};
use commonware_cryptography::{blake3::Digest, certificate::Verifier};
use commonware_p2p::{Receiver, Recipients, Sender};
use futures::{StreamExt, stream::FuturesUnordered};
use pqtadl_ledger::Notice;
use tokio::sync::Notify;
use tracing::debug;

use super::{
    epochs::Electorate,
    intake::Intake,
    message::{Message, Status},
    parts::{Marshal, Parts},
};
use crate::{
    chain::{FinalCertificate, Unserved},
    error::Error,
    health::lock,
    identity::{Committee, PublicKey},
    link::{Outbox, Switch},
    replica::Progress,
    runtime::unblock,
};

pub(super) const HEARTBEAT: Duration = Duration::from_millis(500);
/// A peer that is silent for this long counts as down.
pub(super) const SILENCE: Duration = Duration::from_secs(5);
/// The least time between two reminders of an entry.
const REMINDER: Duration = Duration::from_secs(2);
/// If this many blocks pass a follower's oldest entry over, the voters are taken to have missed it.
const PASSED_OVER: u64 = 8;
/// An older heartbeat is out of date: the link is cut, or the next waits behind a long message.
const FRESH: Duration = Duration::from_secs(1);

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

    fn voters_whose(&self, test: impl Fn(&Status) -> bool) -> Vec<PublicKey> {
        let voters = self.live_voters().into_iter();
        voters.filter_map(|(peer, status)| test(&status).then_some(peer)).collect()
    }

    /// Sends an entry again, but not where an earlier copy may still be waiting for the link.
    fn remind(&self, mut voters: Vec<PublicKey>, after: Height, entry: Bytes) {
        voters.retain(|peer| matches!(self.parts.links.held(peer), [_, 0]));
        self.send(Recipients::Some(voters), Message::Entry(after, entry));
    }

    /// What peers have lately said that they cannot send.
    pub(super) fn unserved_blocks(&self) -> Vec<(PublicKey, Unserved)> {
        let unserved_blocks = &mut lock(&self.claims).unserved_blocks;
        unserved_blocks.retain(|_, (_, when)| self.parts.time.since(*when) < 2 * SILENCE);
        unserved_blocks.iter().map(|(peer, (unserved, _))| (peer.clone(), *unserved)).collect()
    }

    /// Takes in the peers' messages.
    pub(super) async fn listen(
        self,
        mut receiver: impl Receiver<PublicKey = PublicKey>,
        certificates: Switch,
        mut marshal: Marshal,
    ) {
        let (mut intakes, mut verifying) = (BTreeMap::new(), FuturesUnordered::new());
        loop {
            let received = tokio::select! {
                biased;
                Some(()) = verifying.next() => continue,
                received = receiver.recv() => received,
            };
            let Ok((peer, message)) = received else { return };
            match Message::decode(&message.into()) {
                Some(Message::Status(status)) => {
                    lock(&self.claims).statuses.insert(peer, (status, self.parts.time.now()));
                    if status.finalized > self.parts.replica.progress().finalized {
                        self.news.notify_one();
                    }
                }
                Some(Message::Entry(after, entry)) => {
                    let intake = intakes.entry(peer.clone()).or_insert_with(Intake::new);
                    verifying.extend(intake.offer(&self.parts, peer, after, entry));
                }
                Some(Message::Want(epoch)) => {
                    lock(&self.claims).wants.insert(peer, epoch);
                    self.news.notify_one();
                }
                Some(Message::Certificate(epoch, certificate)) => {
                    if let Some(certificate) = self.accept(&peer, epoch, certificate).await {
                        let copy = SimplexCertificate::Finalization(certificate.clone()).encode();
                        certificates.offer(epoch, (peer, copy.into()));
                        marshal.report(Activity::Finalization(certificate));
                    }
                }
                Some(Message::Unserved(unserved)) => {
                    lock(&self.claims)
                        .unserved_blocks
                        .insert(peer, (unserved, self.parts.time.now()));
                }
                None => debug!(%peer, "dropped a malformed message"),
            }
        }
    }

    /// Verifies a certificate, if it was asked for and is news.
    async fn accept(
        &self,
        peer: &PublicKey,
        epoch: Epoch,
        certificate: Bytes,
    ) -> Option<FinalCertificate> {
        let newest = {
            let claims = lock(&self.claims);
            claims.asked.as_ref().filter(|(asked, _)| asked == peer).map(|_| claims.newest)?
        };
        let epochs = self.parts.epochs.clone();
        let config = epochs.electorate(epoch)?.committee.certificate_codec_config();
        let certificate = FinalCertificate::decode_cfg(certificate, &config).ok();
        let certificate =
            certificate.filter(|it| it.round().epoch() == epoch && Some(it.round()) > newest);
        let certificate =
            unblock(move || certificate.filter(|certificate| epochs.holds(certificate))).await;
        let (mut claims, Parts { replica, time, .. }) = (lock(&self.claims), &self.parts);
        claims.asked = None;
        let certificate = certificate?;
        claims.newest = Some(certificate.round());
        claims.fetching = Some((replica.progress().finalized, time.now()));
        Some(certificate)
    }

    /// Asks the next of the peers that are ahead for a certificate, unless there is enough to fetch.
    fn ask(&self, now: Progress) {
        let Parts { time, links, .. } = &self.parts;
        let mut ahead = self.live_peers();
        ahead.retain(|(_, status)| status.finalized > now.finalized);
        if ahead.is_empty() || now.finalized > now.applied.next() {
            return;
        }
        let mut claims = lock(&self.claims);
        let is_recent = |when| time.since(when) < SILENCE;
        let is_fetching = claims.fetching.is_some_and(|(finalized, since)| {
            let flows =
                || ahead.iter().any(|(peer, _)| links.state(peer).bulk.is_some_and(is_recent));
            finalized == now.finalized
                && (is_recent(since) || (flows() && time.since(since) < 12 * SILENCE))
        });
        let is_asking = claims.asked.as_ref().is_some_and(|(peer, since)| {
            time.since(*since) < 4 * HEARTBEAT
                || links.state(peer).bulk.is_some_and(|_| is_recent(*since))
        });
        if !is_fetching && !is_asking {
            claims.turn += 1;
            let (peer, _) = ahead.swap_remove(claims.turn % ahead.len());
            claims.asked = Some((peer.clone(), time.now()));
            self.send(Recipients::One(peer), Message::Want(self.electorate().epoch));
        }
    }

    /// This node's last certificate of `epoch`.
    async fn last_certificate(&self, epoch: Epoch) -> Option<FinalCertificate> {
        let Parts { chain, epochs, .. } = self.parts.clone();
        let height = chain.certified()?.min(epochs.last(epoch)?);
        let certificate = unblock(move || chain.certificate(height.get())).await.ok()??;
        (certificate.round().epoch() == epoch).then_some(certificate)
    }

    /// Tells the peers how far this node is, and helps those that have missed something.
    pub(super) async fn beat(self, certificates: Switch) {
        let Parts { replica, time, links, chain, metrics, .. } = &self.parts;
        let (mut before, mut quiet_since) = (replica.progress(), time.now());
        let (mut oldest, mut oldest_since) = (None, (before.applied, time.now()));
        let (mut told, mut heartbeat) = (before, time.sleep(Duration::ZERO));
        loop {
            let moved =
                move |now: Progress| (now.finalized, now.applied) != (told.finalized, told.applied);
            let is_beat = tokio::select! {
                biased;
                () = &mut heartbeat => true,
                () = replica.until(&moved) => false,
                () = self.news.notified() => false,
            };
            let (now, electorate) = (replica.progress(), self.electorate());
            let status = Status { finalized: now.finalized, idle: now.waiting == 0 };
            let everyone = || Recipients::Some(links.all().into_iter().map(|it| it.0).collect());
            if is_beat || now.finalized != told.finalized {
                self.send(everyone(), Message::Status(status));
            }
            told = now;
            let wants = std::mem::take(&mut lock(&self.claims).wants);
            for (peer, epoch) in wants {
                // An empty answer lets the peer ask another node at once.
                let certificate =
                    self.last_certificate(epoch).await.map(|certificate| certificate.encode());
                self.send(
                    Recipients::One(peer),
                    Message::Certificate(epoch, certificate.unwrap_or_default()),
                );
            }
            // A voter that is only a moment behind is about to get the certificate from simplex.
            if is_beat || !electorate.committee.is_seated() {
                self.ask(now);
            }
            if !is_beat {
                continue;
            }
            heartbeat = time.sleep(HEARTBEAT);
            metrics.nodes_reachable.set(self.reachable() as i64);
            if let Some(unserved) = chain.take_unserved() {
                self.send(everyone(), Message::Unserved(unserved));
            }

            // A voter of the first release never asks for a certificate, so it is sent one.
            let behind = self.voters_whose(|status| status.finalized < before.finalized);
            if electorate.epoch == Epoch::zero()
                && electorate.committee.is_seated()
                && !behind.is_empty()
                && let Some(certificate) = self.last_certificate(electorate.epoch).await
            {
                let certificate =
                    SimplexCertificate::<Committee, Digest>::Finalization(certificate).encode();
                certificates.outbox(electorate.epoch).send(
                    Recipients::Some(behind),
                    certificate,
                    false,
                );
            }

            // A voter that missed every waiting entry would never time a dead leader out.
            if status.idle || now.finalized != before.finalized {
                quiet_since = time.now();
            } else if time.since(quiet_since) >= REMINDER
                && let Some(entry) = replica.oldest().await
            {
                self.remind(self.voters_whose(|status| status.idle), now.applied, entry);
                quiet_since = time.now();
            }

            // A follower never leads, so on a busy network nobody would propose what they missed.
            if status.idle || electorate.committee.is_seated() {
                oldest = None;
            } else if oldest.is_none()
                || (now.applied.get() >= oldest_since.0.get() + PASSED_OVER
                    && time.since(oldest_since.1) >= REMINDER)
            {
                let earlier = std::mem::replace(&mut oldest, replica.oldest().await);
                if let Some(entry) = earlier.filter(|it| Some(it) == oldest.as_ref()) {
                    self.remind(self.voters_whose(|_| true), now.applied, entry);
                }
                oldest_since = (now.applied, time.now());
            }
            before = now;
        }
    }
}
