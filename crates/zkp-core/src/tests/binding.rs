//! Each challenge covers the context, the whole statement and every move before it.

use super::*;
use crate::head::ProofHead;
use crate::point::Scale;
use crate::proof::ProofReader;
use crate::sigma::Sigma;

#[test]
fn a_proof_fails_in_another_context() {
    let mut longer = context();
    longer.absorb("", b"");
    for (relation, proof) in SHAPES.map(proved_preimage) {
        for other in [&Transcript::new("other"), &longer] {
            assert_eq!(relation.verify(other, &proof), Err(Error::WrongChallenge));
        }
    }
}

#[test]
fn moving_a_byte_between_adjacent_fields_changes_the_hash() {
    let challenge = |parts: &[(&str, &[u8])], label: &str| {
        let mut transcript = context();
        parts.iter().for_each(|(label, bytes)| transcript.absorb(label, bytes));
        transcript.challenge(label)
    };
    let mut challenges = std::vec![
        challenge(&[("a", b"xy"), ("b", b"z")], "c"),
        challenge(&[("a", b"x"), ("b", b"yz")], "c"),
        challenge(&[("ax", b"y"), ("b", b"z")], "c"),
        challenge(&[("a", b"x"), ("yb", b"z")], "c"),
        challenge(&[("a", b"xy"), ("b", b"")], "zc"),
        challenge(&[("a", b"xy"), ("b", b"z")], "d"),
        challenge(&[("b", b"z"), ("a", b"xy")], "c"),
        challenge(&[("d", b"xy"), ("b", b"z")], "c"),
        challenge(&[("a", b"xybz")], "c"),
    ];
    challenges.sort_unstable();
    assert!(challenges.windows(2).all(|pair| pair[0] != pair[1]));
}

/// With a₀ + z₁ and a₁ − z₀ in place of a₀ and a₁, an equation has the same value at z. So only the hash
/// of the statement can tell the two apart.
#[test]
fn a_statement_chosen_after_the_challenge_fails() {
    let secret = secret(1);
    let relation = |change: [Slots; 2]| {
        let mut statement = Statement::new("test");
        let w = statement.short(4, 4 * 256);
        require_preimage(&mut statement, &w, &secret);
        let [first, second] = change;
        statement.require_zero(w[0] * first - w[1] * second);
        (statement.build_relaxed(Binding::ThreeRows).unwrap(), w)
    };
    let (honest, w) = relation([Slots::zero(), Slots::zero()]);
    let proof = honest.prove(&context(), &Witness::new().short(&w, &secret), &entropy(0)).unwrap();
    let z = response(&proof.as_bytes()[32..], honest.parameters().response().response_bits(), 2);
    let (chosen, _) = relation([z[1].to_slots(), z[0].to_slots()]);
    assert_eq!(honest.verify(&context(), &proof), Ok(()));
    assert_eq!(chosen.verify(&context(), &proof), Err(Error::WrongChallenge));
}

