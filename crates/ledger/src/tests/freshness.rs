//! Stale, expired, replayed and conflicting entries, and paying exactly once.

use super::prelude::*;

#[test]
fn a_stale_payment_is_refused_cleanly_and_its_retry_lands_once() {
    let mut ledger = banks(COMPACT);
    let payment = [leg(ALDER, CEDAR, USD, 100)];
    let first = ledger.draft(&payment);
    assert_eq!(standing(&ledger, &first).unwrap(), Standing::Live);
    ledger.pay(BIRCH, CEDAR, BOND, 1);

    let before = ledger.head().unwrap();
    let error = ledger.submit(&first).unwrap_err();
    assert!(matches!(error, Error::Stale { made_for: 0, current: 1, .. }));
    assert!(error.to_string().ends_with("make it again"), "{error}");
    assert_eq!((error.kind(), ledger.head().unwrap()), (ErrorKind::Stale, before));
    assert_eq!(standing(&ledger, &first).unwrap(), Standing::Lapsed);

    ledger.submit(&ledger.draft(&payment)).unwrap();
    assert_refused!(ledger.submit(&first), Error::Stale { .. });
    assert_eq!(ledger.balances(CEDAR), [100, 1]);
}

#[test]
fn a_payment_whose_reply_was_lost_pays_nothing_more() {
    let mut ledger = banks(COMPACT);
    let payment = ledger.draft(&[leg(ALDER, CEDAR, USD, 100)]);
    let receipt = ledger.submit(&payment).unwrap();
    ledger.pay(BIRCH, CEDAR, BOND, 1);

    let before = ledger.head().unwrap();
    assert_eq!(standing(&ledger, &payment).unwrap(), Standing::Accepted(receipt.height));
    assert_eq!(ledger.submit(&payment).unwrap(), receipt);
    assert_eq!((ledger.head().unwrap(), ledger.balances(CEDAR)), (before, vec![100, 1]));
}

#[test]
fn every_kind_of_entry_is_accepted_only_once() {
    let mut ledger = banks(COMPACT);
    ledger.submit(&ledger.auditor_change(ALDER, &[])).unwrap();
    for (entry, at) in ledger.entries().iter().zip(1..) {
        assert_refused!(check(&ledger, entry), Error::Accepted { height, .. } if height == at);
    }
}

#[test]
fn a_view_that_lags_does_not_license_a_second_payment() {
    let lagging = banks(COMPACT);
    let mut ledger = lagging.clone();
    ledger.pay(ALDER, ALDER, USD, 0);
    let payment = ledger.draft(&[leg(ALDER, CEDAR, USD, 100)]);
    assert_refused!(check(&lagging, &payment), Error::Stale { made_for: 2, current: 1, .. });
    assert!(check(&lagging, &payment).unwrap_err().to_string().contains("the same file"));
    assert_eq!(standing(&lagging, &payment).unwrap(), Standing::Live);
    assert_refused!(standing(&banks(PER_ASSET), &payment), Error::WrongLedger { .. });
}

#[test]
fn the_expiry_is_inclusive_and_the_same_for_every_wallet() {
    let ledger = banks(COMPACT);
    let at = |height| {
        let mut state = ledger.state().clone();
        state.tamper(|effects| effects.head.height = height);
        state
    };
    for (height, expiry) in [(8, 2_048), (1_023, 2_048), (1_024, 3_072)] {
        assert_eq!(Forgery::new(&at(height), &[(ALDER, USD, 0)], &[]).plan.header.expiry, expiry);
    }
    let payment = ledger.draft(&[leg(ALDER, ALDER, USD, 0)]);
    let verified = verify(&ledger, &payment).unwrap();
    assert_eq!(verified.effects(&at(2_047)).unwrap().head.height, 2_048);
    assert_eq!(standing(&at(2_047), &payment).unwrap(), Standing::Live);
    assert_refused!(verified.effects(&at(2_048)), Error::Expired { expiry: 2_048, height: 2_048 });
    assert_eq!(standing(&at(2_048), &payment).unwrap(), Standing::Lapsed);
}

