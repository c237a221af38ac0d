//! The rule that keeps a payment from landing twice.
//!
//! A transaction's id is in the journal before it is submitted. A payment is proved again only if,
//! in one snapshot, its last transaction has lapsed and none of its ids is in the ledger. Until then
//! the same bytes are submitted again, and no refusal of them shows that the first copy is dead.
//!
//! A second guard stands behind that one. Every transaction for a payment names the versions of its
//! parties' columns, on a snapshot in which no earlier one had landed, so whichever lands first
//! makes all the others stale.

use pqtadl_ledger::{Draft, Receipt, Standing, View, standing};
use pqtadl_store::Snapshot;
use rand_chacha::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

use super::journal::{Attempt, PaymentId};
use super::{Order, Payer};
use crate::{Error, Progress, Rejection, system_rng};

/// The transaction that completed a set of payments.
pub(super) struct Settled {
    pub(super) receipt: Receipt,
    pub(super) bytes: u64,
    /// How many of the payments it paid. Earlier ones had paid the rest.
    pub(super) payments: usize,
    pub(super) warnings: Vec<pqtadl_ledger::Warning>,
}

impl Settled {
    fn by(draft: &Draft, height: u64, payments: usize) -> Self {
        let Draft { entry, warnings, .. } = draft;
        let (receipt, bytes) = (Receipt { id: entry.id(), height }, entry.as_bytes().len() as u64);
        Self { receipt, bytes, payments, warnings: warnings.clone() }
    }
}

impl Payer<'_> {
    /// Lands one transaction for those of `payments` that none has paid yet. `order_for` is given
    /// their positions. The caller holds the journal's lock.
    ///
    /// It gives `None` if earlier runs' transactions turn out to have paid them all.
    pub(super) fn settle(
        &self,
        payments: &[PaymentId],
        order_for: impl Fn(&[usize]) -> Order,
    ) -> Result<Option<Settled>, Error> {
        let mut last: Option<(Vec<usize>, Draft)> = None;
        let outcome = self.client.until_fresh(|attempt| {
            let now = self.client.snapshot()?;
            if let Some((paid_for, draft)) = &last
                && let Some(height) = now.height_of(draft.entry.id())?
            {
                return Ok(Some(Settled::by(draft, height, paid_for.len())));
            }
            let mut open = Vec::new();
            for (position, payment) in payments.iter().enumerate() {
                if self.landed(&now, *payment)?.is_none() {
                    open.push(position);
                }
            }
            if open.is_empty() {
                return Ok(None);
            }
            let (order, ids) =
                (order_for(&open), open.iter().map(|it| payments[*it]).collect::<Vec<_>>());

            let earlier = match last.take() {
                Some((paid_for, draft)) => (paid_for == open).then_some(draft),
                None => self.recall(&now, &ids, &order)?,
            };
            let (draft, sent_before) = match earlier {
                Some(draft) if standing(&now, &draft.entry)? == Standing::Live => (draft, true),
                lapsed => {
                    drop(lapsed);
                    self.client.report(Progress::Proving { attempt });
                    (self.prove_and_record(&now, &ids, &order)?, false)
                }
            };
            let (_, draft) = last.insert((open, draft));
            match self.client.submit(&draft.entry) {
                Err(Error::Rejected(Rejection::Refused(cause))) if sent_before => {
                    Err(Error::Unanswered { id: draft.entry.id(), cause })
                }
                verdict => Ok(Some(Settled::by(draft, verdict?.height, ids.len()))),
            }
        });
        match (outcome, last) {
            (Err(Error::Contended { .. }), Some((_, draft))) if !self.has_lapsed(&draft) => {
                let cause = "it is called stale, which the ledger's state does not bear out".into();
                Err(Error::Unanswered { id: draft.entry.id(), cause })
            }
            (outcome, _) => outcome,
        }
    }

    /// Whether the ledger shows that a transaction can never land.
    fn has_lapsed(&self, draft: &Draft) -> bool {
        let now = self.client.snapshot();
        now.is_ok_and(|now| matches!(standing(&now, &draft.entry), Ok(Standing::Lapsed)))
    }

    /// The transaction in `snapshot` that paid `payment`, if there is one.
    pub(super) fn landed(
        &self,
        snapshot: &Snapshot<'_>,
        payment: PaymentId,
    ) -> Result<Option<Receipt>, Error> {
        for Attempt { id, .. } in self.journal.attempts(payment)? {
            if let Some(height) = snapshot.height_of(id)? {
                return Ok(Some(Receipt { id, height }));
            }
        }
        Ok(None)
    }

    fn prove_and_record(
        &self,
        now: &Snapshot<'_>,
        payments: &[PaymentId],
        order: &Order,
    ) -> Result<Draft, Error> {
        let mut seed = [0; 32];
        system_rng().fill_bytes(&mut seed);
        let draft = self.prove(now, order, seed)?;
        let attempt =
            Attempt { id: draft.entry.id(), height: now.head().height, seed, unanswered: false };
        self.journal.record(payments, &attempt)?;
        Ok(draft)
    }

    /// The last transaction that an earlier run made for these payments, made again. `None` if there
    /// is none, or if it was for other rows or other decoys, which leaves it to the second guard.
    fn recall(
        &self,
        now: &Snapshot<'_>,
        payments: &[PaymentId],
        order: &Order,
    ) -> Result<Option<Draft>, Error> {
        let last = self.journal.attempts(payments[0])?.pop();
        let Some(last) = last.filter(|it| it.height <= now.head().height) else { return Ok(None) };
        self.client.report(Progress::Proving { attempt: 1 });
        match self.prove(&now.rewind(last.height)?, order, last.seed) {
            Ok(draft) => Ok((draft.entry.id() == last.id).then_some(draft)),
            Err(Error::Rules(_)) => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    /// The seed alone reveals nothing: the wallet hashes it with the secret key, every value and all
    /// that is public before any randomness is drawn.
    fn prove(
        &self,
        snapshot: &Snapshot<'_>,
        order: &Order,
        seed: [u8; 32],
    ) -> Result<Draft, Error> {
        Ok(order.prove(snapshot, self.key, &self.decoys, &mut ChaCha20Rng::from_seed(seed))?)
    }
}
