//! Cheats that run the real provers on a false statement, and proofs moved from where they hold.

use pqtadl_zkp_etl::Value;

use super::prelude::*;
use crate::{
    codec::Bytes,
    paper::{
        wallet::prove::Authorisation,
        wire::{TransactionBody, TransactionProofs},
    },
};

/// The proof that fails in `entry`, which must leave the ledger as it was.
#[track_caller]
fn failing(ledger: &Ledger, entry: Result<Entry, Error>) -> ProofKind {
    let mut after = ledger.clone();
    let Err(Error::Proof { proof, .. }) = after.submit(&entry.unwrap()) else {
        panic!("no proof failed");
    };
    assert_eq!(after.head().unwrap(), ledger.head().unwrap());
    proof
}

fn as_owner(balance: Value) -> Option<Authorisation> {
    Some(Authorisation { as_owner: 1.into(), recommitted: balance })
}

/// The forger itself is sound: what it makes of a true statement is accepted.
#[test]
fn a_forgery_of_nothing_false_is_accepted() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        let forgery = Forgery::new(&ledger, &[(CEDAR, USD, 5)], &[(USD, 5)]).signed_as(ALDER);
        ledger.submit(&forgery.prove(&ledger, ALDER).unwrap()).unwrap();
        assert_eq!(ledger.balances(CEDAR), [5, 0]);
    }
}

#[test]
fn money_from_nothing_fails() {
    for scheme in SCHEMES {
        let ledger = banks(scheme);
        let entry = Forgery::new(&ledger, &[(CEDAR, BOND, 5)], &[]).prove(&ledger, CEDAR);
        assert_eq!(failing(&ledger, entry), ProofKind::Balance(scheme.lane_of(BOND)));
    }
}

#[test]
fn issuing_more_than_the_public_sees_or_another_asset_fails() {
    for scheme in SCHEMES {
        let ledger = banks(scheme);
        for credit in [(CEDAR, USD, 6), (CEDAR, BOND, 5)] {
            let entry = Forgery::new(&ledger, &[credit], &[(USD, 5)])
                .signed_as(ALDER)
                .prove(&ledger, ALDER);
            assert_eq!(failing(&ledger, entry), ProofKind::Balance(Lane(0)));
        }
    }
}

#[test]
fn a_negative_balance_fails() {
    for scheme in SCHEMES {
        let ledger = banks(scheme);
        let mut forgery = Forgery::new(&ledger, &[(ALDER, USD, -1_001), (CEDAR, USD, 1_001)], &[]);
        forgery.authorisations[0] = as_owner(Value::single(-1));
        assert_eq!(
            failing(&ledger, forgery.prove(&ledger, ALDER)),
            ProofKind::Asset(column(ALDER, 0))
        );

        // Nor can the owner say that its new balance is another.
        forgery.authorisations[0] = as_owner(Value::zero());
        let proof = failing(&ledger, forgery.prove(&ledger, ALDER));
        assert_eq!(proof, ProofKind::Authority(column(ALDER, 0)));
    }
}

#[test]
fn spending_anothers_balance_fails() {
    for scheme in SCHEMES {
        let ledger = banks(scheme);
        let victim = column(ALDER, 0);
        let mut forgery = Forgery::new(&ledger, &[(ALDER, USD, -100), (CEDAR, USD, 100)], &[]);
        assert_eq!(failing(&ledger, forgery.prove(&ledger, CEDAR)), ProofKind::Asset(victim));

        // A com′ in range that is not the cell's value.
        forgery.authorisations[0] =
            Some(Authorisation { as_owner: 0.into(), recommitted: Value::zero() });
        assert_eq!(failing(&ledger, forgery.prove(&ledger, CEDAR)), ProofKind::Authority(victim));

        // The victim's true new balance, but the thief's key.
        forgery.authorisations[0] = as_owner(Value::single(900));
        assert_eq!(failing(&ledger, forgery.prove(&ledger, CEDAR)), ProofKind::Authority(victim));
    }
}

#[test]
fn a_non_integer_value_fails() {
    let ledger = banks(PER_ASSET);
    let mut forgery = Forgery::new(&ledger, &[(ALDER, USD, 0), (CEDAR, USD, 0)], &[]);
    for (cell, sign) in [(0, -1), (2, 1)] {
        let amounts = core::array::from_fn(|i| if i == 255 { sign } else { 0 });
        forgery.plan.values[cell] = Value::from_amounts(&amounts);
    }
    let proof = failing(&ledger, forgery.prove(&ledger, ALDER));
    assert_eq!(proof, ProofKind::Consistency(column(ALDER, 0)));
}

