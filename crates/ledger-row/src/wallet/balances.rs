//! An account's balances and its statement. An owner decrypts columns, and an auditor sums records.

use alloc::vec::Vec;
use core::{mem, ops::ControlFlow};

use pqtadl_ledger::{AssetId, Balances, Bookmarks, Error, Movement, StatementNotes, Warning};

use super::{
    bookmarks::Marks,
    reader::Reader,
    statement::{RecordSums, Sums},
};
use crate::refusal::Refusal;

pub(super) fn balances(reader: &Reader<'_>, bookmarks: &mut Bookmarks) -> Result<Balances, Error> {
    let (lineage, mut balances) = (&reader.lineage, Balances::default());
    if reader.key_for(&lineage.present).is_none() {
        return Err(match lineage.key_terms().any(|term| reader.owner_key(term).is_some()) {
            true => Error::RetiredKey(reader.account.name.clone()),
            false => reader.not_a_reader(),
        });
    }
    balances.amounts = match Sums::in_columns(reader)? {
        Some(sums) => sums.balances,
        // They are the opening balances of a statement that has no line yet.
        None => {
            let no_lines = &mut |_, _| ControlFlow::Continue(());
            statement(reader, reader.head.height + 1, bookmarks, no_lines)?.opening
        }
    };
    (0..reader.head.assets)
        .for_each(|asset| _ = balances.amounts.entry(AssetId(asset)).or_default());
    balances.warnings.extend(incomplete(reader));
    Ok(balances)
}

fn incomplete(reader: &Reader<'_>) -> Option<Warning> {
    let mut frozen = reader.lineage.uncarried();
    let is_hidden = frozen.any(|(term, _)| reader.key_for(term).is_none());
    is_hidden.then(|| Warning::Incomplete(reader.account.name.clone()))
}

/// Hands `each` the lines from height `since` on. Only a reading that proves to be whole adds to
/// `bookmarks`, and one that does not add up clears them.
pub(super) fn statement(
    reader: &Reader<'_>,
    since: u64,
    bookmarks: &mut Bookmarks,
    each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
) -> Result<StatementNotes, Error> {
    let unreadable =
        reader.lineage.key_terms().rev().take_while(|term| reader.key_for(term).is_none());
    let ended = unreadable.last();
    if ended.is_some_and(|term| term.member.term == 0) {
        return Err(reader.not_a_reader());
    }
    // The height of the last entry that the key can read, if it no longer reads the account.
    let last = ended.map(|term| term.began);
    let (end, mut marks) = (last.unwrap_or(reader.head.height), Marks::load(reader, bookmarks)?);
    let (summed, sums) = starting_point(reader, &marks, since.saturating_sub(1).min(end))?;

    let mut statement = RecordSums::new(reader, sums);
    let (mut notes, mut opening) = (StatementNotes::default(), None);
    for listed in reader.entries(summed + 1) {
        let (height, entry, term) = listed?;
        if height > end {
            break;
        }
        if height >= since && opening.is_none() {
            opening = Some(statement.sums.balances.clone());
        }
        let mut lines = statement.read_vartime(height, &entry, term)?;
        let warnings = mem::take(&mut statement.warnings);
        if height < since {
            lines.clear();
        } else {
            notes.warnings.extend(warnings);
        }
        marks.add(height, &statement.sums, false);
        if each(height, lines).is_break() {
            notes.opening = opening.unwrap_or_default();
            return Ok(notes);
        }
    }
    expect_whole(reader, &statement, last).inspect_err(|error| {
        if matches!(Refusal::of(error), Some(Refusal::HistoryMissing(_))) {
            *bookmarks = Bookmarks::default();
        }
    })?;
    marks.add(end, &statement.sums, true);
    *bookmarks = marks.store(reader)?;
    notes.opening = opening.unwrap_or(statement.sums.balances);
    notes.warnings.extend(last.map(Warning::ReadableUpTo).or_else(|| incomplete(reader)));
    Ok(notes)
}

/// The latest height, up to `wanted`, whose sums are known without reading an entry; and those sums.
fn starting_point(reader: &Reader<'_>, marks: &Marks, wanted: u64) -> Result<(u64, Sums), Error> {
    // An owner that has been replaced has no column after the entry that replaced it.
    for height in [wanted, wanted.saturating_sub(1)] {
        if let Some(sums) = Sums::of_owner(reader, height)? {
            return Ok((height, sums));
        }
    }
    let joined = reader.lineage.key_terms().next().map_or(0, |term| term.began);
    Ok(marks.latest(wanted).unwrap_or((joined, Sums::default())))
}

/// Refuses unless the statement has met every cell and, for an owner, has reached what its columns hold.
fn expect_whole(
    reader: &Reader<'_>,
    statement: &RecordSums<'_>,
    last: Option<u64>,
) -> Result<(), Error> {
    let held = if last.is_none() { Sums::in_columns(reader)? } else { None };
    let reached = |asset| statement.sums.balances.get(asset).copied().unwrap_or_default();
    let mut held = held.iter().flat_map(|sums| &sums.balances);
    let adds_up = held.all(|(asset, amount)| reached(asset) == *amount);
    if !adds_up || !statement.is_whole(last)? {
        return Err(reader.history_missing());
    }
    Ok(())
}
