//! The client API and its guards, on a network of one.

use std::{
    fs,
    io::{Read, Write},
    net::{Ipv4Addr, TcpStream},
    thread,
};

use pqtadl_client::remote::{Error, Options, Remote};
use pqtadl_ledger::{Entry, limits::MAX_ENTRY_BYTES};
use pqtadl_store::{Key, Snapshot, Source, Store};
use serde_json::{Value, json};

use crate::{
    banks::Banks,
    cluster::{Cluster, command, wait_for},
};

pub(crate) fn lone_node(prepare: impl FnOnce(&Cluster)) -> Cluster {
    let mut cluster = Cluster::stopped(1, |folder| Banks::found(folder, 2));
    prepare(&cluster);
    cluster.start([0]);
    cluster
}

/// A reply's status, and the code in its body if it has one.
pub(crate) fn verdict(reply: &str) -> (u16, String) {
    let body: Value =
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap_or_default();
    (reply[9..12].parse().unwrap(), body["code"].as_str().unwrap_or_default().into())
}

#[track_caller]
pub(crate) fn assert_reply(reply: &str, status: u16, code: &str) {
    assert_eq!(verdict(reply), (status, code.into()), "{reply}");
}

#[test]
fn every_route_but_health_wants_a_token_before_its_body() {
    let node = lone_node(|_| ());
    assert_reply(&node.exchange(0, b"GET /health HTTP/1.1\r\nHost: node\r\n\r\n"), 200, "");
    let head = node.exchange(0, b"HEAD /health HTTP/1.1\r\nHost: node\r\n\r\n");
    assert!(head.starts_with("HTTP/1.1 200") && head.ends_with("\r\n\r\n"), "{head}");
    for (length, status) in [(64 << 10, 200), ((64 << 10) + 1, 431), (70 << 10, 431)] {
        let start = "GET /health HTTP/1.1\r\nHost: node\r\nPadding: ";
        let request = format!("{start}{}\r\n\r\n", "x".repeat(length - start.len() - 4));
        assert_reply(&node.exchange(0, request.as_bytes()), status, "");
    }
    let token = node.token(0);
    for route in [
        "GET /v1/status",
        "POST /v1/records",
        "POST /v1/excerpts",
        "GET /v1/ids/0",
        "GET /v1/entries/1",
        "POST /v1/entries",
        "GET /metrics",
        "POST /health",
        "GET /health/../metrics",
        "GET /nowhere",
    ] {
        // The body never comes, so a node that waited for it would answer 408.
        let head = node.head_of(0, route, 1000);
        for head in [head.replace(&token, &token[1..]), head.replace("Authorization", "Other")] {
            assert_reply(&node.exchange(0, head.as_bytes()), 401, "unauthorized");
        }
    }

    let stranger = Remote::new(&node.url(0), "guess", Options::default());
    let refused = stranger.unwrap().submit(&node.banks.payment(&node.client(0), 0, 1));
    assert!(matches!(refused, Err(Error::Unauthorized { .. })), "{refused:?}");
}

#[test]
fn a_node_reads_as_its_store_does() {
    let node = lone_node(|_| ());
    let (client, height) = (node.client(0), node.pay(0, 0, 1));
    let store = Store::open(&node.folder(0).join("ledger")).unwrap();
    let (remote, local) = (Snapshot::latest(&client).unwrap(), store.snapshot().unwrap());
    assert_eq!(remote.verify(|_, _| ()).unwrap(), local.head());

    let last = local.summary(height).unwrap();
    assert_eq!(remote.find(&last.id.to_string()[..12]).unwrap(), last);
    let many: Vec<_> = (0..300).map(Key::Summary).collect();
    assert_eq!(client.read(height - 1, &many).unwrap(), store.read(height - 1, &many).unwrap());
    assert!(client.read(height + 1, &many).is_err());
}

