//! Dishonest receipts and claims.

use std::vec::Vec;

use pqtadl_ledger::kit::List;
use pqtadl_zkp_row::ClaimProof;

use super::{doctored::Fault, forge::*, world::*};
use crate::{
    format::leg::ReceiptFile as Slip,
    state::{columns::ColumnSum as RowColumn, records::Records},
};

fn question(world: &World, account: AccountId, text: &str, height: u64) -> Question {
    Question::new(&**world, account, Claim::parse(&**world, text).unwrap(), "nonce", height)
        .unwrap()
}

fn prove(world: &World, index: u32, question: &Question) -> Result<Attestation, Error> {
    ROW.wallet().prove_claim(world.holder(key(index)), question, &mut rng())
}

#[test]
fn a_receipt_with_any_one_false_part_is_refused() {
    let mut world = World::banks();
    let entry = world.draft(&[leg(ALDER, BIRCH, USD, 25), leg(ALDER, BIRCH, USD, 26)]);
    let (height, other) = (world.land(&entry), world.pay(leg(ALDER, BIRCH, USD, 25)));
    let (bytes, _) = ROW.wallet().receipt(world.holder(key(1)), entry.id()).unwrap();
    let checked = |change: &dyn Fn(&mut Slip)| {
        let mut receipt = Slip::from_bytes(&bytes).unwrap();
        change(&mut receipt);
        check_receipt(&*world, &receipt.to_bytes())
    };
    assert_eq!(checked(&|_| {}).unwrap().transfers.len(), 2);
    let lies: [&dyn Fn(&mut Slip); 10] = [
        &|it| it.legs.0[1].leg.amount += 1,
        &|it| it.legs.0[1].leg.payer = CEDAR.0,
        &|it| it.legs.0[1].leg.payee = CEDAR.0,
        &|it| it.legs.0[1].leg.asset = 1,
        &|it| it.legs.0[1].leg.asset = 128,
        &|it| it.legs.0[1].leg.key.0[31] ^= 1,
        &|it| it.legs.0[1].leg = it.legs[0].leg.clone(),
        &|it| it.legs.0[1].place = 255,
        &|it| it.transaction = other.id(),
        &|it| it.transaction = world.entries()[1].id(),
    ];
    for lie in lies {
        assert_eq!(refusal(checked(lie)), Refusal::FalseReceipt);
    }
    assert_says(checked(&|it| it.legs.0[1] = it.legs[0].clone()), "legs are repeated");
    assert_says(checked(&|it| it.legs.0.clear()), "0 legs");
    assert_refused!(checked(&|it| it.ledger.0[0] ^= 1), Error::WrongLedger { .. });

    // A ledger that gives another entry for the id does not lend it that entry's payments.
    let (true_of_other, _) = ROW.wallet().receipt(world.holder(key(1)), other.id()).unwrap();
    let moved = Slip { transaction: entry.id(), ..Slip::from_bytes(&true_of_other).unwrap() };
    let confused = world.with(Fault::Replaced(height, &other));
    assert_eq!(refusal(check_receipt(&confused, &moved.to_bytes())), Refusal::FalseReceipt);
}

#[test]
fn a_payment_that_has_not_landed_has_no_receipt() {
    let mut world = World::banks();
    let promise = Loose::new(&world, &[leg(ALDER, BIRCH, USD, 25)]);
    let promise = promise.filled(&world, &[(world.height(), false)]);
    let (entry, legs) = (promise.entry(), List(promise.legs));
    let receipt = Slip { ledger: promise.ledger, transaction: entry.id(), legs }.to_bytes();
    assert_eq!(refusal(check_receipt(&*world, &receipt)), Refusal::NotInLedger);
    let own = ROW.wallet().receipt(world.holder(key(0)), entry.id());
    assert_eq!(refusal(own), Refusal::NotInLedger);
    world.land(&entry);
    check_receipt(&*world, &receipt).unwrap();
}

#[test]
fn a_claim_moved_to_another_question_fails() {
    let mut world = World::banks();
    world.register("EUR", ALDER);
    let now = world.height();
    let asked = question(&world, CEDAR, "USD <= 0", now);
    let answer = prove(&world, 2, &asked).unwrap();
    answer.check(&*world, "nonce", now).unwrap();
    // Each of these is true, and the first three have the very same statement.
    for (other, nonce) in [
        (question(&world, CEDAR, "USD <= 0", now - 1), "nonce"),
        (question(&world, CEDAR, "USD < 1", now), "nonce"),
        (Question::new(&*world, CEDAR, asked.claim.clone(), "other", now).unwrap(), "other"),
        (question(&world, BIRCH, "USD <= 0", now), "nonce"),
        (question(&world, CEDAR, "BOND <= 0", now), "nonce"),
    ] {
        let moved = other.answered_by(answer.proof().unwrap()).check(&*world, nonce, 0);
        assert_refused!(moved, Error::Proof { proof: ProofKind::Claim, .. });
    }
    assert_refused!(prove(&world, 1, &asked), Error::NotAReader(_));
}

