//! Opening a ledger, and adding entries that are not payments.

use std::fmt;
use std::io::Read;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

use pqtadl_ledger::{
    AccountId, Bookmarks, Decimals, Entry, Feature, Holder, Name, Operator, ProvenKey, Receipt,
    Scheme, SchemeWallet, SecretKey, Standing, standing,
};
use pqtadl_store::{Snapshot, Store};
use rand_core::Rng;

use crate::cache::{Cache, Subject};
use crate::first_seen::FirstSeen;
use crate::remote::Access;
use crate::{Connection, Error, Location, Rejection, Turn, system_rng};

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
    on_lag: Box<dyn Fn(&str) + Send + Sync>,
    pub(crate) cache: Option<Cache>,
    /// The node's URL, if the client was opened at one.
    pub(crate) url: String,
    /// The operator that the node must show from here on, once a key has been used there.
    pub(crate) first_seen: OnceLock<FirstSeen>,
}

impl Client {
    /// A client of any connection.
    pub fn new(connection: Box<dyn Connection>) -> Self {
        let (progress, on_lag) = (Box::new(drop), Box::new(|_: &str| ()));
        Self {
            connection,
            progress,
            on_lag,
            cache: None,
            url: String::new(),
            first_seen: OnceLock::new(),
        }
    }

    /// Opens the ledger at `location`. A node is reached as the [environment](Access::from_env) says.
    pub fn open(location: &Location) -> Result<Self, Error> {
        Self::open_with(location, &Access::from_env())
    }

    /// Opens the ledger at `location`, and reaches a node by `access`.
    pub fn open_with(location: &Location, access: &Access) -> Result<Self, Error> {
        let url = match location {
            Location::Url(url) => url.trim_end_matches('/').into(),
            Location::Folder(_) => String::new(),
        };
        Ok(Self { url, ..Self::new(location.connect(access)?) })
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

    /// Has `warn` called, with the reason, whenever a node that may be behind is read.
    #[must_use]
    pub fn with_lag_warning(self, warn: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_lag: Box::new(warn), ..self }
    }

    /// Keeps in `folder` how far an auditor has read each account, so that its next balance or
    /// statement costs only what is new; and which operator a node first showed to an owner, so that
    /// it cannot pass off a ledger of its own. `warn` is told if the folder cannot be written.
    #[must_use]
    pub fn with_cache(self, folder: PathBuf, warn: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { cache: Some(Cache { folder, warn: Box::new(warn) }), ..self }
    }

    /// Lends `read` the bookmarks that `key` has for `account`, and keeps what it makes of them.
    pub(crate) fn resume<T>(
        &self,
        now: &Snapshot<'_>,
        (key, account): (&SecretKey, AccountId),
        read: impl FnOnce(&mut Bookmarks) -> T,
    ) -> T {
        let subject = Subject { key, ledger: now.head().ledger, account, url: &self.url };
        match &self.cache {
            Some(cache) => cache.resume(&subject, read),
            None => read(&mut Bookmarks::default()),
        }
    }

    /// The ledger as it stands now: its names, its log, its entries and its columns.
    pub fn snapshot(&self) -> Result<Snapshot<'_>, Error> {
        let now = Snapshot::latest(&*self.connection)?;
        self.first_seen.get().map_or(Ok(()), |seen| seen.expect(now.head()))?;
        self.connection.lag().iter().for_each(|reason| (self.on_lag)(reason));
        Ok(now)
    }

    /// Refuses if the ledger's scheme lacks `feature`, and says which scheme has it.
    pub fn expect(&self, feature: Feature) -> Result<(), Error> {
        Ok(pqtadl_schemes::expect(self.snapshot()?.head().scheme, feature)?)
    }

    /// Has the ledger verify and append an entry. Doing this again changes nothing, and gives the
    /// same receipt.
    pub fn submit(&self, entry: &Entry) -> Result<Receipt, Error> {
        self.report(Progress::Submitting);
        // The annex is for the parties, so it never leaves. Only it says whom a proposal waits for.
        if !entry.is_complete()
            && let Err(refusal) = pqtadl_ledger::check(&self.snapshot()?, entry)
            && refusal.kind() == pqtadl_ledger::ErrorKind::Invalid
        {
            let refusal = pqtadl_store::Error::from(refusal);
            return Err(Error::Rejected(Rejection::Refused(refusal.into())));
        }
        let (id, entry) = (entry.id(), &entry.without_annex());
        match self.connection.submit(entry) {
            Ok(height) => Ok(Receipt { id, height }),
            Err(Rejection::Unknown(cause)) => {
                match self.snapshot().map(|now| standing(&now, entry)) {
                    Ok(Ok(Standing::Accepted(height))) => Ok(Receipt { id, height }),
                    Ok(Ok(Standing::Lapsed)) => {
                        let text = "no answer came, but the ledger has moved on, so this entry can never land; make it again";
                        Err(Error::Rejected(Rejection::Stale(text.into())))
                    }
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

    /// Lands what must come before the key's account pays or approves. Usually there is nothing.
    pub(crate) fn keep_up(&self, key: &SecretKey) -> Result<Vec<Receipt>, Error> {
        let mut receipts = Vec::new();
        self.until_fresh(|_| self.land_upkeep(&self.snapshot()?, key, &mut receipts))?;
        Ok(receipts)
    }

    /// One attempt to land the account's upkeep.
    pub(crate) fn land_upkeep(
        &self,
        now: &Snapshot<'_>,
        key: &SecretKey,
        receipts: &mut Vec<Receipt>,
    ) -> Result<(), Error> {
        // Every step that encrypts the account's balances starts here.
        self.expect_first_operator(now.head(), key)?;
        let (wallet, holder) = wallet(now, key);
        for entry in wallet.upkeep(holder, &mut system_rng())? {
            receipts.push(self.submit(&entry)?);
        }
        Ok(())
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

/// The wallet of a ledger's scheme, and what it is called with.
pub(crate) fn wallet<'a>(
    now: &'a Snapshot<'_>,
    key: &'a SecretKey,
) -> (&'static dyn SchemeWallet, Holder<'a>) {
    (now.head().scheme.wallet(), Holder { ledger: now, key })
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}
