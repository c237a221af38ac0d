//! Nodes without a vote, and what a node keeps on its disk.

use std::time::Duration;

use pqtadl_schemes::ROW;
use pqtadl_store::Source;

use crate::{
    banks::{Banks, FUNDS},
    cluster::{Cluster, files_under, wait_for},
};

#[test]
fn a_follower_verifies_serves_passes_on_and_catches_up_but_makes_no_quorum() {
    let mut cluster =
        Cluster::with_followers(4, 2, |folder| Banks::found_with(folder, ROW, 2, &[]));
    cluster.start(0..6);
    let before = cluster.pay(4, 0, 1);
    cluster.wait_for_height(before);
    cluster.kill([5]);
    assert_eq!((0..6).map(|_| cluster.pay(4, 0, 1)).max(), Some(before + 6));
    cluster.start([5]);
    cluster.wait_for_height(before + 6);
    assert_eq!(cluster.metric(5, "entries_verified_total"), 6);
    assert_eq!(cluster.banks.balance(&cluster.client(5), 1), FUNDS + 7);

    let payment = cluster.banks.payment(&cluster.client(4), 1, 0);
    cluster.kill([2, 3]);
    for node in [0, 4] {
        cluster.wait_for_problem(node, "no_quorum", "hears 2 of the 3 voters");
    }
    assert!(cluster.client_at(4, cluster.port(4), Duration::ZERO).submit(&payment).is_err());
    assert_eq!(cluster.head(0).height, before + 6);
    cluster.start([2, 3]);
    assert_eq!(cluster.client(4).submit(&payment).unwrap().height, before + 7);
    cluster.assert_agreement(before + 7);
}

#[test]
fn a_row_is_kept_once_and_a_peer_is_told_what_has_been_pruned() {
    let mut cluster =
        Cluster::with_followers(1, 2, |folder| Banks::found_with(folder, ROW, 2, &[]));
    cluster.start([0, 1]);
    let pay = |cluster: &Cluster| {
        let payment = cluster.banks.payment(&cluster.client(0), 0, 1);
        (payment.as_bytes().len() as u64, cluster.client(0).submit(&payment).unwrap().height)
    };
    let sizes = |cluster: &mut Cluster, payments| {
        let paid = Vec::from_iter((0..payments).map(|_| pay(cluster)));
        let height = paid[payments - 1].1;
        wait_for("the follower", || cluster.head(1).height == height);
        let sizes = [0, 1].map(|node| {
            assert!(cluster.stop(node).success());
            files_under(&cluster.folder(node)).iter().map(|(_, length, _)| length).sum::<u64>()
        });
        cluster.start([0, 1]);
        (sizes, paid.iter().map(|(bytes, _)| bytes).sum::<u64>(), height)
    };
    // By then the voter holds as many of the latest views as it ever will.
    let (before, ..) = sizes(&mut cluster, 10);
    let (after, bytes, height) = sizes(&mut cluster, 12);
    for (before, after) in before.into_iter().zip(after) {
        assert!((after - before) * 10 <= bytes * 13, "{} bytes for {bytes}", after - before);
    }

    assert!(cluster.done(0, "prune . --keep 0").contains("Dropped the proofs"));
    assert!(cluster.stop(0).success());
    assert!(cluster.done(0, "check .").contains("pruned"));
    cluster.start([0, 2]);
    cluster.wait_for_problem(2, "behind", "its entries were pruned");
    let told = cluster.client(2).height().unwrap_err().to_string();
    assert!(
        told.contains("cannot catch up: it needs block 1,") && !told.contains("again"),
        "{told}"
    );
    assert_eq!(pay(&cluster).1, height + 1);

    // The other follower has every proof.
    let (own, port) = ("key = \"members/node2.pub\"", cluster.peer_port(1));
    cluster.configure(
        2,
        own,
        &format!("{own}\n[[peer]]\nkey = '../node1/node.pub'\naddress = '127.0.0.1:{port}'"),
    );
    cluster.configure(1, "[[peer]]", "[[peer]]\nkey = '../node2/node.pub'\n[[peer]]");
    [1, 2].into_iter().for_each(|node| cluster.signal(node, "HUP"));
    wait_for("the follower to serve again", || cluster.client(2).height().is_ok());
    cluster.wait_for_height(height + 1);
    assert_eq!(cluster.head(2), cluster.head(0));
    assert_eq!(cluster.banks.balance(&cluster.client(0), 1), FUNDS + 23);
}
