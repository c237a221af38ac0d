//! The paper's columns, and the look-ups that check them against their digests.

use pqtadl_zkp_etl::Commitment;
use serde::{Deserialize, Serialize};

use crate::{Account, ColumnId, Digest, Error, View, context, limits::COLUMN_BUDGET};

/// All of a column but its sum: enough for every check that is not a proof.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ColumnHead {
    /// How many entries have changed the column.
    pub version: u64,
    /// How many commitments it has summed since its last checkpoint.
    pub count: u32,
    /// The hash of its place, version, count and sum.
    pub digest: Digest,
}

impl ColumnHead {
    /// The head of a column that no entry has written.
    pub(crate) const EMPTY: Self = Self { version: 0, count: 0, digest: Digest([0; 32]) };

    /// Whether the column needs a checkpoint before it can take another cell.
    pub(crate) fn is_full(&self) -> bool {
        self.count >= COLUMN_BUDGET
    }
}

/// One account's holdings in one lane, as a commitment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column {
    /// Its version, count and digest.
    pub head: ColumnHead,
    /// The sum of its commitments.
    pub sum: Commitment,
}

impl Column {
    /// The column at `id` with these contents, and their digest.
    pub(crate) fn new(id: ColumnId, version: u64, count: u32, sum: Commitment) -> Self {
        let digest = context::column_digest(&(id, version, count), &sum.to_bytes());
        Self { head: ColumnHead { version, count, digest }, sum }
    }

    /// Whether the contents match the digest, as those of the column at `id`.
    pub(crate) fn is_intact(&self, id: ColumnId) -> bool {
        let ColumnHead { version, count, digest } = self.head;
        digest == context::column_digest(&(id, version, count), &self.sum.to_bytes())
    }
}

/// The head of the column at `id`, written or not.
pub(crate) fn get_column_head(view: &dyn View, id: ColumnId) -> Result<ColumnHead, Error> {
    Ok(view.column_head(id)?.unwrap_or(ColumnHead::EMPTY))
}

/// What a view `found` at `id`, if it matches its digest. An unwritten column is zero.
pub(crate) fn intact_column(
    found: Option<Column>,
    id: ColumnId,
    auditors: usize,
) -> Result<Column, Error> {
    match found {
        Some(column) if column.is_intact(id) => Ok(column),
        Some(_) => Err(Error::DamagedColumn(id)),
        None => {
            let sum = Commitment::zero(auditors).map_err(|_| Error::TooManyAuditors(auditors))?;
            Ok(Column { head: ColumnHead::EMPTY, sum })
        }
    }
}

/// The sum of a column whose head was `seen` earlier. It is stale if the ledger has moved since.
pub(crate) fn get_sum(
    view: &dyn View,
    account: &Account,
    id: ColumnId,
    seen: ColumnHead,
) -> Result<Commitment, Error> {
    let column = intact_column(view.column(id)?, id, account.auditors.len())?;
    if column.head != seen {
        return Err(Error::stale(account, id.lane, seen.version, column.head.version));
    }
    Ok(column.sum)
}
