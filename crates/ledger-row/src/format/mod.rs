//! The scheme's bytes, and the rules of shape that need no ledger. `docs/row-formats.md` lays them out.

pub(crate) mod annex;
pub(crate) mod leg;
pub(crate) mod memo;
pub(crate) mod transaction;
pub(crate) mod upkeep;

use pqtadl_ledger::{
    Entry, Error,
    exhaustive::{EntryKind, Purpose},
};

/// What an entry of this scheme is for. It refuses an entry of any other kind.
pub(crate) fn kind_of(entry: &Entry) -> Result<Purpose, Error> {
    match EntryKind::of(entry) {
        EntryKind::Packet(_, purpose) => Ok(purpose),
        EntryKind::Genesis(_)
        | EntryKind::Account(_)
        | EntryKind::Asset(_)
        | EntryKind::Transaction(_)
        | EntryKind::Checkpoint(_)
        | EntryKind::Notice(_) => Err(Error::OtherScheme),
    }
}
