//! Dropping the proofs of old entries. Nothing else is ever dropped.

use std::time::Duration;
use std::{fmt, thread};

use rusqlite::OptionalExtension;

use crate::database::{Database, Session};
use crate::{Error, Part};

/// How many pages the first transaction gives back to the file system, and how many any does. Its
/// journal needs about that much free space. Other writers wait only briefly for the largest.
const FIRST_STEP: u64 = 8;
const LARGEST_STEP: u64 = 1024;
/// How many pages one stored part of a proof fills.
const PAGES_PER_PART: u64 = 8;
/// The pause after the largest step. SQLite has no queue, and a waiting writer tries only now and then.
const PAUSE: Duration = Duration::from_millis(120);

/// What [`Store::prune`](crate::Store::prune) did. It prints as a sentence.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pruned {
    /// How many entries lost their proofs.
    pub entries: u64,
    /// The length of those proofs.
    pub bytes: u64,
    /// The last height whose proofs are gone, by this run or an earlier one, or 0.
    pub through: u64,
}

impl fmt::Display for Pruned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { entries, bytes, through } = self;
        match entries {
            0 => write!(f, "No entry that old has proofs that can be dropped")?,
            1 => write!(f, "Dropped the proofs of 1 entry, {bytes} bytes")?,
            _ => write!(f, "Dropped the proofs of {entries} entries, {bytes} bytes")?,
        }
        match through {
            0 => write!(f, "."),
            _ => write!(f, ". This copy lacks proofs up to height {through}."),
        }
    }
}

impl Session<'_> {
    pub(crate) fn pruned(&self) -> Result<u64, Error> {
        if !self.has("pruned")? {
            return Ok(0);
        }
        self.run(Part::Database, |it| {
            let height = it.query_one("SELECT height FROM pruned", [], |row| row.get(0));
            Ok(height.optional()?.unwrap_or(0))
        })
    }

    /// How many pages the file could give back.
    fn free_pages(&self) -> Result<u64, Error> {
        let sql = "SELECT freelist_count * (auto_vacuum > 0) FROM pragma_freelist_count, pragma_auto_vacuum";
        self.run(Part::Database, |it| it.query_one(sql, [], |row| row.get(0)))
    }

    /// The heights of the entries up to `through` that hold the oldest `parts` parts of proofs,
    /// but none of a node's last block.
    fn oldest_proofs(&self, through: u64, parts: u64) -> Result<Vec<u64>, Error> {
        if !self.has("proofs")? {
            return Ok(Vec::new());
        }
        let sql = format!(
            "SELECT DISTINCT height FROM (
                 SELECT height FROM proofs
                 WHERE height <= min(?1, coalesce((SELECT after FROM last_block), ?1))
                 ORDER BY height LIMIT {parts}
             )"
        );
        self.run(Part::Database, |it| {
            it.prepare(&sql)?.query_map([through], |row| row.get(0))?.collect()
        })
    }
}

impl Database {
    /// Notes that a node's newest block came after this height. The node restarts from that block.
    pub(crate) fn note_block(&self, after: u64) -> Result<(), Error> {
        if self.reading(|session| session.has("last_block"))? {
            self.run(|it| it.execute("REPLACE INTO last_block VALUES (0, ?)", [after]))?;
        }
        Ok(())
    }

