//! The order of a proposal's rows tells nothing of who pays or is paid.

use std::{collections::BTreeMap, vec::Vec};

use super::{forge::*, world::*};
use crate::{
    format::{annex::envelopes, transaction::Transaction},
    wallet::plan::{Planned, settle_vartime, shuffle_vartime},
};

#[test]
fn every_order_that_keeps_the_chains_whole_is_as_likely() {
    let legs = [
        leg(ALDER, BIRCH, USD, 1),
        leg(ALDER, CEDAR, USD, 2),
        leg(ALDER, BIRCH, GOLD, 3),
        leg(BIRCH, CEDAR, BOND, 4),
    ];
    let rows = legs.map(|leg| Planned::new_vartime(CEDAR, &leg.into()).unwrap());
    let (rows, rng) = (settle_vartime(CEDAR, rows.into()).unwrap(), &mut rng());
    let mut counts = BTreeMap::<Vec<u64>, u32>::new();
    for _ in 0..12_000 {
        let mut rows = rows.clone();
        shuffle_vartime(&mut rows, rng);
        *counts.entry(rows.iter().map(|row| row.leg.amount.0).collect()).or_default() += 1;
    }
    // Three chains in any order, and the two rows of the first in either. 200 is 6.6 deviations.
    assert_eq!(counts.len(), 12);
    for (order, count) in counts {
        assert!(order.windows(2).any(|pair| pair == [1, 2] || pair == [2, 1]), "{order:?}");
        assert!(count.abs_diff(1_000) < 200, "{order:?} came {count} times");
    }
}

#[test]
fn a_proposal_puts_its_payers_in_any_order_and_one_payer_keeps_its_own() {
    let world = World::banks();
    let swap = Request::new([leg(ALDER, BIRCH, USD, 25), leg(BIRCH, ALDER, BOND, 1)]);
    let mut alders_places = Vec::from_iter((0..40).map(|_| {
        let file = world.draft_shuffled(key(CEDAR.0), &swap).unwrap();
        let shown = world.preview(ALDER, &file).unwrap().transfers;
        assert!(shown.iter().map(|transfer| transfer.leg.from).eq([ALDER, BIRCH]));
        envelopes(&Transaction::of(&file).unwrap()).unwrap()[0].label.pays[0]
    }));
    alders_places.sort_unstable();
    alders_places.dedup();
    assert_eq!(alders_places, [0, 1]);

    // A statement lists the legs by payer too, though here Birch's row comes first.
    let mut landed = world.clone();
    let file = Loose::new(&world, &[leg(BIRCH, ALDER, BOND, 1), leg(ALDER, BIRCH, USD, 25)]);
    landed.land(&file.filled(&world, &[(world.height(), false); 2]).entry());
    let lines = landed.statement(key(0), ALDER).unwrap().0;
    assert!(
        lines[1..].iter().map(|it| (it.line.change.0, it.item.unwrap().row)).eq([(-25, 1), (1, 0)])
    );

    let (mut world, amounts) = (world, [5, 3, 4, 1, 2]);
    world.land(&world.draft(&amounts.map(|amount| leg(ALDER, CEDAR, USD, amount))));
    let lines = world.statement(key(2), CEDAR).unwrap().0;
    assert!(lines.iter().map(|it| it.line.change.0).eq(amounts.map(i128::from)));
}
