//! The wallet's durable record of which transactions it has made for which payments.
//!
//! It never says that a payment is done: only the ledger does. It holds no name and no amount,
//! only hashes that are keyed with the secret key.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use pqtadl_ledger::{EntryId, Fingerprint, SecretKey};
use rusqlite::{Connection, TransactionBehavior, params};
use zeroize::Zeroizing;

use crate::{Error, files};

/// SQLite's `application_id` and `user_version`: the magic and the version of this format.
const MAGIC: u32 = u32::from_be_bytes(*b"PQTJ");
const FORMAT: u32 = 1;

const SCHEMA: &str = "
    CREATE TABLE attempts (
        payment BLOB NOT NULL, id BLOB NOT NULL, height INTEGER NOT NULL, seed BLOB NOT NULL,
        unanswered INTEGER NOT NULL DEFAULT 0,
        UNIQUE (payment, id)
    ) STRICT;";

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// The folder in which the wallet of `key_file` keeps its journal unless told otherwise:
/// `alder.journal` beside `alder.key`, with symbolic links followed.
pub fn journal_beside(key_file: &Path) -> PathBuf {
    let key_file = fs::canonicalize(key_file).unwrap_or_else(|_| key_file.into());
    match key_file.extension() {
        Some(ending) if ending == "key" => key_file.with_extension("journal"),
        _ => key_file.with_added_extension("journal"),
    }
}

/// What the journal knows a payment by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PaymentId(pub(super) [u8; 32]);

/// A transaction made for a payment. With the secret key and the order, the height and the seed
/// make it again, byte for byte, so its megabytes need not be kept.
#[derive(Debug, Clone, Copy)]
pub(super) struct Attempt {
    pub(super) id: EntryId,
    /// The height of the snapshot on which it was proved.
    pub(super) height: u64,
    pub(super) seed: [u8; 32],
    /// Whether the user was told to run the command again to learn its outcome.
    pub(super) unanswered: bool,
}

/// The journal of one key on one ledger.
pub(super) struct Journal {
    connection: Connection,
    folder: PathBuf,
    lock_file: PathBuf,
    naming_key: Zeroizing<[u8; 32]>,
}

impl Journal {
    pub(super) fn open(folder: &Path, ledger: EntryId, key: &SecretKey) -> Result<Self, Error> {
        let stem = folder.join(format!("{ledger:.32}-{:.32}", Fingerprint::of(key.public())));
        let connection =
            connect(folder, &stem.with_extension("sqlite")).map_err(failure(folder))?;
        let naming_key = Zeroizing::new(blake3::derive_key("pqtadl 1 journal", key.seed()));
        Ok(Self {
            connection,
            folder: folder.into(),
            lock_file: stem.with_extension("lock"),
            naming_key,
        })
    }

    /// The id of the payment that these fields describe.
    pub(super) fn name(&self, fields: &[&[u8]]) -> PaymentId {
        let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(&self.naming_key));
        for field in fields {
            hasher.update(&(field.len() as u64).to_le_bytes()).update(field);
        }
        PaymentId(hasher.finalize().into())
    }

    /// Shuts out the key's other payments until the lock is dropped or its process dies. They would
    /// only make each other stale, and whatever the journal holds under the lock is nobody else's.
    pub(super) fn lock(&self, on_wait: impl FnOnce()) -> Result<File, Error> {
        self.run(|_| {
            let file =
                files::options_with_mode(0o600).append(true).create(true).open(&self.lock_file)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    on_wait();
                    file.lock()?;
                }
                outcome => outcome?,
            }
            Ok(file)
        })
    }

    /// The transactions made for `payment`, oldest first.
    pub(super) fn attempts(&self, payment: PaymentId) -> Result<Vec<Attempt>, Error> {
        let sql =
            "SELECT id, height, seed, unanswered FROM attempts WHERE payment = ? ORDER BY rowid";
        self.run(|connection| {
            let mut select = connection.prepare_cached(sql)?;
            let attempts = select.query_map([payment.0], |row| {
                let (id, height, seed, unanswered) = row.try_into()?;
                Ok(Attempt { id: EntryId(id), height, seed, unanswered })
            })?;
            Ok(attempts.collect::<Result<_, _>>()?)
        })
    }

    /// Records that one transaction pays all these payments. It is on the disk when this returns.
    pub(super) fn record(&self, payments: &[PaymentId], attempt: &Attempt) -> Result<(), Error> {
        self.run(|connection| {
            let transaction = connection.unchecked_transaction()?;
            for payment in payments {
                let row = params![
                    payment.0,
                    attempt.id.0,
                    attempt.height,
                    attempt.seed,
                    attempt.unanswered
                ];
                transaction
                    .prepare_cached("INSERT INTO attempts VALUES (?, ?, ?, ?, ?)")?
                    .execute(row)?;
            }
            Ok(transaction.commit()?)
        })
    }

    pub(super) fn mark_unanswered(&self, payment: PaymentId) -> Result<(), Error> {
        self.update("UPDATE attempts SET unanswered = 1 WHERE payment = ?", payment)
    }

    pub(super) fn forget(&self, payment: PaymentId) -> Result<(), Error> {
        self.update("DELETE FROM attempts WHERE payment = ?", payment)
    }

    fn update(&self, sql: &str, payment: PaymentId) -> Result<(), Error> {
        self.run(|connection| Ok(connection.execute(sql, [payment.0]).map(drop)?))
    }

    fn run<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Failure>) -> Result<T, Error> {
        work(&self.connection).map_err(failure(&self.folder))
    }
}

fn connect(folder: &Path, file: &Path) -> Result<Connection, Failure> {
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
    let format = |connection: &Connection| {
        let sql = "SELECT * FROM pragma_application_id, pragma_user_version";
        connection.query_one(sql, [], |row| <(u32, u32)>::try_from(row))
    };
    if format(&connection)? == (0, 0) {
        let transaction = connection.transaction()?;
        if format(&transaction)? == (0, 0) {
            files::sync_folder(files::folder_of(folder))?;
            files::sync_folder(folder)?;
            transaction.execute_batch(&format!(
                "PRAGMA application_id = {MAGIC}; PRAGMA user_version = {FORMAT}; {SCHEMA}"
            ))?;
        }
        transaction.commit()?;
    }
    if format(&connection)? != (MAGIC, FORMAT) {
        return Err("it is in a format that this release does not read".into());
    }
    Ok(connection)
}

fn failure(folder: &Path) -> impl Fn(Failure) -> Error {
    move |cause| Error::Journal { folder: folder.into(), cause }
}
