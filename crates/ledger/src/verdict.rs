//! The ledger's verdict on an entry: whether it is accepted, and what it changes.
//!
//! Each function here checks what holds for all entries, and then hands the entry to the rules of
//! `membership` or to its scheme's own [`Rules`](crate::Rules).

use alloc::sync::Arc;

use crate::{
    Archive, Demand, Effects, Entry, Error, ErrorKind, Footprint, FormatError, Head, Outline,
    Proven, Receipted, Resource, View,
    membership::{
        content::MembershipEntry,
        rules::{self as membership, SignedByOperator},
    },
    model::state::expect_ledger,
};

/// Checks everything about an entry but its proofs. It reads no key and no column's sum.
pub fn check(view: &dyn View, entry: &Entry) -> Result<(), Error> {
    judge(view, entry, Demand::Complete, |head| match MembershipEntry::of(entry) {
        Some(content) => membership::check(view, content).map(drop),
        None => head.scheme.rules().check(view, entry),
    })
}

/// Checks everything about an entry. The view need not hold still, so a writer can do this before
/// it takes its lock.
///
/// ```
/// # use pqtadl_ledger::*;
/// # let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
/// # let key = SecretKey::generate(rng);
/// let operator = Operator::new(&key);
/// let mut state = State::new(PER_ASSET, &operator.genesis(PER_ASSET, rng)?)?;
/// let entry = operator.add_account(&state, "Alder".parse()?, &ProvenKey::new(&key, rng)?, &[], rng)?;
///
/// let verified = verify(&state, &entry)?; // slow, and needs no lock
/// let effects = verified.effects(&state)?; // quick, under the lock
/// state.apply(effects);
/// assert_eq!(check(&state, &entry).unwrap_err().kind(), ErrorKind::Accepted);
/// # Ok::<(), Error>(())
/// ```
pub fn verify(view: &dyn View, entry: &Entry) -> Result<Verified, Error> {
    Ok(Verified { entry: entry.clone(), proven: verify_proofs(view, entry, Demand::Complete)? })
}

/// Checks everything about an entry, but lets approvals be missing. This is what a wallet does
/// with a file before its key touches it.
pub fn review(view: &dyn View, entry: &Entry) -> Result<Reviewed, Error> {
    Ok(Reviewed { entry: entry.clone(), proven: verify_proofs(view, entry, Demand::Proposal)? })
}

fn verify_proofs(view: &dyn View, entry: &Entry, demand: Demand) -> Result<Arc<dyn Proven>, Error> {
    judge(view, entry, demand, |head| match MembershipEntry::of(entry) {
        Some(_) => Ok(Arc::new(SignedByOperator::verify(view, entry)?) as _),
        None => head.scheme.rules().verify(view, entry, demand),
    })
}

/// What `rules` say of an entry, with the checks that come before and after any rules.
fn judge<T>(
    view: &dyn View,
    entry: &Entry,
    demand: Demand,
    rules: impl FnOnce(Head) -> Result<T, Error>,
) -> Result<T, Error> {
    let head = view.head()?;
    expect_ledger(&head, entry.ledger())?;
    // All rules refuse an entry that is in the ledger. Asking last means that one accepted
    // meanwhile is not reported as stale.
    match expect_form(entry, demand).and_then(|()| rules(head)) {
        Err(error) if error.kind() != ErrorKind::Unavailable => {
            let accepted = |height| Error::Accepted { id: entry.id(), height };
            Err(view.height_of(entry.id())?.map_or(error, accepted))
        }
        verdict => verdict,
    }
}

fn expect_form(entry: &Entry, demand: Demand) -> Result<(), Error> {
    if entry.is_pruned() {
        return Err(FormatError::Truncated.into());
    }
    if demand == Demand::Complete && entry.is_complete() && entry.has_annex() {
        return Err(Error::Annexed);
    }
    Ok(())
}

