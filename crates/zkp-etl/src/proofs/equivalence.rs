//! PoE, the proof of equivalence by the owner of the key.
//!
//! In the paper: section 4.3.1, and in appendix D.2 Figure 15, "PQ-TaDL Proof of Equivalence
//! Protocol π^Eq", and Figure 16, its "verify routine".

use alloc::vec::Vec;

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{Form, Relation, Slots, Statement, Var, Witness};

use super::key::require_key;
use super::{proof_type, with_commitments};
use crate::suite::{KEY_BOUND, KEY_LEN, NOISE_NORM_SQUARED, RANK, check_noise_budget, parameters};
use crate::{Commitment, Entropy, Error, PublicKey, Reader, SecretKey, Transcript};

proof_type! {
    /// PoE: a column and a fresh commitment com′ hold the same value. It needs the owner's key, and
    /// no opening.
    ///
    /// It is sound if the key has a [`KeyProof`](crate::KeyProof), com′ has a
    /// [`ConsistencyProof`](crate::ConsistencyProof), and the column sums at most
    /// [`COLUMN_BUDGET`](crate::COLUMN_BUDGET) commitments that each have one. The two may have
    /// different auditors.
    ///
    /// ```
    /// use pqtadl_zkp_etl::*;
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    /// # let key = SecretKey::generate(&mut rng);
    /// # let keys = AccountKeys::new(key.public().clone(), vec![])?;
    /// # let (context, entropy) = (Transcript::new("example"), key.entropy(&mut rng));
    /// # let (column, _) = Commitment::new(&Transcript::new("earlier"), &keys, &Value::single(9), &entropy);
    ///
    /// let balance = key.extract(&column, Reader::Owner)?;
    /// let (fresh, _) = Commitment::new(&context, &keys, &balance, &entropy);
    /// let proof = EquivalenceProof::prove(&context, &key, &column, &fresh, &entropy)?;
    /// proof.verify(&context, key.public(), &column, &fresh)?;
    /// # Ok::<(), Error>(())
    /// ```
    EquivalenceProof
}

/// The difference of two commitments, on the rows that the owner decrypts: com₀, and its own two.
pub(crate) struct Difference(Vector<Slots>);

impl Difference {
    pub(crate) fn new(
        Commitment(a): &Commitment,
        Commitment(b): &Commitment,
    ) -> Result<Self, Error> {
        let binding = a.binding_rows().iter().zip(b.binding_rows());
        let owner = a.reader_rows(Reader::Owner)?.iter().zip(b.reader_rows(Reader::Owner)?);
        Ok(Self(binding.chain(owner).map(|(a, b)| a - b).collect()))
    }

    /// States the key equations, and that the difference decrypts to noise alone.
    pub(crate) fn relation<'a>(
        &'a self,
        owner: &'a PublicKey,
    ) -> Result<(Relation<'a>, Vec<Var>), Error> {
        let mut statement = Statement::new("PoE");
        let sk = statement.short(KEY_LEN, KEY_BOUND);
        require_key(&mut statement, owner, &sk);
        let ((binding, rows), halves) = (self.0.split_at(RANK), parameters().split_key(&sk));
        let noise = [0, 1]
            .map(|j| statement.define(Form::from(&rows[j]) - Form::dot(binding, halves[j].0)));
        statement.project(&noise, NOISE_NORM_SQUARED);

        let relation = statement.build()?;
        let proved = relation.parameters().proved_norm().unwrap_or(u128::MAX >> 1);
        check_noise_budget(proved).map_err(pqtadl_zkp_core::Error::from)?;
        Ok((relation, sk))
    }
}

fn bound(context: &Transcript, column: &Commitment, recommitment: &Commitment) -> Transcript {
    with_commitments(context, [("column", column), ("com'", recommitment)])
}

impl EquivalenceProof {
    /// Proves that the values are equal, or refuses if they differ. **Both commitments must be
    /// verified already.**
    pub fn prove(
        context: &Transcript,
        key: &SecretKey,
        column: &Commitment,
        recommitment: &Commitment,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let difference = Difference::new(column, recommitment)?;
        let (relation, sk) = difference.relation(key.public())?;
        let witness = Witness::new().short(&sk, key.parts());
        Ok(Self(relation.prove(&bound(context, column, recommitment), &witness, entropy)?))
    }

    /// Checks the proof.
    pub fn verify(
        &self,
        context: &Transcript,
        owner: &PublicKey,
        column: &Commitment,
        recommitment: &Commitment,
    ) -> Result<(), Error> {
        let difference = Difference::new(column, recommitment)?;
        Ok(difference.relation(owner)?.0.verify(&bound(context, column, recommitment), &self.0)?)
    }
}
