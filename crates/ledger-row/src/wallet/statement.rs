//! Summing an account's records, term by term, as its owner or an auditor reads them.

use alloc::{collections::BTreeMap, vec::Vec};

use pqtadl_ledger::{
    Amount, AssetId, Change, Entry, Error, FormatError, Lane, Movement, Receipt, StatementLine,
    Warning, exhaustive::Purpose,
};
use pqtadl_zkp_row::{Ciphertext, Role, open};

use super::reader::{Reader, gain_vartime};
use crate::{
    format::{kind_of, transaction::Transaction, upkeep::Carry},
    layout::{lane_of, place_of, position},
    state::{columns::ColumnSum, lineage::KeyTerm},
};

/// An account's statement, one entry at a time.
pub(super) struct RecordSums<'a> {
    reader: &'a Reader<'a>,
    /// What each term that the key could read holds of each asset, until it is carried.
    sums: BTreeMap<(AssetId, u64), i128>,
    /// How many cells it has met of each column, by term and lane.
    cells: BTreeMap<(u64, Lane), u64>,
    /// The balances that its lines have reached.
    pub(super) balances: BTreeMap<AssetId, Amount>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> RecordSums<'a> {
    pub(super) fn new(reader: &'a Reader<'a>) -> Self {
        let (sums, cells, balances, warnings) = Default::default();
        Self { reader, sums, cells, balances, warnings }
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
        let mut totals = BTreeMap::from_iter(self.balances.keys().map(|asset| (*asset, 0)));
        self.sums.iter().for_each(|((asset, _), sum)| *totals.entry(*asset).or_default() += sum);
        let mut lines = Vec::new();
        for (asset, total) in totals {
            let total = Amount(total.try_into().map_err(|_| self.reader.history_missing())?);
            if self.balances.insert(asset, total).unwrap_or_default() != total {
                lines.push(StatementLine::new(at, asset, Change(0), total).into());
            }
        }
        Ok(lines)
    }

    /// Refuses unless it has met every cell of the terms that ended by height `last`, or of all. An
    /// auditor has no column, and so no other way to tell that an entry is missing.
    pub(super) fn expect_whole(&self, last: Option<u64>) -> Result<(), Error> {
        let (reader, mut counts) = (self.reader, BTreeMap::new());
        for term in reader.lineage.key_terms().filter(|it| last.is_none_or(|last| it.began < last))
        {
            let frozen = term.frozen.iter();
            counts.extend(frozen.map(|it| ((term.member.term, it.lane), u64::from(it.count))));
        }
        for (term, lane) in reader.present_columns().filter(|_| last.is_none()) {
            let count = ColumnSum::count(&reader.records(), reader.account.id, lane)?;
            counts.extend((count > 0).then_some(((term.member.term, lane), count.into())));
        }
        if counts != self.cells {
            return Err(reader.history_missing());
        }
        Ok(())
    }

    fn transaction(
        &mut self,
        at: Receipt,
        transaction: &Transaction<'_>,
        term: &KeyTerm,
    ) -> Result<Vec<Movement>, Error> {
        let (id, rows, mut lines) = (self.reader.account.id, &transaction.terms.rows, Vec::new());
        for row in rows.iter().filter(|row| position(&row.groups, id).is_some()) {
            *self.cells.entry((term.member.term, row.lane)).or_default() += 1;
        }
        let Some(key) = self.reader.key_for(term) else { return Ok(Vec::new()) };
        for read in self.reader.legs_vartime(at.height, transaction, key)? {
            let leg = read.shown.moved(rows);
            let change = Change(gain_vartime(id, leg, rows[read.shown.place()].change()));
            if change.0 == 0 {
                continue;
            }
            *self.sums.entry((leg.asset, term.member.term)).or_default() += change.0;
            let held = self.balances.entry(leg.asset).or_default();
            *held = held.checked_add(change).ok_or_else(|| self.reader.history_missing())?;

            let transfer = read.shown.transfer(rows, Some(at.height), &mut self.warnings);
            let mut line = Movement::from(StatementLine::new(at, leg.asset, change, *held));
            line.counterparty = [leg.from, leg.to].into_iter().find(|party| *party != id);
            (line.reference, line.date) = (transfer.reference, transfer.date);
            line.item = transfer.item;
            lines.push(line);
        }
        Ok(lines)
    }

    /// A carry deletes its frozen column's sum, and adds its amounts to the present term's.
    fn carry(&mut self, entry: &Entry, term: &KeyTerm) -> Result<(), Error> {
        let (Carry { lane, from, .. }, part) = Carry::of(entry)?;
        *self.cells.entry((term.member.term, lane)).or_default() += 1;
        self.sums.retain(|(asset, term), _| (lane_of(*asset), *term) != (lane, from));
        let Some((key, role)) = self.reader.key_for(term) else { return Ok(()) };
        let (auditors, fingerprint) = (&term.member.auditors, key.public().fingerprint());
        let audits = auditors.iter().position(|it| role == Role::Auditor && it.0 == fingerprint);
        let ciphertext = Ciphertext::from_wire(1 + auditors.len(), part.content);
        let Ciphertext { head, cells } = ciphertext.map_err(FormatError::malformed)?;
        let words = open(key, role, &head, &cells[audits.map_or(0, |at| 1 + at)]);
        for asset in self.reader.head.assets_in(lane) {
            let amount = words.balances()[usize::from(place_of(asset))];
            *self.sums.entry((asset, term.member.term)).or_default() += amount;
        }
        Ok(())
    }
}
