//! Paying once where the ledger carries no ids. The manual's section is "By the journal".
//!
//! The journal names each transaction's payments before it leaves the wallet, and the ledger shows
//! which transactions landed. Two transactions that are made while a payment is unpaid name the same
//! version of a party's column, or the earlier one's is past, so at most one of them lands.
//!
//! A journal can be lost, so a debit that it does not know stops any payment of the same sum.

mod history;
mod release_1;
mod scan;

use pqtadl_ledger::{
    Action, ColumnId, Draft, Payments, Preview, Receipt, Request, Reviewed, View, limits::expiry_at,
};
use pqtadl_store::Snapshot;
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;

use self::history::History;
use super::journal::{Attempt, Listing, Note, Outcome, ProverSeed, Record};
use super::names::{Namer, random};
use super::owner::Owner;
use super::payment::{Identity, Line, Payment, PaymentName, RandomId, asset_of};
use super::safeguard::{Landed, Matches, Safeguard};
use crate::client::wallet;
use crate::{Error, Progress, Warning};

pub(super) struct ByJournal<'p> {
    owner: &'p Owner<'p>,
    history: History,
    /// The order in hand, if it has no id. Only its own attempts bear on it, so `history` stays empty.
    order: Option<Order>,
}

struct Order {
    name: PaymentName,
    landed: Option<Receipt>,
}

impl<'p> ByJournal<'p> {
    pub(super) fn new(owner: &'p Owner<'p>) -> Self {
        Self { owner, history: History::default(), order: None }
    }

    fn listed_as(&self, payment: &Payment) -> PaymentName {
        self.order.as_ref().map_or(payment.name(), |order| order.name)
    }

    /// The height of the last debit above `height` that the journal does not know. A change of supply
    /// counts only if these actions would make it, since it may be another issuer's.
    fn unknown_debit_above(
        &self,
        now: &Snapshot<'_>,
        height: u64,
        actions: &[Action],
    ) -> Result<Option<u64>, Error> {
        let mut history = History::default();
        history.refresh(self.owner, now)?;
        Ok(history
            .last_unknown_debit()
            .max(history.unknown_debit(actions))
            .filter(|at| *at > height))
    }

    /// The seed alone reveals nothing: the wallet hashes it with the secret key, every value and all
    /// that is public before any randomness is drawn.
    fn prove(
        &self,
        snapshot: &Snapshot<'_>,
        request: &Request,
        seed: ProverSeed,
    ) -> Result<Draft, Error> {
        let (wallet, holder) = wallet(snapshot, self.owner.key);
        let rng = &mut ChaCha20Rng::from_seed(seed.0);
        Ok(wallet.draft(holder, request, &mut Payments::default(), rng)?)
    }
}

/// The one of these attempts that is in the ledger.
fn landed(now: &Snapshot<'_>, attempts: &[Attempt]) -> Result<Option<Receipt>, Error> {
    for &Attempt { id, .. } in attempts {
        if let Some(height) = now.height_of(id)? {
            return Ok(Some(Receipt { id, height }));
        }
    }
    Ok(None)
}

