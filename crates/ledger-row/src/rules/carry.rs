//! A carry: a frozen column's balances join the account's present column, once.

use alloc::sync::Arc;

use pqtadl_ledger::{
    ColumnId, Demand, Digest, Effects, Entry, Error, Footprint, FormatError, Outline, ProofKind,
    Proven, Resource, View,
};
use pqtadl_zkp_row::{CarryProof, Ciphertext};

use super::shared::{InTerm, PacketRules, has_ended};
use crate::{
    format::upkeep::Carry,
    refusal::{Refusal, unverified},
    state::{
        lineage::{self, KeyTerm},
        records::Records,
    },
    subject::CarrySubject,
    transcript,
};

pub(super) struct Carries;

/// Every rule but the proof. It gives also the term that left the column, and the ciphertext.
fn admit(view: &dyn View, entry: &Entry) -> Result<(InTerm, KeyTerm, Ciphertext), Error> {
    let (carry, part) = Carry::of(entry)?;
    let admitted = InTerm::of(view, carry.account, carry.into)?;
    let is_named =
        |(term, lane): &(&KeyTerm, _)| (term.member.term, *lane) == (carry.from, carry.lane);
    let Some(ended) = admitted.lineage.uncarried().find(is_named).map(|(it, _)| it.clone()) else {
        return Err(Refusal::NothingToCarry(admitted.account.name).into());
    };
    let readers = 1 + admitted.lineage.present.member.auditors.len();
    let ciphertext =
        Ciphertext::from_wire(readers, part.content).map_err(FormatError::malformed)?;
    Ok((admitted, ended, ciphertext))
}

impl PacketRules for Carries {
    fn check(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        admit(view, entry).map(drop)
    }

    fn verify(&self, view: &dyn View, entry: &Entry, _: Demand) -> Result<Arc<dyn Proven>, Error> {
        let (InTerm { head, lineage, basis, .. }, ended, ciphertext) = admit(view, entry)?;
        let (carry, part) = Carry::of(entry)?;
        let subject = CarrySubject::of(
            view,
            head.height,
            (carry.account, &lineage.present.member),
            (&ended, carry.lane),
        )?;
        CarryProof::from_bytes(part.proof.into())
            .verify(&transcript::carry(entry.id()), subject.statement(), &ciphertext)
            .map_err(unverified(ProofKind::Carry))?;
        Ok(Arc::new(ProvenCarry { carry, basis }))
    }

    fn has_lapsed(&self, view: &dyn View, entry: &Entry) -> Result<bool, Error> {
        let (carry, _) = Carry::of(entry)?;
        has_ended(view, carry.account, carry.into)
    }

    fn outline(&self, _: &dyn View, entry: &Entry) -> Result<Outline, Error> {
        let ((carry, _), mut outline) = (Carry::of(entry)?, Outline::default());
        outline.accounts.push(carry.account);
        outline.lanes.push(carry.lane);
        Ok(outline)
    }
}

/// A carry whose proof holds.
#[derive(Debug)]
struct ProvenCarry {
    carry: Carry,
    basis: Digest,
}

impl Proven for ProvenCarry {
    fn recheck(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        admit(view, entry)?.0.on(self.basis).map(drop)
    }

    fn effects(&self, view: &dyn View, entry: &Entry) -> Result<Effects, Error> {
        let (admitted, _, ciphertext) = admit(view, entry)?;
        let head = admitted.on(self.basis)?.head;
        let mut records = Records::before(view, head.height, entry);
        lineage::carry(&mut records, self.carry, &ciphertext, head.lanes())?;
        let mut effects = Effects::of_packet(head, entry, Carries.outline(view, entry)?)?;
        effects.records = records.into_written();
        Ok(effects)
    }

    fn footprint(&self, _: &Entry) -> Footprint {
        let Carry { account, lane, .. } = self.carry;
        Footprint::new([Resource::Account(account)], [Resource::Column(ColumnId { account, lane })])
    }
}
