//! A ledger in a folder, and how entries are added to it.

use std::io::Read;
use std::path::Path;
use std::time::Duration;

use pqtadl_ledger::exhaustive::{EntryKind, Purpose};
use pqtadl_ledger::{Effects, Entry, EntryId, Head, Receipt, Verified, View};

use crate::database::{Database, LOCK_WAIT};
use crate::founding::Founding;
use crate::record::{Checksums, written_by};
use crate::trial::Trial;
use crate::{
    Error, Excerpt, ExportReader, Key, KeyCache, Pruned, Snapshot, Source, StreamFault, verify,
};

/// A ledger in a folder. Any number of threads and processes may have it open, and write to it.
///
/// ```
/// # use pqtadl_ledger::*;
/// # use pqtadl_store::Store;
/// # let rng = &mut <rand_chacha::ChaCha20Rng as rand_core::SeedableRng>::seed_from_u64(1);
/// # let (key, scratch) = (SecretKey::generate(rng), tempfile::tempdir()?);
/// # let (operator, owner, folder) = (Operator::new(&key), ProvenKey::new(&key, rng)?, scratch.path());
/// let store = Store::create(folder, &operator.genesis(PER_ASSET, rng)?)?;
/// let entry = operator.add_account(&store.snapshot()?, "Alder".parse()?, &owner, &[], rng)?;
/// let receipt = store.submit(&entry)?;
///
/// // Another process, unsure whether the entry landed, submits it again.
/// let other = Store::open(folder)?;
/// assert_eq!(other.submit(&entry)?, receipt);
/// assert_eq!(other.verify(|_done, _total| ())?.height, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Store {
    database: Database,
    write_wait: Duration,
}

impl Store {
    /// Makes a ledger of just `genesis` in `folder`, which is made if it is missing.
    pub fn create(folder: &Path, genesis: &Entry) -> Result<Self, Error> {
        let founding = Founding::begin(folder)?;
        put_genesis(founding.database(), genesis)?;
        founding.finish()?;
        Self::open(folder)
    }

    /// Opens the ledger in `folder`. It makes nothing, and a read-only folder can still be read.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Ok(Self { database: Database::open(folder)?, write_wait: LOCK_WAIT })
    }

    /// Sets how long a write waits for other processes' reads and writes, in all, before it fails
    /// with [`Error::Busy`]. That is a minute by default.
    #[must_use]
    pub fn with_write_wait(self, write_wait: Duration) -> Self {
        Self { write_wait, ..self }
    }

    /// Sets how long a read waits, which it does only for writers.
    pub fn with_read_wait(self, read_wait: Duration) -> Result<Self, Error> {
        self.database.run(|connection| connection.busy_timeout(read_wait))?;
        Ok(self)
    }

    /// Verifies a stream from [`Snapshot::export`] into a new ledger, one entry at a time.
    ///
    /// The ledger appears only once all of it has been verified. `progress` is given the entries
    /// done and their total.
    pub fn import(
        folder: &Path,
        stream: impl Read,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Self, Error> {
        let reader = ExportReader::new(stream)?;
        let (total, state) = (reader.height(), reader.state());
        let founding = Founding::begin(folder)?;
        let database = founding.database();
        for (height, entry) in (1..).zip(reader) {
            let entry = entry?;
            let added = match height {
                1 => put_genesis(database, &entry),
                _ => put_next(database, &entry),
            };
            let blame = |cause| Error::Stream { height, fault: StreamFault::Refused(cause) };
            added.map_err(|error| error.or_blame(blame))?;
            progress(height, total);
        }
        if Snapshot::latest(database)?.head().state != state {
            return Err(Error::Stream { height: total, fault: StreamFault::WrongState });
        }
        founding.finish()?;
        Self::open(folder)
    }

    /// The folder, as it was named.
    pub fn folder(&self) -> &Path {
        self.database.folder()
    }

    /// The ledger as it stands now.
    pub fn snapshot(&self) -> Result<Snapshot<'_>, Error> {
        Snapshot::latest(self)
    }

    /// Verifies an entry and appends it. When this returns, the entry and all its effects are on
    /// the disk.
    ///
    /// The proofs are verified before the write lock is taken, and the cheap rules again under it.
    /// An entry that is in the ledger already changes nothing, and gets the same receipt as before.
    pub fn submit(&self, entry: &Entry) -> Result<Receipt, Error> {
        let verified = match pqtadl_ledger::verify(&self.snapshot()?, entry) {
            Err(pqtadl_ledger::Error::Accepted { id, height }) => {
                return Ok(Receipt { id, height });
            }
            verdict => verdict?,
        };
        let checksums = Checksums::of(entry);
        let writer = self.database.begin(self.write_wait)?;
        if writer.marker()?.is_some() {
            return Err(Error::Replica(self.folder().into()));
        }
        let receipt = append(&writer, &verified, checksums)?;
        writer.commit()?;
        Ok(receipt)
    }

    /// For a consensus node: appends a block of entries and sets the node's `marker`, all in one
    /// durable transaction or not at all.
    ///
    /// Entries that are in the ledger already are passed over, so applying a block twice is
    /// harmless. A ledger with a marker refuses [`submit`](Self::submit).
    pub fn apply_block<'a>(
        &self,
        block: impl IntoIterator<Item = &'a Verified>,
        marker: &[u8],
    ) -> Result<Vec<Receipt>, Error> {
        let block: Vec<_> = block.into_iter().map(|it| (it, Checksums::of(it.entry()))).collect();
        let writer = self.database.begin(self.write_wait)?;
        let before = writer.height()?;
        let receipts = block.into_iter().map(|(it, checksums)| append(&writer, it, checksums));
        let receipts = receipts.collect::<Result<_, _>>()?;
        if writer.height()? > before {
            writer.note_block(before)?;
        }
        writer.put_marker(marker)?;
        writer.commit()?;
        Ok(receipts)
    }

    /// What the rules would say of each entry of a block, with those that they refuse left out of
    /// the state for the rest. It writes nothing, and takes no write lock.
    pub fn try_block<'a>(
        &self,
        block: impl IntoIterator<Item = &'a Verified>,
    ) -> Result<Vec<Result<Receipt, pqtadl_ledger::Error>>, Error> {
        let mut trial = Trial::on(self)?;
        let verdicts = block.into_iter().map(|verified| match next(&trial, verified) {
            Ok((receipt, effects)) => {
                effects.inspect(|effects| trial.add(verified.entry(), effects));
                Ok(Ok(receipt))
            }
            Err(Error::Rules(refusal)) => Ok(Err(refusal)),
            Err(failure) => Err(failure),
        });
        verdicts.collect()
    }

    /// The marker of the last [`apply_block`](Self::apply_block), if there has been one.
    pub fn marker(&self) -> Result<Option<Vec<u8>>, Error> {
        self.database.marker()
    }

    /// Drops the proofs of the entries up to height `through`, for good, and shrinks the file. Only
    /// packets have proofs that can be dropped, and a node's copy keeps those of its last block.
    ///
    /// Every record and the rest of each entry stay, so wallets and the rules read on as before.
    /// The ledger can then no longer be exported, or verified in full.
    ///
    /// It works in short transactions, so it can run beside a node, and be stopped at any point.
    /// `progress` is given the height reached and the last.
    pub fn prune(&self, through: u64, progress: impl FnMut(u64, u64)) -> Result<Pruned, Error> {
        let write = |change: &mut dyn FnMut(&Database) -> Result<(), Error>| {
            let writer = self.database.begin(self.write_wait)?;
            change(&writer)?;
            writer.commit()
        };
        self.database.prune(through.min(self.height()?), write, progress)
    }

    /// Does what [`Snapshot::verify`] does, and also refuses any stored record that no entry wrote,
    /// at any height. Its memory does not grow with the ledger.
    pub fn verify(&self, progress: impl FnMut(u64, u64)) -> Result<Head, Error> {
        let snapshot = self.snapshot()?;
        let is_stored = |height, key: &Key, value: &[u8]| {
            let record = self.database.look_up(|it| it.record(height, key))?;
            Ok(record.is_some_and(|(written, stored)| written == height && stored == value))
        };
        let expected = verify::replay(&snapshot, self, is_stored, progress)?;
        self.database.look_up(|it| it.expect_count(snapshot.head().height, expected))?;
        Ok(snapshot.head())
    }
}

