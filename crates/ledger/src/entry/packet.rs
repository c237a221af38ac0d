//! Packets: entries whose meaning only their scheme knows.
//!
//! A packet is its terms, its parts, each part's proof, and an annex, in that order.
//!
//! - The id covers the terms alone, so each party can add or replace its own part.
//! - The state hash also covers each part's content, and the digest of its proof.
//! - The proofs come after all that, so a ledger drops them by cutting the entry short.
//! - The annex is for the parties, and never enters a ledger.

use alloc::vec::Vec;
use core::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{
    Digest, EntryId, FormatError,
    codec::{self, Bytes, Decoder, List, expect_count},
    context,
    limits::MAX_PARTS,
};

/// What a packet is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PacketKind {
    /// Assets are paid, issued or redeemed.
    Transaction,
    /// An account ends a term, to change its key or its auditors.
    Close,
    /// An owner moves its balances from an ended term into the present one.
    Carry,
}

/// An entry in its scheme's own words. [`outline`](crate::outline) tells what the public sees.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Packet {
    kind: PacketKind,
    terms: Range<usize>,
    parts: Vec<Option<PartRanges>>,
    /// Where the proofs begin.
    kept: usize,
    /// `None` if the proofs were dropped, and the annex with them.
    annex: Option<Range<usize>>,
    digest: Digest,
}

/// Where one part lies in its entry's bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
struct PartRanges {
    content: Range<usize>,
    digest: Digest,
    proof: Range<usize>,
    proof_digest: Digest,
}

/// A packet's pieces, borrowed from its entry.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Pieces<'a> {
    /// What it is for.
    pub kind: PacketKind,
    /// What all parties agree on.
    pub terms: &'a [u8],
    /// The parts, with `None` for each that still waits for its party.
    pub parts: Vec<Option<Part<'a>>>,
    /// What only the parties need.
    pub annex: &'a [u8],
}

/// One party's share of a packet.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Part<'a> {
    /// What a ledger keeps for ever.
    pub content: &'a [u8],
    /// Where the content begins in the entry, for [`View::excerpt`](crate::View::excerpt).
    pub offset: usize,
    /// The BLAKE3 hash of the content.
    pub digest: Digest,
    /// What a ledger may drop. It is empty once that is done.
    pub proof: &'a [u8],
    /// The BLAKE3 hash of the proof, which a ledger keeps when it drops the proof.
    pub proof_digest: Digest,
}

/// The body of a packet: all that its id covers.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PacketBody<'a> {
    pub(crate) ledger: EntryId,
    pub(crate) kind: PacketKind,
    #[serde(borrow)]
    pub(crate) terms: Bytes<'a>,
}

/// Each part's content, with the digest of its proof.
type Contents<'a> = List<Option<(Bytes<'a>, Digest)>, MAX_PARTS>;
/// The proof of each part that is present, and the annex.
type Tail<'a> = (List<Bytes<'a>, MAX_PARTS>, Bytes<'a>);

impl Packet {
    /// Reads what follows `body`. It may end where the proofs would begin.
    pub(super) fn decode<'a>(
        body: &PacketBody<'a>,
        mut decoder: Decoder<'a>,
    ) -> Result<Self, FormatError> {
        let start = decoder.consumed().as_ptr().addr();
        let place =
            |it: Bytes<'_>| it.0.as_ptr().addr() - start..it.0.as_ptr_range().end.addr() - start;
        let contents: Contents<'_> = decoder.next()?;
        if contents.is_empty() {
            return Err(FormatError::Count { what: "parts", expected: 1, found: 0 });
        }
        let kept = decoder.consumed().len();
        let tail: Option<Tail<'_>> = if decoder.is_at_end() { None } else { Some(decoder.last()?) };
        if let Some((proofs, _)) = &tail {
            expect_count("proofs", proofs, contents.iter().flatten().count())?;
        }

        let mut proofs = tail.iter().flat_map(|(proofs, _)| proofs.iter().copied());
        let (mut parts, mut digests) = (Vec::new(), Vec::new());
        for content in contents.iter() {
            let proof = content.and_then(|_| proofs.next());
            if proof.zip(*content).is_some_and(|(it, (_, digest))| context::plain(it.0) != digest) {
                return Err(FormatError::malformed("a proof does not match its digest"));
            }
            let hashed = content.map(|(content, proof)| (context::plain(content.0), proof));
            parts.push(content.zip(hashed).map(|((content, _), (digest, proof_digest))| {
                PartRanges {
                    content: place(content),
                    digest,
                    proof: proof.map_or(kept..kept, place),
                    proof_digest,
                }
            }));
            digests.push(hashed);
        }
        let (annex, digest) =
            (tail.map(|(_, annex)| place(annex)), context::parts_digest(&digests));
        Ok(Self { kind: body.kind, terms: place(body.terms), parts, kept, annex, digest })
    }

    /// Appends each part's content and proof, and the annex, to a framed body.
    pub(super) fn encode(bytes: &mut Vec<u8>, parts: &[Option<(&[u8], &[u8])>], annex: &[u8]) {
        let content = |(content, proof)| (Bytes(content), context::plain(proof));
        let contents: Contents<'_> = parts.iter().map(|part| part.map(content)).collect();
        let proofs = parts.iter().flatten().map(|(_, proof)| Bytes(proof)).collect();
        let tail: Tail<'_> = (proofs, Bytes(annex));
        codec::append(bytes, &(contents, tail));
    }

    pub(super) fn pieces<'a>(&self, bytes: &'a [u8]) -> Pieces<'a> {
        let part = |place: &PartRanges| Part {
            content: &bytes[place.content.clone()],
            offset: place.content.start,
            digest: place.digest,
            proof: &bytes[place.proof.clone()],
            proof_digest: place.proof_digest,
        };
        Pieces {
            kind: self.kind,
            terms: &bytes[self.terms.clone()],
            parts: self.parts.iter().map(|place| place.as_ref().map(part)).collect(),
            annex: self.annex.clone().map_or(&[], |annex| &bytes[annex]),
        }
    }

    /// What it is for.
    pub fn kind(&self) -> PacketKind {
        self.kind
    }

    /// How many parts it has, or waits for.
    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.parts.iter().all(Option::is_some)
    }

    pub(super) fn kept(&self) -> usize {
        self.kept
    }

    pub(super) fn annex(&self) -> Option<Range<usize>> {
        self.annex.clone()
    }

    /// The hash of every part's content and proof.
    pub(crate) fn digest(&self) -> Digest {
        self.digest
    }
}
