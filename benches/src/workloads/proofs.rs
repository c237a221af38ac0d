//! The engine, each of the paper's proofs, and the row's.

use pqtadl_ring::Vector;
use pqtadl_sampling::chi;
use pqtadl_zkp_core::{Binding, Form, PublicMatrix, Short, Statement, Witness};
use pqtadl_zkp_etl::*;

use super::ml_kem_relation;
use crate::cell::{self, Account, context, value};
use crate::{Rng, Workload, keep, row, seeded};

/// A prover and its verifier, each with a note after its name.
fn pair<P: 'static>(
    name: &str,
    note: &str,
    prove: impl Fn(&Entropy) -> P + 'static,
    verify: impl Fn(&P) + 'static,
) -> [Workload; 2] {
    let proof = prove(&Entropy::new(&mut seeded()));
    [
        Workload::new(format!("prove {name}{note}"), move |rng| prove(&Entropy::new(rng))),
        Workload::new(format!("verify {name}"), move |_| verify(&proof)),
    ]
}

/// Knowledge of an ML-KEM-1024 secret key, from the key's bytes to the proof's and back.
pub fn ml_kem_key() -> [Workload; 2] {
    let (public, secret) = ml_kem_relation::key_pair([1; 64]);
    let public = keep(public);
    pair(
        "an ML-KEM-1024 key",
        "",
        move |entropy| ml_kem_relation::prove(public, &secret, entropy).unwrap(),
        |proof| ml_kem_relation::verify(public, proof).unwrap(),
    )
}

/// `pqtadl-zkp-core`: a preimage under a 16 × 35 matrix, relaxed and with an exact norm.
pub fn zkp_core() -> Vec<Workload> {
    let a = keep(PublicMatrix::expand("benchmark", 16, 35));
    let w: &Vector<Short> = keep(chi(35, &mut seeded()));
    let t = keep((0..16).map(|row| a.row(row).dot(&w.to_slots())).collect::<Vec<_>>());
    let preimage = |name, exact: bool| {
        let relation = move || {
            let (mut statement, bound) = (Statement::new("preimage"), 35 * 256);
            let vars =
                if exact { statement.bounded(35, bound) } else { statement.short(35, bound) };
            (0..16).for_each(|row| statement.require_zero(Form::line(a.row(row), &vars) - &t[row]));
            let built = if exact {
                statement.build()
            } else {
                statement.build_relaxed(Binding::SixteenRows)
            };
            (built.unwrap(), vars)
        };
        let prove = move |entropy: &Entropy| {
            let (relation, vars) = relation();
            relation.prove(&context(name), &Witness::new().short(&vars, w), entropy).unwrap()
        };
        pair(name, "", prove, move |proof| relation().0.verify(&context(name), proof).unwrap())
    };
    let pairs =
        [preimage("a relaxed preimage", false), preimage("an exact norm", true), ml_kem_key()];
    pairs.into_iter().flatten().collect()
}

/// `pqtadl-zkp-row`.
pub fn zkp_row() -> Vec<Workload> {
    let lane = keep(row::Lane::new(16, &mut seeded()));
    let reading = Workload::new("read a column", |_| lane.balance());
    let rows = [
        lane.workloads(),
        lane.bulk_workloads(),
        lane.hold_workloads(),
        lane.ending_workloads(),
        lane.barred_workloads(),
    ];
    [reading].into_iter().chain(rows.into_iter().flatten()).collect()
}

/// The paper's time, which is from an Apple M3 Pro and not from this machine.
fn paper(milliseconds: &str) -> String {
    format!(" [the paper, on an M3 Pro: {milliseconds} ms]")
}

/// `pqtadl-zkp-etl`.
pub fn zkp_etl() -> Vec<Workload> {
    let rng = &mut seeded();
    let account @ Account { key, keys, column, balance, .. } =
        keep(Account::new(Packing::Single, 0, rng));
    let (at, entropy) = (keep(context("proofs")), &key.entropy(rng));
    let commit = |part, value: &Value| keep(Commitment::new(&context(part), keys, value, entropy));
    let ((com, opening), (twin, twin_opening)) = (commit("com", balance), commit("twin", balance));
    let (full, full_opening) = commit("full", &value(Packing::Full, 7));
    let (cell, supply) = (account.cell(com, twin), keep(balance + balance));
    let lanes = keep([WeightedLane { commitment: com, weights: &[1; AMOUNTS] }]);
    let band = Band { keys, packing: Packing::Single, lanes, low: 1_000, high: 1 << 96 };

    let asset = |name, note: &str, packing, com: &'static _, opening: &'static _| {
        let prove = move |e: &_| AssetProof::prove(at, keys, packing, com, opening, e).unwrap();
        pair(name, note, prove, move |proof| proof.verify(at, keys, packing, com).unwrap())
    };
    let pairs = [
        pair(
            "PoKW",
            &paper("about 142"),
            |entropy| KeyProof::prove(key, entropy).unwrap(),
            |proof| proof.verify(key.public()).unwrap(),
        ),
        pair(
            "PoC",
            &paper("161.12"),
            |e| ConsistencyProof::prove(at, keys, Packing::Single, com, opening, e).unwrap(),
            |proof| proof.verify(at, keys, Packing::Single, com).unwrap(),
        ),
        asset("PoC and PoA", &paper("161.12 + 16.59"), Packing::Single, com, opening),
        asset("PoC and PoA'", "", Packing::Full, full, full_opening),
        pair(
            "PoB",
            &paper("11.29"),
            move |e| {
                BalanceProof::prove(at, &[com, twin], supply, &[opening, twin_opening], e).unwrap()
            },
            move |proof| proof.verify(at, &[com, twin], supply).unwrap(),
        ),
        pair(
            "PoE",
            &paper("141.96"),
            |entropy| EquivalenceProof::prove(at, key, column, com, entropy).unwrap(),
            |proof| proof.verify(at, key.public(), column, com).unwrap(),
        ),
        pair(
            "PoE2",
            &paper("9.38"),
            move |e| SameValueProof::prove(at, [com, twin], [opening, twin_opening], e).unwrap(),
            move |proof| proof.verify(at, [com, twin]).unwrap(),
        ),
        pair(
            "the authority OR",
            &paper("141.96 + 9.38"),
            move |e| {
                AuthorityProof::prove(at, cell, &Grounds::openings(opening, twin_opening), e)
                    .unwrap()
            },
            move |proof| proof.verify(at, cell).unwrap(),
        ),
        pair(
            "a signature",
            "",
            |entropy| Signature::sign(at, key, entropy).unwrap(),
            |signature| signature.verify(at, key.public()).unwrap(),
        ),
        pair(
            "a claim",
            "",
            move |entropy| ClaimProof::prove(at, band, &[opening], entropy).unwrap(),
            move |proof| proof.verify(at, band).unwrap(),
        ),
        cell::workloads(Packing::Single),
        cell::workloads(Packing::Full),
    ];
    let committing = Workload::new(format!("commit{}", paper("1.08")), |rng: &mut Rng| {
        Commitment::new(at, keys, balance, &Entropy::new(rng))
    });
    [committing].into_iter().chain(pairs.into_iter().flatten()).collect()
}
