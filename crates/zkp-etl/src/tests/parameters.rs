//! The README's tables, against the security arithmetic.

use std::format;
use std::string::String;

use pqtadl_zkp_core::Parameters;

use super::*;
use crate::proofs::equivalence::Difference;
use crate::suite::{NOISE, NOISE_NORM_SQUARED, check_noise_budget};

const README: &str = include_str!("../../README.md");

fn log(value: u128) -> String {
    format!("2^{:.2}", (value as f64).log2())
}

fn grouped(number: usize) -> String {
    format!("{},{:03}", number / 1000, number % 1000)
}

fn line(name: &str, parameters: &Parameters) -> String {
    let masking = |masking: pqtadl_sampling::Masking| {
        format!("2^{} | {:.2}", masking.gaussian().log_sigma(), masking.repetitions())
    };
    format!(
        "| {name} | {} | {} | {} | {} | {} | {} |",
        parameters.witness_len(),
        masking(parameters.response()),
        log(parameters.binding_norm()),
        parameters.projection().map_or("– | –".into(), masking),
        parameters.proved_norm().map_or("–".into(), log),
        grouped(parameters.proof_len()),
    )
}

fn assert_documented(lines: &[String]) {
    let missing: Vec<_> = lines.iter().filter(|line| !README.contains(*line)).cloned().collect();
    assert!(missing.is_empty(), "the README should have:\n{}", missing.join("\n"));
}

#[test]
fn the_table_of_parameters_is_what_the_code_derives() {
    let (keys, owner, zero) = (&account(0), key(0).public(), &Commitment::zero(0).unwrap());
    let asset = |packing| *proofs::asset::relation(keys, packing, zero).unwrap().0.parameters();
    let balance = |cells| {
        *proofs::balance::opens_to_zero("", Vector::zero(17), cells).unwrap().0.parameters()
    };
    let (audited, weights) = (&Commitment::zero(MAX_AUDITORS).unwrap(), &[0; AMOUNTS]);
    let lanes = &[WeightedLane { commitment: audited, weights }; 16];
    let largest =
        Band { keys: &account(MAX_AUDITORS), packing: Packing::Full, lanes, low: 0, high: 0 };

    let pokw = *proofs::key::relation(owner).unwrap().0.parameters();
    let poc = *proofs::consistency::relation(keys, Packing::Single, zero).unwrap().0.parameters();
    let poe = *Difference::new(zero, zero).unwrap().relation(owner).unwrap().0.parameters();
    let poe2 = *proofs::same_value::relation([zero, zero]).unwrap().0.parameters();
    let signature = *proofs::signature::relation(owner).unwrap().0.parameters();
    let cell = |packing| {
        2 * Commitment::size(0)
            + poc.proof_len()
            + asset(packing).proof_len()
            + AuthorityProof::BYTES
    };
    assert_eq!(
        [pokw.proof_len(), poe.proof_len() + poe2.proof_len(), signature.proof_len()],
        [KeyProof::BYTES, AuthorityProof::BYTES, Signature::BYTES]
    );
    assert!(cell(Packing::Single) <= 420_000 && cell(Packing::Full) <= 464_000);
    assert_documented(&[
        line("PoKW", &pokw),
        line("PoC", &poc),
        line("PoC and PoA", &asset(Packing::Single)),
        line("PoC and PoA′", &asset(Packing::Full)),
        line("PoE", &poe),
        line("PoE2", &poe2),
        line("PoB on 16 cells", &balance(16)),
        line("PoB on 128 cells", &balance(MAX_SUMMANDS)),
        line("signature", &signature),
        line("the largest claim", largest.relation().unwrap().0.parameters()),
        format!("A commitment has {} bytes", grouped(Commitment::size(0))),
        format!("| per-asset | {} |", grouped(cell(Packing::Single))),
        format!("| compact | {} |", grouped(cell(Packing::Full))),
    ]);
}

#[test]
fn the_noise_budget_is_what_the_code_derives() {
    let zero = &Commitment::zero(0).unwrap();
    let difference = Difference::new(zero, zero).unwrap();
    let proved =
        difference.relation(key(0).public()).unwrap().0.parameters().proved_norm().unwrap();
    assert_documented(&[
        format!("| a coefficient of the noise | {} |", log(NOISE)),
        format!("| the norm of all 512 | {} |", log(NOISE_NORM_SQUARED.isqrt())),
        format!("| what PoE's projection proves of that norm | {} |", log(proved)),
    ]);
    let most = (1 << 50) - 2 - NOISE;
    assert!(check_noise_budget(most).is_ok() && check_noise_budget(most + 1).is_err());
}
