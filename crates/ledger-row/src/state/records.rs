//! The records as they stood at one height, and what the next entry writes over them.

use alloc::{borrow::Cow, collections::BTreeMap, vec::Vec};
use core::ops::Range;

use pqtadl_ledger::{
    Entry, Error, RecordName, View, ViewError,
    kit::{Bytes, Format},
};
use pqtadl_zkp_row::{Cell, Head, Nullifier};
use serde::{Serialize, de::DeserializeOwned};

const RECORD: Format = Format::new(*b"PQTADLrs", "a record of the row scheme", usize::MAX);

/// Spells a record's name.
macro_rules! name {
    ($($format:tt)*) => { pqtadl_ledger::RecordName::new(format_args!($($format)*)) };
}
pub(crate) use name;

pub(crate) struct Records<'v> {
    view: &'v dyn View,
    height: u64,
    written: BTreeMap<RecordName, Vec<u8>>,
    next: Option<&'v Entry>,
}

impl<'v> Records<'v> {
    /// The records just after the entry at `height`.
    pub(crate) fn at(view: &'v dyn View, height: u64) -> Self {
        Self { view, height, written: BTreeMap::new(), next: None }
    }

    /// The records just after `height`, to be written by `entry`, which comes next.
    pub(crate) fn before(view: &'v dyn View, height: u64, entry: &'v Entry) -> Self {
        Self { next: Some(entry), ..Self::at(view, height) }
    }

    /// The height of the entry that writes.
    pub(crate) fn next_height(&self) -> u64 {
        self.height + 1
    }

    pub(crate) fn into_written(self) -> Vec<(RecordName, Vec<u8>)> {
        self.written.into_iter().collect()
    }

    /// Each of these records that exists, as `decode` reads it.
    fn read<T>(
        &self,
        names: &[RecordName],
        decode: impl Fn(&[u8]) -> Option<T>,
    ) -> Result<Vec<Option<T>>, Error> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let stored = self.view.records(self.height, names)?;
        if stored.len() != names.len() {
            return Err(
                ViewError::new("the ledger gave more or fewer records than were asked").into()
            );
        }
        let decoded = names.iter().zip(&stored).map(|(name, stored)| {
            let bytes = self.written.get(name).or(stored.as_ref());
            bytes.map(|it| decode(it).ok_or_else(|| Error::DamagedRecord(name.clone()))).transpose()
        });
        decoded.collect()
    }

    pub(crate) fn get_all<T: Serialize + DeserializeOwned>(
        &self,
        names: &[RecordName],
    ) -> Result<Vec<Option<T>>, Error> {
        self.read(names, |bytes| RECORD.open(bytes).ok()?.last().ok())
    }

    /// A record that must exist.
    pub(crate) fn get<T: Serialize + DeserializeOwned>(
        &self,
        name: RecordName,
    ) -> Result<T, Error> {
        let found = self.get_all(core::slice::from_ref(&name))?.pop().flatten();
        found.ok_or(Error::DamagedRecord(name))
    }

    pub(crate) fn put(&mut self, name: RecordName, value: &impl Serialize) {
        self.written.insert(name, RECORD.encode(value));
    }

    /// A record that must exist, of one head and `N` cells.
    pub(crate) fn get_sums<const N: usize>(
        &self,
        name: RecordName,
    ) -> Result<(Head, [Cell; N]), Error> {
        let decode = |bytes: &[u8]| {
            let (head, cells): (Bytes<'_>, Bytes<'_>) = RECORD.open(bytes).ok()?.last().ok()?;
            let cells = cells.0.chunks(Cell::BYTES).map(|cell| Cell::from_bytes(cell).ok());
            let cells: Vec<_> = cells.collect::<Option<_>>()?;
            Some((Head::from_bytes(head.0).ok()?, cells.try_into().ok()?))
        };
        let found = self.read(core::slice::from_ref(&name), decode)?.pop().flatten();
        found.ok_or(Error::DamagedRecord(name))
    }

    pub(crate) fn put_sums(&mut self, name: RecordName, head: &Head, cells: &[Cell]) {
        let cells = Vec::from_iter(cells.iter().map(Cell::to_bytes)).concat();
        self.put(name, &(Bytes(&head.to_bytes()), Bytes(&cells)));
    }

    /// Some bytes of each of these entries, by ascending height. The last may be the one that writes.
    pub(crate) fn excerpts(
        &self,
        places: &'v [(u64, Range<usize>)],
    ) -> Result<impl Iterator<Item = Cow<'v, [u8]>>, Error> {
        let (past, next) = places.split_at(places.partition_point(|it| it.0 <= self.height));
        let past = if past.is_empty() { Vec::new() } else { self.view.excerpts(past)? };
        let entry = self.next.map_or(&[][..], Entry::as_bytes);
        let next =
            next.iter().map(|(_, range)| entry.get(range.clone()).unwrap_or_default().into());
        Ok(past.into_iter().map(Cow::from).chain(next))
    }

    /// Whether each of these nullifiers has been used.
    pub(crate) fn are_spent(&self, nullifiers: &[Nullifier]) -> Result<Vec<bool>, Error> {
        let heights =
            self.get_all::<u64>(&Vec::from_iter(nullifiers.iter().map(nullifier_name)))?;
        Ok(heights.iter().map(Option::is_some).collect())
    }

    pub(crate) fn spend(&mut self, nullifier: &Nullifier) {
        self.put(nullifier_name(nullifier), &self.next_height());
    }
}

fn nullifier_name(nullifier: &Nullifier) -> RecordName {
    let bytes = nullifier.to_bytes();
    let [a, b, c] = core::array::from_fn(|i| u64::from_be_bytes(bytes.as_chunks().0[i]));
    name!("nullifier/{a:016x}{b:016x}{c:016x}")
}
