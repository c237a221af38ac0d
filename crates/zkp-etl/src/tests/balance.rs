//! PoB and PoE2.

use std::format;

use super::*;

fn cells(values: &[Value]) -> (Vec<Commitment>, Vec<Opening>) {
    values
        .iter()
        .enumerate()
        .map(|(i, value)| commit(&format!("{i}"), &account(i % 2), value))
        .unzip()
}

fn prove(
    (cells, openings): &(Vec<Commitment>, Vec<Opening>),
    supply: &Value,
) -> Result<BalanceProof, Error> {
    let (cells, openings): (Vec<_>, Vec<_>) = (cells.iter().collect(), openings.iter().collect());
    BalanceProof::prove(&context(), &cells, supply, &openings, &honest())
}

fn verdict(cells: &(Vec<Commitment>, Vec<Opening>), supply: &Value) -> Result<(), Error> {
    prove(cells, supply)?.verify(&context(), &cells.0.iter().collect::<Vec<_>>(), supply)
}

#[test]
fn a_row_balances_against_its_change_of_supply() {
    for (amounts, supply) in [(&[-5, 2, 3][..], 0), (&[9], 9), (&[0, -4], -4)] {
        let values: Vec<_> = amounts.iter().map(|&amount| amount_at(200, amount)).collect();
        assert_eq!(verdict(&cells(&values), &amount_at(200, supply)), Ok(()));
    }
}

#[test]
fn money_from_nothing_fails() {
    let cases = [
        ([Value::single(-5), Value::single(6)], Value::zero()),
        ([Value::single(-5), amount_at(1, 5)], Value::zero()),
        ([Value::zero(), amount_at(255, 1)], Value::zero()),
        ([Value::zero(), Value::single(10)], Value::single(9)),
        ([Value::zero(), Value::single(10)], Value::single(-10)),
    ];
    for (values, supply) in cases {
        assert_eq!(verdict(&cells(&values), &supply), FALSE);
    }
}

#[test]
fn each_row_of_the_sum_must_open_to_zero() {
    for row in (0..RANK).chain([RANK + 2]) {
        let mut payment = cells(&[Value::single(-5), Value::single(5)]);
        payment.0[1] = nudged(&payment.0[1], row);
        assert_eq!(verdict(&payment, &Value::zero()), FALSE, "row {row}");
    }
}

#[test]
fn the_longest_randomness_of_128_accounts_balances_and_129_are_refused() {
    let (com, opening) = Commitment::with_randomness(&account(0), &Value::single(1), ones(WIDTH));
    let cells = |len: usize| (std::vec![com.clone(); len], std::vec![opening.clone(); len]);
    assert_eq!(verdict(&cells(MAX_SUMMANDS), &Value::single(128)), Ok(()));
    let proof = prove(&cells(MAX_SUMMANDS), &Value::single(128)).unwrap();
    for len in [0, MAX_SUMMANDS + 1] {
        let supply = &Value::single(len as i128);
        assert!(is_miscount(prove(&cells(len), supply)));
        assert!(is_miscount(proof.verify(&context(), &std::vec![&com; len], supply)));
    }
    assert!(is_miscount(prove(&(cells(2).0, cells(1).1), &Value::single(2))));
}

#[test]
fn a_balance_proof_is_bound_to_each_cell_and_not_only_to_their_sum() {
    let (payment, supply) = (cells(&[Value::single(-5), Value::single(5)]), &Value::zero());
    let (proof, [a, b]) = (prove(&payment, supply).unwrap(), [&payment.0[0], &payment.0[1]]);
    assert_eq!(proof.verify(&context(), &[a, b], supply), Ok(()));
    assert_eq!(proof.verify(&elsewhere(), &[a, b], supply), FALSE);
    assert_eq!(proof.verify(&context(), &[b, a], supply), FALSE);
    assert_eq!(proof.verify(&context(), &[a, &nudged(b, RANK)], supply), FALSE);
    assert_eq!(proof.verify(&context(), &[a, b], &Value::single(1)), FALSE);
}

#[test]
fn two_openings_prove_the_same_value_and_no_other() {
    let prove = |values: [Value; 2]| {
        let (coms, openings) = cells(&values);
        let proof = SameValueProof::prove(
            &context(),
            [&coms[0], &coms[1]],
            [&openings[0], &openings[1]],
            &dishonest(),
        );
        (proof.unwrap(), coms)
    };
    let (proof, coms) = prove([Value::single(5), Value::single(5)]);
    let (a, b) = (&coms[0], &coms[1]);
    assert_eq!(proof.verify(&context(), [a, b]), Ok(()));
    assert_eq!(proof.verify(&elsewhere(), [a, b]), FALSE);
    assert_eq!(proof.verify(&context(), [&nudged(a, RANK), b]), FALSE);
    assert_eq!(proof.verify(&context(), [a, &nudged(b, RANK)]), FALSE);

    let (proof, coms) = prove([Value::single(5), Value::single(6)]);
    assert_eq!(proof.verify(&context(), [&coms[0], &coms[1]]), FALSE);
}
