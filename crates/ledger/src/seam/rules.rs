//! The half of a scheme that judges entries. It holds no secret.

use alloc::{sync::Arc, vec::Vec};
use core::{any::Any, fmt::Debug, panic::RefUnwindSafe};

use super::{Feature, Outline, Receipted};
use crate::{
    Account, Archive, Attestation, Effects, Entry, Error, History, Question, Resource, View,
};

/// A scheme's rules for every entry but a genesis, an account, an asset and a notice.
///
/// Call them through [`check`](crate::check), [`verify`](crate::verify) and their fellows, which
/// add the rules that all schemes share. Each method may take it that the entry names this ledger.
pub trait Rules: Sync + RefUnwindSafe {
    /// Every rule but the proofs, for an entry that would come next in `view`.
    fn check(&self, view: &dyn View, entry: &Entry) -> Result<(), Error>;

    /// Every rule, and every proof that is present.
    fn verify(
        &self,
        view: &dyn View,
        entry: &Entry,
        demand: Demand,
    ) -> Result<Arc<dyn Proven>, Error>;

    /// Whether no copy of the entry can be accepted any more. Once true, it stays true.
    fn has_lapsed(&self, view: &dyn View, entry: &Entry) -> Result<bool, Error>;

    /// What the public sees of the entry. Nothing is verified.
    fn outline(&self, view: &dyn View, entry: &Entry) -> Result<Outline, Error>;

    /// Adds to `effects` whatever the scheme records of an account that joins after `view`.
    fn enrol(&self, _view: &dyn View, _new: &Account, _effects: &mut Effects) -> Result<(), Error> {
        Ok(())
    }

    /// Checks that `proof` answers `question`, taking every column from `history`.
    fn check_claim(
        &self,
        history: &dyn History,
        question: &Question,
        proof: &Attestation,
    ) -> Result<(), Error>;

    /// Checks a [receipt](super::SchemeWallet::receipt) against the ledger's own copy of its
    /// transaction.
    fn check_receipt(&self, _ledger: &dyn Archive, _receipt: &[u8]) -> Result<Receipted, Error> {
        Err(Error::unsupported(Feature::Receipts))
    }
}

/// How much is asked of an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// It must be fit to enter the ledger.
    Complete,
    /// It may still wait for approvals.
    Proposal,
}

/// What is remembered of an entry whose proofs hold, so that they are never checked again.
pub trait Proven: Any + Debug + Send + Sync + RefUnwindSafe {
    /// Runs the rules again, and refuses a `view` in which the proofs would say something else.
    fn recheck(&self, view: &dyn View, entry: &Entry) -> Result<(), Error>;

    /// Rechecks the entry, and gives what it changes if it comes next in `view`.
    fn effects(&self, view: &dyn View, entry: &Entry) -> Result<Effects, Error>;

    /// The state on which the entry's acceptance depends, and the state that it changes.
    fn footprint(&self, entry: &Entry) -> Footprint;
}

/// What an entry depends on and changes. It only guides the choice of entries for a block: the
/// rules have the last word.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Footprint {
    reads: Vec<Resource>,
    writes: Vec<Resource>,
}

impl Footprint {
    /// The footprint of an entry which needs `reads` to stay as they are, and changes `writes`.
    pub fn new(
        reads: impl IntoIterator<Item = Resource>,
        writes: impl IntoIterator<Item = Resource>,
    ) -> Self {
        let ascending = |mut list: Vec<Resource>| {
            list.sort_unstable();
            list.dedup();
            list
        };
        let (reads, writes) = (Vec::from_iter(reads), Vec::from_iter(writes));
        Self { reads: ascending(reads), writes: ascending(writes) }
    }

    /// What it needs unchanged, ascending. Any number of entries may read the same.
    pub fn reads(&self) -> &[Resource] {
        &self.reads
    }

    /// What it changes, ascending.
    pub fn writes(&self) -> &[Resource] {
        &self.writes
    }

    /// Whether either changes something that the other reads or changes.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let meet = |a: &[Resource], b: &[Resource]| a.iter().any(|it| b.binary_search(it).is_ok());
        meet(&self.writes, &other.writes)
            || meet(&self.writes, &other.reads)
            || meet(&self.reads, &other.writes)
    }
}
