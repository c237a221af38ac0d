//! What the public sees of an entry, and the rules of shape that need no ledger.

use alloc::vec::Vec;

use super::{
    packet::{Packet, PacketKind},
    wire::Decoded,
};
use crate::{
    Checkpoint, ColumnId, Error, FormatError, Genesis, NewAccount, NewAsset, Notice, Transaction,
    limits::MAX_NOTICE_BYTES, model::key::fingerprints, paper::content::grid,
};

/// The public content of an [`Entry`](crate::Entry).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A ledger begins.
    Genesis(Genesis),
    /// The operator admits an account.
    Account(NewAccount),
    /// The operator registers an asset.
    Asset(NewAsset),
    /// Assets are paid, issued or redeemed.
    Transaction(Transaction),
    /// An owner compresses its columns, and perhaps changes its auditors.
    Checkpoint(Checkpoint),
    /// The operator records something for those who keep the ledger.
    Notice(Notice),
    /// An entry of a scheme other than the paper's.
    Packet(Packet),
}

impl Content {
    /// Reads the content of an entry, and refuses a shape that no ledger would accept.
    pub(super) fn of(decoded: &Decoded<'_>) -> Result<Self, Error> {
        Ok(match decoded {
            Decoded::Genesis(body) => Self::Genesis(Genesis {
                scheme: body.scheme.clone(),
                operator: body.operator.fingerprint()?,
            }),
            Decoded::Account(body, _) => Self::Account(NewAccount {
                counter: body.counter,
                name: body.name.clone(),
                owner: body.owner.fingerprint()?,
                auditors: fingerprints(&body.auditors)?,
            }),
            Decoded::Asset(body, _) => Self::Asset(NewAsset {
                counter: body.counter,
                name: body.name.clone(),
                decimals: body.decimals,
                issuer: body.issuer,
            }),
            Decoded::Transaction(body, proofs) => Self::Transaction(Transaction::of(body, proofs)?),
            Decoded::Checkpoint(body, proofs) => Self::Checkpoint(Checkpoint::of(body, proofs)?),
            Decoded::Notice(body, _) => {
                let (limit, found) = (MAX_NOTICE_BYTES, body.bytes.0.len());
                if found > limit {
                    return Err(FormatError::TooLarge { limit, found }.into());
                }
                Self::Notice(Notice { number: body.number, bytes: body.bytes.0.into() })
            }
            Decoded::Packet(body, rest) => Self::Packet(Packet::decode(body, rest.clone())?),
        })
    }

    /// One word for the kind: `genesis`, `account`, `asset`, `transaction`, `checkpoint`, `notice`,
    /// `close` or `carry`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Genesis(_) => "genesis",
            Self::Account(_) => "account",
            Self::Asset(_) => "asset",
            Self::Transaction(_) => "transaction",
            Self::Checkpoint(_) => "checkpoint",
            Self::Notice(_) => "notice",
            Self::Packet(packet) => match packet.kind() {
                PacketKind::Transaction => "transaction",
                PacketKind::Close => "close",
                PacketKind::Carry => "carry",
            },
        }
    }

    /// The columns of the paper's schemes that the entry writes, ascending, each with the version it
    /// was made for.
    pub fn columns(&self) -> Vec<(ColumnId, u64)> {
        match self {
            Self::Transaction(it) => it.cells().zip(it.versions.iter().copied()).collect(),
            Self::Checkpoint(it) => {
                grid(&[it.account], &it.lanes).zip(it.versions.iter().copied()).collect()
            }
            Self::Genesis(_)
            | Self::Account(_)
            | Self::Asset(_)
            | Self::Notice(_)
            | Self::Packet(_) => Vec::new(),
        }
    }
}
