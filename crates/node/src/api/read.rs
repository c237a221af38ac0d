//! The routes that read the ledger.

use std::sync::Arc;

use axum::{
    Extension, Json,
    body::Body,
    extract::{Path, State, rejection::PathRejection},
    http::header::CONTENT_TYPE,
    response::{IntoResponse, Response},
};
use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_store::{Error, Excerpt, Key, Source, Store};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{
    body::{declared_length, receive},
    budget::Claim,
    problem::Problem,
    shared::{Node, Shared},
    token::Client,
};

const MAX_QUERY_BYTES: usize = 64 << 10;
/// The most records, or excerpts, in one query.
const MAX_KEYS: usize = 128;

type Caller = Extension<Arc<Client>>;

async fn query<T: DeserializeOwned>(body: Body) -> Result<T, Problem> {
    let length = declared_length(&body, MAX_QUERY_BYTES)?;
    serde_json::from_slice(&receive(body, length).await?).map_err(Problem::malformed)
}

pub(super) async fn records(
    State(node): Shared,
    Extension(client): Caller,
    body: Body,
) -> Result<Response, Problem> {
    #[derive(Deserialize)]
    struct Query {
        height: u64,
        keys: Vec<String>,
    }
    let Query { height, keys } = query(body).await?;
    if keys.len() > MAX_KEYS {
        return Err(Problem::too_large(format!("a query has at most {MAX_KEYS} keys")));
    }
    let keys: Result<Vec<Key>, _> = keys.iter().map(|key| key.parse()).collect();
    let keys = keys.map_err(Problem::malformed)?;
    bulky(&node, &client, "application/json", move |store| {
        // Base64 needs no escaping, so the JSON is written as it stands.
        let mut json = String::from(r#"{"records":["#);
        for (index, record) in store.read(height, &keys)?.into_iter().enumerate() {
            json += if index == 0 { "" } else { "," };
            match record {
                Some(bytes) => json.extend(["\"", &BASE64_STANDARD.encode(bytes), "\""]),
                None => json += "null",
            }
        }
        Ok((json + "]}").into_bytes())
    })
    .await
}

pub(super) async fn excerpts(
    State(node): Shared,
    Extension(client): Caller,
    body: Body,
) -> Result<Response, Problem> {
    #[derive(Deserialize)]
    struct Query {
        excerpts: Vec<Place>,
    }
    #[derive(Deserialize)]
    struct Place {
        height: u64,
        offset: u32,
        length: u32,
    }
    let Query { excerpts } = query(body).await?;
    let bytes: u64 = excerpts.iter().map(|it| u64::from(it.length)).sum();
    if excerpts.len() > MAX_KEYS || bytes > MAX_ENTRY_BYTES as u64 {
        return Err(Problem::too_large(format!(
            "a query has at most {MAX_KEYS} excerpts, of {MAX_ENTRY_BYTES} bytes together"
        )));
    }
    let excerpt = |Place { height, offset, length }| {
        let start = offset as usize;
        Excerpt { height, range: start..start.saturating_add(length as usize) }
    };
    let excerpts: Vec<_> = excerpts.into_iter().map(excerpt).collect();
    bulky(&node, &client, "application/octet-stream", move |store| {
        Ok(store.excerpts(&excerpts)?.concat())
    })
    .await
}

pub(super) async fn entry(
    State(node): Shared,
    Extension(client): Caller,
    height: Result<Path<u64>, PathRejection>,
) -> Result<Response, Problem> {
    let Path(height) = height.map_err(|_| Problem::malformed("a height is a whole number"))?;
    bulky(&node, &client, "application/octet-stream", move |store| {
        let (summary, bytes) = (store.snapshot()?.summary(height)?, store.entry(height)?);
        match store.pruned()? {
            through if height <= through && summary.packet.is_some() => {
                Err(Error::Pruned { through })
            }
            _ => Ok(bytes),
        }
    })
    .await
}

pub(super) async fn ids(
    State(node): Shared,
    prefix: Result<Path<String>, PathRejection>,
) -> Result<Json<Value>, Problem> {
    let is_id = |text: &String| text.len() <= 64 && text.bytes().all(|it| it.is_ascii_hexdigit());
    let prefix = prefix.ok().map(|Path(text)| text.to_ascii_lowercase()).filter(is_id);
    let prefix = prefix.ok_or_else(|| Problem::malformed("an id is 64 hexadecimal digits"))?;
    Ok(Json(json!({ "ids": node.read(move |store| store.find(&prefix)).await? })))
}

/// Reads a reply, which counts against the bytes in transit until its client has taken it.
async fn bulky(
    node: &Node,
    client: &Client,
    kind: &'static str,
    read: impl FnOnce(&Store) -> Result<Vec<u8>, Error> + Send + 'static,
) -> Result<Response, Problem> {
    struct Counted {
        bytes: Vec<u8>,
        _room: Claim,
    }

    impl AsRef<[u8]> for Counted {
        fn as_ref(&self) -> &[u8] {
            &self.bytes
        }
    }

    // The turn lasts as long as the read, even if the client leaves.
    let turn = client.readers.clone().acquire_owned().await.map_err(Problem::failed)?;
    let (bytes, _turn) = node.read(move |store| Ok((read(store)?, turn))).await?;
    let _room = node.claim(&node.downloads, client, bytes.len())?;
    Ok(([(CONTENT_TYPE, kind)], Bytes::from_owner(Counted { bytes, _room })).into_response())
}
