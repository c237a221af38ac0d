//! The tag of a payment's id, in its row's memo. Only the payer can write, read or move one.

use alloc::vec::Vec;

use pqtadl_ledger::{Action, EntryId, PaymentId, PaymentNote, SecretKey, kit};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::{
    cipher::{Cipher, OVERHEAD},
    format::{
        leg::Shown,
        memo::{Memo, TAG_BYTES},
        transaction::TransactionTerms,
    },
};

/// A payment as it was asked for, before any netting.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Asked {
    pub(crate) id: PaymentId,
    pub(crate) note: PaymentNote,
    pub(crate) action: Action,
}

/// The tags of one transaction.
///
/// A payee knows a row's key, and so can copy its memo. After netting, an id is paid by all the rows
/// together. So a tag is bound to the whole of the terms but the memos, and to its place.
pub(super) struct Tags([u8; 32]);

impl Tags {
    pub(super) fn new(ledger: EntryId, terms: &TransactionTerms<'_>) -> Self {
        let rows = terms.rows.iter().map(|row| (row.lane, &row.groups, row.seal, row.supply));
        let bound = (ledger, terms.expiry, terms.nonce, Vec::from_iter(rows));
        Self(blake3::hash(&kit::encode(&bound)).into())
    }

    fn cipher(&self, key: &SecretKey, place: usize) -> Cipher {
        Cipher::new("pqtadl row 1 tag", key.seed(), &kit::encode(&(self.0, place)))
    }

    /// Without the key, a tag of no id looks like any other.
    pub(super) fn write(
        &self,
        key: &SecretKey,
        place: usize,
        asked: Option<Asked>,
    ) -> [u8; TAG_BYTES] {
        let asked = Zeroizing::new(asked.map(|it| kit::encode(&it)).unwrap_or_default());
        let len = u8::try_from(asked.len()).expect("an id, a note and an action take 104 bytes");
        let tag = self.cipher(key, place).lock(&[&[len], &asked], TAG_BYTES - OVERHEAD);
        core::array::from_fn(|at| tag[at])
    }

    /// What the payer asked for in one of its rows, if it wrote the memo itself and gave an id. It
    /// may have done so under an earlier key than the one that filled the row.
    pub(super) fn read_vartime<'k>(
        &self,
        mut keys: impl Iterator<Item = &'k SecretKey>,
        terms: &TransactionTerms<'_>,
        row: &Shown,
    ) -> Option<Asked> {
        let memo = Memo::open(&terms.rows[row.place()], &row.leg.key)?;
        let message = keys.find_map(|key| self.cipher(key, row.place()).unlock(memo.tag()?))?;
        let (len, rest) = message.split_first()?;
        kit::decode(rest.get(..usize::from(*len))?).ok()
    }
}
