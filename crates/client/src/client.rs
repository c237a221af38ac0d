//! Opening a ledger, and adding entries that are not payments.

use std::fmt;
use std::io::Read;
use std::thread;
use std::time::Duration;

use pqtadl_ledger::{
    AccountId, Content, Decimals, Decoys, Draft, Entry, Name, Operator, ProvenKey, Receipt,
    Reviewed, Scheme, SecretKey, Standing, Wallet, standing,
};
use pqtadl_store::{Snapshot, Store};
use rand_core::Rng;

use crate::{Connection, Error, Location, Order, Rejection, Turn, system_rng};

/// How often an entry is made before its maker gives up.
const MAX_ATTEMPTS: u32 = 24;

/// What a [`Client`] is busy with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Another payment by the same key is under way.
    Waiting,
    /// An entry is being made.
    Proving {
        /// Which time this is, from 1.
        attempt: u32,
    },
    /// An entry is being verified and appended.
    Submitting,
    /// The record is being gone through.
    Entries {
        /// How many entries are done.
        done: u64,
        /// How many there are.
        total: u64,
    },
    /// A batch is being paid.
    Rows {
        /// How many rows are paid or skipped.
        done: u64,
        /// How many there are.
        total: u64,
    },
}

/// A ledger, in a folder or at a node, and everything that a member can do with it.
///
/// The crate's front page shows one at work.
pub struct Client {
    pub(crate) connection: Box<dyn Connection>,
    progress: Box<dyn Fn(Progress) + Send + Sync>,
}

impl Client {
    /// A client of any connection.
    pub fn new(connection: Box<dyn Connection>) -> Self {
        Self { connection, progress: Box::new(drop) }
    }

    /// Opens the ledger at `location`.
    pub fn open(location: &Location) -> Result<Self, Error> {
        location.connect().map(Self::new)
    }

    /// Makes a new ledger in a folder.
    pub fn create(
        location: &Location,
        operator: &SecretKey,
        scheme: Scheme,
    ) -> Result<Self, Error> {
        let genesis = Operator::new(operator).genesis(scheme, &mut system_rng())?;
        Ok(Self::new(Box::new(Store::create(location.folder()?, &genesis)?)))
    }

    /// Verifies an [export](Self::export) into a new ledger in a folder. A damaged one leaves nothing.
    pub fn import(
        location: &Location,
        stream: impl Read,
        mut progress: impl FnMut(Progress),
    ) -> Result<Self, Error> {
        let progress = |done, total| progress(Progress::Entries { done, total });
        Ok(Self::new(Box::new(Store::import(location.folder()?, stream, progress)?)))
    }