    /// Drops the proofs up to height `through`. `write` runs its argument in one transaction.
    ///
    /// The disk may be nearly full, and a node may be writing to it. So the steps start small and
    /// grow only by the space that they have freed, and a step that finds no room is halved.
    pub(crate) fn prune(
        &self,
        through: u64,
        write: impl Fn(&mut dyn FnMut(&Self) -> Result<(), Error>) -> Result<(), Error>,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Pruned, Error> {
        let (mut done, mut step) = (Pruned::default(), FIRST_STEP);
        loop {
            let pages = self.reading(|it| it.free_pages())?.min(step);
            let outcome = if pages > 0 {
                write(&mut |writer| writer.shrink(pages)).map(|()| {
                    step = LARGEST_STEP.min(step + pages);
                    thread::sleep(PAUSE * pages as u32 / LARGEST_STEP as u32);
                })
            } else {
                let parts = step.div_ceil(PAGES_PER_PART);
                let heights = self.reading(|it| it.oldest_proofs(through, parts))?;
                let Some(&last) = heights.last() else {
                    return Ok(Pruned { through: self.reading(|it| it.pruned())?, ..done });
                };
                let mut after = done;
                let outcome = write(&mut |writer| {
                    heights.iter().try_for_each(|&height| {
                        let bytes = writer.drop_proofs(height)?;
                        after.entries += u64::from(bytes > 0);
                        after.bytes += bytes;
                        Ok(())
                    })
                });
                outcome.map(|()| {
                    done = after;
                    progress(last, through);
                })
            };
            match outcome {
                Err(Error::DiskFull(_)) if step > 1 => step /= 2,
                outcome => outcome?,
            }
        }
    }

    /// Drops the proofs of the entry at `height`, under the write lock, and gives their length.
    fn drop_proofs(&self, height: u64) -> Result<u64, Error> {
        self.run(|connection| {
            let length = "SELECT coalesce(sum(length(bytes)), 0) FROM proofs WHERE height = ?";
            let bytes = connection.query_one(length, [height], |row| row.get(0))?;
            connection.execute("DELETE FROM proofs WHERE height = ?", [height])?;
            let mark = "INSERT INTO pruned VALUES (0, ?1)
                        ON CONFLICT DO UPDATE SET height = max(height, ?1)";
            connection.execute(mark, [height])?;
            Ok(bytes)
        })
    }

    /// Gives this many free pages back to the file system.
    fn shrink(&self, pages: u64) -> Result<(), Error> {
        // The statement frees one page at each step.
        self.run(|connection| {
            let mut vacuum = connection.prepare(&format!("PRAGMA incremental_vacuum({pages})"))?;
            vacuum.query_map([], |_| Ok(()))?.collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::fs;

    use super::*;
    use crate::database::{FILE_NAME, LOCK_WAIT};

    const ENTRIES: u64 = 60;
    const PROOF_BYTES: u64 = 140_000;

    /// Prunes on a disk with so many bytes free, where a transaction fails if its journal does not
    /// fit. Also returns how often the disk was full, and by how much the file has shrunk.
    fn prune_with_room(free: u64) -> (Result<Pruned, Error>, usize, u64) {
        let folder = tempfile::tempdir().unwrap();
        let length =
            |end| folder.path().join(format!("{FILE_NAME}{end}")).metadata().unwrap().len();
        let file = folder.path().join(FILE_NAME);
        fs::write(&file, "").unwrap();
        let founding = Database::found(folder.path(), &file).unwrap();
        founding.upgrade().unwrap();
        for height in 1..=ENTRIES {
            let sql = format!(
                "INSERT INTO entries VALUES ({height}, 0, zeroblob(80000));
                 INSERT INTO proofs VALUES ({height}, 0, zeroblob({PROOF_BYTES}))"
            );
            founding.execute(&sql).unwrap();
        }
        founding.commit().unwrap();

        let database = Database::open(folder.path()).unwrap();
        let (whole, failures) = (length(""), Cell::new(0));
        let write = |change: &mut dyn FnMut(&Database) -> Result<(), Error>| {
            let writer = database.begin(LOCK_WAIT)?;
            change(&writer)?;
            if length("") + length("-journal") > whole + free {
                failures.set(failures.get() + 1);
                return Err(Error::DiskFull(folder.path().into()));
            }
            writer.commit()
        };
        (database.prune(ENTRIES, write, |_, _| ()), failures.get(), whole - length(""))
    }

    #[test]
    fn a_disk_that_is_nearly_full_is_pruned_in_smaller_steps() {
        let all = Pruned { entries: ENTRIES, bytes: ENTRIES * PROOF_BYTES, through: ENTRIES };
        for (free, ever_full) in [(1_400_000, false), (300_000, true)] {
            let (pruned, failures, freed) = prune_with_room(free);
            assert_eq!((pruned.unwrap(), failures > 0), (all, ever_full), "{free} bytes free");
            assert!(freed >= all.bytes / 10 * 9);
        }
        assert!(matches!(prune_with_room(0), (Err(Error::DiskFull(_)), _, 0)));
    }
}
