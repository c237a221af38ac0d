//! `POST /v1/entries`: takes an entry, and answers when it is final.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{Extension, Json, body::Body, extract::State};
use pqtadl_ledger::{Entry, EntryId, View, limits::MAX_ENTRY_BYTES};
use serde::Serialize;
use tokio::time::{sleep, timeout};
use tracing::info;

use super::{
    Node, Shared,
    body::{declared_length, receive},
    problem::Problem,
    server::stopped,
    token::Client,
};
use crate::replica::{Admission, Landed, Origin, Refusal};

/// How long an entry is held for enough nodes to come up, as when they all start together.
const QUORUM_TIME: Duration = Duration::from_secs(3);
/// How long a request waits for its entry to become final. The entry itself waits on.
const FINALITY_TIME: Duration = Duration::from_secs(10);

#[derive(Serialize)]
pub(super) struct Receipt {
    id: EntryId,
    height: u64,
    rivals: usize,
}

pub(super) async fn submit(
    State(node): Shared,
    Extension(client): Extension<Arc<Client>>,
    body: Body,
) -> Result<Json<Receipt>, Problem> {
    let length = declared_length(&body, MAX_ENTRY_BYTES)?;
    client.entries.check().map_err(|_| Problem::busy("this token submits too many entries"))?;
    let room = node.uploads.try_acquire_many(length as u32);
    let room = room.map_err(|_| Problem::busy("too many entries are being received"))?;
    let entry = Entry::from_bytes(receive(body, length).await?).map_err(Refusal::from)?;

    let (id, received) = (entry.id(), Instant::now());
    let landing = async {
        let admission = admit(&node, entry).await?;
        drop(room);
        land(&node, admission).await
    };
    let outcome = tokio::select! {
        outcome = landing => outcome,
        () = stopped(node.stopping.clone()) => {
            Err(Problem::unavailable("stopping", "the node is stopping"))
        }
    };
    let verdict = outcome.as_ref().map_or_else(Problem::code, |_| "final");
    info!(client = client.name, %id, bytes = length, verdict, "took an entry");
    let Landed { height, rivals } = outcome?;
    node.replica.metrics().finality_seconds.observe(received.elapsed().as_secs_f64());
    Ok(Json(Receipt { id, height, rivals }))
}

async fn admit(node: &Node, entry: Entry) -> Result<Admission, Problem> {
    let quorum = async {
        while !node.gossip.has_quorum() {
            sleep(Duration::from_millis(50)).await;
        }
    };
    if timeout(QUORUM_TIME, quorum).await.is_err() {
        let id = entry.id();
        let height = node.read(move |store| Ok(store.snapshot()?.height_of(id)?)).await?;
        return height.map(Admission::Final).ok_or_else(|| no_quorum(node));
    }
    node.replica.settle().await;
    Ok(node.replica.admit(entry, Origin::Client).await?)
}

async fn land(node: &Node, admission: Admission) -> Result<Landed, Problem> {
    let mut fate = match admission {
        Admission::Final(height) => return Ok(Landed { height, rivals: 0 }),
        Admission::Waiting { fate, new } => {
            if let Some(bytes) = new {
                node.gossip.spread(node.replica.progress().applied, bytes);
            }
            fate
        }
    };
    let decided = timeout(FINALITY_TIME, fate.wait_for(Option::is_some)).await;
    match decided.ok().and_then(|fate| fate.ok()?.clone()) {
        Some(outcome) => outcome.map_err(|error| Problem::from(&*error)),
        None if node.gossip.has_quorum() => {
            Err(Problem::unavailable("not_final", "the nodes have not agreed on it yet"))
        }
        None => Err(no_quorum(node)),
    }
}

fn no_quorum(node: &Node) -> Problem {
    let (up, needed) = (node.gossip.reachable(), node.gossip.quorum());
    let message =
        format!("nothing can be final while only {up} of the {needed} nodes needed are up");
    Problem::unavailable("no_quorum", message)
}
