//! Filling and verifying a table's next row through the public interface of its edition and kind.

use super::*;
use crate::one_leg::OneLeg;

/// What is public about a row of one leg.
pub(super) enum Public<'a> {
    FirstEdition(Setting<'a>),
    Single(SingleRow<'a>),
    Ending(Ending<'a>),
}

impl<'a> Public<'a> {
    /// The row as its relation takes it, and the context of its proof.
    pub(super) fn parts(&self) -> (OneLeg<'a>, Transcript) {
        match self {
            Self::FirstEdition(setting) => (OneLeg::first_edition(setting), context()),
            Self::Single(row) => row.parts(&context()).unwrap(),
            Self::Ending(row) => row.parts(&context()),
        }
    }
}

impl Table {
    pub(super) fn with_public<T>(
        &self,
        seal: &Seal,
        run: impl FnOnce(Public<'_>, &[Column<'_>]) -> T,
    ) -> T {
        self.with(seal, |setting, view| {
            let (listing, bars) = (setting.listing(), &self.bars[..]);
            let single = |kind| Public::Single(SingleRow { listing, bars, seal, kind });
            let ending = |kind| Public::Ending(Ending { listing, seal, kind });
            let public = match self.kind {
                None => Public::FirstEdition(*setting),
                Some(Kind::Pay) => single(SingleKind::Pay(self.supply)),
                Some(Kind::Hold) => single(SingleKind::Hold),
                Some(Kind::Accept) => ending(EndingKind::Accept(bars)),
                Some(Kind::Decline) => ending(EndingKind::Decline),
                Some(Kind::Withdraw) => ending(EndingKind::Withdraw),
            };
            run(public, view)
        })
    }

    pub(super) fn fill_as(
        &self,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Filled, Error> {
        let (seal, at) = (Seal::of(leg), &context());
        let (ciphertext, nullifier, proof) = self.with_public(&seal, |public, view| {
            let own = view[leg.payer as usize % view.len()];
            Ok::<_, Error>(match &public {
                Public::FirstEdition(row) => {
                    let (sent, spent, opening) = encrypt(at, row, own, leg, key, entropy)?;
                    let proof =
                        RowProof::prove(at, row, view, &sent, &spent, &opening, key, entropy);
                    (sent, spent, proof?.0)
                }
                Public::Single(row) => {
                    let (sent, spent, opening) = row.encrypt(at, own, leg, key, entropy)?;
                    let proof =
                        SingleProof::prove(at, row, view, &sent, &spent, &opening, key, entropy);
                    (sent, spent, proof?.0)
                }
                Public::Ending(row) => {
                    let (sent, opening) = row.encrypt(at, leg, key, entropy)?;
                    let proof = EndingProof::prove(at, row, &sent, &opening, key, entropy);
                    (sent, Nullifier([0; 3]), proof?.0)
                }
            })
        })?;
        Ok(Filled { seal, ciphertext, nullifier, proof: RowProof(proof) })
    }

    pub(super) fn verify(&self, row: &Filled) -> Result<(), Error> {
        self.verify_within(&context(), row)
    }

    pub(super) fn verify_within(&self, at: &Transcript, row: &Filled) -> Result<(), Error> {
        let Filled { seal, ciphertext, nullifier, proof } = row;
        let bytes = proof.as_bytes().to_vec();
        self.with_public(seal, |public, view| match &public {
            Public::FirstEdition(row) => proof.verify(at, row, view, ciphertext, nullifier),
            Public::Single(row) => {
                SingleProof::from_bytes(bytes).verify(at, row, view, ciphertext, nullifier)
            }
            Public::Ending(row) => EndingProof::from_bytes(bytes).verify(at, row, ciphertext),
        })
    }
}
