//! For whom a carry is encrypted. The ledger's records name the auditors, but a node can make records
//! up, so the wallet looks for the signed entry that appointed them.
//!
//! That entry must name, or be signed by, a key that the wallet holds. The account's number and its
//! earlier owners are only the node's word, so any other member's true entry could pass for its own.

use pqtadl_ledger::{Entry, EntryId, Error, SecretKey, kit};
use pqtadl_sampling::Stream;
use pqtadl_zkp_etl::Signature;

use super::reader::Reader;
use crate::{format::upkeep::Close, state::lineage::KeyTerm, transcript};

/// The owner's signature of the close `id`.
///
/// Its coins come from the key and the id alone. So the owner can make it again, and know it by its
/// digest in a ledger that has dropped its proofs.
pub(crate) fn sign_close(key: &SecretKey, id: EntryId) -> Result<Signature, Error> {
    let entropy = key.entropy(&mut Stream::new(&id.0, b"pqtadl row 1 close"));
    Signature::sign(&transcript::owner(id), key, &entropy).map_err(Error::Prover)
}

/// Refuses the account's present auditors, unless the operator admitted the account with just those,
/// or one of its closes names just those.
pub(super) fn expect_appointed(owner: &Reader<'_>) -> Result<(), Error> {
    let auditors = &owner.lineage.present.member.auditors;
    let mut is_appointed = auditors.is_empty();
    let mut terms = owner.lineage.key_terms().rev().filter(|it| it.member.auditors == *auditors);
    while !is_appointed && let Some(term) = terms.next() {
        let entry = owner.ledger.entry_with_proofs(term.began)?;
        is_appointed = match term.member.term {
            0 => {
                owner.owner_key(term).is_some()
                    && kit::admits(owner.ledger, &entry, term.member.owner, auditors)?
            }
            _ => close_appoints(owner, &entry, term)?,
        };
    }
    if !is_appointed {
        return Err(Error::UnprovenAuditors(owner.account.name.clone()));
    }
    Ok(())
}

/// Whether `entry` is a close of this account that names the auditors of `term`, and that a key
/// at hand signed.
fn close_appoints(owner: &Reader<'_>, entry: &Entry, term: &KeyTerm) -> Result<bool, Error> {
    let Ok((close, signatures)) = Close::of(entry) else { return Ok(false) };
    let is_own = entry.ledger() == owner.head.ledger && close.account == owner.account.id;
    let names_them = close.new_auditors()?.is_some_and(|named| named == *term.member.auditors);
    if !(is_own && names_them) {
        return Ok(false);
    }
    let ended = owner.lineage.key_terms().find(|ended| ended.member.term == close.term);
    let Some(key) = ended.and_then(|ended| owner.owner_key(ended)) else { return Ok(false) };
    if entry.is_pruned() {
        let digest = blake3::hash(sign_close(key, entry.id())?.as_bytes());
        return Ok(digest == signatures.owner_digest.0);
    }
    let signature = Signature::from_bytes(signatures.owner.into());
    Ok(signature.verify(&transcript::owner(entry.id()), key.public()).is_ok())
}
