//! The rows that end a hold: accept, decline and withdraw.

use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};

use crate::bars::Bar;
use crate::one_leg::{Kind, OneLeg};
use crate::proofs::pieces::proof_type;
use crate::proofs::row_relation::{Row, row_proof_len};
use crate::setting::Listing;
use crate::{Ciphertext, Error, Leg, Opening, Seal};

/// How a hold ends. No bar can keep money from going back to its payer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndingKind<'a> {
    /// The payee takes the amount, with its own key, unless one of these bars applies to either
    /// party. There is a bar for each account.
    Accept(&'a [Bar]),
    /// The payee gives the amount back to the payer, with its own key.
    Decline,
    /// The payer takes the amount back, with its own key.
    Withdraw,
}

/// All that is public about the ending of a hold before it is filled.
#[derive(Clone, Copy, Debug)]
pub struct Ending<'a> {
    /// The readers, with their present keys, which need not be those that the hold had.
    pub listing: Listing<'a>,
    /// The hold's seal.
    pub seal: &'a Seal,
    /// Who ends the hold, and who gets the amount.
    pub kind: EndingKind<'a>,
}

impl<'a> Ending<'a> {
    /// The row as its relation takes it, and the context with the edition and the kind in it.
    pub(crate) fn parts(&self, context: &Transcript) -> (OneLeg<'a>, Transcript) {
        let (kind, name, bars) = match self.kind {
            EndingKind::Accept(bars) => (Kind::Accept, "accept", Some(bars)),
            EndingKind::Decline => (Kind::Decline, "decline", None),
            EndingKind::Withdraw => (Kind::Withdraw, "withdraw", None),
        };
        let setting = self.listing.setting(self.seal, None);
        (OneLeg { setting, kind, bars }, self.listing.within_edition_2(context, name))
    }

    /// The first step of filling the row: its ciphertext. The leg is the hold's, as either party
    /// reads it from its cell of the hold.
    ///
    /// The context may hold anything public, and only feeds the randomness. Nothing but a refusal
    /// depends on the leg for its time.
    pub fn encrypt(
        &self,
        context: &Transcript,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<(Ciphertext, Opening), Error> {
        let (public, context) = self.parts(context);
        public.encrypt_ending(&context, leg, key, entropy)
    }
}

proof_type! {
    /// The party that the kind names has made this row, whose cells give the sealed amount to the
    /// payee or back to the payer, and the record to both.
    ///
    /// **It takes that amount from no column.** The verifier must know that the seal is that of an
    /// open hold in this lane, and then close the hold for ever. Otherwise the row makes money.
    EndingProof
}

impl EndingProof {
    /// The exact length of a proof, which depends on neither the kind nor the bars.
    pub fn proof_len(accounts: usize, auditors: usize) -> Result<usize, Error> {
        row_proof_len(Kind::Accept, accounts, auditors)
    }

    /// The second step of filling a row, after [`Ending::encrypt`]. Nothing but a refusal depends
    /// on the leg for its time.
    pub fn prove(
        context: &Transcript,
        row: &Ending<'_>,
        ciphertext: &Ciphertext,
        opening: &Opening,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (public, context) = row.parts(context);
        Row::new(public, ciphertext, None)?.prove(&context, opening, key, entropy).map(Self)
    }

    /// Checks the proof. It binds every argument. The context should name the hold, since two holds
    /// can have one seal.
    pub fn verify(
        &self,
        context: &Transcript,
        row: &Ending<'_>,
        ciphertext: &Ciphertext,
    ) -> Result<(), Error> {
        let (public, context) = row.parts(context);
        Row::new(public, ciphertext, None)?.verify(&context, &self.0)
    }
}
