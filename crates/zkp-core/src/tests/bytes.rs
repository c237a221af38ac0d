//! Any bytes give a verdict, and only a proof's own bytes pass.

use pqtadl_ring::DecodeError;
use rand_core::Rng;

use super::*;

#[test]
fn a_proof_that_is_cut_or_has_trailing_bytes_fails() {
    for (relation, proof) in SHAPES.map(proved_preimage) {
        let expected = proof.as_bytes().len();
        for found in (0..expected).chain([expected + 1, 2 * expected]) {
            let mut bytes = proof.as_bytes()[..found.min(expected)].to_vec();
            bytes.resize(found, 0);
            let refusal = relation.verify(&context(), &Proof::from_bytes(bytes));
            assert_eq!(refusal, Err(DecodeError::Length { expected, found }.into()));
        }
    }
}

#[test]
fn a_bit_flipped_anywhere_fails() {
    let rng = &mut rng(0);
    for (relation, proof) in SHAPES.map(proved_preimage) {
        let len = proof.as_bytes().len();
        // Every field but the seed has more than 251 bytes.
        let response = len
            - relation.parameters().witness_len()
                * Short::encoded_len(relation.parameters().response().response_bits());
        for byte in (0..len).step_by(251).chain([
            response - 1,
            response - 1 - ELEMENT.min(response - 1),
            len - 1,
        ]) {
            let forged = altered(&proof, |bytes| bytes[byte] ^= 1 << (rng.next_u32() % 8));
            assert!(relation.verify(&context(), &forged).is_err(), "byte {byte}");
        }
    }
}

#[test]
fn a_coefficient_of_q_or_more_fails_in_every_element() {
    let (relation, proof) = proved_preimage(Shape::Quadratic);
    let folds = COMMITMENT
        + Short::encoded_len(relation.parameters().projection().unwrap().response_bits());
    let cross_term = folds + 2 * ELEMENT + 32;
    for start in (0..COMMITMENT).step_by(ELEMENT).chain([folds, folds + ELEMENT, cross_term]) {
        let forged = altered(&proof, |bytes| {
            bytes[start..][..12].copy_from_slice(&LedgerRing::MODULUS.to_le_bytes()[..12]);
            bytes[start + 12] |= 0x0f;
        });
        assert_eq!(relation.verify(&context(), &forged), Err(DecodeError::OutOfRange.into()));
    }
}

#[test]
fn an_all_zero_proof_fails() {
    let zeros = |len| Proof::from_bytes(std::vec![0; len]);
    // Zero is a witness of these, so that every equation holds and only the hash is wrong.
    let nothing: Vector<Short> = (0..4).map(|_| Short::zero()).collect();
    for shape in SHAPES {
        let (relation, _) = preimage(shape, &nothing);
        let refusal = relation.verify(&context(), &zeros(relation.parameters().proof_len()));
        assert_eq!(refusal, Err(Error::WrongChallenge));
    }
    let or = either().0;
    assert_eq!(or.verify(&context(), &zeros(or.proof_len())), Err(Error::WrongChallenge));
}

#[test]
fn random_bytes_fail() {
    for (seed, shape) in (0..60).zip(SHAPES.into_iter().cycle()) {
        let (relation, _) = preimage(shape, &secret(1));
        let mut bytes = std::vec![0; relation.parameters().proof_len()];
        rng(seed).fill_bytes(&mut bytes);
        assert!(relation.verify(&context(), &Proof::from_bytes(bytes)).is_err());
    }
}
