//! Keys, PoKW and signatures.

use std::format;

use super::*;

fn key_proof(key: &PublicKey, parts: &[Short]) -> Result<(), Error> {
    let (relation, sk) = proofs::key::relation(key)?;
    let witness = Witness::new().short(&sk, parts);
    let proof = relation.prove(&proofs::key::context(), &witness, &dishonest())?;
    KeyProof::from_bytes(proof.as_bytes().to_vec()).verify(key)
}

#[test]
fn a_key_proof_is_for_its_own_key_alone() {
    let proof = KeyProof::prove(key(0), &honest()).unwrap();
    assert_eq!([0, 5].map(|i| proof.verify(key(i).public())), [Ok(()), FALSE]);
    assert_eq!(key_proof(key(0).public(), key(5).parts()), FALSE);
}

#[test]
fn a_key_one_past_its_norm_fails() {
    let mut parts = ones(KEY_LEN);
    assert_eq!(key_proof(&public_key(&parts), &parts), Ok(()));
    parts[KEY_LEN - 1].coefficients_mut()[..3].copy_from_slice(&[2, 0, 0]);
    assert_eq!(key_proof(&public_key(&parts), &parts), FALSE_MOD_Q);
}

#[test]
fn each_of_a_keys_70_equations_is_checked() {
    for entry in 0..2 * WIDTH {
        let nudge = |entry: &mut Slots| *entry += &Slots::constant(Scalar::ONE);
        let forged =
            PublicKey::from_bytes(&with_element(&key(0).public().to_bytes(), entry, nudge));
        assert_eq!(key_proof(&forged.unwrap(), key(0).parts()), FALSE, "entry {entry}");
    }
}

#[test]
fn a_signature_is_for_one_key_and_one_message() {
    let signature = Signature::sign(&context(), key(0), &honest()).unwrap();
    assert_eq!(signature.verify(&context(), key(0).public()), Ok(()));
    assert_eq!(signature.verify(&elsewhere(), key(0).public()), FALSE);
    assert_eq!(signature.verify(&context(), key(5).public()), FALSE);
}

#[test]
fn signing_without_the_key_fails() {
    let (relation, sk) = proofs::signature::relation(key(0).public()).unwrap();
    let proof =
        relation.prove(&context(), &Witness::new().short(&sk, key(5).parts()), &dishonest());
    let forged = Signature::from_bytes(proof.unwrap().as_bytes().to_vec());
    assert_eq!(forged.verify(&context(), key(0).public()), FALSE);
}

#[test]
fn each_reader_decrypts_its_own_rows_and_a_stranger_nothing() {
    let value = Value::from_amounts(&core::array::from_fn(|i| (i as i128 - 128) << 64));
    let (commitment, _) = commit("com", &account(MAX_AUDITORS), &value);
    let readers = [Reader::Owner].into_iter().chain((0..MAX_AUDITORS).map(Reader::Auditor));
    for (index, reader) in readers.enumerate() {
        assert_eq!(key(index).extract(&commitment, reader).unwrap(), value);
        assert_ne!(key(5).extract(&commitment, reader).unwrap(), value);
    }
    assert!(key(5).extract(&commitment, Reader::Auditor(MAX_AUDITORS)).is_err());
}

#[test]
fn a_fifth_auditor_is_refused_in_keys_and_in_bytes() {
    let five = (1..=5).map(|i| key(i).public().clone()).collect();
    assert!(is_miscount(AccountKeys::new(key(0).public().clone(), five)));
    assert!(is_miscount(Commitment::zero(5)));
    for len in [0, Commitment::size(0) - 1, Commitment::size(0) + 1, Commitment::size(5)] {
        assert!(Commitment::from_bytes(&std::vec![0; len]).is_err(), "{len}");
    }
    assert_eq!(Commitment::from_bytes(&[0; Commitment::size(4)]), Commitment::zero(4));
}

#[test]
fn a_stuck_generator_never_repeats_r_for_another_value_key_or_context() {
    let r = |name, auditors, amount| {
        commit(name, &account(auditors), &Value::single(amount)).1.r()[0].clone()
    };
    assert_eq!(r("com", 0, 1), r("com", 0, 1));
    for other in [r("com'", 0, 1), r("com", 1, 1), r("com", 0, 2)] {
        assert_ne!(other, r("com", 0, 1));
    }
    let stuck = |key: &SecretKey| key.entropy(&mut Stream::new(&[0; 32], b""));
    let [first, second] =
        [0, 5].map(|i| Commitment::new(&context(), &account(0), &Value::zero(), &stuck(key(i))));
    assert_ne!(first.0, second.0);
}

#[test]
fn debug_shows_no_secret() {
    let opening = |amount| commit("com", &account(0), &Value::single(amount)).1;
    assert_eq!(format!("{:?}", opening(1)), format!("{:?}", opening(123_456)));
    assert_eq!(format!("{:?}", Grounds::owner(key(0))), "Grounds(..)");
    assert_eq!(
        format!("{:?}", key(5)),
        format!("SecretKey {{ public: {:?}, .. }}", key(5).public())
    );
}
