//! What keeps a payment from being made twice.

use pqtadl_ledger::{Action, Draft, Preview, Receipt, Request, Reviewed};
use pqtadl_store::Snapshot;

use super::journal::{Attempt, Note};
use super::names::Namer;
use super::payment::{Identity, Line, Payment, PaymentName, RandomId};
use crate::{Error, Warning};

/// A payment that is in the ledger.
#[derive(Clone, Copy)]
pub(super) struct Landed {
    pub(super) receipt: Receipt,
    /// `None` where only the payment's name was kept, which then stands for all that it says.
    pub(super) identity: Option<Identity>,
}

/// What a safeguard has to say of the lines of a file that it took for paid ones.
#[derive(Default)]
pub(super) struct Matches {
    /// For the journal, once the whole file has been found good.
    pub(super) notes: Vec<Note>,
    pub(super) warnings: Vec<Warning>,
}

/// Knows what an account has paid, and makes its transactions so that it will know of those too.
///
/// An implementation owes two things. After a [refresh](Self::refresh), every payment that has
/// landed in that snapshot is either [found](Self::find) or [refused](Self::expect_no_unknown_debit).
/// And of all the transactions that it [makes](Self::make) for one payment, on snapshots in which
/// that payment is unpaid, at most one can land.
///
/// One value serves one call of a `Payer`.
pub(super) trait Safeguard {
    /// What gives payments their names.
    fn namer(&self) -> Namer;

    /// Refuses if no payment could be made safely, not even one with an id.
    fn expect_ready(&self) -> Result<(), Error>;

    /// Takes up an order that has no id, under the name that equal orders share. If an earlier run
    /// left such an order unfinished, this call continues it. The caller holds the journal's lock.
    ///
    /// A journal that was restored from a copy may list an order as unfinished that was finished long
    /// ago. Where later payments suggest that, it refuses with [`Error::JournalBehind`].
    fn begin_order(
        &mut self,
        order: PaymentName,
        actions: &[Action],
    ) -> Result<(RandomId, Vec<Warning>), Error>;

    /// Learns what has been paid up to the height of `now`.
    fn refresh(&mut self, now: &Snapshot<'_>) -> Result<(), Error>;

    /// The payment that has landed under this name.
    fn find(&self, name: PaymentName) -> Option<Landed>;

    /// The payments that landed above `height`, oldest first, each with its own height.
    fn paid_above(&self, height: u64) -> Vec<(Identity, u64)>;

    /// Marks as paid the lines that an earlier release paid under names that leave out some of what
    /// the lines say.
    fn match_older_names(&self, _: &mut [Line<'_>], _batch_id: &str) -> Result<Matches, Error> {
        Ok(Matches::default())
    }

    /// Refuses payments that are to settle together if the ledger shows a debit that could be
    /// theirs, and of which this safeguard cannot tell.
    fn expect_no_unknown_debit(&self, _: &[&Payment]) -> Result<(), Error> {
        Ok(())
    }

    /// The height of the account's last payment above `height`, where the caller knows that this
    /// journal has landed none there.
    fn rival_above(&mut self, now: &Snapshot<'_>, height: u64) -> Result<Option<u64>, Error>;

    /// Whether a payment that was proposed with no id of its own is remembered by what its file says.
    fn remembers_proposed_files(&self) -> bool;

    /// Makes a transaction, and writes down whatever must be on the disk before it leaves the
    /// wallet. `payments` are those of the request that are to be made only once.
    fn make(
        &mut self,
        now: &Snapshot<'_>,
        request: &Request,
        payments: &[&Payment],
    ) -> Result<Draft, Error>;

    /// The very transaction that an earlier run made for this request, if that can be had again.
    fn remake(
        &mut self,
        _now: &Snapshot<'_>,
        _: &Request,
        _: &[&Payment],
    ) -> Result<Option<Draft>, Error> {
        Ok(None)
    }

    /// Adds the account's approval to a proposal, and says what that consents to.
    fn approve(
        &mut self,
        now: &Snapshot<'_>,
        proposal: &Reviewed,
    ) -> Result<(Draft, Preview), Error>;

    /// The names under which the journal lists a payment's attempts.
    fn listed_under(&self, payment: &Payment) -> Vec<PaymentName>;

    /// Whether `now` shows that an attempt at this payment, which has not landed, never can.
    fn is_superseded(
        &mut self,
        now: &Snapshot<'_>,
        attempt: &Attempt,
        payment: &Payment,
    ) -> Result<bool, Error>;

    /// Takes note that a transaction for these payments has landed. It cannot fail the payment.
    fn finish(&self, _: &[&Payment]) {}
}
