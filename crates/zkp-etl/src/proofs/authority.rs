//! The authority OR: PoE(column + com, com′) or PoE2(com, com′).
//!
//! In the paper: section 5.3, and CreateTx in Figure 9, "PQ-TaDL Construction", in appendix B.

use alloc::vec::Vec;

use pqtadl_zkp_core::{Or, Var, Witness};
use subtle::Choice;

use super::equivalence::Difference;
use super::{proof_type, same_value, with_commitments};
use crate::{Commitment, Entropy, Error, Opening, PublicKey, SecretKey, Transcript};

proof_type! {
    /// Either the owner vouches that com′ holds its new balance, or com′ holds the cell's own value.
    ///
    /// With an [`AssetProof`](crate::AssetProof) on com′ it follows that the owner agreed to a cell
    /// that it can afford, or that the cell takes nothing. Nobody can tell which.
    ///
    /// ```
    /// use pqtadl_zkp_etl::*;
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    /// # let key = SecretKey::generate(&mut rng);
    /// # let keys = AccountKeys::new(key.public().clone(), vec![])?;
    /// # let (context, entropy) = (Transcript::new("example"), key.entropy(&mut rng));
    ///
    /// let commit = |amount| Commitment::new(&context, &keys, &Value::single(amount), &entropy).0;
    /// let (column, commitment, recommitment) = (&commit(100), &commit(-30), &commit(70));
    /// let cell = Cell { owner: key.public(), column, commitment, recommitment };
    /// AuthorityProof::prove(&context, cell, &Grounds::owner(&key), &entropy)?.verify(&context, cell)?;
    /// # Ok::<(), Error>(())
    /// ```
    AuthorityProof
}

/// What an [`AuthorityProof`] is about.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    /// The column's owner.
    pub owner: &'a PublicKey,
    /// The column's sum, before this cell is added.
    pub column: &'a Commitment,
    /// com, the commitment to the account's change.
    pub commitment: &'a Commitment,
    /// com′, the commitment to the new balance or to the change again.
    pub recommitment: &'a Commitment,
}

/// The witness of an [`AuthorityProof`].
pub struct Grounds<'a> {
    as_owner: Choice,
    key: Option<&'a SecretKey>,
    openings: Option<[&'a Opening; 2]>,
}

impl<'a> Grounds<'a> {
    /// The owner's key, where com′ holds the new balance.
    pub fn owner(key: &'a SecretKey) -> Self {
        Self { as_owner: Choice::from(1), key: Some(key), openings: None }
    }

    /// The openings of com and com′, which hold the same value.
    pub fn openings(opening: &'a Opening, reopening: &'a Opening) -> Self {
        Self { as_owner: Choice::from(0), key: None, openings: Some([opening, reopening]) }
    }

    /// The key if `as_owner` is set, and else the openings, with the same instructions run for both.
    /// A wallet passes its own key for every cell.
    pub fn either(
        as_owner: Choice,
        key: &'a SecretKey,
        opening: &'a Opening,
        reopening: &'a Opening,
    ) -> Self {
        Self { as_owner, key: Some(key), openings: Some([opening, reopening]) }
    }
}

impl core::fmt::Debug for Grounds<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("Grounds(..)")
    }
}

impl Cell<'_> {
    /// Runs `work` on the context, the OR, and the variables of its two branches.
    fn with_relation<T>(
        self,
        context: &Transcript,
        work: impl FnOnce(&Transcript, Or<'_>, [Vec<Var>; 2]) -> Result<T, pqtadl_zkp_core::Error>,
    ) -> Result<T, Error> {
        let Self { owner, column, commitment, recommitment } = self;
        let difference = Difference::new(&column.checked_add(commitment)?, recommitment)?;
        let (by_owner, sk) = difference.relation(owner)?;
        let (by_openings, r) = same_value::relation([commitment, recommitment])?;
        let whole = [("column", column), ("com", commitment), ("com'", recommitment)];
        Ok(work(&with_commitments(context, whole), Or::new(by_owner, by_openings)?, [sk, r])?)
    }
}

impl AuthorityProof {
    /// The length of a proof, whichever branch is real.
    pub const BYTES: usize = 144_256;

    /// Proves the branch that the grounds serve. **Where the key is used, the column and com must be
    /// verified already.**
    pub fn prove(
        context: &Transcript,
        cell: Cell<'_>,
        grounds: &Grounds<'_>,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let difference = grounds.openings.map(same_value::witness);
        let values = [grounds.key.map(SecretKey::parts), difference.as_deref()];
        cell.with_relation(context, |context, either, vars| {
            let given = |i: usize| values[i].map(|values| Witness::new().short(&vars[i], values));
            let [first, second] = [0, 1].map(|i| given(i).unwrap_or_else(Witness::absent));
            either.prove(context, [&first, &second], !grounds.as_owner, entropy).map(Self)
        })
    }

    /// Checks the proof.
    pub fn verify(&self, context: &Transcript, cell: Cell<'_>) -> Result<(), Error> {
        cell.with_relation(context, |context, either, _| either.verify(context, &self.0))
    }
}
