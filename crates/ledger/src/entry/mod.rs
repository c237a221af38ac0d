//! An entry of the record, held as its own bytes.

mod content;
mod packet;
pub(crate) mod wire;

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

pub use content::Content;
use packet::PacketBody;
pub use packet::{Packet, PacketKind, Part, Pieces};
use serde::Serialize;
use wire::{Body, Decoded, Unproved};

use crate::{
    AccountId, AssetId, ColumnId, Digest, EntryId, Error, Footprint, FormatError,
    codec::{self, Bytes},
    context,
};

/// A well-formed entry of any kind, not yet checked against a ledger. One that still waits for an
/// approval is a *proposal*.
///
/// It keeps its encoding and reads commitments and proofs from there as they are needed, so it
/// takes no more memory than its bytes. Clones share them.
#[derive(Clone)]
pub struct Entry(Arc<Inner>);

struct Inner {
    bytes: Vec<u8>,
    body_length: usize,
    id: EntryId,
    ledger: EntryId,
    content: Content,
}

/// A piece of state that an entry reads and writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Resource {
    /// The list of accounts and assets.
    Membership,
    /// An asset's supply.
    Supply(AssetId),
    /// A column.
    Column(ColumnId),
    /// Whether an account has joined, and its key and auditors.
    Account(AccountId),
    /// Whether this id is in the ledger.
    Entry(EntryId),
    /// Something that can be spent once, by its scheme's name for it.
    Spend(Digest),
}

