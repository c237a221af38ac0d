//! Checkpoints, and what the verifier asks of one that changes auditors.

use pqtadl_zkp_etl::Value;

use super::prelude::*;
use crate::{
    codec::Bytes,
    paper::{
        wallet::checkpoint::Compression,
        wire::{CheckpointBody, CheckpointProofs},
    },
};

fn altered<'a>(
    entry: &'a Entry,
    change: impl FnOnce(&mut CheckpointBody<'a>, &mut CheckpointProofs<'a>),
) -> Result<Entry, Error> {
    let Decoded::Checkpoint(mut body, mut proofs) = entry.decoded() else {
        panic!("not a checkpoint")
    };
    change(&mut body, &mut proofs);
    encode(Decoded::Checkpoint(body, proofs))
}

/// With a signature in the operator's place, by any key and with none of the operator's checks.
fn countersigned(entry: &Entry, by: u32) -> Result<Entry, Error> {
    let signature = operator_signature(entry.id(), by);
    altered(entry, |_, proofs| proofs.signature = Some(Bytes(signature.as_bytes())))
}

/// Alder's checkpoint, shaped at will and proved with any key. A change of auditors is approved.
fn forged<'a>(
    ledger: &Ledger,
    auditors: Option<&'a [ProvenKey]>,
    by: AccountId,
    change: impl FnOnce(&mut Compression<'a>),
) -> Result<Verified, Error> {
    let alder = ledger.wallet(ALDER);
    let mut compression = alder.compression(ledger, alder.all_lanes(ledger)?, auditors).unwrap();
    change(&mut compression);
    let entry = compression.prove(key(by.0), dishonest())?;
    verify(ledger, &if entry.is_complete() { entry } else { countersigned(&entry, OPERATOR)? })
}

#[test]
fn a_checkpoint_keeps_the_balances_and_renews_the_budget() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        ledger.pay(ALDER, BIRCH, USD, 300);
        ledger.submit(&ledger.wallet(BIRCH).checkpoint(&ledger, &mut rng()).unwrap()).unwrap();
        let head = ledger.column_head(column(BIRCH, 0)).unwrap().unwrap();
        assert_eq!((head.version, head.count), (3, 1));
        ledger.pay(BIRCH, BIRCH, USD, 0);
        assert_eq!(ledger.balances(BIRCH), [300, 50]);
        assert_eq!(
            Viewer::new(key(AUDITORS[0]), BIRCH).balances(&ledger).unwrap()[&USD],
            Amount(300)
        );
    }
}

#[test]
fn a_checkpoint_to_another_balance_or_by_another_key_fails() {
    for scheme in SCHEMES {
        let ledger = banks(scheme);
        assert!(forged(&ledger, None, ALDER, |_| ()).is_ok());
        let richer = forged(&ledger, None, ALDER, |it| it.values[0] = Value::single(1_001));
        assert_refused!(richer, Error::Proof { proof: ProofKind::Equivalence(_), .. });
        let stranger = forged(&ledger, None, CEDAR, |_| ());
        assert_refused!(stranger, Error::Proof { proof: ProofKind::Equivalence(_), .. });
    }
}

#[test]
fn a_checkpoint_must_carry_the_rows_of_the_auditors_in_force_afterwards() {
    let ledger = banks(COMPACT);
    let keys = |auditors: &[u32]| {
        let auditors = auditors.iter().map(|it| key(*it).public().clone()).collect();
        paper::keys::account_keys(key(ALDER.0).public().clone(), auditors).unwrap()
    };
    let smuggled = forged(&ledger, None, ALDER, |it| it.keys = keys(&AUDITORS[..1]));
    assert_refused!(smuggled, Error::Proof { proof: ProofKind::Consistency(_), .. });
    let new = [proven(AUDITORS[0])];
    for rows in [&[][..], &AUDITORS[1..2]] {
        let blinded = forged(&ledger, Some(&new), ALDER, |it| it.keys = keys(rows));
        assert_refused!(blinded, Error::Proof { proof: ProofKind::Consistency(_), .. });
    }
}

#[test]
fn a_checkpoint_does_not_undo_a_payment_that_came_first() {
    let mut ledger = banks(COMPACT);
    let checkpoint = ledger.wallet(ALDER).checkpoint(&ledger, &mut rng()).unwrap();
    ledger.pay(ALDER, ALDER, USD, 0);
    assert_refused!(ledger.submit(&checkpoint), Error::Stale { .. });
    let renumbered = altered(&checkpoint, |body, _| body.versions.0[0] += 1).unwrap();
    assert_refused!(ledger.submit(&renumbered), Error::Proof { .. });
}

#[test]
fn a_change_of_auditors_needs_the_operator() {
    let ledger = banks(COMPACT);
    let entry = ledger.wallet(BIRCH).change_auditors(&ledger, &[], &mut rng()).unwrap();
    assert_refused!(verify(&ledger, &entry), Error::AwaitingOperator);
    let forged = countersigned(&entry, BIRCH.0).unwrap();
    assert_refused!(verify(&ledger, &forged), Error::Proof { proof: ProofKind::Operator, .. });

    let reviewed = review(&ledger, &entry).unwrap();
    let by_owner = Operator::new(key(BIRCH.0)).approve(&ledger, &reviewed, &mut rng());
    assert_refused!(by_owner, Error::NotTheOperator);
    assert_refused!(ledger.approved(BIRCH, &entry), Error::NothingToApprove);

    let mut later = ledger.clone();
    later.pay(BIRCH, BIRCH, USD, 0);
    assert_refused!(operator().approve(&later, &reviewed, &mut rng()), Error::Stale { .. });
}

