//! The layout of the paper's transactions, checkpoints and proofs of claims.
//!
//! These types borrow from a file's bytes and promise nothing about their contents.

use pqtadl_zkp_etl::Commitment;
use serde::{Deserialize, Serialize};

use crate::{
    AccountId, Attestation, Binding, EntryId, FormatError, Lane, SupplyChange,
    codec::{self, Bytes, List},
    limits::{MAX_AUDITORS, MAX_CELLS, MAX_CHECKPOINT_LANES, MAX_CLAIM_LANES, MAX_SUPPLY_CHANGES},
    model::key::KeyPart,
};

/// All of a transaction's body but its commitments. Cells go account by account, then by lane.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) ledger: EntryId,
    pub(crate) expiry: u64,
    pub(crate) accounts: List<AccountId, MAX_CELLS>,
    pub(crate) lanes: List<Lane, MAX_CELLS>,
    pub(crate) versions: List<u64, MAX_CELLS>,
    pub(crate) supply: List<SupplyChange, MAX_SUPPLY_CHANGES>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TransactionBody<'a> {
    pub(crate) header: Header,
    /// Each cell's com.
    #[serde(borrow)]
    pub(crate) commitments: List<Bytes<'a>, MAX_CELLS>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TransactionProofs<'a> {
    /// Each lane's PoB.
    #[serde(borrow)]
    pub(crate) balances: List<Bytes<'a>, MAX_CELLS>,
    /// One for each issuer whose supply changes, in the order of their accounts.
    pub(crate) signatures: List<Bytes<'a>, MAX_SUPPLY_CHANGES>,
    pub(crate) cells: List<CellProofs<'a>, MAX_CELLS>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CellProofs<'a> {
    /// PoC on com.
    #[serde(borrow)]
    pub(crate) consistency: Bytes<'a>,
    /// Absent while the cell waits for its owner's approval.
    pub(crate) authority: Option<AuthorityPart<'a>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct AuthorityPart<'a> {
    /// com′.
    #[serde(borrow)]
    pub(crate) recommitment: Bytes<'a>,
    /// PoC and PoA (or PoA′) on com′.
    pub(crate) asset: Bytes<'a>,
    /// PoE(column + com, com′) OR PoE2(com, com′).
    pub(crate) proof: Bytes<'a>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CheckpointBody<'a> {
    pub(crate) ledger: EntryId,
    pub(crate) account: AccountId,
    pub(crate) lanes: List<Lane, MAX_CHECKPOINT_LANES>,
    pub(crate) versions: List<u64, MAX_CHECKPOINT_LANES>,
    /// The auditors from now on, if they change.
    #[serde(borrow)]
    pub(crate) auditors: Option<List<KeyPart<'a>, MAX_AUDITORS>>,
    /// Each lane's com′.
    pub(crate) recommitments: List<Bytes<'a>, MAX_CHECKPOINT_LANES>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CheckpointProofs<'a> {
    #[serde(borrow)]
    pub(crate) lanes: List<CompressionProofs<'a>, MAX_CHECKPOINT_LANES>,
    /// The operator's, once it has approved a change of auditors.
    pub(crate) signature: Option<Bytes<'a>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CompressionProofs<'a> {
    /// PoC on com′.
    #[serde(borrow)]
    pub(crate) consistency: Bytes<'a>,
    /// PoE(column, com′).
    pub(crate) equivalence: Bytes<'a>,
}

/// The proof of a claim is this body, and then [`ClaimProofs`].
#[derive(Serialize, Deserialize)]
pub(crate) struct ClaimBody<'a> {
    #[serde(borrow)]
    pub(crate) binding: Binding<'a>,
    /// Each lane's com′.
    pub(crate) recommitments: List<Bytes<'a>, MAX_CLAIM_LANES>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ClaimProofs<'a> {
    /// Each lane's PoE(column, com′).
    #[serde(borrow)]
    pub(crate) equivalences: List<Bytes<'a>, MAX_CLAIM_LANES>,
    /// Every com′'s PoC and the shifted range, as one statement.
    pub(crate) band: Bytes<'a>,
}

impl Attestation {
    /// Reads it as the paper's schemes write it: the body, the bytes that the id covers, and the
    /// proofs.
    pub(crate) fn decode(&self) -> Result<(ClaimBody<'_>, &[u8], ClaimProofs<'_>), FormatError> {
        let mut decoder = codec::ATTESTATION.open(&self.0)?;
        Ok((decoder.next()?, decoder.consumed(), decoder.last()?))
    }
}

impl Bytes<'_> {
    pub(crate) fn commitment(self) -> Result<Commitment, FormatError> {
        Commitment::from_bytes(self.0).map_err(FormatError::malformed)
    }
}
