//! The SQLite file: its schema, its connections and its locks.
//!
//! Entries and records are only ever added, but for pruning.
//! A rollback journal copies just the pages that change, so an entry's megabytes reach the disk once,
//! where a write-ahead log would write them twice.

use std::fmt::Write;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use rusqlite::{Connection, DropBehavior, ErrorCode, OpenFlags, OptionalExtension};

use crate::source::lock;
use crate::{Error, KeyCache, Part};

/// The database's name within a ledger's folder.
pub(crate) const FILE_NAME: &str = "ledger.sqlite";

/// SQLite's `application_id` and `user_version`: the magic and the version of this format.
const MAGIC: u32 = u32::from_be_bytes(*b"PQTL");
const FORMAT: u32 = 2;
/// A ledger keeps this format, which every release reads, until it gets a packet or a notice.
const FIRST_FORMAT: u32 = 1;

/// How long a reader, and by default a writer, waits for the other processes in all.
pub(crate) const LOCK_WAIT: Duration = Duration::from_secs(60);
/// A waiting writer keeps new readers out, so that they cannot starve it. After each spell of that
/// it steps aside for longer than a reader's pause, so that one stuck reader does not stop the rest.
const SPELL: Duration = Duration::from_secs(1);
const STEP_ASIDE: Duration = Duration::from_millis(250);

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

/// The second index, which a file of the first format may lack. A writer adds it, and leaves the
/// format as it is.
const ADDITIONS: &str = "CREATE INDEX IF NOT EXISTS state_twin ON state (upper(key), height);";

/// What the second format adds to the first.
const UPGRADE: &str = "
    CREATE TABLE proofs (
        height INTEGER NOT NULL, part INTEGER NOT NULL, bytes BLOB NOT NULL,
        UNIQUE (height, part)
    ) STRICT;
    CREATE TABLE pruned (id INTEGER PRIMARY KEY CHECK (id = 0), height INTEGER NOT NULL) STRICT;
    CREATE TABLE last_block (id INTEGER PRIMARY KEY CHECK (id = 0), after INTEGER NOT NULL) STRICT;";

/// One connection to a ledger's file. Dropping it undoes whatever it has not committed.
#[derive(Debug)]
pub(crate) struct Database {
    connection: Mutex<Connection>,
    /// The folder as the user named it, for messages.
    folder: PathBuf,
    file: PathBuf,
    pub(crate) keys: Arc<KeyCache>,
}

/// A connection within a transaction, which sees one state of the file.
#[derive(Clone, Copy)]
pub(crate) struct Session<'a> {
    connection: &'a Connection,
    folder: &'a Path,
}

