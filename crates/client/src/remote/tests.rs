//! What a wallet makes of replies that a healthy node rarely gives.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{LazyLock, mpsc};

use pqtadl_ledger::{Operator, PER_ASSET, SecretKey};
use pqtadl_store::{Excerpt, Source};
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::ResolvedSocketAddrs;
use ureq::unversioned::transport::NextTimeout;

use super::*;
use crate::system_rng;

/// A stand-in for a node on loopback, which gives these statuses and bodies in turn.
fn scripted(replies: &[(u16, impl ToString)], patience: Duration) -> Remote {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let replies: Vec<_> = replies.iter().map(|(code, body)| (*code, body.to_string())).collect();
    thread::spawn(move || {
        for (status, body) in replies {
            let mut socket = BufReader::new(listener.accept().unwrap().0);
            let lines = socket.by_ref().lines().map(|line| line.unwrap().to_lowercase());
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
            let length = length.map_or(0, |text| text.parse().unwrap());
            io::copy(&mut socket.by_ref().take(length), &mut io::sink()).unwrap();
            let fields = format!("Connection: close\r\nContent-Length: {}", body.len());
            write!(socket.get_mut(), "HTTP/1.1 {status} -\r\n{fields}\r\n\r\n{body}").unwrap();
        }
    });
    Remote::new(&url, "token", Options { patience, ..Options::default() }).unwrap()
}