#[test]
fn bad_requests_are_refused_by_name_and_change_nothing() {
    let node = lone_node(|_| ());
    let (client, before) = (node.client(0), node.head(0));
    let query = |height: u64, keys: &[&str]| json!({ "height": height, "keys": keys }).to_string();
    let excerpts = |height: u64, offset: u64, length: u64, count| {
        let place = json!({ "height": height, "offset": offset, "length": length });
        json!({ "excerpts": vec![place; count] }).to_string()
    };
    for (route, body, status, code) in [
        ("POST /v1/excerpts", excerpts(1, 0, 8, 128), 200, ""),
        ("POST /v1/excerpts", excerpts(1, 0, 8, 129), 413, "too_large"),
        ("POST /v1/excerpts", excerpts(1, 0, 41 << 20, 2), 413, "too_large"),
        ("POST /v1/excerpts", excerpts(1, u32::MAX.into(), 1, 1), 404, "not_found"),
        ("POST /v1/excerpts", excerpts(u64::MAX, 0, 1, 1), 404, "not_found"),
        ("POST /v1/excerpts", excerpts(1, u64::MAX, 1, 1), 400, "malformed"),
        ("GET /nowhere", String::new(), 404, "not_found"),
        ("DELETE /v1/entries/1", String::new(), 405, "malformed"),
        ("GET /v1/entries/first", String::new(), 400, "malformed"),
        ("GET /v1/entries/0", String::new(), 404, "not_found"),
        ("GET /v1/entries/18446744073709551615", String::new(), 404, "not_found"),
        ("GET /v1/ids/%25", String::new(), 400, "malformed"),
        ("POST /v1/records", "{".into(), 400, "malformed"),
        ("POST /v1/records", query(1, &["head' OR 1"]), 400, "malformed"),
        ("POST /v1/records", query(u64::MAX, &["head"]), 404, "not_found"),
        ("POST /v1/records", query(1, &["head"; 129]), 413, "too_large"),
        ("POST /v1/entries", String::new(), 422, "refused"),
        ("POST /v1/entries", "x".repeat(MAX_ENTRY_BYTES), 422, "refused"),
    ] {
        assert_reply(&node.request(0, route, body.as_bytes()), status, code);
    }
    for (route, length) in [("POST /v1/entries", MAX_ENTRY_BYTES + 1), ("POST /v1/records", 65_537)]
    {
        assert_reply(
            &node.exchange(0, node.head_of(0, route, length).as_bytes()),
            413,
            "too_large",
        );
    }
    let head = node.head_of(0, "POST /v1/entries", 0);
    let endless = head.replace("Content-Length: 0", "Transfer-Encoding: chunked");
    assert_reply(&node.exchange(0, endless.as_bytes()), 411, "malformed");

    let payment = node.banks.payment(&client, 0, 1);
    let mut forged = payment.as_bytes().to_vec();
    forged[payment.as_bytes().len() - 1000] ^= 1;
    let refused = client.submit(&Entry::from_bytes(forged).unwrap());
    assert!(matches!(refused, Err(Error::Refused(_))), "{refused:?}");
    assert_eq!(node.head(0), before);
    // The forgery has the payment's id, and must not stand in its way.
    assert_eq!(client.submit(&payment).unwrap().height, before.height + 1);
}

