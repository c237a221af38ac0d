//! Making a network, and the mistakes that an operator can make with it.

use std::{
    fs,
    net::{Ipv4Addr, TcpListener},
    os::unix::fs::PermissionsExt,
    path::Path,
    process::Output,
};

use pqtadl_store::Store;

use crate::{
    banks::Banks,
    cluster::{Cluster, command, testnet},
};

#[track_caller]
fn assert_refused(output: Output, words: &str) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{said}");
    assert!(said.lines().last().unwrap().contains(words), "{said}");
}

fn on(subcommand: &str, folder: &Path) -> Output {
    command().arg(subcommand).arg(folder).output().unwrap()
}

#[test]
fn banks_that_make_their_own_keys_form_a_network_and_can_change_its_members() {
    let mut cluster = Cluster::stopped(2, |folder| Banks::found(folder, 2));
    for node in 0..2 {
        let folder = cluster.folder(node);
        fs::remove_dir_all(&folder).unwrap();
        assert!(on("keygen", &folder).status.success());
        assert_refused(on("keygen", &folder), "already exists");
        for secret in ["node.key", "token"] {
            assert_eq!(
                fs::metadata(folder.join(secret)).unwrap().permissions().mode() & 0o777,
                0o600
            );
        }
        let origin = Store::open(&cluster.dir.path().join("origin")).unwrap();
        let founding = fs::File::create(folder.join("founding.export")).unwrap();
        origin.snapshot().unwrap().export(founding, |_, _| ()).unwrap();

        // Each lists itself first: the order does not matter.
        let member = |node| {
            let port = cluster.peer_port(node);
            format!("[[member]]\nkey = '../node{node}/node.pub'\naddress = '127.0.0.1:{port}'\n")
        };
        let (peers, clients) = (cluster.peer_port(node), cluster.port(node));
        let settings = format!(
            "format = 'pqtadl-node/1'\npeers.listen = '127.0.0.1:{peers}'\n\
             api.listen = '127.0.0.1:{clients}'\n{}{}",
            member(node),
            member(1 - node)
        );
        fs::write(folder.join("node.toml"), settings).unwrap();
    }
    cluster.start(0..2);
    let height = cluster.pay(1, 0, 1);
    cluster.wait_for_height(height);

    // The second bank takes a new node key, and the ledger goes on.
    let founding = cluster.export(0);
    cluster.kill(0..2);
    for name in ["node.key", "node.pub", "token"] {
        fs::remove_file(cluster.folder(1).join(name)).unwrap();
    }
    assert!(on("keygen", &cluster.folder(1)).status.success());
    for node in 0..2 {
        fs::write(cluster.folder(node).join("founding.export"), &founding).unwrap();
        cluster.wipe(node, &["ledger", "consensus"]);
    }
    cluster.start(0..2);
    assert_eq!(cluster.pay(0, 1, 0), height + 1);
    cluster.assert_agreement(height + 1);
}

#[test]
fn testnet_overwrites_nothing_and_leaves_nothing_when_it_fails() {
    let cluster = Cluster::stopped(2, |folder| Banks::found(folder, 1));
    let (dir, token) = (cluster.dir.path(), cluster.token(0));
    let (origin, fresh) = (dir.join("origin"), dir.join("fresh"));
    assert_ne!(token, cluster.token(1));
    assert_refused(testnet(dir, &origin, 4, 7400), "already exists");
    assert_eq!(token, cluster.token(0));
    assert_refused(testnet(&fresh, &dir.join("absent"), 4, 7400), "no ledger");
    assert_refused(testnet(&fresh, &origin, 4, 65_529), "--base-port");
    assert_eq!(testnet(&fresh, &origin, 0, 7400).status.code(), Some(2));
    assert!(!fresh.exists() && !cluster.folder(2).exists());
}

#[test]
fn a_node_that_cannot_start_says_why() {
    let mut cluster = Cluster::stopped(2, |folder| Banks::found(folder, 1));
    let folder = cluster.folder(0);
    assert_refused(on("run", &cluster.folder(2)), "node.toml");
    for port in [cluster.port(0), cluster.peer_port(0)] {
        let _taken = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).unwrap();
        assert_refused(on("run", &folder), "cannot listen");
    }
    cluster.start([0]);
    assert_refused(on("run", &folder), "another node is running");
    cluster.kill([0]);

    assert!(on("keygen", &cluster.folder(2)).status.success());
    let stranger = "../node2/node.pub";
    for (from, to, words) in [
        ("members/node1.pub", "./members/node0.pub", "two members have the key"),
        ("members/node0.pub", stranger, "not among the members"),
        ("members/node1.pub", stranger, "belongs to another network"),
    ] {
        cluster.configure(0, from, to);
        assert_refused(on("run", &folder), words);
        cluster.configure(0, to, from);
    }

    cluster.wipe(0, &["ledger"]);
    Banks::found(&folder.join("ledger"), 1);
    assert_refused(on("run", &folder), "belongs to another network");
}
