//! A ledger that a node serves over HTTP.
//!
//! Only public records and finished entries cross the connection; keys stay with the wallet. The
//! wallet takes the node's word for the state, as it takes a folder's, so a bank uses its own node.
//!
//! ```no_run
//! use pqtadl_client::remote::{Options, Remote};
//! use pqtadl_store::Snapshot;
//!
//! let token = std::fs::read_to_string("net/node0/token")?;
//! let node = Remote::new("http://127.0.0.1:7400", &token, Options::default())?;
//! println!("height {}", Snapshot::latest(&node)?.head().height);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod access;
mod courtesy;
mod dial;
mod error;
mod http;
mod key_shelf;
mod lag;
mod reading;
#[cfg(test)]
mod tests;
mod tls;
mod url;

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use access::Warn;
pub use access::{Access, Options};
use courtesy::Courtesy;
pub use error::Error;
use http::{Endpoint, Failure, Request};
use key_shelf::KeyShelf;
use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_ledger::{Entry, EntryId, Head, Receipt, Standing, standing};
use pqtadl_store::{KeyCache, Snapshot};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use ureq::unversioned::resolver::{DefaultResolver, Resolver};

use crate::{Connection, Rejection, Turn};

/// The pause before a second attempt. It doubles up to a second.
const FIRST_PAUSE: Duration = Duration::from_millis(50);

/// A node, as a [`Source`](pqtadl_store::Source) of records and a [`Connection`] for a [`Client`](crate::Client).
pub struct Remote {
    endpoint: Endpoint,
    patience: Duration,
    keys: KeyCache,
    shelf: Mutex<KeyShelf>,
    courtesy: Courtesy,
    /// What the last status said against the node's height.
    lag: Mutex<Option<String>>,
}

impl Remote {
    /// The node at `url`, which is loopback or https. Nothing is sent yet.
    pub fn new(url: &str, token: &str, options: Options) -> Result<Self, Error> {
        Self::resolving_with(DefaultResolver::default(), url, token, (&options, None))
    }

    fn resolving_with(
        resolver: impl Resolver,
        url: &str,
        token: &str,
        (options, warn): (&Options, Option<Warn>),
    ) -> Result<Self, Error> {
        let endpoint = Endpoint::new(url::parse(url)?, token, (options, warn), resolver)?;
        let (keys, shelf, courtesy, lag) = Default::default();
        Ok(Self { endpoint, patience: options.patience, keys, shelf, courtesy, lag })
    }

    /// As [`new`](Self::new), with the token and the options that the
    /// [environment](Access::from_env) gives.
    pub fn connect(url: &str) -> Result<Self, Error> {
        Access::from_env().connect(url)
    }

    /// Submits an entry, and returns once it is final.
    ///
    /// If no verdict comes, it sends the same bytes again. The ledger takes an entry once, and
    /// answers a repeat with its height, so a repeat both learns the outcome and cannot
    /// pay twice. Only [`Error::Undecided`] leaves open whether the entry will land.
    pub fn submit(&self, entry: &Entry) -> Result<Receipt, Error> {
        #[derive(Deserialize)]
        struct Reply {
            id: EntryId,
            height: u64,
            rivals: u32,
        }
        let undecided = |cause| Error::Undecided { id: entry.id(), cause: Box::new(cause) };
        let mut in_doubt = false;
        let reply = self.persist(&Request::Submit(entry.as_bytes()), Instant::now(), |failure| {
            in_doubt |= failure.may_have_arrived();
            failure.is_passing() || (in_doubt && failure.is_absence())
        });
        match reply {
            Ok(reply) => match self.parse(&reply).map_err(undecided)? {
                Reply { id, height, rivals } if id == entry.id() => {
                    self.courtesy.won(rivals, Instant::now());
                    Ok(Receipt { id, height })
                }
                _ => Err(undecided(self.endpoint.garbled())),
            },
            Err(stale @ Error::Stale(_)) if !in_doubt || self.shows_lapsed(entry) => Err(stale),
            // A refusal speaks only for the last attempt, and a node that lags may give one.
            Err(error) if in_doubt => Err(undecided(error)),
            Err(error) => Err(error),
        }
    }

    /// Whether the node's ledger shows that an entry can never land. A node that lags calls stale
    /// even an entry that the others will take.
    fn shows_lapsed(&self, entry: &Entry) -> bool {
        Snapshot::latest(self)
            .is_ok_and(|now| matches!(standing(&now, entry), Ok(Standing::Lapsed)))
    }

    /// Repeats a request while `again` says to and patience, counted from `start`, lasts.
    fn persist(
        &self,
        request: &Request<'_>,
        start: Instant,
        mut again: impl FnMut(&Failure) -> bool,
    ) -> Result<Vec<u8>, Error> {
        let mut pause = FIRST_PAUSE;
        loop {
            let left =
                (!self.patience.is_zero()).then(|| self.patience.saturating_sub(start.elapsed()));
            match self.endpoint.send(request, MAX_ENTRY_BYTES, left) {
                Ok(reply) => return Ok(reply),
                Err(failure) if again(&failure) && start.elapsed() < self.patience => {}
                Err(failure) => return Err(self.endpoint.explain(failure)),
            }
            thread::sleep(pause);
            pause = Duration::from_secs(1).min(2 * pause);
        }
    }

    fn fetch(&self, request: &Request<'_>) -> Result<Vec<u8>, Error> {
        self.persist(request, Instant::now(), Failure::is_passing)
    }

    fn ask<T: DeserializeOwned>(&self, request: &Request<'_>) -> Result<T, Error> {
        self.parse(&self.fetch(request)?)
    }

    fn parse<T: DeserializeOwned>(&self, reply: &[u8]) -> Result<T, Error> {
        serde_json::from_slice(reply).map_err(|_| self.endpoint.garbled())
    }
}

impl Access {
    /// The node at `url`, which is loopback or https. Nothing is sent yet.
    pub fn connect(&self, url: &str) -> Result<Remote, Error> {
        let settings = (&self.options()?, self.warn.clone());
        Remote::resolving_with(DefaultResolver::default(), url, &self.token, settings)
    }
}

impl Connection for Remote {
    fn submit(&self, entry: &Entry) -> Result<u64, Rejection> {
        Remote::submit(self, entry).map(|receipt| receipt.height).map_err(|error| match error {
            Error::Stale(_) => Rejection::Stale(error.into()),
            Error::Undecided { cause, .. } => Rejection::Unknown(cause),
            _ => Rejection::Refused(error.into()),
        })
    }

    fn verify(&self, progress: &mut dyn FnMut(u64, u64)) -> Result<Head, pqtadl_store::Error> {
        Snapshot::latest(self)?.verify(progress)
    }

    fn lag(&self) -> Option<String> {
        let reason = self.lag.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
        Some(format!("the node at {} may be behind, since {reason}", self.endpoint.url()))
    }

    /// A network has no lock to hold, so it is the winner of a race that waits.
    fn take_turn(&self) -> Option<Turn> {
        thread::sleep(self.courtesy.begin(Instant::now()));
        None
    }
}

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Remote").field("url", &self.endpoint.url()).finish_non_exhaustive()
    }
}
