//! What the public sees of the paper's two kinds of entry, and their rules of shape.

use alloc::vec::Vec;

use super::wire::{CheckpointBody, CheckpointProofs, TransactionBody, TransactionProofs};
use crate::{
    AccountId, ColumnId, Content, Entry, Error, Fingerprint, FormatError, Lane, SupplyChange,
    codec::{expect_ascending, expect_count},
    limits::MAX_CELLS,
    model::key::fingerprints,
};

/// An entry that the paper's rules judge.
#[derive(Clone, Copy)]
pub(crate) enum PaperEntry<'a> {
    Transaction(&'a Transaction),
    Checkpoint(&'a Checkpoint),
}

impl<'a> PaperEntry<'a> {
    /// Refuses an entry of any other kind.
    pub(crate) fn of(entry: &'a Entry) -> Result<Self, Error> {
        match entry.content() {
            Content::Transaction(transaction) => Ok(Self::Transaction(transaction)),
            Content::Checkpoint(checkpoint) => Ok(Self::Checkpoint(checkpoint)),
            Content::Genesis(_)
            | Content::Account(_)
            | Content::Asset(_)
            | Content::Notice(_)
            | Content::Packet(_) => Err(Error::OtherScheme),
        }
    }
}

/// A transaction. It has one cell for each of its accounts in each of its lanes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transaction {
    /// The last height that it can take.
    pub expiry: u64,
    /// Its parties and decoys, ascending.
    pub accounts: Vec<AccountId>,
    /// Its lanes, ascending.
    pub lanes: Vec<Lane>,
    /// The version for which each cell was made, in the order of [`Transaction::cells`].
    pub versions: Vec<u64>,
    /// Its supply changes, ascending by asset.
    pub supply: Vec<SupplyChange>,
    /// The payers that have yet to approve it, ascending.
    pub waiting_for: Vec<AccountId>,
}

/// A checkpoint: the paper's account compression.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// Whose columns it compresses.
    pub account: AccountId,
    /// Their lanes, ascending.
    pub lanes: Vec<Lane>,
    /// The version of each that it compresses.
    pub versions: Vec<u64>,
    /// The account's auditors from now on, if they change.
    pub auditors: Option<Vec<Fingerprint>>,
    /// Whether the operator has yet to approve that change.
    pub waiting_for_operator: bool,
}

impl Transaction {
    pub(crate) fn of(
        body: &TransactionBody<'_>,
        proofs: &TransactionProofs<'_>,
    ) -> Result<Self, Error> {
        let header = &body.header;
        expect_ascending("accounts", &header.accounts)?;
        expect_ascending("lanes", &header.lanes)?;
        let cells = header.accounts.len() * header.lanes.len();
        if cells > MAX_CELLS {
            return Err(Error::TooManyCells(cells));
        }
        expect_count("versions", &header.versions, cells)?;
        expect_count("commitments", &body.commitments, cells)?;
        expect_count("proofs of cells", &proofs.cells, cells)?;
        expect_count("proofs of balance", &proofs.balances, header.lanes.len())?;
        if !header.supply.is_sorted_by(|a, b| a.asset < b.asset) {
            return Err(FormatError::Unordered("supply changes").into());
        }
        if header.supply.iter().any(|supply| supply.change.0 == 0) {
            return Err(FormatError::malformed("a supply change is zero").into());
        }
        let by_account = header.accounts.iter().zip(proofs.cells.chunks(header.lanes.len()));
        let waiting =
            by_account.filter(|(_, cells)| cells.iter().any(|cell| cell.authority.is_none()));
        Ok(Self {
            expiry: header.expiry,
            accounts: header.accounts.to_vec(),
            lanes: header.lanes.to_vec(),
            versions: header.versions.to_vec(),
            supply: header.supply.to_vec(),
            waiting_for: waiting.map(|(account, _)| *account).collect(),
        })
    }

    /// Its cells: account by account, and within each by lane.
    pub fn cells(&self) -> impl Iterator<Item = ColumnId> {
        grid(&self.accounts, &self.lanes)
    }
}

impl Checkpoint {
    pub(crate) fn of(
        body: &CheckpointBody<'_>,
        proofs: &CheckpointProofs<'_>,
    ) -> Result<Self, FormatError> {
        // With no lane there would be no proof by the owner, and no version to stop a replay.
        expect_ascending("lanes", &body.lanes)?;
        expect_count("versions", &body.versions, body.lanes.len())?;
        expect_count("commitments", &body.recommitments, body.lanes.len())?;
        expect_count("proofs of columns", &proofs.lanes, body.lanes.len())?;
        if body.auditors.is_none() {
            expect_count("signatures", proofs.signature.as_slice(), 0)?;
        }
        Ok(Self {
            account: body.account,
            lanes: body.lanes.to_vec(),
            versions: body.versions.to_vec(),
            auditors: body.auditors.as_deref().map(fingerprints).transpose()?,
            waiting_for_operator: body.auditors.is_some() && proofs.signature.is_none(),
        })
    }
}

/// Every account in every lane, account by account.
pub(crate) fn grid(accounts: &[AccountId], lanes: &[Lane]) -> impl Iterator<Item = ColumnId> {
    accounts
        .iter()
        .flat_map(move |&account| lanes.iter().map(move |&lane| ColumnId { account, lane }))
}
