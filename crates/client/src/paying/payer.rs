//! The payer, its options, and its choice of a safeguard.

use std::fmt;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pqtadl_ledger::{Account, Decoys, Feature, Overrides, SecretKey};

use super::by_journal::ByJournal;
use super::by_ledger::ByLedger;
use super::journal::Journal;
use super::owner::Owner;
use super::safeguard::Safeguard;
use super::screening::Screening;
use crate::client::wallet;
use crate::{Client, Error};

/// An account's owner, with the journal that keeps its payments from landing twice.
///
/// The crate's front page shows one at work.
pub struct Payer<'a> {
    pub(super) owner: Owner<'a>,
}

impl<'a> Payer<'a> {
    /// The [patience](Self::with_patience) that a payer starts with.
    pub const PATIENCE: Duration = Duration::from_secs(60);

    /// The owner of `key`, with its journal in the folder `journal`, which is made if it is missing.
    ///
    /// Every run that pays with this key should use the same folder, such as
    /// [`journal_beside`](crate::journal_beside) gives. Where the ledger itself tells which ids are
    /// paid, only a payment with no id fails for want of it.
    pub fn open(client: &'a Client, key: &'a SecretKey, journal: &Path) -> Result<Self, Error> {
        let payer = Self::for_drafts(client, key, journal)?;
        payer.safeguard().expect_ready()?;
        Ok(payer)
    }

    /// The same, but a journal that cannot be kept stops only what depends on it. No transaction
    /// that is [written](Self::draft) without an id does.
    pub fn for_drafts(
        client: &'a Client,
        key: &'a SecretKey,
        journal: &Path,
    ) -> Result<Self, Error> {
        let now = client.snapshot()?;
        let (head, account) = (now.head(), wallet(&now, key).1.account()?);
        let owner = Owner {
            client,
            key,
            account,
            scheme: head.scheme,
            journal: Journal::open(journal, head.ledger, key)?,
            decoys: Decoys::default(),
            overrides: Overrides::default(),
            pay_anyway: false,
            skip_paid_ids: false,
            patience: Self::PATIENCE,
            interrupt: None,
        };
        Ok(Self { owner })
    }

    /// Hides the parties among these decoys, in place of their fixed groups.
    #[must_use]
    pub fn with_decoys(mut self, decoys: Decoys) -> Self {
        self.owner.decoys = decoys;
        self
    }

    /// Waives these refusals of the scheme's wallet.
    #[must_use]
    pub fn with_overrides(mut self, overrides: Overrides) -> Self {
        self.owner.overrides = overrides;
        self
    }

    /// Goes on after the errors of the kind [`LooksPaid`](crate::ErrorKind::LooksPaid), which say that
    /// a payment *may* have been made. A payment that is known to be made is never made again.
    #[must_use]
    pub fn with_pay_anyway(mut self, pay_anyway: bool) -> Self {
        self.owner.pay_anyway = pay_anyway;
        self
    }

    /// Goes on after [`Error::IdChanged`], and takes the payment for the one that was made under its id.
    #[must_use]
    pub fn with_skip_paid_ids(mut self, skip_paid_ids: bool) -> Self {
        self.owner.skip_paid_ids = skip_paid_ids;
        self
    }

    /// Gives up with [`Error::JournalBusy`] when another payment by this key has held the journal for
    /// so long without progress.
    #[must_use]
    pub fn with_patience(mut self, patience: Duration) -> Self {
        self.owner.patience = patience;
        self
    }

    /// Submits nothing more once `flag` is set, and stops with [`Error::Interrupted`].
    #[must_use]
    pub fn with_interrupt(mut self, flag: &'a AtomicBool) -> Self {
        self.owner.interrupt = Some(flag);
        self
    }

    /// The account that pays.
    pub fn account(&self) -> &Account {
        &self.owner.account
    }

    /// The one place where the way of paying once is chosen.
    fn safeguard(&self) -> Box<dyn Safeguard + '_> {
        match self.owner.scheme.offers(Feature::PaymentIds) {
            true => Box::new(ByLedger::new(&self.owner)),
            false => Box::new(ByJournal::new(&self.owner)),
        }
    }

    /// What one call holds its payments against.
    pub(super) fn screening(&self) -> Screening<'_> {
        Screening::new(&self.owner, self.safeguard())
    }
}

impl fmt::Debug for Payer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Payer").field("account", &self.owner.account.id).finish_non_exhaustive()
    }
}
