//! An error says that the outcome is unknown if a transaction may still land, and only then.

use std::fs;

use pqtadl_client::schemes::SCHEMES;
use pqtadl_client::{Details, Error, ErrorKind, Order};
use pqtadl_ledger::{Amount, AssetId, Decimals, Feature};

use crate::banks::*;
use crate::unreliable::{Fault, Sent, crashes};

fn is_unknown(error: &Error) -> bool {
    error.kind() == ErrorKind::OutcomeUnknown
}

/// Pays in one of the three ways, each with a sum of its own, through these faults.
fn pay(banks: &Banks, way: u64, faults: &[Fault]) -> Result<(), Error> {
    let (client, order) = (Sent::default().client(banks, faults), cents(ALDER, BIRCH, 10 * way));
    let payer = banks.alder_on(&client);
    match way {
        1 => payer.pay_with(&order, &Details::default()).map(drop),
        2 => payer.pay_with(&order, &id("x")).map(drop),
        _ => payer.pay_batch(&rows("Alder,Birch,USD,0.30"), "").map(drop),
    }
}

#[test]
fn a_refusal_is_final_unless_an_earlier_runs_transaction_may_land() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        for way in 1..=3 {
            let refusal = || pay(&banks, way, &[Fault::Refused]).unwrap_err();
            assert!(!is_unknown(&refusal()) && !is_unknown(&refusal()), "{scheme}, {way}");

            crashes(|| pay(&banks, way, &[Fault::CrashBefore]));
            assert!(is_unknown(&refusal()), "{scheme}, {way}");

            // Another payment by the key leaves that transaction no way to land.
            banks.alder().pay(&cents(ALDER, BIRCH, 1)).unwrap();
            assert!(!is_unknown(&refusal()), "{scheme}, {way}");
            pay(&banks, way, &[]).unwrap();
        }
        assert_eq!(banks.birchs_cents(), 63);
    }
}

#[test]
fn a_file_that_is_refused_while_one_of_its_lines_may_land_has_an_unknown_outcome() {
    for &scheme in SCHEMES {
        let (banks, sent) = (Banks::with_scheme(scheme), Sent::default());
        let lost = sent.client(&banks, &[Fault::LostRequest]);
        banks.alder_on(&lost).pay_batch(&rows("Alder,Birch,USD,1"), "").unwrap_err();

        let too_much = rows("Alder,Birch,USD,1 Alder,Birch,USD,500");
        let error = banks.alder().pay_batch(&too_much, "").unwrap_err();
        assert!(is_unknown(&error) && error.to_string().contains("insufficient"), "{error}");
        banks.client.submit(&sent.entries()[0]).unwrap();
        assert!(!is_unknown(&banks.alder().pay_batch(&too_much, "").unwrap_err()));
    }
}

#[test]
fn an_unanswered_transaction_that_can_no_longer_land_is_made_again() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        (1..=3).for_each(|way| pay(&banks, way, &[Fault::OutrunUnanswered]).unwrap());
        assert_eq!(banks.birchs_cents(), 63, "{scheme}");
    }
}

#[test]
fn a_node_that_is_behind_a_transaction_does_not_show_that_it_is_dead() {
    for &scheme in SCHEMES {
        // One entry earlier, Alder has no money.
        let (banks, sent) = (Banks::with_scheme(scheme), Sent::default());
        let client = sent.client(&banks, &[Fault::Lagging]);
        let error = banks.alder_on(&client).pay_with(&cents(ALDER, BIRCH, 7), &id("x"));
        assert!(error.as_ref().is_err_and(is_unknown), "{scheme}: {error:?}");
        banks.client.submit(&sent.entries()[0]).unwrap();
        assert_eq!(banks.birchs_cents(), 7);
    }
}

#[test]
fn a_transaction_that_lands_at_the_last_try_is_a_success() {
    let banks = Banks::open();
    let faults = [&[Fault::FalselyStale; 23][..], &[Fault::LandedButStale]].concat();
    pay(&banks, 2, &faults).unwrap();
    assert_eq!(banks.birchs_cents(), 20);
}

