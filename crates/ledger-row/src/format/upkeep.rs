//! The entries that end an account's term, and that bring its money into the next.

use alloc::vec::Vec;

use pqtadl_ledger::{
    AccountId, Digest, Entry, Error, Fingerprint, FormatError, Lane, PacketKind, Part,
    kit::{self, KeyPart, List, expect_count},
    limits::MAX_AUDITORS,
};
use serde::{Deserialize, Serialize};

/// A close. Its two parts have no content: their proofs are the owner's signature and the
/// operator's.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Close<'a> {
    pub(crate) account: AccountId,
    /// The term that ends.
    pub(crate) term: u64,
    /// The new key, if it changes.
    #[serde(borrow)]
    pub(crate) owner: Option<KeyPart<'a>>,
    /// The new auditors, if they change.
    pub(crate) auditors: Option<List<KeyPart<'a>, MAX_AUDITORS>>,
}

/// The signatures of a close.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Signatures<'a> {
    pub(crate) owner: &'a [u8],
    /// The hash of the owner's signature, which outlasts pruning.
    pub(crate) owner_digest: Digest,
    pub(crate) operator: Option<&'a [u8]>,
}

impl<'a> Close<'a> {
    pub(crate) fn of(entry: &'a Entry) -> Result<(Self, Signatures<'a>), Error> {
        let (close, owner, others) = read::<Self>(entry, PacketKind::Close, 2)?;
        for part in [Some(owner), others[0]].into_iter().flatten() {
            expect_count("bytes beside a signature", part.content, 0)?;
        }
        if close.owner.is_none() && close.auditors.is_none() {
            return Err(FormatError::malformed("a close changes nothing").into());
        }
        let operator = others[0].map(|part| part.proof);
        Ok((close, Signatures { owner: owner.proof, owner_digest: owner.proof_digest, operator }))
    }

    pub(crate) fn new_owner(&self) -> Result<Option<Fingerprint>, FormatError> {
        self.owner.as_ref().map(KeyPart::fingerprint).transpose()
    }

    pub(crate) fn new_auditors(&self) -> Result<Option<Vec<Fingerprint>>, FormatError> {
        self.auditors
            .as_ref()
            .map(|keys| keys.iter().map(KeyPart::fingerprint).collect())
            .transpose()
    }
}

/// A carry. Its one part is a ciphertext for the present owner and auditors, and its proof.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Carry {
    pub(crate) account: AccountId,
    pub(crate) lane: Lane,
    /// The term whose column was frozen.
    pub(crate) from: u64,
    /// The present term.
    pub(crate) into: u64,
}

impl Carry {
    pub(crate) fn of(entry: &Entry) -> Result<(Self, Part<'_>), Error> {
        read(entry, PacketKind::Carry, 1).map(|(carry, part, _)| (carry, part))
    }
}

/// The terms of a packet of so many parts, the owner's part, and the others.
fn read<'a, T: Deserialize<'a> + Serialize>(
    entry: &'a Entry,
    kind: PacketKind,
    parts: usize,
) -> Result<(T, Part<'a>, Vec<Option<Part<'a>>>), Error> {
    let mut pieces = entry.pieces().filter(|it| it.kind == kind).ok_or(Error::OtherScheme)?;
    expect_count("parts", &pieces.parts, parts)?;
    expect_count("bytes of envelopes", pieces.annex, 0)?;
    let owners =
        pieces.parts.remove(0).ok_or(FormatError::malformed("the owner's part is missing"))?;
    Ok((kit::decode(pieces.terms)?, owners, pieces.parts))
}
