//! The layout of an entry: the frame, a body, then the proofs that its kind has.
//!
//! The id covers the frame and the body. One tag tells all kinds apart, so this file names the bodies
//! of `membership`, of `paper` and of packets.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::packet::PacketBody;
use crate::{
    EntryId, FormatError,
    codec::{self, Bytes, Decoder, Format},
    context,
    membership::wire::{AccountBody, AssetBody, GenesisBody, NoticeBody},
    paper::wire::{CheckpointBody, CheckpointProofs, TransactionBody, TransactionProofs},
};

/// The body of an entry. The order of the variants is their tag.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Body<'a> {
    Genesis(#[serde(borrow)] GenesisBody<'a>),
    Account(AccountBody<'a>),
    Asset(AssetBody),
    Transaction(TransactionBody<'a>),
    Checkpoint(CheckpointBody<'a>),
    Packet(PacketBody<'a>),
    Notice(NoticeBody<'a>),
}

/// The format of the kind with this tag: the first version that knew that kind.
fn format_of(tag: u8) -> &'static Format {
    match tag {
        5 | 6 => &codec::ENTRY_2,
        _ => &codec::ENTRY,
    }
}

/// Where the first byte of the body's tag stands, after the magic, the version and the suite.
const TAG: usize = 12;

/// A body with its proofs. The proof of an account, an asset or a notice is the operator's signature.
#[derive(Clone)]
pub(crate) enum Decoded<'a> {
    Genesis(GenesisBody<'a>),
    Account(AccountBody<'a>, Bytes<'a>),
    Asset(AssetBody, Bytes<'a>),
    Transaction(TransactionBody<'a>, TransactionProofs<'a>),
    Checkpoint(CheckpointBody<'a>, CheckpointProofs<'a>),
    Notice(NoticeBody<'a>, Bytes<'a>),
    /// A packet's body, with the rest of its bytes still to be read.
    Packet(PacketBody<'a>, Decoder<'a>),
}

impl<'a> Decoded<'a> {
    /// The body with its proofs, and the bytes that the id covers.
    /// It copies and hashes nothing large.
    pub(crate) fn decode(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), FormatError> {
        let mut decoder = format_of(bytes.get(TAG).copied().unwrap_or(0)).open(bytes)?;
        let body = decoder.next()?;
        let framed_body = decoder.consumed();
        let decoded = match body {
            Body::Genesis(body) => decoder.last().map(|()| Self::Genesis(body))?,
            Body::Account(body) => Self::Account(body, decoder.last()?),
            Body::Asset(body) => Self::Asset(body, decoder.last()?),
            Body::Transaction(body) => Self::Transaction(body, decoder.last()?),
            Body::Checkpoint(body) => Self::Checkpoint(body, decoder.last()?),
            Body::Packet(body) => Self::Packet(body, decoder),
            Body::Notice(body) => Self::Notice(body, decoder.last()?),
        };
        Ok((decoded, framed_body))
    }
}

/// An encoded body with its id, waiting for its proofs.
#[derive(Clone)]
pub(crate) struct Unproved {
    pub(super) bytes: Vec<u8>,
    pub(crate) id: EntryId,
}

impl Unproved {
    pub(crate) fn new(body: &Body<'_>) -> Self {
        let bytes = match body {
            Body::Packet(_) | Body::Notice(_) => codec::ENTRY_2.encode(body),
            Body::Genesis(_)
            | Body::Account(_)
            | Body::Asset(_)
            | Body::Transaction(_)
            | Body::Checkpoint(_) => codec::ENTRY.encode(body),
        };
        Self { id: context::id(&bytes), bytes }
    }
}
