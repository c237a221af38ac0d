//! The proof of a row of edition 1.

use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};

use super::pieces::proof_type;
use super::row_relation::{Row, row_proof_len};
use crate::one_leg::{Kind, OneLeg};
use crate::{Ciphertext, Column, Error, Nullifier, Opening, Setting};

proof_type! {
    /// One of the listed accounts pays one of them the sealed leg, with its own key, out of a balance
    /// that covers it in this view; the nullifier is its own; and each cell holds just what it should.
    ///
    /// It is sound if each column of the view is a sum of verified ciphertexts, within the budget.
    RowProof
}

impl RowProof {
    /// The exact length of a proof.
    pub fn proof_len(accounts: usize, auditors: usize) -> Result<usize, Error> {
        row_proof_len(Kind::Pay, accounts, auditors)
    }

    /// The second step of filling a row, after [`encrypt`](crate::encrypt). The view has a column
    /// for each account. Nothing but a refusal depends on the leg for its time.
    #[expect(clippy::too_many_arguments, reason = "the verifier's five, and three secrets")]
    pub fn prove(
        context: &Transcript,
        setting: &Setting<'_>,
        view: &[Column<'_>],
        ciphertext: &Ciphertext,
        nullifier: &Nullifier,
        opening: &Opening,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let row = Row::new(OneLeg::first_edition(setting), ciphertext, Some((view, nullifier)))?;
        row.prove(context, opening, key, entropy).map(Self)
    }

    /// Checks the proof. It binds every argument, so the context need hold only what else the row
    /// must not be moved away from.
    pub fn verify(
        &self,
        context: &Transcript,
        setting: &Setting<'_>,
        view: &[Column<'_>],
        ciphertext: &Ciphertext,
        nullifier: &Nullifier,
    ) -> Result<(), Error> {
        let row = Row::new(OneLeg::first_edition(setting), ciphertext, Some((view, nullifier)))?;
        row.verify(context, &self.0)
    }
}
