//! Honest payments, issuance and redemption, and the requests that a wallet refuses.

use super::prelude::*;

#[test]
fn a_payment_moves_its_amount_and_nothing_else() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        let alder = ledger.wallet(ALDER);
        let draft =
            alder.pay(&ledger, BIRCH, USD, Amount(250), &Decoys::Groups, &mut rng()).unwrap();
        assert_eq!(draft.warnings, []);
        assert_eq!(transaction(&draft.entry).accounts, [ALDER, BIRCH, CEDAR]);

        let entry = Entry::from_bytes(draft.entry.as_bytes().to_vec()).unwrap();
        assert_eq!(ledger.submit(&entry).unwrap(), Receipt { id: draft.entry.id(), height: 9 });
        assert_eq!(
            [ALDER, BIRCH, CEDAR].map(|it| ledger.balances(it)),
            [[750, 0], [250, 50], [0, 0]]
        );
        let changes =
            |it| Vec::from_iter(ledger.wallet(it).viewer().changes(&ledger, &entry).unwrap());
        assert_eq!(changes(ALDER), [(USD, Change(-250))]);
        assert_eq!(changes(CEDAR), []);
        let decoy = ledger.column_head(column(CEDAR, 0)).unwrap().unwrap();
        assert_eq!((decoy.version, decoy.count), (1, 1));
    }
}

#[test]
fn the_bytes_do_not_show_who_pays_or_how_much() {
    let ledger = banks(COMPACT);
    let shape = |leg: Leg| {
        let wallet = ledger.wallet(leg.from);
        let entry = wallet.propose(&ledger, &[leg], &Decoys::Groups, &mut rng()).unwrap().entry;
        (entry.as_bytes().len(), entry.content().clone())
    };
    assert_eq!(shape(leg(ALDER, BIRCH, USD, 1_000)), shape(leg(BIRCH, CEDAR, BOND, 1)));
}

#[test]
fn the_whole_balance_can_be_spent_but_no_more() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        let over =
            ledger.wallet(ALDER).pay(&ledger, CEDAR, USD, Amount(1_001), &alone(), &mut rng());
        assert_eq!(
            over.unwrap_err().to_string(),
            "insufficient funds: Alder has 10.00 USD and would give 10.01; pay less, or fund it first"
        );
        ledger.pay(ALDER, CEDAR, USD, 1_000);
        assert_eq!([ledger.balances(ALDER), ledger.balances(CEDAR)], [[0, 0], [1_000, 0]]);
    }
}

#[test]
fn paying_oneself_needs_no_funds() {
    let mut ledger = banks(COMPACT);
    ledger.pay(CEDAR, CEDAR, USD, u64::MAX);
    assert_eq!(ledger.balances(CEDAR), [0, 0]);
}

#[test]
fn redemption_burns_from_the_issuers_own_balance() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        ledger.issue(CEDAR, USD, 500);
        let alder = ledger.wallet(ALDER);
        let redeem = |amount| alder.redeem(&ledger, USD, Amount(amount), &alone(), &mut rng());
        assert_refused!(redeem(1_001), Error::Overdraft { held: Amount(1_000), .. });
        assert_refused!(redeem(1_501), Error::SupplyOutOfRange(_));
        assert_refused!(redeem(0), Error::Empty(_));
        ledger.submit(&redeem(400).unwrap().entry).unwrap();
        assert_eq!(ledger.balances(ALDER), [600, 0]);
        assert_eq!(get_asset(&ledger, USD).unwrap().supply, Amount(1_100));
    }
}

#[test]
fn the_supply_reaches_its_limit_and_all_of_it_can_be_paid() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        ledger.issue(ALDER, USD, u64::MAX - 1_000);
        let more = ledger.wallet(ALDER).issue(&ledger, CEDAR, USD, Amount(1), &alone(), &mut rng());
        assert_refused!(more, Error::SupplyOutOfRange(_));
        ledger.pay(ALDER, CEDAR, USD, u64::MAX);
        assert_eq!(ledger.balances(CEDAR), [u64::MAX, 0]);
    }
}

