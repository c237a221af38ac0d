//! The folder in which an auditor's wallet keeps how far it has read each account.
//!
//! A file is sealed under the reader's key, for one account of one ledger at one location. So nobody
//! else can read or alter it, and what one node said is never taken for another's word. The scheme
//! then checks it against the ledger's history. A file that fails either test is ignored and replaced.

use std::fs::DirBuilder;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use pqtadl_ledger::{AccountId, Bookmarks, EntryId, SecretKey};
use zeroize::Zeroizing;

use crate::files;
use crate::sealer::Sealer;

/// The magic, and version 1 in two bytes.
const HEADER: &[u8] = b"PQTADLbm\x01\x00";
const MAX_BYTES: u64 = 256 << 20;

/// The usual folder for the cache of the key in `key_file`: `alder.cache` beside `alder.key`.
pub fn cache_beside(key_file: &Path) -> PathBuf {
    crate::journal_beside(key_file).with_extension("cache")
}

pub(crate) struct Cache {
    pub(crate) folder: PathBuf,
    /// Is told when the cache cannot be written.
    pub(crate) warn: Box<dyn Fn(&str) + Send + Sync>,
}

/// What a file of the cache is about.
pub(crate) struct Subject<'a> {
    pub(crate) key: &'a SecretKey,
    pub(crate) ledger: EntryId,
    pub(crate) account: AccountId,
    /// The node's URL. It is empty for a folder.
    pub(crate) url: &'a str,
}

impl Cache {
    /// Lends `read` the subject's bookmarks, and keeps what it makes of them.
    pub(crate) fn resume<T>(
        &self,
        subject: &Subject<'_>,
        read: impl FnOnce(&mut Bookmarks) -> T,
    ) -> T {
        let Subject { key, ledger, account, url } = subject;
        let place = format!("bookmarks of {account} on {ledger} at {url}");
        let path = self.path_of(key, &place);
        let sealer = Sealer::new(key.seed());

        let file = files::read(&path, MAX_BYTES).unwrap_or_default();
        let opened = file.strip_prefix(HEADER).and_then(|sealed| sealer.open(&place, sealed));
        let before = opened.map(Bookmarks::from_bytes).unwrap_or_default();
        let mut after = before.clone();
        let outcome = read(&mut after);
        if after != before
            && let Err(cause) =
                self.write(&path, [HEADER, &sealer.seal(&place, after.as_bytes().into())])
        {
            (self.warn)(&format!(
                "cannot keep the cache in {} ({cause}), so the next reading will take as long as \
                 this one; name a writable folder with PQTADL_CACHE",
                self.folder.display()
            ));
        }
        outcome
    }

    /// The file for what `key` keeps about `place`. Its name tells nobody else what that is.
    pub(crate) fn path_of(&self, key: &SecretKey, place: &str) -> PathBuf {
        let naming = Zeroizing::new(blake3::derive_key("pqtadl 1 cache names", key.seed()));
        self.folder.join(&blake3::keyed_hash(&naming, place.as_bytes()).to_hex()[..32])
    }

    /// A file that a crash tears does not open, and only costs time, so nothing waits for the disk.
    pub(crate) fn write(&self, path: &Path, parts: [&[u8]; 2]) -> io::Result<()> {
        let mut folder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(&self.folder)?;
        let mut file = tempfile::Builder::new().prefix(".pqtadl-").tempfile_in(&self.folder)?;
        file.write_all(&parts.concat())?;
        Ok(file.persist(path).map(drop)?)
    }
}
