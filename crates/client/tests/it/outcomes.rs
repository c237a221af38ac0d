//! An error says that the outcome is unknown if a transaction may still land, and only then.

use pqtadl_client::schemes::SCHEMES;
use pqtadl_client::{Details, Error, Order};
use pqtadl_ledger::{Amount, AssetId, Decimals};

use crate::banks::*;
use crate::unreliable::{Fault, Sent, crashes};

fn is_unknown(error: &Error) -> bool {
    match error {
        Error::BatchStopped { cause, .. } | Error::Row { cause, .. } => is_unknown(cause),
        error => matches!(error, Error::Unanswered { .. }),
    }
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
