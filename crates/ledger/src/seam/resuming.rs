//! Reading an account from a height on, without going through all that came before.

use alloc::{collections::BTreeMap, vec::Vec};
use core::fmt;

use zeroize::Zeroizing;

use super::Warning;
use crate::{Amount, AssetId};

/// What a wallet has summed of one account up to some heights, so that it can go on from there.
///
/// The wallet checks that they belong to the ledger's own history, and otherwise starts again, so
/// they may be old or lost. It takes their sums on trust. They hold balances: whoever stores them
/// must keep them secret, and refuse altered ones.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bookmarks(Zeroizing<Vec<u8>>);

impl Bookmarks {
    /// Takes back what [`as_bytes`](Self::as_bytes) gave.
    pub fn from_bytes(bytes: Zeroizing<Vec<u8>>) -> Self {
        Self(bytes)
    }

    /// The scheme's own encoding. It is empty if there is nothing to keep.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Bookmarks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bookmarks").finish_non_exhaustive()
    }
}

/// What a statement tells beside its lines.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StatementNotes {
    /// The balances that the lines before its start had reached. An asset that is missing had none.
    pub opening: BTreeMap<AssetId, Amount>,
    /// What the reader should know.
    pub warnings: Vec<Warning>,
}
