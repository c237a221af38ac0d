//! Who and what is on a ledger: its genesis, accounts, assets and notices. The operator makes these
//! entries, and their rules are the same in every scheme.

pub(crate) mod content;
pub(crate) mod evidence;
pub(crate) mod notices;
pub(crate) mod operator;
pub(crate) mod rules;
pub(crate) mod wire;