impl Entry {
    /// Reads an entry, and checks its limits and its shape.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        let entry = Self::from_stored(bytes)?;
        if entry.is_pruned() {
            return Err(FormatError::Truncated.into());
        }
        Ok(entry)
    }

    /// Reads a ledger's own copy of an entry, which may [lack its proofs](Self::is_pruned).
    pub fn from_stored(bytes: Vec<u8>) -> Result<Self, Error> {
        Self::new(bytes, None)
    }

    /// Reads an entry. A caller that knows its `id` saves hashing the body again.
    fn new(bytes: Vec<u8>, id: Option<EntryId>) -> Result<Self, Error> {
        let (decoded, framed_body) = Decoded::decode(&bytes)?;
        let content = Content::of(&decoded)?;
        let id = id.unwrap_or_else(|| context::id(framed_body));
        let ledger = match &decoded {
            Decoded::Genesis(_) => id,
            Decoded::Account(body, _) => body.ledger,
            Decoded::Asset(body, _) => body.ledger,
            Decoded::Transaction(body, _) => body.header.ledger,
            Decoded::Checkpoint(body, _) => body.ledger,
            Decoded::Notice(body, _) => body.ledger,
            Decoded::Packet(body, _) => body.ledger,
        };
        let body_length = framed_body.len();
        Ok(Self(Arc::new(Inner { bytes, body_length, id, ledger, content })))
    }

    /// The entry's one encoding.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// The hash of its body. Approvals do not change it.
    pub fn id(&self) -> EntryId {
        self.0.id
    }

    /// The ledger for which it was made.
    pub fn ledger(&self) -> EntryId {
        self.0.ledger
    }

    /// What the public sees of it.
    pub fn content(&self) -> &Content {
        &self.0.content
    }

    /// Whether it has every approval that it needs.
    pub fn is_complete(&self) -> bool {
        match self.content() {
            Content::Transaction(transaction) => transaction.waiting_for.is_empty(),
            Content::Checkpoint(checkpoint) => !checkpoint.waiting_for_operator,
            Content::Packet(packet) => packet.is_complete(),
            Content::Genesis(_) | Content::Account(_) | Content::Asset(_) | Content::Notice(_) => {
                true
            }
        }
    }

    pub(crate) fn as_packet(&self) -> Option<&Packet> {
        if let Content::Packet(packet) = self.content() { Some(packet) } else { None }
    }

    /// Its pieces, if it is a [`Packet`].
    pub fn pieces(&self) -> Option<Pieces<'_>> {
        self.as_packet().map(|packet| packet.pieces(self.as_bytes()))
    }

    /// How much it counts towards a limit on the rate: a packet by its parts, and any other as one.
    pub fn weight(&self) -> usize {
        self.as_packet().map_or(1, Packet::parts)
    }

    /// How many of its first bytes a ledger must keep. The rest are proofs that it may drop.
    pub fn kept_len(&self) -> usize {
        self.as_packet().map_or(self.as_bytes().len(), Packet::kept)
    }

    /// Whether its proofs were dropped. It can then be read, but not verified.
    pub fn is_pruned(&self) -> bool {
        self.as_packet().is_some_and(|packet| packet.annex().is_none())
    }

    pub(crate) fn has_annex(&self) -> bool {
        self.as_packet().and_then(Packet::annex).is_some_and(|annex| !annex.is_empty())
    }

    /// The entry as a ledger takes it: without what a proposal's file holds for its parties alone.
    pub fn without_annex(&self) -> Self {
        let annex = self.as_packet().and_then(Packet::annex).filter(|annex| !annex.is_empty());
        let Some(annex) = annex else { return self.clone() };
        // An annex is its length, in eight bytes, and then itself.
        let bytes = [&self.as_bytes()[..annex.start - 8], &[0; 8]].concat();
        Self::new(bytes, Some(self.id())).expect("an empty annex is as good as any")
    }

    /// The encoded commitment that it brings to each of its columns: a transaction's com, or a
    /// checkpoint's com′.
    pub fn commitments(&self) -> Vec<(ColumnId, &[u8])> {
        let commitments = match self.decoded() {
            Decoded::Transaction(body, _) => body.commitments.0,
            Decoded::Checkpoint(body, _) => body.recommitments.0,
            Decoded::Genesis(_)
            | Decoded::Account(..)
            | Decoded::Asset(..)
            | Decoded::Notice(..)
            | Decoded::Packet(..) => Vec::new(),
        };
        let columns = self.content().columns().into_iter();
        columns.zip(commitments).map(|((column, _), bytes)| (column, bytes.0)).collect()
    }

    /// The state that it depends on and changes, ascending. Two entries that a ledger would each
    /// accept, and that share no resource, are accepted in either order, expiry aside.
    ///
    /// For a packet this is too coarse to be useful: see
    /// [`Verified::footprint`](crate::Verified::footprint).
    pub fn resources(&self) -> Vec<Resource> {
        let mut resources = Vec::new();
        match self.content() {
            Content::Transaction(transaction) => {
                resources.extend(transaction.supply.iter().map(|it| Resource::Supply(it.asset)));
            }
            Content::Checkpoint(checkpoint) if checkpoint.auditors.is_none() => {}
            // A change of auditors must cover every lane, and a new asset can open one.
            Content::Checkpoint(_)
            | Content::Genesis(_)
            | Content::Account(_)
            | Content::Asset(_)
            | Content::Notice(_)
            | Content::Packet(_) => resources.push(Resource::Membership),
        }
        resources.extend(self.content().columns().iter().map(|(id, _)| Resource::Column(*id)));
        resources
    }

    /// Whether the two entries share a [`Resource`]. Any two packets do.
    #[deprecated(note = "use Verified::footprint, which is exact in every scheme")]
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|entry| Footprint::new([], entry.resources()));
        ours.conflicts_with(&theirs)
    }

    pub(crate) fn decoded(&self) -> Decoded<'_> {
        Decoded::decode(self.as_bytes()).expect("these bytes decoded when the entry was made").0
    }

    /// The entry's body, to be given other proofs.
    pub(crate) fn unproved(&self) -> Unproved {
        Unproved { bytes: self.as_bytes()[..self.0.body_length].into(), id: self.id() }
    }
}

impl Unproved {
    /// The entry with these proofs.
    pub(crate) fn with(mut self, proofs: &impl Serialize) -> Result<Entry, Error> {
        codec::append(&mut self.bytes, proofs);
        Entry::new(self.bytes, Some(self.id))
    }
}

/// For a scheme: the terms of a [`Packet`], which fix its id, waiting for its parts.
#[derive(Clone)]
pub struct PacketDraft(Unproved);

impl PacketDraft {
    /// A packet with these terms, for `ledger`.
    pub fn new(ledger: EntryId, kind: PacketKind, terms: &[u8]) -> Self {
        Self(Unproved::new(&Body::Packet(PacketBody { ledger, kind, terms: Bytes(terms) })))
    }

    /// The id that it will have.
    pub fn id(&self) -> EntryId {
        self.0.id
    }

    /// The entry with these parts, each a content and a proof, and this annex.
    pub fn finish(self, parts: &[Option<(&[u8], &[u8])>], annex: &[u8]) -> Result<Entry, Error> {
        let Unproved { mut bytes, id } = self.0;
        Packet::encode(&mut bytes, parts, annex);
        Entry::new(bytes, Some(id))
    }
}

impl fmt::Debug for PacketDraft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PacketDraft({})", self.id())
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entry = f.debug_struct("Entry");
        entry.field("id", &self.id()).field("content", self.content()).finish_non_exhaustive()
    }
}
