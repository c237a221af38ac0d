//! A node as a source of records and entries.

use std::sync::PoisonError;
use std::thread;
use std::time::Instant;

use base64::prelude::{BASE64_STANDARD, Engine};
use pqtadl_ledger::EntryId;
use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_store::{Excerpt, Key, KeyCache, NodeStatus, Source};
use serde::Deserialize;
use serde_json::json;

use super::http::{Failure, Request, printable};
use super::{Error, FIRST_PAUSE, Remote, lag};

/// The most records, or excerpts, that a node gives in one reply.
const RECORDS_AT_ONCE: usize = 128;

impl Remote {
    /// As many records as one reply holds.
    fn records<'k>(
        &self,
        height: u64,
        keys: impl Iterator<Item = &'k Key>,
    ) -> Result<Vec<Option<Vec<u8>>>, Error> {
        #[derive(Deserialize)]
        struct Reply {
            records: Vec<Option<String>>,
        }
        let names: Vec<_> = keys.map(Key::to_string).collect();
        let query = json!({ "height": height, "keys": names }).to_string();
        let Reply { records } = self.ask(&Request::Query("/v1/records", &query))?;
        if records.len() != names.len() {
            return Err(self.endpoint.garbled());
        }
        let decoded =
            records.into_iter().map(|it| it.map(|text| BASE64_STANDARD.decode(text)).transpose());
        decoded.collect::<Result<_, _>>().map_err(|_| self.endpoint.garbled())
    }
}

impl Source for Remote {
    fn height(&self) -> Result<u64, pqtadl_store::Error> {
        let start = Instant::now();
        loop {
            let reply = self.persist(&Request::Get("/v1/status"), start, Failure::is_passing)?;
            let status: NodeStatus = self.parse(&reply)?;
            let Some(behind) = lag::backlog(&status) else {
                *self.lag.lock().unwrap_or_else(PoisonError::into_inner) = lag::reason(&status);
                return Ok(status.height);
            };
            let url = self.endpoint.url().into();
            if let Some(reason) = &status.cannot_catch_up {
                return Err(Error::CannotCatchUp { url, reason: printable(reason) }.into());
            }
            if start.elapsed() >= self.patience {
                let reason = format!("it is catching up, with {behind} blocks to go");
                return Err(Error::Unavailable { url, reason }.into());
            }
            thread::sleep(FIRST_PAUSE);
        }
    }

    fn read(&self, height: u64, keys: &[Key]) -> Result<Vec<Option<Vec<u8>>>, pqtadl_store::Error> {
        let shelf = || self.shelf.lock().unwrap_or_else(PoisonError::into_inner);
        let shelved = |key: &Key| match key {
            Key::PublicKey(fingerprint) => shelf().get(*fingerprint, height),
            _ => None,
        };
        let mut records: Vec<_> = keys.iter().map(shelved).collect();
        let missing: Vec<_> = (0..keys.len()).filter(|place| records[*place].is_none()).collect();
        for places in missing.chunks(RECORDS_AT_ONCE) {
            let fetched = self.records(height, places.iter().map(|place| &keys[*place]))?;
            for (&place, record) in places.iter().zip(fetched) {
                if let (Key::PublicKey(fingerprint), Some(bytes)) = (&keys[place], &record) {
                    shelf().put(*fingerprint, height, bytes);
                }
                records[place] = record;
            }
        }
        Ok(records)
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
        let (path, mut is_gone) = (format!("/v1/entries/{height}"), false);
        let reply = self.persist(&Request::Get(&path), Instant::now(), |failure| {
            is_gone = failure.is_gone();
            failure.is_passing()
        });
        match is_gone {
            true => Err(pqtadl_store::Error::Pruned { through: self.pruned()? }),
            false => Ok(reply?),
        }
    }

    fn excerpts(&self, mut excerpts: &[Excerpt]) -> Result<Vec<Vec<u8>>, pqtadl_store::Error> {
        let mut all = Vec::with_capacity(excerpts.len());
        while let asked @ [_, ..] = first_reply(excerpts) {
            let place = |Excerpt { height, range }: &Excerpt| json!({ "height": height, "offset": range.start, "length": range.len() });
            let query = json!({ "excerpts": Vec::from_iter(asked.iter().map(place)) }).to_string();
            let reply = self.fetch(&Request::Query("/v1/excerpts", &query))?;
            let mut rest = &reply[..];
            for excerpt in asked {
                let bytes = rest.split_off(..excerpt.range.len());
                all.push(bytes.ok_or_else(|| self.endpoint.garbled())?.to_vec());
            }
            if !rest.is_empty() {
                return Err(self.endpoint.garbled().into());
            }
            excerpts = &excerpts[asked.len()..];
        }
        Ok(all)
    }

    fn pruned(&self) -> Result<u64, pqtadl_store::Error> {
        Ok(self.ask::<NodeStatus>(&Request::Get("/v1/status"))?.pruned)
    }

    fn is_distant(&self) -> bool {
        true
    }

    fn key_cache(&self) -> &KeyCache {
        &self.keys
    }
}

/// As many of `excerpts`, from the first, as one reply holds. It is at least one, if there is any.
fn first_reply(excerpts: &[Excerpt]) -> &[Excerpt] {
    let mut bytes = 0_usize;
    let fits = |it: &&Excerpt| {
        bytes = bytes.saturating_add(it.range.len());
        bytes <= MAX_ENTRY_BYTES
    };
    let count = excerpts.iter().take(RECORDS_AT_ONCE).take_while(fits).count();
    &excerpts[..count.max(1).min(excerpts.len())]
}
