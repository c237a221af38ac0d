//! Envelopes: how a proposal tells each party its legs, since no wallet decrypts a file's rows.

use alloc::{collections::BTreeSet, vec::Vec};

use pqtadl_ledger::{
    AccountId, EntryId, Error, Head, PublicKey, SecretKey, View, get_account,
    kit::{self, Bytes, get_key},
};
use pqtadl_zkp_etl::declassify;
use pqtadl_zkp_row::Capsule;
use zeroize::Zeroizing;

use crate::{
    cipher::Cipher,
    format::{
        annex::{self, Envelope, Label, envelopes},
        leg::{Legs, Shown, expect_in_order},
        transaction::Transaction,
    },
    layout::{lane_of, position},
    refusal::Refusal,
};

pub(crate) fn cipher(seed: &[u8; 32], id: EntryId) -> Cipher {
    Cipher::new("pqtadl row 1 envelope", seed, &id.0)
}

/// An envelope's capsule and its encrypted legs.
pub(crate) fn seal(
    party: &PublicKey,
    id: EntryId,
    legs: &Legs,
    seed: &[u8; 32],
) -> (Vec<u8>, Vec<u8>) {
    let legs = Zeroizing::new(kit::encode(legs));
    (Capsule::seal(party, &id.0, seed).to_bytes(), cipher(seed, id).lock(&[&legs], legs.len()))
}

/// For each party, its label and the legs in which it pays or is paid.
pub(crate) fn contents_vartime(legs: &[Shown]) -> Vec<(Label, Legs)> {
    let of = |party| {
        let own = legs.iter().filter(|it| it.leg.payer == party || it.leg.payee == party);
        let own: Legs = own.cloned().collect();
        (Label::of_vartime(AccountId(party), &own), own)
    };
    let parties = BTreeSet::from_iter(legs.iter().flat_map(|it| [it.leg.payer, it.leg.payee]));
    parties.into_iter().map(of).collect()
}

/// The annex with an envelope for each of `contents`.
pub(super) fn annex(
    view: &dyn View,
    id: EntryId,
    contents: &[(Label, Legs)],
    seed_for: impl Fn(AccountId) -> Zeroizing<[u8; 32]>,
) -> Result<Vec<u8>, Error> {
    let mut sealed = Vec::new();
    for (label, legs) in contents {
        let key = get_key(view, get_account(view, label.party)?.owner)?;
        sealed.push((label, seal(&key, id, legs, &seed_for(label.party))));
    }
    let envelopes = sealed.iter().map(|(label, (capsule, legs))| Envelope {
        label: Label::clone(label),
        capsule: Bytes(capsule),
        legs: Bytes(legs),
    });
    Ok(annex::encode(id, &Vec::from_iter(envelopes)))
}

/// The legs in an envelope. A crafted capsule and an altered text take the same steps, and fail
/// alike.
fn unseal(envelope: &Envelope<'_>, key: &SecretKey, id: EntryId) -> Option<Legs> {
    let (seed, is_valid) = Capsule::from_bytes(envelope.capsule.0).ok()?.open(key, &id.0);
    let legs = cipher(&seed, id).unlock(envelope.legs.0);
    let opens = is_valid.unwrap_u8() & u8::from(legs.is_some());
    let opens = declassify(opens, "a party says whether its envelope opens") == 1;
    kit::decode(&legs.filter(|_| opens)?).ok()
}

/// The legs of `party`, each checked against its row, or `None` if it has no envelope.
///
/// An envelope that leaves out a leg harms nobody. The id admits no other for that party, so the row
/// is never filled, and the transaction never lands.
pub(crate) fn open_vartime(
    head: Head,
    transaction: &Transaction<'_>,
    party: AccountId,
    key: &SecretKey,
) -> Result<Option<Vec<Shown>>, Error> {
    let envelope = envelopes(transaction)?.into_iter().find(|it| it.label.party == party);
    let Some(envelope) = envelope else { return Ok(None) };
    let legs = unseal(&envelope, key, transaction.id).ok_or(Refusal::Envelope)?;
    let is_labelled = Label::of_vartime(party, &legs) == envelope.label;
    let rows = &transaction.terms.rows;
    let is_true = |shown: &Shown| {
        shown.is_sealed_in(rows) && {
            let (leg, row) = (shown.moved(rows), &rows[shown.place()]);
            let is_listed =
                |id: AccountId| id.0 < head.accounts && position(&row.groups, id).is_some();
            let is_known = leg.asset.0 < head.assets && lane_of(leg.asset) == row.lane;
            is_known
                && [leg.from, leg.to].contains(&party)
                && is_listed(leg.from)
                && is_listed(leg.to)
        }
    };
    if !is_labelled || expect_in_order(&legs).is_err() || !legs.iter().all(is_true) {
        return Err(Refusal::FalseEnvelope.into());
    }
    Ok(Some(legs.0))
}
