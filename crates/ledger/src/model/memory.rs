//! Ledgers held in memory.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};

use core::ops::{Range, RangeInclusive};

use pqtadl_zkp_etl::PublicKey;

use crate::{
    Account, AccountId, Archive, Asset, AssetId, Column, ColumnHead, ColumnId, Effects, Entry,
    EntryId, Error, Fingerprint, Head, History, Name, Receipt, RecordName, Scheme, View, ViewError,
    verify, verify_genesis,
};

/// A ledger's present state. Of the paper's entries it keeps only ids and heads, so it suits a
/// replay of a long record. It keeps packets and every version of a scheme's records, which rules read.
#[derive(Debug, Clone)]
pub struct State {
    head: Head,
    keys: BTreeMap<Fingerprint, PublicKey>,
    accounts: BTreeMap<AccountId, Account>,
    account_names: BTreeMap<Name, AccountId>,
    owners: BTreeMap<Fingerprint, AccountId>,
    assets: BTreeMap<AssetId, Asset>,
    asset_names: BTreeMap<Name, AssetId>,
    columns: BTreeMap<ColumnId, Column>,
    heights: BTreeMap<EntryId, u64>,
    heads: BTreeMap<u64, Head>,
    records: BTreeMap<(RecordName, u64), Vec<u8>>,
    packets: BTreeMap<u64, Entry>,
}

impl State {
    /// The state after `genesis`, which must name `scheme`.
    pub fn new(scheme: Scheme, genesis: &Entry) -> Result<Self, Error> {
        let effects = verify_genesis(scheme, genesis)?;
        let mut state = Self {
            head: effects.head,
            keys: BTreeMap::new(),
            accounts: BTreeMap::new(),
            account_names: BTreeMap::new(),
            owners: BTreeMap::new(),
            assets: BTreeMap::new(),
            asset_names: BTreeMap::new(),
            columns: BTreeMap::new(),
            heights: BTreeMap::new(),
            heads: BTreeMap::new(),
            records: BTreeMap::new(),
            packets: BTreeMap::new(),
        };
        state.apply(effects);
        Ok(state)
    }

    /// Writes effects that were worked out on this state.
    pub fn apply(&mut self, effects: Effects) {
        let Effects { id, head, keys, accounts, assets, columns, records, packet } = effects;
        self.head = head;
        let height = head.height;
        self.heights.insert(id, height);
        self.heads.insert(height, head);
        self.records.extend(records.into_iter().map(|(name, it)| ((name, height), it)));
        self.packets.extend(packet.map(|(entry, _)| (height, entry)));
        self.keys.extend(keys.into_iter().map(|key| (Fingerprint::of(&key), key)));
        for account in accounts {
            self.account_names.insert(account.name.clone(), account.id);
            self.owners.insert(account.owner, account.id);
            self.accounts.insert(account.id, account);
        }
        for asset in assets {
            self.asset_names.insert(asset.name.clone(), asset.id);
            self.assets.insert(asset.id, asset);
        }
        self.columns.extend(columns);
    }
}

impl View for State {
    fn head(&self) -> Result<Head, ViewError> {
        Ok(self.head)
    }

    fn key(&self, fingerprint: Fingerprint) -> Result<Option<PublicKey>, ViewError> {
        Ok(self.keys.get(&fingerprint).cloned())
    }

    fn account(&self, id: AccountId) -> Result<Option<Account>, ViewError> {
        Ok(self.accounts.get(&id).cloned())
    }

    fn account_named(&self, name: &Name) -> Result<Option<Account>, ViewError> {
        self.account_names.get(name).map_or(Ok(None), |id| self.account(*id))
    }

    fn account_owned_by(&self, owner: Fingerprint) -> Result<Option<Account>, ViewError> {
        self.owners.get(&owner).map_or(Ok(None), |id| self.account(*id))
    }

    fn asset(&self, id: AssetId) -> Result<Option<Asset>, ViewError> {
        Ok(self.assets.get(&id).cloned())
    }

    fn asset_named(&self, name: &Name) -> Result<Option<Asset>, ViewError> {
        self.asset_names.get(name).map_or(Ok(None), |id| self.asset(*id))
    }

    fn column_head(&self, id: ColumnId) -> Result<Option<ColumnHead>, ViewError> {
        Ok(self.columns.get(&id).map(|column| column.head))
    }

    fn column(&self, id: ColumnId) -> Result<Option<Column>, ViewError> {
        Ok(self.columns.get(&id).cloned())
    }

    fn height_of(&self, id: EntryId) -> Result<Option<u64>, ViewError> {
        Ok(self.heights.get(&id).copied())
    }

    fn head_at(&self, height: u64) -> Result<Head, ViewError> {
        self.heads.get(&height).copied().ok_or_else(no_such_entry)
    }

    fn records(
        &self,
        height: u64,
        names: &[RecordName],
    ) -> Result<Vec<Option<Vec<u8>>>, ViewError> {
        Ok(names.iter().map(|name| latest(&self.records, name.clone(), height)).collect())
    }

    fn excerpt(&self, height: u64, range: Range<usize>) -> Result<Vec<u8>, ViewError> {
        let bytes = self.packets.get(&height).and_then(|entry| entry.as_bytes().get(range));
        bytes.map(Vec::from).ok_or_else(no_such_entry)
    }
}

