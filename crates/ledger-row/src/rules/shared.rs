//! What the rules of each kind of entry provide, and what those of a close and a carry share.

use alloc::sync::Arc;

use pqtadl_ledger::{
    Account, AccountId, Demand, Digest, Entry, Error, Head, Outline, Proven, View, get_account,
};

use crate::state::{lineage::Lineage, records::Records};

/// The methods of [`Rules`](pqtadl_ledger::Rules) that depend on an entry's kind.
pub(super) trait PacketRules {
    fn check(&self, view: &dyn View, entry: &Entry) -> Result<(), Error>;

    fn verify(
        &self,
        view: &dyn View,
        entry: &Entry,
        demand: Demand,
    ) -> Result<Arc<dyn Proven>, Error>;

    fn has_lapsed(&self, view: &dyn View, entry: &Entry) -> Result<bool, Error>;

    fn outline(&self, view: &dyn View, entry: &Entry) -> Result<Outline, Error>;
}

/// An account, in the term that a close or a carry names.
pub(super) struct InTerm {
    pub(super) head: Head,
    pub(super) account: Account,
    pub(super) lineage: Lineage,
    /// The state hash when that term began. It fixes the keys and every frozen column, so a proof
    /// holds in any state that has the same.
    pub(super) basis: Digest,
}

impl InTerm {
    /// Refuses unless `term` is the account's present one.
    pub(super) fn of(view: &dyn View, id: AccountId, term: u64) -> Result<Self, Error> {
        let (head, lineage) = lineage_now(view, id)?;
        if lineage.present.member.term != term {
            return Err(Error::Superseded);
        }
        let basis = view.head_at(lineage.present.began)?.state;
        Ok(Self { head, account: get_account(view, id)?, lineage, basis })
    }

    /// This account in its term, if a proof that was checked on `basis` still holds.
    pub(super) fn on(self, basis: Digest) -> Result<Self, Error> {
        if self.basis != basis {
            return Err(Error::Superseded);
        }
        Ok(self)
    }
}

/// Whether an account's `term` is over.
pub(super) fn has_ended(view: &dyn View, id: AccountId, term: u64) -> Result<bool, Error> {
    match lineage_now(view, id) {
        Err(Error::UnknownAccount(_)) => Ok(false),
        found => Ok(found?.1.present.member.term > term),
    }
}

fn lineage_now(view: &dyn View, id: AccountId) -> Result<(Head, Lineage), Error> {
    let head = view.head()?;
    if id.0 >= head.accounts {
        return Err(Error::UnknownAccount(id));
    }
    Ok((head, Lineage::of(&Records::at(view, head.height), id)?))
}
