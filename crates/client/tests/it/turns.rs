//! A payment that waits for the journal's lock says so, gives up, and can be interrupted.

use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use pqtadl_client::schemes::SCHEMES;
use pqtadl_client::{Error, ErrorKind, Progress};

use crate::banks::*;
use crate::unreliable::{Fault, Sent};

/// Holds the lock, as a process that has been stopped does.
fn hold_lock(banks: &Banks) -> File {
    drop(banks.alder());
    let lock = File::create(journal_file(banks).with_extension("lock")).unwrap();
    lock.lock().unwrap();
    lock
}

#[test]
fn a_payment_gives_up_on_a_holder_that_makes_no_progress() {
    for &scheme in SCHEMES {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 7));
        let lost = Sent::default().client(&banks, &[Fault::LostRequest]);
        banks.alder_on(&lost).pay_with(&order, &id("in flight")).unwrap_err();

        let (lock, payer) =
            (hold_lock(&banks), banks.alder().with_patience(Duration::from_millis(20)));
        assert!(matches!(payer.pay(&order), Err(Error::JournalBusy { .. })));
        let errors = [
            payer.pay_with(&order, &id("new")).unwrap_err(),
            payer.pay_batch(&rows("Alder,Birch,USD,1"), "").unwrap_err(),
            payer.draft(&order, &id("new")).unwrap_err(),
        ];
        assert_eq!(errors.map(|it| it.kind()), [ErrorKind::Unavailable; 3]);
        let in_flight = payer.pay_with(&order, &id("in flight")).unwrap_err();
        assert_eq!((in_flight.kind(), banks.birchs_cents()), (ErrorKind::OutcomeUnknown, 0));

        drop(lock);
        assert!(!payer.pay(&order).unwrap().already);
    }
}

#[test]
fn an_interrupt_while_it_waits_or_proves_pays_nothing() {
    for &scheme in SCHEMES {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 7));
        for moment in [Progress::Waiting, Progress::Proving { attempt: 1 }] {
            let (sent, flag) = (Sent::default(), Arc::new(AtomicBool::new(false)));
            let raised = flag.clone();
            let interrupt = move |now| raised.store(now == moment, Ordering::Relaxed);
            let client = sent.client(&banks, &[]).with_progress(interrupt);
            let _lock = (moment == Progress::Waiting).then(|| hold_lock(&banks));
            let outcome = banks.alder_on(&client).with_interrupt(&flag).pay(&order);
            assert!(matches!(outcome, Err(Error::Interrupted)), "{outcome:?}");
            assert_eq!(sent.ids(), []);
        }
        assert!(!banks.alder().pay(&order).unwrap().already);
        assert_eq!(banks.birchs_cents(), 7);
    }
}
