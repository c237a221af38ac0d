//! Transactions whose lists are repeated, empty, unknown, short or long.

use super::prelude::*;
use crate::paper::wire::{TransactionBody, TransactionProofs};

type Alteration = fn(&mut TransactionBody<'_>, &mut TransactionProofs<'_>);

/// Two accounts in two lanes, with a supply change.
fn issuance(ledger: &Ledger) -> Entry {
    let decoys = Decoys::Among(vec![ALDER]);
    ledger.wallet(ALDER).issue(ledger, CEDAR, USD, Amount(5), &decoys, &mut rng()).unwrap().entry
}

#[test]
fn a_list_that_repeats_or_descends_is_refused() {
    let entry = issuance(&banks(PER_ASSET));
    let cases: [(&str, Alteration); 6] = [
        ("accounts", |body, _| body.header.accounts.0[1] = ALDER),
        ("accounts", |body, _| body.header.accounts.0.reverse()),
        ("lanes", |body, _| body.header.lanes.0[1] = Lane(0)),
        ("lanes", |body, _| body.header.lanes.0.reverse()),
        ("supply changes", |body, _| body.header.supply.0.push(body.header.supply[0])),
        ("supply changes", |body, _| {
            body.header.supply.0.insert(0, SupplyChange { asset: BOND, change: Change(1) });
        }),
    ];
    for (list, change) in cases {
        assert_refused!(altered(&entry, change), Error::Format(FormatError::Unordered(it)) if it == list);
    }
}

#[test]
fn a_missing_or_surplus_part_is_refused() {
    let entry = issuance(&banks(PER_ASSET));
    let cases: [(&str, Alteration); 8] = [
        ("versions", |body, _| body.header.versions.0.truncate(3)),
        ("versions", |body, _| body.header.versions.0.push(0)),
        ("commitments", |body, _| body.commitments.0.truncate(3)),
        ("commitments", |body, _| body.commitments.0.push(body.commitments[0])),
        ("proofs of cells", |_, proofs| proofs.cells.0.truncate(3)),
        ("proofs of cells", |_, proofs| proofs.cells.0.push(proofs.cells[0])),
        ("proofs of balance", |_, proofs| proofs.balances.0.truncate(1)),
        ("proofs of balance", |_, proofs| proofs.balances.0.push(proofs.balances[0])),
    ];
    for (list, change) in cases {
        let entry = altered(&entry, change);
        assert_refused!(entry, Error::Format(FormatError::Count { what, .. }) if what == list);
    }
}

#[test]
fn a_body_with_no_cells_is_refused() {
    let entry = issuance(&banks(PER_ASSET));
    for list in ["accounts", "lanes"] {
        let entry = altered(&entry, |body, proofs| {
            if list == "accounts" {
                body.header.accounts.0.clear();
            } else {
                body.header.lanes.0.clear();
                proofs.balances.0.clear();
            }
            body.header.versions.0.clear();
            body.commitments.0.clear();
            proofs.cells.0.clear();
        });
        assert_refused!(entry, Error::Format(FormatError::Count { what, found: 0, .. }) if what == list);
    }
}

#[test]
fn a_supply_change_of_zero_is_refused() {
    let ledger = banks(COMPACT);
    let forgery = Forgery::new(&ledger, &[(CEDAR, USD, 0)], &[(USD, 0)]).signed_as(ALDER);
    assert_refused!(forgery.prove(&ledger, ALDER), Error::Format(FormatError::Malformed(_)));
}

#[test]
fn too_many_cells_or_supply_changes_are_refused() {
    let entry = issuance(&banks(PER_ASSET));
    let wide = altered(&entry, |body, _| body.header.accounts = (0..65).map(AccountId).collect());
    assert_refused!(wide, Error::TooManyCells(130));
    let changes = |count: u32| {
        let change = |asset| SupplyChange { asset: AssetId(asset), change: Change(1) };
        altered(&entry, |body, _| body.header.supply = (0..count).map(change).collect())
    };
    assert!(changes(16).is_ok());
    assert_refused!(changes(17), Error::Format(FormatError::Malformed(_)));
}

#[test]
fn an_unknown_account_or_lane_is_refused() {
    let ledger = banks(PER_ASSET);
    let entry = issuance(&ledger);
    let stranger = altered(&entry, |body, _| body.header.accounts.0[1] = AccountId(3)).unwrap();
    assert_refused!(check(&ledger, &stranger), Error::UnknownAccount(AccountId(3)));

    // Every proof of this one holds.
    let mut wider = ledger.state().clone();
    wider.crowd(3, 3);
    let entry = ledger.wallet(CEDAR).pay(&wider, CEDAR, USD, Amount(0), &alone(), &mut rng());
    assert_refused!(verify(&ledger, &entry.unwrap().entry), Error::UnknownLane(Lane(2)));
}

#[test]
fn a_commitment_that_is_not_canonical_is_refused() {
    let ledger = banks(COMPACT);
    let entry = ledger.draft(&[leg(CEDAR, CEDAR, USD, 0)]);
    let good = entry.commitments()[0].1;
    let (too_great, too_long) = (vec![0xff; good.len()], [good, &[0]].concat());
    for bad in [&too_great, &too_long] {
        let entry = altered(&entry, |_, proofs| {
            proofs.cells.0[0].authority.as_mut().unwrap().recommitment = codec::Bytes(bad);
        });
        assert_refused!(verify(&ledger, &entry.unwrap()), Error::Format(FormatError::Malformed(_)));
    }
    let entry = altered(&entry, |body, _| body.commitments.0[0] = codec::Bytes(&too_great));
    assert_refused!(verify(&ledger, &entry.unwrap()), Error::Format(FormatError::Malformed(_)));
}
