//! Sorting payments into those that are paid, those that are new, and those that must be refused.

use std::collections::{HashMap, HashSet};

use pqtadl_ledger::Receipt;

use super::labels::Index;
use super::owner::Owner;
use super::payment::{Content, Identity, Payment, PaymentName};
use super::safeguard::Safeguard;
use crate::Error;

/// Holds the payments of one call against what the account has paid.
pub(super) struct Screening<'p> {
    owner: &'p Owner<'p>,
    pub(super) safeguard: Box<dyn Safeguard + 'p>,
    /// The names of the file's own lines. What they paid is no other line's double.
    names: HashSet<PaymentName>,
    /// For each content that the file has, the other payments with that content.
    paid_alike: HashMap<Content, Index>,
    /// The height up to which those are entered.
    height: u64,
}

impl<'p> Screening<'p> {
    pub(super) fn new(owner: &'p Owner<'p>, safeguard: Box<dyn Safeguard + 'p>) -> Self {
        Self { owner, safeguard, names: HashSet::new(), paid_alike: HashMap::new(), height: 0 }
    }

    /// Call it for every line of the file, before any is screened.
    pub(super) fn add_line(&mut self, line: &Identity) {
        self.names.insert(line.name);
        self.paid_alike.entry(line.content).or_default();
    }

    /// The transaction that has made this very payment. An id that stands for another is refused.
    pub(super) fn repeat_of(&mut self, payment: &Payment) -> Result<Option<Receipt>, Error> {
        let reused = |height| Err(Error::IdReused { height }.at(payment.line));
        match self.safeguard.find(payment.name()) {
            Some(paid)
                if paid.identity.is_some_and(|it| it.content != payment.identity.content) =>
            {
                reused(Some(paid.receipt.height))
            }
            Some(paid) => Ok(Some(paid.receipt)),
            None if payment.has_id
                && self.owner.journal.is_bound_otherwise(&payment.identity)? =>
            {
                reused(None)
            }
            None => Ok(None),
        }
    }

    /// Refuses unpaid payments that are to settle together, if they may have been made all the same:
    /// under other names, or by a run with another journal.
    pub(super) fn expect_no_doubt(&mut self, payments: &[&Payment]) -> Result<(), Error> {
        if self.owner.pay_anyway {
            return Ok(());
        }
        if !self.paid_alike.is_empty() {
            for (paid, height) in self.safeguard.paid_above(self.height) {
                if let Some(index) = self.paid_alike.get_mut(&paid.content)
                    && !self.names.contains(&paid.name)
                {
                    index.add(paid.labels, height);
                }
                self.height = height;
            }
        }
        for Payment { identity, line, .. } in payments {
            let index = self.paid_alike.get_mut(&identity.content);
            if let Some(height) = index.and_then(|index| index.like(&identity.labels)) {
                return Err(Error::Lookalike { height }.at(*line));
            }
        }
        self.safeguard.expect_no_unknown_debit(payments)
    }
}
