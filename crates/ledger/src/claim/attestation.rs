//! The proof of a claim: how an owner makes it, and how anyone with the ledger checks it.
//!
//! Its com′ have no auditors' rows. They never enter a column, and rows for today's auditors
//! would show them the balances of a height before their term.

use alloc::vec::Vec;
use core::fmt;

use pqtadl_zkp_etl::{
    AMOUNTS, AccountKeys, Band, ClaimProof, Commitment, Entropy, EquivalenceProof, SecretKey,
    Value, WeightedLane,
};
use rand_core::CryptoRng;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use crate::{
    Account, AccountId, Claim, ClaimError, ColumnId, Digest, EntryId, Error, FormatError, Head,
    History, Lane, ProofKind, Wallet,
    codec::{self, Bytes, List, expect_count},
    context::{self, Context},
    directory::{account_keys, get_account, get_key, intact_column},
    limits::MAX_CLAIM_LANES,
    parallel,
    rules::expect_ledger,
    wallet::{plan::reveal, prove::mix},
};

/// What the proof is bound to.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Terms<'a> {
    pub(crate) ledger: EntryId,
    pub(crate) account: AccountId,
    pub(crate) height: u64,
    pub(crate) nonce: Digest,
    pub(crate) text: &'a str,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Body<'a> {
    #[serde(borrow)]
    pub(crate) terms: Terms<'a>,
    /// Each lane's com′.
    pub(crate) recommitments: List<Bytes<'a>, MAX_CLAIM_LANES>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Proofs<'a> {
    /// Each lane's PoE(column, com′).
    #[serde(borrow)]
    pub(crate) equivalences: List<Bytes<'a>, MAX_CLAIM_LANES>,
    /// Every com′'s PoC and the shifted range, as one statement.
    pub(crate) band: Bytes<'a>,
}

/// The proof of a [`Claim`], well formed but not yet checked. It says nothing until it is.
#[derive(Clone)]
pub struct Attestation(Vec<u8>);

/// A claim that has been checked.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Whose balances it speaks of.
    pub account: Account,
    /// What held.
    pub claim: Claim,
    /// The height at which it held.
    pub height: u64,
    /// The ledger's height when it was checked.
    pub current_height: u64,
}

impl Attestation {
    /// Reads the proof of a claim, and checks its limits and its shape.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        let attestation = Self(bytes);
        attestation.decode()?;
        Ok(attestation)
    }

    /// Its one encoding.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The body, the bytes that the id covers, and the proofs.
    pub(crate) fn decode(&self) -> Result<(Body<'_>, &[u8], Proofs<'_>), FormatError> {
        let mut decoder = codec::ATTESTATION.open(&self.0)?;
        Ok((decoder.next()?, decoder.consumed(), decoder.last()?))
    }

    /// Checks that the claim held, in answer to `nonce`, at a height of `since` or more.
    ///
    /// The weights and bounds are derived from the text that the finding gives, and every column
    /// is taken from `history`, as it stood at that one height.
    pub fn check(&self, history: &dyn History, nonce: &str, since: u64) -> Result<Finding, Error> {
        let (Body { terms, recommitments }, framed_body, proofs) = self.decode()?;
        let head = history.head()?;
        expect_ledger(&head, terms.ledger)?;
        if terms.nonce != context::nonce_digest(nonce) {
            return Err(ClaimError::WrongNonce.into());
        }
        if terms.height < since {
            return Err(ClaimError::TooOld { height: terms.height, since }.into());
        }
        let claim = Claim::parse(history, terms.text)?;
        if claim.text() != terms.text {
            return Err(FormatError::malformed("the claim's text is padded").into());
        }
        let subject = Subject::at(history, head, terms.account, claim, terms.height)?;
        expect_count("commitments", &recommitments, subject.lanes.len())?;
        expect_count("proofs of equivalence", &proofs.equivalences, subject.lanes.len())?;

        let context = Context::new(context::id(framed_body));
        let recommitments = parallel::try_map(subject.lanes.len(), |i| {
            let (id, recommitment) = (subject.column_id(i), recommitments[i].commitment()?);
            EquivalenceProof::from_bytes(proofs.equivalences[i].0.into())
                .verify(&context.cell(id), subject.keys.owner(), &subject.columns[i], &recommitment)
                .map_err(ProofKind::Equivalence(id).failed())?;
            Ok(recommitment)
        })?;
        ClaimProof::from_bytes(proofs.band.0.into())
            .verify(&context.claim(), subject.band(&subject.weigh(&recommitments)))
            .map_err(ProofKind::Claim.failed())?;
        let Subject { account, claim, height, .. } = subject;
        Ok(Finding { account, claim, height, current_height: head.height })
    }
}

