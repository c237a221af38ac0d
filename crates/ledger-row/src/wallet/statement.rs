//! Summing an account's records, term by term, as its owner or an auditor reads them.

use alloc::{collections::BTreeMap, vec::Vec};

use pqtadl_ledger::{
    Amount, AssetId, Change, ColumnId, Entry, Error, FormatError, Lane, Movement, Receipt,
    StatementLine, Warning, exhaustive::Purpose,
};
use pqtadl_zkp_row::{Ciphertext, Role, open};
use serde::{Deserialize, Serialize};

use super::reader::{Reader, gain_vartime};
use crate::{
    format::{kind_of, leg::showing_order, transaction::Transaction, upkeep::Carry},
    layout::{lane_of, place_of, position},
    state::{columns::ColumnSum, lineage::KeyTerm},
};

/// All that the entries up to some height add up to.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Sums {
    /// What each term that the key could read holds of each asset, until it is carried.
    by_term: BTreeMap<(AssetId, u64), i128>,
    /// How many cells there have been of each column, by term and lane.
    cells: BTreeMap<(u64, Lane), u64>,
    /// The balances that the statement's lines have reached.
    pub(super) balances: BTreeMap<AssetId, Amount>,
}

impl Sums {
    /// The sums that the present columns and the frozen ones hold, unless the key reads one of them
    /// only as an auditor. An auditor has no column. It leaves the cells uncounted.
    pub(super) fn in_columns(reader: &Reader<'_>) -> Result<Option<Self>, Error> {
        let columns = || reader.present_columns().chain(reader.lineage.uncarried());
        let audits = |(term, _): (&KeyTerm, Lane)| {
            reader.owner_key(term).is_none() && reader.key_for(term).is_some()
        };
        if columns().any(audits) {
            return Ok(None);
        }
        let mut sums = Self::default();
        for (term, lane) in columns() {
            let Some(words) = reader.column(term, lane)? else { continue };
            for asset in reader.head.assets_in(lane) {
                let amount = words.balances()[usize::from(place_of(asset))];
                let held = sums.balances.entry(asset).or_default();
                let damaged = Error::DamagedColumn(ColumnId { account: reader.account.id, lane });
                *held = held.checked_add(Change(amount)).ok_or(damaged)?;
                sums.by_term.insert((asset, term.member.term), amount);
            }
        }
        Ok(Some(sums))
    }

    /// The sums just after the entry at `height`, if the key owned the account then.
    pub(super) fn of_owner(reader: &Reader<'_>, height: u64) -> Result<Option<Self>, Error> {
        if reader.lineage.during(height + 1).and_then(|term| reader.owner_key(term)).is_none() {
            return Ok(None);
        }
        let then = reader.as_of(height)?;
        let Some(sums) = Self::in_columns(&then)? else { return Ok(None) };
        Ok(Some(Self { cells: cells_on_record(&then, None)?, ..sums }))
    }

    /// The same sums without their zeros, of which a carry leaves one for every asset of its lane.
    pub(super) fn compact(&self) -> Self {
        let mut sums = self.clone();
        sums.by_term.retain(|_, sum| *sum != 0);
        sums.balances.retain(|_, held| held.0 != 0);
        sums
    }
}

/// How many cells the ledger's state counts in each column of the terms that ended by height `last`,
/// or of all terms.
fn cells_on_record(
    reader: &Reader<'_>,
    last: Option<u64>,
) -> Result<BTreeMap<(u64, Lane), u64>, Error> {
    let mut counts = BTreeMap::new();
    for term in reader.lineage.key_terms().filter(|it| last.is_none_or(|last| it.began < last)) {
        let frozen = term.frozen.iter();
        counts.extend(frozen.map(|it| ((term.member.term, it.lane), u64::from(it.count))));
    }
    for (term, lane) in reader.present_columns().filter(|_| last.is_none()) {
        let count = ColumnSum::count(&reader.records(), reader.account.id, lane)?;
        counts.extend((count > 0).then_some(((term.member.term, lane), count.into())));
    }
    Ok(counts)
}

