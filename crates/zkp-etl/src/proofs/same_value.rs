//! PoE2, the proof of equivalence by one who knows both openings.
//!
//! In the paper: the relation PoE2 of appendix B, proved by Figure 12, "Zero-Knowledge Proof of
//! Opening for BDLOP Commitment", with its addition for message equality, in appendix C.11.

use alloc::vec::Vec;

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{Relation, Short, Var, Witness};

use super::balance::{common_rows, opens_to_zero};
use super::{proof_type, with_commitments};
use crate::{Commitment, Entropy, Error, Opening, Transcript};

proof_type! {
    /// PoE2: two commitments hold the same value. It needs both openings, and no key.
    ///
    /// It is sound for commitments that each have a [`ConsistencyProof`](crate::ConsistencyProof).
    /// A ledger uses it only as a branch of an [`AuthorityProof`](crate::AuthorityProof).
    SameValueProof
}

/// States that the difference's com₀ and com₃ are A·r and Bᵀr for a short r.
pub(crate) fn relation(
    [first, second]: [&Commitment; 2],
) -> Result<(Relation<'static>, Vec<Var>), Error> {
    opens_to_zero("PoE2", common_rows(first).zip(common_rows(second)).map(|(a, b)| a - b), 2)
}

/// The witness r − r′, under which the difference of the commitments opens to zero.
pub(super) fn witness([first, second]: [&Opening; 2]) -> Vector<Short> {
    first.r().iter().zip(second.r()).map(|(a, b)| a - b).collect()
}

fn bound(context: &Transcript, [first, second]: [&Commitment; 2]) -> Transcript {
    with_commitments(context, [("com", first), ("com'", second)])
}

impl SameValueProof {
    /// Proves that the values are equal, given the openings in the same order.
    pub fn prove(
        context: &Transcript,
        commitments: [&Commitment; 2],
        openings: [&Opening; 2],
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let ((relation, r), difference) = (relation(commitments)?, witness(openings));
        let witness = Witness::new().short(&r, &difference);
        Ok(Self(relation.prove(&bound(context, commitments), &witness, entropy)?))
    }

    /// Checks the proof.
    pub fn verify(&self, context: &Transcript, commitments: [&Commitment; 2]) -> Result<(), Error> {
        Ok(relation(commitments)?.0.verify(&bound(context, commitments), &self.0)?)
    }
}