#[test]
fn each_token_has_its_own_rates() {
    let node = lone_node(|node| {
        assert!(
            command()
                .arg("token")
                .arg(node.folder(0).join("second"))
                .output()
                .unwrap()
                .status
                .success()
        );
        node.configure(0, r#"["token"]"#, r#"["token", "second"]"#);
        node.configure(0, "requests_per_second = 1000", "requests_per_second = 4");
        node.configure(0, "entries_per_second = 250", "entries_per_second = 1");
    });
    for (route, excess) in [("POST /v1/entries", "entries"), ("GET /nowhere", "requests")] {
        wait_for("a refusal", || {
            let mut replies = (0..8).map(|_| node.request(0, route, b""));
            replies.any(|it| verdict(&it).0 == 429 && it.contains(&format!("too many {excess}")))
        });
    }
    let second = fs::read_to_string(node.folder(0).join("second")).unwrap();
    let head = node.head_of(0, "POST /v1/entries", 0).replace(&node.token(0), second.trim());
    assert_reply(&node.exchange(0, head.as_bytes()), 422, "refused");
    // A wallet waits its turn.
    assert!(node.client(0).height().is_ok());
}

#[test]
fn connections_and_uploads_past_their_limits_get_429() {
    let node = lone_node(|node| node.configure(0, "connections = 256", "connections = 4"));
    // The node asks for a body once it has made room for it.
    let begin_upload = |length| {
        let mut socket = TcpStream::connect((Ipv4Addr::LOCALHOST, node.port(0))).unwrap();
        let head = node.head_of(0, "POST /v1/entries", length);
        socket
            .write_all(head.replace("Host:", "Expect: 100-continue\r\nHost:").as_bytes())
            .unwrap();
        let mut status = [0; 12];
        socket.read_exact(&mut status).unwrap();
        (String::from_utf8_lossy(&status[9..]).into_owned(), socket)
    };
    let mut open = Vec::from([MAX_ENTRY_BYTES; 3].map(begin_upload));
    assert!(open.iter().all(|(status, _)| status == "100"));
    assert_eq!(begin_upload(MAX_ENTRY_BYTES).0, "429");

    wait_for("the last place", || open.push_mut(begin_upload(1)).0 == "100");
    let reply = node.request(0, "GET /v1/status", b"");
    assert_reply(&reply, 429, "busy");
    assert!(reply.contains("connections") && reply.contains("retry-after: 1"), "{reply}");
    node.wait_for_problem(0, "full", "all 4 connections are open");
    drop(open);
    wait_for("a free place", || verdict(&node.request(0, "GET /v1/status", b"")).0 == 200);
}

#[test]
fn an_entry_past_the_waiting_limit_gets_429_and_can_be_sent_again() {
    let mut node = Cluster::stopped(1, |folder| Banks::found(folder, 4));
    node.configure(0, "waiting_entries = 256", "waiting_entries = 1");
    node.start([0]);
    let client = node.client(0);
    wait_for("one payment to arrive while another waits", || {
        let before = node.head(0).height;
        let payments = [(0, 1), (2, 3)].map(|(from, to)| node.banks.payment(&client, from, to));
        let replies = thread::scope(|scope| {
            let send = |payment: &Entry| node.request(0, "POST /v1/entries", payment.as_bytes());
            payments.each_ref().map(|it| scope.spawn(move || send(it))).map(|it| it.join().unwrap())
        });
        payments.iter().for_each(|payment| assert!(client.submit(payment).is_ok()));
        assert_eq!(node.head(0).height, before + 2);
        replies.iter().any(|it| verdict(it).0 == 429 && it.contains("entries are waiting"))
    });
    wait_for("the alarm", || node.log(0).contains("raise limits.waiting_entries"));
    wait_for("its end", || !node.request(0, "GET /health", b"").contains("are waiting"));
}

#[test]
fn a_node_counts_logs_and_stops_cleanly() {
    let mut node = lone_node(|_| ());
    let (client, height) = (node.client(0), node.pay(0, 0, 1));
    let payment = node.banks.payment(&client, 0, 1);
    assert_eq!(node.metric(0, "height"), height);
    assert_eq!(node.metric(0, "finality_seconds_count"), 1);
    assert!(node.metric(0, r#"responses_total{status="200"}"#) > 0);

    let _silent = TcpStream::connect((Ipv4Addr::LOCALHOST, node.port(0))).unwrap();
    assert!(node.stop(0).success());
    let log = node.log(0);
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        lines.iter().any(|line| line["message"] == "applied a block" && line["height"] == height)
    );
    assert!(lines.iter().all(|line| line["level"] != "ERROR"), "{log}");
    assert_eq!(lines.last().unwrap()["message"], "stopped");
    assert!(!log.contains(&node.token(0)));

    // Nothing was sent, so nothing is in doubt.
    let unsent = node.client(0).submit(&payment);
    assert!(matches!(unsent, Err(Error::Unreachable { .. })), "{unsent:?}");
}
