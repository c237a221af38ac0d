//! Which voters decide on which blocks.
//!
//! A block with a notice is the last of its epoch, and the first parent of the next. Each epoch has
//! its own voters and its own run of simplex. Where one ends is known only when that block is applied.

use std::sync::Arc;

use commonware_consensus::types::{Epoch, EpochInfo, Epocher, Height};
use commonware_cryptography::{
    Digestible,
    blake3::Digest,
    certificate::{Provider, Scoped},
};
use commonware_parallel::Sequential;
use commonware_utils::sys_rng;
use tokio::sync::watch;

use crate::{
    block::Block,
    chain::{Closing, FinalCertificate},
    entries::Entries,
    error::Error,
    identity::{Committee, NodeKey, VoteGuard},
    network::{Network, Voters},
    voters::Register,
};

/// The voters of one epoch.
#[derive(Clone)]
pub(crate) struct Electorate {
    pub(crate) epoch: Epoch,
    pub(crate) voters: Arc<Voters>,
    pub(crate) committee: Arc<Committee>,
    /// The block before the epoch's first.
    pub(crate) base: Height,
    pub(crate) base_digest: Digest,
}

#[derive(Clone)]
struct Electorates {
    past: Vec<Electorate>,
    present: Electorate,
    /// The voters by the ledger, which is ahead of the blocks after a restore.
    latest: Arc<Voters>,
}

#[derive(Clone)]
pub(crate) struct Epochs {
    network: Digest,
    founders: Arc<Voters>,
    key: NodeKey,
    guard: VoteGuard,
    electorates: watch::Sender<Electorates>,
    /// The last block of which it is known whether it ends its epoch.
    settled: watch::Sender<Height>,
}

impl Epochs {
    pub(crate) fn new(
        network: &Network,
        guard: VoteGuard,
        register: &Register,
        closings: &[Closing],
    ) -> Self {
        let Network { id, key, founders, .. } = network.clone();
        let committee = Committee::new(&id, founders.keys().cloned());
        let present = Electorate {
            epoch: Epoch::zero(),
            committee: Arc::new(committee.seating(key.clone(), guard.clone())),
            voters: founders.clone(),
            base: Height::zero(),
            base_digest: Block::founding(id).digest(),
        };
        let electorates = Electorates { past: Vec::new(), present, latest: register.latest() };
        let (electorates, settled) = (watch::Sender::new(electorates), watch::Sender::default());
        let epochs = Self { network: id, founders, key, guard, electorates, settled };
        closings.iter().for_each(|closing| epochs.close(closing, register));
        epochs
    }

    /// Begins the next epoch after `closing`, unless that has been done.
    pub(super) fn close(&self, closing: &Closing, register: &Register) {
        self.electorates.send_if_modified(|electorates| {
            if closing.height <= electorates.present.base {
                return false;
            }
            let voters = register.at(closing.last);
            let committee = Committee::new(&self.network, voters.keys().cloned());
            let next = Electorate {
                epoch: electorates.present.epoch.next(),
                committee: Arc::new(committee.seating(self.key.clone(), self.guard.clone())),
                voters,
                base: closing.height,
                base_digest: closing.digest,
            };
            electorates.past.push(std::mem::replace(&mut electorates.present, next));
            electorates.latest = register.latest();
            true
        });
    }

    /// The voters after each notice that `ledger` has now.
    pub(super) fn register(&self, ledger: &dyn Entries) -> Result<Register, Error> {
        Register::read(self.network, self.founders.clone(), ledger)
    }

    pub(super) fn settle(&self, block: Height) {
        self.settled.send_modify(|settled| *settled = block.max(*settled));
    }

    /// Waits until `block` is applied, and says whether `epoch` goes on after it.
    pub(super) async fn goes_on_after(&self, block: Height, epoch: Epoch) -> bool {
        drop(self.settled.subscribe().wait_for(|settled| *settled >= block).await);
        self.present().epoch == epoch
    }

    pub(super) async fn until_after(&self, epoch: Epoch) {
        drop(
            self.electorates
                .subscribe()
                .wait_for(|electorates| electorates.present.epoch > epoch)
                .await,
        );
    }

    pub(crate) fn present(&self) -> Electorate {
        self.electorates.borrow().present.clone()
    }

    pub(super) fn latest(&self) -> Arc<Voters> {
        self.electorates.borrow().latest.clone()
    }

    pub(super) fn electorate(&self, epoch: Epoch) -> Option<Electorate> {
        let electorates = self.electorates.borrow();
        electorates
            .past
            .iter()
            .chain([&electorates.present])
            .nth(epoch.get().try_into().ok()?)
            .cloned()
    }

    /// Whether the voters of the certificate's epoch signed it.
    pub(crate) fn holds(&self, certificate: &FinalCertificate) -> bool {
        let electorate = self.electorate(certificate.round().epoch());
        electorate.is_some_and(|electorate| {
            certificate.verify(&mut sys_rng(), &*electorate.committee, &Sequential)
        })
    }
}

impl Provider for Epochs {
    type Scope = Epoch;
    type Scheme = Committee;

    fn scoped(&self, epoch: Epoch) -> Option<Scoped<Committee>> {
        self.electorate(epoch).map(|electorate| Scoped::scheme(electorate.committee))
    }
}

/// commonware asks that a height's epoch never changes. That holds here up to the block after the
/// last applied one. A higher block is reported in the present epoch, and may turn out to lie in a
/// later one. Each of commonware's questions is safe under that:
///
/// - Marshal checks a fetched certificate against its height's epoch. It fetches only heights below
///   a certificate that this node has verified, and so of an epoch that this node knows.
/// - Marshal drops the requests of epochs that end at or below its last block. If that block ends
///   its epoch and is not applied yet, the requests are merely dropped one block later.
/// - Marshal files an ancestor of a proposal under its height's epoch, and looks for it in all.
/// - `Inline` would let a proposal pass the end of an epoch that is still open. So `BlockRules`
///   judges that itself: an empty block by its parent's entries, and any other by waiting in
///   [`Epochs::goes_on_after`]. `Reproposals` takes the place of its check of a repeated last block.
impl Epocher for Epochs {
    fn containing(&self, height: Height) -> Option<EpochInfo> {
        let electorates = self.electorates.borrow().clone();
        let mut all = electorates.past.iter().chain([&electorates.present]);
        let epoch = all
            .rfind(|electorate| electorate.base < height)
            .map_or(Epoch::zero(), |electorate| electorate.epoch);
        Some(EpochInfo::new(epoch, height, self.first(epoch)?, self.last(epoch)?))
    }

    fn first(&self, epoch: Epoch) -> Option<Height> {
        let base = self.electorate(epoch)?.base;
        Some(if epoch == Epoch::zero() { base } else { base.next() })
    }

    fn last(&self, epoch: Epoch) -> Option<Height> {
        self.electorate(epoch)?;
        Some(self.electorate(epoch.next()).map_or(Height::new(u64::MAX - 1), |next| next.base))
    }
}
