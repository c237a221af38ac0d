//! For the crates that store, judge or show entries: the types that may grow, in a form that cannot
//! grow unnoticed.
//!
//! [`Content`], [`PacketKind`] and [`Effects`] are `#[non_exhaustive]`, so another crate's match on
//! them needs a wildcard, and would still compile when a kind is added. The types here mirror them
//! exhaustively, and are built without a wildcard. So a new kind of entry, or a new field of
//! [`Effects`], stops the build until every user of this module handles it.
//!
//! For that reason this module is no part of the crate's stable interface.

use alloc::vec::Vec;

use crate::{
    Account, Asset, Checkpoint, Column, ColumnId, Content, Effects, Entry, EntryId, Genesis, Head,
    NewAccount, NewAsset, Notice, Outline, Packet, PacketKind, PublicKey, RecordName, Transaction,
};

/// Mirrors [`Content`].
#[derive(Debug, Clone, Copy)]
pub enum EntryKind<'a> {
    Genesis(&'a Genesis),
    Account(&'a NewAccount),
    Asset(&'a NewAsset),
    Transaction(&'a Transaction),
    Checkpoint(&'a Checkpoint),
    Notice(&'a Notice),
    Packet(&'a Packet, Purpose),
}

impl<'a> EntryKind<'a> {
    pub fn of(entry: &'a Entry) -> Self {
        match entry.content() {
            Content::Genesis(genesis) => Self::Genesis(genesis),
            Content::Account(new) => Self::Account(new),
            Content::Asset(new) => Self::Asset(new),
            Content::Transaction(transaction) => Self::Transaction(transaction),
            Content::Checkpoint(checkpoint) => Self::Checkpoint(checkpoint),
            Content::Notice(notice) => Self::Notice(notice),
            Content::Packet(packet) => Self::Packet(packet, packet.kind().into()),
        }
    }
}

/// Mirrors [`PacketKind`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Transaction,
    Close,
    Carry,
}

impl From<PacketKind> for Purpose {
    fn from(kind: PacketKind) -> Self {
        match kind {
            PacketKind::Transaction => Self::Transaction,
            PacketKind::Close => Self::Close,
            PacketKind::Carry => Self::Carry,
        }
    }
}

/// Mirrors [`Effects`]. Take it apart without `..`.
#[derive(Debug, Clone, Copy)]
pub struct Writes<'a> {
    pub id: EntryId,
    pub head: Head,
    pub keys: &'a [PublicKey],
    pub accounts: &'a [Account],
    pub assets: &'a [Asset],
    pub columns: &'a [(ColumnId, Column)],
    pub records: &'a [(RecordName, Vec<u8>)],
    /// What the public sees of the entry, if it is a packet.
    pub outline: Option<&'a Outline>,
}

impl<'a> Writes<'a> {
    pub fn of(effects: &'a Effects) -> Self {
        let Effects { id, head, keys, accounts, assets, columns, records, packet } = effects;
        let outline = packet.as_ref().map(|(_, outline)| outline);
        Self { id: *id, head: *head, keys, accounts, assets, columns, records, outline }
    }
}
