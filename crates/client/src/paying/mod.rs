//! Paying, issuing and redeeming, each at most once.

mod batch;
mod journal;
mod order;
mod settle;

use std::fmt;
use std::fs::File;
use std::path::Path;

use pqtadl_ledger::{Decoys, Leg, Receipt, SecretKey, View, Wallet, get_account};

pub use self::batch::BatchReport;
pub use self::journal::journal_beside;
use self::journal::{Journal, PaymentId};
pub use self::order::Order;
use crate::{Client, Error, Progress};

/// An account's owner, with the journal that keeps its payments from landing twice.
///
/// The crate's front page shows one at work.
pub struct Payer<'a> {
    client: &'a Client,
    key: &'a SecretKey,
    wallet: Wallet<'a>,
    journal: Journal,
    decoys: Decoys,
}

/// An order that has landed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Paid {
    /// Its transaction's id and height.
    pub receipt: Receipt,
    /// Its transaction's length.
    pub bytes: u64,
    /// What the owner should know.
    pub warnings: Vec<Warning>,
}

/// Something that a payer should know. It prints as one sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// About the transaction or the account's columns.
    Wallet(pqtadl_ledger::Warning),
    /// An earlier run of the same order, which ended in [`Error::Unanswered`], had landed. That is
    /// the transaction reported, and nothing more was paid.
    AlreadyLanded,
    /// An earlier run of the same order was killed after this transaction had landed. This run is
    /// another payment.
    Interrupted(Receipt),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wallet(warning) => warning.fmt(f),
            Self::AlreadyLanded => write!(
                f,
                "the earlier run of this command, which got no answer, did land, so nothing more \
                 was paid; run it once more if you mean to pay again"
            ),
            Self::Interrupted(Receipt { id, height }) => write!(
                f,
                "an earlier, interrupted run of this command also landed, as entry {id:.16} at \
                 height {height}; use --batch for payments that must be safe to run again"
            ),
        }
    }
}

impl<'a> Payer<'a> {
    /// The owner of `key`, with its journal in the folder `journal`, which is made if it is missing.
    ///
    /// Every run that pays with this key must use the same folder, such as [`journal_beside`] gives.
    pub fn open(client: &'a Client, key: &'a SecretKey, journal: &Path) -> Result<Self, Error> {
        let now = client.snapshot()?;
        let wallet = Wallet::open(&now, key)?;
        let journal = Journal::open(journal, now.head().ledger, key)?;
        Ok(Self { client, key, wallet, journal, decoys: Decoys::default() })
    }

    /// Hides the parties among these decoys, in place of their fixed groups.
    #[must_use]
    pub fn with_decoys(self, decoys: Decoys) -> Self {
        Self { decoys, ..self }
    }

    /// Carries out an order, proving it again, a bounded number of times, while it goes stale.
    ///
    /// Each call is a payment of its own, with two exceptions. After [`Error::Unanswered`], the
    /// next call with an equal order is the same payment, whether or not that has landed since. So
    /// is the next call after a crash, unless the payment had landed before the call.
    pub fn pay(&self, order: &Order) -> Result<Paid, Error> {
        let payment = self.journal.name(&[b"order", &order.content()]);
        let _lock = self.lock()?;
        let now = self.client.snapshot()?;
        if let Order::Transfer(legs) = order {
            legs.iter().try_for_each(|leg| self.expect_own(&now, leg))?;
        }

        let (mut earlier, mut warnings) = (self.journal.attempts(payment)?, Vec::new());
        if !earlier.iter().any(|attempt| attempt.unanswered)
            && let Some(receipt) = self.landed(&now, payment)?
        {
            warnings.push(Warning::Interrupted(receipt));
            self.journal.forget(payment)?;
            earlier.clear();
        }
        let outcome = self.land(payment, order, warnings);
        // The outcome is what the caller must hear, even if the journal cannot be brought up to date.
        let _ = match &outcome {
            Ok(_) => self.journal.forget(payment),
            Err(Error::Rejected(_) | Error::Rules(_)) if earlier.is_empty() => {
                self.journal.forget(payment)
            }
            Err(_) => self.journal.mark_unanswered(payment),
        };
        outcome
    }

    fn land(
        &self,
        payment: PaymentId,
        order: &Order,
        mut warnings: Vec<Warning>,
    ) -> Result<Paid, Error> {
        if let Some(settled) = self.settle(&[payment], |_| order.clone())? {
            warnings.extend(settled.warnings.into_iter().map(Warning::Wallet));
            return Ok(Paid { receipt: settled.receipt, bytes: settled.bytes, warnings });
        }
        let now = self.client.snapshot()?;
        let receipt = self.landed(&now, payment)?.ok_or(pqtadl_ledger::Error::Superseded)?;
        warnings.push(Warning::AlreadyLanded);
        Ok(Paid { receipt, bytes: now.summary(receipt.height)?.bytes, warnings })
    }

    fn lock(&self) -> Result<File, Error> {
        self.journal.lock(|| self.client.report(Progress::Waiting))
    }

    fn expect_own(&self, view: &dyn View, leg: &Leg) -> Result<(), Error> {
        if leg.from == self.wallet.account() {
            return Ok(());
        }
        let (payer, owner) =
            (get_account(view, leg.from)?.name, get_account(view, self.wallet.account())?.name);
        Err(Error::AnotherPayer { payer, owner })
    }
}

impl fmt::Debug for Payer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Payer").field("account", &self.wallet.account()).finish_non_exhaustive()
    }
}
