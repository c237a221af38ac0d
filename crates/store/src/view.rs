//! A snapshot as the rules and the wallets read it.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use pqtadl_ledger::{
    Account, AccountId, Archive, Asset, AssetId, Column, ColumnHead, ColumnId, Commitment, Entry,
    EntryId, Fingerprint, Head, History, Lane, Name, PublicKey, RecordName, View, ViewError,
};

use crate::ahead::Register;
use crate::remembered::RECORDS;
use crate::snapshot::decode;
use crate::source::lock;
use crate::{Error, Key, Snapshot};

impl View for Snapshot<'_> {
    fn head(&self) -> Result<Head, ViewError> {
        Ok(self.head)
    }

    fn key(&self, fingerprint: Fingerprint) -> Result<Option<PublicKey>, ViewError> {
        Ok(self.public_key(fingerprint)?)
    }

    fn account(&self, id: AccountId) -> Result<Option<Account>, ViewError> {
        self.fetch_page(Register::Accounts, id.0)?;
        self.get(Key::Account(id))
    }

    fn account_named(&self, name: &Name) -> Result<Option<Account>, ViewError> {
        self.get(Key::AccountName(name.folded().into()))?.map_or(Ok(None), |id| self.account(id))
    }

    fn account_owned_by(&self, owner: Fingerprint) -> Result<Option<Account>, ViewError> {
        self.get(Key::Owner(owner))?.map_or(Ok(None), |id| self.account(id))
    }

    fn asset(&self, id: AssetId) -> Result<Option<Asset>, ViewError> {
        self.fetch_page(Register::Assets, id.0)?;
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
        self.recall(self.head.height, &Vec::from_iter(keys.take(RECORDS)))?;
        let mut ahead = lock(&self.ahead);
        (ahead.accounts, ahead.lanes) = (accounts.into(), lanes.into());
        Ok(())
    }

    fn head_at(&self, height: u64) -> Result<Head, ViewError> {
        Ok(self.past_head(height)?)
    }

    fn records(
        &self,
        height: u64,
        names: &[RecordName],
    ) -> Result<Vec<Option<Vec<u8>>>, ViewError> {
        let keys: Vec<_> = names.iter().cloned().map(Key::Record).collect();
        Ok(self.recall(self.reached(height)?, &keys)?)
    }

    fn excerpt(&self, height: u64, range: Range<usize>) -> Result<Vec<u8>, ViewError> {
        Ok(self.read_excerpts(&[(height, range)])?.remove(0))
    }

    fn excerpts(&self, places: &[(u64, Range<usize>)]) -> Result<Vec<Vec<u8>>, ViewError> {
        Ok(self.read_excerpts(places)?)
    }
}

impl History for Snapshot<'_> {
    fn account_at(&self, id: AccountId, height: u64) -> Result<Option<Account>, ViewError> {
        if height == 0 {
            return Ok(None);
        }
        Ok(self.get_at(self.reached(height)?, Key::Account(id))?)
    }

    fn column_at(&self, id: ColumnId, height: u64) -> Result<Option<Column>, ViewError> {
        if height == 0 {
            return Ok(None);
        }
        let key = Key::Column(id);
        let [head, sum] = self.column_records(id, self.reached(height)?)?;
        match (decode(&key, height, head.as_deref())?, sum.map(|it| Commitment::from_bytes(&it))) {
            (None, None) => Ok(None),
            (Some(head), Some(Ok(sum))) => Ok(Some(Column { head, sum })),
            _ => Err(Error::damaged(&key, height).into()),
        }
    }
}

impl Archive for Snapshot<'_> {
    fn entry_at(&self, height: u64) -> Result<Entry, ViewError> {
        Ok(self.entry_as_kept(height)?)
    }

    fn entry_with_proofs(&self, height: u64) -> Result<Entry, ViewError> {
        match self.entry(height) {
            Err(Error::Pruned { .. }) => self.entry_at(height),
            whole => Ok(whole?),
        }
    }

    fn heights_listing(
        &self,
        account: AccountId,
        heights: RangeInclusive<u64>,
    ) -> Result<Vec<u64>, ViewError> {
        let (mut listing, mut packets) = (Vec::new(), BTreeMap::new());
        for summary in self.summaries(heights) {
            let summary = summary?;
            if summary.lists(account) {
                listing.push(summary.height);
                packets.extend(summary.packet.map(|it| (summary.height, it.kept_bytes)));
            }
        }
        lock(&self.ahead).listed = packets;
        Ok(listing)
    }
}
