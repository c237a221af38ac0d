//! The SQLite file: its schema, and every statement that is run on it.
//!
//! Rows are only ever added. A rollback journal copies just the pages that change, so an entry's
//! megabytes reach the disk once, where a write-ahead log would write them twice.

use std::fmt::Write;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pqtadl_ledger::EntryId;
use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, params};

use crate::source::lock;
use crate::{Error, Key, KeyCache, Part, Source};

/// The database's name within a ledger's folder.
pub(crate) const FILE_NAME: &str = "ledger.sqlite";

/// SQLite's `application_id` and `user_version`: the magic and the version of this format.
const MAGIC: u32 = u32::from_be_bytes(*b"PQTL");
const FORMAT: u32 = 1;

/// An entry is stored in parts this long, so that SQLite's copies of it stay in the CPU's cache.
const PART_BYTES: usize = 256 << 10;

const LOCK_WAIT: Duration = Duration::from_secs(60);

const SCHEMA: &str = "
    CREATE TABLE entries (
        height INTEGER NOT NULL, part INTEGER NOT NULL, bytes BLOB NOT NULL,
        UNIQUE (height, part)
    ) STRICT;
    CREATE TABLE state (
        key TEXT NOT NULL, height INTEGER NOT NULL, checksum BLOB NOT NULL, value BLOB NOT NULL,
        UNIQUE (key, height)
    ) STRICT;
    CREATE TABLE replica (id INTEGER PRIMARY KEY CHECK (id = 0), marker BLOB NOT NULL) STRICT;";

/// One connection to a ledger's file. Dropping it undoes whatever it has not committed.
#[derive(Debug)]
pub(crate) struct Database {
    connection: Mutex<Connection>,
    /// The folder as the user named it, for messages.
    folder: PathBuf,
    file: PathBuf,
    keys: Arc<KeyCache>,
}

/// How a connection of its own writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Writing {
    /// Its commit is on the disk when it returns.
    Durably,
    /// It never commits, and touches no file.
    OnTrial,
}

impl Database {
    pub(crate) fn open(folder: &Path) -> Result<Self, Error> {
        let file = std::path::absolute(folder.join(FILE_NAME)).map_err(io_failure(folder))?;
        match file.metadata().map_err(|error| (error.kind(), error)) {
            Ok(_) => {}
            Err((io::ErrorKind::NotFound | io::ErrorKind::NotADirectory, _)) => {
                return Err(Error::NotFound(folder.into()));
            }
            Err((_, error)) => return Err(io_failure(folder)(error)),
        }
        // An ordinary connection would first replay any journal that a newer release had left. An
        // immutable one cannot, but it may catch a writer midway, so only its verdict "newer" counts.
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let glance = Connection::open_with_flags(uri(&file) + "?immutable=1", flags);
        if let Ok(Err(newer @ Error::NewerFormat { .. })) =
            glance.map(|it| check_format(&it, folder))
        {
            return Err(newer);
        }
        let database = Self::connect(folder, file, Arc::default())?;
        check_format(&lock(&database.connection), folder)?;
        Ok(database)
    }

    /// Lays out the empty `file`, and begins its first transaction. It keeps no journal and waits
    /// for no disk, so the file must not take its real name until it has been committed and flushed.
    pub(crate) fn found(folder: &Path, file: &Path) -> Result<Self, Error> {
        let file = std::path::absolute(file).map_err(io_failure(folder))?;
        let database = Self::connect(folder, file, Arc::default())?;
        database.execute(&format!(
            "PRAGMA page_size = 32768; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;
             PRAGMA application_id = {MAGIC}; PRAGMA user_version = {FORMAT}; {SCHEMA}"
        ))?;
        Ok(database)
    }

    /// Another connection to the same file, which holds the write lock.
    pub(crate) fn begin(&self, writing: Writing) -> Result<Self, Error> {
        let writer = Self::connect(&self.folder, self.file.clone(), self.keys.clone())?;
        writer.execute(match writing {
            // EXTRA also flushes the journal's removal, which is the moment of commit.
            Writing::Durably => {
                "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; BEGIN IMMEDIATE"
            }
            Writing::OnTrial => {
                "PRAGMA journal_mode = MEMORY; PRAGMA cache_spill = OFF; BEGIN IMMEDIATE"
            }
        })?;
        check_format(&lock(&writer.connection), &self.folder)?;
        Ok(writer)
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        self.execute("COMMIT")
    }

