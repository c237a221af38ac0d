//! Runs simplex in each epoch in which this node votes.

use std::{path::PathBuf, sync::Arc};

use commonware_actor::Feedback;
use commonware_consensus::{
    Reporter, Reporters,
    marshal::standard::Inline,
    simplex::{
        self,
        elector::RoundRobin,
        types::{Activity, Attributable},
    },
    types::{Epoch, ViewDelta},
};
use commonware_cryptography::{Blake3, blake3::Digest, certificate::Scheme};
use commonware_p2p::authenticated::lookup::Oracle;
use commonware_parallel::Sequential;
use commonware_runtime::{Handle, Spawner, Supervisor};
use commonware_utils::NZDuration;
use tracing::warn;

use super::{
    application::{BlockRules, Reproposals},
    clock::Stopwatch,
    epochs::Electorate,
    parts::{BUFFER, FETCH_RETRY, MAILBOX, Marshal, Parts, page_cache},
    scrub::{discard, journal_name},
};
use crate::{
    chain::FinalCertificate,
    error::Error,
    identity::{Committee, PublicKey},
    link::Switch,
    runtime::{Clocked, Runtime, Time},
};

/// How many views' votes are kept behind the last final one.
const RETENTION: ViewDelta = ViewDelta::new(8);

/// Is shown every vote and certificate that simplex sees.
pub(crate) type Observer = Arc<dyn Fn(&Committee, &Activity<Committee, Digest>) + Send + Sync>;

/// The member who has voted two ways, if that is what `activity` shows.
pub(crate) fn equivocator<'c>(
    committee: &'c Committee,
    activity: &Activity<Committee, Digest>,
) -> Option<&'c PublicKey> {
    let signer = match activity {
        Activity::ConflictingNotarize(votes) => votes.signer(),
        Activity::ConflictingFinalize(votes) => votes.signer(),
        Activity::NullifyFinalize(votes) => votes.signer(),
        _ => return None,
    };
    committee.participants().get(signer.into())
}

/// Logs a member that votes two ways.
pub(crate) fn watchdog() -> Observer {
    Arc::new(|committee, activity| {
        if let Some(member) = equivocator(committee, activity) {
            warn!(%member, "a member sent conflicting votes");
        }
    })
}

#[derive(Clone)]
struct Observed(Arc<Committee>, Observer);

impl Reporter for Observed {
    type Activity = Activity<Committee, Digest>;

    fn report(&mut self, activity: Self::Activity) -> Feedback {
        self.1(&self.0, &activity);
        Feedback::Ok
    }
}

pub(super) struct Voting {
    pub(super) parts: Parts,
    pub(super) folder: PathBuf,
    pub(super) marshal: Marshal,
    pub(super) oracle: Oracle<PublicKey>,
    pub(super) observer: Observer,
    /// For votes, for certificates, and for fetching certificates.
    pub(super) channels: [Switch; 3],
}

impl Voting {
    /// Starts from `anchor`, and ends only on a failure.
    pub(super) async fn run<E: Runtime>(
        self,
        context: Clocked<E>,
        anchor: Option<FinalCertificate>,
    ) -> Result<(), Error> {
        let Parts { epochs, replica, time, .. } = &self.parts;
        let stopwatch = Stopwatch::stopped(time.clone());
        let (pace, replica) = (stopwatch.clone(), replica.clone());
        // The voter's timers run exactly while an entry waits.
        context.child("pace").spawn(|_| async move {
            for busy in [true, false].into_iter().cycle() {
                replica.until(&|now| (now.waiting > 0) == busy).await;
                pace.set_running(busy);
            }
        });

        let mut cleared = 0;
        loop {
            let electorate = epochs.present();
            let epoch = electorate.epoch;
            for past in (cleared..epoch.get()).map(Epoch::new) {
                discard(&context, &self.folder, &journal_name(past)).await?;
            }
            cleared = epoch.get();
            if !electorate.committee.is_seated() {
                epochs.until_after(epoch).await;
                continue;
            }
            let floor = anchor.clone().filter(|certificate| certificate.round().epoch() == epoch);
            let context = context.child("simplex").with_attribute("epoch", epoch);
            let mut engine = self.start(context, electorate, floor, &stopwatch);
            tokio::select! {
                biased;
                () = epochs.until_after(epoch) => {}
                _ = &mut engine => return Err(Error::EngineStopped),
            }
            engine.abort();
            drop(engine.await);
        }
    }

    fn start<E: Runtime>(
        &self,
        context: Clocked<E>,
        electorate: Electorate,
        floor: Option<FinalCertificate>,
        stopwatch: &Stopwatch,
    ) -> Handle<()> {
        let Parts { epochs, leader_timeout, .. } = self.parts.clone();
        let (marshal, blocker) = (self.marshal.clone(), self.oracle.clone());
        let observed = Observed(electorate.committee.clone(), self.observer.clone());
        let rules = BlockRules { parts: self.parts.clone(), electorate: electorate.clone() };
        let [votes, certificates, repairs] =
            self.channels.each_ref().map(|it| it.open(electorate.epoch));
        let pace = Time::new(stopwatch.clone());
        // Whatever is started under this task ends with it.
        context.spawn(move |context| async move {
            let application = context.child("application");
            let inline = Inline::new(application, rules.clone(), marshal.clone(), epochs);
            let boundary = Arc::new(context.child("boundary"));
            let config = simplex::Config {
                scheme: Committee::clone(&electorate.committee),
                elector: RoundRobin::<Blake3>::default(),
                blocker,
                automaton: Reproposals { context: boundary, inner: inline.clone(), rules, marshal },
                relay: inline.clone(),
                reporter: Reporters::from((inline, observed)),
                track_historical_votes: false,
                strategy: Sequential,
                partition: journal_name(electorate.epoch),
                mailbox_size: MAILBOX,
                epoch: electorate.epoch,
                floor: floor.map_or(
                    simplex::Floor::Genesis(electorate.base_digest),
                    simplex::Floor::Finalized,
                ),
                replay_buffer: BUFFER,
                write_buffer: BUFFER,
                page_cache: page_cache(),
                leader_timeout,
                certification_timeout: 4 * leader_timeout,
                timeout_retry: leader_timeout / 2,
                view_retention: RETENTION,
                skip: simplex::SkipPolicy::Enabled {
                    timeout: 5 * leader_timeout,
                    budget: simplex::SkipBudget::Participants,
                },
                fetch_timeout: NZDuration!(leader_timeout),
                fetch_retry_delay: FETCH_RETRY,
                forward: simplex::ForwardPolicy::Disabled,
            };
            let engine =
                simplex::Engine::new(context.child("engine").pacing_votes_by(pace), config);
            drop(engine.start(votes, certificates, repairs).await);
        })
    }
}
