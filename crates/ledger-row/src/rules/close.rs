//! A close: the owner and the operator end an account's term, to change its key or its auditors.

use alloc::{sync::Arc, vec::Vec};

use pqtadl_ledger::{
    AccountId, Demand, Digest, Effects, Entry, Error, Footprint, Outline, ProofKind, Proven,
    PublicKey, Resource, View, Warning,
    kit::{self, expect_distinct_keys, get_key},
};
use pqtadl_zkp_etl::Signature;

use super::shared::{InTerm, PacketRules, has_ended};
use crate::{
    format::upkeep::Close,
    state::{lineage, records::Records},
    transcript,
};

pub(super) struct Closes;

/// Every rule but the proofs. The account that it gives has its new key and auditors.
fn admit(view: &dyn View, entry: &Entry, demand: Demand) -> Result<InTerm, Error> {
    let (close, signatures) = Close::of(entry)?;
    let mut admitted = InTerm::of(view, close.account, close.term)?;
    if let Some(owner) = close.new_owner()? {
        // A key that came back would be the owner's and a retired one at once.
        if let Some(other) = view.account_owned_by(owner)? {
            return Err(Error::OwnerExists(other.name));
        }
        admitted.account.owner = owner;
    }
    if let Some(auditors) = close.new_auditors()? {
        admitted.account.auditors = auditors;
    }
    expect_distinct_keys(admitted.account.owner, &admitted.account.auditors)?;
    if demand == Demand::Complete && signatures.operator.is_none() {
        return Err(Error::AwaitingOperator);
    }
    Ok(admitted)
}

impl PacketRules for Closes {
    fn check(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        admit(view, entry, Demand::Complete).map(drop)
    }

    fn verify(
        &self,
        view: &dyn View,
        entry: &Entry,
        demand: Demand,
    ) -> Result<Arc<dyn Proven>, Error> {
        let InTerm { head, lineage, basis, .. } = admit(view, entry, demand)?;
        let (close, signatures) = Close::of(entry)?;
        Signature::from_bytes(signatures.owner.into())
            .verify(&transcript::owner(entry.id()), &get_key(view, lineage.present.member.owner)?)
            .map_err(ProofKind::Owner.failed())?;
        if let Some(signature) = signatures.operator {
            Signature::from_bytes(signature.into())
                .verify(&transcript::operator(entry.id()), &get_key(view, head.operator)?)
                .map_err(ProofKind::Operator.failed())?;
        }
        let keys = Vec::from_iter(
            close.owner.iter().chain(close.auditors.iter().flat_map(|it| it.iter())),
        );
        let keys = kit::try_map(keys.len(), |index| keys[index].verify())?;
        Ok(Arc::new(SignedClose { account: close.account, demand, basis, keys }))
    }

    fn has_lapsed(&self, view: &dyn View, entry: &Entry) -> Result<bool, Error> {
        let (close, _) = Close::of(entry)?;
        has_ended(view, close.account, close.term)
    }

    fn outline(&self, _: &dyn View, entry: &Entry) -> Result<Outline, Error> {
        let ((close, signatures), mut outline) = (Close::of(entry)?, Outline::default());
        outline.accounts.push(close.account);
        (outline.owner, outline.auditors) = (close.new_owner()?, close.new_auditors()?);
        outline.waiting_for_operator = signatures.operator.is_none();
        // A close has no expiry, and uses no nullifier that a checkpoint could take first.
        outline.warnings.push(Warning::CloseNeverLapses { new_key: outline.owner.is_some() });
        Ok(outline)
    }
}

/// A close whose signatures and keys hold.
#[derive(Debug)]
struct SignedClose {
    account: AccountId,
    demand: Demand,
    basis: Digest,
    keys: Vec<PublicKey>,
}

impl Proven for SignedClose {
    fn recheck(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        admit(view, entry, self.demand)?.on(self.basis).map(drop)
    }

    fn effects(&self, view: &dyn View, entry: &Entry) -> Result<Effects, Error> {
        let InTerm { head, account, .. } = admit(view, entry, Demand::Complete)?.on(self.basis)?;
        let mut records = Records::before(view, head.height, entry);
        let successors = (account.owner, &*account.auditors);
        lineage::close(&mut records, account.id, head.lanes(), Some(successors))?;
        let mut effects = Effects::of_packet(head, entry, Closes.outline(view, entry)?)?;
        (effects.keys, effects.records) = (self.keys.clone(), records.into_written());
        effects.accounts.push(account);
        Ok(effects)
    }

    fn footprint(&self, _: &Entry) -> Footprint {
        Footprint::new([], [Resource::Account(self.account)])
    }
}