/// What the public sees of an entry that touches columns, whether or not it is in the ledger.
/// Nothing is verified. Of any other entry, [`Entry::content`] says all.
pub fn outline(view: &dyn View, entry: &Entry) -> Result<Outline, Error> {
    let head = view.head()?;
    expect_ledger(&head, entry.ledger())?;
    match MembershipEntry::of(entry) {
        Some(_) => Ok(Outline::default()),
        None => head.scheme.rules().outline(view, entry),
    }
}

/// Checks a [receipt](crate::SchemeWallet::receipt) against this ledger. It needs no key.
pub fn check_receipt(ledger: &dyn Archive, receipt: &[u8]) -> Result<Receipted, Error> {
    ledger.head()?.scheme.rules().check_receipt(ledger, receipt)
}

/// A complete entry whose proofs hold. Only [`verify`] makes one.
#[derive(Debug, Clone)]
pub struct Verified {
    entry: Entry,
    proven: Arc<dyn Proven>,
}

impl Verified {
    /// The entry.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// What the entry changes, if it comes next in `view`. This repeats [`check`], and refuses a
    /// state in which anything that the proofs spoke of is different, even on a fork with the same
    /// versions. Apply the effects before the view changes.
    pub fn effects(&self, view: &dyn View) -> Result<Effects, Error> {
        judge(view, &self.entry, Demand::Complete, |_| self.proven.effects(view, &self.entry))
    }

    /// The verdict that [`effects`](Self::effects) would give, without working them out.
    pub fn recheck(&self, view: &dyn View) -> Result<(), Error> {
        judge(view, &self.entry, Demand::Complete, |_| self.proven.recheck(view, &self.entry))
    }

    /// What it depends on and changes, its own id included.
    pub fn footprint(&self) -> Footprint {
        let own = self.proven.footprint(&self.entry);
        let writes = own.writes().iter().copied().chain([Resource::Entry(self.entry.id())]);
        Footprint::new(own.reads().iter().copied(), writes)
    }
}

/// An entry that may lack approvals, but in which all that is present holds. Only [`review`] makes
/// one, and a key touches no other commitments from outside its ledger.
#[derive(Debug, Clone)]
pub struct Reviewed {
    entry: Entry,
    pub(crate) proven: Arc<dyn Proven>,
}

impl Reviewed {
    /// The entry.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// Refuses a `view` in which the review would no longer hold.
    pub fn recheck(&self, view: &dyn View) -> Result<(), Error> {
        judge(view, &self.entry, Demand::Proposal, |_| self.proven.recheck(view, &self.entry))
    }
}

/// What has become of an entry that may have been submitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It is in the ledger, at this height.
    Accepted(u64),
    /// It may yet be accepted. Submit the same bytes again; do not make another.
    Live,
    /// It is not in the ledger and never can be. It is safe to make another.
    Lapsed,
}

/// Tells a payer whether it may prove a payment again without paying twice.
///
/// It asks first whether the entry has lapsed, and then whether it was accepted. Neither answer
/// can change once it is yes, so the verdict is right even if the ledger moves in between. A view
/// that lags behind the one on which the entry was made gives [`Standing::Live`].
///
/// ```
#[doc = crate::example::two_banks!()]
/// let payment = alder.pay(&ledger, birch.account(), usd, Amount(1), decoys, rng)?.entry;
/// assert_eq!(standing(&ledger, &payment)?, Standing::Live);
///
/// // Another entry reaches one of its columns first.
/// ledger.submit(&birch.checkpoint(&ledger, rng)?)?;
/// assert_eq!(standing(&ledger, &payment)?, Standing::Lapsed);
/// # Ok::<(), Error>(())
/// ```
pub fn standing(view: &dyn View, entry: &Entry) -> Result<Standing, Error> {
    let head = view.head()?;
    expect_ledger(&head, entry.ledger())?;
    let lapsed = match MembershipEntry::of(entry) {
        Some(content) => membership::has_lapsed(view, content)?,
        None => head.scheme.rules().has_lapsed(view, entry)?,
    };
    Ok(match view.height_of(entry.id())? {
        Some(height) => Standing::Accepted(height),
        None if lapsed => Standing::Lapsed,
        None => Standing::Live,
    })
}
