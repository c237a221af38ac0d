//! Proving and checking claims.

use pqtadl_zkp_etl::Value;

use super::prelude::*;
use crate::paper::{
    subject::Subject,
    wire::{ClaimBody, ClaimProofs},
};

const NONCE: &str = "audit 7";

/// Birch holds 3.00 USD and 50 BOND at height 9, and 1.00 USD and 50 BOND at height 10.
fn day(scheme: Scheme) -> Ledger {
    static DAYS: [std::sync::OnceLock<Ledger>; 2] = [const { std::sync::OnceLock::new() }; 2];
    let day = DAYS[usize::from(scheme == COMPACT)].get_or_init(|| {
        let mut ledger = banks(scheme);
        ledger.pay(ALDER, BIRCH, USD, 300);
        ledger.pay(BIRCH, CEDAR, USD, 200);
        ledger
    });
    day.clone()
}

fn prove(ledger: &Ledger, text: &str, height: u64) -> Result<Attestation, Error> {
    let claim = Claim::parse(ledger, text)?;
    ledger.wallet(BIRCH).prove_claim(ledger, &claim, NONCE, height, &mut rng())
}

/// Birch's claim, shaped at will before the real provers run on it with any key.
fn forged(
    ledger: &Ledger,
    (text, height): (&str, u64),
    by: AccountId,
    change: impl FnOnce(&mut Subject, &mut [Value]),
) -> Result<Finding, Error> {
    let claim = Claim::parse(ledger, text).unwrap();
    let mut subject = Subject::of(ledger, Question::new(ledger, BIRCH, claim, NONCE, height)?)?;
    let birch = ledger.wallet(BIRCH);
    let mut values: Vec<_> = subject.columns.iter().map(|it| birch.read(it).unwrap()).collect();
    change(&mut subject, &mut values);
    subject.prove(key(by.0), &values, dishonest()).unwrap().check(ledger, NONCE, 0)
}

fn altered<'a>(
    attestation: &'a Attestation,
    change: impl FnOnce(&mut ClaimBody<'a>, &mut ClaimProofs<'a>),
) -> Attestation {
    let (mut body, _, mut proofs) = attestation.decode().unwrap();
    change(&mut body, &mut proofs);
    Attestation::from_bytes(codec::ATTESTATION.encode(&(body, proofs))).unwrap()
}

#[test]
fn a_claim_holds_exactly_to_its_edge_and_no_prover_gets_past_it() {
    let cases = [
        ("USD == 3", "USD == 3.01"),
        ("USD >= 3.00", "USD >= 3.01"),
        ("40 <= BOND <= 50", "40 <= BOND <= 49"),
        ("USD <= 0.06 * BOND", "USD < 0.06 * BOND"),
    ];
    for scheme in SCHEMES {
        let ledger = day(scheme);
        for (holds, fails) in cases {
            let bytes = prove(&ledger, holds, 9).unwrap().as_bytes().to_vec();
            let finding = Attestation::from_bytes(bytes).unwrap().check(&ledger, NONCE, 9).unwrap();
            assert_eq!((finding.account.id, finding.claim.text()), (BIRCH, holds));
            assert_eq!((finding.height, finding.current_height), (9, 10));

            assert_refused!(prove(&ledger, fails, 9), Error::Claim(ClaimError::False(9)));
            let cheat = forged(&ledger, (fails, 9), BIRCH, |_, _| ());
            assert_refused!(cheat, Error::Proof { proof: ProofKind::Claim, .. });
        }
    }
}

#[test]
fn a_claim_still_checks_after_a_checkpoint_and_new_auditors() {
    let mut ledger = day(COMPACT);
    let attestation = prove(&ledger, "USD == 1", 10).unwrap();
    ledger.submit(&ledger.auditor_change(BIRCH, &AUDITORS[1..3])).unwrap();
    assert_eq!(attestation.check(&ledger, NONCE, 0).unwrap().current_height, 11);
    // Nor does a claim about the past give the new auditors rows to read.
    let past = prove(&ledger, "USD == 3", 9).unwrap();
    assert_eq!(past.decode().unwrap().0.recommitments[0].commitment().unwrap().auditors(), 0);
    assert!(prove(&ledger, "USD + BOND == 0", 3).unwrap().check(&ledger, NONCE, 0).is_ok());
}

#[test]
fn a_claim_about_a_made_up_column_or_by_another_key_fails() {
    let ledger = day(COMPACT);
    assert!(forged(&ledger, ("USD >= 1", 10), BIRCH, |_, _| ()).is_ok());
    let made_up = forged(&ledger, ("USD >= 1000", 10), BIRCH, |subject, values| {
        let keys = paper::keys::account_keys(key(BIRCH.0).public().clone(), Vec::new()).unwrap();
        values[0] = Value::single(100_000);
        let transcript = context::Context::draft(&()).claim();
        subject.columns[0] = Commitment::new(&transcript, &keys, &values[0], &dishonest()).0;
    });
    assert_refused!(made_up, Error::Proof { proof: ProofKind::Equivalence(_), .. });
    let richer =
        forged(&ledger, ("USD >= 1000", 10), BIRCH, |_, values| values[0] = Value::single(100_000));
    assert_refused!(richer, Error::Proof { proof: ProofKind::Equivalence(_), .. });
    let stranger = forged(&ledger, ("USD >= 1", 10), CEDAR, |_, _| ());
    assert_refused!(stranger, Error::Proof { proof: ProofKind::Equivalence(_), .. });
}

