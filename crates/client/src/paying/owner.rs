//! An account's owner: its key, its journal and its choices.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use pqtadl_ledger::{
    Account, Action, Decoys, Draft, Instruction, Overrides, Payments, Preview, Request, Reviewed,
    Scheme, SecretKey, get_account,
};
use pqtadl_store::Snapshot;

use super::journal::{Journal, Lock};
use crate::client::wallet;
use crate::{Client, Error, Progress, system_rng};

pub(super) struct Owner<'a> {
    pub(super) client: &'a Client,
    pub(super) key: &'a SecretKey,
    pub(super) account: Account,
    pub(super) scheme: Scheme,
    pub(super) journal: Journal,
    pub(super) decoys: Decoys,
    pub(super) overrides: Overrides,
    pub(super) pay_anyway: bool,
    pub(super) skip_paid_ids: bool,
    /// How long to wait for a holder of the journal's lock that shows no progress.
    pub(super) patience: Duration,
    pub(super) interrupt: Option<&'a AtomicBool>,
}

impl Owner<'_> {
    pub(super) fn request(&self, instructions: impl IntoIterator<Item = Instruction>) -> Request {
        let mut request = Request::new(instructions);
        (request.decoys, request.overrides) = (self.decoys.clone(), self.overrides);
        request
    }

    /// Waits for the key's other payments, and shuts them out until the lock is dropped.
    pub(super) fn lock(&self) -> Result<Lock, Error> {
        // A short wait is usual, and worth no word.
        let mut report_at = Some(Instant::now() + Duration::from_secs(1));
        self.journal.lock(self.patience, || {
            if report_at.take_if(|at| *at <= Instant::now()).is_some() {
                self.client.report(Progress::Waiting);
            }
            self.expect_no_interrupt()
        })
    }

    pub(super) fn expect_no_interrupt(&self) -> Result<(), Error> {
        match self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            true => Err(Error::Interrupted),
            false => Ok(()),
        }
    }

    /// Whether it is this account that pays.
    pub(super) fn pays(&self, action: Action) -> bool {
        !matches!(action, Action::Transfer(leg) if leg.from != self.account.id)
    }

    pub(super) fn expect_pays(&self, now: &Snapshot<'_>, action: Action) -> Result<(), Error> {
        match action {
            Action::Transfer(leg) if !self.pays(action) => {
                let payer = get_account(now, leg.from)?.name;
                Err(Error::AnotherPayer { payer, owner: self.account.name.clone() })
            }
            _ => Ok(()),
        }
    }

    /// Has the scheme's wallet approve a proposal, given what the account has `paid`.
    pub(super) fn approve(
        &self,
        now: &Snapshot<'_>,
        proposal: &Reviewed,
        paid: &mut Payments,
    ) -> Result<(Draft, Preview), Error> {
        let (wallet, holder) = wallet(now, self.key);
        let draft = wallet.approve(holder, proposal, paid, self.overrides, &mut system_rng())?;
        Ok((draft, wallet.preview(holder, self.account.id, proposal, paid)?))
    }
}
