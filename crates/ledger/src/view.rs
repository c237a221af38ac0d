//! How the rules and the wallet read a ledger, wherever it is kept.

use alloc::boxed::Box;
use core::fmt;

use pqtadl_zkp_etl::PublicKey;

use crate::{
    Account, AccountId, Asset, AssetId, Column, ColumnHead, ColumnId, EntryId, Fingerprint, Head,
    Lane, Name,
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

    /// The account that this key owns.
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
