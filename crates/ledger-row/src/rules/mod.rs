//! The scheme's rules: which transactions, closes and carries are accepted, and what each changes.

pub(crate) mod admission;
mod carry;
mod close;
mod receipt;
mod shared;
mod transaction;

use alloc::sync::Arc;

use pqtadl_ledger::{
    Account, Archive, Attestation, Demand, Effects, Entry, Error, History, Outline, ProofKind,
    Proven, Question, Receipted, Rules, View, exhaustive::Purpose,
};
use pqtadl_zkp_row::ClaimProof;
use shared::PacketRules;

use crate::{
    format::kind_of,
    refusal::unverified,
    state::{lineage, records::Records},
    subject::ClaimSubject,
};

pub(crate) struct RowRules;

/// The rules for an entry's own kind.
fn rules_for(entry: &Entry) -> Result<&'static dyn PacketRules, Error> {
    Ok(match kind_of(entry)? {
        Purpose::Transaction => &transaction::Transactions,
        Purpose::Close => &close::Closes,
        Purpose::Carry => &carry::Carries,
    })
}

impl Rules for RowRules {
    fn check(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        rules_for(entry)?.check(view, entry)
    }

    fn verify(
        &self,
        view: &dyn View,
        entry: &Entry,
        demand: Demand,
    ) -> Result<Arc<dyn Proven>, Error> {
        rules_for(entry)?.verify(view, entry, demand)
    }

    fn has_lapsed(&self, view: &dyn View, entry: &Entry) -> Result<bool, Error> {
        rules_for(entry)?.has_lapsed(view, entry)
    }

    fn outline(&self, view: &dyn View, entry: &Entry) -> Result<Outline, Error> {
        rules_for(entry)?.outline(view, entry)
    }

    fn enrol(&self, view: &dyn View, new: &Account, effects: &mut Effects) -> Result<(), Error> {
        let mut records = Records::at(view, effects.head.height - 1);
        lineage::join(&mut records, new, effects.head.lanes())?;
        effects.records = records.into_written();
        Ok(())
    }

    fn check_claim(
        &self,
        history: &dyn History,
        question: &Question,
        proof: &Attestation,
    ) -> Result<(), Error> {
        let proof = ClaimProof::from_bytes(proof.proof()?.into());
        ClaimSubject::of(history, question)?
            .with(|band| proof.verify(&question.transcript(), band))
            .map_err(unverified(ProofKind::Claim))
    }

    fn check_receipt(&self, ledger: &dyn Archive, receipt: &[u8]) -> Result<Receipted, Error> {
        receipt::check(ledger, receipt)
    }
}
