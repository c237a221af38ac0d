//! Whoever wrote a file can read it again.

use std::vec::Vec;

use super::{forge::*, world::*};

#[test]
fn a_payer_reads_its_own_file_without_an_envelope_and_nobody_else_does() {
    let world = World::banks();
    let legs = [leg(ALDER, BIRCH, USD, 25), leg(ALDER, CEDAR, USD, 26)];
    let issuance = Action::Issue { to: CEDAR, asset: USD, amount: Amount(7) };
    let request = Request::new([named(legs[0], 1), named(legs[1], 2), named(issuance, 3)]);
    let file = world.draft_as(key(0), &request).unwrap();
    assert!(file.pieces().unwrap().annex.is_empty());

    let preview = world.preview(ALDER, &file).unwrap();
    assert_eq!(Vec::from_iter(preview.changes.clone()), [(USD, Change(-51))]);
    assert_eq!(preview.transfers[1].reference, Some("ref 2".parse().unwrap()));
    let mut landed = world.clone();
    let height = landed.land(&file);
    assert_eq!(ROW.wallet().changes(landed.holder(key(0)), ALDER, height).unwrap(), preview);

    assert_eq!(refusal(world.preview(BIRCH, &file)), Refusal::NoEnvelope);
    assert_eq!(refusal(world.approve(key(0), &file)), Refusal::NoEnvelope);
    // Another seal in the same place is not what the tag was written for.
    let other = Loose::of(&file).with(|it| {
        it.rows.iter_mut().for_each(|row| row.fill = None);
        it.rows[0].seal[0] ^= 1;
    });
    assert_eq!(refusal(world.preview(ALDER, &other)), Refusal::NoEnvelope);
}

#[test]
fn a_proposer_that_is_no_party_reads_that_it_gives_and_gets_nothing() {
    let mut world = World::of(4);
    let swap = Request::new([leg(ALDER, BIRCH, USD, 25), leg(BIRCH, ALDER, BOND, 1)]);
    let file = world.draft_as(key(CEDAR.0), &swap).unwrap();
    assert_eq!(world.preview(CEDAR, &file).unwrap(), Preview::default());
    assert_eq!(refusal(world.preview(AccountId(3), &file)), Refusal::NoEnvelope);
    let approve = |file, payer| world.approve(key(payer), &file).unwrap().entry;
    let approved = [0, 1].into_iter().fold(file, approve);
    world.land(&approved);
    assert_eq!(world.holdings(BOND), [1, 49, 0, 0]);
}
