//! A payment with an id, and a file's line, land once in every scheme.

use std::{fs, thread};

use pqtadl_client::schemes::SCHEMES;
use pqtadl_client::{Details, Error, Order, Payer, Rejection, Warning};
use pqtadl_ledger::{Amount, Decimals, Feature};

use crate::banks::*;
use crate::unreliable::{Fault, Sent, crashes};

#[test]
fn an_id_is_paid_once_through_crashes_and_lost_replies() {
    use Fault::*;

    for &scheme in SCHEMES {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 1));
        let faults = [LostReply, Outage, LostRequest, CrashBefore, CrashAfter, LandedButStale];
        for (fault, paid) in faults.into_iter().zip(1..) {
            let (sent, id) = (Sent::default(), id(&format!("{fault:?}")));
            let client = sent.client(&banks, &[fault]);
            let first = || banks.alder_on(&client).pay_with(&order, &id);
            match fault {
                CrashBefore | CrashAfter => crashes(first),
                Outage | LostRequest => assert!(matches!(first(), Err(Error::Unanswered { .. }))),
                _ => assert!(!first().unwrap().already),
            }
            let retry = banks.alder().pay_with(&order, &id).unwrap();
            assert_eq!(retry.already, !matches!(fault, LostRequest | CrashBefore), "{scheme}");
            // A copy that was held up on its way changes nothing.
            match banks.client.submit(&sent.entries()[0]) {
                Ok(receipt) => assert_eq!(receipt, retry.receipt),
                Err(late) => {
                    assert!(matches!(late, Error::Rejected(Rejection::Stale(_))), "{late}")
                }
            }
            assert_eq!(banks.birchs_cents(), paid, "{scheme}, {fault:?}");
        }
    }
}

#[test]
fn an_id_in_flight_is_not_sent_again_in_another_asset() {
    for &scheme in SCHEMES {
        let (banks, sent) = (Banks::with_scheme(scheme), Sent::default());
        banks
            .client
            .add_asset(&banks.alder, &name("EUR"), Decimals::new(2).unwrap(), ALDER)
            .unwrap();
        let lost = sent.client(&banks, &[Fault::LostRequest]);
        banks.alder_on(&lost).pay_with(&cents(ALDER, BIRCH, 7), &id("x")).unwrap_err();
        let other = banks.client.money("1", "EUR").unwrap();
        let other = other.issue_to(&banks.client.account_named("Birch").unwrap());
        let outcome = banks.alder().pay_with(&other, &id("x"));
        assert!(matches!(outcome, Err(Error::IdReused { height: None })), "{outcome:?}");
    }
}

#[test]
fn two_journals_at_once_pay_an_id_once() {
    for &scheme in SCHEMES {
        let banks = &Banks::with_scheme(scheme);
        let pay = |journal: &str| {
            let payer =
                Payer::open(&banks.client, &banks.alder, &banks.folder.path().join(journal));
            match payer.unwrap().pay_with(&cents(ALDER, BIRCH, 7), &id("x")) {
                Ok(paid) => !paid.already,
                Err(Error::UnknownDebit { .. }) if !scheme.offers(Feature::PaymentIds) => false,
                Err(other) => panic!("{other}"),
            }
        };
        let paid = thread::scope(|threads| {
            ["here", "there"].map(|it| threads.spawn(move || pay(it))).map(|it| it.join().unwrap())
        });
        assert_eq!((paid[0] ^ paid[1], banks.birchs_cents()), (true, 7), "{scheme}");
    }
}

#[test]
fn a_line_that_is_left_out_keeps_its_place_among_its_twins() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        let pay = |statuses: &[&str]| {
            let rows = statuses.iter().map(|it| format!("Alder,Birch,USD,1,{it}\n"));
            let text = format!("from,to,asset,amount,status\n{}", rows.collect::<String>());
            banks.alder().pay_batch(&file(&text), "").unwrap().paid
        };
        assert_eq!(
            [pay(&["approved"]), pay(&["paid", "approved"]), pay(&["approved"; 2])],
            [1, 1, 0]
        );
    }
}

#[test]
fn a_random_id_outlasts_a_crash_and_a_refusal() {
    for scheme in with_ids_on_the_ledger(true) {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 1));
        for (fault, paid) in
            [Fault::CrashAfter, Fault::LostRequest, Fault::Refused].into_iter().zip(1..)
        {
            let sent = Sent::default();
            let client = sent.client(&banks, &[fault]);
            match fault {
                Fault::CrashAfter => crashes(|| banks.alder_on(&client).pay(&order)),
                _ => drop(banks.alder_on(&client).pay(&order).unwrap_err()),
            }
            banks.client.submit(&sent.entries()[0]).unwrap();
            let retry = banks.alder().pay(&order).unwrap();
            assert_eq!((retry.already, retry.warnings), (true, vec![Warning::AlreadyLanded]));
            assert_eq!(banks.birchs_cents(), paid);
        }
    }
}

#[test]
fn only_a_payment_with_no_id_needs_a_journal_where_the_ledger_has_ids() {
    for scheme in with_ids_on_the_ledger(true) {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 7));
        let blocked = banks.folder.path().join("a file");
        fs::write(&blocked, "").unwrap();
        let payer = Payer::open(&banks.client, &banks.alder, &blocked).unwrap();
        assert!(matches!(payer.pay(&order), Err(Error::Journal { .. })));
        let already = [(); 2].map(|()| payer.pay_with(&order, &id("x")).unwrap().already);
        assert_eq!((already, banks.birchs_cents()), ([false, true], 7));
    }
}

