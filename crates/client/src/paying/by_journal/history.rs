//! What the journal and the ledger say together: which payments have landed, and which of the
//! account's debits the journal does not know.

use std::collections::HashMap;

use pqtadl_ledger::{AccountId, Action, EntryId};
use pqtadl_store::Snapshot;

use super::scan::{Effect, Scan, Sighting};
use crate::Error;
use crate::paying::journal::Note;
use crate::paying::owner::Owner;
use crate::paying::payment::{Identity, Payment, PaymentName};
use crate::paying::safeguard::Landed;

#[derive(Default)]
pub(super) struct History {
    /// `None` until the first refresh.
    scan: Option<Scan>,
    notes_read: u64,
    /// The payments of each transaction that has a note.
    noted: HashMap<EntryId, Vec<Identity>>,
    /// The payments of each transaction that has none, which release 1 made.
    unnoted: HashMap<EntryId, Vec<PaymentName>>,
    /// The line that each of release 1's payments was taken for.
    taken_for: HashMap<PaymentName, Identity>,

    by_name: HashMap<PaymentName, Landed>,
    /// In the ledger's order, each with its height.
    by_height: Vec<(Identity, u64)>,
    has_release_1_payments: bool,
    /// The debits that no transaction above explains, each with its height and the accounts listed.
    unknown_debits: HashMap<Effect, Vec<(u64, Vec<AccountId>)>>,
}

impl History {
    /// A transaction is in the journal before it is in any snapshot, so the journal is read after
    /// `now` was taken.
    pub(super) fn refresh(&mut self, owner: &Owner<'_>, now: &Snapshot<'_>) -> Result<(), Error> {
        let journal = &owner.journal;
        let attempts = if self.scan.is_none() { journal.all_attempts()? } else { Vec::new() };
        for note in journal.notes(self.notes_read)? {
            self.notes_read += 1;
            match note {
                Note::Made(id, payments) => self.noted.entry(id).or_default().extend(payments),
                Note::Taken { name, line } => self.taken_for.extend([(name, line)]),
            }
        }
        for (name, id) in attempts.into_iter().filter(|(_, id)| !self.noted.contains_key(id)) {
            self.unnoted.entry(id).or_default().push(name);
        }

        let knows = |id| self.noted.contains_key(&id) || self.unnoted.contains_key(&id);
        let learnt = self.scan.as_ref().map_or(0, |scan| scan.sightings().len());
        let mut scan = self.scan.take().map_or_else(|| Scan::resume(journal, now, knows), Ok)?;
        scan.advance(journal, now, (owner.account.id, owner.key), knows)?;
        scan.sightings()[learnt..].iter().for_each(|sighting| self.learn(sighting));
        self.scan = Some(scan);
        Ok(())
    }

    fn learn(&mut self, sighting: &Sighting) {
        let (receipt, mut payments) = (sighting.receipt(), Vec::<&Identity>::new());
        if let Some(noted) = self.noted.get(&receipt.id) {
            payments.extend(noted);
        } else if let Some(names) = self.unnoted.get(&receipt.id) {
            self.has_release_1_payments = true;
            for name in names {
                self.by_name.entry(*name).or_insert(Landed { receipt, identity: None });
                payments.extend(self.taken_for.get(name));
            }
        } else if let Some((effect, accounts)) = sighting.foreign.clone() {
            self.unknown_debits.entry(effect).or_default().push((receipt.height, accounts));
        }
        for &payment in payments {
            self.by_name.entry(payment.name).or_insert(Landed { receipt, identity: Some(payment) });
            self.by_height.push((payment, receipt.height));
        }
    }

    pub(super) fn find(&self, name: PaymentName) -> Option<Landed> {
        self.by_name.get(&name).copied()
    }

    pub(super) fn paid_above(&self, height: u64) -> &[(Identity, u64)] {
        &self.by_height[self.by_height.partition_point(|(_, at)| *at <= height)..]
    }

    /// Whether the note of a transaction, as far as it has been read, says just what these payments say.
    pub(super) fn may_be_for(&self, id: EntryId, payments: &[&Payment]) -> bool {
        let mut pairs = self.noted.get(&id).into_iter().flatten().zip(payments);
        pairs.all(|(noted, payment)| {
            noted.name == payment.name() && payment.wording.repeats(&noted.labels)
        })
    }

    pub(super) fn has_release_1_payments(&self) -> bool {
        self.has_release_1_payments
    }

    /// The height at which release 1 paid this name, if it did.
    pub(super) fn paid_by_release_1(&self, name: PaymentName) -> Option<u64> {
        self.find(name).filter(|it| it.identity.is_none()).map(|it| it.receipt.height)
    }

    /// Whether that payment of release 1 has been taken for some line.
    pub(super) fn is_taken(&self, name: PaymentName) -> bool {
        self.taken_for.contains_key(&name)
    }

    /// The height of the last unknown fall of the account's balances.
    pub(super) fn last_unknown_debit(&self) -> Option<u64> {
        let falls =
            self.unknown_debits.iter().filter(|(effect, _)| matches!(effect, Effect::Debit(_)));
        falls.filter_map(|(_, debits)| Some(debits.last()?.0)).max()
    }

    /// The height of the last unknown debit that one transaction of these actions could have been.
    pub(super) fn unknown_debit(&self, actions: &[Action]) -> Option<u64> {
        let is_listed = |listed: &[AccountId], action: &Action| match action {
            Action::Transfer(leg) => listed.contains(&leg.to),
            Action::Issue { to, .. } => listed.contains(to),
            _ => true,
        };
        let mut debits = self.unknown_debits.get(&Effect::of(actions))?.iter().rev();
        debits.find(|(_, listed)| actions.iter().all(|it| is_listed(listed, it))).map(|it| it.0)
    }

    /// The same, of a transaction that was made before some of these actions were added: any
    /// number at the start or at the end, or one in between.
    pub(super) fn unknown_debit_of_part(&self, actions: &[Action]) -> Option<u64> {
        // The work grows with the square of the number of actions.
        const MOST: usize = 256;
        if self.unknown_debits.is_empty() || actions.len() > MOST {
            return None;
        }
        (1..actions.len()).find_map(|at| {
            let (front, back) = actions.split_at(at);
            let around = [front, &back[1..]].concat();
            [front, back, &around].into_iter().find_map(|part| self.unknown_debit(part))
        })
    }
}
