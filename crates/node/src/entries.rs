//! The ledger's record, as consensus reads it. Each call may wait for the disk.

use std::sync::Arc;

use bytes::Bytes;
use pqtadl_ledger::{Content, Entry, View as _};
use pqtadl_store::{Error, Snapshot, Store};
use tokio::sync::watch;

use crate::{
    error::Cause,
    health::{Alarm, Health},
    replica::LOCKED,
};

pub(crate) trait Entries: Send + Sync {
    fn height(&self) -> Result<u64, Cause>;

    /// The entry at `height`, or `None` if its proofs were dropped.
    fn whole(&self, height: u64) -> Result<Option<Bytes>, Cause>;

    /// The height of this entry, if the ledger has it.
    fn place(&self, entry: &[u8]) -> Result<Option<u64>, Cause>;

    /// The height and the content of the notice with this number.
    fn notice(&self, number: u64) -> Result<Option<(u64, Vec<u8>)>, Cause>;

    fn is_notice(&self, entry: &[u8]) -> bool;
}

/// A node's store.
pub(crate) struct StoredEntries {
    store: Arc<Store>,
    /// The alarm to raise while the store is locked, and when to stop waiting for it.
    patience: Option<(Alarm, watch::Receiver<bool>)>,
}

impl StoredEntries {
    pub(crate) fn new(store: Arc<Store>) -> Self {
        Self { store, patience: None }
    }

    /// A store whose reads wait out another process's lock, until the node is `stopping`.
    pub(crate) fn waiting(
        store: Arc<Store>,
        health: &Health,
        stopping: watch::Receiver<bool>,
    ) -> Self {
        Self { store, patience: Some((health.stall("ledger_locked"), stopping)) }
    }

    fn read<T>(&self, read: impl Fn(Snapshot<'_>) -> Result<T, Error>) -> Result<T, Cause> {
        loop {
            let outcome = self.store.snapshot().and_then(&read);
            let Some((alarm, stopping)) = &self.patience else { return Ok(outcome?) };
            let is_locked = matches!(outcome, Err(Error::Busy(_)));
            alarm.set(is_locked.then_some(LOCKED));
            if !is_locked || *stopping.borrow() {
                return Ok(outcome?);
            }
        }
    }
}

impl Entries for StoredEntries {
    fn height(&self) -> Result<u64, Cause> {
        self.read(|ledger| Ok(ledger.head().height))
    }

    fn whole(&self, height: u64) -> Result<Option<Bytes>, Cause> {
        self.read(|ledger| match ledger.entry_bytes(height) {
            Err(Error::Pruned { .. }) => Ok(None),
            entry => Ok(Some(entry?.into())),
        })
    }

    fn place(&self, entry: &[u8]) -> Result<Option<u64>, Cause> {
        let id = Entry::from_bytes(entry.into())?.id();
        self.read(|ledger| Ok(ledger.height_of(id)?))
    }

    fn notice(&self, number: u64) -> Result<Option<(u64, Vec<u8>)>, Cause> {
        let notice = self.read(|ledger| Ok(pqtadl_ledger::notice(&ledger, number)?))?;
        Ok(notice.map(|(height, notice)| (height, notice.bytes)))
    }

    fn is_notice(&self, entry: &[u8]) -> bool {
        Entry::from_bytes(entry.into()).is_ok_and(|it| matches!(it.content(), Content::Notice(_)))
    }
}