impl Safeguard for ByJournal<'_> {
    fn namer(&self) -> Namer {
        Namer::secret(self.owner.key.seed())
    }

    fn expect_ready(&self) -> Result<(), Error> {
        self.owner.journal.expect_durable()
    }

    /// An earlier run that was killed after its transaction had landed counts as finished.
    fn begin_order(
        &mut self,
        name: PaymentName,
        actions: &[Action],
    ) -> Result<(RandomId, Vec<Warning>), Error> {
        let Owner { journal, client, pay_anyway, .. } = self.owner;
        let (earlier, now, mut warnings) =
            (journal.checked_attempts(name)?, client.snapshot()?, Vec::new());
        if let Some(receipt) = landed(&now, &earlier)? {
            if !earlier.iter().any(|attempt| attempt.outcome == Outcome::Unanswered) {
                warnings.push(Warning::Interrupted(receipt));
                journal.forget([name])?;
            } else if let Some(later) = self.unknown_debit_above(&now, receipt.height, actions)? {
                if !pay_anyway {
                    return Err(Error::JournalBehind { height: receipt.height, later });
                }
                journal.forget([name])?;
            }
        }
        self.order = Some(Order { name, landed: None });
        Ok((RandomId(random()), warnings))
    }

    fn refresh(&mut self, now: &Snapshot<'_>) -> Result<(), Error> {
        self.expect_ready()?;
        match &mut self.order {
            Some(order) => {
                order.landed = landed(now, &self.owner.journal.checked_attempts(order.name)?)?;
                Ok(())
            }
            None => self.history.refresh(self.owner, now),
        }
    }

    fn find(&self, name: PaymentName) -> Option<Landed> {
        match &self.order {
            Some(order) => order.landed.map(|receipt| Landed { receipt, identity: None }),
            None => self.history.find(name),
        }
    }

    fn paid_above(&self, height: u64) -> Vec<(Identity, u64)> {
        self.history.paid_above(height).into()
    }

    fn match_older_names(&self, lines: &mut [Line<'_>], batch_id: &str) -> Result<Matches, Error> {
        release_1::match_lines(self.owner, &self.history, lines, batch_id)
    }

    fn expect_no_unknown_debit(&self, payments: &[&Payment]) -> Result<(), Error> {
        let Some(first) = payments.first() else { return Ok(()) };
        let actions: Vec<_> = payments.iter().map(|payment| payment.action).collect();
        let alone = |payment: &&Payment| {
            self.history.unknown_debit(&[payment.action]).map(|height| (height, payment.line))
        };
        let together = || {
            let whole = self.history.unknown_debit(&actions);
            Some((whole.or_else(|| self.history.unknown_debit_of_part(&actions))?, first.line))
        };
        match payments.iter().find_map(alone).or_else(together) {
            Some((height, line)) => {
                let folder = self.owner.journal.folder().into();
                Err(Error::UnknownDebit { height, folder }.at(line))
            }
            None => Ok(()),
        }
    }

    fn rival_above(&mut self, now: &Snapshot<'_>, height: u64) -> Result<Option<u64>, Error> {
        self.unknown_debit_above(now, height, &[])
    }

    fn remembers_proposed_files(&self) -> bool {
        false
    }

    fn make(
        &mut self,
        now: &Snapshot<'_>,
        request: &Request,
        payments: &[&Payment],
    ) -> Result<Draft, Error> {
        let seed = ProverSeed(random());
        let draft = self.prove(now, request, seed)?;

        let mut record = Record::new(draft.entry.id(), now.head().height, payments);
        let named = if self.order.is_some() { &[] } else { payments };
        let names = named.iter().map(|it| it.name()).chain(self.order.as_ref().map(|it| it.name));
        record.listings.extend(names.map(|name| Listing::WithSeed(name, seed)));
        record.note = Some(Note::Made(record.id, named.iter().map(|it| it.identity).collect()));
        match self.owner.journal.record(&record) {
            Err(failure) if !payments.is_empty() => Err(failure),
            // With no payment in it, the note only keeps this debit from counting as unknown.
            _ => Ok(draft),
        }
    }

    /// It is `None` if the last attempt was for other payments or among other decoys.
    fn remake(
        &mut self,
        now: &Snapshot<'_>,
        request: &Request,
        payments: &[&Payment],
    ) -> Result<Option<Draft>, Error> {
        let Some(first) = payments.first() else { return Ok(None) };
        let (journal, name) = (&self.owner.journal, self.listed_as(first));
        let last = journal.attempts(name)?.pop();
        let last = last.filter(|it| it.outcome != Outcome::Dead && it.height <= now.head().height);
        // A line with another id or date makes the same transaction, but its note would be wrong.
        let last = last.filter(|last| self.history.may_be_for(last.id, payments));
        let Some((last, seed)) = last.zip(journal.last_seed(name)?) else { return Ok(None) };
        self.owner.client.report(Progress::Proving { attempt: 1 });
        match self.prove(&now.rewind(last.height)?, request, seed) {
            Ok(draft) => Ok((draft.entry.id() == last.id).then_some(draft)),
            Err(Error::Rules(_)) => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    fn approve(
        &mut self,
        now: &Snapshot<'_>,
        proposal: &Reviewed,
    ) -> Result<(Draft, Preview), Error> {
        let (draft, preview) = self.owner.approve(now, proposal, &mut Payments::default())?;
        // The note only keeps this debit from counting as unknown.
        let _ = self.owner.journal.add_notes(&[Note::Made(draft.entry.id(), Vec::new())]);
        Ok((draft, preview))
    }

    fn listed_under(&self, payment: &Payment) -> Vec<PaymentName> {
        [self.listed_as(payment)].into_iter().chain(payment.older_name).collect()
    }

    /// The attempt has expired, or another entry has changed a column that it must have named.
    fn is_superseded(
        &mut self,
        now: &Snapshot<'_>,
        attempt: &Attempt,
        payment: &Payment,
    ) -> Result<bool, Error> {
        let height = now.head().height;
        let Some(asset) = asset_of(payment.action).filter(|_| attempt.height <= height) else {
            return Ok(false);
        };
        let account = match payment.action {
            Action::Issue { to, .. } => to,
            _ => self.owner.account.id,
        };
        let column = ColumnId { account, lane: self.owner.scheme.lane_of(asset) };
        let version = |at: &Snapshot<'_>| at.column_head(column).map(|it| it.map(|it| it.version));
        Ok(version(now)? > version(&now.rewind(attempt.height)?)?
            || height >= expiry_at(attempt.height))
    }
}
