//! PoE, and the authority OR.

use super::*;
use crate::proofs::equivalence::Difference;

/// A column of 100, a cell of `change` and a com′ of `restated`, with the openings of the last two.
struct Change([Commitment; 3], [Opening; 2]);

impl Change {
    fn new(change: i128, restated: i128) -> Self {
        let [(column, _), (com, opening), (recom, reopening)] =
            [("column", 100), ("com", change), ("com'", restated)]
                .map(|(name, amount)| commit(name, &account(1), &Value::single(amount)));
        Self([column, com, recom], [opening, reopening])
    }

    fn cell(&self) -> Cell<'_> {
        let [column, commitment, recommitment] = &self.0;
        Cell { owner: key(0).public(), column, commitment, recommitment }
    }

    /// The verdict on a proof by the holder of this key, as the owner or by the openings.
    fn verdict(&self, holder: usize, as_owner: bool, entropy: &Entropy) -> Result<(), Error> {
        let grounds =
            Grounds::either(u8::from(as_owner).into(), key(holder), &self.1[0], &self.1[1]);
        AuthorityProof::prove(&context(), self.cell(), &grounds, entropy)?
            .verify(&context(), self.cell())
    }
}

#[test]
fn the_owner_spends_and_anyone_gives() {
    assert_eq!(Change::new(-30, 70).verdict(0, true, &honest()), Ok(()));
    assert_eq!(Change::new(30, 30).verdict(5, false, &honest()), Ok(()));
    let (debit, credit) = (Change::new(-100, 0), Change::new(0, 0));
    let by_openings = Grounds::openings(&credit.1[0], &credit.1[1]);
    for (change, grounds) in [(&debit, Grounds::owner(key(0))), (&credit, by_openings)] {
        let proof = AuthorityProof::prove(&context(), change.cell(), &grounds, &honest()).unwrap();
        assert_eq!(proof.as_bytes().len(), AuthorityProof::BYTES);
        assert_eq!(proof.verify(&context(), change.cell()), Ok(()));
    }
}

#[test]
fn spending_anothers_balance_fails() {
    // The thief knows the true balance, and both openings.
    for (restated, as_owner) in [(70, true), (70, false), (0, false)] {
        assert!(Change::new(-30, restated).verdict(5, as_owner, &dishonest()).is_err());
    }
}

/// A key of zeros decrypts a difference to its own rows, which a thief can make short.
#[test]
fn a_made_up_key_that_decrypts_to_noise_fails() {
    let zero = Commitment::zero(0).unwrap();
    let difference = Difference::new(&zero, &zero).unwrap();
    let (relation, sk) = difference.relation(key(0).public()).unwrap();
    let made_up = std::vec![Short::zero(); KEY_LEN];
    let proof = relation.prove(&context(), &Witness::new().short(&sk, &made_up), &dishonest());
    assert_eq!(relation.verify(&context(), &proof.unwrap()), Err(Engine::WrongChallenge));
}

#[test]
fn an_owner_cannot_restate_another_balance() {
    // The last leaves out the cell itself.
    for change in
        [Change::new(-30, 71), Change::new(-30, 69), Change::new(-130, 0), Change::new(-30, 100)]
    {
        assert!(is_refusal(change.verdict(0, true, &honest())));
        assert!(change.verdict(0, true, &dishonest()).is_err());
    }
}

#[test]
fn both_of_the_owners_rows_are_needed() {
    // A difference of 1 is within the noise in the first row. One of 1/Δ mod q is, in the second.
    let hidden_by_delta = suite::Parameters::delta().invert().centred();
    for other in [101, 100 + hidden_by_delta] {
        let [(column, _), (recom, _)] =
            [100, other].map(|amount| commit("", &account(0), &Value::single(amount)));
        let prove =
            |entropy| EquivalenceProof::prove(&context(), key(0), &column, &recom, &entropy);
        assert!(is_refusal(prove(honest())));
        assert!(
            prove(dishonest())
                .unwrap()
                .verify(&context(), key(0).public(), &column, &recom)
                .is_err()
        );
    }
}