#[test]
fn entries_that_share_nothing_land_in_either_order() {
    let ledger = banks(COMPACT);
    let asset =
        operator().add_asset(&ledger, name("EUR"), Decimals::new(2).unwrap(), ALDER, &mut rng());
    let entries = [
        ledger.draft(&[leg(ALDER, CEDAR, USD, 1)]),
        ledger.wallet(BIRCH).checkpoint(&ledger, &mut rng()).unwrap(),
        asset.unwrap(),
    ];
    assert!((0..3).all(|i| !conflict(&ledger, &entries[i], &entries[(i + 1) % 3])));
    let verified = entries.map(|entry| verify(&ledger, &entry).unwrap());
    let [forwards, backwards] = [[0, 1, 2], [2, 1, 0]].map(|order| {
        let mut state = ledger.state().clone();
        order.into_iter().for_each(|i| state.apply(verified[i].effects(&state).unwrap()));
        state
    });
    for id in [ALDER, BIRCH, CEDAR].map(|account| column(account, 0)) {
        assert_eq!(forwards.column(id).unwrap(), backwards.column(id).unwrap());
    }
    assert_ne!(forwards.head().unwrap().state, backwards.head().unwrap().state);
}

#[test]
fn of_two_entries_on_one_column_exactly_one_lands() {
    let ledger = banks(COMPACT);
    let entries = [BIRCH, CEDAR].map(|to| ledger.draft(&[leg(ALDER, to, USD, 1_000)]));
    assert!(conflict(&ledger, &entries[0], &entries[1]));
    let [first, second] = entries.map(|entry| verify(&ledger, &entry).unwrap());
    let mut state = ledger.state().clone();
    state.apply(first.effects(&state).unwrap());
    assert_refused!(second.effects(&state), Error::Stale { .. });
    assert_refused!(first.effects(&state), Error::Accepted { height: 9, .. });
}

#[test]
fn the_supply_is_counted_again_when_effects_are_taken() {
    let ledger = banks(COMPACT);
    let [first, second] = [BIRCH, CEDAR].map(|to| {
        let issue =
            ledger.wallet(ALDER).issue(&ledger, to, USD, Amount(1 << 63), &alone(), &mut rng());
        verify(&ledger, &issue.unwrap().entry).unwrap()
    });
    assert_eq!(
        first.entry().resources(),
        [Resource::Supply(USD), Resource::Column(column(BIRCH, 0))]
    );
    assert!(conflict(&ledger, first.entry(), second.entry()));
    let mut state = ledger.state().clone();
    state.apply(first.effects(&state).unwrap());
    assert_refused!(second.effects(&state), Error::SupplyOutOfRange(_));
}

/// On the fork Alder has spent everything, and its column is at the same version.
#[test]
fn proofs_verified_on_one_fork_do_not_count_on_another() {
    let (mut ledger, mut fork) = (banks(COMPACT), banks(COMPACT));
    ledger.pay(ALDER, CEDAR, USD, 0);
    fork.pay(ALDER, CEDAR, USD, 1_000);
    let payment = ledger.draft(&[leg(ALDER, BIRCH, USD, 1_000)]);
    assert_refused!(verify(&ledger, &payment).unwrap().effects(&fork), Error::Superseded);
    let reviewed = review(&ledger, &payment).unwrap();
    assert_refused!(fork.wallet(BIRCH).viewer().preview(&fork, &reviewed), Error::Superseded);
    assert_ne!(ledger.head().unwrap().state, fork.head().unwrap().state);
}

#[test]
fn a_replay_of_the_record_reaches_the_same_state() {
    let ledger = banks(PER_ASSET);
    let mut entries =
        ledger.entries().iter().map(|it| Entry::from_bytes(it.as_bytes().to_vec()).unwrap());
    let mut state = State::new(PER_ASSET, &entries.next().unwrap()).unwrap();
    for entry in entries {
        state.apply(verify(&state, &entry).unwrap().effects(&state).unwrap());
    }
    assert_eq!(state.head().unwrap(), ledger.head().unwrap());
}
