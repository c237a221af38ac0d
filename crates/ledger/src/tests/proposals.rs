//! Transactions with several payers.

use pqtadl_zkp_etl::{BalanceProof, ConsistencyProof, Value};

use super::prelude::*;
use crate::{
    codec::{Bytes, List},
    context::Context,
    paper::wire::{CellProofs, TransactionBody, TransactionProofs},
};

fn swap() -> [Leg; 2] {
    [leg(ALDER, BIRCH, USD, 980), leg(BIRCH, ALDER, BOND, 10)]
}

#[test]
fn a_swap_settles_once_its_other_payer_approves() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        let proposal = ledger.draft(&swap());
        assert_eq!(transaction(&proposal).waiting_for, [BIRCH]);
        assert_refused!(check(&ledger, &proposal), Error::AwaitingApproval(_));
        assert_refused!(ledger.submit(&proposal), Error::AwaitingApproval(who) if who == [name("Birch")]);

        let reviewed = review(&ledger, &proposal).unwrap();
        for reader in [BIRCH.0, AUDITORS[0]] {
            let shown = Viewer::new(key(reader), BIRCH).preview(&ledger, &reviewed).unwrap();
            assert_eq!(Vec::from_iter(shown), [(USD, Change(980)), (BOND, Change(-10))]);
        }
        for other in [ALDER, CEDAR] {
            let approval = ledger.wallet(other).approve(&ledger, &reviewed, &mut rng());
            assert_refused!(approval, Error::NothingToApprove);
        }
        assert_refused!(
            operator().approve(&ledger, &reviewed, &mut rng()),
            Error::NothingToApprove
        );

        let approved = ledger.wallet(BIRCH).approve(&ledger, &reviewed, &mut rng()).unwrap();
        assert_eq!(Entry::from_bytes(approved.as_bytes().to_vec()).unwrap().id(), proposal.id());
        ledger.submit(&approved).unwrap();
        assert_eq!([ledger.balances(ALDER), ledger.balances(BIRCH)], [[20, 10], [980, 40]]);
    }
}

#[test]
fn a_ring_of_debts_clears_by_netting() {
    let mut ledger = banks(COMPACT);
    let ring = [
        leg(CEDAR, ALDER, USD, 5_000),
        leg(ALDER, BIRCH, USD, 5_300),
        leg(BIRCH, CEDAR, USD, 5_100),
    ];
    let proposal = ledger.draft(&ring);
    assert_eq!(transaction(&proposal).waiting_for, [ALDER]);
    ledger.submit(&ledger.approved(ALDER, &proposal).unwrap()).unwrap();
    assert_eq!([ALDER, BIRCH, CEDAR].map(|it| ledger.balances(it)[0]), [700, 200, 100]);
}

#[test]
fn a_third_party_can_propose_and_the_payers_approve_in_any_order() {
    let mut ledger = banks(COMPACT);
    let proposal =
        ledger.wallet(CEDAR).propose(&ledger, &swap(), &alone(), &mut rng()).unwrap().entry;
    assert_eq!(transaction(&proposal).waiting_for, [ALDER, BIRCH]);
    let half = ledger.approved(BIRCH, &proposal).unwrap();
    assert_eq!(transaction(&half).waiting_for, [ALDER]);
    ledger.submit(&ledger.approved(ALDER, &half).unwrap()).unwrap();
    assert_eq!(ledger.balances(BIRCH), [980, 40]);
}

#[test]
fn an_approver_without_the_funds_refuses() {
    let ledger = banks(COMPACT);
    let proposal = ledger.draft(&[leg(ALDER, BIRCH, USD, 1), leg(BIRCH, ALDER, BOND, 51)]);
    assert_refused!(
        ledger.approved(BIRCH, &proposal),
        Error::Overdraft { held: Amount(50), needed: Amount(51), .. }
    );
}

#[test]
fn an_approver_refuses_an_expiry_that_no_wallet_would_set() {
    let ledger = banks(COMPACT);
    let approved = |expiry| {
        let mut forgery = Forgery::new(&ledger, &[(ALDER, USD, -1), (CEDAR, USD, 1)], &[]);
        (forgery.plan.header.expiry, forgery.authorisations[0]) = (expiry, None);
        ledger.approved(ALDER, &forgery.prove(&ledger, CEDAR).unwrap())
    };
    assert!(approved(3_072).is_ok());
    assert_refused!(approved(3_073), Error::DistantExpiry { expiry: 3_073, latest: 3_072 });
}

#[test]
fn a_checkpoint_withdraws_an_approval() {
    let mut ledger = banks(COMPACT);
    let proposal = ledger.draft(&swap());
    let reviewed = review(&ledger, &proposal).unwrap();
    let birch = ledger.wallet(BIRCH);
    let approved = birch.approve(&ledger, &reviewed, &mut rng()).unwrap();
    ledger.submit(&birch.checkpoint(&ledger, &mut rng()).unwrap()).unwrap();

    assert_refused!(ledger.submit(&approved), Error::Stale { .. });
    assert_refused!(review(&ledger, &proposal), Error::Stale { .. });
    assert_refused!(birch.approve(&ledger, &reviewed, &mut rng()), Error::Stale { .. });
    assert_refused!(birch.viewer().preview(&ledger, &reviewed), Error::Stale { .. });
}

