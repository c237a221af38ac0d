//! Holding a node to the operator that it first showed.
//!
//! A wallet encrypts its balances only for auditors whom a signed entry appointed. A node could make up
//! a whole ledger, sign there as the operator, and admit the wallet's key with an auditor of its own.
//! Nothing in that ledger would show it, so the wallet remembers the operator.

use std::path::PathBuf;

use pqtadl_ledger::{Fingerprint, Head, SecretKey};

use crate::sealer::Sealer;
use crate::{Client, Error, files};

/// The magic, and version 1 in two bytes.
const HEADER: &[u8] = b"PQTADLfs\x01\x00";
const MAX_BYTES: u64 = 1024;

/// The operator that a node first showed to a key.
pub(crate) struct FirstSeen {
    operator: Fingerprint,
    file: PathBuf,
}

impl FirstSeen {
    pub(crate) fn expect(&self, head: Head) -> Result<(), Error> {
        if head.operator != self.operator {
            let (first, now, file) = (self.operator, head.operator, self.file.clone());
            return Err(Error::AnotherOperator { first, now, file });
        }
        Ok(())
    }
}

impl Client {
    /// Refuses `head`, and every later one, if this node has shown another operator to `key`.
    /// A folder is its user's own, and is not held to anything.
    pub(crate) fn expect_first_operator(&self, head: Head, key: &SecretKey) -> Result<(), Error> {
        let Some(cache) = self.cache.as_ref().filter(|_| !self.url.is_empty()) else {
            return Ok(());
        };
        let place = format!("operator at {}", self.url);
        let (file, sealer) = (cache.path_of(key, &place), Sealer::new(key.seed()));
        let bytes = files::read(&file, MAX_BYTES).unwrap_or_default();
        let opened = bytes.strip_prefix(HEADER).and_then(|sealed| sealer.open(&place, sealed));
        let kept = opened.and_then(|it| Some(Fingerprint(it.as_slice().try_into().ok()?)));
        if kept.is_none() {
            let sealed = sealer.seal(&place, head.operator.0.into());
            if let Err(cause) = cache.write(&file, [HEADER, &sealed]) {
                (cache.warn)(&format!(
                    "cannot note this node's operator in {} ({cause}), so a change of it would go \
                     unnoticed; name a writable folder with PQTADL_CACHE",
                    cache.folder.display()
                ));
            }
        }
        let seen = FirstSeen { operator: kept.unwrap_or(head.operator), file };
        seen.expect(head)?;
        self.first_seen.get_or_init(|| seen).expect(head)
    }
}

#[cfg(test)]
mod tests {
    use pqtadl_ledger::{AccountId, Decimals, ProvenKey};
    use pqtadl_store::Store;

    use super::*;
    use crate::{ErrorKind, Location, system_rng};

    #[test]
    fn a_node_that_turns_to_another_operators_ledger_is_refused_until_the_note_is_deleted() {
        let (scratch, rng) = (tempfile::tempdir().unwrap(), &mut system_rng());
        let key = SecretKey::generate(rng);
        for name in ["true", "false"] {
            let (operator, folder) = (SecretKey::generate(rng), scratch.path().join(name));
            let client =
                Client::create(&Location::Folder(folder), &operator, pqtadl_schemes::COMPACT);
            let (client, name) = (client.unwrap(), "A".parse().unwrap());
            client.add_account(&operator, &name, &ProvenKey::new(&key, rng).unwrap(), &[]).unwrap();
            client.add_asset(&operator, &name, Decimals::new(0).unwrap(), AccountId(0)).unwrap();
        }
        let store = |name: &str| Box::new(Store::open(&scratch.path().join(name)).unwrap());
        let at = |url: &str, name: &str| {
            let mut client = Client::new(store(name));
            client.url = url.into();
            client.with_cache(scratch.path().join("cache"), |warning| panic!("{warning}"))
        };
        let mut client = at("https://node", "true");
        client.checkpoint(&key).unwrap();
        // The node changes its story within one command, or before the next.
        client.connection = store("false");
        assert_eq!(client.snapshot().unwrap_err().kind(), ErrorKind::Unauthorized);
        let Err(Error::AnotherOperator { file, .. }) = at("https://node", "false").checkpoint(&key)
        else {
            panic!("the other ledger was believed")
        };
        assert_eq!(store("false").snapshot().unwrap().head().height, 3);

        for (url, name) in [("https://other", "false"), ("", "true"), ("", "false")] {
            at(url, name).checkpoint(&key).unwrap();
        }
        std::fs::remove_file(file).unwrap();
        at("https://node", "false").checkpoint(&key).unwrap();
    }
}
