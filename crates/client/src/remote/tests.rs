//! What a wallet makes of replies that a healthy node rarely gives.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener};

use pqtadl_ledger::{Operator, PER_ASSET, SecretKey};

use super::*;
use crate::system_rng;

/// A stand-in for a node on loopback, which gives these statuses and bodies in turn.
fn scripted(replies: &[(u16, &'static str)], patience: Duration) -> Remote {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let (url, replies) = (format!("http://{}", listener.local_addr().unwrap()), replies.to_vec());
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

const PATIENCE: Duration = Duration::from_secs(180);

#[test]
fn a_refusal_settles_nothing_once_an_earlier_attempt_may_have_arrived() {
    let rng = &mut system_rng();
    let entry = Operator::new(&SecretKey::generate(rng)).genesis(PER_ASSET, rng).unwrap();
    let outcome = |statuses: [u16; 2]| {
        let node = scripted(&statuses.map(|status| (status, r#"{"message": "no"}"#)), PATIENCE);
        Connection::submit(&node, &entry).unwrap_err()
    };
    assert!(matches!(outcome([429, 422]), Rejection::Refused(_)));
    for refusal in [400, 401, 403, 404, 422] {
        assert!(matches!(outcome([503, refusal]), Rejection::Unknown(_)), "{refusal}");
    }
}

#[test]
fn a_node_that_is_catching_up_is_not_read() {
    let behind = (200, r#"{"height": 3, "blocks_applied": 1, "blocks_final": 9}"#);
    let level = (200, r#"{"height": 11, "blocks_applied": 9, "blocks_final": 9}"#);
    assert_eq!(scripted(&[behind, level], PATIENCE).height().unwrap(), 11);
    let told = scripted(&[behind], Duration::ZERO).height().unwrap_err().to_string();
    assert!(told.contains("catching up, with 8 blocks to go"), "{told}");
}
