//! Replies other than success. Each has a fixed `code` for programs and a `message` for people.

use std::fmt::Display;

use axum::{
    Json,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use pqtadl_ledger::ErrorKind;
use serde_json::json;
use tracing::error;

pub(super) struct Problem {
    status: StatusCode,
    code: &'static str,
    message: String,
}

impl Problem {
    pub(super) fn new(status: StatusCode, code: &'static str, message: impl Display) -> Self {
        Self { status, code, message: message.to_string() }
    }

    pub(super) fn malformed(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "malformed", message)
    }

    pub(super) fn not_found(message: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", message)
    }

    pub(super) fn pruned(message: impl Display) -> Self {
        Self::new(StatusCode::GONE, "pruned", message)
    }

    pub(super) fn too_large(message: impl Display) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", message)
    }

    pub(super) fn busy(message: impl Display) -> Self {
        Self::new(StatusCode::TOO_MANY_REQUESTS, "busy", message)
    }

    pub(super) fn unavailable(code: &'static str, message: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, code, message)
    }

    /// The cause may name the node's files, so only the log gets it.
    pub(super) fn failed(error: impl Display) -> Self {
        error!(%error, "a request failed");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "failed", "the node failed; its log says why")
    }

    pub(super) fn code(&self) -> &'static str {
        self.code
    }
}

impl From<&pqtadl_ledger::Error> for Problem {
    fn from(error: &pqtadl_ledger::Error) -> Self {
        match error.kind() {
            ErrorKind::Stale => Self::new(StatusCode::CONFLICT, "stale", error),
            ErrorKind::Unavailable => Self::failed(error),
            _ => Self::new(StatusCode::UNPROCESSABLE_ENTITY, "refused", error),
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let body = Json(json!({ "code": self.code, "message": self.message }));
        let close = (header::CONNECTION, "close");
        match self.status {
            StatusCode::UNAUTHORIZED => {
                (self.status, [close, (header::WWW_AUTHENTICATE, "Bearer")], body).into_response()
            }
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                (self.status, [close, (header::RETRY_AFTER, "1")], body).into_response()
            }
            StatusCode::FORBIDDEN => (self.status, [close], body).into_response(),
            status => (status, body).into_response(),
        }
    }
}
