//! The derived figures, which the README must state, and the inequalities on them.

use std::format;
use std::string::String;

use pqtadl_zkp_core::{Parameters, Statement, Unsound};

use super::*;
use crate::ciphertext::Coins;
use crate::proofs::pieces::{build, key_parts, require_key};
use crate::proofs::row_relation::Row;
use crate::suite::{KEY_BOUND, RANDOMNESS_BOUND, check_key_binding, check_noise_budget};

pub(super) fn blank(readers: usize) -> Ciphertext {
    Ciphertext { head: Head::zero(), cells: vec![Cell::zero(); readers] }
}

fn of_row(accounts: usize, auditors: usize) -> Parameters {
    let mut table = Table::empty(accounts);
    table.auditors = (0..auditors).map(|at| (key(at).public(), vec![0])).collect();
    table.with(&Seal::of(&leg(0, 0, USD, 0)), |setting, view| {
        let (ciphertext, nullifier) = (blank(accounts + auditors), Nullifier([0; 3]));
        let row = Row::new(setting, view, &ciphertext, &nullifier).unwrap();
        *row.relation().unwrap().0.parameters()
    })
}

fn log(value: u128) -> f64 {
    (value as f64).log2()
}

fn with_commas(number: usize) -> String {
    format!("{},{:03}", number / 1000, number % 1000)
}

#[test]
fn the_table_of_parameters_is_the_readmes() {
    let (table, key) = (Table::empty(1), key(0).public());
    let carry = Carry {
        old_key: key,
        frozen: table.column(0),
        owner: key,
        auditors: core::slice::from_ref(key),
    };
    let weights = &core::array::from_fn(|asset| i32::from(asset < 2));
    let lanes = &[WeightedLane { column: table.column(0), weights }];
    let claim = Band { key, lanes, low: 0, high: 0 };
    let line = |(name, parameters, readers): (&str, Parameters, usize)| {
        let [response, projection] = [parameters.response(), parameters.projection().unwrap()]
            .map(|mask| format!("2^{} | {:.2}", mask.gaussian().log_sigma(), mask.repetitions()));
        let ciphertext = if readers > 0 { Ciphertext::wire_len(readers) } else { 0 };
        format!(
            "| {name} | {} | {response} | 2^{:.2} | {projection} | 2^{:.2} | {} |\n",
            parameters.witness_len(),
            log(parameters.binding_norm()),
            log(parameters.proved_norm().unwrap()),
            with_commas(ciphertext + parameters.proof_len()),
        )
    };
    let lines = [
        ("a row among 8", of_row(8, 0), 8),
        ("a row among 16", of_row(16, 0), 16),
        ("that, with one auditor", of_row(16, 1), 17),
        ("a row among 64, with 64 auditors", of_row(64, 64), 128),
        ("a carry, with one auditor", *carry.relation(&blank(2)).unwrap().0.parameters(), 2),
        ("a claim on two assets", *claim.relation().unwrap().0.parameters(), 0),
    ];
    let lines = lines.map(line).concat();
    assert!(include_str!("../../README.md").contains(&lines), "the README should have:\n{lines}");
}

#[test]
fn the_worst_full_column_has_less_noise_than_reading_allows() {
    let cell = noise_of_one_cell(of_row(MAX_ACCOUNTS, 64).proved_norm().unwrap());
    assert_eq!(format!("{:.1} {:.1}", log(cell), log(cell * MAX_SUMMED)), "38.4 63.4");
    assert_eq!((RANDOMNESS_BOUND, KEY_BOUND), (745_472, 26_112));
}

#[test]
fn a_projection_too_loose_for_a_column_or_a_key_is_refused() {
    let most = u128::from(u64::MAX) / MAX_SUMMED - noise_of_one_cell(0);
    assert_eq!([most, most + 1].map(check_noise_budget), [Ok(()), Err(Unsound::Wraps)]);
    let (most, loose) = ((1 << 40) - 162, Unsound::Binding { log_limit: 40 });
    assert_eq!([most, most + 1].map(check_key_binding), [Ok(()), Err(loose)]);

    // Twice the σ₃ that the most readers need.
    let mut statement = Statement::new("test");
    let m = statement.message();
    statement.project(&[m], 1 << 54);
    assert_eq!(build(statement).err(), Some(Engine::from(Unsound::Wraps).into()));
}

/// A long s with short errors would solve Module-SIS, so no forger can show this.
#[test]
fn a_keys_secret_is_projected_with_its_errors() {
    let mut statement = Statement::new("test");
    require_key(&mut statement, key_parts(key(0).public()));
    assert_eq!(statement.outline().projected_len, 16 + 4);
}

#[test]
fn randomness_and_floods_have_their_widths() {
    let coins = Coins::new(Stream::new(&[3; 32], b""));
    for (vector, log_sigma) in [(coins.randomness(), 3.0), (coins.floods(35), 18.0)] {
        let measured = (log(vector.norm_squared()) - log(35 * 256)) / 2.0;
        assert!((measured - log_sigma).abs() < 0.05, "{measured}");
    }
}

#[test]
fn a_cell_carries_its_flood() {
    let (table, pay) = (Table::empty(3), leg(1, 2, USD, 0));
    let (Ciphertext { head, cells }, ..) = table.with(&Seal::of(&pay), |setting, view| {
        encrypt(&context(), setting, view[1], &pay, key(1), &entropy()).unwrap()
    });
    let noise = Column { head: &head, cell: &cells[0] }.opened(key(0), Role::Owner);
    let norm_squared: u128 = noise.values().map(|n| n.centred().unsigned_abs().pow(2)).sum();
    assert!((log(norm_squared / 256) / 2.0 - 18.0).abs() < 0.3);
}
