//! Reading files with a size limit, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused to read the file.
    #[error("cannot read {}: {source}; check the path and its permissions", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The system refused to write the file.
    #[error("cannot write {}: {source}; check the folder, its permissions and the free space", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The file is larger than anything of its kind can be.
    #[error("{} is larger than the {limit} bytes that such a file can be; check that it is the right file", path.display())]
    TooLarge {
        /// The file.
        path: PathBuf,
        /// The most bytes allowed.
        limit: u64,
    },
    /// The file exists and was not to be replaced.
    #[error("{} already exists and is left as it is; choose another name", path.display())]
    Exists {
        /// The file.
        path: PathBuf,
    },
}

impl Error {
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Read { path: path.into(), source }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Write { path: path.into(), source }
    }
}

/// Reads a whole file of at most `limit` bytes.
///
/// A regular file past the limit is refused before any of it is read; a pipe or a device, as soon
/// as it passes the limit.
///
/// ```
/// use pqtadl_files::{self as files, Existing};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("note");
/// files::write(&path, b"twelve bytes", Existing::Keep)?;
/// assert_eq!(files::read(&path, 12)?, b"twelve bytes");
/// assert!(files::read(&path, 11).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let file = File::open(path).map_err(Error::reading(path))?;
    let length = file.metadata().map_err(Error::reading(path))?.len();
    let too_large = || Error::TooLarge { path: path.into(), limit };
    if length > limit {
        return Err(too_large());
    }
    // Room for a whole key file even from a pipe, so that growing leaves no copy of a secret behind.
    let mut bytes = Vec::with_capacity(length.max(1024) as usize + 1);
    file.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(Error::reading(path))?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

/// What to do when the file to be written exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    /// Fail, and leave it as it is.
    Keep,
    /// Put the new file in its place, with its permissions.
    Replace,
}

/// Writes a file durably. After a crash it is either whole or as it was before.
pub fn write(path: &Path, bytes: &[u8], existing: Existing) -> Result<(), Error> {
    Draft::new(path, existing)?.finish_with(bytes)
}

/// A file being written, which takes its name only when [finished](Self::finish).
///
/// Dropping it leaves nothing behind.
#[derive(Debug)]
pub struct Draft {
    file: NamedTempFile,
    path: PathBuf,
    existing: Existing,
}

impl Draft {
    /// Starts a file beside `path`. Fails at once if it could never take that name.
    pub fn new(path: &Path, existing: Existing) -> Result<Self, Error> {
        Self::with_mode(path, existing, 0o666)
    }

    /// Starts a new file that only its owner can read, from its first byte.
    pub fn private(path: &Path) -> Result<Self, Error> {
        Self::with_mode(path, Existing::Keep, 0o600)
    }

    fn with_mode(path: &Path, existing: Existing, mode: u32) -> Result<Self, Error> {
        if existing == Existing::Keep && path.symlink_metadata().is_ok() {
            return Err(Error::Exists { path: path.into() });
        }
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(Error::writing(path)(io::Error::other("it is not a regular file")));
        }
        // A symbolic link stays one: the file behind it is what gets replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let open = |name: &Path| options_with_mode(mode).write(true).create_new(true).open(name);
        let file = tempfile::Builder::new()
            .prefix(".pqtadl-")
            .make_in(folder_of(&target), open)
            .map_err(Error::writing(path))?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions()).map_err(Error::writing(path))?;
        }
        Ok(Self { file, path: target, existing })
    }

    /// Writes `bytes` and finishes.
    pub fn finish_with(mut self, bytes: &[u8]) -> Result<(), Error> {
        self.write_all(bytes).map_err(Error::writing(&self.path))?;
        self.finish()
    }

    /// Flushes the file to the disk and gives it its name.
    pub fn finish(self) -> Result<(), Error> {
        let Self { file, path, existing } = self;
        file.as_file().sync_all().map_err(Error::writing(&path))?;
        let named = match existing {
            Existing::Keep => file.persist_noclobber(&path),
            Existing::Replace => file.persist(&path),
        };
        named.map_err(|failure| match failure.error.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { path: path.clone() },
            _ => Error::writing(&path)(failure.error),
        })?;
        sync_folder(folder_of(&path)).map_err(Error::writing(&path))
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_file_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file_mut().flush()
    }
}

/// Options whose new files get the Unix permissions `mode`, less the umask.
pub fn options_with_mode(mode: u32) -> fs::OpenOptions {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    #[cfg(not(unix))]
    let _ = mode;
    options
}

/// The folder that holds `path`, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes the names in a folder durable. Only Unix lets a program ask for that.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
