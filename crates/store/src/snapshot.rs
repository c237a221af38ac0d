//! A ledger as it stood at one height.

use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::Mutex;

use pqtadl_ledger::{Entry, Head, ViewError};
use serde::de::DeserializeOwned;

use crate::record::{StoredHead, checksum_of};
use crate::remembered::{Ahead, Remembered};
use crate::source::lock;
use crate::{Error, Excerpt, Key, Part, Source, Summary};

/// How many small records one read asks for.
pub(crate) const PAGE: usize = 64;

/// A ledger as it stood just after one entry. It holds no lock, and never changes however far the
/// ledger moves on.
///
/// It is the [`Archive`](pqtadl_ledger::Archive) that the ledger's rules and wallets read.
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
    pub(crate) source: &'s dyn Source,
    pub(crate) head: Head,
    pub(crate) remembered: Mutex<Remembered>,
    pub(crate) ahead: Mutex<Ahead>,
}

impl<'s> Snapshot<'s> {
    /// The ledger as it stands now.
    pub fn latest(source: &'s dyn Source) -> Result<Self, Error> {
        Self::at(source, source.height()?)
    }

    /// The ledger just after the entry at `height`.
    pub fn at(source: &'s dyn Source, height: u64) -> Result<Self, Error> {
        let [bytes] = read(source, height, &[Key::Head])?;
        let head = head(height, decode(&Key::Head, height, bytes.as_deref())?)?;
        Ok(Self { source, head, remembered: Mutex::default(), ahead: Mutex::default() })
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
        let key = Key::Summary(self.reached(height)?);
        summary(height, self.recall(self.head.height, &[key])?.remove(0))
    }

    /// The public facts of the one entry whose id starts with these hexadecimal digits.
    pub fn find(&self, prefix: &str) -> Result<Summary, Error> {
        let digits = prefix.to_ascii_lowercase();
        let is_id =
            (1..=64).contains(&digits.len()) && digits.bytes().all(|it| it.is_ascii_hexdigit());
        let ids = if is_id { self.source.find(&digits)? } else { Vec::new() };
        let height = match ids[..] {
            [] => None,
            [id] => self.get(Key::Height(id))?,
            _ => return Err(Error::AmbiguousId(digits)),
        };
        self.summary(height.ok_or(Error::NoSuchId(digits))?)
    }

    /// The public facts of every entry from height `first` on, read a page at a time.
    pub fn log(&self, first: u64) -> impl Iterator<Item = Result<Summary, Error>> {
        self.summaries(first..=u64::MAX)
    }

    pub(crate) fn summaries(
        &self,
        heights: RangeInclusive<u64>,
    ) -> impl Iterator<Item = Result<Summary, Error>> {
        let (first, last) = (*heights.start(), self.head.height.min(*heights.end()));
        (first.max(1)..=last).step_by(PAGE).flat_map(move |start| {
            let heights = (start..=last).take(PAGE);
            let keys: Vec<_> = heights.clone().map(Key::Summary).collect();
            match self.recall(self.head.height, &keys) {
                Ok(records) => {
                    heights.zip(records).map(|(height, it)| summary(height, it)).collect()
                }
                Err(error) => vec![Err(error)],
            }
        })
    }

    /// The whole entry at `height`, checked against its checksum. If its proofs were dropped, the
    /// error is [`Error::Pruned`].
    pub fn entry(&self, height: u64) -> Result<Entry, Error> {
        Entry::from_bytes(self.entry_bytes(height)?).map_err(invalid(height))
    }

    /// The bytes of the whole entry at `height`, checked against its checksum.
    pub fn entry_bytes(&self, height: u64) -> Result<Vec<u8>, Error> {
        let (summary, bytes) = (self.summary(height)?, self.source.entry(height)?);
        let checksum = checksum_of(&bytes);
        if checksum == summary.checksum {
            return Ok(bytes);
        }
        let is_cut = summary.packet.is_some_and(|it| it.kept_checksum == checksum);
        Err(match if is_cut { self.source.pruned()? } else { 0 } {
            through if height <= through => Error::Pruned { through },
            _ => Error::Damaged(Part::Entry(height)),
        })
    }

    /// The entry at `height` without any proofs that a ledger may drop, checked likewise.
    pub(crate) fn entry_as_kept(&self, height: u64) -> Result<Entry, Error> {
        let Some(packet) = self.summary(height)?.packet else { return self.entry(height) };
        let bytes = self.kept_bytes(height, packet.kept_bytes)?;
        if checksum_of(&bytes) != packet.kept_checksum {
            return Err(Error::Damaged(Part::Entry(height)));
        }
        Entry::from_stored(bytes).map_err(invalid(height))
    }

