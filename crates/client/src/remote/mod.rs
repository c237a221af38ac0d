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

mod courtesy;
mod error;
mod http;
#[cfg(test)]
mod tests;
mod url;

use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, fmt, thread};

use base64::prelude::{BASE64_STANDARD, Engine};
use courtesy::Courtesy;
pub use error::Error;
use http::{Endpoint, Failure, Request};
use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_ledger::{Entry, EntryId, Head, Receipt};
use pqtadl_store::{Key, KeyCache, Snapshot, Source};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use crate::{Connection, Rejection, Turn};

/// The most records that a node gives in one reply.
const RECORDS_AT_ONCE: usize = 128;
/// How many final blocks a healthy node may have yet to apply. With more, its state is out of date.
const BLOCKS_IN_FLIGHT: u64 = 2;
/// The pause before a second attempt. It doubles up to a second.
const FIRST_PAUSE: Duration = Duration::from_millis(50);

/// How to deal with a node.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// How long to go on trying while the node is busy or an entry is not final. 30 s by default.
    pub patience: Duration,
    /// A PEM file of the only certificate authorities to trust. By default, the system's.
    pub authorities: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self { patience: Duration::from_secs(30), authorities: None }
    }
}

/// A node, as a [`Source`] of records and a [`Connection`] for a [`Client`](crate::Client).
pub struct Remote {
    endpoint: Endpoint,
    patience: Duration,
    keys: KeyCache,
    courtesy: Courtesy,
}

impl Remote {
    /// The node at `url`, which is loopback or https. Nothing is sent yet.
    pub fn new(url: &str, token: &str, options: Options) -> Result<Self, Error> {
        let endpoint = Endpoint::new(url::parse(url)?, token, &options)?;
        let (keys, courtesy) = Default::default();
        Ok(Self { endpoint, patience: options.patience, keys, courtesy })
    }

    /// As [`new`](Self::new), with the token in `PQTADL_TOKEN`, the patience in `PQTADL_TIMEOUT`
    /// (seconds), and the authorities' file in `PQTADL_CA_FILE`.
    pub fn connect(url: &str) -> Result<Self, Error> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let mut options = Options {
            authorities: variable("PQTADL_CA_FILE").map(Into::into),
            ..Options::default()
        };
        if let Some(seconds) = variable("PQTADL_TIMEOUT") {
            let seconds: Option<u32> = seconds.to_str().and_then(|text| text.parse().ok());
            options.patience = Duration::from_secs(seconds.ok_or(Error::MalformedTimeout)?.into());
        }
        Self::new(url, &Zeroizing::new(env::var("PQTADL_TOKEN").unwrap_or_default()), options)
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
        let request = Request::Post("/v1/entries", "application/octet-stream", entry.as_bytes());
        let undecided = |cause| Error::Undecided { id: entry.id(), cause: Box::new(cause) };
        let mut in_doubt = false;
        let reply = self.persist(&request, |failure| {
            in_doubt |= failure.may_have_arrived();
            failure.is_passing() || (in_doubt && matches!(failure, Failure::Unreachable(_)))
        });
        match reply {
            Ok(reply) => match self.parse(&reply).map_err(undecided)? {
                Reply { id, height, rivals } if id == entry.id() => {
                    self.courtesy.won(rivals, Instant::now());
                    Ok(Receipt { id, height })
                }
                _ => Err(undecided(self.endpoint.garbled())),
            },
            Err(stale @ Error::Stale(_)) => Err(stale),
            // A refusal speaks only for the last attempt, and a node that lags may give one.
            Err(error) if in_doubt => Err(undecided(error)),
            Err(error) => Err(error),
        }
    }

    /// Repeats a request while `again` says to and patience lasts.
    fn persist(
        &self,
        request: &Request<'_>,
        mut again: impl FnMut(&Failure) -> bool,
    ) -> Result<Vec<u8>, Error> {
        let (start, mut pause) = (Instant::now(), FIRST_PAUSE);
        loop {
            match self.endpoint.send(request, MAX_ENTRY_BYTES) {
                Ok(reply) => return Ok(reply),
                Err(failure) if again(&failure) && start.elapsed() < self.patience => {}
                Err(failure) => return Err(self.endpoint.explain(failure)),
            }
            thread::sleep(pause);
            pause = Duration::from_secs(1).min(2 * pause);
        }
    }

    fn ask<T: DeserializeOwned>(&self, request: &Request<'_>) -> Result<T, Error> {
        self.parse(&self.persist(request, Failure::is_passing)?)
    }

    fn parse<T: DeserializeOwned>(&self, reply: &[u8]) -> Result<T, Error> {
        serde_json::from_slice(reply).map_err(|_| self.endpoint.garbled())
    }
}

impl Source for Remote {
    fn height(&self) -> Result<u64, pqtadl_store::Error> {
        #[derive(Deserialize)]
        struct Reply {
            height: u64,
            blocks_applied: u64,
            blocks_final: u64,
        }
        let start = Instant::now();
        loop {
            let status: Reply = self.ask(&Request::Get("/v1/status"))?;
            let behind = status.blocks_final.saturating_sub(status.blocks_applied);
            if behind <= BLOCKS_IN_FLIGHT {
                return Ok(status.height);
            }
            if start.elapsed() >= self.patience {
                let url = self.endpoint.url().into();
                let reason = format!("it is catching up, with {behind} blocks to go");
                return Err(Error::Unavailable { url, reason }.into());
            }
            thread::sleep(FIRST_PAUSE);
        }
    }

    fn read(&self, height: u64, keys: &[Key]) -> Result<Vec<Option<Vec<u8>>>, pqtadl_store::Error> {
        #[derive(Deserialize)]
        struct Reply {
            records: Vec<Option<String>>,
        }
        let mut all = Vec::with_capacity(keys.len());
        for keys in keys.chunks(RECORDS_AT_ONCE) {
            let names: Vec<_> = keys.iter().map(Key::to_string).collect();
            let query = serde_json::json!({ "height": height, "keys": names }).to_string();
            let request = Request::Post("/v1/records", "application/json", query.as_bytes());
            let Reply { records } = self.ask(&request)?;
            if records.len() != keys.len() {
                return Err(self.endpoint.garbled().into());
            }
            for record in records {
                let bytes = record.map(|text| BASE64_STANDARD.decode(text)).transpose();
                all.push(bytes.map_err(|_| self.endpoint.garbled())?);
            }
        }
        Ok(all)
    }

    fn find(&self, prefix: &str) -> Result<Vec<EntryId>, pqtadl_store::Error> {
        #[derive(Deserialize)]
        struct Reply {
            ids: Vec<EntryId>,
        }
        if prefix.is_empty() || !prefix.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Ok(Vec::new());
        }
        Ok(self.ask::<Reply>(&Request::Get(&format!("/v1/ids/{prefix}")))?.ids)
    }

    fn entry(&self, height: u64) -> Result<Vec<u8>, pqtadl_store::Error> {
        Ok(self.persist(&Request::Get(&format!("/v1/entries/{height}")), Failure::is_passing)?)
    }

    fn key_cache(&self) -> &KeyCache {
        &self.keys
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
