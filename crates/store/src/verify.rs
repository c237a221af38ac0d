//! Checking a stored ledger from its genesis.
//!
//! Each entry is verified against the stored state just below it, and what it writes is compared
//! with what is stored at its height. That is sound only if the state holds nothing else. A folder
//! shows so by counting its records, and any other source is read through [`Checked`].

use pqtadl_ledger::{Effects, Entry, Head, Outline, View};

use crate::checked::Checked;
use crate::record::{Checksums, written_by};
use crate::snapshot::read;
use crate::{Error, Key, Part, Snapshot, Source};

impl Snapshot<'_> {
    /// Verifies every entry from the genesis to this height, and every record that each wrote.
    /// The error names the first entry, column or other record that is damaged.
    ///
    /// It does not trust its source: if it succeeds, valid entries lead to the head that it gives.
    /// It cannot bind what a node answers afterwards. [Import](crate::Store::import) an export for
    /// that.
    ///
    /// On a pruned ledger it checks all that is left, taking on trust the records that the entries
    /// without proofs wrote, and at best gives [`Error::PartlyVerified`].
    ///
    /// It holds one entry at a time, and a hash of each record. `progress` is given the entries
    /// done and their total.
    pub fn verify(&self, progress: impl FnMut(u64, u64)) -> Result<Head, Error> {
        if self.source.pruned()? > 0 {
            let is_stored = |height, key: &Key, value: &[u8]| {
                let [stored] = read(self.source, height, std::array::from_ref(key))?;
                Ok(stored.as_deref() == Some(value))
            };
            replay(self, self.source, is_stored, progress)?;
            let (through, height) = (self.source.pruned()?, self.head.height);
            return Err(Error::PartlyVerified { through, height });
        }
        let checked = Checked::new(self.source);
        let is_stored = |height, key: &Key, value: &[u8]| {
            checked.note(height, key.clone(), value);
            checked.read(height, std::slice::from_ref(key)).map(|_| true)
        };
        replay(self, &checked, is_stored, progress)?;
        checked.expect_state(self.head())?;
        Ok(self.head())
    }
}

/// Verifies `snapshot`'s entries against `state`, asks whether each record that they write
/// `is_stored`, and counts those records. It fails in the end if it had to pass over any proofs.
pub(crate) fn replay(
    snapshot: &Snapshot<'_>,
    state: &dyn Source,
    is_stored: impl Fn(u64, &Key, &[u8]) -> Result<bool, Error>,
    mut progress: impl FnMut(u64, u64),
) -> Result<u64, Error> {
    let (total, mut records) = (snapshot.head().height, 0);
    let mut pruned = None;
    for height in 1..=total {
        let before = (height > 1).then(|| Snapshot::at(state, height - 1)).transpose()?;
        let entry = match (snapshot.entry(height), &before) {
            (Err(Error::Pruned { through }), Some(before)) => {
                expect_chained(snapshot, before.head())?;
                pruned = Some(through);
                progress(height, total);
                continue;
            }
            (entry, _) => entry?,
        };
        let effects = effects(before.as_ref(), &entry)
            .map_err(|error| error.or_blame(|cause| Error::Invalid { height, cause }))?;
        for (key, expected) in written_by(&entry, Checksums::of(&entry), &effects) {
            match is_stored(height, &key, &expected) {
                Ok(true) => records += 1,
                Ok(false) | Err(Error::Damaged(_)) => {
                    return Err(name_damage(before.as_ref(), &key, height));
                }
                Err(failure) => return Err(failure),
            }
        }
        progress(height, total);
    }
    pruned.map_or(Ok(records), |through| Err(Error::PartlyVerified { through, height: total }))
}

/// Checks that what is left of the entry after `before` leads to the next state hash.
fn expect_chained(snapshot: &Snapshot<'_>, before: Head) -> Result<(), Error> {
    let height = before.height + 1;
    let entry = snapshot.entry_as_kept(height)?;
    let after = Effects::of_packet(before, &entry, Outline::default())?.head;
    if after != snapshot.past_head(height)? || snapshot.height_of(entry.id())? != Some(height) {
        return Err(Error::Damaged(Part::Entry(height)));
    }
    Ok(())
}

/// Verifies the entry that follows `before`, or a genesis.
pub(crate) fn effects(before: Option<&Snapshot<'_>>, entry: &Entry) -> Result<Effects, Error> {
    Ok(match before {
        None => pqtadl_ledger::verify_genesis(pqtadl_schemes::scheme_of(entry)?, entry)?,
        Some(before) => pqtadl_ledger::verify(before, entry)?.effects(before)?,
    })
}

fn name_damage(verified: Option<&Snapshot<'_>>, key: &Key, height: u64) -> Error {
    let mut part = Part::of(key, height);
    if let Part::Column { id, account, .. } = &mut part {
        *account = verified.and_then(|it| it.account(id.account).ok()?).map(|it| it.name);
    }
    Error::Damaged(part)
}
