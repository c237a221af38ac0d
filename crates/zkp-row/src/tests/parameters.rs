//! The derived figures, which the README must state, and the inequalities on them.

use std::format;
use std::string::String;

use pqtadl_zkp_core::{Parameters, Relation, Statement, Unsound};

use super::*;
use crate::ciphertext::Coins;
use crate::proofs::bulk_relation::Bulk;
use crate::proofs::pieces::{build, key_parts, require_key};
use crate::proofs::row_relation::Row;
use crate::suite::{
    BULK_RANDOMNESS_BOUND, KEY_BOUND, RANDOMNESS_BOUND, WIDTH, check_key_binding,
    check_noise_budget,
};

pub(super) fn blank(readers: usize) -> Ciphertext {
    Ciphertext { head: Head::zero(), cells: vec![Cell::zero(); readers] }
}

/// What `read` finds in the relation of a table's next row, whose seal and cells are all zeros.
pub(super) fn in_relation<T>(table: &Table, read: impl FnOnce(&Relation<'_>) -> T) -> T {
    let ciphertext = blank(table.accounts.len() + table.auditors.len());
    table.with_public(&zero_seal(), |public, view| {
        let ((public, _), nullifier) = (public.parts(), Nullifier([0; 3]));
        let row = Row::new(public, &ciphertext, public.kind.spends().then_some((view, &nullifier)));
        read(&row.unwrap().relation().unwrap().0)
    })
}

/// What `read` finds in the relation of a bulk row, whose seals and cells are all zeros.
pub(super) fn in_bulk_relation<T>(table: &Table, read: impl FnOnce(&Relation<'_>) -> T) -> T {
    let ciphertext = blank(table.accounts.len() + table.auditors.len());
    table.with_bulk(&vec![zero_seal(); table.accounts.len()], |row, view| {
        read(&Bulk::new(*row, view, &ciphertext, &Nullifier([0; 3])).unwrap().relation().unwrap().0)
    })
}

fn zero_seal() -> Seal {
    Seal::from_bytes(&[0; Seal::BYTES]).unwrap()
}

fn audited(accounts: usize, auditors: usize) -> Table {
    let auditors = (0..auditors).map(|at| (key(at).public(), vec![0])).collect();
    Table { auditors, ..Table::empty(accounts) }
}

fn of_table(table: &Table) -> Parameters {
    in_relation(table, |relation| *relation.parameters())
}

fn of_row(accounts: usize, auditors: usize) -> Parameters {
    of_table(&audited(accounts, auditors))
}

fn of_bulk(accounts: usize, auditors: usize) -> Parameters {
    in_bulk_relation(&audited(accounts, auditors), |relation| *relation.parameters())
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
        ("the ending of a hold among 16", of_table(&Table::empty(16).of_kind(Kind::Accept)), 16),
        ("a bulk row among 8", of_bulk(8, 0), 8),
        ("a bulk row among 16", of_bulk(16, 0), 16),
        ("a bulk row among 24", of_bulk(24, 0), 24),
        ("that, with 96 auditors", of_bulk(24, 96), 120),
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
fn a_bulk_row_adds_no_more_noise_than_the_widest_row() {
    let widest = of_row(MAX_ACCOUNTS, 64).proved_norm();
    assert_eq!(of_bulk(MAX_BULK_ACCOUNTS, MAX_READERS - MAX_BULK_ACCOUNTS).proved_norm(), widest);
}

/// ‖r‖² is a sum of k squares of Gaussians, and passes t times its mean with a chance below
/// (t·e^(1 − t))^(k/2).
#[test]
fn an_honest_randomness_keeps_within_its_bounds() {
    let coefficients = (WIDTH * 256) as f64;
    let log_chance = |bound: u128| {
        let t = bound as f64 / (coefficients * 64.0);
        coefficients / 2.0 * (t * (1.0 - t).exp()).log2()
    };
    assert_eq!(BULK_RANDOMNESS_BOUND, 711_065);
    assert!(log_chance(BULK_RANDOMNESS_BOUND) < -160.0 && log_chance(RANDOMNESS_BOUND) < -240.0);
}

#[test]
fn the_length_of_a_proof_follows_from_the_counts_alone() {
    for accounts in 1..=MAX_BULK_ACCOUNTS {
        let auditors = accounts % 5;
        let mut table = audited(accounts, auditors);
        table.bars[0].paying = Places::ALL;
        let of_kind = |kind| Ok(of_table(&table.of_kind(kind)).proof_len());
        for kind in [Kind::Pay, Kind::Hold] {
            assert_eq!(SingleProof::proof_len(accounts, auditors), of_kind(kind));
            assert_eq!(RowProof::proof_len(accounts, auditors), of_kind(kind));
        }
        for kind in [Kind::Accept, Kind::Decline, Kind::Withdraw] {
            assert_eq!(EndingProof::proof_len(accounts, auditors), of_kind(kind));
        }
        let bulk = in_bulk_relation(&table, |relation| *relation.parameters());
        assert_eq!(BulkProof::proof_len(accounts, auditors), Ok(bulk.proof_len()));
        assert_eq!(bulk.response().gaussian().log_sigma(), 21);
    }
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
