//! PoC, the proof of consistency.
//!
//! In the paper: section 4.2.2, with Figure 4, "PQ-TaDL Proof of Consistency Protocol π^C", and
//! Figure 5, its "verify routine".

use alloc::vec::Vec;

use pqtadl_zkp_core::{Form, Relation, Statement, Var, Witness};

use super::proof_type;
use crate::suite::{Parameters, WIDTH, chi_bound, parameters};
use crate::{AccountKeys, Commitment, Entropy, Error, Opening, Packing, Reader, Transcript};

proof_type! {
    /// PoC: every row of a commitment holds the same value, under randomness of bounded norm. So
    /// its owner and auditors can all decrypt it, and get that value.
    ///
    /// ```
    /// use pqtadl_zkp_etl::*;
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    /// # let keys = AccountKeys::new(SecretKey::generate(&mut rng).public().clone(), vec![])?;
    /// # let (context, entropy) = (Transcript::new("example"), Entropy::new(&mut rng));
    ///
    /// let (com, opening) = Commitment::new(&context, &keys, &Value::single(-5), &entropy);
    /// let proof = ConsistencyProof::prove(&context, &keys, Packing::Single, &com, &opening, &entropy)?;
    /// proof.verify(&context, &keys, Packing::Single, &com)?;
    /// # Ok::<(), Error>(())
    /// ```
    ConsistencyProof
}

/// The variables of a commitment that is proved consistent.
pub(crate) struct Consistent {
    /// r, and then each auditor's f₁ and f₂.
    pub(crate) randomness: Vec<Var>,
    /// v := com₃ − Bᵀr.
    pub(crate) value: Var,
}

/// States that com₀ = A·r, that each reader's rows hold v and Δv, and that ‖(r, f)‖² is at most 256
/// for each part.
pub(super) fn require_consistent<'a>(
    statement: &mut Statement<'a>,
    keys: &'a AccountKeys,
    packing: Packing,
    Commitment(com): &'a Commitment,
) -> Result<Consistent, Error> {
    let auditors = keys.auditors().len();
    Error::unless_within("auditors' rows", 2 * auditors..=2 * auditors, 2 * com.auditors())?;
    let parts = WIDTH + 2 * auditors;
    let randomness = statement.bounded(parts, chi_bound(parts));
    let (r, f) = randomness.split_at(WIDTH);
    for (row, t) in com.binding_rows().iter().enumerate() {
        statement.require_zero(Form::line(parameters().a().row(row), r) - t);
    }

    let v = statement.define(Form::from(com.value_row()) - Form::line(parameters().b().row(0), r));
    let messages = [v, statement.define(v * Parameters::delta())];
    for (j, t) in com.reader_rows(Reader::Owner)?.iter().enumerate() {
        statement.require_zero(Form::line(keys.owner().matrix().row(j), r) + messages[j] - t);
    }
    for (i, key) in keys.auditors().iter().enumerate() {
        for (j, t) in com.reader_rows(Reader::Auditor(i))?.iter().enumerate() {
            let masked = Form::line(key.matrix().row(j), r) + f[2 * i + j];
            statement.require_zero(masked + messages[j] - t);
        }
    }
    if packing == Packing::Single {
        statement.require_integer(v);
    }
    Ok(Consistent { randomness, value: v })
}

pub(crate) fn relation<'a>(
    keys: &'a AccountKeys,
    packing: Packing,
    commitment: &'a Commitment,
) -> Result<(Relation<'a>, Consistent), Error> {
    let mut statement = Statement::new("PoC");
    let consistent = require_consistent(&mut statement, keys, packing, commitment)?;
    Ok((statement.build()?, consistent))
}

impl ConsistencyProof {
    /// Proves that a commitment is well formed.
    pub fn prove(
        context: &Transcript,
        keys: &AccountKeys,
        packing: Packing,
        commitment: &Commitment,
        opening: &Opening,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (relation, consistent) = relation(keys, packing, commitment)?;
        let witness = Witness::new().short(&consistent.randomness, &opening.randomness);
        Ok(Self(relation.prove(context, &witness, entropy)?))
    }

    /// Checks the proof.
    pub fn verify(
        &self,
        context: &Transcript,
        keys: &AccountKeys,
        packing: Packing,
        commitment: &Commitment,
    ) -> Result<(), Error> {
        Ok(relation(keys, packing, commitment)?.0.verify(context, &self.0)?)
    }
}