impl Session<'_> {
    /// Runs statements about `part`, which is what gets named if they meet damage.
    pub(crate) fn run<T>(
        &self,
        part: Part,
        statements: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T, Error> {
        statements(self.connection).map_err(failure(self.folder, part))
    }

    /// Whether the file has this table or index.
    pub(crate) fn has(&self, name: &str) -> Result<bool, Error> {
        let sql = "SELECT 1 FROM sqlite_schema WHERE name = ?";
        self.run(Part::Database, |it| it.prepare_cached(sql)?.exists([name]))
    }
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
        let database = Self::connect(folder, file, Arc::default(), LOCK_WAIT)?;
        check_format(&lock(&database.connection), folder)?;
        Ok(database)
    }

    /// Lays out the empty `file`, and begins its first transaction. It keeps no journal and waits
    /// for no disk, so the file must not take its real name until it has been committed and flushed.
    pub(crate) fn found(folder: &Path, file: &Path) -> Result<Self, Error> {
        let file = std::path::absolute(file).map_err(io_failure(folder))?;
        let database = Self::connect(folder, file, Arc::default(), LOCK_WAIT)?;
        database.execute(&format!(
            "PRAGMA page_size = 32768; PRAGMA auto_vacuum = INCREMENTAL;
             PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;
             PRAGMA application_id = {MAGIC}; PRAGMA user_version = {FIRST_FORMAT};
             {SCHEMA} {ADDITIONS}"
        ))?;
        Ok(database)
    }

    /// Another connection to the same file, which has it to itself and whose commit is on the disk
    /// when it returns. It waits for readers and other writers here, for `wait` in all, and never again.
    pub(crate) fn begin(&self, wait: Duration) -> Result<Self, Error> {
        let start = Instant::now();
        let writer = loop {
            let spell = SPELL.min(wait.saturating_sub(start.elapsed()));
            let attempt = Self::connect(&self.folder, self.file.clone(), self.keys.clone(), spell);
            // EXTRA also flushes the journal's removal, which is the moment of commit.
            let begin = "PRAGMA synchronous = EXTRA; BEGIN EXCLUSIVE";
            match attempt.and_then(|writer| writer.execute(begin).map(|()| writer)) {
                Err(Error::Busy(_)) if start.elapsed() < wait => thread::sleep(STEP_ASIDE),
                outcome => break outcome?,
            }
        };
        check_format(&lock(&writer.connection), &self.folder)?;
        writer.execute(ADDITIONS)?;
        Ok(writer)
    }

    /// Brings the file to the present format, as part of the open transaction.
    pub(crate) fn upgrade(&self) -> Result<(), Error> {
        if self.reading(|session| session.has("proofs"))? {
            return Ok(());
        }
        self.execute(&format!("PRAGMA user_version = {FORMAT}; {UPGRADE}"))
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        self.execute("COMMIT")
    }

    fn connect(
        folder: &Path,
        file: PathBuf,
        keys: Arc<KeyCache>,
        wait: Duration,
    ) -> Result<Self, Error> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&file, flags)
            .and_then(|connection| connection.busy_timeout(wait).map(|()| connection))
            .map_err(failure(folder, Part::Database))?;
        let database =
            Self { connection: Mutex::new(connection), folder: folder.into(), file, keys };
        // Little is read twice, and a small cache reuses its memory in place of faulting in more.
        database.execute("PRAGMA cache_size = -1024; PRAGMA cell_size_check = ON")?;
        // On macOS only this makes a flush wait for the drive. A reader too may undo a journal.
        database.execute("PRAGMA fullfsync = ON")?;
        Ok(database)
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn execute(&self, statements: &str) -> Result<(), Error> {
        self.run(|connection| connection.execute_batch(statements))
    }

    pub(crate) fn run<T>(
        &self,
        statements: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T, Error> {
        statements(&lock(&self.connection)).map_err(failure(&self.folder, Part::Database))
    }

    /// Runs `read` in a transaction: the one that is open, or one of its own.
    pub(crate) fn reading<T>(
        &self,
        read: impl FnOnce(Session<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let connection = lock(&self.connection);
        let own = connection.is_autocommit().then(|| connection.unchecked_transaction());
        let mut own = own.transpose().map_err(failure(&self.folder, Part::Database))?;
        // The reader's temporary tables are kept, whatever the outcome.
        own.iter_mut().for_each(|it| it.set_drop_behavior(DropBehavior::Commit));
        read(Session { connection: &connection, folder: &self.folder })
    }

    pub(crate) fn marker(&self) -> Result<Option<Vec<u8>>, Error> {
        self.run(|it| it.query_one("SELECT marker FROM replica", [], |row| row.get(0)).optional())
    }

    pub(crate) fn put_marker(&self, marker: &[u8]) -> Result<(), Error> {
        self.run(|it| it.execute("REPLACE INTO replica VALUES (0, ?)", [marker]).map(drop))
    }
}

fn check_format(connection: &Connection, folder: &Path) -> Result<(), Error> {
    let pragma = |name| {
        let value = connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        value.map(i32::cast_unsigned).map_err(failure(folder, Part::Database))
    };
    match (pragma("application_id")?, pragma("user_version")?) {
        (MAGIC, FIRST_FORMAT..=FORMAT) => Ok(()),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_readers_and_a_writers_flushes_both_wait_for_the_drive() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(FILE_NAME);
        std::fs::write(&file, "").unwrap();
        Database::found(folder.path(), &file).unwrap().commit().unwrap();
        let reader = Database::open(folder.path()).unwrap();
        for database in [&reader.begin(LOCK_WAIT).unwrap(), &reader] {
            let setting = database.run(|it| it.query_one("PRAGMA fullfsync", [], |row| row.get(0)));
            assert!(matches!(setting, Ok(true)));
        }
    }
}
