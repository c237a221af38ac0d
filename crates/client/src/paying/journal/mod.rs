//! The wallet's durable record of which transactions it has made for which payments.
//!
//! It never says that a payment is done: only the ledger does. It shows no name and no amount:
//! what it holds is hashed or encrypted with the secret key.

mod attempts;
mod bindings;
mod database;
mod lock;
mod note;

use std::fs::{self};
use std::io::Write;
use std::path::{Path, PathBuf};

use pqtadl_ledger::{EntryId, Fingerprint, SecretKey};
use rusqlite::{Connection, ErrorCode};
use zeroize::Zeroizing;

pub(super) use self::attempts::{Attempt, Listing, Outcome, ProverSeed, Record};
pub(super) use self::bindings::UetrMatch;
use self::database::Failure;
pub(super) use self::lock::{HANDOVER, Lock};
pub(super) use self::note::Note;
use super::names::Namer;
use crate::sealer::Sealer;
use crate::{Error, files};

/// The first bytes of the cache's file: a magic and a version.
const CACHE: &[u8] = b"PQTADLWC\x01\x00";

/// The folder in which the wallet of `key_file` keeps its journal unless told otherwise:
/// `alder.journal` beside `alder.key`, with symbolic links followed.
pub fn journal_beside(key_file: &Path) -> PathBuf {
    let key_file = fs::canonicalize(key_file).unwrap_or_else(|_| key_file.into());
    match key_file.extension() {
        Some(ending) if ending == "key" => key_file.with_extension("journal"),
        _ => key_file.with_added_extension("journal"),
    }
}

/// The journal contradicts itself.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Damage(&'static str);

/// The journal of one key on one ledger.
pub(super) struct Journal {
    connection: Connection,
    folder: PathBuf,
    /// Its files' path, without their endings.
    stem: PathBuf,
    sealer: Sealer,
    pub(super) namer: Namer,
    /// Why it could not be opened, and is only in memory, and whether that is for damage.
    trouble: Option<(String, bool)>,
}

impl Journal {
    /// A journal that cannot be opened starts empty and is not [durable](Self::expect_durable).
    pub(super) fn open(folder: &Path, ledger: EntryId, key: &SecretKey) -> Result<Self, Error> {
        let stem = folder.join(format!("{ledger:.32}-{:.32}", Fingerprint::of(key.public())));
        let (connection, trouble) = match database::connect(folder, &stem.with_extension("sqlite"))
        {
            Ok(connection) => (connection, None),
            Err(cause) => {
                let trouble = (cause.to_string(), is_damage(&cause));
                (
                    database::in_memory().map_err(|cause| failure(folder, cause, false))?,
                    Some(trouble),
                )
            }
        };
        let (sealer, namer) = (Sealer::new(key.seed()), Namer::secret(key.seed()));
        Ok(Self { connection, folder: folder.into(), stem, sealer, namer, trouble })
    }

    pub(super) fn expect_durable(&self) -> Result<(), Error> {
        match &self.trouble {
            Some((cause, is_damage)) => {
                Err(failure(&self.folder, cause.as_str().into(), *is_damage))
            }
            None => Ok(()),
        }
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(super) fn add_notes(&self, notes: &[Note]) -> Result<(), Error> {
        if notes.is_empty() {
            return Ok(());
        }
        self.write(|_| notes.iter().try_for_each(|note| self.append(note)))
    }

    /// The notes after the first `seen`. No note is ever deleted.
    pub(super) fn notes(&self, seen: u64) -> Result<Vec<Note>, Error> {
        let sql = "SELECT rowid, sealed FROM notes WHERE rowid > ? ORDER BY rowid";
        self.run(|connection| {
            let mut select = connection.prepare_cached(sql)?;
            let rows = select.query_map([seen], |row| <(u64, Vec<u8>)>::try_from(row))?;
            let notes = rows.zip(seen + 1..).map(|(row, place)| {
                let (rowid, sealed) = row?;
                let bytes = self.sealer.open("notes", &sealed).filter(|_| rowid == place);
                let note = bytes.and_then(|bytes| Note::from_bytes(&bytes));
                Ok(note.ok_or(Damage("one of its notes is changed or missing"))?)
            });
            notes.collect()
        })
    }

    /// What was last cached, unless it is lost or damaged.
    pub(super) fn cache(&self) -> Option<Zeroizing<Vec<u8>>> {
        let bytes = files::read(&self.stem.with_extension("cache"), u32::MAX.into()).ok()?;
        self.sealer.open("cache", bytes.strip_prefix(CACHE)?)
    }

    /// A failure only costs time later, so nothing waits for the disk.
    pub(super) fn set_cache(&self, bytes: &[u8]) {
        let write = || -> Result<(), Failure> {
            let mut file = tempfile::Builder::new().prefix(".pqtadl-").tempfile_in(&self.folder)?;
            file.write_all(&[CACHE, &self.sealer.seal("cache", bytes.into())].concat())?;
            Ok(file.persist(self.stem.with_extension("cache")).map(drop)?)
        };
        let _ = write();
    }

    /// When release 1 last wrote to this journal, in seconds since 1970, if it ever did.
    pub(super) fn upgraded(&self) -> Result<Option<u64>, Error> {
        let sql = "SELECT max(written) FROM upgrade";
        self.run(|connection| Ok(connection.query_one(sql, [], |row| row.get(0))?))
    }

    fn append(&self, note: &Note) -> Result<(), Failure> {
        let mut insert = self.connection.prepare_cached("INSERT INTO notes VALUES (?)")?;
        Ok(insert.execute([self.sealer.seal("notes", note.to_bytes())]).map(drop)?)
    }

    /// Does all of `work` or none of it.
    fn write(&self, work: impl FnOnce(&Connection) -> Result<(), Failure>) -> Result<(), Error> {
        self.run(|connection| {
            let transaction = connection.unchecked_transaction()?;
            work(&transaction)?;
            Ok(transaction.commit()?)
        })
    }

    fn run<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Failure>) -> Result<T, Error> {
        work(&self.connection).map_err(|cause| {
            let is_damage = is_damage(&cause);
            failure(&self.folder, cause, is_damage)
        })
    }
}

fn is_damage(cause: &Failure) -> bool {
    let code = cause.downcast_ref().and_then(rusqlite::Error::sqlite_error_code);
    matches!(code, Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase))
        || cause.is::<Damage>()
}

fn failure(folder: &Path, cause: Failure, is_damage: bool) -> Error {
    let folder = folder.into();
    if is_damage {
        Error::DamagedJournal { folder, cause }
    } else {
        Error::Journal { folder, cause }
    }
}
