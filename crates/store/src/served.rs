//! What a node says of the ledger that it serves. The node writes it, and a wallet reads it.

use pqtadl_ledger::{Digest, EntryId, Head};
use serde::{Deserialize, Serialize};

/// The reply to `GET /v1/status`. A field that an older node leaves out reads as zero or false.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeStatus {
    /// The id of the ledger's genesis.
    pub ledger: EntryId,
    /// How many entries the node has.
    pub height: u64,
    /// The hash of the state after them.
    pub state: Digest,
    /// The last height whose proofs the node has dropped.
    #[serde(default)]
    pub pruned: u64,
    /// How many blocks the node has applied.
    pub blocks_applied: u64,
    /// How many blocks the node itself has seen to be final.
    pub blocks_final: u64,
    /// How many final blocks it has yet to apply, counting those that only its peers have.
    #[serde(default)]
    pub blocks_behind: u64,
    /// How many submitted entries wait for a block.
    #[serde(default)]
    pub waiting: usize,
    /// How many voters the node hears, itself included.
    #[serde(default)]
    pub nodes_reachable: usize,
    /// How many voters it takes to make a block final.
    #[serde(default)]
    pub quorum: usize,
    /// The number of the present set of voters.
    #[serde(default)]
    pub epoch: u64,
    /// Whether the node is one of them.
    #[serde(default)]
    pub votes: bool,
    /// Why the node cannot get the blocks that it lacks, and what to do, if waiting will not help.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cannot_catch_up: Option<String>,
}

impl NodeStatus {
    /// The status of a node whose ledger is at `head`, with every other field empty.
    pub fn at(head: &Head) -> Self {
        Self {
            ledger: head.ledger,
            height: head.height,
            state: head.state,
            pruned: 0,
            blocks_applied: 0,
            blocks_final: 0,
            blocks_behind: 0,
            waiting: 0,
            nodes_reachable: 0,
            quorum: 0,
            epoch: 0,
            votes: false,
            cannot_catch_up: None,
        }
    }
}
