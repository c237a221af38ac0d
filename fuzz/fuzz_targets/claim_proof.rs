//! The proof of a claim. None checks but the honest one, byte for byte.
#![no_main]

use std::sync::LazyLock;

use pqtadl_fuzz::*;
use pqtadl_ledger::*;

static HONEST: LazyLock<Attestation> = LazyLock::new(|| {
    let claim = Claim::parse(&*LEDGER, "1 <= USD - 2 * BOND <= 10").unwrap();
    wallet(ALDER).prove_claim(&*LEDGER, &claim, "nonce", 7, &mut rng()).unwrap()
});

libfuzzer_sys::fuzz_target!(
    init: sow("claim_proof", whole_and_hollow(HONEST.as_bytes())),
    |bytes: &[u8]| {
        let Some(attestation) = accepted(Attestation::from_bytes(bytes.into())) else { return };
        if accepted(attestation.check(&*LEDGER, "nonce", 0)).is_some() {
            assert!(HONEST.as_bytes() == bytes);
        }
    }
);
