//! The routes that tell how the node is.

use axum::{
    Json,
    extract::State,
    http::{
        StatusCode,
        header::{CONNECTION, CONTENT_TYPE},
    },
    response::{IntoResponse, Response},
};
use commonware_runtime::Metrics;
use pqtadl_store::{NodeStatus, Source};
use serde_json::json;

use super::{problem::Problem, shared::Shared};
use crate::consensus::CANNOT_CATCH_UP;

pub(super) async fn status(State(node): Shared) -> Result<Json<NodeStatus>, Problem> {
    // Counted before the peers' heights are read, so that a quorum's heights are among those.
    let reachable = node.gossip.up_to_date().await;
    // Only what was final when the request came counts, or a busy node would always be behind.
    let newest = node.gossip.newest().max(node.replica.progress().finalized);
    node.replica.settle(newest).await;
    let progress = node.replica.progress();
    let (head, pruned) = node.read(|store| Ok((store.snapshot()?.head(), store.pruned()?))).await?;
    let mut status = NodeStatus::at(&head);
    status.pruned = pruned;
    status.blocks_applied = progress.applied.get();
    status.blocks_final = progress.finalized.get();
    status.blocks_behind = newest.get().saturating_sub(progress.applied.get());
    status.waiting = progress.waiting;
    status.nodes_reachable = reachable;
    status.quorum = node.gossip.quorum();
    status.epoch = node.gossip.electorate().epoch.get();
    status.votes = node.gossip.electorate().committee.is_seated();
    let mut problems = node.replica.health().problems().into_iter();
    status.cannot_catch_up =
        problems.find_map(|it| it.message.strip_prefix(CANNOT_CATCH_UP).map(String::from));
    Ok(Json(status))
}

/// It needs no token, so it says nothing of the ledger, and does not keep its connection.
pub(super) async fn health(State(node): Shared) -> Response {
    let problems = node.replica.health().problems();
    let (code, status) = match problems.iter().any(|problem| problem.stalls) {
        true => (StatusCode::SERVICE_UNAVAILABLE, "stalled"),
        false => (StatusCode::OK, "ok"),
    };
    (code, [(CONNECTION, "close")], Json(json!({ "status": status, "problems": problems })))
        .into_response()
}

pub(super) async fn metrics(State(node): Shared) -> Response {
    let kind = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(CONTENT_TYPE, kind)], node.registry.encode()).into_response()
}
