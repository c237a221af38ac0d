//! The faults. After each, the honest nodes agree and nothing that one of them applied is lost.

use std::{collections::BTreeSet, time::Duration};

use commonware_codec::{DecodeExt, Encode};
use commonware_consensus::simplex::types::{Finalize, Notarize, Nullify, Proposal, Vote};
use commonware_cryptography::{Signer, blake3::Digest};
use commonware_p2p::{AddressableManager, Receiver, Recipients, Sender, authenticated::lookup};
use commonware_runtime::{
    Clock, Quota, Runner as _, Spawner, Storage, Supervisor,
    deterministic::{Config, FaultConfig, PartialWriteMode, ResizeConfig, Runner, WriteConfig},
};
use commonware_utils::{NZU32, ordered::Map, probability};

use super::{toy::NOTICE, *};
use crate::{
    consensus::engine::{largest_message, transport},
    health::Problem,
    identity::Committee,
    link::Links,
    voters::Change,
};

/// A finalization then comes later than a leader waits for it.
const SLUGGISH: Weather =
    Weather { delay: Duration::from_millis(700), bytes_per_second: None, loss: None, lost: 0 };

#[test]
fn slow_and_lossy_links_only_delay() {
    let world = World::new();
    let (delay, bytes_per_second) = (Duration::from_millis(80), Some(200_000));
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        world.set_weather(Weather { delay, bytes_per_second, loss: Some(40), lost: 0 });
        for turn in 0..4 {
            let mut nodes = all(&nodes);
            nodes.rotate_left(turn);
            settle(&context, &nodes, format!("entry {turn}").repeat(2000)).await;
        }
    });
    assert!(world.weather.iter().map(|link| lock(link).lost).sum::<usize>() > 5);
    assert!(world.two_faced().is_empty());
}

#[test]
fn a_link_that_takes_long_over_each_block_catches_up_and_says_so() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..3).await;
        linked(&context, &nodes, 3).await;
        for fill in 0..2 {
            settle(&context, &all(&nodes), vec![fill; 250_000]).await;
        }
        // Each block takes 25 s, and a request is allowed 10 s without a byte.
        lock(&world.weather[4]).bytes_per_second = Some(10_000);
        let late = world.launch(&context, 4, &[0, 1, 2]).await;
        wait_for(&context, "a warning", || late.complains_of("catching_up", "faster link")).await;
        assert!(!late.complains_of("behind", ""));
        wait_for(&context, "the blocks", || late.toy.entries() == nodes[0].toy.entries()).await;
        wait_for(&context, "the all-clear", || !late.complains_of("catching_up", "")).await;
    });
}

#[test]
fn a_voter_that_votes_every_way_is_named_and_changes_nothing() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..3).await;
        let (network, time) = (world.network(&context, 3, &[0, 1, 2]), Time::simulated(&context));
        let links = Links::new(time.clone(), largest_message() as usize);
        links.admit(network.contacts.keys().cloned(), Vec::new());
        let config = transport(&network, links.clone(), time, 4);
        let (mut peers, mut oracle) = lookup::Network::new(context.child("liar"), config);
        let addresses =
            network.contacts.iter().map(|(key, it)| (key.clone(), it.address.clone().unwrap()));
        oracle.track(0, Map::from_iter_dedup(addresses));
        let quota = Quota::per_second(NZU32!(256));
        let [(mut votes, mut heard), _others @ ..] =
            [0, 1, 2, 3, 4, 5].map(|it| peers.register(it, quota));
        peers.start();
        let seat = Committee::new(&NETWORK, network.founders.keys().cloned());
        let seat = seat.seating(network.key, Arc::new(|_, _| true));
        context.child("lies").spawn(async move |_| {
            while let Ok((_, message)) = heard.recv().await {
                let Ok(Vote::<Committee, Digest>::Notarize(Notarize { proposal, .. })) =
                    Vote::decode(message)
                else {
                    continue;
                };
                let other = Proposal { payload: Digest([9; 32]), ..proposal.clone() };
                for vote in [
                    Vote::Nullify(Nullify::sign::<Digest>(&seat, proposal.round).unwrap()),
                    Vote::Finalize(Finalize::sign(&seat, other.clone()).unwrap()),
                    Vote::Notarize(Notarize::sign(&seat, other).unwrap()),
                    Vote::Notarize(Notarize::sign(&seat, proposal).unwrap()),
                ] {
                    votes.send(Recipients::All, vote.encode(), true);
                }
            }
        });
        wait_for(&context, "the liar", || links.all().iter().all(|(_, it)| it.is_connected()))
            .await;
        for turn in 0..5 {
            settle(&context, &all(&nodes), format!("entry {turn}")).await;
        }
    });
    let liar = BTreeSet::from([world.keys[3].public_key()]);
    assert_eq!(lock(&world.testimony).accused, liar);
    assert!(world.two_faced().is_subset(&liar));
}

