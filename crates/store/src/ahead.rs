//! Reading ahead. A wallet takes entries, keys and records one at a time, and each read of a node is a
//! round trip.

use pqtadl_ledger::{Account, AccountId, AssetId, ColumnId, Fingerprint, PublicKey};

use crate::snapshot::{read, read_all};
use crate::source::lock;
use crate::{Error, Key, Snapshot};

/// How many bytes of entries one read fetches, unless the first has more.
const ENTRY_BYTES: usize = 4 << 20;
/// How many keys one read fetches: half of those that a source keeps.
const KEYS: usize = crate::KeyCache::CAPACITY / 2;

/// How many accounts or assets one read fetches: as many as a node gives in one reply.
const PAGE: u32 = 128;
/// How many columns of one account one read fetches.
const COLUMNS: usize = 32;

/// Records that are numbered from 0.
#[derive(Clone, Copy)]
pub(crate) enum Register {
    Accounts,
    Assets,
}

impl Snapshot<'_> {
    /// Fetches the page that holds record `number` from a distant source. The first record that is
    /// asked for comes alone, since most readers want no other.
    pub(crate) fn fetch_page(&self, register: Register, number: u32) -> Result<(), Error> {
        let (count, key): (u32, fn(u32) -> Key) = match register {
            Register::Accounts => (self.head.accounts, |it| Key::Account(AccountId(it))),
            Register::Assets => (self.head.assets, |it| Key::Asset(AssetId(it))),
        };
        if self.source.is_distant()
            && !lock(&self.remembered).has(self.head.height, &key(number))
            && std::mem::replace(&mut lock(&self.ahead).has_fetched[register as usize], true)
        {
            let page = (number - number % PAGE..count).take(PAGE as usize);
            self.recall(self.head.height, &Vec::from_iter(page.map(key)))?;
        }
        Ok(())
    }

    /// The head and the sum of a column. From a distant source, the account's next hinted columns
    /// come along.
    pub(crate) fn column_records(
        &self,
        id: ColumnId,
        height: u64,
    ) -> Result<[Option<Vec<u8>>; 2], Error> {
        let keys_of = |lane| [Key::Column, Key::Sum].map(|key| key(ColumnId { lane, ..id }));
        let keys = keys_of(id.lane);
        if !self.source.is_distant() {
            return read(self.source, height, &keys);
        }
        if !lock(&self.remembered).has(height, &keys[1]) {
            let hinted = {
                let ahead = lock(&self.ahead);
                let lanes = ahead.lanes.iter().filter(|_| ahead.accounts.contains(&id.account));
                let lanes = lanes.skip_while(|lane| **lane != id.lane).take(COLUMNS);
                Vec::from_iter(lanes.flat_map(|lane| keys_of(*lane)))
            };
            self.recall(height, &hinted)?;
        }
        Ok(self.recall(height, &keys)?.try_into().expect("there is a record for each key"))
    }

    /// The first `length` bytes of the packet at `height`. Those listed after it come along.
    pub(crate) fn kept_bytes(&self, height: u64, length: usize) -> Result<Vec<u8>, Error> {
        let mut ahead = lock(&self.ahead);
        if let Some(bytes) = ahead.fetched.remove(&height) {
            return Ok(bytes);
        }
        let mut places = vec![(height, 0..length)];
        if ahead.listed.contains_key(&height) {
            let mut room = ENTRY_BYTES.saturating_sub(length);
            let fits = |(&height, &length): (&u64, &usize)| {
                room = room.checked_sub(length)?;
                Some((height, 0..length))
            };
            places.extend(ahead.listed.range(height + 1..).map_while(fits));
        }
        let mut found = self.read_excerpts(&places)?.into_iter();
        let asked = found.next().unwrap_or_default();
        if places.len() > 1 {
            ahead.fetched = places[1..].iter().map(|it| it.0).zip(found).collect();
        }
        Ok(asked)
    }

    /// A public key, checked against its fingerprint. If it is one of the hinted accounts' keys,
    /// their others come along.
    pub(crate) fn public_key(&self, asked: Fingerprint) -> Result<Option<PublicKey>, Error> {
        let (cache, height) = (self.source.key_cache(), self.head.height);
        // Threads that want keys at once would otherwise each fetch them all.
        let ahead = lock(&self.ahead);
        if let Some(key) = cache.get(asked) {
            return Ok(Some(key));
        }
        let mut hinted = Vec::new();
        for &id in &ahead.accounts {
            let account: Option<Account> = self.get_at(height, Key::Account(id))?;
            hinted
                .extend(account.into_iter().flat_map(|it| [vec![it.owner], it.auditors].concat()));
        }
        let mut wanted = vec![asked];
        for other in hinted.into_iter().skip_while(|it| *it != asked) {
            if wanted.len() < KEYS && !wanted.contains(&other) && cache.get(other).is_none() {
                wanted.push(other);
            }
        }

        let keys: Vec<_> = wanted.iter().copied().map(Key::PublicKey).collect();
        let records = read_all(self.source, height, &keys)?;
        let parse = |place: usize| {
            let key = PublicKey::from_bytes(records[place].as_ref()?).ok();
            let key = key.filter(|key| Fingerprint::of(key) == wanted[place]);
            Some(key.ok_or_else(|| Error::damaged(&keys[place], height)))
        };
        // Another key's damage is reported when that key is asked for.
        let mut parsed = Vec::from_iter((0..keys.len()).map(parse));
        for (fingerprint, key) in wanted.iter().zip(&parsed) {
            key.iter().flatten().for_each(|key| cache.insert(*fingerprint, key.clone()));
        }
        parsed.swap_remove(0).transpose()
    }
}
