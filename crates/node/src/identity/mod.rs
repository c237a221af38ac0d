//! Who a node is: its ML-DSA-65 key, its votes and its connections to peers.

mod handshake;
mod keys;
mod record;
mod votes;

pub(crate) use handshake::{HandshakeError, HybridHandshake};
pub(crate) use keys::{NodeKey, PublicKey, Signature};
pub(crate) use record::{Ballot, RecordState, VoteRecord};
pub(crate) use votes::{Committee, VoteGuard};
