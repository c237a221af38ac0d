//! Columns: the sum of the heads and of the cells that an account has had in one lane.
//!
//! A group's columns gain the same heads, so that sum is stored once. Even so it is a third of a
//! row's size, and is written only every few rows. A reader adds the rows since, from the entries
//! themselves. That takes bounded work at any height.

use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

use pqtadl_ledger::{
    AccountId, Digest, Error, Lane, Part, RecordName,
    kit::{self, List},
};
use pqtadl_zkp_row::{Cell, Head};
use serde::{Deserialize, Serialize};

use super::records::{Records, name};
use crate::{
    format::transaction::Fill,
    layout::{Group, SLOTS, slot},
    limits::{COLUMN_BUDGET, MAX_GROUPS, MAX_ROWS},
};

/// The sums are written once this many rows are missing from them.
pub(crate) const SNAPSHOT_ROWS: usize = 8;

/// One account's column.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct ColumnSum {
    pub(crate) head: Head,
    pub(crate) cell: Cell,
    /// How many cells it sums.
    pub(crate) count: u32,
}

impl ColumnSum {
    pub(crate) fn borrow(&self) -> pqtadl_zkp_row::Column<'_> {
        pqtadl_zkp_row::Column { head: &self.head, cell: &self.cell }
    }

    pub(crate) fn of(records: &Records<'_>, account: AccountId, lane: Lane) -> Result<Self, Error> {
        let group = [Group::of(account)];
        let mut tallies = tallies(records, &group, lane)?;
        // The other members' offsets do not bear on this column, and each would be a read.
        let own = tallies[0].has_offset[slot(account)];
        tallies[0].has_offset = core::array::from_fn(|other| own && other == slot(account));
        Ok(load(records, &group, lane, &tallies)?[0].take(&tallies[0], account))
    }

    /// A column's count alone, which takes no sums.
    pub(crate) fn count(
        records: &Records<'_>,
        account: AccountId,
        lane: Lane,
    ) -> Result<u32, Error> {
        Ok(tallies(records, &[Group::of(account)], lane)?[0].counts[slot(account)])
    }
}

/// A group's columns in one lane.
#[derive(Debug, Clone, Default)]
pub(crate) struct GroupColumns {
    shared: Head,
    /// The sum of heads of each member that joined late, or has had a close or a carry.
    own: [Option<Head>; SLOTS],
    cells: [Cell; SLOTS],
}

impl GroupColumns {
    /// The columns of each of `groups`.
    pub(crate) fn of(
        records: &Records<'_>,
        groups: &[Group],
        lane: Lane,
    ) -> Result<Vec<Self>, Error> {
        load(records, groups, lane, &tallies(records, groups, lane)?)
    }

    pub(crate) fn column(&self, slot: usize) -> pqtadl_zkp_row::Column<'_> {
        let head = self.own[slot].as_ref().unwrap_or(&self.shared);
        pqtadl_zkp_row::Column { head, cell: &self.cells[slot] }
    }

    /// Adds a row, given the members' cells in it.
    pub(crate) fn add(&mut self, head: &Head, cells: &[Cell]) {
        self.shared += head;
        self.own.iter_mut().flatten().for_each(|own| *own += head);
        self.cells.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += cell);
    }

    fn take(&self, tally: &Tally, account: AccountId) -> ColumnSum {
        let (column, count) = (self.column(slot(account)), tally.counts[slot(account)]);
        ColumnSum { head: column.head.clone(), cell: column.cell.clone(), count }
    }
}

/// What every row rewrites of a group's columns in one lane.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(crate) counts: [u32; SLOTS],
    has_sums: bool,
    has_offset: [bool; SLOTS],
    /// The rows that the sums lack. Between entries they are fewer than [`SNAPSHOT_ROWS`].
    recent: List<Recent, { SNAPSHOT_ROWS + MAX_ROWS }>,
}

/// Where a row's fill lies, and which of its cells are the group's.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Recent {
    height: u64,
    bytes: Range<usize>,
    digest: Digest,
    cells: Range<usize>,
}

pub(crate) fn tally_name(group: Group, lane: Lane) -> RecordName {
    name!("tally/{group}/{lane}")
}

fn sums_name(group: Group, lane: Lane) -> RecordName {
    name!("sums/{group}/{lane}")
}

fn offset_name(account: AccountId, lane: Lane) -> RecordName {
    name!("offset/{account}/{lane}")
}

fn tallies(records: &Records<'_>, groups: &[Group], lane: Lane) -> Result<Vec<Tally>, Error> {
    let names = Vec::from_iter(groups.iter().map(|group| tally_name(*group, lane)));
    Ok(records.get_all(&names)?.into_iter().map(Option::unwrap_or_default).collect())
}

fn load_one(
    records: &Records<'_>,
    group: Group,
    lane: Lane,
) -> Result<(Tally, GroupColumns), Error> {
    let mut tallies = tallies(records, &[group], lane)?;
    let columns = load(records, &[group], lane, &tallies)?.remove(0);
    Ok((tallies.remove(0), columns))
}