#[test]
fn a_leader_that_sends_different_blocks_to_different_peers_splits_nobody() {
    let mut world = World::new();
    // Two machines share a key. Each is linked to some of the others, and fills its own blocks.
    world.keys[4] = world.keys[0].clone();
    Runner::default().start(async |context| {
        let mut nodes = Vec::new();
        for (machine, peers) in
            [(1, &[0, 2, 3][..]), (2, &[0, 1, 3]), (3, &[4, 1, 2]), (0, &[1, 2]), (4, &[3])]
        {
            nodes.push(world.launch(&context, machine, peers).await);
        }
        *lock(&nodes[3].toy.stamp) = Some("left");
        *lock(&nodes[4].toy.stamp) = Some("right");
        linked(&context, &nodes[..3], 4).await;
        for turn in 0..5 {
            let entry = format!("entry {turn}");
            nodes[4].toy.offer(Some(entry.clone().into()));
            settle(&context, &all(&nodes[..3]), entry).await;
            context.sleep(SECOND).await;
        }
    });
    assert_eq!(world.two_faced(), BTreeSet::from([world.keys[0].public_key()]));
}

#[test]
fn power_cuts_that_tear_unsynced_writes_lose_nothing_applied() {
    let world = World::new();
    let (never, half) = (probability!(0.0), probability!(0.5));
    let writes =
        WriteConfig { failure_rate: never, retention_rate: half, mode: PartialWriteMode::Subset };
    let resizes = ResizeConfig { failure_rate: never, partial_rate: never };
    let faults = FaultConfig {
        write_rate: Some(writes),
        resize_rate: Some(resizes),
        ..FaultConfig::default()
    };
    let mut runner = Runner::new(Config::new().with_storage_fault_config(faults));
    world.set_weather(Weather { delay: Duration::from_millis(5), ..Weather::default() });
    let mut applied = Vec::new();
    // The cuts fall at every stage of a block, from its proposal to its acknowledgement.
    for cut in [12, 20, 28, 36, 48, 120] {
        let ((), disk) = runner.start_and_recover(async |context| {
            let nodes = world.launch_all(&context, 0..4).await;
            linked(&context, &nodes, 4).await;
            settle(&context, &all(&nodes), format!("before cut {cut}")).await;
            assert!(nodes.iter().all(|node| node.toy.entries().starts_with(&applied)));
            nodes[0].submit(format!("during cut {cut}"));
            context.sleep(Duration::from_millis(cut)).await;
        });
        applied = world.records.iter().map(|it| lock(it).clone()).max_by_key(Vec::len).unwrap();
        runner = disk.into();
    }
    assert!(applied.last().unwrap().starts_with(b"during"), "the last cut came after the block");
    assert!(world.two_faced().is_empty());
}

