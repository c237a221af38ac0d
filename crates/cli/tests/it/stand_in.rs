//! A stand-in for a node, on loopback. It serves a desk's ledger, counts what is fetched, and can
//! answer as a node without a quorum or a gateway does.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard};
use std::{mem, thread};

use base64::prelude::{BASE64_STANDARD, Engine};
use pqtadl_client::store::{Excerpt, Key, NodeStatus, Source, Store};
use pqtadl_ledger::Entry;
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::{Value, json};

use crate::desk::{Desk, Run};

/// What the stand-in has been asked.
#[derive(Debug, Default)]
pub(crate) struct Traffic {
    pub(crate) requests: usize,
    /// The bytes of entries that it has sent.
    pub(crate) entry_bytes: usize,
    /// The public keys that it has sent.
    pub(crate) keys: usize,
}

#[derive(Default)]
pub(crate) struct State {
    traffic: Traffic,
    /// The reply to every request, if a gateway gives it.
    pub(crate) gateway: Option<u16>,
    /// The statuses with which the next submissions are answered. The last is given for good.
    pub(crate) verdicts: VecDeque<u16>,
    /// The last entry that was answered so, and is not in the ledger.
    pub(crate) held: Option<Entry>,
}

pub(crate) struct StandIn<'d> {
    desk: &'d Desk,
    pub(crate) url: String,
    state: Arc<Mutex<State>>,
}

impl<'d> StandIn<'d> {
    pub(crate) fn serving(desk: &'d Desk, tls: Option<ServerConfig>) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let (store, tls) = (Store::open(&desk.path("ledger")).unwrap(), tls.map(Arc::new));
        let state = Arc::new(Mutex::default());
        let shared = state.clone();
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                // A wallet that refuses the connection ends it early.
                let _ = match tls.clone().map(|tls| ServerConnection::new(tls).unwrap()) {
                    Some(tls) => serve(StreamOwned::new(tls, socket), &store, &shared),
                    None => serve(socket, &store, &shared),
                };
            }
        });
        Self { desk, url, state }
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// What it has been asked since the last call.
    pub(crate) fn traffic(&self) -> Traffic {
        mem::take(&mut self.state().traffic)
    }

    /// `pqtadl --json` at the stand-in's URL, which tries each request once.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = self.desk.command(&format!("{line} --json --ledger {}", self.url));
        command.env("PQTADL_TOKEN", "token").env("PQTADL_TIMEOUT", "0");
        command.env("PQTADL_CA_FILE", "authorities.pem");
        command
    }

    pub(crate) fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// What a command that succeeds prints, and what it asks.
    #[track_caller]
    pub(crate) fn measure(&self, line: &str) -> (Value, Traffic) {
        self.traffic();
        (serde_json::from_str(&self.run(line).ok()).unwrap(), self.traffic())
    }
}

/// Answers one request.
fn serve(socket: impl Read + Write, store: &Store, state: &Mutex<State>) -> io::Result<()> {
    let mut socket = BufReader::new(socket);
    let lines = socket.by_ref().lines().map_while(Result::ok).map(|line| line.to_lowercase());
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)) else { return Ok(()) };
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.map_or(0, |text| text.parse().unwrap())];
    socket.read_exact(&mut body)?;

    let (status, reply) = answer(path, body, store, &mut state.lock().unwrap());
    let fields = format!("Connection: close\r\nContent-Length: {}", reply.len());
    let head = format!("HTTP/1.1 {status} -\r\n{fields}\r\n\r\n");
    socket.get_mut().write_all(&[head.as_bytes(), &reply].concat())?;
    socket.get_mut().flush()
}

fn answer(path: &str, body: Vec<u8>, store: &Store, state: &mut State) -> (u16, Vec<u8>) {
    state.traffic.requests += 1;
    if let Some(status) = state.gateway {
        return (status, b"<html>A gateway's page</html>".into());
    }
    let query: Value = serde_json::from_slice(&body).unwrap_or_default();
    let number = |value: &Value| value.as_u64().unwrap();
    let mut entry_bytes = |bytes: Vec<u8>| {
        state.traffic.entry_bytes += bytes.len();
        (200, bytes)
    };
    let reply = match path.strip_prefix("/v1/").unwrap() {
        "status" => json!(NodeStatus::at(&store.snapshot().unwrap().head())),
        "records" => {
            let names = query["keys"].as_array().unwrap().iter();
            let keys: Vec<Key> = names.map(|it| it.as_str().unwrap().parse().unwrap()).collect();
            assert!(keys.len() <= 128, "a node gives no more at once");
            state.traffic.keys += keys.iter().filter(|it| matches!(it, Key::PublicKey(_))).count();
            let records = store.read(number(&query["height"]), &keys).unwrap().into_iter();
            json!({ "records": Vec::from_iter(records.map(|it| Some(BASE64_STANDARD.encode(it?)))) })
        }
        "excerpts" => {
            let excerpts = query["excerpts"].as_array().unwrap().iter().map(|it| {
                let [offset, length] = ["offset", "length"].map(|key| number(&it[key]) as usize);
                Excerpt { height: number(&it["height"]), range: offset..offset + length }
            });
            return entry_bytes(store.excerpts(&Vec::from_iter(excerpts)).unwrap().concat());
        }
        "entries" => {
            let entry = Entry::from_bytes(body).unwrap();
            if let Some(&status) = state.verdicts.front() {
                state.verdicts.drain(..usize::from(state.verdicts.len() > 1));
                state.held = Some(entry);
                return (status, br#"{"message": "it hears no quorum"}"#.into());
            }
            let receipt = store.submit(&entry).unwrap();
            json!({ "id": receipt.id, "height": receipt.height, "rivals": 0 })
        }
        other => {
            let height = other.strip_prefix("entries/").unwrap().parse().unwrap();
            return entry_bytes(store.entry(height).unwrap());
        }
    };
    (200, reply.to_string().into())
}
