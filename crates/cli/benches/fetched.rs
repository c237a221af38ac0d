//! What a wallet fetches from a node, in bytes and in requests. No time is measured.
//!
//! `cargo bench -p pqtadl-cli --bench fetched [-- readings|members]` starts one node on loopback and
//! counts what passes through a relay in front of it. It fails if a cost grows with the ledger. It
//! needs `pqtadl-node` beside `pqtadl`, or on the path.

#[expect(dead_code, reason = "the benchmarks that measure time use the rest")]
mod site;

use std::io::{Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, mem, thread};

use serde_json::Value;
use site::Site;

const WALLET: &str = env!("CARGO_BIN_EXE_pqtadl");

#[derive(Default, Clone, Copy)]
struct Traffic {
    requests: usize,
    sent: usize,
    fetched: usize,
    /// How many public keys were asked for.
    keys: usize,
}

/// A node on a site's ledger, behind a relay that counts.
struct Node<'s> {
    site: &'s Site,
    process: Child,
    relay: u16,
    traffic: Arc<Mutex<Traffic>>,
}

impl<'s> Node<'s> {
    fn start(site: &'s Site) -> Self {
        let beside = Path::new(WALLET).with_file_name("pqtadl-node");
        let command = |line: &str| {
            let mut command =
                Command::new(if beside.exists() { &beside } else { Path::new("pqtadl-node") });
            command.args(line.split(' ')).current_dir(site.path());
            command.stdout(Stdio::null()).stderr(Stdio::null());
            command
        };
        let listen = || TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let (listener, port) = (listen(), listen().local_addr().unwrap().port());
        let testnet = format!("testnet --nodes 1 --dir net --from ledger --base-port {port}");
        assert!(command(&testnet).status().expect("pqtadl-node must be built").success());
        let (mut process, traffic) = (command("run net/node0").spawn().unwrap(), Arc::default());
        while TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_err() {
            assert!(process.try_wait().unwrap().is_none(), "the node has stopped");
            thread::sleep(Duration::from_millis(100));
        }
        let (relay, counted) = (listener.local_addr().unwrap().port(), Arc::clone(&traffic));
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let far = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap();
                for (from, to, is_request) in [(&near, &far, true), (&far, &near, false)] {
                    let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    let counted = Arc::clone(&counted);
                    thread::spawn(move || pump(from, to, is_request, &counted));
                }
            }
        });
        Self { site, process, relay, traffic }
    }

    /// Runs `pqtadl` with the words of `line`. It must succeed.
    fn run(&self, line: &str) -> (Value, Traffic) {
        let token = fs::read_to_string(self.site.path().join("net/node0/token")).unwrap();
        let url = format!("http://127.0.0.1:{}", self.relay);
        let mut command = Command::new(WALLET);
        command.args(line.split(' ')).args(["--json", "--ledger", &url]).env_clear();
        command.env("PQTADL_TOKEN", token).env("PQTADL_TIMEOUT", "3600");
        let output = command.current_dir(self.site.path()).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        (
            serde_json::from_slice(&output.stdout).unwrap(),
            mem::take(&mut self.traffic.lock().unwrap()),
        )
    }

    /// Prints what a command costs.
    fn report(&self, name: &str, line: &str) -> Traffic {
        let traffic @ Traffic { requests, sent, fetched, .. } = self.run(line).1;
        let [sent, fetched] = [sent, fetched].map(|bytes| bytes as f64 / 1e6);
        println!(
            "  {name:<52} {fetched:>8.3} MB fetched {sent:>7.3} MB sent {requests:>4} requests"
        );
        traffic
    }
}

impl Drop for Node<'_> {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// Copies one direction of a connection. A wallet writes each request's head by itself.
fn pump(mut from: TcpStream, mut to: TcpStream, is_request: bool, traffic: &Mutex<Traffic>) {
    let mut buffer = vec![0; 1 << 16];
    to.set_nodelay(true).unwrap();
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        let (piece, mut traffic) = (&buffer[..length], traffic.lock().unwrap());
        *if is_request { &mut traffic.sent } else { &mut traffic.fetched } += length;
        traffic.requests +=
            usize::from(piece.starts_with(b"GET /") || piece.starts_with(b"POST /"));
        if is_request {
            traffic.keys += piece.windows(5).filter(|it| it == b"\"key/").count();
        }
        drop(traffic);
        if to.write_all(piece).is_err() {
            break;
        }
    }
    let _ = to.shutdown(Shutdown::Both);
}

