//! What a node does with each message of its peers.

use std::collections::BTreeMap;

use bytes::Bytes;
use commonware_codec::{Decode, Encode};
use commonware_consensus::{
    Reporter,
    simplex::types::{Activity, Certificate as SimplexCertificate},
    types::Epoch,
};
use commonware_cryptography::certificate::Verifier;
use commonware_p2p::Receiver;
use futures::{StreamExt, stream::FuturesUnordered};
use tracing::debug;

use super::{Gossip, intake::Intake, message::Message};
use crate::{
    chain::FinalCertificate,
    consensus::parts::{Marshal, Parts},
    error::Error,
    health::lock,
    identity::PublicKey,
    link::Switch,
    runtime::unblock,
};

impl Gossip {
    /// Takes in the peers' messages. Ends only on a failure.
    pub(crate) async fn listen(
        self,
        mut receiver: impl Receiver<PublicKey = PublicKey>,
        certificates: Switch,
        mut marshal: Marshal,
    ) -> Result<(), Error> {
        let (mut intakes, mut verifying) = (BTreeMap::new(), FuturesUnordered::new());
        loop {
            let received = tokio::select! {
                biased;
                Some(()) = verifying.next() => continue,
                received = receiver.recv() => received,
            };
            let Ok((peer, message)) = received else { return Err(Error::EngineStopped) };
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
                        let (chain, claimed) = (self.parts.chain.clone(), certificate.clone());
                        unblock(move || chain.check_not_forked_by(&claimed)).await?;
                        let copy = SimplexCertificate::Finalization(certificate.clone()).encode();
                        certificates.offer(epoch, (peer, copy.into()));
                        marshal.report(Activity::Finalization(certificate));
                    }
                }
                Some(Message::Unserved(unserved)) => {
                    let now = self.parts.time.now();
                    lock(&self.claims).unserved_blocks.insert(peer, (unserved, now));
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
}