#[test]
fn an_old_approval_of_auditors_cannot_be_used_again() {
    let mut ledger = banks(COMPACT);
    let old = ledger.auditor_change(BIRCH, &[]);
    ledger.submit(&old).unwrap();
    ledger.submit(&ledger.auditor_change(BIRCH, &AUDITORS[..1])).unwrap();

    let Decoded::Checkpoint(_, CheckpointProofs { signature, .. }) = old.decoded() else {
        unreachable!()
    };
    let again = ledger.wallet(BIRCH).change_auditors(&ledger, &[], &mut rng()).unwrap();
    let again = altered(&again, |_, proofs| proofs.signature = signature).unwrap();
    assert_refused!(ledger.submit(&again), Error::Proof { proof: ProofKind::Operator, .. });
    assert_eq!(ledger.submit(&old).unwrap().height, 9);
    assert_eq!(get_account(&ledger, BIRCH).unwrap().auditors.len(), 1);
}

#[test]
fn a_change_of_auditors_must_cover_every_lane() {
    let mut ledger = banks(PER_ASSET);
    let change = ledger.auditor_change(ALDER, &AUDITORS[..1]);
    assert_eq!(standing(&ledger, &change).unwrap(), Standing::Live);
    let asset = operator()
        .add_asset(&ledger, name("EUR"), Decimals::new(2).unwrap(), ALDER, &mut rng())
        .unwrap();
    assert!(conflict(&ledger, &change, &asset));
    ledger.submit(&asset).unwrap();
    assert_refused!(ledger.submit(&change), Error::Superseded);
    assert_eq!(standing(&ledger, &change).unwrap(), Standing::Lapsed);
}

#[test]
fn new_auditors_are_proved_and_given_once() {
    let ledger = banks(COMPACT);
    let (new, other) = ([proven(AUDITORS[0])], proven(AUDITORS[1]));
    let unproved = forged(&ledger, Some(&new), ALDER, |it| {
        it.body.auditors.as_mut().unwrap().0[0].proof = other.part().proof;
    });
    assert_refused!(unproved, Error::Proof { proof: ProofKind::Key, .. });
    let twice = forged(&ledger, Some(&new), ALDER, |it| {
        it.body.auditors.as_mut().unwrap().0.push(new[0].part());
    });
    assert_refused!(twice, Error::RepeatedKey);

    let change =
        |keys: &[ProvenKey]| ledger.wallet(ALDER).change_auditors(&ledger, keys, &mut rng());
    assert_refused!(change(&[proven(ALDER.0)]), Error::RepeatedKey);
    assert_refused!(change(&AUDITORS.map(proven)), Error::TooManyAuditors(5));
}

/// It would hold no proof by the owner, so the operator alone could plant an auditor.
#[test]
fn a_checkpoint_of_no_lanes_is_refused() {
    let mut ledger = empty(COMPACT);
    ledger.join("Alder", &[]);
    assert_refused!(ledger.wallet(ALDER).checkpoint(&ledger, &mut rng()), Error::Empty(_));
    let entry = banks(COMPACT).auditor_change(ALDER, &[]);
    let entry = altered(&entry, |body, proofs| {
        body.lanes.0.clear();
        body.versions.0.clear();
        body.recommitments.0.clear();
        proofs.lanes.0.clear();
    });
    assert_refused!(entry, Error::Format(FormatError::Count { what: "lanes", .. }));
}

#[test]
fn a_checkpoint_with_a_repeated_missing_or_surplus_part_is_refused() {
    type Alteration = fn(&mut CheckpointBody<'_>, &mut CheckpointProofs<'_>);
    let ledger = banks(PER_ASSET);
    let entry = ledger.wallet(ALDER).checkpoint(&ledger, &mut rng()).unwrap();
    let twice = altered(&entry, |body, _| body.lanes.0[1] = Lane(0));
    assert_refused!(twice, Error::Format(FormatError::Unordered("lanes")));
    let cases: [(&str, Alteration); 4] = [
        ("versions", |body, _| body.versions.0.truncate(1)),
        ("commitments", |body, _| body.recommitments.0.truncate(1)),
        ("proofs of columns", |_, proofs| proofs.lanes.0.truncate(1)),
        ("signatures", |_, proofs| proofs.signature = Some(Bytes(&[]))),
    ];
    for (list, change) in cases {
        let entry = altered(&entry, change);
        assert_refused!(entry, Error::Format(FormatError::Count { what, .. }) if what == list);
    }
}

#[test]
fn past_256_lanes_a_checkpoint_comes_in_parts_that_cover_every_lane() {
    let ledger = banks(PER_ASSET);
    let (mut state, alder, rng) = (ledger.state().clone(), ledger.wallet(ALDER), &mut rng());
    state.crowd(3, 257);
    assert_refused!(alder.checkpoint(&state, rng), Error::TooManyLanes(257));
    assert_refused!(alder.change_auditors(&state, &[], rng), Error::TooManyLanes(257));

    let parts: Vec<_> = alder.checkpoint_in_parts(&state, rng).unwrap().flatten().collect();
    let columns = parts.iter().flat_map(|part| part.content().columns());
    assert!(columns.map(|(id, _)| id).eq((0..257).map(|lane| column(ALDER, lane))));

    let in_the_last_lane = Forgery::new(&state, &[(ALDER, AssetId(256), 0)], &[]);
    let in_the_last_lane = in_the_last_lane.prove(&state, ALDER).unwrap();
    // The first part holds all but the last lane, and is slow to verify.
    state.apply(verify(&state, &parts[1]).unwrap().effects(&state).unwrap());
    assert_refused!(check(&state, &in_the_last_lane), Error::Stale { lane: Lane(256), .. });
}
