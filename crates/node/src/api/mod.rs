//! The client API, which `docs/openapi.yaml` describes.

mod allowance;
mod body;
mod budget;
mod guard;
mod problem;
mod read;
mod server;
mod shared;
mod status;
mod submit;
mod tls;
mod token;

use std::sync::Arc;

use axum::{
    Router,
    http::StatusCode,
    middleware::from_fn_with_state,
    routing::{get, post},
};
use commonware_runtime::tokio::Context;
use pqtadl_store::Store;
use problem::Problem;
use server::Routes;
pub(crate) use server::Server;
use shared::Node;
pub(crate) use tls::Certificate;
pub(crate) use token::Tokens;
use tokio::sync::watch;

use crate::{consensus::Gossip, replica::Replica, settings::Limits};

pub(crate) fn routes(
    store: Arc<Store>,
    replica: Replica,
    gossip: Gossip,
    tokens: Tokens,
    limits: Limits,
    registry: Context,
    stopping: watch::Receiver<bool>,
) -> Routes {
    let node = Arc::new(Node::new(store, replica, gossip, tokens, limits, registry, stopping));
    let wrong_method =
        async || Problem::new(StatusCode::METHOD_NOT_ALLOWED, "malformed", "wrong method");
    let too_many = async || Problem::busy("too many connections are open");
    let crowded = Router::new()
        .route("/health", get(status::health).fallback(too_many))
        .fallback(too_many)
        .with_state(node.clone());
    let all = Router::new()
        .route("/v1/status", get(status::status))
        .route("/v1/records", post(read::records))
        .route("/v1/excerpts", post(read::excerpts))
        .route("/v1/ids/{prefix}", get(read::ids))
        .route("/v1/entries/{height}", get(read::entry))
        .route("/v1/entries", post(submit::submit))
        .route("/metrics", get(status::metrics))
        .route("/health", get(status::health))
        .method_not_allowed_fallback(wrong_method)
        .fallback(async || Problem::not_found("there is no such route"))
        .layer(from_fn_with_state(node.clone(), guard::authorize))
        .layer(from_fn_with_state(node.clone(), guard::record))
        .with_state(node);
    Routes { all, crowded }
}
