//! An account's terms: who owned and audited it when, and the columns that each term left.

use alloc::vec::Vec;
use core::mem;

use pqtadl_ledger::{Account, AccountId, Error, Fingerprint, Lane, RecordName};
use pqtadl_zkp_row::{Cell, Ciphertext, Head};
use serde::{Deserialize, Serialize};

use super::{
    columns::{ColumnSum, rewrite},
    members::{Member, seat},
    records::{Records, name},
};
use crate::{format::upkeep::Carry, limits::COLUMN_BUDGET};

/// A stretch of the record in which an account's key and auditors are fixed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct KeyTerm {
    /// The height of the entry after which it began.
    pub(crate) began: u64,
    pub(crate) member: Member,
    /// The columns that it left, once it has ended.
    pub(crate) frozen: Vec<Frozen>,
}

/// A column that a term left.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Frozen {
    pub(crate) lane: Lane,
    /// How many cells it sums.
    pub(crate) count: u32,
    pub(crate) is_carried: bool,
}

/// All of an account's terms.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Lineage {
    past: Vec<KeyTerm>,
    pub(crate) present: KeyTerm,
}

fn lineage_name(account: AccountId) -> RecordName {
    name!("terms/{account}")
}

fn frozen_name(account: AccountId, term: u64, lane: Lane) -> RecordName {
    name!("frozen/{account}/{term}/{lane}")
}

impl Lineage {
    /// The lineage of an account which has joined.
    pub(crate) fn of(records: &Records<'_>, account: AccountId) -> Result<Self, Error> {
        records.get(lineage_name(account))
    }

    /// Every term, oldest first.
    pub(crate) fn key_terms(&self) -> impl DoubleEndedIterator<Item = &KeyTerm> {
        self.past.iter().chain([&self.present])
    }

    /// The term to which the entry at `height` belongs, unless the account joined later.
    pub(crate) fn during(&self, height: u64) -> Option<&KeyTerm> {
        self.key_terms().rfind(|term| term.began < height)
    }

    /// The columns that wait for a carry.
    pub(crate) fn uncarried(&self) -> impl Iterator<Item = (&KeyTerm, Lane)> {
        let columns =
            self.past.iter().flat_map(|term| term.frozen.iter().map(move |it| (term, it)));
        columns.filter(|(_, column)| !column.is_carried).map(|(term, column)| (term, column.lane))
    }

    fn store(&self, records: &mut Records<'_>, account: AccountId) -> Result<(), Error> {
        records.put(lineage_name(account), self);
        seat(records, account, self.present.member.clone())
    }
}

/// A column as its term left it.
pub(crate) fn frozen_column(
    records: &Records<'_>,
    account: AccountId,
    term: &KeyTerm,
    lane: Lane,
) -> Result<(Head, Cell), Error> {
    let (head, [cell]) = records.get_sums(frozen_name(account, term.member.term, lane))?;
    Ok((head, cell))
}

/// Begins a new account's first term. Its group's earlier rows are not its own.
pub(crate) fn join(records: &mut Records<'_>, new: &Account, lanes: u32) -> Result<(), Error> {
    for lane in (0..lanes).map(Lane) {
        rewrite(records, new.id, lane, mem::take)?;
    }
    let auditors = new.auditors.iter().copied().collect();
    let member = Member { term: 0, owner: new.owner, auditors };
    let present = KeyTerm { began: records.next_height(), member, frozen: Vec::new() };
    Lineage { past: Vec::new(), present }.store(records, new.id)
}

/// Freezes an account's columns and begins its next term, with another owner and auditors if given.
pub(crate) fn close(
    records: &mut Records<'_>,
    account: AccountId,
    lanes: u32,
    successors: Option<(Fingerprint, &[Fingerprint])>,
) -> Result<(), Error> {
    let mut lineage = Lineage::of(records, account)?;
    let mut member = lineage.present.member.clone();
    for lane in (0..lanes).map(Lane) {
        let ColumnSum { head, cell, count } = rewrite(records, account, lane, mem::take)?;
        if count > 0 {
            records.put_sums(frozen_name(account, member.term, lane), &head, &[cell]);
            lineage.present.frozen.push(Frozen { lane, count, is_carried: false });
        }
    }
    member.term += 1;
    if let Some((owner, auditors)) = successors {
        (member.owner, member.auditors) = (owner, auditors.iter().copied().collect());
    }
    let next = KeyTerm { began: records.next_height(), member, frozen: Vec::new() };
    lineage.past.push(mem::replace(&mut lineage.present, next));
    lineage.store(records, account)
}

/// Adds a carry's ciphertext to the present column, and strikes the frozen one off.
pub(crate) fn carry(
    records: &mut Records<'_>,
    Carry { account, lane, from, .. }: Carry,
    ciphertext: &Ciphertext,
    lanes: u32,
) -> Result<(), Error> {
    let mut lineage = Lineage::of(records, account)?;
    let term = lineage.past.iter_mut().filter(|term| term.member.term == from);
    let columns = term.flat_map(|term| &mut term.frozen).filter(|column| column.lane == lane);
    columns.for_each(|column| column.is_carried = true);
    records.put(lineage_name(account), &lineage);

    let count = rewrite(records, account, lane, |column| {
        column.head += &ciphertext.head;
        column.cell += &ciphertext.cells[0];
        column.count += 1;
        column.count
    })?;
    if count >= COLUMN_BUDGET {
        close(records, account, lanes, None)?;
    }
    Ok(())
}
