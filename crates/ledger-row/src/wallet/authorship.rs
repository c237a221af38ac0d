//! How whoever wrote a file reads it again, with no envelope of its own and without decrypting a cell.
//!
//! The secrets that it needs are derived from its key and from what the file shows.

use alloc::vec::Vec;

use pqtadl_ledger::{AccountId, EntryId, SecretKey, kit};
use pqtadl_zkp_row::{Leg, LegKey};
use zeroize::Zeroizing;

use super::{envelope, plan::Planned, reader::Reader, tag::Tags};
use crate::format::{annex::envelopes, leg::Shown, transaction::Transaction};

fn derive(purpose: &str, key: &SecretKey, binding: &[u8]) -> Zeroizing<[u8; 32]> {
    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key(purpose));
    Zeroizing::new(hasher.update(key.seed()).update(binding).finalize().into())
}

/// K for the row at `place` of a transaction that has no envelopes, and so a fresh random nonce.
pub(super) fn leg_key(author: &SecretKey, nonce: [u8; 32], place: usize) -> LegKey {
    LegKey(*derive("pqtadl row 1 leg key", author, &kit::encode(&(nonce, place))))
}

/// The seed of `party`'s envelope. The id fixes that envelope's legs, so a seed serves one message.
pub(super) fn envelope_seed(
    author: &SecretKey,
    id: EntryId,
    party: AccountId,
) -> Zeroizing<[u8; 32]> {
    derive("pqtadl row 1 envelope seed", author, &kit::encode(&(id, party)))
}

/// The account's legs in a file that it wrote, and that has no envelope for it. `None` if another
/// wrote the file.
pub(super) fn recall_vartime(author: &Reader<'_>, file: &Transaction<'_>) -> Option<Vec<Shown>> {
    let Some(first) = envelopes(file).ok()?.into_iter().next() else {
        return own_rows_vartime(author, file);
    };
    // Every party of a proposal has an envelope, so this account is none.
    let opens = |key| {
        let seed = envelope_seed(key, file.id, first.label.party);
        envelope::cipher(&seed, file.id).unlock(first.legs.0).is_some()
    };
    author.keys().any(opens).then(Vec::new)
}

/// The leg of every row, from what its tag says was asked. A row with no id has no such tag.
fn own_rows_vartime(author: &Reader<'_>, file: &Transaction<'_>) -> Option<Vec<Shown>> {
    let (terms, tags) = (&file.terms, Tags::new(author.head.ledger, &file.terms));
    let recall = |key, place| {
        let leg_key = leg_key(key, terms.nonce, place);
        let blank = Leg { payer: 0, payee: 0, asset: 0, amount: 0, key: leg_key.clone() };
        let asked = tags.read_vartime([key].into_iter(), terms, &Shown::new(place, blank))?;
        let planned = Planned::new_vartime(author.account.id, &asked.action.into()).ok()?;
        Some(Shown::of(place, planned.leg, leg_key)).filter(|it| it.is_sealed_in(&terms.rows))
    };
    (0..terms.rows.len()).map(|place| author.keys().find_map(|key| recall(key, place))).collect()
}