/// The stored sums, and the recent rows on top. A row that several groups share is read once.
fn load(
    records: &Records<'_>,
    groups: &[Group],
    lane: Lane,
    tallies: &[Tally],
) -> Result<Vec<GroupColumns>, Error> {
    let (mut all, mut rows) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for (index, (&group, tally)) in groups.iter().zip(tallies).enumerate() {
        let mut columns = GroupColumns::default();
        if tally.has_sums {
            (columns.shared, columns.cells) = records.get_sums(sums_name(group, lane))?;
        }
        for account in group.accounts(u32::MAX).filter(|account| tally.has_offset[slot(*account)]) {
            let ((offset, []), mut own) =
                (records.get_sums(offset_name(account, lane))?, columns.shared.clone());
            own -= &offset;
            columns.own[slot(account)] = Some(own);
        }
        all.push(columns);
        for row in tally.recent.iter() {
            rows.entry((row.height, row.bytes.start)).or_default().push((index, row));
        }
    }
    let places = Vec::from_iter(rows.values().map(|it| (it[0].1.height, it[0].1.bytes.clone())));
    let mut excerpts = records.excerpts(&places)?;
    for listings in rows.values() {
        let (first, row) = listings[0];
        let damaged = || Error::DamagedRecord(tally_name(groups[first], lane));
        let bytes = excerpts.next().unwrap_or_default();
        if blake3::hash(&bytes) != row.digest.0 {
            return Err(damaged());
        }
        let fill: Fill<'_> = kit::decode(&bytes).map_err(|_| damaged())?;
        let head = fill.head().map_err(|_| damaged())?;
        for (index, row) in listings {
            let cells: Result<Vec<_>, _> = row.cells.clone().map(|at| fill.cell(at)).collect();
            all[*index].add(&head, &cells.map_err(|_| damaged())?);
        }
    }
    Ok(all)
}

fn snapshot(
    records: &mut Records<'_>,
    group: Group,
    lane: Lane,
    mut tally: Tally,
    of: &GroupColumns,
) {
    (tally.has_sums, tally.recent) = (true, List::default());
    records.put_sums(sums_name(group, lane), &of.shared, &of.cells);
    records.put(tally_name(group, lane), &tally);
}

/// Replaces one account's column by what `change` makes of it.
pub(crate) fn rewrite<T>(
    records: &mut Records<'_>,
    account: AccountId,
    lane: Lane,
    change: impl FnOnce(&mut ColumnSum) -> T,
) -> Result<T, Error> {
    let (group, slot) = (Group::of(account), slot(account));
    let (mut tally, mut columns) = load_one(records, group, lane)?;
    let mut column = columns.take(&tally, account);
    let (before, result) = (column.clone(), change(&mut column));
    if column != before {
        let mut offset = columns.shared.clone();
        offset -= &column.head;
        records.put_sums(offset_name(account, lane), &offset, &[]);
        (tally.counts[slot], tally.has_offset[slot]) = (column.count, true);
        columns.cells[slot] = column.cell;
        snapshot(records, group, lane, tally, &columns);
    }
    Ok(result)
}

/// Adds rows of one lane, of the entry that writes, to the columns of the groups that they list.
/// It gives the accounts whose columns have then used their budget.
pub(crate) fn append(
    records: &mut Records<'_>,
    lane: Lane,
    accounts: u32,
    rows: &[(&[Group], Part<'_>)],
) -> Result<Vec<AccountId>, Error> {
    let mut listed = Vec::from_iter(rows.iter().flat_map(|(groups, _)| groups.iter().copied()));
    listed.sort_unstable();
    listed.dedup();
    let mut full = Vec::new();
    for groups in listed.chunks(MAX_GROUPS) {
        let (mut due, mut due_tallies) = (Vec::new(), Vec::new());
        for (&group, mut tally) in groups.iter().zip(tallies(records, groups, lane)?) {
            let members = group.accounts(accounts).len();
            for (listed, part) in rows {
                let Ok(index) = listed.binary_search(&group) else { continue };
                tally.counts[..members].iter_mut().for_each(|count| *count += 1);
                tally.recent.0.push(Recent {
                    height: records.next_height(),
                    bytes: part.offset..part.offset + part.content.len(),
                    digest: part.digest,
                    cells: index * SLOTS..index * SLOTS + members,
                });
            }
            let is_full = |account: &AccountId| tally.counts[slot(*account)] >= COLUMN_BUDGET;
            full.extend(group.accounts(accounts).filter(is_full));
            if tally.recent.len() < SNAPSHOT_ROWS {
                records.put(tally_name(group, lane), &tally);
            } else {
                due.push(group);
                due_tallies.push(tally);
            }
        }
        let columns = load(records, &due, lane, &due_tallies)?;
        for ((group, tally), columns) in due.into_iter().zip(due_tallies).zip(&columns) {
            snapshot(records, group, lane, tally, columns);
        }
    }
    Ok(full)
}