#[test]
fn a_node_whose_journal_is_lost_does_not_contradict_its_vote() {
    let world = World::new();
    let nullified = |machine: usize| {
        let votes = &lock(&world.testimony).votes;
        votes.iter().any(|((key, _), it)| it.nullified && *key == world.keys[machine].public_key())
    };
    // It is not the first view's leader, so the others then make that view's block final.
    let ((), disk) = Runner::default().start_and_recover(async |context| {
        let lonely = world.launch(&context, 0, &[]).await;
        lonely.submit("too early");
        wait_for(&context, "a time-out", || nullified(0)).await;
        wait_for(&context, "the reason", || lonely.complains_of("no_quorum", "1 of the 3")).await;
    });
    Runner::from(disk).start(async |context| {
        context.remove("0-simplex", None).await.unwrap();
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        assert!(nodes[0].complains_of("repaired", "consensus/simplex is damaged"));
        settle(&context, &all(&nodes), "in the same view").await;
        assert!(!nullified(1) && nodes[0].complains_of("vote_withheld", "view 1"));
        settle(&context, &all(&nodes), "in the next").await;
        let is_well = |it: &Problem| it.code == "peer_unreachable";
        wait_for(&context, "its vote", || nodes[0].health.problems().iter().all(is_well)).await;
    });
    assert!(world.two_faced().is_empty());
}

#[test]
fn where_finalizing_is_slow_empty_blocks_come_to_an_end() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        world.set_weather(SLUGGISH);
        settle(&context, &all(&nodes), "entry").await;
        context.sleep(20 * SECOND).await;
        let (blocks, votes) = (nodes[0].toy.progress().applied, lock(&world.testimony).votes.len());
        assert!((2..=3).contains(&blocks.get()), "{blocks} blocks for one entry");
        context.sleep(30 * SECOND).await;
        assert_eq!(nodes[0].toy.progress().applied, blocks);
        assert_eq!(lock(&world.testimony).votes.len(), votes);
    });
}

#[test]
fn a_peers_entries_queue_only_so_far() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..2).await;
        linked(&context, &nodes, 2).await;
        nodes[1].toy.jammed.send_replace(true);
        for entry in 0..600 {
            nodes[0].gossip.spread(Default::default(), format!("entry {entry}").into());
            context.sleep(Duration::from_millis(2)).await;
        }
        context.sleep(SECOND).await;
        nodes[1].toy.jammed.send_replace(false);
        context.sleep(SECOND).await;
        assert_eq!(nodes[1].toy.progress().waiting, 512);
    });
}

#[test]
fn the_voters_change_over_slow_links_and_a_latecomer_follows_every_change() {
    let world = World::new();
    let notice = |number, before: &[usize], after: &[usize], signers: &[usize]| {
        let mut change = Change::new(NETWORK, number, world.voters(after.iter().copied())).unwrap();
        let present = world.voters(before.iter().copied());
        signers.iter().for_each(|&it| change.approve(&world.keys[it], &present).unwrap());
        [NOTICE, &change.to_bytes()].concat()
    };
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..5).await;
        let seats =
            || Vec::from_iter(nodes.iter().map(|it| it.gossip.electorate().committee.is_seated()));
        linked(&context, &nodes, 4).await;
        world.set_weather(SLUGGISH);
        settle(&context, &all(&nodes), notice(0, &[0, 1, 2, 3], &[4], &[0, 1, 4])).await;
        assert_eq!(seats(), [true, true, true, true, false], "two approvals are too few");
        settle(&context, &all(&nodes), notice(1, &[0, 1, 2, 3], &[1, 2, 3, 4], &[0, 1, 2, 4]))
            .await;
        settle(&context, &all(&nodes), "under new voters").await;
        assert_eq!(seats(), [false, true, true, true, true]);
        world.set_weather(Weather::default());
        settle(&context, &all(&nodes), notice(2, &[1, 2, 3, 4], &[4], &[1, 2, 3])).await;
        settle(&context, &all(&nodes), "under one voter").await;

        let late = world.launch(&context, 5, &[4]).await;
        wait_for(&context, "the latecomer", || late.toy.entries() == nodes[4].toy.entries()).await;
        assert_eq!(late.gossip.electorate().epoch.get(), 3);
        settle(&context, &[&late, &nodes[4]], "from the latecomer").await;
    });
    let testimony = lock(&world.testimony);
    let proposals = testimony
        .votes
        .iter()
        .flat_map(|((_, round), it)| it.notarized.iter().map(move |block| (block, round)));
    let proposals = Vec::from_iter(BTreeSet::from_iter(proposals));
    assert!(proposals.windows(2).any(|it| it[0].0 == it[1].0), "no last block was proposed again");
}
