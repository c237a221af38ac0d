//! What each token may do, and that none can shut out another.

use std::{
    fs,
    io::{Read, Write},
    net::{Ipv4Addr, TcpStream},
};

use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_store::Source;
use serde_json::json;

use crate::{
    api::{assert_reply, lone_node, verdict},
    cluster::{Cluster, PATIENCE, wait_for},
};

/// A request that bears the token in the file `name`.
fn request_as(node: &Cluster, name: &str, route: &str, body: &str) -> String {
    let token = fs::read_to_string(node.folder(0).join(name)).unwrap();
    node.head_of(0, route, body.len()).replace(&node.token(0), token.trim()) + body
}

fn ask_as(node: &Cluster, name: &str, route: &str, body: &str) -> String {
    node.exchange(0, request_as(node, name, route, body).as_bytes())
}

/// Sends a request, and reads no more of the reply than its status.
fn begin(node: &Cluster, request: &str) -> (u16, TcpStream) {
    let mut socket = TcpStream::connect((Ipv4Addr::LOCALHOST, node.port(0))).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket.write_all(request.as_bytes()).unwrap();
    let mut line = [0; 12];
    socket.read_exact(&mut line).unwrap();
    (String::from_utf8_lossy(&line[9..]).parse().unwrap(), socket)
}

/// The node asks for the body once it has made room for it.
fn upload(node: &Cluster, name: &str, length: usize) -> (u16, TcpStream) {
    let head = request_as(node, name, "POST /v1/entries", "");
    let length = format!("Expect: 100-continue\r\nContent-Length: {length}");
    begin(node, &head.replace("Content-Length: 0", &length))
}

fn wait_until_nothing_is_full(node: &Cluster) {
    wait_for("the alarm to end", || !node.request(0, "GET /health", b"").contains(r#""full""#));
}

#[test]
fn a_token_that_hoards_replies_bodies_or_connections_shuts_out_only_itself() {
    let node = lone_node(|node| {
        node.done(0, "token other");
        node.configure(0, r#"["token"]"#, r#"["token", "other"]"#);
        node.configure(0, "connections = 256", "connections = 16");
    });
    let height = node.pay(0, 0, 1);
    // 128 times the same part of an entry make a reply of 64 MiB.
    let part = 512 << 10;
    assert!(node.client(0).entry(height).unwrap().len() > part);
    let query =
        json!({ "excerpts": vec![json!({ "height": height, "offset": 0, "length": part }); 128] });
    let download =
        |name| begin(&node, &request_as(&node, name, "POST /v1/excerpts", &query.to_string()));
    let unread = ["token", "token", "token", "other"].map(download);
    assert_eq!(unread.each_ref().map(|(status, _)| *status), [200, 200, 429, 200]);
    node.wait_for_problem(0, "full", "replies are being sent for the token in token");
    drop(unread);
    wait_until_nothing_is_full(&node);

    let unsent =
        ["token", "token", "token", "other"].map(|name| upload(&node, name, MAX_ENTRY_BYTES));
    assert_eq!(unsent.each_ref().map(|(status, _)| *status), [100, 100, 429, 100]);
    node.wait_for_problem(0, "full", "entries are being received for the token in token");
    drop(unsent);
    wait_until_nothing_is_full(&node);

    let mut open = Vec::new();
    wait_for("three quarters of the connections", || {
        open.extend(Some(upload(&node, "token", 1)).filter(|(status, _)| *status == 100));
        open.len() == 12
    });
    assert_eq!(upload(&node, "token", 1).0, 429);
    node.wait_for_problem(0, "full", "connections are open for the token in token");
    wait_for("the other token", || verdict(&ask_as(&node, "other", "GET /v1/status", "")).0 == 200);
}

#[test]
fn tokens_have_rights_and_sighup_adds_and_revokes_them() {
    let mut node = lone_node(|node| {
        ["token reader", "token monitor"].iter().for_each(|line| drop(node.done(0, line)))
    });
    assert_reply(&ask_as(&node, "reader", "GET /v1/status", ""), 401, "unauthorized");
    let lists = "['token']\nread_tokens = ['reader']\nmetrics_tokens = ['monitor']";
    node.configure(0, r#"["token"]"#, lists);
    node.signal(0, "HUP");
    wait_for("the new tokens", || verdict(&ask_as(&node, "reader", "GET /v1/status", "")).0 == 200);

    let (records, excerpts) = (r#"{"height": 1, "keys": []}"#, r#"{"excerpts": []}"#);
    for (route, body, statuses) in [
        ("GET /metrics", "", [200, 200, 200]),
        ("HEAD /metrics", "", [200, 200, 200]),
        ("GET /v1/status", "", [200, 200, 403]),
        ("GET /v1/ids/0", "", [200, 200, 403]),
        ("GET /v1/entries/1", "", [200, 200, 403]),
        ("POST /v1/records", records, [200, 200, 403]),
        ("POST /v1/excerpts", excerpts, [200, 200, 403]),
        ("POST /v1/entries", "", [422, 403, 403]),
    ] {
        let status = |name| verdict(&ask_as(&node, name, route, body)).0;
        assert_eq!(["token", "reader", "monitor"].map(status), statuses, "{route}");
    }

    // A mistake elsewhere in the settings does not keep a token alive.
    node.configure(0, "read_tokens = ['reader']", "");
    node.configure(0, "[limits]", "[[peer]]\nkey = 'absent.pub'\n[limits]");
    node.signal(0, "HUP");
    node.wait_for_problem(0, "settings", "keeps its peers");
    assert_reply(&ask_as(&node, "reader", "GET /v1/status", ""), 401, "unauthorized");
}
