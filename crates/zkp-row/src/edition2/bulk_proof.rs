//! The proof of a bulk row.

use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};

use crate::bulk::{BulkOpening, BulkRow};
use crate::proofs::bulk_relation::{Bulk, bulk_proof_len};
use crate::proofs::pieces::proof_type;
use crate::{Ciphertext, Column, Error, Nullifier};

proof_type! {
    /// One of the listed accounts pays each of the others its sealed leg, with its own key, out of a
    /// balance that covers their sum in this view; no bar applies to it or to a payee; the nullifier
    /// is its own; and each cell holds just what it should.
    ///
    /// It is sound if each column of the view is a sum of verified ciphertexts, within the budget.
    BulkProof
}

impl BulkProof {
    /// The exact length of a proof, which depends on neither the bars nor the number of payees.
    pub fn proof_len(accounts: usize, auditors: usize) -> Result<usize, Error> {
        bulk_proof_len(accounts, auditors)
    }

    /// The second step of filling a row, after [`BulkRow::encrypt`]. The view has a column for each
    /// account. Nothing but a refusal depends on the payout for its time.
    #[expect(clippy::too_many_arguments, reason = "the verifier's five, and three secrets")]
    pub fn prove(
        context: &Transcript,
        row: &BulkRow<'_>,
        view: &[Column<'_>],
        ciphertext: &Ciphertext,
        nullifier: &Nullifier,
        opening: &BulkOpening,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let bulk = Bulk::new(*row, view, ciphertext, nullifier)?;
        bulk.prove(&row.within(context), opening, key, entropy).map(Self)
    }

    /// Checks the proof. It binds every argument, so the context need hold only what else the row
    /// must not be moved away from.
    pub fn verify(
        &self,
        context: &Transcript,
        row: &BulkRow<'_>,
        view: &[Column<'_>],
        ciphertext: &Ciphertext,
        nullifier: &Nullifier,
    ) -> Result<(), Error> {
        Bulk::new(*row, view, ciphertext, nullifier)?.verify(&row.within(context), &self.0)
    }
}