/// Birch's answer to `asked`, from its two columns as they stood in `source` at these heights.
fn forged(asked: &Question, source: &World, heights: [u64; 2]) -> Attestation {
    let column = |lane: usize| {
        RowColumn::of(&Records::at(&**source, heights[lane]), BIRCH, Lane(lane as u32))
    };
    let columns = [0, 1].map(|lane| column(lane).unwrap());
    let weights = asked.claim.lanes(ROW).unwrap().into_iter();
    let weights = Vec::from_iter(weights.map(|(_, it)| core::array::from_fn(|at| it[at])));
    let lanes = columns.iter().zip(&weights);
    let lanes =
        lanes.map(|(it, weights)| pqtadl_zkp_row::WeightedLane { column: it.borrow(), weights });
    let (low, high) = asked.claim.bounds().into_inner();
    let band =
        pqtadl_zkp_row::Band { key: key(1).public(), lanes: &Vec::from_iter(lanes), low, high };
    let proof = ClaimProof::prove(&asked.transcript(), band, key(1), &key(1).entropy(&mut rng()));
    asked.answered_by(proof.unwrap().as_bytes())
}

#[test]
fn a_claim_about_a_made_up_column_or_two_heights_fails() {
    let (mut world, mut richer) = (World::two_lanes(), World::two_lanes());
    richer.issue(BIRCH, GOLD, 50);
    let before = world.height();
    world.pay(leg(BIRCH, ALDER, BOND, 50));
    world.issue(BIRCH, GOLD, 50);
    let now = world.height();
    let ask = |text, height| question(&world, BIRCH, text, height);
    forged(&ask("BOND + A118 >= 57", now), &world, [now; 2]).check(&*world, "nonce", 0).unwrap();
    for answer in [
        forged(&ask("BOND + A118 >= 107", now), &richer, [before + 1; 2]),
        forged(&ask("BOND + A118 >= 107", now), &world, [before, now]),
        forged(&ask("BOND + A118 >= 107", before), &world, [before, now]),
    ] {
        assert_refused!(answer.check(&*world, "nonce", 0), Error::Proof { .. });
    }
}

#[test]
fn a_claim_cannot_hide_money_in_a_frozen_column() {
    let mut world = World::two_lanes();
    let closed = world.land(&world.close(key(1), None, Some(&[])));
    world.carry(key(1));
    // Just after the close both present columns are empty, and then one is.
    for height in [closed, closed + 1] {
        let poor =
            forged(&question(&world, BIRCH, "BOND + A118 <= 50", height), &world, [height; 2]);
        assert!(matches!(
            refusal(poor.check(&*world, "nonce", 0)),
            Refusal::ClaimBeforeCarry { .. }
        ));
    }
}

#[test]
fn a_receipt_for_one_item_shows_that_payment_alone() {
    let mut world = World::banks();
    let legs = [leg(ALDER, BIRCH, USD, 25), leg(ALDER, CEDAR, USD, 26), leg(ALDER, BIRCH, USD, 27)];
    let entry = world.draft(&legs);
    let height = world.land(&entry);
    let items = [0, 1, 2].map(|row| Item::new(height, row));
    let shown = |index, items: &[Item]| -> Result<Vec<_>, Error> {
        let receipt = ROW.wallet().receipt_of_items(world.holder(key(index)), entry.id(), items)?;
        let transfers = check_receipt(&*world, &receipt)?.transfers;
        Ok(transfers.iter().map(|it| (it.item.unwrap(), it.leg)).collect())
    };
    assert_eq!(shown(0, &items[1..2]).unwrap(), [(items[1], legs[1])]);
    let both = [(items[0], legs[0]), (items[2], legs[2])];
    assert_eq!(shown(1, &[items[2], items[0], items[2]]).unwrap(), both);
    let lines = world.statement(key(1), BIRCH).unwrap().0;
    assert!(lines[1..].iter().map(|line| line.item.unwrap()).eq([items[0], items[2]]));

    for other in [items[1], Item::new(height, 3), Item::new(height - 1, 0)] {
        assert_eq!(refusal(shown(1, &[items[0], other])), Refusal::NoSuchItem(other));
    }
    assert_refused!(shown(0, &[]), Error::Empty(_));
}

#[test]
fn an_item_that_was_sealed_wrongly_has_no_receipt() {
    let mut world = World::banks();
    let honest = Loose::of(&world.draft(&[leg(ALDER, BIRCH, USD, 25)]));
    let entry = honest.with(|it| it.rows[0].seal[0] ^= 1);
    let item = Item::new(world.force(&entry), 0);
    let receipt = ROW.wallet().receipt_of_items(world.holder(key(1)), entry.id(), &[item]);
    assert_eq!(refusal(receipt), Refusal::NoReceipt(0));
}