#[test]
fn statements_that_differ_in_any_one_part_have_different_hashes() {
    fn named(statement: &mut Statement<'_>, w: &[Var], state: fn(&mut Statement<'_>, Expression)) {
        let expression = statement.expression(w[0]);
        state(statement, expression);
    }
    static OTHER: LazyLock<PublicMatrix> = LazyLock::new(|| PublicMatrix::expand("other", 3, 4));
    let variants: [fn(&mut Statement<'_>, &[Var]); 49] = [
        |_, _| (),
        |s, _| s.name.push('!'),
        |s, _| _ = s.message(),
        |s, _| drop(s.short(1, 1)),
        |s, _| drop(s.short(1, 2)),
        |s, w| _ = s.define(w[0]),
        |s, w| _ = s.define(w[1]),
        |s, w| s.project(&w[..1], 1),
        |s, w| s.project(&w[..1], 2),
        |s, w| s.project(&w[1..2], 1),
        |s, w| s.require_integer(w[0]),
        |s, w| s.require_integer(w[1]),
        |s, w| s.require_constant_term_zero(w[0]),
        |s, w| s.require_zero(w[0]),
        |s, w| s.require_zero(-Form::from(w[0])),
        |s, _| s.require_zero(Scalar::ONE),
        |s, _| s.require_zero(Scalar::ZERO),
        |s, w| s.require_zero(w[0] * slots(&[0, 1])),
        |s, w| s.require_zero(w[0] * slots(&[0, 2])),
        |s, w| s.require_zero(w[1] * slots(&[0, 2])),
        |s, _| s.require_zero(Constant::entry(matrix(), 0, 1)),
        |s, _| s.require_zero(Constant::entry(matrix(), 0, 2)),
        |s, _| s.require_zero(Constant::entry(matrix(), 1, 1)),
        |s, w| s.require_zero(Form::line(matrix().row(0).first(3), w)),
        |s, w| s.require_zero(Form::line(matrix().row(0).first(3), &[w[0]; 3])),
        |s, w| s.require_zero(Form::line(matrix().column(0), w)),
        |s, w| s.require_zero(Form::line(OTHER.column(0), w)),
        |s, w| s.require_zero(Quadratic::product(w[0], w[0])),
        |s, w| s.require_zero(Quadratic::product(w[0], w[1])),
        |s, w| s.require_zero(Quadratic::product(w[1], w[0])),
        |s, w| s.require_zero(Quadratic::inner(&w[..1], &w[..1])),
        |s, w| s.require_zero(Quadratic::product(w[0], w[0]) - w[0]),
        |s, _| s.compress_response(),
        |s, w| named(s, w, |s, _| s.compress_response()),
        |s, w| _ = s.conjugate(w[0]),
        |s, w| _ = s.conjugate(w[1]),
        |s, w| _ = s.expression(w[0]),
        |s, w| _ = s.expression(w[1]),
        |s, w| named(s, w, |s, e| s.project_expressions(&[e], 1)),
        |s, w| named(s, w, |s, e| s.project_expressions(&[e], 2)),
        |s, w| named(s, w, |s, e| s.require_zero_outside(e, 0..1)),
        |s, w| named(s, w, |s, e| s.require_zero_outside(e, 0..2)),
        |s, w| named(s, w, |s, e| s.require_zero_outside(e, 1..2)),
        |s, w| named(s, w, |s, e| s.require_equal(e.digits(0..1), Scalar::ZERO)),
        |s, w| named(s, w, |s, e| s.require_equal(e.digits(0..2), Scalar::ZERO)),
        |s, w| named(s, w, |s, e| s.require_equal(e.digits(1..2), Scalar::ZERO)),
        |s, w| named(s, w, |s, e| s.require_equal(e.digits(0..1), Scalar::ONE)),
        |s, w| named(s, w, |s, e| s.require_equal(Scalar::ZERO, e.digits(0..1))),
        |s, _| s.require_equal(Scalar::ZERO, Scalar::ZERO),
    ];
    let hash = |vary: fn(&mut Statement<'_>, &[Var])| {
        let mut statement = Statement::new("test");
        let w = statement.short(3, 3);
        vary(&mut statement, &w);
        protocol::start(&context(), &[statement.build().unwrap()]).challenge("")
    };
    let mut hashes = variants.map(hash);
    assert_eq!(hashes, variants.map(hash), "the same statement has the same hash");
    hashes.sort_unstable();
    assert!(hashes.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn each_move_changes_the_challenges_that_follow_it() {
    let (relation, proof) = proved_preimage(Shape::Quadratic);
    let parameters = relation.parameters().head.unwrap();
    let z3_len = Short::encoded_len(parameters.projection.response_bits());
    // The first fold weight and the first ring weight, after one bit of the proof is flipped.
    let challenges = |flipped: usize| {
        let proof = altered(&proof, |bytes| bytes[flipped] ^= 1);
        let mut reader = ProofReader::new(&proof, proof.as_bytes().len()).unwrap();
        let head = ProofHead::verify(&relation.statement, parameters, &mut context(), &mut reader);
        let ProofHead { folds: [first, second], weights, .. } = head.unwrap();
        assert!(first.weights != second.weights && weights[0] != weights[1]);
        (first.weights[0].clone(), weights[0].clone())
    };
    let untouched = challenges(proof.as_bytes().len() - 1);
    let changed = |flipped| {
        let (fold, ring) = challenges(flipped);
        (fold != untouched.0, ring != untouched.1)
    };
    for element in 0..COMMITMENT / ELEMENT {
        assert_eq!(changed(element * ELEMENT), (true, true), "the commitment");
    }
    assert_eq!(changed(COMMITMENT), (true, true), "z₃");
    for fold in 0..2 {
        assert_eq!(changed(COMMITMENT + z3_len + fold * ELEMENT + 25), (false, true), "h");
    }
}

#[test]
fn the_cross_term_is_fixed_before_the_challenge() {
    let (relation, proof) = proved_preimage(Shape::Quadratic);
    let (statement, parameters) = (&relation.statement, relation.parameters());
    let mut reader = ProofReader::new(&proof, parameters.proof_len()).unwrap();
    let head = ProofHead::verify(statement, parameters.head.unwrap(), &mut context(), &mut reader);
    let sigma = Sigma { statement, head: head.ok() };
    let point = sigma.point(&chi(parameters.witness_len(), &mut rng(0)), Scale::Zero);
    let first_move = |t: i64| {
        let mut bytes = Vec::new();
        sigma.quadratic().unwrap().masked(&point, None, &slots(&[t]), &mut bytes);
        bytes
    };
    assert!(first_move(1) != first_move(2));
}
