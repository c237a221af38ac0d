//! A bulk row's proof is good for its own public inputs alone, and the verifier keeps every limit.

use super::*;
use crate::tests::bytes::assert_only_these_bytes_pass;

type Change = fn(&mut Table, &mut FilledBulk);

fn verdict(change: Change) -> Result<(), Error> {
    let (mut table, mut row) = paid();
    change(&mut table, &mut row);
    table.verify_bulk(&row)
}

#[test]
fn changing_any_one_public_input_fails() {
    let changes: [Change; 19] = [
        |t, _| t.ledger[31] ^= 1,
        |t, _| t.lane = 1,
        |t, _| t.accounts[3].term = 1,
        |t, _| t.accounts[1].term = 1,
        |t, _| t.accounts[3].number = 4,
        |t, _| t.accounts[3].key = key(7).public(),
        |t, _| t.auditors[2].0 = key(7).public(),
        |t, _| t.auditors[0].1 = vec![0, 1, 2],
        |t, _| t.bars[3].paying = Places::ALL,
        |t, _| t.bars[3].being_paid = Places::ALL,
        |t, _| t.columns[0].0 = Head::zero(),
        |t, _| t.columns[3].1.0 += &word(USD, 1),
        |_, row| row.seals[3] = Seal::of(&leg(1, 3, USD, 0)),
        |_, row| row.seals.swap(0, 2),
        |_, row| row.nullifier.0[2] ^= 1,
        |_, row| row.ciphertext.head.0.swap(0, 15),
        |_, row| row.ciphertext.cells.swap(0, 2),
        |_, row| row.ciphertext.cells[3].0 += &word(0usize, 1 << 18),
        |_, row| row.ciphertext.cells[6].0 += &word(255usize, 1 << 18),
    ];
    assert_eq!(verdict(|_, _| ()), Ok(()));
    changes.into_iter().for_each(|change| assert_refused(verdict(change)));

    let (table, FilledBulk { seals, ciphertext, nullifier, proof }) = paid();
    assert_refused(table.with_bulk(&seals, |row, view| {
        proof.verify(&Transcript::new("other"), row, view, &ciphertext, &nullifier)
    }));
}

#[test]
fn a_part_too_many_or_too_few_is_refused() {
    let changes: [(Change, &str); 11] = [
        (|t, _| t.accounts.clear(), "accounts"),
        (|t, _| *t = Table::empty(MAX_BULK_ACCOUNTS + 1), "accounts"),
        (|t, _| t.auditors.resize(MAX_READERS - 3, t.auditors[0].clone()), "readers"),
        (|t, _| t.bars.clear(), "bars"),
        (|t, _| t.bars.push(Bar::NONE), "bars"),
        (|t, _| t.columns.truncate(3), "columns"),
        (|t, _| t.columns.push(Default::default()), "columns"),
        (|_, row| row.seals.truncate(3), "seals"),
        (|_, row| row.seals.push(row.seals[0].clone()), "seals"),
        (|_, row| row.ciphertext.cells.truncate(6), "cells"),
        (|_, row| row.ciphertext.cells.push(Cell::zero()), "cells"),
    ];
    for (change, what) in changes {
        assert_eq!(miscounted(verdict(change)), Some(what));
    }
    let counts =
        [(0, 0, "accounts"), (25, 0, "accounts"), (24, 105, "readers"), (1, usize::MAX, "readers")];
    for (accounts, auditors, what) in counts {
        assert_eq!(miscounted(BulkProof::proof_len(accounts, auditors)), Some(what));
    }
}

#[test]
fn a_listing_a_cell_or_a_nullifier_that_breaks_a_rule_is_refused() {
    let listings: [Change; 3] = [
        |t, _| t.accounts.swap(0, 1),
        |t, _| t.accounts[3].key = key(0).public(),
        |t, _| t.auditors[2].1 = vec![4],
    ];
    listings.into_iter().for_each(|it| assert!(matches!(verdict(it), Err(Error::Setting(_)))));
    let unrounded: Change = |_, row| row.ciphertext.cells[6].0 += &word(0usize, 1);
    assert_eq!(verdict(unrounded), Err(Error::NotRounded));
    assert_eq!(verdict(|_, row| row.nullifier.0[1] = u64::MAX), Err(Error::InvalidNullifier));
}

#[test]
fn a_proof_that_is_cut_padded_altered_zero_or_random_fails() {
    let (table, row) = paid();
    assert_only_these_bytes_pass(row.proof.as_bytes(), (2 * 4 + 3, 2999), |bytes| {
        table.verify_bulk(&FilledBulk { proof: BulkProof::from_bytes(bytes), ..row.clone() })
    });
}
