//! A transaction: the terms of its rows, which its id covers, and each row's fill.

use alloc::{collections::BTreeSet, vec::Vec};

use pqtadl_ledger::{
    Digest, Entry, EntryId, Error, FormatError, Lane, PacketKind, Part, SupplyChange,
    kit::{self, Bytes, List, expect_ascending, expect_count},
};
use pqtadl_zkp_row::{Cell, Head, Nullifier, Seal};
use serde::{Deserialize, Serialize};

use crate::{
    layout::Group,
    limits::{MAX_GROUPS, MAX_ROWS, MEMO_BYTES},
    refusal::Refusal,
};

/// What all parties agree on.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TransactionTerms<'a> {
    /// The last height that the transaction can take.
    pub(crate) expiry: u64,
    /// Random, or in a proposal the hash of its envelopes' labels.
    pub(crate) nonce: [u8; 32],
    #[serde(borrow)]
    pub(crate) rows: List<RowTerms<'a>, MAX_ROWS>,
}

/// What all parties agree on for one row.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RowTerms<'a> {
    pub(crate) lane: Lane,
    pub(crate) groups: List<Group, MAX_GROUPS>,
    #[serde(borrow)]
    pub(crate) seal: Bytes<'a>,
    pub(crate) supply: Option<SupplyChange>,
    pub(crate) memo: Bytes<'a>,
}

/// The state against which a row is proved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Anchor {
    pub(crate) height: u64,
    pub(crate) state: Digest,
}

/// What a row's payer adds, but for the proof.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Fill<'a> {
    pub(crate) anchor: Anchor,
    pub(crate) follows: bool,
    pub(crate) nullifier: [u8; Nullifier::BYTES],
    /// The head, each account's cell, and each auditor's.
    #[serde(borrow)]
    pub(crate) ciphertext: Bytes<'a>,
}

/// A well-formed transaction, borrowed from its entry.
#[derive(Debug)]
pub(crate) struct Transaction<'a> {
    pub(crate) id: EntryId,
    pub(crate) terms: TransactionTerms<'a>,
    /// The fills, with `None` for each row that waits for its payer.
    pub(crate) fills: Vec<Option<(Fill<'a>, Part<'a>)>>,
    pub(crate) annex: &'a [u8],
}

impl<'a> Transaction<'a> {
    /// Reads an entry, and refuses a shape that no ledger would accept.
    pub(crate) fn of(entry: &'a Entry) -> Result<Self, Error> {
        let pieces = entry.pieces().filter(|pieces| pieces.kind == PacketKind::Transaction);
        let pieces = pieces.ok_or(Error::OtherScheme)?;
        let terms: TransactionTerms<'_> = kit::decode(pieces.terms)?;
        expect_count("fills", &pieces.parts, terms.rows.len())?;
        terms.rows.iter().try_for_each(RowTerms::check)?;
        let read = |part: Part<'a>| kit::decode(part.content).map(|fill| (fill, part));
        let fills = pieces.parts.into_iter().map(|part| part.map(read).transpose());
        let fills = fills.collect::<Result<_, _>>()?;
        let transaction = Self { id: entry.id(), terms, fills, annex: pieces.annex };
        transaction.check_fills()?;
        Ok(transaction)
    }

    /// Each row that is filled, with its place.
    pub(crate) fn filled(&self) -> impl Iterator<Item = (usize, &RowTerms<'a>, Fill<'a>)> {
        let rows = self.terms.rows.iter().zip(&self.fills).enumerate();
        rows.filter_map(|(place, (terms, fill))| fill.map(|(fill, _)| (place, terms, fill)))
    }

    fn check_fills(&self) -> Result<(), Refusal> {
        let mut nullifiers = BTreeSet::new();
        for (place, terms, fill) in self.filled() {
            if fill.follows {
                let before = place.checked_sub(1).and_then(|at| self.fills[at]);
                let (before, _) = before.ok_or(Refusal::CannotFollow(place))?;
                if self.terms.rows[place - 1].lane != terms.lane || before.anchor != fill.anchor {
                    return Err(Refusal::CannotFollow(place));
                }
            }
            if !fill.nullifier().is_valid() || !nullifiers.insert(fill.nullifier) {
                return Err(Refusal::Nullifier(place));
            }
        }
        Ok(())
    }
}

impl RowTerms<'_> {
    fn check(&self) -> Result<(), FormatError> {
        expect_ascending("groups", &self.groups)?;
        expect_count("bytes of a seal", self.seal.0, Seal::BYTES)?;
        expect_count("bytes of a memo", self.memo.0, MEMO_BYTES)?;
        if self.supply.is_some_and(|supply| supply.change.0 == 0) {
            return Err(FormatError::malformed("a supply change is zero"));
        }
        Ok(())
    }

    /// d: the change of supply, or 0.
    pub(crate) fn change(&self) -> i128 {
        self.supply.map_or(0, |supply| supply.change.0)
    }
}

impl Fill<'_> {
    pub(crate) fn nullifier(&self) -> Nullifier {
        Nullifier::from_bytes(self.nullifier)
    }

    pub(crate) fn head(&self) -> Result<Head, FormatError> {
        let bytes = self.ciphertext.0.get(..Head::BYTES).ok_or(FormatError::Truncated)?;
        Head::from_bytes(bytes).map_err(FormatError::malformed)
    }

    pub(crate) fn cell(&self, position: usize) -> Result<Cell, FormatError> {
        let cells = self.ciphertext.0.get(Head::BYTES..).unwrap_or_default();
        let bytes = cells.chunks_exact(Cell::WIRE_BYTES).nth(position);
        Cell::from_wire(bytes.ok_or(FormatError::Truncated)?).map_err(FormatError::malformed)
    }
}
