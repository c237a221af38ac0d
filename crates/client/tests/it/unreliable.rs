//! A connection to a real store, with a script of what goes wrong with each submission.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use pqtadl_client::{Client, Connection, Rejection};
use pqtadl_ledger::{Decoys, Entry, EntryId, Head};
use pqtadl_store::{Error, Key, KeyCache, Source, Store};

use crate::banks::{ALDER, BIRCH, Banks, cents, key, ledger_in};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    None,
    /// The entry lands, and the reply is lost.
    LostReply,
    /// The entry lands, and nothing more is heard from the ledger.
    Outage,
    /// The entry does not land yet, and no reply comes.
    LostRequest,
    /// The same, and from then on a node answers that is one entry behind.
    Lagging,
    /// The wallet dies before the entry lands.
    CrashBefore,
    /// The wallet dies after the entry has landed.
    CrashAfter,
    /// The entry is called stale, though it is not.
    FalselyStale,
    /// The entry lands, and is called stale.
    LandedButStale,
    /// The entry is turned away unread.
    Refused,
    /// Birch's checkpoint lands first.
    Overtaken,
    /// Alder's own key pays Birch a cent first, with another journal.
    Outrun,
    /// The same, and no reply comes.
    OutrunUnanswered,
}

/// Every entry that the wallet has submitted.
#[derive(Clone, Default)]
pub(crate) struct Sent(Arc<Mutex<Vec<Entry>>>);

impl Sent {
    pub(crate) fn entries(&self) -> Vec<Entry> {
        self.0.lock().unwrap().clone()
    }

    pub(crate) fn ids(&self) -> Vec<EntryId> {
        self.entries().iter().map(Entry::id).collect()
    }

    /// A client whose submissions meet these faults in turn, and then no more.
    pub(crate) fn client(&self, banks: &Banks, faults: &[Fault]) -> Client {
        let open = || Store::open(&ledger_in(banks.folder.path())).unwrap();
        Client::new(Box::new(Unreliable {
            store: open(),
            rival: Client::new(Box::new(open())),
            faults: Mutex::new(faults.iter().copied().collect()),
            last: Mutex::new(Fault::None),
            sent: self.clone(),
        }))
    }
}

struct Unreliable {
    store: Store,
    rival: Client,
    faults: Mutex<VecDeque<Fault>>,
    last: Mutex<Fault>,
    sent: Sent,
}

impl Connection for Unreliable {
    fn submit(&self, entry: &Entry) -> Result<u64, Rejection> {
        use Fault::*;

        self.sent.0.lock().unwrap().push(entry.clone());
        let fault = self.faults.lock().unwrap().pop_front().unwrap_or(None);
        *self.last.lock().unwrap() = fault;
        match fault {
            LostReply | Outage | CrashAfter | LandedButStale => {
                assert!(self.store.submit(entry).is_ok())
            }
            Overtaken => assert!(self.rival.checkpoint(&key(2)).is_ok()),
            Outrun | OutrunUnanswered => {
                let cent = self.rival.draft(&key(1), &cents(ALDER, BIRCH, 1), &Decoys::Groups);
                assert!(self.rival.submit(&cent.unwrap().entry).is_ok());
            }
            None | LostRequest | Lagging | CrashBefore | FalselyStale | Refused => {}
        }
        match fault {
            None | Overtaken | Outrun => Connection::submit(&self.store, entry),
            LostReply | Outage | LostRequest | Lagging | OutrunUnanswered => {
                Err(Rejection::Unknown("timed out".into()))
            }
            FalselyStale | LandedButStale => Err(Rejection::Stale("stale".into())),
            Refused => Err(Rejection::Refused("connection refused".into())),
            CrashBefore | CrashAfter => std::panic::resume_unwind(Box::new(fault)),
        }
    }

    fn lag(&self) -> Option<String> {
        (*self.last.lock().unwrap() == Fault::LostRequest).then(|| "it hears no quorum".into())
    }

    fn verify(&self, progress: &mut dyn FnMut(u64, u64)) -> Result<Head, Error> {
        self.store.verify(progress)
    }
}

impl Source for Unreliable {
    fn height(&self) -> Result<u64, Error> {
        if *self.last.lock().unwrap() == Fault::Outage {
            return Err(Error::Source("the node is down".into()));
        }
        Ok(self.store.height()? - u64::from(*self.last.lock().unwrap() == Fault::Lagging))
    }

    fn read(&self, height: u64, keys: &[Key]) -> Result<Vec<Option<Vec<u8>>>, Error> {
        self.store.read(height, keys)
    }

    fn find(&self, prefix: &str) -> Result<Vec<EntryId>, Error> {
        self.store.find(prefix)
    }

    fn entry(&self, height: u64) -> Result<Vec<u8>, Error> {
        self.store.entry(height)
    }

    fn key_cache(&self) -> &KeyCache {
        self.store.key_cache()
    }
}

/// Runs `work`, which the script must crash.
pub(crate) fn crashes<T>(work: impl FnOnce() -> T) {
    let crash = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).err();
    assert!(crash.is_some_and(|cause| cause.is::<Fault>()));
}
