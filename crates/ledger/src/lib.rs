#![doc = include_str!("../README.md")]
#![no_std]
// A wildcard would take a new kind of entry for one of the old.
#![cfg_attr(not(test), deny(clippy::wildcard_enum_match_arm))]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod claim;
mod codec;
mod context;
mod entry;
mod error;
mod example;
#[doc(hidden)]
pub mod exhaustive;
pub mod kit;
pub mod limits;
mod membership;
mod model;
mod paper;
mod parallel;
pub mod seam;
#[cfg(test)]
mod tests;
mod verdict;

use claim::attestation::Binding;
pub use claim::{Attestation, Claim, ClaimError, Finding, Question};
pub use codec::FormatError;
use entry::wire::{Body, Decoded, Unproved};
pub use entry::{Content, Entry, Packet, PacketDraft, PacketKind, Part, Pieces, Resource};
pub use error::{Error, ErrorKind, ProofKind};
pub use membership::{
    content::{Genesis, NewAccount, NewAsset, Notice},
    notices::{notice, notices},
    operator::Operator,
    rules::verify_genesis,
};
pub use model::{
    amount::{Amount, AmountError, Change, Decimal, Decimals},
    directory::{find_account, find_asset, get_account, get_asset, list_accounts, list_assets},
    id::{
        AccountId, AssetId, ColumnId, Digest, EntryId, Fingerprint, Lane, ParseDigestError,
        RecordName,
    },
    key::ProvenKey,
    memo::{Date, MemoError, Reference},
    memory::{Ledger, State},
    name::{Name, NameError},
    state::{Account, Asset, Effects, Head, Receipt},
    supply::SupplyChange,
    view::{Archive, History, View, ViewError},
};
pub use paper::{
    column::{Column, ColumnHead},
    content::{Checkpoint, Transaction},
    wallet::{Statement, Viewer, Wallet},
};
pub use pqtadl_zkp_etl::{
    Backend, BackendError, Commitment, Error as ProofError, Packing, PublicKey, SUITE, SecretKey,
};
pub use seam::{
    report::StatementLine,
    scheme::{PER_ASSET, Scheme},
    *,
};
pub use verdict::{
    Reviewed, Standing, Verified, check, check_receipt, outline, review, standing, verify,
};
