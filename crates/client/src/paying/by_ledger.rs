//! Paying once where the ledger carries ids. The manual's section is "By the ledger".
//!
//! Each row carries its payment's name, encrypted for the payer alone, so the ledger itself tells
//! what has been paid. Two transactions that are made while a payment is unpaid share a nullifier,
//! or the earlier one's is used, so at most one of them lands.
//!
//! Safety needs the journal for one thing only: to keep the random id of an order that has no other.
//! It also lists the transactions in flight, so that a later run's error can say that one may land.

use pqtadl_ledger::{Action, Draft, PaymentId, Payments, Preview, Receipt, Request, Reviewed};
use pqtadl_payment_files::fold;
use pqtadl_store::Snapshot;
use zeroize::Zeroizing;

use super::journal::{Attempt, Listing, Outcome, Record};
use super::labels::Labels;
use super::names::{Namer, random};
use super::owner::Owner;
use super::payment::{Content, Identity, Payment, PaymentName, RandomId, asset_of};
use super::safeguard::{Landed, Safeguard};
use crate::client::wallet;
use crate::{Error, Warning, system_rng};

pub(super) struct ByLedger<'p> {
    owner: &'p Owner<'p>,
    /// What the wallet has read of the account's own rows.
    paid: Payments,
    /// The bookmark with which that was last cached. `None` until the cache has been read.
    cached: Option<Zeroizing<Vec<u8>>>,
    /// The order in hand, if it has no id.
    order: Option<(PaymentName, RandomId)>,
}

impl<'p> ByLedger<'p> {
    pub(super) fn new(owner: &'p Owner<'p>) -> Self {
        Self { owner, paid: Payments::default(), cached: None, order: None }
    }

    fn above(&self, height: u64) -> &[pqtadl_ledger::Payment] {
        let list = self.paid.list();
        &list[list.partition_point(|paid| paid.height <= height)..]
    }

    /// Refuses if an order has landed, and the account has since paid in a way that this journal would
    /// have noticed: the next equal order finishes this one, and any transaction marks it unanswered.
    fn expect_unfinished(
        &self,
        last: &Attempt,
        id: RandomId,
        actions: &[Action],
    ) -> Result<(), Error> {
        let Some(landed) = self.find(self.namer().at_random(id, 0)) else { return Ok(()) };
        let height = landed.receipt.height;
        let is_equal_order = |paid: &pqtadl_ledger::Payment| {
            actions.contains(&paid.action) && Labels::from_note(paid.note).is_unnamed()
        };
        let mut later = self.above(height).iter();
        match later.rfind(|paid| last.outcome == Outcome::Unrecorded || is_equal_order(paid)) {
            Some(later) => Err(Error::JournalBehind { height, later: later.height }),
            None => Ok(()),
        }
    }
}

fn identity(paid: &pqtadl_ledger::Payment) -> Option<Identity> {
    let reference = || paid.reference.as_ref().map(|it| fold(it.as_str()));
    let labels = Labels::from_note(paid.note).with_reference(reference);
    Some(Identity { name: PaymentName(paid.id?.0), content: Content::of(paid.action), labels })
}

impl Safeguard for ByLedger<'_> {
    fn namer(&self) -> Namer {
        Namer::public()
    }

    fn expect_ready(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The random id stays in the journal until the order has landed, even after a refusal.
    fn begin_order(
        &mut self,
        order: PaymentName,
        actions: &[Action],
    ) -> Result<(RandomId, Vec<Warning>), Error> {
        let Owner { journal, client, pay_anyway, .. } = self.owner;
        let mut earlier = journal.checked_attempts(order)?.pop().zip(journal.random_id(order)?);
        if let Some((attempt, id)) = earlier {
            self.refresh(&client.snapshot()?)?;
            match self.expect_unfinished(&attempt, id, actions) {
                Err(_) if *pay_anyway => earlier = journal.forget([order]).map(|()| None)?,
                verdict => verdict?,
            }
        }
        let id = earlier.map_or_else(|| RandomId(random()), |(_, id)| id);
        self.order = Some((order, id));
        Ok((id, Vec::new()))
    }

    fn refresh(&mut self, now: &Snapshot<'_>) -> Result<(), Error> {
        let Owner { journal, key, overrides, .. } = self.owner;
        let cached = self.cached.get_or_insert_with(|| {
            let cache = journal.cache().and_then(|bytes| Payments::from_bytes(&bytes));
            self.paid = cache.unwrap_or_default();
            Zeroizing::new(self.paid.bookmark().into())
        });
        let (wallet, holder) = wallet(now, key);
        wallet.catch_up(holder, &mut self.paid, *overrides)?;
        if self.paid.bookmark() != **cached {
            journal.set_cache(&self.paid.to_bytes());
            *cached = Zeroizing::new(self.paid.bookmark().into());
        }
        Ok(())
    }

    fn find(&self, name: PaymentName) -> Option<Landed> {
        let paid = self.paid.get(PaymentId(name.0))?;
        let receipt = Receipt { id: paid.entry, height: paid.height };
        Some(Landed { receipt, identity: identity(paid) })
    }

    fn paid_above(&self, height: u64) -> Vec<(Identity, u64)> {
        self.above(height).iter().filter_map(|paid| Some((identity(paid)?, paid.height))).collect()
    }

    fn rival_above(&mut self, now: &Snapshot<'_>, height: u64) -> Result<Option<u64>, Error> {
        self.refresh(now)?;
        Ok(self.above(height).last().map(|paid| paid.height))
    }

    fn remembers_proposed_files(&self) -> bool {
        true
    }

    /// The scheme's wallet checks the names against the ledger once more before it proves.
    fn make(
        &mut self,
        now: &Snapshot<'_>,
        request: &Request,
        payments: &[&Payment],
    ) -> Result<Draft, Error> {
        self.refresh(now)?;
        let (wallet, holder) = wallet(now, self.owner.key);
        let draft = wallet.draft(holder, request, &mut self.paid, &mut system_rng())?;

        let _ = self.owner.journal.mark_all_unanswered();
        let mut record = Record::new(draft.entry.id(), now.head().height, payments);
        record.listings.extend(payments.iter().map(|it| Listing::Plain(it.name())));
        record.listings.extend(self.order.map(|(order, id)| Listing::WithRandomId(order, id)));
        self.owner.journal.record(&record)?;
        Ok(draft)
    }

    fn approve(
        &mut self,
        now: &Snapshot<'_>,
        proposal: &Reviewed,
    ) -> Result<(Draft, Preview), Error> {
        self.refresh(now)?;
        let _ = self.owner.journal.mark_all_unanswered();
        self.owner.approve(now, proposal, &mut self.paid)
    }

    fn listed_under(&self, payment: &Payment) -> Vec<PaymentName> {
        self.order.map(|(order, _)| order).into_iter().chain([payment.name()]).collect()
    }

    /// A later payment in the same lane has used the attempt's nullifier.
    fn is_superseded(
        &mut self,
        now: &Snapshot<'_>,
        attempt: &Attempt,
        payment: &Payment,
    ) -> Result<bool, Error> {
        self.refresh(now)?;
        let lane = |action| asset_of(action).map(|asset| self.owner.scheme.lane_of(asset));
        Ok(self.above(attempt.height).iter().any(|paid| lane(paid.action) == lane(payment.action)))
    }

    fn finish(&self, payments: &[&Payment]) {
        let _ = self.owner.journal.forget(payments.iter().map(|it| it.name()));
    }
}
