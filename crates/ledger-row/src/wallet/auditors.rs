//! For whom a carry is encrypted. The ledger's records name the auditors, but a node can make records
//! up, so the wallet looks for the signed entry that appointed them.

use pqtadl_ledger::{Entry, EntryId, Error, PublicKey, SecretKey, kit};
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
            0 => kit::admits(owner.ledger, &entry, term.member.owner, auditors)?,
            _ => close_appoints(owner, &entry, term)?,
        };
    }
    if !is_appointed {
        return Err(Error::UnprovenAuditors(owner.account.name.clone()));
    }
    Ok(())
}

/// Whether `entry` is a close of this account that names the auditors of `term`, and that its owner
/// signed. If the key of that time is not at hand, the operator's signature stands in.
fn close_appoints(owner: &Reader<'_>, entry: &Entry, term: &KeyTerm) -> Result<bool, Error> {
    let Ok((close, signatures)) = Close::of(entry) else { return Ok(false) };
    let is_own = entry.ledger() == owner.head.ledger && close.account == owner.account.id;
    let names_them = close.new_auditors()?.is_some_and(|named| named == *term.member.auditors);
    if !(is_own && names_them) {
        return Ok(false);
    }
    let verifies = |signature: &[u8], context, key: &PublicKey| {
        Signature::from_bytes(signature.into()).verify(&context, key).is_ok()
    };
    let ended = owner.lineage.key_terms().find(|ended| ended.member.term == close.term);
    Ok(match ended.and_then(|ended| owner.owner_key(ended)) {
        Some(key) if entry.is_pruned() => {
            let digest = blake3::hash(sign_close(key, entry.id())?.as_bytes());
            digest == signatures.owner_digest.0
        }
        Some(key) => verifies(signatures.owner, transcript::owner(entry.id()), key.public()),
        None => {
            let operator = kit::founding_key(owner.ledger)?;
            let signed = signatures.operator.zip(operator.as_ref());
            signed.is_some_and(|(it, key)| verifies(it, transcript::operator(entry.id()), key))
        }
    })
}
