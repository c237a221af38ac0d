//! Whether a node's answers may be out of date, by its own status.

use pqtadl_store::NodeStatus;

/// How many final blocks a healthy node may have yet to apply. With more, it is not read.
const BLOCKS_IN_FLIGHT: u64 = 2;

/// How many blocks the node has yet to apply, if they are so many that it is worth waiting.
pub(super) fn backlog(status: &NodeStatus) -> Option<u64> {
    Some(status.blocks_final.saturating_sub(status.blocks_applied))
        .filter(|&blocks| blocks > BLOCKS_IN_FLIGHT)
}

/// Why the network's ledger may be past the node's height.
pub(super) fn reason(status: &NodeStatus) -> Option<String> {
    let NodeStatus { blocks_behind, nodes_reachable: heard, quorum, .. } = *status;
    match blocks_behind {
        0 if heard >= quorum => None,
        0 => Some(format!("it hears only {heard} of the {quorum} nodes needed, itself included")),
        1 => Some("it has yet to apply a block that is final".into()),
        _ => Some(format!("it has yet to apply {blocks_behind} blocks that are final")),
    }
}