/// An account's statement, one entry at a time.
pub(super) struct RecordSums<'a> {
    reader: &'a Reader<'a>,
    pub(super) sums: Sums,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> RecordSums<'a> {
    /// A statement that goes on from `sums`.
    pub(super) fn new(reader: &'a Reader<'a>, sums: Sums) -> Self {
        Self { reader, sums, warnings: Vec::new() }
    }

    /// The lines of the next entry that touches the account, which stands in `term`.
    pub(super) fn read_vartime(
        &mut self,
        height: u64,
        entry: &Entry,
        term: &KeyTerm,
    ) -> Result<Vec<Movement>, Error> {
        let at = Receipt { id: entry.id(), height };
        match kind_of(entry)? {
            Purpose::Transaction => return self.transaction(at, &Transaction::of(entry)?, term),
            Purpose::Carry => self.carry(entry, term)?,
            Purpose::Close => {}
        }
        // Whatever else changes the sum was out of this key's sight, and is brought forward.
        let next = self.reader.lineage.during(height + 1);
        if next.and_then(|term| self.reader.key_for(term)).is_none() {
            return Ok(Vec::new());
        }
        let mut totals = BTreeMap::from_iter(self.sums.balances.keys().map(|asset| (*asset, 0)));
        self.sums
            .by_term
            .iter()
            .for_each(|((asset, _), sum)| *totals.entry(*asset).or_default() += sum);
        let mut lines = Vec::new();
        for (asset, total) in totals {
            let total = Amount(total.try_into().map_err(|_| self.reader.history_missing())?);
            if self.sums.balances.insert(asset, total).unwrap_or_default() != total {
                lines.push(StatementLine::new(at, asset, Change(0), total).into());
            }
        }
        Ok(lines)
    }

    /// Whether it has met every cell of the terms that ended by height `last`, or of all. An
    /// auditor has no column, and so no other way to tell that an entry is missing.
    pub(super) fn is_whole(&self, last: Option<u64>) -> Result<bool, Error> {
        Ok(cells_on_record(self.reader, last)? == self.sums.cells)
    }

    fn transaction(
        &mut self,
        at: Receipt,
        transaction: &Transaction<'_>,
        term: &KeyTerm,
    ) -> Result<Vec<Movement>, Error> {
        let (id, rows, mut lines) = (self.reader.account.id, &transaction.terms.rows, Vec::new());
        for row in rows.iter().filter(|row| position(&row.groups, id).is_some()) {
            *self.sums.cells.entry((term.member.term, row.lane)).or_default() += 1;
        }
        let Some(key) = self.reader.key_for(term) else { return Ok(Vec::new()) };
        let mut legs = self.reader.legs_vartime(at.height, transaction, key)?;
        // No row spends what another payer's brings, so no balance falls below 0 in this order either.
        legs.sort_by_key(|read| showing_order(&read.shown.moved(rows)));
        for read in legs {
            let leg = read.shown.moved(rows);
            let gain = gain_vartime(id, leg, rows[read.shown.place()].change());
            let other = [leg.from, leg.to].into_iter().find(|party| *party != id);
            // What an issuer makes for another passes through its own account, so that its
            // statement shows both the issuance and the payee.
            let supply = if leg.from == id { rows[read.shown.place()].change() } else { 0 };
            let mut changes = Vec::from([(supply, None), (gain - supply, other)]);
            changes.retain(|(change, _)| *change != 0);
            if changes.is_empty() {
                continue;
            }
            let transfer = read.shown.transfer(rows, Some(at.height), &mut self.warnings);
            for (change, counterparty) in changes {
                *self.sums.by_term.entry((leg.asset, term.member.term)).or_default() += change;
                let (change, held) =
                    (Change(change), self.sums.balances.entry(leg.asset).or_default());
                *held = held.checked_add(change).ok_or_else(|| self.reader.history_missing())?;

                let mut line = Movement::from(StatementLine::new(at, leg.asset, change, *held));
                (line.counterparty, line.item) = (counterparty, transfer.item);
                (line.reference, line.date) = (transfer.reference.clone(), transfer.date);
                lines.push(line);
            }
        }
        Ok(lines)
    }

    /// A carry deletes its frozen column's sum, and adds its amounts to the present term's.
    fn carry(&mut self, entry: &Entry, term: &KeyTerm) -> Result<(), Error> {
        let (Carry { lane, from, .. }, part) = Carry::of(entry)?;
        *self.sums.cells.entry((term.member.term, lane)).or_default() += 1;
        self.sums.by_term.retain(|(asset, term), _| (lane_of(*asset), *term) != (lane, from));
        let Some((key, role)) = self.reader.key_for(term) else { return Ok(()) };
        let (auditors, fingerprint) = (&term.member.auditors, key.public().fingerprint());
        let audits = auditors.iter().position(|it| role == Role::Auditor && it.0 == fingerprint);
        let ciphertext = Ciphertext::from_wire(1 + auditors.len(), part.content);
        let Ciphertext { head, cells } = ciphertext.map_err(FormatError::malformed)?;
        let words = open(key, role, &head, &cells[audits.map_or(0, |at| 1 + at)]);
        for asset in self.reader.head.assets_in(lane) {
            let amount = words.balances()[usize::from(place_of(asset))];
            *self.sums.by_term.entry((asset, term.member.term)).or_default() += amount;
        }
        Ok(())
    }
}
