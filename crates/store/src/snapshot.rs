//! A ledger as it stood at one height.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Mutex, MutexGuard};

use pqtadl_ledger::{
    Account, AccountId, Asset, AssetId, Column, ColumnHead, ColumnId, Commitment, Entry, EntryId,
    Fingerprint, Head, History, Lane, Name, PublicKey, View, ViewError,
};
use serde::de::DeserializeOwned;

use crate::record::{StoredHead, checksum_of};
use crate::source::lock;
use crate::{Error, Key, Part, Source, Summary};

/// How many small records one read asks for.
pub(crate) const PAGE: usize = 64;

/// How many small records a snapshot remembers.
const REMEMBERED: usize = 4096;

type Remembered = HashMap<Key, Option<Vec<u8>>>;

/// A ledger as it stood just after one entry. It holds no lock, and never changes however far the
/// ledger moves on.
///
/// It is the [`View`] and the [`History`] that the ledger's rules and wallets read.
///
/// ```
/// # use pqtadl_ledger::*;
/// # use pqtadl_store::Store;
/// # let rng = &mut <rand_chacha::ChaCha20Rng as rand_core::SeedableRng>::seed_from_u64(1);
/// # let (key, scratch) = (SecretKey::generate(rng), tempfile::tempdir()?);
/// # let (operator, owner, folder) = (Operator::new(&key), ProvenKey::new(&key, rng)?, scratch.path());
/// # let store = Store::create(folder, &operator.genesis(PER_ASSET, rng)?)?;
/// # store.submit(&operator.add_account(&store.snapshot()?, "Alder".parse()?, &owner, &[], rng)?)?;
/// let now = store.snapshot()?;
/// assert_eq!(now.summary(2)?.name, Some("Alder".parse()?));
/// assert_eq!(list_accounts(&now)?.len(), 1);
/// assert_eq!(list_accounts(&now.rewind(1)?)?.len(), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Snapshot<'s> {
    source: &'s dyn Source,
    head: Head,
    remembered: Mutex<Remembered>,
}

impl<'s> Snapshot<'s> {
    /// The ledger as it stands now.
    pub fn latest(source: &'s dyn Source) -> Result<Self, Error> {
        Self::at(source, source.height()?)
    }

    /// The ledger just after the entry at `height`.
    pub fn at(source: &'s dyn Source, height: u64) -> Result<Self, Error> {
        let [bytes] = read(source, height, &[Key::Head])?;
        let stored: Option<StoredHead> = decode(&Key::Head, height, bytes.as_deref())?;
        let head = stored.map(Head::try_from).transpose()?.filter(|head| head.height == height);
        let head = head.ok_or_else(|| Error::damaged(&Key::Head, height))?;
        Ok(Self { source, head, remembered: Mutex::default() })
    }

    /// What the ledger is, with its height and its state hash.
    pub fn head(&self) -> Head {
        self.head
    }

    /// The same ledger at this height or a lower one.
    pub fn rewind(&self, height: u64) -> Result<Self, Error> {
        Self::at(self.source, self.reached(height)?)
    }

    /// The public facts of the entry at `height`.
    pub fn summary(&self, height: u64) -> Result<Summary, Error> {
        let [bytes] = read(self.source, self.head.height, &[Key::Summary(self.reached(height)?)])?;
        summary(height, bytes)
    }

    /// The public facts of the one entry whose id starts with these hexadecimal digits.
    pub fn find(&self, prefix: &str) -> Result<Summary, Error> {
        let digits = prefix.to_ascii_lowercase();
        let is_id =
            (1..=64).contains(&digits.len()) && digits.bytes().all(|it| it.is_ascii_hexdigit());
        let ids = if is_id { self.source.find(&digits)? } else { Vec::new() };
        let height = match ids[..] {
            [] => None,
            [id] => self.height_of(id)?,
            _ => return Err(Error::AmbiguousId(digits)),
        };
        self.summary(height.ok_or(Error::NoSuchId(digits))?)
    }

    /// The public facts of every entry from height `first` on, read a page at a time.
    pub fn log(&self, first: u64) -> impl Iterator<Item = Result<Summary, Error>> {
        let last = self.head.height;
        (first.max(1)..=last).step_by(PAGE).flat_map(move |start| {
            let heights = (start..=last).take(PAGE);
            let keys: Vec<_> = heights.clone().map(Key::Summary).collect();
            match read_all(self.source, last, &keys) {
                Ok(records) => {
                    heights.zip(records).map(|(height, it)| summary(height, it)).collect()
                }
                Err(error) => vec![Err(error)],
            }
        })
    }

    /// The entry at `height`, checked against its checksum.
    pub fn entry(&self, height: u64) -> Result<Entry, Error> {
        let bytes = self.entry_bytes(&self.summary(height)?)?;
        Entry::from_bytes(bytes).map_err(|cause| Error::Invalid { height, cause: cause.into() })
    }

    pub(crate) fn entry_bytes(&self, summary: &Summary) -> Result<Vec<u8>, Error> {
        let bytes = self.source.entry(summary.height)?;
        if checksum_of(&bytes) != summary.checksum {
            return Err(Error::Damaged(Part::Entry(summary.height)));
        }
        Ok(bytes)
    }