impl fmt::Debug for Attestation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Attestation({} bytes)", self.0.len())
    }
}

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
        if nonce.is_empty() {
            return Err(ClaimError::EmptyNonce.into());
        }
        let subject =
            Subject::at(history, self.head(history)?, self.account(), claim.clone(), height)?;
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
            return Err(ClaimError::False(height).into());
        }
        subject.prove(self.key, &values, nonce, self.key.entropy(rng))
    }
}

/// What a claim is about, as prover and checker each read it from their own ledger.
pub(crate) struct Subject {
    head: Head,
    account: Account,
    pub(crate) claim: Claim,
    pub(crate) height: u64,
    keys: AccountKeys,
    lanes: Vec<(Lane, [i32; AMOUNTS])>,
    pub(crate) columns: Vec<Commitment>,
}

impl Subject {
    pub(crate) fn at(
        history: &dyn History,
        head: Head,
        id: AccountId,
        claim: Claim,
        height: u64,
    ) -> Result<Self, Error> {
        let account = get_account(history, id)?;
        if height > head.height || history.account_at(id, height)?.is_none() {
            return Err(ClaimError::NoSuchHeight { height, current: head.height }.into());
        }
        let keys = account_keys(get_key(history, account.owner)?, Vec::new())?;
        let lanes = claim.lanes(head.scheme)?;
        let mut columns = Vec::new();
        for column in lanes.iter().map(|&(lane, _)| ColumnId { account: id, lane }) {
            columns.push(intact_column(history.column_at(column, height)?, column, 0)?.sum);
        }
        Ok(Self { head, account, claim, height, keys, lanes, columns })
    }

    fn column_id(&self, index: usize) -> ColumnId {
        ColumnId { account: self.account.id, lane: self.lanes[index].0 }
    }

    fn weigh<'a>(&'a self, recommitments: &'a [Commitment]) -> Vec<WeightedLane<'a>> {
        let lanes = recommitments.iter().zip(&self.lanes);
        lanes.map(|(commitment, (_, weights))| WeightedLane { commitment, weights }).collect()
    }

    fn band<'a>(&'a self, lanes: &'a [WeightedLane<'a>]) -> Band<'a> {
        let packing = self.head.scheme.packing();
        Band { keys: &self.keys, packing, lanes, low: self.claim.low, high: self.claim.high }
    }

    /// Commits to `values`, and proves that they are the columns' and that they meet the claim.
    pub(crate) fn prove(
        &self,
        key: &SecretKey,
        values: &[Value],
        nonce: &str,
        entropy: Entropy,
    ) -> Result<Attestation, Error> {
        let terms = Terms {
            ledger: self.head.ledger,
            account: self.account.id,
            height: self.height,
            nonce: context::nonce_digest(nonce),
            text: self.claim.text(),
        };
        let (entropy, draft) = (&mix(entropy, values), Context::draft(&terms));
        let (recommitments, openings): (Vec<_>, Vec<_>) = (values.iter().enumerate())
            .map(|(i, value)| {
                Commitment::new(&draft.cell(self.column_id(i)), &self.keys, value, entropy)
            })
            .unzip();
        let encoded: Vec<_> = recommitments.iter().map(Commitment::to_bytes).collect();
        let body = Body { terms, recommitments: encoded.iter().map(|it| Bytes(it)).collect() };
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
        codec::append(&mut bytes, &Proofs { equivalences, band: Bytes(band.as_bytes()) });
        Ok(Attestation(bytes))
    }
}
