//! `scrub` and `runtime` rely on names that commonware keeps private. An upgrade that changes one
//! breaks no build, so these tests look for each in a running node.

use commonware_consensus::types::Epoch;
use commonware_runtime::{Metrics as _, Runner as _, deterministic::Runner};

use super::{toy::NOTICE, *};
use crate::{
    consensus::scrub,
    runtime::{BATCHER, VOTER},
};

#[test]
fn commonware_keeps_its_files_where_scrub_looks() {
    let (world, epoch) = (World::new(), Epoch::new(1));
    let ((), disk) = Runner::default().start_and_recover(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[]).await;
        settle(&context, &[&voter], NOTICE).await;
        make_blocks(&context, &[&voter], "entry", 3).await;
    });
    Runner::from(disk).start(async |context| {
        let is_there =
            async |partition: &str| context.scan(&format!("0-{partition}")).await.is_ok();
        assert!(is_there(scrub::PROGRESS).await);
        for archive in scrub::ARCHIVES {
            let [markers, keys, values] = scrub::cache_partitions(scrub::RECENT, epoch, archive);
            assert!(is_there(&markers).await, "{markers}");
            if ["verified", "notarizations", "finalizations"].contains(&archive) {
                for partition in [keys, values] {
                    assert!(views_in(&context, 0, &partition).await.contains(&3), "{partition}");
                }
            }
        }
        assert!(
            views_in(&context, 0, &scrub::journal_name(epoch)).await.is_superset(&[1, 2, 3].into())
        );

        let disk = Clocked::new(context.child("disk"), Time::simulated(&context));
        let cached = scrub::cached_epochs(disk.storing_under("0-".into())).await.unwrap();
        assert_eq!(cached, Some((epoch, epoch)));
    });
}

#[test]
fn simplex_gives_its_actors_the_labels_that_get_the_voters_clock() {
    let world = World::new();
    Runner::default().start(async |context| {
        let voter = world.launch_under_one_voter(&context, 0, &[]).await;
        settle(&context, &[&voter], "entry").await;
        let page = context.encode();
        let task = |label| {
            let name = format!("_simplex_engine_{label}\"");
            page.lines()
                .find(|line| line.starts_with("runtime_tasks_running") && line.contains(&name))
        };
        // Only `Clocked` gives the voter a thread of its own.
        assert!(task(VOTER).is_some_and(|line| line.contains("Dedicated")), "{page}");
        assert!(task(BATCHER).is_some(), "{page}");
    });
}
