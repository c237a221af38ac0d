//! The hash of each relation's description, which the specification gives a second implementer.

use std::format;

use pqtadl_zkp_core::Relation;

use super::*;
use crate::proofs::equivalence::Difference;

fn line(name: &str, relation: &Relation<'_>) -> std::string::String {
    let (len, hash) = relation.description();
    format!("| {name} | {len} | `{}` |\n", blake3::Hash::from(hash))
}

#[test]
fn the_descriptions_are_those_of_the_specification() {
    let (keys, owner, zero) = (&account(1), key(0).public(), &Commitment::zero(1).unwrap());
    let weights = &core::array::from_fn(|place| i32::from(place == 0));
    let lanes = &[WeightedLane { commitment: zero, weights }];
    let band = Band { keys, packing: Packing::Single, lanes, low: 1, high: 2 };
    let asset = |packing| proofs::asset::relation(keys, packing, zero).unwrap().0;
    let lines = [
        line("PoKW", &proofs::key::relation(owner).unwrap().0),
        line("signature", &proofs::signature::relation(owner).unwrap().0),
        line(
            "PoC, per-asset",
            &proofs::consistency::relation(keys, Packing::Single, zero).unwrap().0,
        ),
        line("asset, per-asset", &asset(Packing::Single)),
        line("asset, compact", &asset(Packing::Full)),
        line(
            "PoB on 2 cells",
            &proofs::balance::opens_to_zero("PoB", Vector::zero(RANK + 1), 2).unwrap().0,
        ),
        line("PoE2", &proofs::same_value::relation([zero, zero]).unwrap().0),
        line("PoE", &Difference::new(zero, zero).unwrap().relation(owner).unwrap().0),
        line("claim, per-asset", &band.relation().unwrap().0),
    ]
    .concat();
    // A link to docs/proof-formats.md, so that the packaged crate has the page too.
    let page = include_str!("../../tests/specification.txt");
    assert!(page.contains(&lines), "the specification should have:\n{lines}");
}
