//! The applied blocks without their entries, and their certificates, in SQLite.
//!
//! ```text
//! a block's record "PQTADLCH" | version: u16 | parent: 32 bytes | state: 32 | count: u16
//!                  | the certificate, if there is one | BLAKE3 of the block's three other columns and that
//! ```

use std::path::Path;

use bytes::{Buf, Bytes};
use commonware_cryptography::blake3::Digest;
use rusqlite::{Connection, ErrorCode, OptionalExtension, Params, params};

const MAGIC: &[u8] = b"PQTADLCH\0\x01";
/// On macOS only `fullfsync` makes a commit wait for the drive itself.
const SETUP: &str = "
    PRAGMA fullfsync = ON;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA wal_autocheckpoint = 64;
    PRAGMA journal_size_limit = 262144;
    CREATE TABLE IF NOT EXISTS blocks (
        height INTEGER PRIMARY KEY,
        digest BLOB NOT NULL,
        last INTEGER NOT NULL,
        record BLOB NOT NULL
    );
    CREATE INDEX IF NOT EXISTS blocks_by_digest ON blocks (digest);
    CREATE INDEX IF NOT EXISTS blocks_by_last ON blocks (last);
    PRAGMA user_version = 1;";

#[derive(Debug, thiserror::Error)]
pub(crate) enum IndexError {
    #[error("the record of block {0} is damaged or missing")]
    Header(u64),
    #[error(transparent)]
    Database(#[from] rusqlite::Error),
    #[error("its format is {0}, and this version reads 1")]
    Version(u32),
}

impl IndexError {
    /// Whether the file's contents are at fault, and not the machine or the version.
    pub(super) fn is_damage(&self) -> bool {
        use ErrorCode::*;
        match self {
            Self::Header(_) => true,
            Self::Version(_) => false,
            Self::Database(error) => error.sqlite_error_code().is_none_or(|code| {
                matches!(code, DatabaseCorrupt | NotADatabase | Unknown | ConstraintViolation)
            }),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Header {
    pub(super) height: u64,
    pub(super) digest: Digest,
    pub(super) parent: Digest,
    pub(super) state: [u8; 32],
    /// The ledger's height after the last block with entries, up to this one. Zero before any.
    pub(super) last: u64,
    pub(super) count: u16,
    /// Empty if only a later block's certificate made this one final.
    pub(super) certificate: Bytes,
}

fn checksum(height: u64, digest: &[u8], last: u64, record: &[u8]) -> blake3::Hash {
    blake3::hash(&[&height.to_be_bytes()[..], digest, &last.to_be_bytes(), record].concat())
}

impl Header {
    fn decode(height: u64, digest: [u8; 32], last: u64, record: &[u8]) -> Option<Self> {
        let (record, sum) = record.split_last_chunk::<{ blake3::OUT_LEN }>()?;
        let whole = checksum(height, &digest, last, record) == *sum;
        let (parent, rest) = record.strip_prefix(MAGIC).filter(|_| whole)?.split_first_chunk()?;
        let (state, mut rest) = rest.split_first_chunk()?;
        let (digest, parent, count) = (Digest(digest), Digest(*parent), rest.try_get_u16().ok()?);
        let certificate = Bytes::copy_from_slice(rest);
        Some(Self { height, digest, parent, state: *state, last, count, certificate })
    }
}

pub(super) struct Index(Connection);

impl Index {
    pub(super) fn open(path: &Path) -> Result<Self, IndexError> {
        let connection = Connection::open(path)?;
        match connection.pragma_query_value(None, "user_version", |found| found.get(0))? {
            0 | 1 => connection.execute_batch(SETUP)?,
            other => return Err(IndexError::Version(other)),
        }
        Ok(Self(connection))
    }

    fn number(&self, query: &str, values: impl Params) -> Result<Option<u64>, IndexError> {
        Ok(self
            .0
            .prepare_cached(query)?
            .query_row(values, |found| found.get(0))
            .optional()?
            .flatten())
    }

    /// The height of the last block, or zero.
    pub(super) fn top(&self) -> Result<u64, IndexError> {
        Ok(self.number("SELECT max(height) FROM blocks", [])?.unwrap_or(0))
    }

    pub(super) fn height_of(&self, digest: &Digest) -> Result<Option<u64>, IndexError> {
        self.number("SELECT height FROM blocks WHERE digest = ?", [digest.0])
    }

    /// The first block that takes the ledger to the height `entry` or past it.
    pub(super) fn reaching(&self, entry: u64) -> Result<Option<u64>, IndexError> {
        self.number("SELECT height FROM blocks WHERE last >= ? ORDER BY last, height", [entry])
    }

    pub(super) fn get(&self, height: u64) -> Result<Header, IndexError> {
        let mut query =
            self.0.prepare_cached("SELECT digest, last, record FROM blocks WHERE height = ?")?;
        let decode = |columns: &rusqlite::Row<'_>| {
            let (digest, last, record) = <([u8; 32], u64, Vec<u8>)>::try_from(columns).ok()?;
            Header::decode(height, digest, last, &record)
        };
        let header = query.query_row([height], |columns| Ok(decode(columns))).optional()?;
        header.flatten().ok_or(IndexError::Header(height))
    }

    /// Returns once the header is on the disk.
    pub(super) fn put(&self, header: &Header) -> Result<(), IndexError> {
        let Header { height, digest, parent, state, last, count, certificate } = header;
        let mut record = [MAGIC, parent, state, &count.to_be_bytes(), certificate].concat();
        record.extend(*checksum(*height, digest, *last, &record).as_bytes());
        let mut insert = self.0.prepare_cached("REPLACE INTO blocks VALUES (?, ?, ?, ?)")?;
        Ok(insert.execute(params![height, digest.0, last, record]).map(drop)?)
    }

    pub(super) fn drop_from(&self, height: u64) -> Result<(), IndexError> {
        Ok(self.0.execute("DELETE FROM blocks WHERE height >= ?", [height]).map(drop)?)
    }

    /// SQLite's own check of its pages and indexes.
    pub(super) fn is_sound(&self) -> bool {
        let verdict = self.0.query_row("PRAGMA integrity_check(1)", [], |found| found.get(0));
        verdict.is_ok_and(|verdict: String| verdict == "ok")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_commit_waits_for_the_drive() {
        let folder = tempfile::tempdir().unwrap();
        let index = Index::open(&folder.path().join("chain.sqlite")).unwrap();
        let setting = |name| index.number(&format!("PRAGMA {name}"), []).unwrap();
        assert_eq!(["synchronous", "fullfsync"].map(setting), [Some(2), Some(1)]);
    }
}
