//! PoC with PoA or PoA′ as one statement: a commitment is well formed and holds no debt.
//!
//! In the paper, PoA′ is section 6, and in appendix D.4 Figure 17, "PQ-TaDL_Compact Proof of Asset
//! for Compact Multi-Asset Protocol π^A′", and Figure 18, its "verify routine". PoA is section 4.3.2
//! and Figure 7, "Protocol π^A", and is stated in `slot_range.rs`.

use pqtadl_zkp_core::{Relation, Statement, Var, Witness};

use super::consistency::{Consistent, require_consistent};
use super::proof_type;
use super::slot_range::{bits_in_slots, require_amount};
use crate::suite::AMOUNT_BITS;
use crate::{AccountKeys, Commitment, Entropy, Error, Opening, Packing, Transcript};

proof_type! {
    /// All that a [`ConsistencyProof`](crate::ConsistencyProof) shows, and that every amount lies
    /// in [0, 2^64): by PoA for [`Packing::Single`], and by PoA′ for [`Packing::Full`].
    ///
    /// ```
    /// use pqtadl_zkp_etl::*;
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    /// # let keys = AccountKeys::new(SecretKey::generate(&mut rng).public().clone(), vec![])?;
    /// # let (context, entropy) = (Transcript::new("example"), Entropy::new(&mut rng));
    ///
    /// let value = Value::from_amounts(&[u64::MAX.into(); AMOUNTS]);
    /// let (com, opening) = Commitment::new(&context, &keys, &value, &entropy);
    /// let proof = AssetProof::prove(&context, &keys, Packing::Full, &com, &opening, &entropy)?;
    /// proof.verify(&context, &keys, Packing::Full, &com)?;
    /// # Ok::<(), Error>(())
    /// ```
    AssetProof
}

/// The relation, its variables, and PoA's message if there is one.
pub(crate) fn relation<'a>(
    keys: &'a AccountKeys,
    packing: Packing,
    commitment: &'a Commitment,
) -> Result<(Relation<'a>, Consistent, Option<Var>), Error> {
    let mut statement = Statement::new("PoC and PoA");
    let consistent = require_consistent(&mut statement, keys, packing, commitment)?;
    let bits = match packing {
        Packing::Single => Some(require_amount(&mut statement, consistent.value)),
        // PoA′: v = Σ 2^j·b_j, where the binary b_j holds bit j of all 256 amounts.
        Packing::Full => {
            statement.require_range(consistent.value, AMOUNT_BITS);
            None
        }
    };
    Ok((statement.build()?, consistent, bits))
}

impl AssetProof {
    /// Proves that the commitment is well formed and in range, or refuses a value that is not.
    pub fn prove(
        context: &Transcript,
        keys: &AccountKeys,
        packing: Packing,
        commitment: &Commitment,
        opening: &Opening,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (relation, consistent, bits) = relation(keys, packing, commitment)?;
        let bits = bits.map(|b| (b, bits_in_slots(&opening.value)));
        let witness = Witness::new().short(&consistent.randomness, &opening.randomness);
        let witness = bits.iter().fold(witness, |witness, (b, bits)| witness.message(*b, bits));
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
