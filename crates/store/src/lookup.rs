//! The state's records in the database, each looked up in two indexes.
//!
//! A record's checksum shows that the record is whole, but not that it is the right one. SQLite has no
//! checksums, so a changed byte in an index can hide a record, and leave an older version or none in
//! its place: a payment that has landed would look unpaid. Two indexes on different pages, which
//! spell their keys differently, do not hide the same record by accident.

use pqtadl_ledger::EntryId;
use rusqlite::{Connection, OptionalExtension, Params, params};

use crate::database::{Database, Session};
use crate::{Error, Key, Part};

/// Each index as a table of `name` and `height`. The twin's names are in upper case.
const FIRST: &str = "(SELECT key AS name, height FROM state INDEXED BY sqlite_autoindex_state_1)";
const TWIN: &str = "(SELECT upper(key) AS name, height FROM state INDEXED BY state_twin)";

/// A ledger of the first format may have no twin, and may be read-only. Its reader
/// builds one of its own from the table, and extends it by the records that have come since.
const OWN_TWIN: &str = "temp.twin";
const EXTEND_OWN_TWIN: &str = "
    CREATE TEMP TABLE IF NOT EXISTS twin (name TEXT, height INTEGER);
    CREATE INDEX IF NOT EXISTS temp.twin_by_name ON twin (name, height);
    INSERT INTO temp.twin (rowid, name, height) SELECT rowid, upper(key), height FROM state
    NOT INDEXED WHERE rowid > (SELECT coalesce(max(rowid), 0) FROM temp.twin)";

/// The records, as one transaction sees them.
pub(crate) struct Lookup<'a> {
    pub(crate) session: Session<'a>,
    twin: &'static str,
}

impl Database {
    pub(crate) fn look_up<T>(
        &self,
        read: impl FnOnce(&Lookup<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.reading(|session| {
            let twin = if session.has("state_twin")? {
                TWIN
            } else {
                session.run(Part::Database, |it| it.execute_batch(EXTEND_OWN_TWIN))?;
                OWN_TWIN
            };
            read(&Lookup { session, twin })
        })
    }

    pub(crate) fn put_record(&self, height: u64, key: &Key, value: &[u8]) -> Result<(), Error> {
        let row = params![key.to_string(), height, checksum(key, height, value), value];
        self.run(|it| it.prepare_cached("INSERT INTO state VALUES (?, ?, ?, ?)")?.execute(row))
            .map(drop)
    }
}

impl Lookup<'_> {
    /// How many entries there are.
    pub(crate) fn height(&self) -> Result<u64, Error> {
        let height = self.session.run(Part::Database, |connection| {
            let entries = number(connection, "SELECT max(height) FROM entries", [])?;
            let heads = self.twins_version(connection, &Key::Head.to_string(), i64::MAX as u64)?;
            Ok(entries.filter(|_| entries == heads))
        })?;
        height.ok_or(Error::Damaged(Part::Database))
    }

    pub(crate) fn expect_height(&self, asked: u64) -> Result<(), Error> {
        let height = self.height()?;
        (1..=height).contains(&asked).then_some(()).ok_or(Error::NoSuchHeight { asked, height })
    }

    /// The last version of a record at or below `height`, with the height that wrote it.
    pub(crate) fn record(&self, height: u64, key: &Key) -> Result<Option<(u64, Vec<u8>)>, Error> {
        let sql = "SELECT height, checksum, value FROM state INDEXED BY sqlite_autoindex_state_1
                   WHERE key = ? AND height <= ? ORDER BY height DESC LIMIT 1";
        let name = key.to_string();
        let (row, twins) = self.session.run(Part::of(key, height), |connection| {
            let fields = |row: &rusqlite::Row<'_>| <(u64, [u8; 16], Vec<u8>)>::try_from(row);
            let row = connection.prepare_cached(sql)?.query_row(params![name, height], fields);
            Ok((row.optional()?, self.twins_version(connection, &name, height)?))
        })?;
        match row {
            Some((written, stored, value)) if stored != checksum(key, written, &value) => {
                Err(Error::damaged(key, written))
            }
            Some((written, _, value)) if twins == Some(written) => Ok(Some((written, value))),
            None if twins.is_none() => Ok(None),
            _ => Err(Error::damaged(key, height)),
        }
    }

    fn twins_version(
        &self,
        connection: &Connection,
        name: &str,
        height: u64,
    ) -> rusqlite::Result<Option<u64>> {
        let sql = format!(
            "SELECT height FROM {} WHERE name = ? AND height <= ? ORDER BY height DESC LIMIT 1",
            self.twin
        );
        number(connection, &sql, params![name.to_ascii_uppercase(), height])
    }

    /// Up to two ids that start with these lower-case hexadecimal digits.
    pub(crate) fn find(&self, prefix: &str) -> Result<Vec<EntryId>, Error> {
        let ids = |index: &str, from: String| -> Result<Vec<String>, Error> {
            // `~` sorts after every digit and letter.
            let sql = format!(
                "SELECT lower(substr(name, 8)) FROM {index}
                 WHERE name >= ?1 AND name < ?1 || '~' ORDER BY name LIMIT 2"
            );
            self.session.run(Part::Database, |connection| {
                connection.prepare_cached(&sql)?.query_map([from], |row| row.get(0))?.collect()
            })
        };
        let from = format!("height/{prefix}");
        let (twins, found) = (ids(self.twin, from.to_ascii_uppercase())?, ids(FIRST, from)?);
        let parsed = found.iter().map(|id| id.parse().ok()).collect::<Option<_>>();
        parsed.filter(|_| found == twins).ok_or(Error::Damaged(Part::Database))
    }

    /// Checks that there are this many records, leaving out those that entries above `height` wrote.
    pub(crate) fn expect_count(&self, height: u64, expected: u64) -> Result<(), Error> {
        let bounds = [height, self.height()?];
        for index in [FIRST, self.twin] {
            let sql = format!("SELECT count(*) FROM {index} WHERE height <= ? OR height > ?");
            if self.session.run(Part::Database, |it| number(it, &sql, bounds))? != Some(expected) {
                return Err(Error::Damaged(Part::Database));
            }
        }
        Ok(())
    }
}

/// The one number that a query gives, if it gives any.
fn number(connection: &Connection, sql: &str, with: impl Params) -> rusqlite::Result<Option<u64>> {
    Ok(connection.prepare_cached(sql)?.query_row(with, |row| row.get(0)).optional()?.flatten())
}

/// Ties a record's value to its key and its height.
fn checksum(key: &Key, height: u64, value: &[u8]) -> [u8; 16] {
    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{height} {key}\n").as_bytes());
    if !key.is_large() {
        hasher.update(value);
    }
    *hasher.finalize().as_bytes().first_chunk().expect("a hash has 32 bytes")
}
