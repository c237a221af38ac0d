//! Every lattice instance that any scheme rests on, with its estimated cost.
//!
//! `cargo test -p pqtadl-zkp-row hardness -- --nocapture` prints them.

use std::string::String;
use std::{format, println};

use pqtadl_hardness::{Cost, Lwe, Noise, Norm, Ring, Sis};
use pqtadl_ring::Ring as _;
use pqtadl_zkp_core::security::{BINDING_ROWS, FOLDS, HIDING_RANK, MAX_MESSAGES};
use pqtadl_zkp_core::{Binding, DEGREE, LedgerRing};
use pqtadl_zkp_etl::MAX_AUDITORS;

use crate::seal;
use crate::suite::{HINTED_VARIANCE, KEY_EQUATIONS, MAX_READERS, RANK, WIDTH};

const RING: Ring = Ring { modulus: LedgerRing::MODULUS, degree: DEGREE as u32 };

/// The variance of χ, whose coefficients are ±1 ten times in 16.
const CHI: f64 = 10.0 / 16.0;

fn lwe(rank: usize, samples: usize, variance: f64) -> Lwe {
    let noise = Noise::with_deviation(variance.sqrt());
    Lwe { ring: RING, rank: rank as u32, samples: samples as u32, noise }
}

/// The attacker may have any width, and the longest norm that the engine lets a statement have.
fn sis(height: usize, binding: Binding) -> Sis {
    let norm = Norm::Euclidean(f64::from(binding.log_limit()).exp2());
    Sis { ring: RING, height: height as u32, width: u32::MAX, norm }
}

/// Each with the most samples that an attacker can see. A ciphertext's r has one rank less than A
/// leaves it, since one more element is made from r with no noise of its own.
fn secrets() -> [(&'static str, Lwe); 5] {
    // The messages, the masks of the projection and the folds, and the cross term.
    let committed = BINDING_ROWS + MAX_MESSAGES + 1 + FOLDS + 1;
    let (rank_of_r, hinted) =
        (WIDTH - RANK - 1, HINTED_VARIANCE.0 as f64 / HINTED_VARIANCE.1 as f64);
    [
        ("a secret key, and so reading and spending", lwe(RANK, WIDTH, CHI)),
        (
            "a commitment of the paper's schemes",
            lwe(WIDTH - RANK - 3, RANK + 3 + 2 * MAX_AUDITORS, CHI),
        ),
        ("a proof's witness", lwe(HIDING_RANK, committed, CHI)),
        ("a capsule", lwe(rank_of_r, RANK + 1, CHI)),
        ("a row, from readers with crafted keys", lwe(rank_of_r, RANK + 1 + MAX_READERS, hinted)),
    ]
}

fn bindings() -> [(&'static str, Sis); 4] {
    // Two legs with one seal differ by at most 1 in each bit.
    let bits = seal::PARTS * DEGREE;
    let seals = Sis {
        ring: Ring { degree: 1, ..RING },
        height: seal::RESIDUES as u32,
        width: bits as u32,
        norm: Norm::Euclidean((bits as f64).sqrt()),
    };
    [
        ("a proof to one witness", sis(BINDING_ROWS, Binding::ThreeRows)),
        ("a commitment of the paper's schemes to one value", sis(RANK, Binding::SixteenRows)),
        ("a public key to one secret", sis(KEY_EQUATIONS, Binding::ThreeRows)),
        ("a seal to one leg", seals),
    ]
}

fn columns(cost: Cost) -> String {
    let [classical, quantum] = [cost.classical(), cost.quantum()].map(f64::floor);
    format!("{} | 2^{classical} | 2^{quantum}", cost.block_size)
}

#[test]
fn the_tables_of_assumptions_are_what_the_code_derives() {
    let secrets = secrets().map(|(what, lwe)| {
        let (rank, width) = (lwe.rank, lwe.noise.deviation());
        format!("| {what} | {rank} | {width:.2} | {} |\n", columns(lwe.cost()))
    });
    let bindings = bindings().map(|(what, sis)| {
        let Norm::Euclidean(norm) = sis.norm else { panic!("{what} has another norm") };
        let equations = sis.height * sis.ring.degree;
        format!("| {what} | {equations} | 2^{:.1} | {} |\n", norm.log2(), columns(sis.cost()))
    });
    let tables = [secrets.concat(), bindings.concat()];
    println!("{}", tables.join("\n"));
    // A link to docs/security.md, so that the packaged crate has the page too.
    let page = include_str!("../../tests/security.txt");
    assert!(tables.iter().all(|table| page.contains(table)), "the page should have those lines");
}

#[test]
fn no_binding_costs_less_than_2_to_the_128() {
    for (what, sis) in bindings() {
        assert!(sis.cost().classical() >= 128.0, "{what}: {:?}", sis.cost());
    }
}
