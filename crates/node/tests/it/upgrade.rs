//! A network that the first release ran, from the folders in `vectors/node-0.1.0`.

use std::{fs, path::Path};

use pqtadl_client::key_file;

use crate::{
    banks::Banks,
    cluster::{Cluster, files_under, flip},
};

const STATE: &str = "2c26e58e984a68e1bd17ade65dfa5c8742d99f8bd996ac8f91147e8d0098571b";

fn released() -> Cluster {
    let vectors = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../vectors");
    let cluster = Cluster::with_folders(2, |dir, _| {
        let frozen = vectors.join("node-0.1.0");
        for (path, ..) in files_under(&frozen) {
            let copy = dir.join(path.strip_prefix(&frozen).unwrap());
            if path.is_dir() { fs::create_dir(copy) } else { fs::copy(path, copy).map(drop) }
                .unwrap();
        }
        fs::copy(dir.join("node0/founding.export"), dir.join("node1/founding.export")).unwrap();
        let operator = key_file::read_secret(&vectors.join("format-1/operator.key"), || None);
        Banks { operator: operator.unwrap(), keys: Vec::new() }
    });
    for node in 0..2 {
        cluster.configure(node, &format!(":1910{node}"), &format!(":{}", cluster.port(node)));
        for peer in 0..2 {
            cluster.configure(
                node,
                &format!(":1910{}", 2 + peer),
                &format!(":{}", cluster.peer_port(peer)),
            );
        }
    }
    cluster
}

#[test]
fn its_history_stays_whole_and_it_goes_on() {
    let mut cluster = released();
    // One has its ledger. The other, with no peer to ask, makes it from the old archive of blocks.
    for node in 0..2 {
        cluster.start([node]);
        assert_eq!(cluster.head(node).state.to_string(), STATE);
        assert!(!cluster.log(node).contains("WARN"), "{}", cluster.log(node));
        assert!(!cluster.folder(node).join("consensus/blocks-values").exists());
        assert!(cluster.stop(node).success());
        assert!(
            cluster.done(node, "check .").contains("3 blocks and their certificates are whole")
        );
    }
    // The old blocks are then served from the ledger.
    cluster.wipe(1, &["ledger", "consensus"]);
    cluster.start(0..2);
    assert_eq!(cluster.add_asset(0), 5);
    cluster.assert_agreement(5);
}

#[test]
fn an_archive_that_is_damaged_is_set_aside_and_made_good_by_a_peer() {
    let mut cluster = released();
    flip(&cluster.folder(1).join("consensus/blocks-values/0000000000000000"), 100_000);
    cluster.start(0..2);
    cluster.wait_for_height(4);
    assert_eq!(cluster.head(1).state.to_string(), STATE);
    assert!(cluster.log(1).contains("some blocks of the old archive are damaged"));
    assert!(cluster.folder(1).join("consensus/version-0.1.0/blocks-values").exists());
    assert_eq!(cluster.add_asset(1), 5);
    cluster.assert_agreement(5);
}