    fn connect(folder: &Path, file: PathBuf, keys: Arc<KeyCache>) -> Result<Self, Error> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&file, flags)
            .and_then(|connection| connection.busy_timeout(LOCK_WAIT).map(|()| connection))
            .map_err(failure(folder, Part::Database))?;
        let database =
            Self { connection: Mutex::new(connection), folder: folder.into(), file, keys };
        // Little is read twice, and a small cache reuses its memory in place of faulting in more.
        database.execute("PRAGMA cache_size = -1024; PRAGMA cell_size_check = ON")?;
        Ok(database)
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    fn execute(&self, statements: &str) -> Result<(), Error> {
        self.run(Part::Database, |connection| connection.execute_batch(statements))
    }

    /// Runs statements about `part`, which is what gets named if they meet damage.
    fn run<T>(
        &self,
        part: Part,
        statements: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T, Error> {
        statements(&lock(&self.connection)).map_err(failure(&self.folder, part))
    }

    pub(crate) fn put_entry(&self, height: u64, bytes: &[u8]) -> Result<(), Error> {
        self.run(Part::Database, |connection| {
            let mut insert = connection.prepare_cached("INSERT INTO entries VALUES (?, ?, ?)")?;
            let mut parts = bytes.chunks(PART_BYTES).enumerate();
            parts.try_for_each(|(part, bytes)| {
                insert.execute(params![height, part, bytes]).map(drop)
            })
        })
    }

    pub(crate) fn put_record(&self, height: u64, key: &Key, value: &[u8]) -> Result<(), Error> {
        let row = params![key.to_string(), height, checksum(key, height, value), value];
        self.run(Part::Database, |connection| {
            connection
                .prepare_cached("INSERT INTO state VALUES (?, ?, ?, ?)")?
                .execute(row)
                .map(drop)
        })
    }

    pub(crate) fn marker(&self) -> Result<Option<Vec<u8>>, Error> {
        self.run(Part::Database, |it| {
            it.query_one("SELECT marker FROM replica", [], |row| row.get(0)).optional()
        })
    }

    pub(crate) fn put_marker(&self, marker: &[u8]) -> Result<(), Error> {
        self.run(Part::Database, |it| {
            it.execute("REPLACE INTO replica VALUES (0, ?)", [marker]).map(drop)
        })
    }

    /// How many records there are, leaving out those that entries above `height` wrote.
    pub(crate) fn count_records(&self, height: u64) -> Result<u64, Error> {
        let sql = "SELECT count(*) FROM state INDEXED BY sqlite_autoindex_state_1
                   WHERE height <= ? OR height > (SELECT max(height) FROM entries)";
        self.run(Part::Database, |it| it.query_one(sql, [height], |row| row.get(0)))
    }

    /// The last version of a record at or below `height`, with the height that wrote it.
    pub(crate) fn record(&self, height: u64, key: &Key) -> Result<Option<(u64, Vec<u8>)>, Error> {
        let sql = "SELECT height, checksum, value FROM state WHERE key = ? AND height <= ?
                   ORDER BY height DESC LIMIT 1";
        let row = self.run(Part::of(key, height), |connection| {
            let fields = |row: &rusqlite::Row<'_>| <(u64, [u8; 16], Vec<u8>)>::try_from(row);
            connection
                .prepare_cached(sql)?
                .query_row(params![key.to_string(), height], fields)
                .optional()
        })?;
        let Some((written, stored, value)) = row else { return Ok(None) };
        if stored != checksum(key, written, &value) {
            return Err(Error::damaged(key, written));
        }
        Ok(Some((written, value)))
    }

    fn expect_height(&self, asked: u64) -> Result<(), Error> {
        let height = self.height()?;
        (1..=height).contains(&asked).then_some(()).ok_or(Error::NoSuchHeight { asked, height })
    }
}

impl Source for Database {
    fn height(&self) -> Result<u64, Error> {
        self.run(Part::Database, |connection| {
            connection
                .prepare_cached("SELECT max(height) FROM entries")?
                .query_one([], |row| row.get(0))
        })
    }

