//! Reading a request's body, within a size and a time.

use std::time::Duration;

use axum::{
    body::{Body, HttpBody},
    http::StatusCode,
};
use futures::StreamExt;
use tokio::time::timeout;

use super::problem::Problem;

/// How long a body may pause, and how long it may take in all.
const UPLOAD_PAUSE: Duration = Duration::from_secs(10);
const UPLOAD_TIME: Duration = Duration::from_secs(120);

/// A body's `Content-Length`, which must be there so that excess is refused before it is read.
pub(super) fn declared_length(body: &Body, limit: usize) -> Result<usize, Problem> {
    match body.size_hint().exact() {
        Some(length) if length <= limit as u64 => Ok(length as usize),
        Some(length) => Err(Problem::too_large(format!(
            "the body has {length} bytes, and the limit is {limit}"
        ))),
        None => {
            Err(Problem::new(StatusCode::LENGTH_REQUIRED, "malformed", "Content-Length is missing"))
        }
    }
}

pub(super) async fn receive(body: Body, length: usize) -> Result<Vec<u8>, Problem> {
    let slow =
        |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "the body came too slowly");
    let mut pieces = body.into_data_stream();
    let whole = async {
        let mut bytes = Vec::with_capacity(length);
        while let Some(piece) = timeout(UPLOAD_PAUSE, pieces.next()).await.map_err(slow)? {
            bytes.extend_from_slice(&piece.map_err(Problem::malformed)?);
        }
        Ok(bytes)
    };
    timeout(UPLOAD_TIME, whole).await.map_err(slow)?
}