#[test]
fn a_claim_that_pairs_balances_from_two_heights_fails() {
    let mut ledger = day(PER_ASSET);
    ledger.issue(BIRCH, BOND, 10);
    // Birch had 3.00 USD at height 9, and has 60 BOND at height 11, but never both.
    let paired = forged(&ledger, ("USD + BOND >= 63", 11), BIRCH, |subject, values| {
        subject.columns[0] = ledger.column_at(column(BIRCH, 0), 9).unwrap().unwrap().sum;
        values[0] = Value::single(300);
    });
    assert_refused!(paired, Error::Proof { proof: ProofKind::Equivalence(at), .. } if at.lane == Lane(0));
}

#[test]
fn the_checker_derives_weights_and_bounds_from_the_text() {
    let ledger = day(COMPACT);
    let low = forged(&ledger, ("USD >= 2", 10), BIRCH, |subject, _| subject.question.claim.low = 0);
    assert_refused!(low, Error::Proof { proof: ProofKind::Claim, .. });
}

/// On a screen this would read as a claim to a million.
#[test]
fn a_claim_with_padded_text_is_refused() {
    let padded = format!("USD >= 1000000{}* 0", " ".repeat(30_000));
    let ledger = day(COMPACT);
    let honest = prove(&ledger, &padded, 10).unwrap().check(&ledger, NONCE, 0).unwrap();
    assert_eq!(honest.claim.text(), "USD >= 1000000 * 0");
    let cheat =
        forged(&ledger, (&padded, 10), BIRCH, |it, _| it.question.claim.text = padded.clone());
    assert_refused!(cheat, Error::Format(FormatError::Malformed(_)));
}

#[test]
fn a_proof_is_bound_to_its_ledger_account_text_nonce_and_height() {
    let mut ledger = day(COMPACT);
    ledger.register("EUR", 2, ALDER);
    let attestation = prove(&ledger, "USD >= 1", 10).unwrap();
    assert_refused!(attestation.check(&day(PER_ASSET), NONCE, 0), Error::WrongLedger { .. });
    assert_refused!(attestation.check(&ledger, "audit 8", 0), Error::Claim(ClaimError::WrongNonce));
    let too_old = attestation.check(&ledger, NONCE, 11);
    assert_refused!(too_old, Error::Claim(ClaimError::TooOld { height: 10, since: 11 }));

    // Each of these is true as well, and the columns at heights 10 and 11 are the same.
    let changes: [fn(&mut ClaimBody<'_>); 3] = [
        |body| body.binding.height = 11,
        |body| body.binding.text = "USD >= 1.00",
        |body| body.binding.account = CEDAR,
    ];
    for change in changes {
        let moved = altered(&attestation, |body, _| change(body));
        assert_refused!(moved.check(&ledger, NONCE, 0), Error::Proof { .. });
    }
    let moved =
        altered(&attestation, |body, _| body.binding.nonce = context::nonce_digest("audit 8"));
    assert_refused!(moved.check(&ledger, "audit 8", 0), Error::Proof { .. });
}

#[test]
fn a_claim_about_the_future_or_before_joining_fails() {
    let ledger = day(COMPACT);
    for (text, from, to) in [("USD == 1", 10, 11), ("USD == 0", 3, 2)] {
        assert_refused!(prove(&ledger, text, to), Error::Claim(ClaimError::NoSuchHeight { .. }));
        let moved = forged(&ledger, (text, from), BIRCH, |it, _| it.question.height = to);
        assert_refused!(moved, Error::Claim(ClaimError::NoSuchHeight { current: 10, .. }));
    }
}

#[test]
fn a_missing_or_surplus_part_or_an_empty_nonce_is_refused() {
    let ledger = day(COMPACT);
    let attestation = prove(&ledger, "USD >= 1", 10).unwrap();
    let changes: [fn(&mut ClaimBody<'_>, &mut ClaimProofs<'_>); 3] = [
        |body, _| body.recommitments.0.clear(),
        |_, proofs| proofs.equivalences.0.clear(),
        |_, proofs| proofs.equivalences.0.push(proofs.equivalences[0]),
    ];
    for change in changes {
        let verdict = altered(&attestation, change).check(&ledger, NONCE, 0);
        assert_refused!(verdict, Error::Format(FormatError::Count { .. }));
    }
    let claim = Claim::parse(&ledger, "USD >= 1").unwrap();
    let proof = ledger.wallet(BIRCH).prove_claim(&ledger, &claim, "", 10, &mut rng());
    assert_refused!(proof, Error::Claim(ClaimError::EmptyNonce));
}

#[test]
fn a_claim_on_16_lanes_with_4_auditors_and_the_largest_numbers_verifies() {
    let mut ledger = empty(PER_ASSET);
    ledger.join("Alder", &[]);
    ledger.join("Birch", &AUDITORS[..4]);
    (0..16).for_each(|index| ledger.register(&format!("A{index}"), 0, BIRCH));
    ledger.issue(BIRCH, AssetId(15), u64::MAX);
    let terms = Vec::from_iter((0..15).map(|index| format!("A{index}"))).join(" + ");
    let text = format!("{terms} - 16777215 * A15 <= -{}", 16_777_215 * u128::from(u64::MAX));
    let attestation = prove(&ledger, &text, ledger.height()).unwrap();
    assert_eq!(attestation.check(&ledger, NONCE, 0).unwrap().claim.text(), text);
}