    fn read(&self, height: u64, keys: &[Key]) -> Result<Vec<Option<Vec<u8>>>, Error> {
        self.expect_height(height)?;
        keys.iter().map(|key| Ok(self.record(height, key)?.map(|(_, value)| value))).collect()
    }

    fn find(&self, prefix: &str) -> Result<Vec<EntryId>, Error> {
        // `g` sorts after every hexadecimal digit.
        let sql = "SELECT substr(key, 8) FROM state
                   WHERE key >= 'height/' || ?1 AND key < 'height/' || ?1 || 'g' LIMIT 2";
        let ids: Vec<String> = self.run(Part::Database, |connection| {
            connection.prepare_cached(sql)?.query_map([prefix], |row| row.get(0))?.collect()
        })?;
        ids.iter().map(|id| id.parse().map_err(|_| Error::Damaged(Part::Database))).collect()
    }

    fn entry(&self, height: u64) -> Result<Vec<u8>, Error> {
        self.expect_height(height)?;
        self.run(Part::Entry(height), |connection| {
            let sql = "SELECT coalesce(sum(length(bytes)), 0) FROM entries WHERE height = ?";
            let length: usize =
                connection.prepare_cached(sql)?.query_one([height], |row| row.get(0))?;
            if length > MAX_ENTRY_BYTES {
                return Err(rusqlite::Error::IntegralValueOutOfRange(0, length as i64));
            }
            let mut bytes = Vec::with_capacity(length);
            let mut select = connection
                .prepare_cached("SELECT bytes FROM entries WHERE height = ? ORDER BY part")?;
            let mut parts = select.query([height])?;
            while let Some(part) = parts.next()? {
                bytes.extend_from_slice(part.get_ref(0)?.as_blob()?);
            }
            Ok(bytes)
        })
    }

    fn key_cache(&self) -> &KeyCache {
        &self.keys
    }
}

/// Ties a row's value to its key and its height.
fn checksum(key: &Key, height: u64, value: &[u8]) -> [u8; 16] {
    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{height} {key}\n").as_bytes());
    if !key.is_large() {
        hasher.update(value);
    }
    *hasher.finalize().as_bytes().first_chunk().expect("a hash has 32 bytes")
}

fn check_format(connection: &Connection, folder: &Path) -> Result<(), Error> {
    let pragma = |name| {
        let value = connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        value.map(i32::cast_unsigned).map_err(failure(folder, Part::Database))
    };
    match (pragma("application_id")?, pragma("user_version")?) {
        (MAGIC, FORMAT) => Ok(()),
        (MAGIC, found) if found > FORMAT => {
            Err(Error::NewerFormat { folder: folder.into(), found, supported: FORMAT })
        }
        _ => Err(Error::NotALedger(folder.into())),
    }
}

/// The `file:` URI of an absolute path.
fn uri(file: &Path) -> String {
    file.as_os_str().as_encoded_bytes().iter().fold("file:".into(), |mut uri, byte| {
        let _ = write!(uri, "%{byte:02x}");
        uri
    })
}

fn failure(folder: &Path, part: Part) -> impl FnOnce(rusqlite::Error) -> Error {
    move |error| match error.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => Error::DiskFull(folder.into()),
        Some(ErrorCode::ReadOnly) => Error::ReadOnly(folder.into()),
        Some(ErrorCode::DatabaseBusy) => Error::Busy(folder.into()),
        Some(ErrorCode::NotADatabase) => Error::NotALedger(folder.into()),
        // The statements are fixed, so a bad table, a clash or a wrong type is the file's doing.
        None
        | Some(
            ErrorCode::DatabaseCorrupt
            | ErrorCode::ConstraintViolation
            | ErrorCode::TooBig
            | ErrorCode::Unknown,
        ) => Error::Damaged(part),
        Some(_) => Error::Storage { folder: folder.into(), cause: error.into() },
    }
}

pub(crate) fn io_failure(folder: &Path) -> impl Fn(io::Error) -> Error {
    move |error| match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Error::DiskFull(folder.into()),
        _ => Error::Storage { folder: folder.into(), cause: error.into() },
    }
}
