//! How the rules and the wallet read a ledger, wherever it is kept.

use alloc::{boxed::Box, vec::Vec};
use core::{
    fmt,
    ops::{Range, RangeInclusive},
};

use pqtadl_zkp_etl::PublicKey;

use crate::{
    Account, AccountId, Asset, AssetId, Column, ColumnHead, ColumnId, Entry, EntryId, Fingerprint,
    Head, Lane, Name, RecordName,
};

/// A ledger's present state. Each method is one look-up, and `None` means that there is no such
/// thing.
///
/// The ledger may move on between two calls. A reader then sees a stale entry, never a wrong
/// verdict, except in [`Verified::effects`](crate::Verified::effects), which needs a view that
/// holds still until the effects are applied.
pub trait View {
    /// The head.
    fn head(&self) -> Result<Head, ViewError>;

    /// A key that some entry brought: the operator's, an owner's or an auditor's.
    fn key(&self, fingerprint: Fingerprint) -> Result<Option<PublicKey>, ViewError>;

    /// An account, by number.
    fn account(&self, id: AccountId) -> Result<Option<Account>, ViewError>;

    /// The account whose name has the same [`Name::folded`] form.
    fn account_named(&self, name: &Name) -> Result<Option<Account>, ViewError>;

    /// The account that this key owns, or once owned.
    fn account_owned_by(&self, owner: Fingerprint) -> Result<Option<Account>, ViewError>;

    /// An asset, by number.
    fn asset(&self, id: AssetId) -> Result<Option<Asset>, ViewError>;

    /// The asset whose name has the same [`Name::folded`] form.
    fn asset_named(&self, name: &Name) -> Result<Option<Asset>, ViewError>;

    /// A column without its sum, or `None` if no entry has written it.
    fn column_head(&self, id: ColumnId) -> Result<Option<ColumnHead>, ViewError>;

    /// A column, or `None` if no entry has written it. The reader checks it against its digest.
    fn column(&self, id: ColumnId) -> Result<Option<Column>, ViewError>;

    /// The height at which an entry was accepted.
    fn height_of(&self, id: EntryId) -> Result<Option<u64>, ViewError>;

    /// A hint that these accounts, and their columns in these lanes, are about to be read. A view
    /// for which each look-up is a round trip can fetch them together. Some may not exist.
    fn prefetch(&self, _accounts: &[AccountId], _lanes: &[Lane]) -> Result<(), ViewError> {
        Ok(())
    }

    /// The head just after the entry at `height`, which lies between 1 and the present one.
    ///
    /// This method, [`records`](Self::records) and [`excerpt`](Self::excerpt) serve
    /// [packets](crate::Packet) and notices. A view that keeps neither can leave all three out.
    fn head_at(&self, _height: u64) -> Result<Head, ViewError> {
        Err(ViewError::new("this view keeps no past heads"))
    }

    /// Each of these [records](crate::Effects::records) as it stood just after the entry at
    /// `height`, in order. The view vouches that they are undamaged.
    fn records(
        &self,
        _height: u64,
        _names: &[RecordName],
    ) -> Result<Vec<Option<Vec<u8>>>, ViewError> {
        Err(ViewError::new("this view keeps no records of a scheme's own"))
    }

    /// Some bytes of the packet at `height`, from before its proofs. The reader checks them against
    /// a digest.
    fn excerpt(&self, _height: u64, _range: Range<usize>) -> Result<Vec<u8>, ViewError> {
        Err(ViewError::new("this view keeps no packets"))
    }

    /// Several [excerpts](Self::excerpt), in order, for a view that can fetch them together.
    fn excerpts(&self, places: &[(u64, Range<usize>)]) -> Result<Vec<Vec<u8>>, ViewError> {
        places.iter().map(|(height, range)| self.excerpt(*height, range.clone())).collect()
    }
}

/// A ledger's past states, for claims and for an auditor's statement. No rule reads them.
///
/// The state at `height` is the one just after the entry at that height. No reader asks for a
/// height above the head's.
pub trait History: View {
    /// An account as it stood then, or `None` if it had not joined.
    fn account_at(&self, id: AccountId, height: u64) -> Result<Option<Account>, ViewError>;

    /// A column as it stood then, or `None` if no entry had written it.
    fn column_at(&self, id: ColumnId, height: u64) -> Result<Option<Column>, ViewError>;
}

/// A ledger's entries themselves, for a wallet. No rule for a new entry reads them.
pub trait Archive: History {
    /// The ledger's own copy of the entry at `height`, checked for damage. It may
    /// [lack its proofs](Entry::is_pruned).
    fn entry_at(&self, height: u64) -> Result<Entry, ViewError>;

    /// The ledger's own copy of the entry at `height`, with its proofs unless the ledger has dropped
    /// them. An archive whose [`entry_at`](Self::entry_at) leaves proofs out to save bytes must
    /// provide this.
    fn entry_with_proofs(&self, height: u64) -> Result<Entry, ViewError> {
        self.entry_at(height)
    }

    /// Those of `heights` at which an entry touches `account`'s columns or terms, ascending: a
    /// transaction that lists it, or a checkpoint, close or carry of its own.
    fn heights_listing(
        &self,
        account: AccountId,
        heights: RangeInclusive<u64>,
    ) -> Result<Vec<u64>, ViewError>;
}

/// A view's own failure to read: a disk's or a network's, say.
#[derive(Debug)]
pub struct ViewError(Box<dyn core::error::Error + Send + Sync>);

impl ViewError {
    /// Wraps an error or a message.
    pub fn new(error: impl Into<Box<dyn core::error::Error + Send + Sync>>) -> Self {
        Self(error.into())
    }

    /// The wrapped error, for downcasting.
    pub fn into_inner(self) -> Box<dyn core::error::Error + Send + Sync> {
        self.0
    }
}

impl fmt::Display for ViewError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl core::error::Error for ViewError {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.0.source()
    }
}