#[test]
fn changing_any_one_public_input_fails() {
    let change = Change::new(-30, 70);
    let (cell, at) = (change.cell(), &context());
    let proof = AuthorityProof::prove(at, cell, &Grounds::owner(key(0)), &honest()).unwrap();
    // No equation of the OR reads an auditor's rows.
    let [column, commitment, recommitment] = &change.0.each_ref().map(|com| nudged(com, RANK + 3));
    assert_eq!(proof.verify(&elsewhere(), cell), FALSE);
    for other in [
        Cell { owner: key(5).public(), ..cell },
        Cell { column, ..cell },
        Cell { commitment, ..cell },
        Cell { recommitment, ..cell },
    ] {
        assert_eq!(proof.verify(at, other), FALSE);
    }
}

#[test]
fn an_equivalence_proof_is_bound_to_both_commitments_whatever_their_auditors() {
    let [(column, _), (recom, _)] =
        [1, 3].map(|auditors| commit("", &account(auditors), &Value::single(9)));
    let (at, owner) = (&context(), key(0).public());
    let proof = EquivalenceProof::prove(at, key(0), &column, &recom, &honest()).unwrap();
    assert_eq!(proof.verify(at, owner, &column, &recom), Ok(()));
    assert_eq!(proof.verify(&elsewhere(), owner, &column, &recom), FALSE);
    assert_eq!(proof.verify(at, key(5).public(), &column, &recom), FALSE);
    assert_eq!(proof.verify(at, owner, &nudged(&column, RANK + 3), &recom), FALSE);
    assert_eq!(proof.verify(at, owner, &column, &nudged(&recom, RANK + 3)), FALSE);
}

/// The sum of [`COLUMN_BUDGET`] copies of a commitment to 1.
fn full_column(keys: &AccountKeys, randomness: Vector<Short>) -> Commitment {
    let (one, _) = Commitment::with_randomness(keys, &Value::single(1), randomness);
    (0..COLUMN_BUDGET.ilog2()).fold(one, |sum, _| sum.checked_add(&sum).unwrap())
}

#[test]
fn an_owner_spends_from_a_full_column_whose_senders_all_knew_its_key() {
    // r = conj(e₁) puts all of ‖e₁‖² into one coefficient of the noise.
    let [(_, e), _] = suite::parameters().split_key(key(0).parts());
    let aligned = e.iter().map(|e| Short::from_poly(&e.to_poly().conjugate()).0).collect();
    let (keys, balance) = (&account(0), i128::from(COLUMN_BUDGET));
    let column = &full_column(keys, aligned);
    assert_eq!(key(0).extract(column, Reader::Owner).unwrap(), Value::single(balance));
    let [commitment, recommitment] =
        &[-1, balance - 1].map(|amount| commit("", keys, &Value::single(amount)).0);
    let cell = Cell { owner: key(0).public(), column, commitment, recommitment };
    let proof = AuthorityProof::prove(&context(), cell, &Grounds::owner(key(0)), &honest());
    assert_eq!(proof.unwrap().verify(&context(), cell), Ok(()));
}

#[test]
fn the_noisiest_key_and_column_that_the_norms_allow_still_prove() {
    // All of each norm is in one polynomial, and both are spread so that their product is longest.
    let wave = |height: f64| {
        Short::from_fn(|i| (height * (core::f64::consts::PI * i as f64 / 256.0).sin()) as i64)
    };
    let alone = |len, at, part: Short| {
        (0..len).map(|i| if i == at { part.clone() } else { Short::zero() }).collect()
    };
    let (parts, r): (Vector<_>, Vector<_>) =
        (alone(KEY_LEN, RANK, wave(14.8)), alone(WIDTH, 0, wave(8.9)));
    assert!(
        parts.norm_squared() <= suite::chi_bound(KEY_LEN)
            && r.norm_squared() <= suite::chi_bound(WIDTH)
    );
    let noise = Short::from_poly(&(&parts[RANK].to_slots() * &r[0].to_slots()).into_poly()).0;
    assert!(noise.norm_squared() << 36 > suite::NOISE_NORM_SQUARED / 3);

    let keys = &AccountKeys::new(public_key(&parts), Vec::new()).unwrap();
    let (recom, _) = commit("", keys, &Value::single(COLUMN_BUDGET.into()));
    let difference = Difference::new(&full_column(keys, r), &recom).unwrap();
    let (relation, sk) = difference.relation(keys.owner()).unwrap();
    let proof = relation.prove(&context(), &Witness::new().short(&sk, &parts), &honest());
    assert_eq!(relation.verify(&context(), &proof.unwrap()), Ok(()));
}
