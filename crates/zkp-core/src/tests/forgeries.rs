//! Dishonest provers. Each breaks one thing, so each would get through without one check.

use super::*;

/// A statement about one message, and the verdict on a proof made from this value.
fn about_message(value: &Slots, state: impl Fn(&mut Statement<'_>, Var)) -> Result<(), Error> {
    let mut statement = Statement::new("test");
    let m = statement.message();
    state(&mut statement, m);
    verdict(&statement.build().unwrap(), &Witness::new().message(m, value))
}

/// Clears the constant coefficient of each h, as a simulated branch does, and goes on as a real one.
pub(super) fn hiding_the_folds(
    relation: &Relation<'_>,
    witness: &Witness<'_>,
) -> Result<(), Error> {
    let mut prover = prover(relation, witness, &entropy(0).dishonest());
    prover.branches[0].role.real = 0.into();
    let mut prover = prover.heads()?;
    prover.branches[0].role.real = 1.into();
    relation.verify(&context(), &prover.last_moves()?)
}

#[test]
fn the_dishonest_provers_pass_when_they_tell_the_truth() {
    for shape in SHAPES {
        let ((relation, w), secret) = (preimage(shape, &secret(1)), secret(1));
        let witness = Witness::new().short(&w, &secret);
        assert_eq!(verdict(&relation, &witness), Ok(()));
        assert_eq!(hiding_the_folds(&relation, &witness), Ok(()));
    }
}

#[test]
fn any_one_false_linear_equation_fails() {
    for (relaxed, wrong) in [true, false].into_iter().flat_map(|r| (0..3).map(move |i| (r, i))) {
        let (mut statement, value) = (Statement::new("rows"), [short(&[1])]);
        let w = statement.short(1, 1);
        for row in 0..3 {
            let off = slots(&[0, i64::from(row == wrong)]);
            statement.require_zero(w[0] * matrix().entry(row, 0) - matrix().entry(row, 0) + off);
        }
        let relation =
            if relaxed { statement.build_relaxed(Binding::ThreeRows) } else { statement.build() };
        let refusal = verdict(&relation.unwrap(), &Witness::new().short(&w, &value));
        assert_eq!(refusal, Err(Error::WrongChallenge));
    }
}

#[test]
fn a_response_that_satisfies_every_equation_but_is_too_long_fails() {
    let sigma = 1i64
        << preimage(Shape::Relaxed, &secret(1)).0.parameters().response().gaussian().log_sigma();
    // Each coefficient of c·w has a deviation of 0.79·√96 times the scale. The limit is at σ.
    let scaled = |scale: i64| {
        let stretch = |part: &Short| Short::from_fn(|i| part.coefficients()[i] * scale);
        let long: Vector<Short> = secret(1).iter().map(stretch).collect();
        let (relation, w) = preimage(Shape::Relaxed, &long);
        verdict(&relation, &Witness::new().short(&w, &long))
    };
    assert_eq!([sigma / 10, sigma / 6].map(scaled), [Ok(()), Err(Error::ResponseTooLong)]);
}

#[test]
fn the_norm_checks_are_exact_at_their_limits() {
    let (relation, proof) = proved_preimage(Shape::Linear);
    let (parameters, head) = (relation.parameters(), relation.parameters().head.unwrap());
    // Replaces a response by one of exactly this norm, spread so that it stays in the box.
    let with_norm = |start: usize, bits: u32, len: usize, norm: u128| {
        let level = (norm / (128 * len as u128)).isqrt() as i64;
        let mut z = std::vec![Short::from_fn(|i| if i < 128 { 0 } else { level }); len];
        let gap = norm - Short::total_norm_squared(&z);
        z[0] += &gadgets::slack(gap as u64);
        let mut bytes = Vec::new();
        z.iter().for_each(|part| part.encode(bits, &mut bytes));
        let forged = altered(&proof, |proof| proof[start..][..bytes.len()].copy_from_slice(&bytes));
        relation.verify(&context(), &forged).unwrap_err()
    };

    let (bits, len) = (parameters.response().response_bits(), parameters.witness_len());
    let start = parameters.proof_len() - len * Short::encoded_len(bits);
    let limit = (2 * 256 * len as u128) << (2 * (bits - 4));
    let verdicts = [limit, limit + 1].map(|norm| with_norm(start, bits, len, norm));
    assert_eq!(verdicts, [Error::WrongChallenge, Error::ResponseTooLong]);

    let bits = head.projection.response_bits();
    let limit = (1.64 * 16.0 * f64::from(1 << (bits - 4))).powi(2) as u128;
    let verdicts = [limit, limit + 1].map(|norm| with_norm(COMMITMENT, bits, 1, norm));
    assert_eq!(verdicts, [Error::WrongChallenge, Error::ProjectionTooLong]);
}

#[test]
fn a_projected_value_that_is_too_long_fails() {
    // σ₃ is 2^13, and each entry of R·m has a deviation of √128 times m's coefficients.
    let projected = |size| about_message(&slots(&[size; 256]), |s, m| s.project(&[m], 256));
    assert_eq!([1, 1300].map(projected), [Ok(()), Err(Error::ProjectionTooLong)]);
}

#[test]
fn projecting_something_else_fails() {
    let mut statement = Statement::new("test");
    let m = statement.message();
    statement.project(&[m], 256);
    let (relation, huge) = (statement.build().unwrap(), slots(&[1 << 60]));
    let mut prover = prover(&relation, &Witness::new().message(m, &huge), &entropy(0).dishonest());
    prover.branches[0].witness.projected.fill(0);
    let proof = prover.heads().unwrap().last_moves().unwrap();
    assert_eq!(relation.verify(&context(), &proof), Err(Error::FoldNotZero));
}

#[test]
fn answering_with_another_witness_than_was_committed_fails() {
    let mut statement = Statement::new("test");
    let w = statement.short(1, 1);
    let (relation, value) = (statement.build().unwrap(), [short(&[1])]);
    let mut prover =
        prover(&relation, &Witness::new().short(&w, &value), &entropy(0)).heads().unwrap();
    prover.branches[0].witness.shorts[0] = short(&[0, 1]);
    let refusal = relation.verify(&context(), &prover.last_moves().unwrap());
    assert_eq!(refusal, Err(Error::WrongChallenge));
}

#[test]
fn a_false_equation_mod_q_fails_whether_or_not_its_fold_is_hidden() {
    let value = slots(&[2]);
    let equations: [fn(Var) -> Quadratic<'static>; 2] =
        [|m| m.into(), |m| Quadratic::product(m, m)];
    for equation in equations {
        let mut statement = Statement::new("test");
        let m = statement.message();
        statement.require_constant_term_zero(equation(m));
        let (relation, witness) = (statement.build().unwrap(), Witness::new().message(m, &value));
        assert_eq!(round_trip(&relation, &witness), Err(Error::Unsatisfied("an equation mod q")));
        assert_eq!(verdict(&relation, &witness), Err(Error::FoldNotZero));
        assert_eq!(hiding_the_folds(&relation, &witness), Err(Error::WrongChallenge));
    }
}

#[test]
fn each_of_the_two_folds_is_checked() {
    let (relation, proof) = proved_preimage(Shape::Linear);
    let bits = relation.parameters().projection().unwrap().response_bits();
    for fold in 0..2 {
        let constant_term = COMMITMENT + Short::encoded_len(bits) + fold * ELEMENT;
        let forged = altered(&proof, |bytes| bytes[constant_term] = 1);
        assert_eq!(relation.verify(&context(), &forged), Err(Error::FoldNotZero));
    }
}

#[test]
fn false_equations_that_cancel_fail() {
    let in_the_ring = about_message(&slots(&[2]), |s, m| {
        s.require_zero(Quadratic::product(m, m) - Scalar::from(3i64));
        s.require_zero(Quadratic::product(m, m) - Scalar::from(5i64));
    });
    assert_eq!(in_the_ring, Err(Error::WrongChallenge));
    let mod_q = about_message(&slots(&[2]), |s, m| {
        s.require_constant_term_zero(Form::from(m) - Scalar::from(1i64));
        s.require_constant_term_zero(Form::from(m) - Scalar::from(3i64));
    });
    assert_eq!(mod_q, Err(Error::FoldNotZero));
    let integer = about_message(&slots(&[0, 1, -1]), |s, m| s.require_integer(m));
    assert_eq!(integer, Err(Error::FoldNotZero));
}

#[test]
fn a_false_product_fails() {
    let idempotent =
        |m| about_message(&slots(&[m]), |s, m| s.require_zero(Quadratic::product(m, m) - m));
    assert_eq!([1, 2].map(idempotent), [Ok(()), Err(Error::WrongChallenge)]);
}

#[test]
fn each_of_an_integers_255_upper_coefficients_is_checked() {
    for place in 0..DEGREE {
        let value = Short::from_fn(|i| i64::from(i == place)).to_slots();
        let expected = if place == 0 { Ok(()) } else { Err(Error::FoldNotZero) };
        assert_eq!(about_message(&value, |s, m| s.require_integer(m)), expected, "{place}");
    }
}

#[test]
fn a_norm_one_past_its_bound_fails() {
    let mut statement = Statement::new("norm");
    let u = statement.bounded(2, 25);
    let (relation, values) = (statement.build().unwrap(), [short(&[3, 4]), short(&[1])]);
    let witness = Witness::new().short(&u, &values);
    assert_eq!(verdict(&relation, &witness), Err(Error::FoldNotZero));
    assert_eq!(hiding_the_folds(&relation, &witness), Err(Error::WrongChallenge));
}

#[test]
fn a_coefficient_that_is_no_bit_fails() {
    let mut statement = Statement::new("bits");
    let b = statement.bits(2);
    let relation = statement.build().unwrap();
    for other in [2, -1] {
        let values = [short(&[1, 0]), short(&[0, 1, other])];
        assert_eq!(verdict(&relation, &Witness::new().short(&b, &values)), Err(Error::FoldNotZero));
    }
}

#[test]
fn exact_norms_and_bits_are_projected_so_that_they_cannot_wrap() {
    let projected = |state: fn(&mut Statement<'_>)| {
        let mut statement = Statement::new("test");
        state(&mut statement);
        statement.build().unwrap().parameters().head.unwrap().projected_len
    };
    assert_eq!((projected(|s| drop(s.bounded(3, 9))), projected(|s| drop(s.bits(3)))), (4, 3));
}

#[test]
fn a_value_just_outside_its_bits_fails() {
    let ranged = |value| about_message(&slots(&[0, value]), |s, m| s.require_range(m, 4));
    let refused = Err(Error::WrongChallenge);
    assert_eq!([15, 16, -1].map(ranged), [Ok(()), refused, refused]);
}

#[test]
fn an_or_of_two_false_branches_fails() {
    let ((or, vars), wrong) = (either(), secret(3));
    let witnesses = vars.each_ref().map(|vars| Witness::new().short(vars, &wrong));
    for choice in [0, 1] {
        let proof = or.prove(&context(), witnesses.each_ref(), choice.into(), &entropy(0)).unwrap();
        assert_eq!(or.verify(&context(), &proof), Err(Error::WrongChallenge));
    }
}

#[test]
fn two_simulated_branches_fail() {
    let (or, absent) = (either().0, Witness::absent());
    let proof = prover::prove(&context(), &or.0, &[(&absent, 0.into()); 2], &entropy(0)).unwrap();
    assert_eq!(or.verify(&context(), &proof), Err(Error::WrongChallenge));
}

#[test]
fn either_seed_of_an_or_altered_fails_and_so_do_both_alike() {
    let ((or, [w, _]), secret) = (either(), secret(1));
    let witnesses = [&Witness::new().short(&w, &secret), &Witness::absent()];
    let proof = or.prove(&context(), witnesses, 0.into(), &entropy(0)).unwrap();
    let seeds = seed_offsets(&or);
    for changed in [&seeds[..1], &seeds[1..], &seeds[..]] {
        for byte in [0, 31] {
            let forged = altered(&proof, |b| changed.iter().for_each(|seed| b[seed + byte] ^= 1));
            assert_eq!(or.verify(&context(), &forged), Err(Error::WrongChallenge));
        }
    }
}
