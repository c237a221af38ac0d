//! The hash of each relation's description, which the specification gives a second implementer.

use std::format;
use std::string::String;

use pqtadl_zkp_core::Relation;

use super::parameters::{blank, in_bulk_relation, in_relation};
use super::*;

fn line(name: &str, relation: &Relation<'_>) -> String {
    let (len, hash) = relation.description();
    format!("| {name} | {len} | `{}` |\n", blake3::Hash::from(hash))
}

#[test]
fn the_descriptions_are_those_of_the_specification() {
    let mut table = Table::empty(2);
    (table.ledger, table.auditors) = ([0; 32], vec![(key(2).public(), vec![1])]);
    let barred = table.barring(&[(0, 1)], &[(1, 2)]);
    let of_kind = |name, kind| in_relation(&barred.of_kind(kind), |relation| line(name, relation));
    let (frozen, auditors) = (table.column(0), &[key(2).public().clone()]);
    let carry = Carry { old_key: key(0).public(), frozen, owner: key(1).public(), auditors };
    let weights = &core::array::from_fn(|asset| i32::from(asset == 0));
    let lanes = &[WeightedLane { column: frozen, weights }];
    let claim = Band { key: key(0).public(), lanes, low: 1, high: 2 };
    let lines = [
        in_relation(&table, |relation| line("row", relation)),
        line("carry", &carry.relation(&blank(2)).unwrap().0),
        line("row claim", &claim.relation().unwrap().0),
        of_kind("pay, edition 2", Kind::Pay),
        of_kind("hold", Kind::Hold),
        of_kind("accept", Kind::Accept),
        of_kind("decline", Kind::Decline),
        of_kind("withdraw", Kind::Withdraw),
        in_bulk_relation(&barred, |relation| line("bulk row", relation)),
    ]
    .concat();
    // A link to docs/proof-formats.md, so that the packaged crate has the page too.
    let page = include_str!("../../tests/specification.txt");
    assert!(page.contains(&lines), "the specification should have:\n{lines}");
}
