//! Who a node is: its ML-DSA-65 key, its votes and its connections to peers.

mod handshake;
mod keys;
mod votes;

pub(crate) use handshake::HybridHandshake;
pub(crate) use keys::{NodeKey, PublicKey};
pub(crate) use votes::Committee;