    /// Has `progress` called as long work goes on.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// The ledger as it stands now: its names, its log, its entries and its columns.
    pub fn snapshot(&self) -> Result<Snapshot<'_>, Error> {
        Ok(Snapshot::latest(&*self.connection)?)
    }

    /// Has the ledger verify and append an entry. Doing this again changes nothing, and gives the
    /// same receipt.
    pub fn submit(&self, entry: &Entry) -> Result<Receipt, Error> {
        self.report(Progress::Submitting);
        let id = entry.id();
        match self.connection.submit(entry) {
            Ok(height) => Ok(Receipt { id, height }),
            Err(Rejection::Unknown(cause)) => {
                match self.snapshot().map(|now| standing(&now, entry)) {
                    Ok(Ok(Standing::Accepted(height))) => Ok(Receipt { id, height }),
                    _ => Err(Error::Unanswered { id, cause }),
                }
            }
            Err(rejection) => Err(Error::Rejected(rejection)),
        }
    }

    /// As the operator, admits an account.
    pub fn add_account(
        &self,
        operator: &SecretKey,
        name: &Name,
        owner: &ProvenKey,
        auditors: &[ProvenKey],
    ) -> Result<Receipt, Error> {
        let operator = Operator::new(operator);
        self.land(|now| operator.add_account(now, name.clone(), owner, auditors, &mut system_rng()))
    }

    /// As the operator, registers an asset.
    pub fn add_asset(
        &self,
        operator: &SecretKey,
        name: &Name,
        decimals: Decimals,
        issuer: AccountId,
    ) -> Result<Receipt, Error> {
        let operator = Operator::new(operator);
        self.land(|now| operator.add_asset(now, name.clone(), decimals, issuer, &mut system_rng()))
    }

    /// Compresses all the columns of the key's account, and gives a receipt for each entry that this
    /// takes: one for every 256 lanes.
    ///
    /// After an error some lanes may be done. That is harmless, but only a call that succeeds is
    /// sure to withdraw the account's approvals.
    pub fn checkpoint(&self, key: &SecretKey) -> Result<Vec<Receipt>, Error> {
        let mut receipts = Vec::new();
        self.until_fresh(|attempt| {
            self.report(Progress::Proving { attempt });
            let (now, rng) = (self.snapshot()?, &mut system_rng());
            let wallet = Wallet::open(&now, key)?;
            for part in wallet.checkpoint_in_parts(&now, rng)?.skip(receipts.len()) {
                receipts.push(self.submit(&part?)?);
            }
            Ok(())
        })?;
        Ok(receipts)
    }

    /// A checkpoint that is not submitted. Given `auditors`, it puts them in place of the account's
    /// own, and waits for the operator to [`approve`](Self::approve). It is one entry, and so is
    /// refused on a ledger of more than 256 lanes.
    pub fn draft_checkpoint(
        &self,
        key: &SecretKey,
        auditors: Option<&[ProvenKey]>,
    ) -> Result<Entry, Error> {
        self.report(Progress::Proving { attempt: 1 });
        let (now, rng) = (self.snapshot()?, &mut system_rng());
        let wallet = Wallet::open(&now, key)?;
        Ok(match auditors {
            None => wallet.checkpoint(&now, rng)?,
            Some(auditors) => wallet.change_auditors(&now, auditors, rng)?,
        })
    }

    /// A transaction that is not submitted. If others pay in it too, it is a proposal, and waits for
    /// each to [`approve`](Self::approve).
    pub fn draft(&self, key: &SecretKey, order: &Order, decoys: &Decoys) -> Result<Draft, Error> {
        self.report(Progress::Proving { attempt: 1 });
        Ok(order.prove(&self.snapshot()?, key, decoys, &mut system_rng())?)
    }

    /// Verifies all that a proposal holds. No key has touched it yet.
    pub fn review(&self, proposal: &Entry) -> Result<Reviewed, Error> {
        Ok(pqtadl_ledger::review(&self.snapshot()?, proposal)?)
    }

    /// Adds the key's approval: a payer's to a transaction, or the operator's to a change of auditors.
    pub fn approve(&self, key: &SecretKey, proposal: &Reviewed) -> Result<Entry, Error> {
        self.report(Progress::Proving { attempt: 1 });
        let (now, rng) = (self.snapshot()?, &mut system_rng());
        Ok(match proposal.entry().content() {
            Content::Transaction(_) => Wallet::open(&now, key)?.approve(&now, proposal, rng)?,
            _ => Operator::new(key).approve(&now, proposal, rng)?,
        })
    }

    /// Makes and submits an entry that moves no money, and makes it again while it goes stale.
    fn land(
        &self,
        make: impl Fn(&Snapshot<'_>) -> Result<Entry, pqtadl_ledger::Error>,
    ) -> Result<Receipt, Error> {
        self.until_fresh(|attempt| {
            self.report(Progress::Proving { attempt });
            self.submit(&make(&self.snapshot()?)?)
        })
    }

    /// Repeats `attempt`, a bounded number of times, for as long as its entry is rejected as stale.
    pub(crate) fn until_fresh<T>(
        &self,
        mut attempt: impl FnMut(u32) -> Result<T, Error>,
    ) -> Result<T, Error> {
        // Let whoever has lost a race go first.
        drop(self.connection.take_turn());
        let mut turn: Option<Turn> = None;
        for number in 1..=MAX_ATTEMPTS {
            match attempt(number) {
                Err(Error::Rejected(Rejection::Stale(_))) => {}
                outcome => return outcome,
            }
            turn = turn.or_else(|| self.connection.take_turn());
            if turn.is_none() {
                // Without turns, a random pause keeps two wallets from colliding in step.
                let longest = 20 * number.min(10);
                thread::sleep(Duration::from_millis((system_rng().next_u32() % longest).into()));
            }
        }
        Err(Error::Contended { attempts: MAX_ATTEMPTS })
    }

    pub(crate) fn report(&self, progress: Progress) {
        (self.progress)(progress);
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}