    pub(crate) fn read_excerpts(
        &self,
        places: &[(u64, Range<usize>)],
    ) -> Result<Vec<Vec<u8>>, Error> {
        let excerpt = |(height, range): &(u64, Range<usize>)| {
            Ok(Excerpt { height: self.reached(*height)?, range: range.clone() })
        };
        let excerpts = places.iter().map(excerpt).collect::<Result<Vec<_>, Error>>()?;
        let found = self.source.excerpts(&excerpts)?;
        let is_short = |&(place, it): &(usize, &Excerpt)| {
            found.get(place).is_none_or(|bytes| bytes.len() != it.range.len())
        };
        match excerpts.iter().enumerate().find(is_short) {
            Some((_, short)) => Err(short.missing()),
            None => Ok(found),
        }
    }

    pub(crate) fn past_head(&self, height: u64) -> Result<Head, Error> {
        if height == self.head.height {
            return Ok(self.head);
        }
        head(height, self.get_at(self.reached(height)?, Key::Head)?)
    }

    pub(crate) fn reached(&self, asked: u64) -> Result<u64, Error> {
        let height = self.head.height;
        (1..=height).contains(&asked).then_some(asked).ok_or(Error::NoSuchHeight { asked, height })
    }

    pub(crate) fn get<T: DeserializeOwned>(&self, key: Key) -> Result<Option<T>, ViewError> {
        Ok(self.get_at(self.head.height, key)?)
    }

    /// A record that is JSON, as it stood at `height`.
    pub(crate) fn get_at<T: DeserializeOwned>(
        &self,
        height: u64,
        key: Key,
    ) -> Result<Option<T>, Error> {
        let bytes = self.recall(height, std::slice::from_ref(&key))?.remove(0);
        decode(&key, height, bytes.as_deref())
    }

    /// These records at `height`. Those that are not remembered are fetched in one read.
    pub(crate) fn recall(&self, height: u64, keys: &[Key]) -> Result<Vec<Option<Vec<u8>>>, Error> {
        let mut remembered = lock(&self.remembered);
        let known: Vec<_> = keys.iter().map(|key| remembered.get(height, key)).collect();
        let new = keys.iter().zip(&known).filter(|(_, it)| it.is_none()).map(|it| it.0.clone());
        let new: Vec<_> = new.collect();
        let fetched = read_all(self.source, height, &new)?;
        remembered.add(height, new, &fetched);
        let mut fetched = fetched.into_iter();
        Ok(known.into_iter().map(|it| it.or_else(|| fetched.next()).flatten()).collect())
    }
}

fn invalid(height: u64) -> impl FnOnce(pqtadl_ledger::Error) -> Error {
    move |cause| Error::Invalid { height, cause: cause.into() }
}

pub(crate) fn read_all(
    source: &dyn Source,
    height: u64,
    keys: &[Key],
) -> Result<Vec<Option<Vec<u8>>>, Error> {
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let records = source.read(height, keys)?;
    if records.len() != keys.len() {
        return Err(Error::damaged(&keys[0], height));
    }
    Ok(records)
}

pub(crate) fn read<const N: usize>(
    source: &dyn Source,
    height: u64,
    keys: &[Key; N],
) -> Result<[Option<Vec<u8>>; N], Error> {
    Ok(read_all(source, height, keys)?.try_into().expect("there is a record for each key"))
}

pub(crate) fn decode<T: DeserializeOwned>(
    key: &Key,
    height: u64,
    bytes: Option<&[u8]>,
) -> Result<Option<T>, Error> {
    bytes.map(serde_json::from_slice).transpose().map_err(|_| Error::damaged(key, height))
}

fn head(height: u64, stored: Option<StoredHead>) -> Result<Head, Error> {
    let head = stored.map(Head::try_from).transpose()?.filter(|head| head.height == height);
    head.ok_or_else(|| Error::damaged(&Key::Head, height))
}

fn summary(height: u64, bytes: Option<Vec<u8>>) -> Result<Summary, Error> {
    decode(&Key::Summary(height), height, bytes.as_deref())?
        .filter(|summary: &Summary| summary.height == height)
        .ok_or(Error::Damaged(Part::Entry(height)))
}

impl fmt::Debug for Snapshot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("head", &self.head).finish_non_exhaustive()
    }
}
