//! PoA and PoA′.

use super::*;

fn verdict(packing: Packing, value: &Value, entropy: &Entropy) -> Result<(), Error> {
    let (keys, at) = (&account(0), &context());
    let (com, opening) = commit("com", keys, value);
    AssetProof::prove(at, keys, packing, &com, &opening, entropy)?.verify(at, keys, packing, &com)
}

const PLACES: [(Packing, usize); 3] =
    [(Packing::Single, 0), (Packing::Full, 0), (Packing::Full, 255)];

#[test]
fn an_amount_is_proved_from_0_to_the_last_below_2_to_the_64() {
    for (packing, place) in PLACES {
        for amount in [0, 1, 1 << 63, u64::MAX.into()] {
            assert_eq!(verdict(packing, &amount_at(place, amount), &honest()), Ok(()));
        }
    }
}

#[test]
fn a_negative_balance_fails_and_so_does_2_to_the_64() {
    for (packing, place) in PLACES {
        for value in [-1, 1 << 64, -(1 << 64)].map(|amount| amount_at(place, amount)) {
            assert!(is_refusal(verdict(packing, &value, &honest())));
            let expected = if packing == Packing::Single { FALSE_MOD_Q } else { FALSE };
            assert_eq!(verdict(packing, &value, &dishonest()), expected);
        }
    }
}

/// PoA, from a prover that puts what it likes in each slot of b, counted as the bits are.
fn with_slots(amount: i128, slot: impl Fn(usize) -> i64) -> Result<(), Error> {
    let keys = &account(0);
    let (com, opening) = commit("com", keys, &Value::single(amount));
    let (relation, consistent, b) = proofs::asset::relation(keys, Packing::Single, &com)?;
    let bits = Slots::from_slot_constants(|i| slot(Slots::root_exponent(i) / 2).into());
    let witness = Witness::new()
        .short(&consistent.randomness, &opening.randomness)
        .message(b.unwrap(), &bits);
    let proof = relation.prove(&context(), &witness, &dishonest())?.as_bytes().to_vec();
    AssetProof::from_bytes(proof).verify(&context(), keys, Packing::Single, &com)
}

#[test]
fn a_slot_that_is_no_bit_fails() {
    assert_eq!(with_slots(5, |i| i64::from(i == 0 || i == 2)), Ok(()));
    assert_eq!(with_slots(-1, |i| -i64::from(i == 0)), FALSE);
    assert_eq!(with_slots(1 << 64, |i| 2 * i64::from(i == 63)), FALSE);
}

#[test]
fn slots_past_the_64th_count_for_nothing() {
    assert_eq!(with_slots(1 << 64, |i| i64::from(i == 64)), FALSE_MOD_Q);
    assert_eq!(with_slots(0, |i| i64::from(i >= 64)), Ok(()));
}
