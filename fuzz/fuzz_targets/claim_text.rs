//! The text of a claim. What the checker prints reads back as the same claim.
#![no_main]

use pqtadl_fuzz::*;
use pqtadl_ledger::Claim;

const SEEDS: [&str; 5] = [
    "USD == 120.50",
    "100 <= \"bond\" < 500",
    "BOND ≤ 0.3 * (USD + BOND)",
    "-(USD - 1) / 3 > 79228162514264337593543950336 * .000000000000000001",
    "\"US \"\"T\"\" bill\" + BOND-2030 >= 1",
];

libfuzzer_sys::fuzz_target!(init: sow("claim_text", SEEDS), |bytes: &[u8]| {
    if let Some(claim) = accepted(Claim::parse(&*LEDGER, &String::from_utf8_lossy(bytes))) {
        assert!(!claim.text().contains(char::is_control));
        assert_eq!(Claim::parse(&*LEDGER, claim.text()).unwrap(), claim);
    }
});
