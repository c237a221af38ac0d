//! What it costs a node to be far behind, and to catch up.

use std::fs;

use commonware_consensus::types::Epoch;
use commonware_cryptography::blake3::Digest;
use commonware_runtime::{Clock, Metrics as _, Runner as _, deterministic::Runner};
use commonware_storage::archive::Archive;

use super::*;
use crate::{
    block::Block,
    chain::forget_certificates,
    consensus::{backfill::AHEAD, scrub},
};

/// How many fetched blocks wait in files for their turn.
fn waiting_blocks(world: &World, machine: usize) -> u64 {
    fs::read_dir(world.folders[machine].path().join("pending-blocks")).unwrap().count() as u64
}

/// Checks how many blocks `machine` has been sent on its requests.
///
/// A peer that is only busy fails a request too, and that block may then come both ways. That
/// happens to a few blocks, varying from run to run. Unordered requests fetch about 1.4 for each.
#[track_caller]
fn assert_fetched_about_once(context: &Context, machine: usize, blocks: usize) {
    let marks = ["backfill_resolver_fetch_total{", "Success", &format!("machine=\"{machine}\"")];
    let page = context.encode();
    let line = page.lines().find(|line| marks.iter().all(|mark| line.contains(mark)));
    let fetched: usize = line.unwrap().rsplit(' ').next().unwrap().parse().unwrap();
    assert!((blocks..=blocks * 115 / 100).contains(&fetched), "{fetched} for {blocks}");
}

#[test]
fn a_voter_whose_ledger_is_locked_keeps_few_views_and_then_votes_again() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        nodes[3].toy.locked.send_replace(true);
        make_blocks(&context, &all(&nodes[..3]), "entry", 24).await;
        for archive in scrub::ARCHIVES {
            let [_, keys, _] = scrub::cache_partitions(scrub::RECENT, Epoch::zero(), archive);
            let views = views_in(&context, 3, &keys).await;
            assert!(views.len() <= 12, "{archive} has {views:?}");
        }
        assert!(waiting_blocks(&world, 3) <= 12);

        nodes[3].toy.locked.send_replace(false);
        wait_for(&context, "the blocks", || nodes[3].toy.entries().len() == 24).await;
        // Without machine 2, a quorum needs the voter that was behind.
        nodes[2].toy.locked.send_replace(true);
        make_blocks(&context, &[&nodes[3], &nodes[0], &nodes[1]], "later", 3).await;
    });
    assert!(world.two_faced().is_empty());
}

#[test]
fn a_follower_fetches_each_block_about_once_and_few_before_their_turn() {
    let world = World::new();
    Runner::default().start(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[4]).await;
        make_blocks(&context, &[&voter], "entry", 30).await;
        let late = world.launch_under_one_voter(&context, 4, &[0]).await;
        late.toy.locked.send_replace(true);
        wait_for(&context, "the last block", || late.toy.progress().finalized.get() == 30).await;
        context.sleep(5 * SECOND).await;
        assert!(waiting_blocks(&world, 4) <= AHEAD, "{}", waiting_blocks(&world, 4));
        late.toy.locked.send_replace(false);
        wait_for(&context, "the blocks", || late.toy.entries().len() == 30).await;
        assert_fetched_about_once(&context, 4, 30);
    });
}

#[test]
fn blocks_without_certificates_are_fetched_from_the_next_that_has_one() {
    let world = World::new();
    Runner::default().start(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[4]).await;
        make_blocks(&context, &[&voter], "entry", 40).await;
        // The first run is longer than all that is asked for at once.
        forget_certificates(world.folders[0].path(), (1..=11).chain([14, 20, 21]).chain(34..40));
        let late = world.launch_under_one_voter(&context, 4, &[0]).await;
        late.toy.locked.send_replace(true);
        wait_for(&context, "the first run", || late.toy.progress().finalized.get() == 40).await;
        context.sleep(5 * SECOND).await;
        assert!((10..=12).contains(&waiting_blocks(&world, 4)), "{}", waiting_blocks(&world, 4));
        late.toy.locked.send_replace(false);
        wait_for(&context, "the blocks", || late.toy.entries().len() == 40).await;
        assert_fetched_about_once(&context, 4, 40);
    });
}

#[test]
fn a_follower_whose_peers_have_pruned_says_that_it_cannot_catch_up_and_hoards_nothing() {
    let world = World::new();
    Runner::default().start(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[4]).await;
        make_blocks(&context, &[&voter], "entry", 24).await;
        *lock(&voter.toy.pruned) = 10;
        let late = world.launch_under_one_voter(&context, 4, &[0]).await;
        wait_for(&context, "the reason", || late.complains_of("behind", "were pruned")).await;
        assert!(late.complains_of("behind", "cannot catch up"));
        assert!(waiting_blocks(&world, 4) <= 2, "{}", waiting_blocks(&world, 4));
        *lock(&voter.toy.pruned) = 0;
        wait_for(&context, "the blocks", || late.toy.entries().len() == 24).await;
    });
}

#[test]
fn a_cache_of_very_many_views_is_cut_down_before_it_is_opened() {
    let folder = TempDir::new().unwrap();
    Runner::default().start(async |context| {
        let disk = Clocked::new(context.child("disk"), Time::simulated(&context));
        let disk = disk.storing_under("0-".into());
        let names = scrub::cache_partitions(scrub::RECENT, Epoch::zero(), "verified");
        let (child, size) = (disk.child("old"), scrub::VIEWS_PER_FILE);
        let mut archive = scrub::open_archive(child, names.clone(), size, ()).await.unwrap();
        for view in 200..300 {
            let digest = Digest([view as u8; 32]);
            archive = archive.put_sync(view, digest, &Block::founding(digest)).await.unwrap();
        }
        drop(archive);

        let repairs = scrub::cache(&disk, folder.path(), Epoch::zero()).await.unwrap();
        assert_eq!(repairs, [""; 0]);
        for partition in &names[1..] {
            let newest = BTreeSet::from_iter(300 - scrub::VIEWS_KEPT as u64..300);
            assert_eq!(views_in(&context, 0, partition).await, newest);
        }
    });
}

#[test]
fn a_follower_that_one_peer_serves_slowly_is_not_stuck_because_another_has_pruned() {
    let world = World::new();
    Runner::default().start(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[1, 4]).await;
        let pruned = world.launch_under_one_voter(&context, 1, &[0, 4]).await;
        for fill in 0..3 {
            settle(&context, &[&voter, &pruned], vec![fill; 150_000]).await;
        }
        *lock(&pruned.toy.pruned) = 2;
        lock(&world.weather[4]).bytes_per_second = Some(10_000);
        let late = world.launch_under_one_voter(&context, 4, &[0, 1]).await;
        wait_for(&context, "the blocks", || {
            assert!(!late.complains_of("behind", "cannot catch up"));
            late.toy.entries().len() == 3
        })
        .await;
    });
}