fn put_genesis(database: &Database, genesis: &Entry) -> Result<(), Error> {
    put(database, genesis, &verify::effects(None, genesis)?, Checksums::of(genesis))
}

/// Verifies and appends an entry where nobody else can write.
fn put_next(database: &Database, entry: &Entry) -> Result<(), Error> {
    let effects = verify::effects(Some(&Snapshot::latest(database)?), entry)?;
    put(database, entry, &effects, Checksums::of(entry))
}

/// Checks the cheap rules again on `ledger` as it stands, and gives the entry's place there. It has
/// no effects if it is there already.
fn next(ledger: &dyn Source, verified: &Verified) -> Result<(Receipt, Option<Effects>), Error> {
    let (snapshot, id) = (Snapshot::latest(ledger)?, verified.entry().id());
    if let Some(height) = snapshot.height_of(id)? {
        return Ok((Receipt { id, height }, None));
    }
    let effects = verified.effects(&snapshot)?;
    Ok((Receipt { id, height: effects.head.height }, Some(effects)))
}

/// Adds an entry, under the write lock.
fn append(writer: &Database, verified: &Verified, checksums: Checksums) -> Result<Receipt, Error> {
    let (receipt, effects) = next(writer, verified)?;
    effects.map_or(Ok(()), |effects| put(writer, verified.entry(), &effects, checksums))?;
    Ok(receipt)
}

#[deny(clippy::wildcard_enum_match_arm)]
fn put(
    database: &Database,
    entry: &Entry,
    effects: &Effects,
    checksums: Checksums,
) -> Result<(), Error> {
    let height = effects.head.height;
    // A program that does not know a kind of entry must refuse the file, and not call it damaged.
    match EntryKind::of(entry) {
        EntryKind::Genesis(_)
        | EntryKind::Account(_)
        | EntryKind::Asset(_)
        | EntryKind::Transaction(_)
        | EntryKind::Checkpoint(_) => {}
        EntryKind::Notice(_)
        | EntryKind::Packet(_, Purpose::Transaction | Purpose::Close | Purpose::Carry) => {
            database.upgrade()?
        }
    }
    for (key, value) in written_by(entry, checksums, effects) {
        database.put_record(height, &key, &value)?;
    }
    database.put_entry(height, entry)
}

impl Source for Store {
    fn height(&self) -> Result<u64, Error> {
        self.database.height()
    }

    fn read(&self, height: u64, keys: &[Key]) -> Result<Vec<Option<Vec<u8>>>, Error> {
        self.database.read(height, keys)
    }

    fn find(&self, prefix: &str) -> Result<Vec<EntryId>, Error> {
        self.database.find(prefix)
    }

    fn entry(&self, height: u64) -> Result<Vec<u8>, Error> {
        self.database.entry(height)
    }

    fn excerpts(&self, excerpts: &[Excerpt]) -> Result<Vec<Vec<u8>>, Error> {
        self.database.excerpts(excerpts)
    }

    fn pruned(&self) -> Result<u64, Error> {
        self.database.pruned()
    }

    fn key_cache(&self) -> &KeyCache {
        self.database.key_cache()
    }
}
