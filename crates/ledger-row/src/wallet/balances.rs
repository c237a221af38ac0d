//! An account's balances and its statement. An owner decrypts columns, and an auditor sums records.

use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::ControlFlow;

use pqtadl_ledger::{Amount, AssetId, Balances, Change, ColumnId, Error, Lane, Movement, Warning};

use super::{reader::Reader, statement::RecordSums};
use crate::{layout::place_of, state::lineage::KeyTerm};

pub(super) fn balances(reader: &Reader<'_>) -> Result<Balances, Error> {
    let (lineage, mut balances) = (&reader.lineage, Balances::default());
    if reader.key_for(&lineage.present).is_none() {
        return Err(match lineage.key_terms().any(|term| reader.owner_key(term).is_some()) {
            true => Error::RetiredKey(reader.account.name.clone()),
            false => reader.not_a_reader(),
        });
    }
    balances.amounts = match held(reader)? {
        Some(amounts) => amounts,
        None => {
            let mut statement = RecordSums::new(reader);
            for listed in reader.entries(1) {
                let (height, entry, term) = listed?;
                statement.read_vartime(height, &entry, term)?;
            }
            statement.expect_whole(None)?;
            statement.balances
        }
    };
    (0..reader.head.assets)
        .for_each(|asset| _ = balances.amounts.entry(AssetId(asset)).or_default());
    balances.warnings.extend(incomplete(reader));
    Ok(balances)
}

/// The sum of the present columns and the frozen ones, unless the key reads one of them only as an
/// auditor. An auditor has no column.
fn held(reader: &Reader<'_>) -> Result<Option<BTreeMap<AssetId, Amount>>, Error> {
    let columns = || reader.present_columns().chain(reader.lineage.uncarried());
    let audits = |(term, _): (&KeyTerm, Lane)| {
        reader.owner_key(term).is_none() && reader.key_for(term).is_some()
    };
    if columns().any(audits) {
        return Ok(None);
    }
    let mut amounts = BTreeMap::<_, Amount>::new();
    for (term, lane) in columns() {
        let Some(words) = reader.column(term, lane)? else { continue };
        for asset in reader.head.assets_in(lane) {
            let (sum, word) = (amounts.entry(asset).or_default(), usize::from(place_of(asset)));
            let damaged = Error::DamagedColumn(ColumnId { account: reader.account.id, lane });
            *sum = sum.checked_add(Change(words.balances()[word])).ok_or(damaged)?;
        }
    }
    Ok(Some(amounts))
}

fn incomplete(reader: &Reader<'_>) -> Option<Warning> {
    let mut frozen = reader.lineage.uncarried();
    let is_hidden = frozen.any(|(term, _)| reader.key_for(term).is_none());
    is_hidden.then(|| Warning::Incomplete(reader.account.name.clone()))
}

pub(super) fn statement(
    reader: &Reader<'_>,
    each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
) -> Result<Vec<Warning>, Error> {
    let unreadable =
        reader.lineage.key_terms().rev().take_while(|term| reader.key_for(term).is_none());
    let ended = unreadable.last();
    if ended.is_some_and(|term| term.member.term == 0) {
        return Err(reader.not_a_reader());
    }
    let (mut statement, last) = (RecordSums::new(reader), ended.map(|term| term.began));
    for listed in reader.entries(1) {
        let (height, entry, term) = listed?;
        if last.is_some_and(|last| height > last) {
            break;
        }
        if each(height, statement.read_vartime(height, &entry, term)?).is_break() {
            return Ok(statement.warnings);
        }
    }
    statement.expect_whole(last)?;
    // An owner can also tell whether the lines add up.
    if let Some(held) = if last.is_none() { held(reader)? } else { None } {
        let reached = |asset| statement.balances.get(asset).copied().unwrap_or_default();
        if held.iter().any(|(asset, amount)| reached(asset) != *amount) {
            return Err(reader.history_missing());
        }
    }
    statement.warnings.extend(last.map(Warning::ReadableUpTo).or_else(|| incomplete(reader)));
    Ok(statement.warnings)
}
