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
use pqtadl_store::Source;
use serde_json::{Value, json};

use super::{problem::Problem, shared::Shared};

pub(super) async fn status(State(node): Shared) -> Result<Json<Value>, Problem> {
    // Counted before the peers' heights are read, so that a quorum's heights are among those.
    let reachable = node.gossip.up_to_date().await;
    // Only what was final when the request came counts, or a busy node would always be behind.
    let newest = node.gossip.newest().max(node.replica.progress().finalized);
    node.replica.settle(newest).await;
    let progress = node.replica.progress();
    let (head, pruned) = node.read(|store| Ok((store.snapshot()?.head(), store.pruned()?))).await?;
    Ok(Json(json!({
        "ledger": head.ledger,
        "height": head.height,
        "state": head.state,
        "pruned": pruned,
        "blocks_applied": progress.applied.get(),
        "blocks_final": progress.finalized.get(),
        "blocks_behind": newest.get().saturating_sub(progress.applied.get()),
        "waiting": progress.waiting,
        "nodes_reachable": reachable,
        "quorum": node.gossip.quorum(),
        "epoch": node.gossip.electorate().epoch.get(),
        "votes": node.gossip.electorate().committee.is_seated(),
    })))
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
