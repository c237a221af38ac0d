//! What every request passes before its handler runs, and so before its body is read.

use axum::{
    Extension,
    extract::{Request, State},
    http::{Method, StatusCode, header},
    middleware::Next,
    response::Response,
};
use tracing::debug;

use super::{problem::Problem, server::ConnectionClaim, shared::Shared, token::Rights};
use crate::health::lock;

/// The rights that a request needs, if it needs a token. What is not known to read needs them all.
fn rights_for(method: &Method, path: &str) -> Option<Rights> {
    match (method, path) {
        (&Method::GET | &Method::HEAD, "/health") => None,
        (&Method::GET | &Method::HEAD, "/metrics") => Some(Rights::Metrics),
        (&Method::GET | &Method::HEAD, _) | (_, "/v1/records" | "/v1/excerpts") => {
            Some(Rights::Read)
        }
        _ => Some(Rights::Submit),
    }
}

/// Checks the token, its rights, its rate and its connections, and tells the handler whose it is.
pub(super) async fn authorize(
    State(node): Shared,
    Extension(ConnectionClaim(connection)): Extension<ConnectionClaim>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let Some(needed) = rights_for(request.method(), request.uri().path()) else {
        return Ok(next.run(request).await);
    };
    let header = request.headers().get(header::AUTHORIZATION);
    let client =
        header.and_then(|header| node.tokens.holder(header.as_bytes())).ok_or_else(|| {
            Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", "the token is missing or wrong")
        })?;
    client.requests.check().map_err(|_| Problem::busy("this token makes too many requests"))?;
    if client.rights < needed {
        let allowed = if client.rights == Rights::Read { "read" } else { "see the metrics" };
        let message =
            format!("this token may only {allowed}; use one that the node lists under api.tokens");
        return Err(Problem::new(StatusCode::FORBIDDEN, "forbidden", message));
    }
    // A gateway may send several tokens' requests on one connection. It counts for the latest.
    if lock(&connection).as_ref().is_none_or(|claim| claim.token != client.id) {
        *lock(&connection) = Some(node.claim(&node.connections, &client, 1)?);
    }
    request.extensions_mut().insert(client);
    Ok(next.run(request).await)
}

/// Counts and logs every response.
pub(super) async fn record(State(node): Shared, request: Request, next: Next) -> Response {
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let response = next.run(request).await;
    let status = response.status().as_u16();
    node.replica.metrics().responses.get_or_create(&[("status", status)]).inc();
    debug!(%method, path = uri.path(), status, "answered a request");
    response
}