/// A row ledger with the accounts B0, B1, .. and the assets A0, A1, ... B0 holds A0, and is audited.
fn ledger(accounts: usize, assets: usize) -> Site {
    let site = Site::empty();
    site.run("keygen operator");
    site.run("keygen auditor");
    site.run("init --scheme row --key operator.key");
    for number in 0..accounts {
        let auditor = if number == 0 { " --auditor auditor.pub" } else { "" };
        site.run(&format!("keygen B{number}"));
        site.run(&format!("account add B{number} --pub B{number}.pub{auditor} --key operator.key"));
    }
    for number in 0..assets {
        site.run(&format!("asset add A{number} --decimals 0 --issuer B0 --key operator.key"));
    }
    site.run("issue 1000000 A0 --to B0 --key B0.key");
    site
}

/// Statements and an auditor's balance, after 300 and after 3,000 rows among 16 accounts.
fn readings() {
    const AUDITOR: &str = "--account B0 --key auditor.key";
    const NEW_ROWS: usize = 10;
    let (site, mut paid) = (ledger(16, 1), 0);
    let node = Node::start(&site);
    let mut pay_until = |rows: usize| {
        site.write("rows.csv", &format!("to,asset,amount\n{}", "B9,A0,1\n".repeat(rows - paid)));
        node.run(&format!("pay --batch rows.csv --batch-id {rows} --key B0.key"));
        paid = rows;
    };
    let [low, high] = [300, 3000].map(|rows| {
        pay_until(rows);
        println!("After {rows} rows:");
        node.report("the whole history", "history --key B0.key");
        let next = node.run(&format!("balance {AUDITOR}")).0["height"].as_u64().unwrap() + 1;
        let mut costs = Vec::new();
        for news in ["nothing".into(), format!("{NEW_ROWS} rows")] {
            for (name, line) in [
                ("an auditor's `balance`", format!("balance {AUDITOR}")),
                ("an auditor's `history --since`", format!("history --since {next} {AUDITOR}")),
                ("an owner's `history --since`", format!("history --since {next} --key B0.key")),
            ] {
                costs.push(node.report(&format!("{name}, with {news} new"), &line).fetched);
            }
            if costs.len() == 3 {
                pay_until(rows + NEW_ROWS);
            }
        }
        costs
    });
    // An owner's columns come with the rows that their stored sums lack, whose number goes round.
    for (low, high) in low.into_iter().zip(high) {
        assert!(high <= 2 * low, "ten times the rows took {high} bytes in place of {low}");
    }
}

/// Lists, a balance, and a file whose payees go round 24 groups of accounts five times.
fn members() {
    const GROUPS: usize = 24;
    let site = ledger(8 * GROUPS, 200);
    let node = Node::start(&site);
    println!("With {} accounts and 200 assets:", 8 * GROUPS);
    for line in ["account list", "asset list", "balance --key B0.key"] {
        assert!(node.report(line, line).requests <= 16);
    }
    let lines = (0..5 * GROUPS).map(|line| format!("B{},A0,1\n", 8 * (line % GROUPS) + 1));
    site.write("rows.csv", &format!("to,asset,amount\n{}", String::from_iter(lines)));
    let traffic = node
        .report("`pay --batch` of 120 rows over 24 groups", "pay --batch rows.csv --key B0.key");
    println!("  It asked for {} public keys.", traffic.keys);
    assert_eq!(traffic.keys, 8 * GROUPS + 1, "each account's key, and the auditor's");
}

fn main() {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with("--")).collect();
    for (name, section) in [("readings", readings as fn()), ("members", members)] {
        if chosen.is_empty() || chosen.iter().any(|it| it == name) {
            section();
        }
    }
}
