//! The lock under which a key's payments take turns.
//!
//! Without it they would make each other stale, and could not tell another's attempt in flight from
//! that of a run which has died.

use std::fs::{File, TryLockError};
use std::io;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use super::Journal;
use crate::{Error, files};

/// How often a waiting payment tries the lock. A blocking wait could not be given up.
const POLL: Duration = Duration::from_millis(2);

/// A batch leaves the lock free for this long between two transactions, so that a waiting payment
/// gets it.
pub(in crate::paying) const HANDOVER: Duration = POLL.saturating_mul(3);

/// Shuts out the key's other payments until it is dropped, or its process dies.
pub(in crate::paying) struct Lock(Option<File>);

impl Lock {
    /// Tells those who wait that the holder is at work, through the file's time.
    pub(in crate::paying) fn show_progress(&self) {
        self.0.iter().for_each(|file| drop(file.set_modified(SystemTime::now())));
    }
}

impl Journal {
    /// Takes the lock. It gives up when no holder has shown progress for the length of `patience`, or
    /// when `waiting`, which it calls before each pause, fails.
    ///
    /// A journal that is only in memory has no other user, and so no lock.
    pub(in crate::paying) fn lock(
        &self,
        patience: Duration,
        mut waiting: impl FnMut() -> Result<(), Error>,
    ) -> Result<Lock, Error> {
        if self.trouble.is_some() {
            return Ok(Lock(None));
        }
        let failed = |cause: io::Error| super::failure(&self.folder, cause.into(), false);
        // Windows locks no file that is open only to append.
        let mut options = files::options_with_mode(0o600);
        options.read(true).write(true).create(true).truncate(false);
        let file = options.open(self.stem.with_extension("lock")).map_err(failed)?;

        let last_progress = || file.metadata().and_then(|it| it.modified()).ok();
        let (mut seen, mut since) = (last_progress(), Instant::now());
        loop {
            match file.try_lock() {
                Ok(()) => break,
                Err(TryLockError::Error(cause)) => return Err(failed(cause)),
                Err(TryLockError::WouldBlock) => waiting()?,
            }
            let progress = last_progress();
            if progress != seen {
                (seen, since) = (progress, Instant::now());
            }
            if since.elapsed() >= patience {
                return Err(Error::JournalBusy { folder: self.folder.clone(), waited: patience });
            }
            thread::sleep(POLL);
        }
        let lock = Lock(Some(file));
        lock.show_progress();
        Ok(lock)
    }
}
