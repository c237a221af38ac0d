//! `POST /v1/entries`: takes an entry, and answers when it is final.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    Extension, Json,
    body::Body,
    extract::State,
    http::{HeaderMap, StatusCode},
};
use pqtadl_ledger::{Content, Entry, EntryId, View as _, limits::MAX_ENTRY_BYTES};
use serde::Serialize;
use tokio::{
    task::spawn_blocking,
    time::{sleep, timeout},
};
use tracing::info;

use super::{
    body::{declared_length, receive},
    problem::Problem,
    server::stopped,
    shared::{Node, Shared},
    token::Client,
};
use crate::replica::{Admission, Landed, Origin, Refusal};

/// How long an entry is held for enough nodes to come up, as when they all start together.
const QUORUM_TIME: Duration = Duration::from_secs(3);
/// How long a request waits for its entry to become final. The entry itself waits on.
const FINALITY_TIME: Duration = Duration::from_secs(10);
/// The longest that a request can ask to wait in all, in seconds.
const LONGEST_WAIT: u64 = 25;

#[derive(Serialize)]
pub(super) struct Accepted {
    id: EntryId,
    height: u64,
    rivals: usize,
}

pub(super) async fn submit(
    State(node): Shared,
    Extension(client): Extension<Arc<Client>>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<Accepted>, Problem> {
    let length = declared_length(&body, MAX_ENTRY_BYTES)?;
    if !client.entries.take_one(Instant::now()) {
        return Err(Problem::busy("this token submits too many entries or rows"));
    }
    let room = node.claim(&node.uploads, &client, length)?;
    let bytes = receive(body, length).await?;
    let parsed = spawn_blocking(move || (Entry::from_bytes(bytes), room));
    let (entry, room) = parsed.await.map_err(Problem::failed)?;
    let entry = entry.map_err(|error| Problem::from(&error))?;

    let (id, rows, received) = (entry.id(), entry.weight(), Instant::now());
    client.entries.charge(rows.saturating_sub(1) as u32, received);
    // A task of its own, so that an entry is passed on to the peers even if its client has left.
    let admitting = tokio::spawn({
        let node = node.clone();
        async move { (admit(&node, entry).await, room).0 }
    });
    let wait = preferred_wait(&headers);
    let landing = async {
        let admission = admitting.await.map_err(Problem::failed)??;
        land(&node, admission, wait.unwrap_or(FINALITY_TIME)).await
    };
    let outcome = tokio::select! {
        outcome = landing => outcome,
        () = sleep(wait.unwrap_or_default()), if wait.is_some() => Err(undecided(&node)),
        () = stopped(node.stopping.clone()) => {
            Err(Problem::unavailable("stopping", "the node is stopping"))
        }
    };
    let verdict = outcome.as_ref().map_or_else(Problem::code, |_| "final");
    info!(client = client.name, %id, bytes = length, rows, verdict, "took an entry");
    let Landed { height, rivals } = outcome?;
    node.replica.metrics().finality_seconds.observe(received.elapsed().as_secs_f64());
    Ok(Json(Accepted { id, height, rivals }))
}

/// The time in `Prefer: wait=SECONDS` (RFC 7240), within bounds.
fn preferred_wait(headers: &HeaderMap) -> Option<Duration> {
    let mut wishes = headers.get("prefer")?.to_str().ok()?.split(',');
    let seconds: u64 = wishes.find_map(|it| it.trim().strip_prefix("wait=")?.parse().ok())?;
    Some(Duration::from_secs(seconds.clamp(1, LONGEST_WAIT)))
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
        return height.map(Admission::Final).ok_or_else(|| undecided(node));
    }
    if let Content::Notice(notice) = entry.content() {
        let (gossip, notice) = (node.gossip.clone(), notice.clone());
        let verdict = spawn_blocking(move || gossip.vet(&notice)).await.map_err(Problem::failed)?;
        verdict.map_err(|why| Problem::new(StatusCode::UNPROCESSABLE_ENTITY, "refused", why))?;
    }
    // An entry that was made at a node one block ahead fits once that block is here.
    let mut verdict = node.replica.admit(entry.clone(), Origin::Client).await;
    if matches!(&verdict, Err(Refusal::Ledger(error)) if !is_forgery(error)) {
        node.replica.settle(node.gossip.newest()).await;
        verdict = node.replica.admit(entry, Origin::Client).await;
    }
    let admission = verdict.map_err(|refusal| match refusal {
        Refusal::Ledger(error) => node.explain(error.into()),
        Refusal::Busy => {
            node.watch_full_pool();
            Problem::busy(refusal)
        }
        _ => Problem::failed(refusal),
    })?;
    if let Admission::Waiting { new: Some(bytes), .. } = &admission {
        node.gossip.spread(node.replica.progress().applied, bytes.clone());
    }
    Ok(admission)
}

fn is_forgery(error: &pqtadl_ledger::Error) -> bool {
    matches!(error, pqtadl_ledger::Error::Proof { .. } | pqtadl_ledger::Error::Format(_))
}

async fn land(node: &Node, admission: Admission, wait: Duration) -> Result<Landed, Problem> {
    let mut fate = match admission {
        Admission::Final(height) => return Ok(Landed { height, rivals: 0 }),
        Admission::Waiting { fate, .. } => fate,
    };
    let decided = timeout(wait, fate.wait_for(Option::is_some)).await;
    let outcome = decided.ok().and_then(|fate| fate.ok()?.clone());
    outcome.ok_or_else(|| undecided(node))?.map_err(|error| Problem::from(&*error))
}

/// Why an entry is not final yet.
fn undecided(node: &Node) -> Problem {
    if !node.gossip.has_quorum() {
        let (up, needed) = (node.gossip.reachable(), node.gossip.quorum());
        let message =
            format!("nothing can be final while only {up} of the {needed} nodes needed are up");
        return Problem::unavailable("no_quorum", message);
    }
    match node.replica.health().problems().into_iter().find(|it| it.stalls) {
        Some(problem) => Problem::unavailable("not_final", problem.message),
        None => Problem::unavailable("not_final", "the nodes have not agreed on it yet"),
    }
}
