//! What a ledger is made of in every scheme, and how it is read.

pub(crate) mod amount;
pub(crate) mod directory;
pub(crate) mod id;
pub(crate) mod key;
pub(crate) mod memo;
pub(crate) mod memory;
pub(crate) mod name;
pub(crate) mod state;
pub(crate) mod supply;
pub(crate) mod view;