#[test]
fn the_cache_shows_nothing_and_may_be_old_or_damaged() {
    for scheme in with_ids_on_the_ledger(true) {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 7));
        let pay = |id| {
            let details = Details::new(Some(id), Some("a private matter")).unwrap();
            banks.alder().pay_with(&order, &details).unwrap().already
        };
        assert_eq!([pay("first"), pay("second")], [false; 2]);
        let cache = journal_file(&banks).with_extension("cache");
        let old = fs::read(&cache).unwrap();
        assert!(old.len() > 200 && !old.windows(7).any(|it| it == b"private"));
        assert!(!pay("third"));

        let mut flipped = old.clone();
        flipped[100] ^= 1;
        for bytes in [&old[..], &flipped, &old[..50], &[]] {
            fs::write(&cache, bytes).unwrap();
            assert_eq!([pay("first"), pay("third")], [true; 2]);
        }
    }
}

/// Leaves the journal as release 1 would have, which had only the table of attempts.
fn age_journal(banks: &Banks) {
    let journal = rusqlite::Connection::open(journal_file(banks)).unwrap();
    journal.execute_batch("DROP TABLE notes; DROP TABLE bindings; DROP TABLE upgrade").unwrap();
    let _ = fs::remove_file(journal_file(banks).with_extension("cache"));
}

#[test]
fn a_journal_of_the_first_version_still_stops_a_second_payment() {
    for scheme in with_ids_on_the_ledger(false) {
        let banks = Banks::with_scheme(scheme);
        let early = "Alder,Birch,USD,1,000451 Alder,Birch,USD,2 Alder,Birch,USD,3";
        banks.alder().pay_batch(&rows(early), "nov").unwrap();
        age_journal(&banks);
        let pay = |text: &str| banks.alder().pay_batch(&file(text), "NOV ");
        assert_eq!(banks.alder().pay_batch(&rows(early), "nov").unwrap().skipped, 3);
        let saved_again = pay("from,to,asset,amount,ref\nAlder,Birch,USD,1,451").unwrap_err();
        assert!(saved_again.to_string().contains("leading zeros"), "{saved_again}");

        // That version paid a line without looking at its id.
        let invoice = |id| format!("from,to,asset,amount,EndToEndId\nAlder,Birch,USD,2,{id}");
        let first = pay(&invoice("A")).unwrap();
        assert!(matches!(first.warnings[0], Warning::TakenAsPaid { line: 2, .. }));
        let paid = ["B", "A", "B"].map(|id| pay(&invoice(id)).unwrap().paid);
        assert_eq!((first.paid, paid, banks.birchs_cents()), (0, [1, 0, 0], 800));

        // A line that fell due after that version's last run is more likely a new one.
        let journal = rusqlite::Connection::open(journal_file(&banks)).unwrap();
        journal.execute_batch("UPDATE upgrade SET written = 1600000000").unwrap();
        let later = file("from,to,asset,amount,date\nAlder,Birch,USD,3,2021-01-04");
        let doubt = banks.alder().pay_batch(&later, "nov").unwrap_err().to_string();
        assert!(doubt.starts_with("line 2: ") && doubt.contains("--pay-anyway"), "{doubt}");
        assert_eq!(banks.alder().with_pay_anyway(true).pay_batch(&later, "nov").unwrap().paid, 1);
    }
}

#[test]
fn no_damage_to_a_journal_leads_to_a_second_payment() {
    for scheme in with_ids_on_the_ledger(false) {
        let (banks, batch) = (Banks::with_scheme(scheme), rows("Alder,Birch,USD,1"));
        banks.alder().pay_batch(&batch, "").unwrap();
        let (path, mut refusals) = (journal_file(&banks), 0);
        let (good, journal) =
            (fs::read(&path).unwrap(), rusqlite::Connection::open(&path).unwrap());
        let sql = "SELECT payment, id, substr(sealed, 30, 32) FROM attempts, notes";
        let fields: ([u8; 32], [u8; 32], [u8; 32]) =
            journal.query_one(sql, [], |row| row.try_into()).unwrap();
        drop(journal);
        // Each field stands in the table, and the first two in the index as well.
        let places = good.windows(32).enumerate();
        let places =
            places.filter(|(_, it)| [fields.0, fields.1, fields.2].iter().any(|f| f == it));
        for (at, _) in places {
            let mut bad = good.clone();
            bad[at] ^= 1;
            fs::write(&path, bad).unwrap();
            let outcome = banks.alder().pay_batch(&batch, "");
            assert!(matches!(outcome, Err(Error::DamagedJournal { .. })), "{outcome:?}");
            refusals += 1;
        }
        assert_eq!((refusals, banks.birchs_cents()), (5, 100));
    }
}

#[test]
fn a_lost_journal_is_noticed_for_issuing_and_redeeming_too() {
    for scheme in with_ids_on_the_ledger(false) {
        let (banks, amount) = (Banks::with_scheme(scheme), Amount(5));
        for order in
            [Order::Issue { to: BIRCH, asset: USD, amount }, Order::Redeem { asset: USD, amount }]
        {
            banks.alder().pay_with(&order, &id("x")).unwrap();
            fs::remove_dir_all(journals_in(banks.folder.path())).unwrap();
            let outcome = banks.alder().pay_with(&order, &id("x"));
            assert!(matches!(outcome, Err(Error::UnknownDebit { .. })), "{outcome:?}");
        }
    }
}
