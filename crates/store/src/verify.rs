//! Checking a stored ledger from its genesis.
//!
//! Each entry is verified against the stored state just below it, and what it writes is compared
//! with what is stored at its height. By induction every record read has been checked already, so
//! no state is held in memory.

use pqtadl_ledger::{Effects, Entry, Head, View};

use crate::record::written_by;
use crate::{Error, Key, Part, Snapshot};

impl Snapshot<'_> {
    /// Verifies every entry from the genesis to this height, and every record that each wrote.
    /// The error names the first entry, column or other record that is damaged.
    ///
    /// It holds one entry at a time. `progress` is given the entries done and their total.
    pub fn verify(&self, progress: impl FnMut(u64, u64)) -> Result<Head, Error> {
        let stored = |height, key: &Key| {
            Ok(self.source().read(height, std::slice::from_ref(key))?.pop().flatten())
        };
        replay(self, stored, progress)?;
        Ok(self.head())
    }
}

/// Verifies up to `snapshot`, comparing with `stored`, and counts the records written.
pub(crate) fn replay(
    snapshot: &Snapshot<'_>,
    stored: impl Fn(u64, &Key) -> Result<Option<Vec<u8>>, Error>,
    mut progress: impl FnMut(u64, u64),
) -> Result<u64, Error> {
    let (total, mut records) = (snapshot.head().height, 0);
    for height in 1..=total {
        let before = (height > 1).then(|| snapshot.rewind(height - 1)).transpose()?;
        let (checksum, entry) = (snapshot.summary(height)?.checksum, snapshot.entry(height)?);
        let effects = effects(before.as_ref(), &entry)
            .map_err(|error| error.or_blame(|cause| Error::Invalid { height, cause }))?;
        for (key, expected) in written_by(&entry, checksum, &effects) {
            match stored(height, &key) {
                Ok(value) if value == Some(expected) => records += 1,
                Ok(_) | Err(Error::Damaged(_)) => {
                    return Err(name_damage(before.as_ref(), &key, height));
                }
                Err(failure) => return Err(failure),
            }
        }
        progress(height, total);
    }
    Ok(records)
}

/// Verifies the entry that follows `before`, or a genesis.
pub(crate) fn effects(before: Option<&Snapshot<'_>>, entry: &Entry) -> Result<Effects, Error> {
    Ok(match before {
        None => pqtadl_ledger::verify_genesis(pqtadl_ledger_compact::scheme_of(entry)?, entry)?,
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
