//! What the public sees of the entries that only the operator makes.

use alloc::vec::Vec;

use crate::{AccountId, Content, Decimals, Entry, Fingerprint, Name};

/// An entry that the rules of membership judge, in every scheme.
#[derive(Clone, Copy)]
pub(crate) enum MembershipEntry<'a> {
    Genesis,
    Account(&'a NewAccount),
    Asset(&'a NewAsset),
    Notice(&'a Notice),
}

impl<'a> MembershipEntry<'a> {
    /// `None` for an entry that its ledger's scheme judges.
    pub(crate) fn of(entry: &'a Entry) -> Option<Self> {
        match entry.content() {
            Content::Genesis(_) => Some(Self::Genesis),
            Content::Account(new) => Some(Self::Account(new)),
            Content::Asset(new) => Some(Self::Asset(new)),
            Content::Notice(notice) => Some(Self::Notice(notice)),
            Content::Transaction(_) | Content::Checkpoint(_) | Content::Packet(_) => None,
        }
    }
}

/// Bytes that the operator signs into the record. The rules do not read them; a network of nodes
/// records its changes of voters so.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// How many notices come before it.
    pub number: u64,
    /// What it says.
    pub bytes: Vec<u8>,
}

/// The first entry of a ledger.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Genesis {
    /// The name of the ledger's scheme.
    pub scheme: Name,
    /// The operator's key.
    pub operator: Fingerprint,
}

/// An account that the operator admits.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewAccount {
    /// How many accounts and assets come before it.
    pub counter: u64,
    /// Its name.
    pub name: Name,
    /// Its owner's key.
    pub owner: Fingerprint,
    /// Its auditors' keys.
    pub auditors: Vec<Fingerprint>,
}

/// An asset that the operator registers.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewAsset {
    /// How many accounts and assets come before it.
    pub counter: u64,
    /// Its name.
    pub name: Name,
    /// How its amounts are written.
    pub decimals: Decimals,
    /// The account that may issue and redeem it.
    pub issuer: AccountId,
}