#[test]
fn a_batch_in_two_lanes_that_loses_a_race_in_one_is_proved_again() {
    for scheme in with_ids_on_the_ledger(true) {
        let (banks, sent, last) =
            (Banks::with_scheme(scheme), Sent::default(), scheme.assets_per_lane());
        for asset in (1..=last).map(|number| name(&format!("A{number}"))) {
            banks.client.add_asset(&banks.alder, &asset, Decimals::new(0).unwrap(), ALDER).unwrap();
        }
        banks
            .alder()
            .pay(&Order::Issue { to: ALDER, asset: AssetId(last), amount: Amount(5) })
            .unwrap();

        let client = sent.client(&banks, &[Fault::Outrun]);
        let two_lanes = rows(&format!("Alder,Birch,USD,1,a Alder,Birch,A{last},5,a"));
        assert_eq!(banks.alder_on(&client).pay_batch(&two_lanes, "").unwrap().paid, 2);
        assert_eq!((sent.ids().len(), banks.birchs_cents()), (2, 101));
    }
}

#[test]
fn a_batch_that_keeps_losing_races_sends_smaller_transactions() {
    for scheme in with_ids_on_the_ledger(true) {
        let (banks, sent) = (Banks::with_scheme(scheme), Sent::default());
        let client = sent.client(&banks, &[Fault::Outrun; 2]);
        let four = rows(&["Alder,Birch,USD,1"; 4].join(" "));
        let report = banks.alder_on(&client).pay_batch(&four, "").unwrap();

        let now = banks.client.snapshot().unwrap();
        let size = |entry| pqtadl_ledger::outline(&now, entry).unwrap().rows.len();
        assert_eq!(Vec::from_iter(sent.entries().iter().map(size)), [4, 2, 1, 1, 2]);
        assert_eq!((report.paid, report.left, banks.birchs_cents()), (4, 0, 402));
    }
}

#[test]
fn a_payment_that_its_own_key_starves_names_the_rival() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        let error = pay(&banks, 3, &[Fault::Outrun; 24]).unwrap_err();
        let rival = format!("another journal, last at height {}", banks.height());
        assert!(error.kind() == ErrorKind::Stale && error.to_string().contains(&rival), "{error}");
        assert_eq!(banks.birchs_cents(), 24);
    }
}

#[test]
fn a_restored_journal_does_not_call_a_new_payment_paid() {
    for &scheme in SCHEMES {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 10));
        for (fault, later) in [(Fault::Outage, 10), (Fault::CrashAfter, 10), (Fault::CrashAfter, 3)]
        {
            match fault {
                Fault::Outage => assert!(is_unknown(&pay(&banks, 1, &[fault]).unwrap_err())),
                _ => crashes(|| pay(&banks, 1, &[fault])),
            }
            let copy = fs::read(journal_file(&banks)).unwrap();
            banks.alder().pay(&order).unwrap();
            banks.alder().pay(&cents(ALDER, BIRCH, later)).unwrap();
            fs::write(journal_file(&banks), copy).unwrap();

            let before = banks.birchs_cents();
            // The paper's schemes take the next order after a kill for a new one.
            if fault == Fault::Outage || scheme.offers(Feature::PaymentIds) {
                let error = banks.alder().pay(&order).unwrap_err();
                assert!(matches!(error, Error::JournalBehind { .. }), "{scheme}: {error}");
                assert_eq!((error.kind(), banks.birchs_cents()), (ErrorKind::LooksPaid, before));
            }
            assert!(!banks.alder().with_pay_anyway(true).pay(&order).unwrap().already);
            assert_eq!(banks.birchs_cents(), before + 10);
        }
    }
}

#[test]
fn other_payments_with_the_same_journal_do_not_make_it_an_old_copy() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        match scheme.offers(Feature::PaymentIds) {
            true => crashes(|| pay(&banks, 1, &[Fault::CrashAfter])),
            false => drop(pay(&banks, 1, &[Fault::Outage]).unwrap_err()),
        }
        let order = cents(ALDER, BIRCH, 10);
        banks.alder().pay_with(&order, &id("equal, but with an id")).unwrap();
        assert!(banks.alder().pay(&order).unwrap().already);
        assert_eq!(banks.birchs_cents(), 20);
    }
}

#[test]
fn a_file_that_gets_no_answer_and_can_no_longer_land_is_stale() {
    for &scheme in SCHEMES {
        let (banks, faults) =
            (Banks::with_scheme(scheme), [Fault::LostRequest, Fault::OutrunUnanswered]);
        let draft = banks.alder().draft(&cents(ALDER, BIRCH, 7), &id("x")).unwrap();
        let client = Sent::default().client(&banks, &faults);
        let kinds = faults.map(|_| client.submit(&draft.entry).unwrap_err().kind());
        assert_eq!(kinds, [ErrorKind::OutcomeUnknown, ErrorKind::Stale]);
    }
}