/// A node's status with these further keys.
fn status(keys: &str) -> (u16, String) {
    (200, format!(r#"{{"ledger": "{0}", "state": "{0}", {keys}}}"#, "0".repeat(64)))
}

const PATIENCE: Duration = Duration::from_secs(180);

static ENTRY: LazyLock<Entry> = LazyLock::new(|| {
    let rng = &mut system_rng();
    Operator::new(&SecretKey::generate(rng)).genesis(PER_ASSET, rng).unwrap()
});

/// A port on loopback that gives each connection these bytes, or with `None` stays silent as a
/// suspended process does. The receiver counts the connections.
fn port_that_says(reply: Option<&'static [u8]>) -> (SocketAddr, mpsc::Receiver<TcpStream>) {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let (address, (keep, kept)) = (listener.local_addr().unwrap(), mpsc::channel());
    thread::spawn(move || {
        for mut socket in listener.incoming().map(Result::unwrap) {
            keep.send(socket.try_clone().unwrap()).unwrap();
            if let Some(reply) = reply {
                assert!(socket.read(&mut [0; 16]).unwrap() > 0);
                socket.write_all(reply).unwrap();
            }
        }
    });
    (address, kept)
}

/// Options for https, with an authority that vouches for nothing.
fn with_an_authority(patience: Duration) -> (Options, tempfile::NamedTempFile) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(b"-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n").unwrap();
    (Options { patience, authorities: Some(file.path().into()), ..Options::default() }, file)
}

#[test]
fn a_refusal_settles_nothing_once_an_earlier_attempt_may_have_arrived() {
    let entry = &*ENTRY;
    let outcome = |statuses: [u16; 2]| {
        let node = scripted(&statuses.map(|status| (status, r#"{"message": "no"}"#)), PATIENCE);
        Connection::submit(&node, entry).unwrap_err()
    };
    assert!(matches!(outcome([429, 422]), Rejection::Refused(_)));
    for refusal in [400, 401, 403, 404, 422] {
        assert!(matches!(outcome([503, refusal]), Rejection::Unknown(_)), "{refusal}");
    }
}

#[test]
fn a_node_that_is_catching_up_is_not_read() {
    let behind = status(r#""height": 3, "blocks_applied": 1, "blocks_final": 9"#);
    let level = status(r#""height": 11, "blocks_applied": 9, "blocks_final": 9"#);
    assert_eq!(scripted(&[behind.clone(), level], PATIENCE).height().unwrap(), 11);
    let told = scripted(&[behind], Duration::ZERO).height().unwrap_err().to_string();
    assert!(told.contains("catching up, with 8 blocks to go"), "{told}");

    let stuck = r#""height": 3, "blocks_applied": 1, "blocks_final": 9, "cannot_catch_up": "a\nb""#;
    let told = scripted(&[status(stuck)], PATIENCE).height().unwrap_err().to_string();
    assert!(told.ends_with("cannot catch up: ab"), "{told}");
}

#[test]
fn a_node_that_is_behind_or_hears_no_quorum_is_said_to_lag() {
    let replies = [
        r#""height": 3, "blocks_applied": 1, "blocks_final": 1, "nodes_reachable": 2, "quorum": 3"#,
        r#""height": 3, "blocks_applied": 1, "blocks_final": 1, "blocks_behind": 2"#,
        r#""height": 5, "blocks_applied": 3, "blocks_final": 4, "nodes_reachable": 3, "quorum": 3"#,
    ];
    let node = scripted(&replies.map(status), PATIENCE);
    let lag = || node.height().map(|_| node.lag()).unwrap();
    assert!(lag().unwrap().contains("may be behind, since it hears only 2 of the 3"));
    assert!(lag().unwrap().contains("may be behind, since it has yet to apply 2 blocks"));
    assert_eq!(lag(), None);
}

#[test]
fn excerpts_come_in_one_reply_which_must_have_their_length() {
    let excerpts = [3..5, 0..0, 9..10].map(|range| Excerpt { height: 2, range });
    let node = scripted(&[(200, "abc"), (200, "ab"), (200, "abcd")], Duration::ZERO);
    assert_eq!(node.excerpts(&excerpts).unwrap(), [&b"ab"[..], b"", b"c"]);
    assert!(node.excerpts(&excerpts).is_err() && node.excerpts(&excerpts).is_err());
    assert!(node.excerpts(&[]).unwrap().is_empty());
}

#[test]
fn a_silent_node_is_given_up_on_when_patience_ends() {
    let (options, _file) = with_an_authority(Duration::from_secs(1));
    let (address, _connections) = port_that_says(None);
    let [plain, secure] = ["http", "https"].map(|scheme| {
        Remote::new(&format!("{scheme}://{address}"), "token", options.clone()).unwrap()
    });
    let entry = &*ENTRY;
    thread::scope(|scope| {
        scope.spawn(|| {
            assert!(plain.height().unwrap_err().to_string().contains("not answer in time"))
        });
        scope.spawn(|| assert!(matches!(plain.submit(entry), Err(Error::Undecided { .. }))));
        // The handshake never ends, so the entry never leaves.
        scope.spawn(|| assert!(matches!(secure.submit(entry), Err(Error::Unreachable { .. }))));
    });
}

#[test]
fn the_wrong_kind_of_port_is_tried_once() {
    let (options, _file) = with_an_authority(PATIENCE);
    let (plain, connections) = port_that_says(Some(b"HTTP/1.1 400 Bad Request\r\n\r\n"));
    let node = Remote::new(&format!("https://{plain}"), "token", options.clone()).unwrap();
    let Err(Rejection::Refused(reason)) = Connection::submit(&node, &ENTRY) else { panic!() };
    assert!(reason.to_string().contains("does not speak TLS"), "{reason}");
    assert_eq!(connections.try_iter().count(), 1);

    let tls_alert = b"\x15\x03\x03\x00\x02\x02\x32";
    for greeting in [&tls_alert[..], b"220 another service is ready\r\n"] {
        let (other, connections) = port_that_says(Some(greeting));
        let node = Remote::new(&format!("http://{other}"), "token", options.clone()).unwrap();
        let told = node.height().unwrap_err().to_string();
        assert!(told.contains("is not a PQ-TaDL node's"), "{told}");
        assert_eq!(connections.try_iter().count(), 1);
    }
}

#[test]
fn a_name_that_does_not_resolve_means_that_nothing_was_sent() {
    /// Fails as the system's resolver does, and asks nobody.
    #[derive(Debug)]
    struct KnowsNoName;

    impl Resolver for KnowsNoName {
        fn resolve(
            &self,
            _: &Uri,
            _: &Config,
            _: NextTimeout,
        ) -> Result<ResolvedSocketAddrs, ureq::Error> {
            Err(io::Error::other("failed to lookup address information").into())
        }
    }

    let (options, _file) = with_an_authority(PATIENCE);
    let node =
        Remote::resolving_with(KnowsNoName, "https://node.invalid", "token", (&options, None))
            .unwrap();
    let Err(Rejection::Refused(reason)) = Connection::submit(&node, &ENTRY) else { panic!() };
    let told = reason.to_string();
    assert!(told.contains("does not resolve") && told.contains("nothing was sent"), "{told}");
}

#[test]
fn a_byte_order_mark_is_no_part_of_a_token() {
    let node = |token| Remote::new("http://127.0.0.1:7400", token, Options::default());
    assert!(node("\u{feff}token\r\n").is_ok());
    assert!(matches!(node("\u{feff}"), Err(Error::NoToken)));
}
