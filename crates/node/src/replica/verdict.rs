//! What the replica says of an entry or a block, and how far it has come.

use bytes::Bytes;
use commonware_consensus::types::Height;
use pqtadl_ledger::ViewError;

use super::pool::Fate;

/// Why an entry or a block is not taken.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Ledger(#[from] pqtadl_ledger::Error),
    #[error("too many entries are waiting")]
    Busy,
    #[error("it was made for another state than this node's")]
    OtherState,
    #[error("it holds one entry twice")]
    Repeated,
}

impl From<ViewError> for Refusal {
    fn from(error: ViewError) -> Self {
        Self::Ledger(error.into())
    }
}

impl From<pqtadl_store::Error> for Refusal {
    fn from(error: pqtadl_store::Error) -> Self {
        ViewError::new(error).into()
    }
}

pub(crate) enum Admission {
    /// The entry is in the ledger already, at this height.
    Final(u64),
    /// The entry waits for a block. `new` has its bytes, unless it was waiting before.
    Waiting { fate: Fate, new: Option<Bytes> },
}

/// How far the node has come, in blocks.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    /// The last block whose entries are on the disk.
    pub(crate) applied: Height,
    /// The last block known to be final.
    pub(crate) finalized: Height,
    /// The last block that this node has proposed or voted for. A peer may know it to be final.
    pub(super) endorsed: Height,
    /// How many entries wait.
    pub(crate) waiting: usize,
}