#[test]
fn a_cell_that_its_owner_or_its_auditor_cannot_read_fails() {
    let ledger = banks(COMPACT);
    let other = proven(CEDAR.0).fingerprint();
    let changes: [fn(&mut Account, Fingerprint); 2] =
        [|account, other| account.owner = other, |account, other| account.auditors[0] = other];
    for change in changes {
        let mut forgery = Forgery::new(&ledger, &[(BIRCH, USD, 0)], &[]);
        change(&mut forgery.plan.accounts[0], other);
        let proof = failing(&ledger, forgery.prove(&ledger, CEDAR));
        assert_eq!(proof, ProofKind::Consistency(column(BIRCH, 0)));
    }
}

#[test]
fn a_supply_change_needs_its_own_issuers_signature() {
    let ledger = banks(COMPACT);
    let forgery = || Forgery::new(&ledger, &[(CEDAR, USD, 5)], &[(USD, 5)]);
    let signatures = |expected, found| FormatError::Count { what: "signatures", expected, found };
    let unsigned = forgery().prove(&ledger, CEDAR).unwrap();
    assert_refused!(verify(&ledger, &unsigned), Error::Format(error) if error == signatures(1, 0));
    for signer in [CEDAR, BIRCH] {
        let entry = forgery().signed_as(ALDER).prove(&ledger, signer);
        assert_eq!(failing(&ledger, entry), ProofKind::Issuer(ALDER));
    }

    let both = Forgery::new(&ledger, &[(CEDAR, USD, 5), (CEDAR, BOND, 5)], &[(USD, 5), (BOND, 5)]);
    let one_of_two = both.signed_as(ALDER).prove(&ledger, ALDER).unwrap();
    assert_refused!(verify(&ledger, &one_of_two), Error::Format(error) if error == signatures(2, 1));
    let twice = altered(&one_of_two, |_, proofs| proofs.signatures.0.push(proofs.signatures[0]));
    assert_eq!(failing(&ledger, twice), ProofKind::Issuer(BIRCH));

    let surplus =
        Forgery::new(&ledger, &[(CEDAR, USD, 0)], &[]).signed_as(ALDER).prove(&ledger, ALDER);
    assert_refused!(verify(&ledger, &surplus.unwrap()), Error::Format(error) if error == signatures(0, 1));
}

#[test]
fn the_verifier_keeps_the_supply_in_range() {
    let ledger = banks(COMPACT);
    let excess = i128::from(u64::MAX) - 999;
    let entry = Forgery::new(&ledger, &[(CEDAR, USD, excess)], &[(USD, excess)]).signed_as(ALDER);
    assert_refused!(
        verify(&ledger, &entry.prove(&ledger, ALDER).unwrap()),
        Error::SupplyOutOfRange(_)
    );
    for change in [-1_001, i128::MIN, i128::MAX] {
        let entry = altered(&ledger.entries()[6], |body, _| {
            body.header.versions.0[0] = 1;
            body.header.supply.0[0].change = Change(change);
        });
        assert_refused!(verify(&ledger, &entry.unwrap()), Error::SupplyOutOfRange(_));
    }
}

#[test]
fn a_supply_change_for_an_unknown_asset_fails() {
    let ledger = banks(COMPACT);
    let mut forgery = Forgery::new(&ledger, &[(CEDAR, USD, 0)], &[(AssetId(2), 5)]);
    forgery.plan.values[0] = Value::from_amounts(&core::array::from_fn(|i| 5 * i128::from(i == 2)));
    forgery.authorise_by_openings();
    let entry = forgery.prove(&ledger, CEDAR).unwrap();
    assert_refused!(verify(&ledger, &entry), Error::UnknownAsset(AssetId(2)));
}

/// The supply would fall while every balance stayed, and could then be issued again past 2^64.
#[test]
fn a_supply_change_in_a_lane_that_no_proof_covers_fails() {
    let mut state = banks(PER_ASSET).state().clone();
    state.crowd(3, 8);
    let forgery =
        Forgery::new(&state, &[(ALDER, AssetId(7), 0)], &[(USD, -1_000)]).signed_as(ALDER);
    assert_refused!(
        verify(&state, &forgery.prove(&state, ALDER).unwrap()),
        Error::SupplyOutsideLanes(_)
    );
}

