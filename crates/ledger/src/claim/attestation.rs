//! The proof of a claim: what it is bound to in every scheme, and its bytes.

use alloc::vec::Vec;
use core::fmt;

use pqtadl_zkp_etl::Transcript;
use serde::{Deserialize, Serialize};

use crate::{
    Account, AccountId, Claim, ClaimError, Digest, EntryId, Error, FormatError, Head, History,
    codec::{self, Bytes},
    context::{self, Context},
    get_account,
    model::state::expect_ledger,
};

/// What the proof of a claim is bound to.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Binding<'a> {
    pub(crate) ledger: EntryId,
    pub(crate) account: AccountId,
    pub(crate) height: u64,
    pub(crate) nonce: Digest,
    pub(crate) text: &'a str,
}

/// What a checker asks: whether a claim held for one account at one height.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Question {
    /// The ledger as it stands now.
    pub head: Head,
    /// The account, as it stands now.
    pub account: Account,
    /// The claim.
    pub claim: Claim,
    /// The height, at which the account had joined.
    pub height: u64,
    nonce: Digest,
}

impl Question {
    /// The question of the checker who chose `nonce`.
    pub fn new(
        history: &dyn History,
        account: AccountId,
        claim: Claim,
        nonce: &str,
        height: u64,
    ) -> Result<Self, Error> {
        if nonce.is_empty() {
            return Err(ClaimError::EmptyNonce.into());
        }
        Self::hashed(history, account, claim, context::nonce_digest(nonce), height)
    }

    fn hashed(
        history: &dyn History,
        id: AccountId,
        claim: Claim,
        nonce: Digest,
        height: u64,
    ) -> Result<Self, Error> {
        let (head, account) = (history.head()?, get_account(history, id)?);
        if height > head.height || history.account_at(id, height)?.is_none() {
            return Err(ClaimError::NoSuchHeight { height, current: head.height }.into());
        }
        Ok(Self { head, account, claim, height, nonce })
    }

    pub(crate) fn binding(&self) -> Binding<'_> {
        let (ledger, account, text) = (self.head.ledger, self.account.id, self.claim.text());
        Binding { ledger, account, height: self.height, nonce: self.nonce, text }
    }

    /// For a scheme: a transcript that holds the ledger, the account, the height, the nonce and
    /// the claim's text.
    pub fn transcript(&self) -> Transcript {
        Context::new(context::id(&codec::ANSWER.encode(&self.binding()))).claim()
    }

    /// For a scheme: the file that answers this question with `proof`.
    pub fn answered_by(&self, proof: &[u8]) -> Attestation {
        Attestation(codec::ANSWER.encode(&(self.binding(), Bytes(proof))))
    }
}

/// The proof of a [`Claim`], well formed but not yet checked. It says nothing until it is.
#[derive(Clone)]
pub struct Attestation(pub(crate) Vec<u8>);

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
        attestation.binding()?;
        Ok(attestation)
    }

    /// Its one encoding.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    fn binding(&self) -> Result<Binding<'_>, FormatError> {
        match codec::ANSWER.recognises(&self.0) {
            true => self.decode_answer().map(|(binding, _)| binding),
            false => self.decode().map(|(body, ..)| body.binding),
        }
    }

    fn decode_answer(&self) -> Result<(Binding<'_>, Bytes<'_>), FormatError> {
        codec::ANSWER.open(&self.0)?.last()
    }

    /// For a scheme: the proof that it gave to [`Question::answered_by`].
    pub fn proof(&self) -> Result<&[u8], Error> {
        self.decode_answer().map(|(_, proof)| proof.0).or(Err(Error::OtherScheme))
    }

    /// Checks that the claim held, in answer to `nonce`, at a height of `since` or more.
    ///
    /// The weights and bounds are derived from the text that the finding gives, and every column
    /// is taken from `history`, as it stood at that one height.
    pub fn check(&self, history: &dyn History, nonce: &str, since: u64) -> Result<Finding, Error> {
        let (binding, head) = (self.binding()?, history.head()?);
        expect_ledger(&head, binding.ledger)?;
        if binding.nonce != context::nonce_digest(nonce) {
            return Err(ClaimError::WrongNonce.into());
        }
        if binding.height < since {
            return Err(ClaimError::TooOld { height: binding.height, since }.into());
        }
        let claim = Claim::parse(history, binding.text)?;
        if claim.text() != binding.text {
            return Err(FormatError::malformed("the claim's text is padded").into());
        }
        let question =
            Question::hashed(history, binding.account, claim, binding.nonce, binding.height)?;
        head.scheme.rules().check_claim(history, &question, self)?;
        let Question { account, claim, height, .. } = question;
        Ok(Finding { account, claim, height, current_height: head.height })
    }
}

impl fmt::Debug for Attestation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Attestation({} bytes)", self.0.len())
    }
}
