//! The bodies of the entries that only the operator makes.
//!
//! These types borrow from an entry's bytes and promise nothing about their contents.

use serde::{Deserialize, Serialize};

use crate::{
    AccountId, Decimals, EntryId, Name,
    codec::{Bytes, List},
    limits::MAX_AUDITORS,
    model::key::KeyPart,
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct NoticeBody<'a> {
    pub(crate) ledger: EntryId,
    pub(crate) number: u64,
    #[serde(borrow)]
    pub(crate) bytes: Bytes<'a>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct GenesisBody<'a> {
    pub(crate) nonce: [u8; 32],
    pub(crate) scheme: Name,
    #[serde(borrow)]
    pub(crate) operator: KeyPart<'a>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AccountBody<'a> {
    pub(crate) ledger: EntryId,
    pub(crate) counter: u64,
    pub(crate) name: Name,
    #[serde(borrow)]
    pub(crate) owner: KeyPart<'a>,
    pub(crate) auditors: List<KeyPart<'a>, MAX_AUDITORS>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AssetBody {
    pub(crate) ledger: EntryId,
    pub(crate) counter: u64,
    pub(crate) name: Name,
    pub(crate) decimals: Decimals,
    pub(crate) issuer: AccountId,
}