#[test]
fn changing_any_public_input_fails() {
    let ledger = banks(COMPACT);
    let issue = ledger.wallet(ALDER).issue(&ledger, ALDER, USD, Amount(5), &alone(), &mut rng());
    let issue = issue.unwrap().entry;
    assert_eq!(
        failing(&ledger, altered(&issue, |body, _| body.header.expiry += 1)),
        ProofKind::Issuer(ALDER)
    );
    let more = altered(&issue, |body, _| body.header.supply.0[0].change.0 += 1);
    assert_eq!(failing(&ledger, more), ProofKind::Issuer(ALDER));

    let payment = ledger.draft(&[leg(ALDER, CEDAR, USD, 5)]);
    let changes: [fn(&mut TransactionBody<'_>); 3] = [
        |body| body.header.expiry += 1,
        |body| body.commitments.0.swap(0, 1),
        |body| (body.header.accounts.0[1], body.header.versions.0[1]) = (BIRCH, 1),
    ];
    for change in changes {
        let entry = altered(&payment, |body, _| change(body));
        assert_eq!(failing(&ledger, entry), ProofKind::Balance(Lane(0)));
    }
}

#[test]
fn a_replay_with_the_new_versions_fails() {
    let mut ledger = banks(COMPACT);
    let issue = ledger.entries()[6].clone();
    ledger.pay(ALDER, ALDER, USD, 0);
    let replay = altered(&issue, |body, _| body.header.versions.0[0] = 2);
    assert_eq!(failing(&ledger, replay), ProofKind::Issuer(ALDER));
}

#[test]
fn a_transaction_moved_to_another_ledger_fails() {
    let ledger = banks(COMPACT);
    let payment = ledger.draft(&[leg(ALDER, CEDAR, USD, 5)]);
    // A twin in all but its id: the same keys, columns and versions.
    let (mut twin, id) = (ledger.state().clone(), EntryId([7; 32]));
    twin.tamper(|effects| effects.head.ledger = id);
    assert_refused!(verify(&twin, &payment), Error::WrongLedger { .. });
    let moved = altered(&payment, |body, _| body.header.ledger = id).unwrap();
    assert_refused!(verify(&twin, &moved), Error::Proof { .. });
}

/// Each proof is true of the commitments beside it: only its transcript is wrong.
#[test]
fn a_proof_moved_to_another_transaction_fails() {
    let ledger = banks(COMPACT);
    let payment = ledger.draft(&[leg(ALDER, ALDER, USD, 0)]);
    let (body, proofs) = transaction_parts(&payment);
    let (commitment, cell) = (body.commitments[0].commitment().unwrap(), column(ALDER, 0));
    let keys = paper::keys::account_keys(key(ALDER.0).public().clone(), Vec::new()).unwrap();
    let proof = pqtadl_zkp_etl::ConsistencyProof::from_bytes(proofs.cells[0].consistency.0.into());
    let holds_in = |id, cell| {
        let transcript = context::Context::new(id).cell(cell);
        proof.verify(&transcript, &keys, Packing::Full, &commitment).is_ok()
    };
    assert!(holds_in(payment.id(), cell));
    assert!(!holds_in(ledger.entries()[6].id(), cell));
    assert!(!holds_in(payment.id(), column(ALDER, 1)));
    assert!(!holds_in(payment.id(), column(BIRCH, 0)));
}

#[test]
fn a_proof_moved_to_another_cell_or_lane_fails() {
    let ledger = banks(PER_ASSET);
    let payment = ledger.draft(&[leg(CEDAR, CEDAR, USD, 0)]);
    let moved = |change: fn(&mut TransactionProofs<'_>)| {
        failing(&ledger, altered(&payment, |_, proofs| change(proofs)))
    };
    let second = column(CEDAR, 1);
    assert_eq!(
        moved(|proofs| proofs.balances.0[1] = proofs.balances[0]),
        ProofKind::Balance(Lane(1))
    );
    assert_eq!(moved(|proofs| proofs.cells.0[1] = proofs.cells[0]), ProofKind::Consistency(second));
    let authority = moved(|proofs| proofs.cells.0[1].authority = proofs.cells[0].authority);
    assert_eq!(authority, ProofKind::Asset(second));
}

#[test]
fn an_all_zero_or_empty_proof_fails() {
    let ledger = banks(COMPACT);
    let issue = ledger.wallet(ALDER).issue(&ledger, ALDER, USD, Amount(5), &alone(), &mut rng());
    let (issue, zeros, cell) = (issue.unwrap().entry, vec![0; 1 << 18], column(ALDER, 0));
    let kinds = [
        ProofKind::Issuer(ALDER),
        ProofKind::Balance(Lane(0)),
        ProofKind::Consistency(cell),
        ProofKind::Asset(cell),
        ProofKind::Authority(cell),
    ];
    for (index, kind) in kinds.into_iter().enumerate() {
        for kept in [1, 0] {
            let entry = altered(&issue, |_, proofs| {
                let cell = &mut proofs.cells.0[0];
                let authority = cell.authority.as_mut().unwrap();
                let (signature, balance) = (&mut proofs.signatures.0[0], &mut proofs.balances.0[0]);
                let all = [
                    signature,
                    balance,
                    &mut cell.consistency,
                    &mut authority.asset,
                    &mut authority.proof,
                ];
                *all[index] = Bytes(&zeros[..kept * all[index].0.len()]);
            });
            assert_eq!(failing(&ledger, entry), kind);
        }
    }
}
