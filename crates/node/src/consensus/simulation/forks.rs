//! Voters that are restored from an older copy, and meet the history that they have forgotten.

use commonware_runtime::{Runner as _, deterministic::Runner};

use super::*;

/// Gives a follower one history and its voter another, which share their first entry. Returns
/// why `stopping` stops once the two meet.
fn meeting(followers_blocks: usize, voters_blocks: usize, stopping: usize) -> String {
    let mut world = World::new();
    Runner::default().start(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[4]).await;
        let follower = world.launch_under_one_voter(&context, 4, &[0]).await;
        make_blocks(&context, &[&voter, &follower], "shared", 1).await;
        make_blocks(&context, &[&voter, &follower], "forgotten", followers_blocks).await;
    });
    (world.folders[0], world.records[0]) = (TempDir::new().unwrap(), Record::default());
    Runner::default().start(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[4]).await;
        make_blocks(&context, &[&voter], "shared", 1).await;
        make_blocks(&context, &[&voter], "new", voters_blocks).await;
        let follower = world.launch_under_one_voter(&context, 4, &[0]).await;
        let node = if stopping == 0 { &voter } else { &follower };
        let before = node.toy.entries();
        wait_for(&context, "the stop", || lock(&node.failure).is_some()).await;
        assert_eq!(node.toy.entries(), before);
        lock(&node.failure).take().unwrap().to_string()
    })
}

#[test]
fn whichever_node_is_behind_names_the_fork() {
    for (followers_blocks, voters_blocks, stopping) in [(4, 1, 0), (1, 4, 4)] {
        let reason = meeting(followers_blocks, voters_blocks, stopping);
        assert!(reason.contains("has forked: final block 3 follows"), "{reason}");
    }
}

#[test]
fn so_does_one_whose_shorter_history_took_more_views() {
    let mut world = World::new();
    // While machine 3 is down, the views that it leads pass without a block.
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, [0, 1, 2, 4].into_iter()).await;
        linked(&context, &nodes, 3).await;
        make_blocks(&context, &all(&nodes), "forgotten", 4).await;
    });
    for machine in 0..3 {
        (world.folders[machine], world.records[machine]) =
            (TempDir::new().unwrap(), Record::default());
    }
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        make_blocks(&context, &all(&nodes), "new", 5).await;
        let follower = world.launch(&context, 4, &[0]).await;
        wait_for(&context, "the stop", || lock(&follower.failure).is_some()).await;
        let reason = lock(&follower.failure).take().unwrap().to_string();
        assert!(reason.contains("has forked") && reason.contains("pass that view"), "{reason}");
    });
}