/// A whole ledger: its state, its entries and every past column. It grows with each entry.
///
/// ```
#[doc = crate::example::two_banks!()]
/// // Anyone with the record can verify it from the genesis, and reaches the same state.
/// let mut copy = Ledger::new(PER_ASSET, &ledger.entries()[0])?;
/// for entry in &ledger.entries()[1..] {
///     copy.submit(&Entry::from_bytes(entry.as_bytes().to_vec())?)?;
/// }
/// assert_eq!(copy.head()?.state, ledger.head()?.state);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Ledger {
    state: State,
    entries: Vec<Entry>,
    past_accounts: BTreeMap<(AccountId, u64), Account>,
    past_columns: BTreeMap<(ColumnId, u64), Column>,
    listings: BTreeSet<(AccountId, u64)>,
}

impl Ledger {
    /// A ledger of just `genesis`, which must name `scheme`.
    pub fn new(scheme: Scheme, genesis: &Entry) -> Result<Self, Error> {
        Ok(Self {
            state: State::new(scheme, genesis)?,
            entries: Vec::from([genesis.clone()]),
            past_accounts: BTreeMap::new(),
            past_columns: BTreeMap::new(),
            listings: BTreeSet::new(),
        })
    }

    /// Verifies an entry and appends it. One that is there already changes nothing, and gets the
    /// same receipt as before.
    pub fn submit(&mut self, entry: &Entry) -> Result<Receipt, Error> {
        let effects = match verify(self, entry) {
            Err(Error::Accepted { id, height }) => return Ok(Receipt { id, height }),
            verdict => verdict?.effects(self)?,
        };
        Ok(self.append(entry, effects))
    }

    /// Appends an entry with effects that were worked out on this ledger.
    pub fn append(&mut self, entry: &Entry, effects: Effects) -> Receipt {
        let height = effects.head.height;
        let listed = effects.packet.iter().flat_map(|(_, outline)| outline.accounts.clone());
        let listed = listed.chain(effects.columns.iter().map(|(id, _)| id.account));
        self.listings.extend(listed.map(|account| (account, height)));
        self.past_accounts.extend(effects.accounts.iter().map(|it| ((it.id, height), it.clone())));
        self.past_columns
            .extend(effects.columns.iter().map(|(id, it)| ((*id, height), it.clone())));
        self.entries.push(entry.clone());
        self.state.apply(effects);
        Receipt { id: entry.id(), height }
    }

    /// The record, from the genesis on.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The present state.
    pub fn state(&self) -> &State {
        &self.state
    }
}

impl View for Ledger {
    fn head(&self) -> Result<Head, ViewError> {
        self.state.head()
    }

    fn key(&self, fingerprint: Fingerprint) -> Result<Option<PublicKey>, ViewError> {
        self.state.key(fingerprint)
    }

    fn account(&self, id: AccountId) -> Result<Option<Account>, ViewError> {
        self.state.account(id)
    }

    fn account_named(&self, name: &Name) -> Result<Option<Account>, ViewError> {
        self.state.account_named(name)
    }

    fn account_owned_by(&self, owner: Fingerprint) -> Result<Option<Account>, ViewError> {
        self.state.account_owned_by(owner)
    }

    fn asset(&self, id: AssetId) -> Result<Option<Asset>, ViewError> {
        self.state.asset(id)
    }

    fn asset_named(&self, name: &Name) -> Result<Option<Asset>, ViewError> {
        self.state.asset_named(name)
    }

    fn column_head(&self, id: ColumnId) -> Result<Option<ColumnHead>, ViewError> {
        self.state.column_head(id)
    }

    fn column(&self, id: ColumnId) -> Result<Option<Column>, ViewError> {
        self.state.column(id)
    }

    fn height_of(&self, id: EntryId) -> Result<Option<u64>, ViewError> {
        self.state.height_of(id)
    }

    fn head_at(&self, height: u64) -> Result<Head, ViewError> {
        self.state.head_at(height)
    }

    fn records(
        &self,
        height: u64,
        names: &[RecordName],
    ) -> Result<Vec<Option<Vec<u8>>>, ViewError> {
        self.state.records(height, names)
    }

    fn excerpt(&self, height: u64, range: Range<usize>) -> Result<Vec<u8>, ViewError> {
        self.state.excerpt(height, range)
    }
}

impl History for Ledger {
    fn account_at(&self, id: AccountId, height: u64) -> Result<Option<Account>, ViewError> {
        Ok(latest(&self.past_accounts, id, height))
    }

    fn column_at(&self, id: ColumnId, height: u64) -> Result<Option<Column>, ViewError> {
        Ok(latest(&self.past_columns, id, height))
    }
}

impl Archive for Ledger {
    fn entry_at(&self, height: u64) -> Result<Entry, ViewError> {
        let place = usize::try_from(height).ok().and_then(|height| height.checked_sub(1));
        place.and_then(|place| self.entries.get(place)).cloned().ok_or_else(no_such_entry)
    }

    fn heights_listing(
        &self,
        account: AccountId,
        heights: RangeInclusive<u64>,
    ) -> Result<Vec<u64>, ViewError> {
        let from_first = self.listings.range((account, *heights.start())..);
        Ok(from_first.take_while(|it| **it <= (account, *heights.end())).map(|it| it.1).collect())
    }
}

fn no_such_entry() -> ViewError {
    ViewError::new("the ledger has no such entry")
}

/// The last record of `id` that was written at or below `height`.
fn latest<K: Ord + Clone, V: Clone>(past: &BTreeMap<(K, u64), V>, id: K, height: u64) -> Option<V> {
    past.range((id.clone(), 0)..=(id, height)).next_back().map(|(_, record)| record.clone())
}
