//! An owner's proof of a claim.

use alloc::vec::Vec;

use pqtadl_zkp_etl::{ClaimProof, Commitment, Entropy, EquivalenceProof, SecretKey, Value};
use rand_core::CryptoRng;
use subtle::ConstantTimeEq;

use super::{plan::reveal, prove::mix};
use crate::{
    Attestation, Claim, ClaimError, Error, Fingerprint, History, Question, Wallet,
    codec::{self, Bytes},
    context::{self, Context},
    paper::{
        subject::Subject,
        wire::{ClaimBody, ClaimProofs},
    },
    parallel,
};

impl Wallet<'_> {
    /// Proves that `claim` held for this account at `height`, to the checker who chose `nonce`.
    /// It refuses a false claim.
    pub fn prove_claim(
        &self,
        history: &dyn History,
        claim: &Claim,
        nonce: &str,
        height: u64,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Attestation, Error> {
        self.head(history)?;
        let question = Question::new(history, self.account(), claim.clone(), nonce, height)?;
        self.answer(history, question, rng)
    }

    pub(super) fn answer(
        &self,
        history: &dyn History,
        question: Question,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Attestation, Error> {
        // The com′ are made to the key that the question's record names.
        let owner = Fingerprint::of(self.key.public());
        if question.account.id != self.account() || question.account.owner != owner {
            return Err(Error::NotAReader(question.account.name));
        }
        let subject = Subject::of(history, question)?;
        let Question { claim, height, .. } = &subject.question;
        let values = subject.columns.iter().map(|column| self.read(column));
        let values: Vec<Value> = values.collect::<Result<_, _>>()?;

        let mut sum = 0i128;
        for (value, (_, weights)) in values.iter().zip(&subject.lanes) {
            for (amount, weight) in value.amounts().iter().zip(weights) {
                sum = sum.wrapping_add(amount.wrapping_mul((*weight).into()));
            }
        }
        let shortfall = (sum.wrapping_sub(claim.low) | claim.high.wrapping_sub(sum)) >> 127;
        if !reveal(shortfall.ct_eq(&0), "whether the claim holds is what its proof tells") {
            return Err(ClaimError::False(*height).into());
        }
        subject.prove(self.key, &values, self.key.entropy(rng))
    }
}

impl Subject {
    /// Commits to `values`, and proves that they are the columns' and that they meet the claim.
    pub(crate) fn prove(
        &self,
        key: &SecretKey,
        values: &[Value],
        entropy: Entropy,
    ) -> Result<Attestation, Error> {
        let binding = self.question.binding();
        let (entropy, draft) = (&mix(entropy, values), Context::draft(&binding));
        let (recommitments, openings): (Vec<_>, Vec<_>) = (values.iter().enumerate())
            .map(|(i, value)| {
                Commitment::new(&draft.cell(self.column_id(i)), &self.keys, value, entropy)
            })
            .unzip();
        let encoded: Vec<_> = recommitments.iter().map(Commitment::to_bytes).collect();
        let body =
            ClaimBody { binding, recommitments: encoded.iter().map(|it| Bytes(it)).collect() };
        let mut bytes = codec::ATTESTATION.encode(&body);

        let context = Context::new(context::id(&bytes));
        let equivalences = parallel::try_map(values.len(), |i| {
            let transcript = context.cell(self.column_id(i));
            EquivalenceProof::prove(&transcript, key, &self.columns[i], &recommitments[i], entropy)
                .map_err(Error::Prover)
        })?;
        let (lanes, openings) = (self.weigh(&recommitments), Vec::from_iter(&openings));
        let band = ClaimProof::prove(&context.claim(), self.band(&lanes), &openings, entropy)
            .map_err(Error::Prover)?;
        let equivalences = equivalences.iter().map(|proof| Bytes(proof.as_bytes())).collect();
        codec::append(&mut bytes, &ClaimProofs { equivalences, band: Bytes(band.as_bytes()) });
        Ok(Attestation(bytes))
    }
}
