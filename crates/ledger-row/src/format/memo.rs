//! A row's memo. No proof covers it, and anyone who knows the leg's key can write one.

use alloc::vec::Vec;

use pqtadl_ledger::{Date, Reference, kit};
use pqtadl_zkp_row::LegKey;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::transaction::RowTerms;
use crate::{
    cipher::{Cipher, OVERHEAD},
    limits::MEMO_BYTES,
};

/// The length of the tag of a payment's id.
pub(crate) const TAG_BYTES: usize = 128;

/// What the other party reads.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Remittance {
    pub(crate) reference: Option<Reference>,
    pub(crate) date: Option<Date>,
}

/// An opened memo: the tag, the note's length and the note, and zeros. The tag stands apart, so a
/// note that cannot be read never hides that an id was paid.
pub(crate) struct Memo(Zeroizing<Vec<u8>>);

fn cipher(key: &LegKey, seal: &[u8]) -> Cipher {
    Cipher::new("pqtadl row 1 memo", &key.0, seal)
}

impl Memo {
    pub(crate) fn write(
        key: &LegKey,
        seal: &[u8],
        tag: &[u8; TAG_BYTES],
        note: &Remittance,
    ) -> Vec<u8> {
        let note = Zeroizing::new(kit::encode(note));
        let len = (note.len() as u64).to_le_bytes();
        cipher(key, seal).lock(&[tag, &len, &note], MEMO_BYTES - OVERHEAD)
    }

    pub(crate) fn open(row: &RowTerms<'_>, key: &LegKey) -> Option<Self> {
        cipher(key, row.seal.0).unlock(row.memo.0).map(Self)
    }

    pub(crate) fn tag(&self) -> Option<&[u8; TAG_BYTES]> {
        self.0.first_chunk()
    }

    pub(crate) fn note(&self) -> Option<Remittance> {
        let (len, rest) = self.0.get(TAG_BYTES..)?.split_first_chunk()?;
        let (note, padding) = rest.split_at_checked(u64::from_le_bytes(*len).try_into().ok()?)?;
        kit::decode(note).ok().filter(|_| padding.iter().all(|byte| *byte == 0))
    }
}
