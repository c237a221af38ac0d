//! What a node sends unasked: heartbeats, requests for a certificate, and reminders of an entry.

use std::time::Duration;

use bytes::Bytes;
use commonware_codec::Encode;
use commonware_consensus::{
    simplex::types::Certificate as SimplexCertificate,
    types::{Epoch, Epocher, Height},
};
use commonware_cryptography::blake3::Digest;
use commonware_p2p::{Recipients, Sender};

use super::{
    Gossip, HEARTBEAT, SILENCE,
    message::{Message, Status},
};
use crate::{
    chain::FinalCertificate,
    consensus::parts::Parts,
    health::lock,
    identity::{Committee, PublicKey},
    link::Switch,
    replica::Progress,
    runtime::unblock,
};

/// The least time between two reminders of an entry.
const REMINDER: Duration = Duration::from_secs(2);
/// If this many blocks pass a follower's oldest entry over, the voters are taken to have missed it.
const PASSED_OVER: u64 = 8;

impl Gossip {
    fn voters_whose(&self, test: impl Fn(&Status) -> bool) -> Vec<PublicKey> {
        let voters = self.live_voters().into_iter();
        voters.filter_map(|(peer, status)| test(&status).then_some(peer)).collect()
    }

    /// Sends an entry again, but not where an earlier copy may still be waiting for the link.
    fn remind(&self, mut voters: Vec<PublicKey>, after: Height, entry: Bytes) {
        voters.retain(|peer| matches!(self.parts.links.held(peer), [_, 0]));
        self.send(Recipients::Some(voters), Message::Entry(after, entry));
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
    pub(crate) async fn beat(self, certificates: Switch) {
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
            let newest = self.newest();
            lock(&self.claims).newest_block = newest;
            let wants = std::mem::take(&mut lock(&self.claims).wants);
            for (peer, epoch) in wants {
                // An empty answer lets the peer ask another node at once.
                let answer =
                    self.last_certificate(epoch).await.map(|it| it.encode()).unwrap_or_default();
                self.send(Recipients::One(peer), Message::Certificate(epoch, answer));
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
