//! Carrying out one order.

use pqtadl_ledger::{Action, Feature, Receipt};
use pqtadl_payment_files::fold;

use super::journal::Outcome;
use super::labels::{Origin, Source, Wording};
use super::names::{folded, random};
use super::payer::Payer;
use super::payment::{Content, Identity, Payment, RandomId};
use super::screening::Screening;
use super::settle::{Settled, or_unknown, settle, unanswered};
use crate::{Details, Error, Order, Warning};

/// An order that has landed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Paid {
    /// Its transaction's id and height.
    pub receipt: Receipt,
    /// Its transaction's length.
    pub bytes: u64,
    /// Whether an earlier call had landed it, so that this one paid nothing.
    pub already: bool,
    /// What the owner should know.
    pub warnings: Vec<Warning>,
}

impl From<Settled> for Paid {
    fn from(Settled { receipt, bytes, paid, warnings, .. }: Settled) -> Self {
        let warnings = warnings.into_iter().map(Warning::Wallet).collect();
        Self { receipt, bytes, already: paid.is_empty(), warnings }
    }
}

impl Payer<'_> {
    /// Carries out an order, proving it again, a bounded number of times, while it goes stale.
    ///
    /// Each call is a payment of its own, with two exceptions. After [`Error::Unanswered`], the
    /// next call with an equal order is the same payment, whether or not that has landed since. So
    /// is the next call after a crash, unless the payment had landed before the call, on a ledger
    /// that carries no ids. If the account has since paid without this journal, the call may be
    /// refused with [`Error::JournalBehind`].
    pub fn pay(&self, order: &Order) -> Result<Paid, Error> {
        self.pay_with(order, &Details::default())
    }

    /// The same, with a reference or an id. All calls with one id are one payment.
    pub fn pay_with(&self, order: &Order, details: &Details) -> Result<Paid, Error> {
        let (owner, actions, mut screening) = (&self.owner, order.actions(), self.screening());
        let now = owner.client.snapshot()?;
        actions.iter().try_for_each(|action| owner.expect_pays(&now, *action))?;
        if details.id.is_none() {
            return self.pay_with_no_id(&mut screening, &actions, details);
        }
        let payments = self.payments(&mut screening, &actions, details, None)?;
        let payments = Vec::from_iter(&payments);
        let lock = owner
            .lock()
            .map_err(|error| or_unknown(owner, &mut *screening.safeguard, &payments, error))?;
        Ok(settle(owner, &lock, &mut screening, &[payments])?.into())
    }

    /// The journal holds such an order until it has landed.
    fn pay_with_no_id(
        &self,
        screening: &mut Screening<'_>,
        actions: &[Action],
        details: &Details,
    ) -> Result<Paid, Error> {
        let (owner, journal) = (&self.owner, &self.owner.journal);
        journal.expect_durable()?;
        let order =
            journal.namer.of_order(actions, details.reference.as_ref().map(|it| it.as_str()));
        // Where it cannot look at the ledger, an earlier run that got no answer still has none.
        let or_unanswered = |error| {
            let earlier = journal.attempts(order).unwrap_or_default().into_iter();
            match (earlier.rev().find(|it| it.outcome == Outcome::Unanswered), &error) {
                (None, _) | (_, Error::JournalBehind { .. } | Error::DamagedJournal { .. }) => {
                    error
                }
                (Some(attempt), _) => unanswered(attempt.id, error),
            }
        };
        let lock = owner.lock().map_err(or_unanswered)?;
        let (id, mut warnings) =
            screening.safeguard.begin_order(order, actions).map_err(or_unanswered)?;
        let payments = self.payments(screening, actions, details, Some(id))?;
        let outcome = settle(owner, &lock, screening, &[Vec::from_iter(&payments)]);
        // The outcome is what the caller must hear, even if the journal cannot be brought up to date.
        let _ = match &outcome {
            Ok(_) => journal.forget([order]),
            Err(_) => journal.mark_unanswered(order),
        };
        let mut paid = Paid::from(outcome?);
        warnings.extend(paid.already.then_some(Warning::AlreadyLanded));
        paid.warnings.splice(..0, warnings);
        Ok(paid)
    }

    /// An order's payments, entered for screening. If it has no id, they are named by `random_id`, or else by a new one.
    pub(super) fn payments(
        &self,
        screening: &mut Screening<'_>,
        actions: &[Action],
        Details { id, reference }: &Details,
        random_id: Option<RandomId>,
    ) -> Result<Vec<Payment>, Error> {
        if reference.is_some() {
            pqtadl_schemes::expect(self.owner.scheme, Feature::References)?;
        }
        if id.is_some() && actions.len() > 1 {
            return Err(Error::IdOfSeveral);
        }
        let random_id = random_id.unwrap_or_else(|| RandomId(random()));
        let origin = if id.is_some() { Origin::Single } else { Origin::Unnamed };
        let wording = Wording {
            source: Source { origin, ..Source::default() }.into(),
            id: id.as_deref().map(folded),
            reference: reference.as_ref().map(|it| fold(it.as_str())),
            ..Wording::default()
        };
        let namer = screening.safeguard.namer();
        let payment = |(place, &action)| {
            let name = match &wording.id {
                Some(id) => namer.of_id(id),
                None => namer.at_random(random_id, place),
            };
            Payment {
                identity: Identity { name, content: Content::of(action), labels: wording.labels() },
                older_name: None,
                wording: wording.clone(),
                action,
                reference: reference.clone(),
                date: None,
                has_id: id.is_some(),
                line: None,
            }
        };
        let payments = Vec::from_iter(actions.iter().enumerate().map(payment));
        payments.iter().filter(|it| it.has_id).for_each(|payment| screening.add(payment));
        Ok(payments)
    }
}
