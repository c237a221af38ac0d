//! Opening the journal's SQLite file, and giving it its tables.

use std::fs;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use rusqlite::{Connection, TransactionBehavior};

use crate::files;

/// SQLite's `application_id` and `user_version`: the magic and the version of this format.
const MAGIC: u32 = u32::from_be_bytes(*b"PQTJ");
const FORMAT: u32 = 1;

const ATTEMPTS: &str = "
    CREATE TABLE attempts (
        payment BLOB NOT NULL, id BLOB NOT NULL, height INTEGER NOT NULL, seed BLOB NOT NULL,
        unanswered INTEGER NOT NULL DEFAULT 0,
        UNIQUE (payment, id)
    ) STRICT;";

/// What a journal of release 1 lacks. That release passes over them, so the format keeps its number.
const ADDED: &str = "
    CREATE TABLE notes (sealed BLOB NOT NULL) STRICT;
    CREATE TABLE bindings (payment BLOB PRIMARY KEY, deed BLOB NOT NULL) STRICT, WITHOUT ROWID;
    CREATE TABLE upgrade (written INTEGER NOT NULL) STRICT;";

pub(super) type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A journal that lasts as long as its process.
pub(super) fn in_memory() -> Result<Connection, Failure> {
    let connection = Connection::open_in_memory()?;
    connection.execute_batch(&[ATTEMPTS, ADDED].concat())?;
    Ok(connection)
}

pub(super) fn connect(folder: &Path, file: &Path) -> Result<Connection, Failure> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;

    // An absolute path is never taken for a URI.
    let mut connection = Connection::open(std::path::absolute(file)?)?;
    connection.busy_timeout(Duration::from_secs(60))?;
    connection.set_transaction_behavior(TransactionBehavior::Immediate);
    connection.execute_batch(
        "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA journal_mode = PERSIST",
    )?;
    if state(&connection)? == State::Ready {
        return Ok(connection);
    }
    let transaction = connection.transaction()?;
    match state(&transaction)? {
        State::Empty => {
            files::sync_folder(files::folder_of(folder))?;
            files::sync_folder(folder)?;
            transaction.execute_batch(&format!(
                "PRAGMA application_id = {MAGIC}; PRAGMA user_version = {FORMAT}; {ATTEMPTS} {ADDED}"
            ))?;
        }
        State::Release1 => {
            let written = fs::metadata(file)?.modified()?.duration_since(UNIX_EPOCH);
            transaction.execute_batch(ADDED)?;
            let seconds = written.unwrap_or_default().as_secs();
            transaction.execute("INSERT INTO upgrade VALUES (?)", [seconds])?;
        }
        State::Ready => {}
    }
    transaction.commit()?;
    Ok(connection)
}

#[derive(PartialEq)]
enum State {
    Empty,
    Release1,
    Ready,
}

fn state(connection: &Connection) -> Result<State, Failure> {
    let sql = "SELECT *, EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'notes')
               FROM pragma_application_id, pragma_user_version";
    match connection.query_one(sql, [], |row| <(u32, u32, bool)>::try_from(row))? {
        (0, 0, _) => Ok(State::Empty),
        (MAGIC, FORMAT, false) => Ok(State::Release1),
        (MAGIC, FORMAT, true) => Ok(State::Ready),
        _ => Err("it is in a format that this release does not read".into()),
    }
}
