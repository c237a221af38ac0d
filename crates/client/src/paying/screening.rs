//! Sorting payments into those that are paid, those that are new, and those that must be refused.

use std::collections::{HashMap, HashSet};

use pqtadl_ledger::Receipt;

use super::journal::UetrMatch;
use super::labels::Index;
use super::owner::Owner;
use super::payment::{Content, Payment, PaymentName};
use super::safeguard::{Landed, Safeguard};
use crate::{Error, Warning};

/// Holds the payments of one call against what the account has paid.
pub(super) struct Screening<'p> {
    owner: &'p Owner<'p>,
    pub(super) safeguard: Box<dyn Safeguard + 'p>,
    /// The names of the call's own payments, and the names that release 2 gave them where those
    /// differ. What was paid under either is no other line's double.
    names: HashSet<PaymentName>,
    older_names: HashSet<PaymentName>,
    /// For each content that the call has, the heights and names of other payments with that content.
    paid_alike: HashMap<Content, Index<(u64, PaymentName)>>,
    /// The height up to which those are entered.
    height: u64,
    /// The payments that this call has taken for lines with UETRs, with those lines' names and numbers.
    matches: HashMap<PaymentName, (PaymentName, Option<u64>)>,
}

impl<'p> Screening<'p> {
    pub(super) fn new(owner: &'p Owner<'p>, safeguard: Box<dyn Safeguard + 'p>) -> Self {
        let (names, older_names, paid_alike, height, matches) = Default::default();
        Self { owner, safeguard, names, older_names, paid_alike, height, matches }
    }

    /// Call it for every payment that has an id or a line, before any is screened.
    pub(super) fn add(&mut self, payment: &Payment) {
        // Another payer's ids are no part of this account's list.
        if !self.owner.pays(payment.action) {
            return;
        }
        self.names.insert(payment.name());
        self.older_names.extend(payment.older_name);
        self.paid_alike.entry(payment.identity.content).or_default();
    }

    /// The transaction that has made this very payment. An id that stands for another is refused.
    pub(super) fn repeat_of(&mut self, payment: &Payment) -> Result<Option<Receipt>, Error> {
        let repeat = match self.safeguard.find(payment.name()) {
            Some(paid) => self.expect_repeat(payment, paid).map(Some),
            None if payment.has_id
                && self.owner.journal.is_bound_otherwise(&payment.identity)? =>
            {
                Err(Error::IdReused { height: None })
            }
            None => self.repeat_under_older_name(payment),
        };
        repeat.map_err(|error| error.at(payment.line))
    }

    /// Refuses a payment that has the name of a `paid` one, and says something else. Only an id can
    /// do that: any other name is a hash of all that the payment says.
    fn expect_repeat(&self, payment: &Payment, paid: Landed) -> Result<Receipt, Error> {
        let Landed { receipt, identity: Some(paid) } = paid else { return Ok(paid.receipt) };
        if paid.content != payment.identity.content {
            return Err(Error::IdReused { height: Some(receipt.height) });
        }
        if payment.has_id && !self.owner.skip_paid_ids && !payment.wording.repeats(&paid.labels) {
            return Err(Error::IdChanged { height: receipt.height });
        }
        Ok(receipt)
    }

    /// A line with a UETR may have been paid under its end-to-end id, by release 2 or from a file that
    /// gave no UETR. Such a payment is taken for the first line that repeats it, and for no other.
    fn repeat_under_older_name(&mut self, payment: &Payment) -> Result<Option<Receipt>, Error> {
        let older = payment.older_name.filter(|name| !self.names.contains(name));
        let Some((name, paid)) = older.and_then(|name| Some((name, self.safeguard.find(name)?)))
        else {
            return Ok(None);
        };
        if !payment.has_id {
            // The name holds a date as release 2 misread it, which no later release does.
            return Ok(paid
                .identity
                .is_some_and(|it| it.labels.is_narrow())
                .then_some(paid.receipt));
        }
        let is_this_lines = match self.matches.get(&name) {
            Some((line, _)) => Some(*line == payment.name()),
            None => self.owner.journal.has_match(UetrMatch { paid: name, line: payment.name() })?,
        };
        match (is_this_lines, self.expect_repeat(payment, paid)) {
            (Some(true), repeat) => repeat.map(Some),
            (Some(false), _) => Ok(None),
            (None, Ok(receipt)) => {
                self.matches.insert(name, (payment.name(), payment.line));
                Ok(Some(receipt))
            }
            (None, Err(_)) if self.owner.pay_anyway => Ok(None),
            (None, Err(_)) => Err(Error::PaidWithoutUetr { height: paid.receipt.height }),
        }
    }

    /// What the owner should know of the lines that were taken for payments without UETRs.
    pub(super) fn warning_of_matches(&self) -> Option<Warning> {
        let first = self.matches.values().filter_map(|(_, line)| *line).min()?;
        Some(Warning::TakenByEndToEndId { line: first, lines: self.matches.len() })
    }

    /// Writes those matches down.
    pub(super) fn keep_matches(&self) -> Result<(), Error> {
        let matches = self.matches.iter().map(|(&paid, &(line, _))| UetrMatch { paid, line });
        self.owner.journal.add_matches(&Vec::from_iter(matches))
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
                    && !self.older_names.contains(&paid.name)
                {
                    index.add(paid.labels, (height, paid.name));
                }
                self.height = height;
            }
        }
        let namer = self.safeguard.namer();
        for payment in payments {
            let index = self.paid_alike.get_mut(&payment.identity.content);
            let is_quoting = |(_, name)| namer.of_quotings(payment).contains(&name);
            if let Some((height, _)) =
                index.and_then(|index| index.like(&payment.wording, is_quoting))
            {
                return Err(Error::Lookalike { height }.at(payment.line));
            }
        }
        self.safeguard.expect_no_unknown_debit(payments)
    }
}