/// A proposal of zeros with `shift` added to Birch's com₀ and taken from Alder's before the id is
/// fixed. So its PoB is honest, and the PoCs are all that stands between it and a key.
fn shifted(ledger: &Ledger, shift: u128) -> Entry {
    const Q: u128 = (1 << 100) - 18_687;
    let plan = Forgery::new(ledger, &[(ALDER, USD, 0), (BIRCH, USD, 0)], &[]).plan;
    let keys = paper::keys::KeyLoader::default().load(ledger, &plan.accounts).unwrap();
    let (draft, zero, entropy) = (Context::draft(&plan.header), &Value::zero(), &dishonest());
    let [(alders, r0), (birchs, r1)] = [(0, (Q - shift) % Q), (1, shift)].map(|(i, shift)| {
        let (honest, opening) =
            Commitment::new(&draft.cell(plan.cells[i]), &keys[i], zero, entropy);
        let mut offset = vec![0; Commitment::size(honest.auditors())];
        offset[..16].copy_from_slice(&shift.to_le_bytes());
        (honest.checked_add(&Commitment::from_bytes(&offset).unwrap()).unwrap(), opening)
    });
    let (coms, openings) = ([&alders, &birchs], [&r0, &r1]);
    let encoded = coms.map(Commitment::to_bytes);
    let commitments = encoded.iter().map(|bytes| Bytes(bytes)).collect();
    let body = TransactionBody { header: plan.header, commitments };
    let unproved = Unproved::new(&Body::Transaction(body));

    let context = Context::new(unproved.id);
    let balance = BalanceProof::prove(&context.lane(Lane(0)), &coms, zero, &openings, entropy);
    let cells = [0, 1].map(|i| {
        let transcript = &context.cell(plan.cells[i]);
        ConsistencyProof::prove(transcript, &keys[i], Packing::Full, coms[i], openings[i], entropy)
            .unwrap()
    });
    let cells =
        cells.iter().map(|it| CellProofs { consistency: Bytes(it.as_bytes()), authority: None });
    let balance = balance.unwrap();
    let (balances, signatures) = (List(vec![Bytes(balance.as_bytes())]), List(Vec::new()));
    unproved.with(&TransactionProofs { balances, signatures, cells: cells.collect() }).unwrap()
}

/// With no `Reviewed`, the one way left to reach the key is as an accepted entry.
#[test]
fn a_proposal_with_delta_added_to_com0_never_reaches_the_key() {
    let ledger = banks(COMPACT);
    assert!(review(&ledger, &shifted(&ledger, 0)).is_ok());
    let crafted = shifted(&ledger, 1 << 50);
    // What Birch would be shown is no longer zero, but a function of its key.
    let com = Bytes(crafted.commitments()[1].1).commitment().unwrap();
    assert!(ledger.wallet(BIRCH).read(&com).unwrap() != Value::zero());

    assert_refused!(
        review(&ledger, &crafted),
        Error::Proof { proof: ProofKind::Consistency(_), .. }
    );
    assert_refused!(
        ledger.wallet(BIRCH).viewer().changes(&ledger, &crafted),
        Error::NotAccepted(_)
    );
    let mut statement = ledger.wallet(BIRCH).viewer().statement();
    assert_refused!(statement.read(&ledger, &crafted), Error::NotAccepted(_));
}

#[test]
fn review_verifies_the_cell_that_waits() {
    let ledger = banks(COMPACT);
    let proposal = ledger.draft(&swap());
    let crafted =
        altered(&proposal, |_, proofs| proofs.cells.0[1].consistency = proofs.cells[0].consistency);
    assert_refused!(
        review(&ledger, &crafted.unwrap()),
        Error::Proof { proof: ProofKind::Consistency(ColumnId { account: BIRCH, .. }), .. }
    );
}

#[test]
fn amounts_that_could_never_settle_are_neither_shown_nor_approved() {
    let ledger = banks(COMPACT);
    // Too large for a balance, and then in a coefficient that no asset has.
    for (position, amount) in [(0, 1 << 64), (2, 1)] {
        let mut forgery = Forgery::new(&ledger, &[(ALDER, USD, 0), (BIRCH, USD, 0)], &[]);
        for (value, sign) in forgery.plan.values.iter_mut().zip([-1, 1]) {
            let amounts = core::array::from_fn(|i| if i == position { sign * amount } else { 0 });
            *value = Value::from_amounts(&amounts);
        }
        forgery.authorisations = vec![None, None];
        let reviewed = review(&ledger, &forgery.prove(&ledger, CEDAR).unwrap()).unwrap();
        for wallet in [ledger.wallet(ALDER), ledger.wallet(BIRCH)] {
            assert_refused!(wallet.viewer().preview(&ledger, &reviewed), Error::ImpossibleValue(_));
            assert_refused!(
                wallet.approve(&ledger, &reviewed, &mut rng()),
                Error::ImpossibleValue(_)
            );
        }
    }
}

#[test]
fn an_approval_never_signs_a_supply_change() {
    let ledger = banks(COMPACT);
    let mut forgery = Forgery::new(&ledger, &[(ALDER, USD, -1), (CEDAR, USD, 501)], &[(USD, 500)]);
    forgery.authorisations[0] = None;
    let unsigned = forgery.prove(&ledger, CEDAR).unwrap();
    assert_refused!(
        ledger.approved(ALDER, &unsigned),
        Error::Format(FormatError::Count { what: "signatures", expected: 1, found: 0 })
    );
}
