//! An entry of the record, held as its own bytes.

mod content;
pub(crate) mod wire;

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

pub(crate) use content::grid;
pub use content::{Checkpoint, Content, Genesis, NewAccount, NewAsset, SupplyChange, Transaction};
use pqtadl_zkp_etl::Commitment;
use serde::Serialize;
use wire::{Parts, Unproved};

use crate::{
    AssetId, ColumnId, EntryId, Error, FormatError,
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
}

impl Entry {
    /// Reads an entry, and checks its limits and its shape.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        Self::new(bytes, None)
    }

    /// `id` saves hashing a body again.
    fn new(bytes: Vec<u8>, id: Option<EntryId>) -> Result<Self, Error> {
        let (parts, framed_body) = Parts::decode(&bytes)?;
        let content = Content::of(&parts)?;
        let id = id.unwrap_or_else(|| context::id(framed_body));
        let ledger = match &parts {
            Parts::Genesis(_) => id,
            Parts::Account(body, _) => body.ledger,
            Parts::Asset(body, _) => body.ledger,
            Parts::Transaction(body, _) => body.terms.ledger,
            Parts::Checkpoint(body, _) => body.ledger,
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
            Content::Genesis(_) | Content::Account(_) | Content::Asset(_) => true,
        }
    }

    /// The encoded commitment that it brings to each of its columns: a transaction's com, or a
    /// checkpoint's com′.
    pub fn commitments(&self) -> Vec<(ColumnId, &[u8])> {
        let commitments = match self.parts() {
            Parts::Transaction(body, _) => body.commitments.0,
            Parts::Checkpoint(body, _) => body.recommitments.0,
            Parts::Genesis(_) | Parts::Account(..) | Parts::Asset(..) => Vec::new(),
        };
        let columns = self.content().columns().into_iter();
        columns.zip(commitments).map(|((column, _), bytes)| (column, bytes.0)).collect()
    }

    /// The state that it depends on and changes, ascending. Two entries that a ledger would each
    /// accept, and that share no resource, are accepted in either order, expiry aside.
    pub fn resources(&self) -> Vec<Resource> {
        let mut resources = Vec::new();
        match self.content() {
            Content::Transaction(transaction) => {
                resources.extend(transaction.supply.iter().map(|it| Resource::Supply(it.asset)));
            }
            Content::Checkpoint(Checkpoint { auditors: None, .. }) => {}
            // A change of auditors must cover every lane, and a new asset can open one.
            _ => resources.push(Resource::Membership),
        }
        resources.extend(self.content().columns().iter().map(|(id, _)| Resource::Column(*id)));
        resources
    }

    /// Whether the two share a [`Resource`].
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let theirs = other.resources();
        self.resources().iter().any(|resource| theirs.binary_search(resource).is_ok())
    }

    pub(crate) fn parts(&self) -> Parts<'_> {
        Parts::decode(self.as_bytes()).expect("these bytes decoded when the entry was made").0
    }

    /// The same body, to be given other proofs.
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

impl Bytes<'_> {
    pub(crate) fn commitment(self) -> Result<Commitment, FormatError> {
        Commitment::from_bytes(self.0).map_err(FormatError::malformed)
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entry = f.debug_struct("Entry");
        entry.field("id", &self.id()).field("content", self.content()).finish_non_exhaustive()
    }
}
