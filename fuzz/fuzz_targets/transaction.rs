//! Complete entries of every kind. None verifies but the honest ones, byte for byte.
#![no_main]

use std::sync::LazyLock;

use pqtadl_fuzz::*;
use pqtadl_ledger::*;

static HONEST: LazyLock<[Entry; 5]> = LazyLock::new(|| honest().unwrap());

fn honest() -> Result<[Entry; 5], Error> {
    let (ledger, alder, rng) = (&*LEDGER, wallet(ALDER), &mut rng());
    Ok([
        alder.pay(ledger, BIRCH, USD, Amount(1), &Decoys::Groups, rng)?.entry,
        alder.redeem(ledger, USD, Amount(1), &Decoys::Among(Vec::new()), rng)?.entry,
        alder.checkpoint(ledger, rng)?,
        operator().add_asset(ledger, "Größe".parse()?, Decimals::new(2)?, ALDER, rng)?,
        operator().add_account(
            ledger,
            "Elm".parse()?,
            &ProvenKey::new(&KEYS[2], rng)?,
            &[],
            rng,
        )?,
    ])
}

libfuzzer_sys::fuzz_target!(
    init: {
        let entries = HONEST.iter().chain(&LEDGER.entries()[..1]);
        sow("transaction", entries.flat_map(|entry| whole_and_hollow(entry.as_bytes())));
    },
    |bytes: &[u8]| {
        let Some(entry) = read_entry(bytes) else { return };
        accepted(standing(&*LEDGER, &entry));
        if accepted(verify(&*LEDGER, &entry)).is_some() {
            assert!(HONEST.iter().any(|honest| honest.as_bytes() == bytes));
        }
    }
);
