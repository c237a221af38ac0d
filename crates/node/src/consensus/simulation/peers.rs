//! What a node takes on its peers' word, and what it sends them again.

use commonware_runtime::{Clock, Runner as _, deterministic::Runner};

use super::*;

#[test]
fn a_follower_takes_no_block_on_a_certificate_that_the_voters_have_not_signed() {
    // Followers that seat themselves, and then one that has the help of two true voters.
    for usurpers in [&[4][..], &[0, 1, 4]] {
        let world = World::new();
        Runner::default().start(async |context| {
            let mut nodes = Vec::new();
            for &machine in usurpers {
                let network = world.network(&context, machine, &[0, 1, 4, 5]);
                let founders = Arc::new(world.voters(usurpers.iter().copied()));
                nodes.push(
                    world.launch_in(&context, machine, Network { founders, ..network }).await,
                );
            }
            linked(&context, &nodes, usurpers.len()).await;
            settle(&context, &all(&nodes), "usurped").await;

            let follower = world.launch(&context, 5, usurpers).await;
            wait_for(&context, "their word", || {
                let peers = follower.gossip.live_peers();
                peers.iter().filter(|(_, it)| it.finalized.get() > 0).count() == usurpers.len()
            })
            .await;
            context.sleep(5 * SECOND).await;
            assert!(follower.toy.entries().is_empty());
            assert_eq!(follower.toy.progress().finalized.get(), 0);
        });
    }
}

#[test]
fn followers_do_not_make_up_for_a_missing_voter() {
    let world = World::new();
    Runner::default().start(async |context| {
        let mut nodes = world.launch_all(&context, [0, 1, 4, 5].into_iter()).await;
        linked(&context, &nodes, 2).await;
        let entry = nodes[2].submit("entry");
        wait_for(&context, "the reason", || nodes[0].complains_of("no_quorum", "2 of the 3")).await;
        context.sleep(10 * SECOND).await;
        assert!(nodes.iter().all(|node| !node.has(&entry)));
        nodes.extend(world.launch_all(&context, 2..3).await);
        wait_for(&context, "the entry", || nodes.iter().all(|node| node.has(&entry))).await;
    });
}

#[test]
fn a_followers_entry_that_the_voters_missed_lands_though_they_are_never_idle() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, [0, 1, 2, 3, 4].into_iter()).await;
        linked(&context, &nodes, 4).await;
        let missed = Bytes::from("missed");
        nodes[4].toy.offer(Some(missed.clone()));
        for turn in 0.. {
            assert!(turn < 30, "it is passed over for ever");
            if nodes[4].has(&missed) {
                break;
            }
            settle(&context, &all(&nodes), format!("entry {turn}")).await;
            context.sleep(SECOND / 4).await;
        }
    });
}

#[test]
fn reminders_of_an_entry_do_not_pile_up_on_a_slow_link() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, [0, 4].into_iter()).await;
        linked(&context, &nodes, 1).await;
        // The entry takes 20 s, which is ten times the wait for a reminder.
        lock(&world.weather[4]).bytes_per_second = Some(20_000);
        nodes[1].submit(vec![1; 400_000]);
        wait_for(&context, "the entry", || nodes[0].toy.progress().waiting == 1).await;
        world.set_weather(Weather::default());
        context.sleep(3 * SECOND).await;
        let copies = *lock(&nodes[0].toy.received);
        assert!(copies <= 3, "{copies} copies");
    });
}

#[test]
fn a_voter_whose_news_is_held_up_behind_long_messages_does_not_claim_to_be_current() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        assert_eq!(nodes[3].gossip.up_to_date().await, 4);
        lock(&world.weather[3]).bytes_per_second = Some(10_000);
        let entries = [0, 1, 2].map(|node| nodes[node].submit(vec![node as u8; 200_000]));
        wait_for(&context, "a block", || entries.iter().any(|it| nodes[0].has(it))).await;
        context.sleep(6 * SECOND).await;
        let late = &nodes[3].gossip;
        assert!(nodes[3].toy.entries().is_empty() && late.newest().get() == 0);
        assert!(late.has_quorum() && late.up_to_date().await < late.quorum());
        world.set_weather(Weather::default());
        wait_for(&context, "the blocks", || entries.iter().all(|it| nodes[3].has(it))).await;
        assert_eq!(late.up_to_date().await, 4);
    });
}

#[test]
fn nor_does_one_whose_links_have_just_gone_silent() {
    let world = World::new();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        lock(&world.weather[3]).delay = 60 * SECOND;
        context.sleep(SECOND).await;
        assert!(nodes[3].gossip.has_quorum());
        assert_eq!(nodes[3].gossip.up_to_date().await, 1);
        assert_eq!(nodes[0].gossip.up_to_date().await, 4);
    });
}

#[test]
fn an_idle_spell_does_not_make_the_slowest_voter_look_dead() {
    let world = World::new();
    let given_up = || lock(&world.testimony).votes.values().filter(|it| it.nullified).count();
    Runner::default().start(async |context| {
        let nodes = world.launch_all(&context, 0..4).await;
        linked(&context, &nodes, 4).await;
        settle(&context, &all(&nodes), "first").await;
        context.sleep(SECOND).await;
        lock(&world.weather[3]).delay = SECOND / 10;
        let before = given_up();
        for turn in 0..4 {
            context.sleep(11 * SECOND).await;
            settle(&context, &all(&nodes), format!("entry {turn}")).await;
        }
        assert_eq!(given_up(), before);
    });
}
