//! What a wallet can check of the membership without believing its ledger's records.
//!
//! A ledger's id is the hash of its genesis, which names the operator. So the operator's signature on
//! an entry of that ledger is evidence that no node can make up.

use pqtadl_zkp_etl::PublicKey;

use super::rules::verify_signature;
use crate::{Archive, Content, Decoded, Entry, Error, Fingerprint, model::directory::get_key};

/// The operator's key, as the genesis that the ledger's id commits to names it. `None` if the ledger
/// shows another genesis, or its head another operator.
fn founding_key(ledger: &dyn Archive) -> Result<Option<PublicKey>, Error> {
    let (head, first) = (ledger.head()?, ledger.entry_at(1)?);
    let Content::Genesis(genesis) = first.content() else { return Ok(None) };
    let is_this_ledgers = first.id() == head.ledger && genesis.operator == head.operator;
    is_this_ledgers.then(|| get_key(ledger, genesis.operator)).transpose()
}

/// Whether `signature` is the operator's on `entry`, and that entry is of this ledger.
pub(crate) fn operator_signed(
    ledger: &dyn Archive,
    entry: &Entry,
    signature: &[u8],
) -> Result<bool, Error> {
    let is_of_this_ledger = entry.ledger() == ledger.head()?.ledger;
    let verifies = |key| verify_signature(&key, entry, signature).is_ok();
    Ok(is_of_this_ledger && founding_key(ledger)?.is_some_and(verifies))
}

/// Whether `entry` is the operator's admission of an account with just this owner and these auditors.
pub fn admits(
    ledger: &dyn Archive,
    entry: &Entry,
    owner: Fingerprint,
    auditors: &[Fingerprint],
) -> Result<bool, Error> {
    let (Content::Account(new), Decoded::Account(_, signature)) =
        (entry.content(), entry.decoded())
    else {
        return Ok(false);
    };
    let names_them = new.owner == owner && new.auditors == auditors;
    Ok(names_them && operator_signed(ledger, entry, signature.0)?)
}
