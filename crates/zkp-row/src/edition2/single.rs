//! Single rows of edition 2: payments and holds.

use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};

use crate::bars::Bar;
use crate::one_leg::{Kind, OneLeg};
use crate::proofs::pieces::proof_type;
use crate::proofs::row_relation::{Row, row_proof_len};
use crate::setting::Listing;
use crate::suite::MAX_HOLD_ACCOUNTS;
use crate::{Ciphertext, Column, Error, Leg, Nullifier, Opening, Seal, Supply};

/// What a [`SingleRow`] does with the amount that leaves the payer's column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SingleKind {
    /// The payee gets it. This is the only kind of row that can change a supply.
    Pay(Option<Supply>),
    /// No column gets it until an [`Ending`](super::Ending) of the same seal. The row lists at most
    /// [`MAX_HOLD_ACCOUNTS`] accounts.
    Hold,
}

/// All that is public about a payment or a hold before it is filled.
#[derive(Clone, Copy, Debug)]
pub struct SingleRow<'a> {
    /// The readers.
    pub listing: Listing<'a>,
    /// A bar for each account.
    pub bars: &'a [Bar],
    /// The seal of the leg.
    pub seal: &'a Seal,
    /// Whether the leg is paid or held.
    pub kind: SingleKind,
}

impl<'a> SingleRow<'a> {
    /// The row as its relation takes it, and the context with the edition and the kind in it.
    pub(crate) fn parts(&self, context: &Transcript) -> Result<(OneLeg<'a>, Transcript), Error> {
        let (kind, name, supply) = match self.kind {
            SingleKind::Pay(supply) => (Kind::Pay, "pay", supply),
            SingleKind::Hold => {
                let accounts = self.listing.accounts.len();
                Error::unless_within("accounts", 1..=MAX_HOLD_ACCOUNTS, accounts)?;
                (Kind::Hold, "hold", None)
            }
        };
        let setting = self.listing.setting(self.seal, supply);
        let context = self.listing.within_edition_2(context, name);
        Ok((OneLeg { setting, kind, bars: Some(self.bars) }, context))
    }

    /// The first step of filling the row: its ciphertext and its nullifier. `own` is the payer's
    /// column.
    ///
    /// The context may hold anything public, and only feeds the randomness. Nothing but a refusal
    /// depends on the leg for its time.
    pub fn encrypt(
        &self,
        context: &Transcript,
        own: Column<'_>,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<(Ciphertext, Nullifier, Opening), Error> {
        let (public, context) = self.parts(context)?;
        public.encrypt_spend(&context, own, leg, key, entropy)
    }
}

proof_type! {
    /// All that a [`RowProof`](crate::RowProof) shows, and that no bar applies to the payer or the
    /// payee in the leg's asset. In a hold, the payee's cell has the record and no money.
    SingleProof
}

impl SingleProof {
    /// The exact length of a proof, which depends on neither the kind nor the bars.
    pub fn proof_len(accounts: usize, auditors: usize) -> Result<usize, Error> {
        row_proof_len(Kind::Pay, accounts, auditors)
    }

    /// The second step of filling a row, after [`SingleRow::encrypt`]. The view has a column for
    /// each account. Nothing but a refusal depends on the leg for its time.
    #[expect(clippy::too_many_arguments, reason = "the verifier's five, and three secrets")]
    pub fn prove(
        context: &Transcript,
        row: &SingleRow<'_>,
        view: &[Column<'_>],
        ciphertext: &Ciphertext,
        nullifier: &Nullifier,
        opening: &Opening,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (public, context) = row.parts(context)?;
        let row = Row::new(public, ciphertext, Some((view, nullifier)))?;
        row.prove(&context, opening, key, entropy).map(Self)
    }

    /// Checks the proof. It binds every argument, so the context need hold only what else the row
    /// must not be moved away from.
    pub fn verify(
        &self,
        context: &Transcript,
        row: &SingleRow<'_>,
        view: &[Column<'_>],
        ciphertext: &Ciphertext,
        nullifier: &Nullifier,
    ) -> Result<(), Error> {
        let (public, context) = row.parts(context)?;
        Row::new(public, ciphertext, Some((view, nullifier)))?.verify(&context, &self.0)
    }
}
