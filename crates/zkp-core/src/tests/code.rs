//! The Golomb–Rice code of a response has one encoding for each value.

use rand_core::Rng;

use super::*;
use crate::proof::ProofReader;
use crate::response::{decode, encode_vartime, fits};

fn compressed() -> (Relation<'static>, Vec<Var>) {
    let mut statement = Statement::new("compressed");
    let w = statement.bounded(4, 4 * 256);
    require_preimage(&mut statement, &w, &secret(1));
    statement.compress_response();
    assert_eq!(
        statement.outline().proof_len(),
        Ok(statement.clone().build().unwrap().parameters().proof_len())
    );
    (statement.build().unwrap(), w)
}

fn encoded(parameters: &Parameters, z: &[Short]) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode_vartime(parameters, z, &mut bytes);
    bytes
}

fn decoded(parameters: &Parameters, bytes: &[u8]) -> Result<Vector<Short>, Error> {
    decode(parameters, &mut ProofReader::new(&Proof::from_bytes(bytes.to_vec()), bytes.len())?)
}

/// A response with these first coefficients, and then zeros.
fn starting(parameters: &Parameters, first: &[i64]) -> Vector<Short> {
    let part = |at: usize| short(first.get(at * DEGREE..).unwrap_or_default());
    (0..parameters.witness_len()).map(part).collect()
}

#[test]
fn a_compressed_proof_verifies_and_is_smaller() {
    let ((relation, w), secret) = (compressed(), secret(1));
    assert_eq!(round_trip(&relation, &Witness::new().short(&w, &secret)), Ok(()));
    let plain = *preimage(Shape::Quadratic, &secret).0.parameters();
    let saved = plain.proof_len() - relation.parameters().proof_len();
    assert_eq!(saved / plain.witness_len(), 57);
}

#[test]
fn the_code_holds_the_whole_box_and_nothing_outside_it() {
    let parameters = *compressed().0.parameters();
    let sigma = 1i64 << parameters.field_bits();
    let z = starting(&parameters, &[-8 * sigma, 8 * sigma - 1, -1, sigma / 2, -sigma / 2 - 1]);
    assert_eq!(decoded(&parameters, &encoded(&parameters, &z)), Ok(z));
    for outside in [8 * sigma, -8 * sigma - 1] {
        let bytes = encoded(&parameters, &starting(&parameters, &[outside]));
        assert_eq!(decoded(&parameters, &bytes), Err(Error::ResponseCode));
    }
}

#[test]
fn a_value_too_many_or_too_few_is_refused() {
    let parameters = *compressed().0.parameters();
    let bytes = encoded(&parameters, &starting(&parameters, &[]));
    let (count, start) = (parameters.witness_len() * DEGREE, bytes.len() - parameters.unary_len());
    for bit in [count - 1, count, 8 * parameters.unary_len() - 1] {
        let mut bytes = bytes.clone();
        bytes[start + bit / 8] ^= 1 << (bit % 8);
        assert_eq!(decoded(&parameters, &bytes), Err(Error::ResponseCode), "{bit}");
    }
}

#[test]
fn bytes_that_decode_encode_back_to_themselves() {
    let (parameters, rng) = (*compressed().0.parameters(), &mut rng(0));
    let z = parameters.response().gaussian().sample(parameters.witness_len(), rng);
    let (bytes, mut accepted) = (encoded(&parameters, &z), 0);
    for _ in 0..400 {
        // Swapping two bytes keeps the number of 1 bits, so many of these decode.
        let mut bytes = bytes.clone();
        let mut place = || bytes.len() - 1 - rng.next_u32() as usize % (2 * parameters.unary_len());
        let (a, b) = (place(), place());
        bytes.swap(a, b);
        if let Ok(z) = decoded(&parameters, &bytes) {
            assert_eq!(encoded(&parameters, &z), bytes);
            accepted += 1;
        }
    }
    assert!((100..400).contains(&accepted), "{accepted}");
}

#[test]
fn a_response_fits_up_to_the_last_bit_of_its_room() {
    let parameters = *compressed().0.parameters();
    let count = parameters.witness_len() * DEGREE;
    // Each coefficient takes one bit, and one more for each σ/2 of its magnitude.
    let taking = |bits: usize| {
        let quotient = |at: usize| (bits / count - 1 + usize::from(at < bits % count)) as i64;
        let values: Vec<_> =
            (0..count).map(|at| quotient(at) << (parameters.field_bits() - 1)).collect();
        starting(&parameters, &values)
    };
    let [full, over] = [0, 1].map(|more| taking(8 * parameters.unary_len() + more));
    assert!(bool::from(fits(&parameters, &full) & !fits(&parameters, &over)));
    assert_eq!(decoded(&parameters, &encoded(&parameters, &full)), Ok(full));
    assert_eq!(decoded(&parameters, &encoded(&parameters, &over)), Err(Error::ResponseCode));
}
