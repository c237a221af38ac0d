//! True statements are proved, up to the very edge of their bounds.

use super::*;

#[test]
fn every_shape_of_proof_verifies() {
    for shape in SHAPES {
        let ((relation, w), secret) = (preimage(shape, &secret(1)), secret(1));
        let witness = Witness::new().short(&w, &secret);
        assert_eq!((relation.check(&witness), round_trip(&relation, &witness)), (Ok(()), Ok(())));
    }
}

#[test]
fn either_branch_of_an_or_verifies() {
    let ((or, vars), secrets) = (either(), [secret(1), secret(2)]);
    let [first, second] = [0, 1].map(|i| Witness::new().short(&vars[i], &secrets[i]));
    for (witnesses, choice) in [
        ([&first, &Witness::absent()], 0),
        ([&Witness::absent(), &second], 1),
        ([&first, &second], 0),
        ([&first, &second], 1),
    ] {
        let proof = or.prove(&context(), witnesses, choice.into(), &entropy(0)).unwrap();
        assert_eq!(proof.as_bytes().len(), or.proof_len());
        assert_eq!(or.verify(&context(), &proof), Ok(()));
    }
}

#[test]
fn an_exact_norm_holds_whatever_the_slack() {
    for (bound, first) in [(25, [3, -4]), (26, [3, 4]), (0, [0, 0]), ((1 << 23) - 1, [0, 0])] {
        let mut statement = Statement::new("norm");
        let u = statement.bounded(1, bound);
        let (relation, value) = (statement.build().unwrap(), [short(&first)]);
        assert_eq!(round_trip(&relation, &Witness::new().short(&u, &value)), Ok(()), "{bound}");
    }
}

#[test]
fn the_slack_has_exactly_the_norm_that_is_asked() {
    for gap in (0..300).chain((0..64).map(|bit| 1 << bit)).chain([u64::MAX]) {
        assert_eq!(gadgets::slack(gap).norm_squared(), gap.into());
    }
}

#[test]
fn bits_may_be_all_zeros_or_all_ones() {
    let mut statement = Statement::new("bits");
    let b = statement.bits(2);
    let relation = statement.build().unwrap();
    for bit in [0, 1] {
        let values = [Short::from_fn(|_| bit), Short::from_fn(|_| bit)];
        assert_eq!(round_trip(&relation, &Witness::new().short(&b, &values)), Ok(()));
    }
}

#[test]
fn a_range_holds_to_its_ends_and_no_further() {
    for (low, high) in [(-2, 2), (0, 7), (-100, -3), (5, 5), (i64::MIN + 1, i64::MAX - 1)] {
        let mut statement = Statement::new("range");
        let m = statement.message();
        statement.require_within(m, low..=high);
        let relation = statement.build().unwrap();
        let with = |odd_one| Short::from_fn(|i| if i == 200 { odd_one } else { low }).to_slots();
        for value in [low, high].map(with) {
            assert_eq!(round_trip(&relation, &Witness::new().message(m, &value)), Ok(()));
        }
        for value in [low - 1, high + 1].map(with) {
            let witness = Witness::new().message(m, &value);
            assert!(matches!(round_trip(&relation, &witness), Err(Error::Unsatisfied(_))));
            assert!(verdict(&relation, &witness).is_err(), "{low} to {high}");
        }
    }
}

#[test]
fn messages_multiply_and_have_inner_products() {
    let mut statement = Statement::new("products");
    let [a, b, c] = [(); 3].map(|()| statement.message());
    statement.require_zero(Quadratic::product(a, b) - c);
    statement.require_constant_term_zero(Quadratic::inner(&[a], &[b]) - Scalar::from(11i64));
    statement.require_constant_term_zero(
        Form::inner(&short(&[0, 5]).to_poly(), c) - Scalar::from(50i64),
    );
    let values = [slots(&[1, 2]), slots(&[3, 4]), slots(&[3, 10, 8])];
    let witness =
        Witness::new().message(a, &values[0]).message(b, &values[1]).message(c, &values[2]);
    assert_eq!(round_trip(&statement.build().unwrap(), &witness), Ok(()));
}

#[test]
fn the_most_messages_fit_the_commitment_key() {
    let mut statement = Statement::new("many");
    let messages: Vec<_> = (0..security::MAX_MESSAGES).map(|_| statement.message()).collect();
    statement.require_zero(Quadratic::product(messages[0], messages[59]) - messages[1]);
    let one = slots(&[1]);
    let witness = messages.iter().fold(Witness::new(), |witness, &m| witness.message(m, &one));
    assert_eq!(round_trip(&statement.build().unwrap(), &witness), Ok(()));
}

#[test]
fn forced_restarts_still_verify() {
    for shape in SHAPES {
        let (relation, w) = preimage(shape, &secret(1));
        let prove = |discarded: usize| {
            let prover = prover(&relation, &Witness::new().short(&w, &secret(1)), &entropy(0));
            let mut prover = prover.heads().unwrap();
            (0..discarded).for_each(|_| drop(prover.attempt()));
            prover.last_moves().unwrap()
        };
        assert_ne!(prove(0), prove(20));
        assert_eq!(relation.verify(&context(), &prove(20)), Ok(()));
    }
}
