//! A new ledger is built under another name, and appears whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;
use crate::database::{Database, FILE_NAME, io_failure};

const UNFINISHED: &str = "unfinished-ledger-";

/// A ledger being built. Dropping it removes its file, and then the folders made for it.
pub(crate) struct Founding {
    database: Database,
    file: NamedTempFile,
    folders: NewFolders,
    _claim: Option<File>,
}

impl Founding {
    pub(crate) fn begin(folder: &Path) -> Result<Self, Error> {
        if folder.join(FILE_NAME).symlink_metadata().is_ok() {
            return Err(Error::Exists(folder.into()));
        }
        let folders = NewFolders::make(folder).map_err(io_failure(folder))?;
        let claim = claim(folder);
        let file = tempfile::Builder::new()
            .prefix(UNFINISHED)
            .make_in(folder, |path| File::create_new(path))
            .map_err(io_failure(folder))?;
        Ok(Self { database: Database::found(folder, file.path())?, file, folders, _claim: claim })
    }

    pub(crate) fn database(&self) -> &Database {
        &self.database
    }

    /// Flushes the ledger to the disk, and gives it its name.
    pub(crate) fn finish(self) -> Result<(), Error> {
        let folder = &self.database.folder().to_owned();
        self.database.commit()?;
        self.file.as_file().sync_all().map_err(io_failure(folder))?;
        // SQLite would replay into the new ledger a journal that a deleted one had left.
        let target = folder.join(FILE_NAME);
        if !target.exists() {
            let _ = fs::remove_file(folder.join(format!("{FILE_NAME}-journal")));
        }
        // Closing a file releases this process's locks on it, so that is done before it has a name.
        self.file.into_temp_path().persist_noclobber(target).map_err(|failure| {
            match failure.error.kind() {
                io::ErrorKind::AlreadyExists => Error::Exists(folder.into()),
                _ => io_failure(folder)(failure.error),
            }
        })?;
        self.folders.keep(folder).map_err(io_failure(folder))
    }
}

/// Waits for any other founder, then clears away what a killed one left. Where a folder cannot be
/// locked, that stays.
fn claim(folder: &Path) -> Option<File> {
    let claim = File::open(folder).ok()?;
    claim.lock().ok()?;
    for entry in fs::read_dir(folder).ok()?.flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(UNFINISHED.as_bytes()) {
            let _ = fs::remove_file(entry.path());
        }
    }
    Some(claim)
}

/// The folders that were made, innermost first. Dropping it removes those that are empty.
struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn make(folder: &Path) -> io::Result<Self> {
        let folder = std::path::absolute(folder)?;
        let missing =
            Self(folder.ancestors().take_while(|it| !it.exists()).map(Into::into).collect());
        fs::create_dir_all(folder)?;
        Ok(missing)
    }

    /// Makes the names in `folder`, and those of the new folders, durable.
    fn keep(self, folder: &Path) -> io::Result<()> {
        let mut changed = self.0.iter().filter_map(|made| made.parent()).chain([folder]);
        changed
            .try_for_each(|folder| if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) })
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        for folder in &self.0 {
            let _ = fs::remove_dir(folder);
        }
    }
}
