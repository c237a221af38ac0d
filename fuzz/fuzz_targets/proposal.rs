//! Entries that wait for a payer or the operator. None passes review but the honest ones.
#![no_main]

use std::sync::LazyLock;

use pqtadl_fuzz::*;
use pqtadl_ledger::*;

static HONEST: LazyLock<[Entry; 3]> = LazyLock::new(|| honest().unwrap());

fn honest() -> Result<[Entry; 3], Error> {
    let (ledger, alder, rng) = (&*LEDGER, wallet(ALDER), &mut rng());
    let cash = Leg { from: ALDER, to: BIRCH, asset: USD, amount: Amount(900) };
    let bonds = Leg { from: BIRCH, to: ALDER, asset: BOND, amount: Amount(10) };
    Ok([
        alder.propose(ledger, &[cash, bonds], &Decoys::Groups, rng)?.entry,
        alder.change_auditors(ledger, &[], rng)?,
        alder.change_auditors(ledger, &[ProvenKey::new(&KEYS[2], rng)?], rng)?,
    ])
}

libfuzzer_sys::fuzz_target!(
    init: sow("proposal", HONEST.iter().flat_map(|entry| whole_and_hollow(entry.as_bytes()))),
    |bytes: &[u8]| {
        let Some(entry) = read_entry(bytes) else { return };
        if let Some(proposal) = accepted(review(&*LEDGER, &entry)) {
            // Anyone can strip an approval, so only the body must be the same.
            assert!(HONEST.iter().any(|honest| honest.id() == entry.id()));
            wallet(BIRCH).viewer().preview(&*LEDGER, &proposal).unwrap();
            assert!(check(&*LEDGER, &entry).is_err());
        }
    }
);
