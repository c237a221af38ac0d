//! The rules of the paper's two schemes, as the [`Rules`] that the ledger calls.
//!
//! First comes `admission`, the checks against the state, which are cheap. Then come the `proofs`.

mod admission;
mod proofs;

use alloc::{sync::Arc, vec, vec::Vec};
use core::any::Any;

use admission::{Basis, admit, expect_complete};
use proofs::Written;
pub(crate) use proofs::supply_in;

use super::{column::get_column_head, content::PaperEntry, subject::Subject};
use crate::{
    Account, Attestation, Content, Demand, Effects, Entry, Error, Footprint, History, Outline,
    Proven, Question, Reviewed, Rules, View,
};

pub(crate) struct PaperRules;

impl Rules for PaperRules {
    fn check(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        expect_complete(entry, &admit(view, entry)?.basis)
    }

    fn verify(
        &self,
        view: &dyn View,
        entry: &Entry,
        demand: Demand,
    ) -> Result<Arc<dyn Proven>, Error> {
        let basis = admit(view, entry)?.basis;
        if demand == Demand::Complete {
            expect_complete(entry, &basis)?;
        }
        let written = proofs::verify(view, entry, &basis)?;
        Ok(Arc::new(ProvenCells { basis, written }))
    }

    fn has_lapsed(&self, view: &dyn View, entry: &Entry) -> Result<bool, Error> {
        let head = view.head()?;
        let mut lapsed = match PaperEntry::of(entry)? {
            PaperEntry::Transaction(transaction) => head.height >= transaction.expiry,
            PaperEntry::Checkpoint(it) => {
                it.auditors.is_some() && head.lanes() as usize > it.lanes.len()
            }
        };
        for (column, made_for) in entry.content().columns() {
            lapsed = lapsed || get_column_head(view, column)?.version > made_for;
        }
        Ok(lapsed)
    }

    fn outline(&self, _: &dyn View, entry: &Entry) -> Result<Outline, Error> {
        Ok(match PaperEntry::of(entry)? {
            PaperEntry::Transaction(it) => Outline {
                accounts: it.accounts.clone(),
                lanes: it.lanes.clone(),
                supply: it.supply.clone(),
                expiry: Some(it.expiry),
                waiting_for: it.waiting_for.clone(),
                ..Outline::default()
            },
            PaperEntry::Checkpoint(it) => Outline {
                accounts: vec![it.account],
                lanes: it.lanes.clone(),
                auditors: it.auditors.clone(),
                waiting_for_operator: it.waiting_for_operator,
                ..Outline::default()
            },
        })
    }

    fn check_claim(
        &self,
        history: &dyn History,
        question: &Question,
        proof: &Attestation,
    ) -> Result<(), Error> {
        Subject::of(history, question.clone())?.verify(proof)
    }
}

/// A transaction or a checkpoint whose proofs hold on one basis.
#[derive(Debug)]
struct ProvenCells {
    basis: Basis,
    written: Written,
}

impl Proven for ProvenCells {
    fn recheck(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        self.basis.expect_same(&admit(view, entry)?.basis)
    }

    fn effects(&self, view: &dyn View, entry: &Entry) -> Result<Effects, Error> {
        let admitted = admit(view, entry)?;
        self.basis.expect_same(&admitted.basis)?;
        let Written { keys, columns } = self.written.clone();
        let mut effects = Effects::new(admitted.head, entry.id(), keys, columns);
        effects.assets = admitted.assets;
        if let Content::Checkpoint(checkpoint) = entry.content() {
            let changed = |auditors| Account { auditors, ..self.basis.accounts[0].clone() };
            effects.accounts = Vec::from_iter(checkpoint.auditors.clone().map(changed));
        }
        Ok(effects)
    }

    fn footprint(&self, entry: &Entry) -> Footprint {
        Footprint::new([], entry.resources())
    }
}

impl Reviewed {
    /// [Rechecks](Self::recheck) the review, and gives the state against which the paper's rules
    /// made it, if the entry was theirs to review.
    pub(crate) fn basis(&self, view: &dyn View) -> Result<Option<&Basis>, Error> {
        self.recheck(view)?;
        let proven: &dyn Any = &*self.proven;
        Ok(proven.downcast_ref::<ProvenCells>().map(|cells| &cells.basis))
    }
}
