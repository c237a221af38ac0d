//! A leg with its key, as an envelope or a receipt shows it.

use alloc::vec::Vec;

use pqtadl_ledger::{
    AccountId, Amount, Change, EntryId, FormatError, Item, Transfer, Warning,
    kit::{Format, List, expect_ascending},
    limits::MAX_RECEIPT_BYTES,
};
use pqtadl_zkp_row::{Leg, LegKey, Seal};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{memo::Memo, transaction::RowTerms};
use crate::{
    layout::{asset_at, lane_of, place_of},
    limits::MAX_ROWS,
};

const RECEIPT: Format = Format::new(*b"PQTADLrc", "a receipt", MAX_RECEIPT_BYTES);

/// A row's place in its transaction, and its leg.
#[derive(Debug, Clone)]
pub(crate) struct Shown {
    pub(crate) place: u8,
    pub(crate) leg: Leg,
}

impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Leg { payer, payee, asset, amount, key } = &self.leg;
        (self.place, payer, payee, asset, amount, &key.0).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Shown {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (place, payer, payee, asset, amount, key) = Deserialize::deserialize(deserializer)?;
        Ok(Self { place, leg: Leg { payer, payee, asset, amount, key: LegKey(key) } })
    }
}

impl Shown {
    /// The leg of the row at `place`.
    pub(crate) fn new(place: usize, leg: Leg) -> Self {
        Self { place: u8::try_from(place).expect("a transaction has at most 256 rows"), leg }
    }

    /// The leg of the row at `place`, from the ledger's words.
    pub(crate) fn of(place: usize, leg: pqtadl_ledger::Leg, key: LegKey) -> Self {
        let (asset, amount) = (place_of(leg.asset), leg.amount.0);
        Self::new(place, Leg { payer: leg.from.0, payee: leg.to.0, asset, amount, key })
    }

    pub(crate) fn place(&self) -> usize {
        self.place.into()
    }

    /// Whether one of `rows` has this place, and seals this leg.
    pub(crate) fn is_sealed_in(&self, rows: &[RowTerms<'_>]) -> bool {
        rows.get(self.place()).is_some_and(|row| Seal::of(&self.leg).to_bytes() == row.seal.0)
    }

    /// The leg in the ledger's words, given that it is one of `rows`.
    pub(crate) fn moved(&self, rows: &[RowTerms<'_>]) -> pqtadl_ledger::Leg {
        let Leg { payer, payee, asset, amount, .. } = self.leg;
        let asset = asset_at(rows[self.place()].lane, asset);
        let (from, to, amount) = (AccountId(payer), AccountId(payee), Amount(amount));
        pqtadl_ledger::Leg { from, to, asset, amount }
    }

    /// The leg with its supply change and its memo. A memo that does not open adds a warning.
    pub(crate) fn transfer(
        &self,
        rows: &[RowTerms<'_>],
        height: Option<u64>,
        warnings: &mut Vec<Warning>,
    ) -> Transfer {
        let (row, mut transfer) = (&rows[self.place()], Transfer::from(self.moved(rows)));
        transfer.supply = Change(row.change());
        transfer.item = height.map(|height| Item::new(height, self.place()));
        match Memo::open(row, &self.leg.key).and_then(|memo| memo.note()) {
            Some(note) => (transfer.reference, transfer.date) = (note.reference, note.date),
            None => warnings.push(Warning::UnreadableMemo { row: self.place(), height }),
        }
        transfer
    }
}

/// Where a leg stands when it is shown: by payer, then by lane. A proposal's rows are shuffled, and its
/// parties should read the same list whichever order was drawn. The sort must be stable, so that a
/// chain keeps its order.
pub(crate) fn showing_order(leg: &pqtadl_ledger::Leg) -> impl Ord + use<> {
    (leg.from, lane_of(leg.asset))
}

/// Legs of one transaction.
pub(crate) type Legs = List<Shown, MAX_ROWS>;

/// Refuses legs whose places do not ascend strictly: one that stood twice would be counted twice.
pub(crate) fn expect_in_order(legs: &[Shown]) -> Result<(), FormatError> {
    expect_ascending("legs", &Vec::from_iter(legs.iter().map(Shown::place)))
}

/// A party's proof of some legs of a transaction.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ReceiptFile {
    pub(crate) ledger: EntryId,
    pub(crate) transaction: EntryId,
    pub(crate) legs: Legs,
}

impl ReceiptFile {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        RECEIPT.encode(self)
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        let receipt: Self = RECEIPT.open(bytes)?.last()?;
        expect_in_order(&receipt.legs)?;
        Ok(receipt)
    }
}