#[test]
fn a_wallet_refuses_the_wrong_key() {
    let ledger = banks(COMPACT);
    assert_refused!(Wallet::open(&ledger, key(OPERATOR)), Error::NotAMember);
    assert_refused!(Wallet::open(&ledger, key(AUDITORS[0])), Error::NotAMember);
    let issued = ledger.wallet(BIRCH).issue(&ledger, BIRCH, USD, Amount(1), &alone(), &mut rng());
    assert_refused!(issued, Error::NotTheIssuer { .. });
    let elsewhere =
        ledger.wallet(ALDER).pay(&banks(PER_ASSET), BIRCH, USD, Amount(1), &alone(), &mut rng());
    assert_refused!(elsewhere, Error::WrongLedger { .. });
}

#[test]
fn a_wallet_refuses_legs_that_cannot_settle() {
    let ledger = banks(COMPACT);
    let propose = |legs: &[Leg]| ledger.wallet(ALDER).propose(&ledger, legs, &alone(), &mut rng());
    assert_refused!(propose(&[]), Error::Empty(_));
    assert_refused!(
        propose(&[leg(ALDER, AccountId(3), USD, 1)]),
        Error::UnknownAccount(AccountId(3))
    );
    assert_refused!(propose(&[leg(ALDER, BIRCH, AssetId(2), 1)]), Error::UnknownAsset(AssetId(2)));
    let too_much = [leg(BIRCH, ALDER, USD, u64::MAX), leg(BIRCH, ALDER, USD, 1)];
    assert_refused!(propose(&too_much), Error::Amount(AmountError::TooLarge));
}

#[test]
fn a_failed_entropy_source_does_not_repeat_randomness_for_another_value() {
    let ledger = banks(COMPACT);
    let pay = |amount| {
        let alder = ledger.wallet(ALDER);
        alder.pay(&ledger, BIRCH, USD, Amount(amount), &Decoys::Groups, &mut rng()).unwrap().entry
    };
    let (first, second) = (pay(1), pay(2));
    // Cedar's cell holds zero in both. Were it the same twice, it would stand out as a decoy.
    for (a, b) in first.commitments().iter().zip(second.commitments()) {
        assert!(a.1 != b.1, "{} repeats", a.0);
    }
}

#[test]
fn a_wallet_does_not_use_a_damaged_column() {
    let ledger = banks(COMPACT);
    let (mut state, id) = (ledger.state().clone(), column(ALDER, 0));
    let mut damaged = state.column(id).unwrap().unwrap();
    damaged.sum = damaged.sum.checked_add(&damaged.sum).unwrap();
    state.tamper(|effects| effects.columns.push((id, damaged)));

    let (alder, birch) = (ledger.wallet(ALDER), ledger.wallet(BIRCH));
    assert_refused!(alder.viewer().balances(&state), Error::DamagedColumn(_));
    assert_refused!(alder.checkpoint(&state, &mut rng()), Error::DamagedColumn(_));
    let paid = birch.pay(&state, ALDER, BOND, Amount(1), &alone(), &mut rng());
    assert_refused!(paid, Error::DamagedColumn(at) if at == id);
    let verdict = verify(&state, &ledger.draft(&[leg(ALDER, BIRCH, USD, 1)]));
    assert_eq!(verdict.unwrap_err().kind(), ErrorKind::Unavailable);
}

#[test]
fn debug_shows_no_key() {
    let wallet = banks(COMPACT).wallet(CEDAR);
    let shown = format!("{wallet:?} {:?} {:?}", wallet.viewer(), Operator::new(key(CEDAR.0)));
    assert!(shown.len() < 1_000 && !shown.contains("2, 2, 2") && !shown.contains("020202"));
}