    pub(crate) fn source(&self) -> &'s dyn Source {
        self.source
    }

    fn reached(&self, asked: u64) -> Result<u64, Error> {
        let height = self.head.height;
        (1..=height).contains(&asked).then_some(asked).ok_or(Error::NoSuchHeight { asked, height })
    }

    /// A small record. The rules ask for each several times, and a source may be far away.
    fn get<T: DeserializeOwned>(&self, key: Key) -> Result<Option<T>, ViewError> {
        let remembered = self.remember(vec![key.clone()])?;
        Ok(decode(&key, self.head.height, remembered[&key].as_deref())?)
    }

    /// Fetches, in one read, those of these small records that are not remembered yet.
    fn remember(&self, mut keys: Vec<Key>) -> Result<MutexGuard<'_, Remembered>, Error> {
        let mut remembered = lock(&self.remembered);
        if remembered.len() + keys.len() > REMEMBERED {
            remembered.clear();
        }
        keys.retain(|key| !remembered.contains_key(key));
        if !keys.is_empty() {
            let records = read_all(self.source, self.head.height, &keys)?;
            remembered.extend(keys.into_iter().zip(records));
        }
        Ok(remembered)
    }
}

pub(crate) fn read_all(
    source: &dyn Source,
    height: u64,
    keys: &[Key],
) -> Result<Vec<Option<Vec<u8>>>, Error> {
    let records = source.read(height, keys)?;
    if records.len() != keys.len() {
        return Err(Error::damaged(&keys[0], height));
    }
    Ok(records)
}

fn read<const N: usize>(
    source: &dyn Source,
    height: u64,
    keys: &[Key; N],
) -> Result<[Option<Vec<u8>>; N], Error> {
    Ok(read_all(source, height, keys)?.try_into().expect("there is a record for each key"))
}

fn decode<T: DeserializeOwned>(
    key: &Key,
    height: u64,
    bytes: Option<&[u8]>,
) -> Result<Option<T>, Error> {
    bytes.map(serde_json::from_slice).transpose().map_err(|_| Error::damaged(key, height))
}

fn summary(height: u64, bytes: Option<Vec<u8>>) -> Result<Summary, Error> {
    decode(&Key::Summary(height), height, bytes.as_deref())?
        .ok_or(Error::Damaged(Part::Entry(height)))
}

impl View for Snapshot<'_> {
    fn head(&self) -> Result<Head, ViewError> {
        Ok(self.head)
    }

    fn key(&self, fingerprint: Fingerprint) -> Result<Option<PublicKey>, ViewError> {
        let (cache, height) = (self.source.key_cache(), self.head.height);
        if let Some(key) = cache.get(fingerprint) {
            return Ok(Some(key));
        }
        let keys = [Key::PublicKey(fingerprint)];
        let [Some(bytes)] = read(self.source, height, &keys)? else { return Ok(None) };
        let key =
            PublicKey::from_bytes(&bytes).ok().filter(|key| Fingerprint::of(key) == fingerprint);
        let key = key.ok_or_else(|| Error::damaged(&keys[0], height))?;
        cache.insert(fingerprint, key.clone());
        Ok(Some(key))
    }

    fn account(&self, id: AccountId) -> Result<Option<Account>, ViewError> {
        self.get(Key::Account(id))
    }

    fn account_named(&self, name: &Name) -> Result<Option<Account>, ViewError> {
        self.get(Key::AccountName(name.folded().into()))?.map_or(Ok(None), |id| self.account(id))
    }

    fn account_owned_by(&self, owner: Fingerprint) -> Result<Option<Account>, ViewError> {
        self.get(Key::Owner(owner))?.map_or(Ok(None), |id| self.account(id))
    }

    fn asset(&self, id: AssetId) -> Result<Option<Asset>, ViewError> {
        self.get(Key::Asset(id))
    }

    fn asset_named(&self, name: &Name) -> Result<Option<Asset>, ViewError> {
        self.get(Key::AssetName(name.folded().into()))?.map_or(Ok(None), |id| self.asset(id))
    }

    fn column_head(&self, id: ColumnId) -> Result<Option<ColumnHead>, ViewError> {
        self.get(Key::Column(id))
    }

    fn column(&self, id: ColumnId) -> Result<Option<Column>, ViewError> {
        self.column_at(id, self.head.height)
    }

    fn height_of(&self, id: EntryId) -> Result<Option<u64>, ViewError> {
        self.get(Key::Height(id))
    }

    fn prefetch(&self, accounts: &[AccountId], lanes: &[Lane]) -> Result<(), ViewError> {
        let keys = accounts.iter().flat_map(|&account| {
            let columns = lanes.iter().map(move |&lane| Key::Column(ColumnId { account, lane }));
            columns.chain([Key::Account(account)])
        });
        Ok(self.remember(keys.take(REMEMBERED).collect()).map(drop)?)
    }
}

impl History for Snapshot<'_> {
    fn account_at(&self, id: AccountId, height: u64) -> Result<Option<Account>, ViewError> {
        if height == 0 {
            return Ok(None);
        }
        let keys = [Key::Account(id)];
        let [bytes] = read(self.source, self.reached(height)?, &keys)?;
        Ok(decode(&keys[0], height, bytes.as_deref())?)
    }

    fn column_at(&self, id: ColumnId, height: u64) -> Result<Option<Column>, ViewError> {
        if height == 0 {
            return Ok(None);
        }
        let keys = [Key::Column(id), Key::Sum(id)];
        let [head, sum] = read(self.source, self.reached(height)?, &keys)?;
        match (
            decode(&keys[0], height, head.as_deref())?,
            sum.map(|it| Commitment::from_bytes(&it)),
        ) {
            (None, None) => Ok(None),
            (Some(head), Some(Ok(sum))) => Ok(Some(Column { head, sum })),
            _ => Err(Error::damaged(&keys[0], height).into()),
        }
    }
}

impl fmt::Debug for Snapshot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("head", &self.head).finish_non_exhaustive()
    }
}
