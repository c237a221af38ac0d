//! Key files: `NAME.key` holds a secret key, under a passphrase or not, and `NAME.pub` its public
//! key with the proof (PoKW) that a ledger asks for.
//!
//! ```
//! use pqtadl_files::key_file::{self, Passphrase};
//!
//! let folder = tempfile::tempdir()?;
//! let pair = key_file::generate(&folder.path().join("alder"), None)?;
//! let key = key_file::read_secret(&pair.secret_path, || None::<Passphrase>)?;
//! assert_eq!(key.public().fingerprint(), pair.fingerprint.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod format;
mod identify;
mod passphrase;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use pqtadl_ledger::limits::MAX_KEY_BYTES;
use pqtadl_ledger::{Fingerprint, ProvenKey, SecretKey};
use rand_core::CryptoRng;
use zeroize::Zeroizing;

pub use self::format::{FormatError, SecretKeyFile};
pub use self::identify::Identity;
pub use self::passphrase::Passphrase;
use crate::whole::{self, Draft, Existing};

/// Why a key file could not be made or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read or written.
    #[error(transparent)]
    File(#[from] whole::Error),
    /// The file's content, or the passphrase given for it, is not what it must be.
    #[error("{} {problem}", path.display())]
    Content {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: FormatError,
    },
    /// An empty passphrase would protect nothing.
    #[error("the passphrase is empty; give one, or make the key without a passphrase")]
    EmptyPassphrase,
    /// The key's proof could not be made.
    #[error(transparent)]
    Proof(pqtadl_ledger::Error),
}

/// The two files of a new key.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct KeyPair {
    /// The secret key's file.
    pub secret_path: PathBuf,
    /// The public key's file.
    pub public_path: PathBuf,
    /// The public key's hash.
    pub fingerprint: Fingerprint,
}

/// Makes a key and writes `stem.key` (mode 0600) and `stem.pub`. Neither may exist.
///
/// A `stem` that ends in `.key` loses that ending first, and missing folders are made.
pub fn generate(stem: &Path, passphrase: Option<&Passphrase>) -> Result<KeyPair, Error> {
    let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
    write(stem, &SecretKey::generate(rng), passphrase, rng)
}

/// Writes the files of `key`, as [`generate`] does for a new one.
pub fn write(
    stem: &Path,
    key: &SecretKey,
    passphrase: Option<&Passphrase>,
    rng: &mut impl CryptoRng,
) -> Result<KeyPair, Error> {
    if passphrase.is_some_and(Passphrase::is_empty) {
        return Err(Error::EmptyPassphrase);
    }
    let has_ending = stem.extension().is_some_and(|ending| ending == "key");
    let stem = if has_ending { stem.with_extension("") } else { stem.into() };
    let [secret_path, public_path] = ["key", "pub"].map(|ending| stem.with_added_extension(ending));
    let folder = whole::folder_of(&secret_path);
    fs::create_dir_all(folder).map_err(whole::Error::writing(folder))?;
    let secret = Draft::private(&secret_path)?;
    let public = Draft::new(&public_path, Existing::Keep)?;

    let proven = ProvenKey::new(key, rng).map_err(Error::Proof)?;
    // The secret comes first, so that no crash leaves a public key that nobody can spend from.
    secret.finish_with(&SecretKeyFile::new(key, passphrase, rng).to_bytes())?;
    public.finish_with(&proven.to_bytes())?;
    Ok(KeyPair { secret_path, public_path, fingerprint: proven.fingerprint() })
}

/// Reads a secret key. `passphrase` is called only if the file is encrypted.
pub fn read_secret(
    path: &Path,
    passphrase: impl FnOnce() -> Option<Passphrase>,
) -> Result<SecretKey, Error> {
    read(path, |bytes| SecretKeyFile::from_bytes(bytes)?.unlock(passphrase))
}

/// Whether a file holds a secret key under a passphrase.
pub fn is_protected(path: &Path) -> bool {
    // A pipe could not be read a second time.
    path.is_file() && read(path, SecretKeyFile::from_bytes).is_ok_and(|file| file.is_sealed())
}

/// Reads a public key, and checks its proof.
pub fn read_public(path: &Path) -> Result<ProvenKey, Error> {
    read(path, format::public_key)
}

/// Whose public key a file holds, a member's or a node's. `None` if it is no key file at all.
pub fn identify(path: &Path) -> Result<Option<Identity>, Error> {
    let mut start = Zeroizing::new([0; 64]);
    // A pipe could not be read a second time.
    let is_key = path.is_file()
        && fs::File::open(path).and_then(|mut file| file.read_exact(&mut *start)).is_ok()
        && Identity::recognises(&*start);
    is_key.then(|| read(path, Identity::of)).transpose()
}

fn read<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T, FormatError>) -> Result<T, Error> {
    let bytes = Zeroizing::new(whole::read(path, MAX_KEY_BYTES as u64)?);
    parse(&bytes).map_err(|problem| Error::Content { path: path.into(), problem })
}

/// A warning: users other than its owner have access to a secret key's file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("other users have access to {0} (mode {mode:04o}); run `chmod 600 {0}`", path.display())]
#[non_exhaustive]
pub struct Exposed {
    /// The file.
    pub path: PathBuf,
    /// Its Unix permissions.
    pub mode: u32,
}

/// The warning to give if others can read or change the file at `path`. Always `None` outside Unix.
pub fn exposure(path: &Path) -> Option<Exposed> {
    let _metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    #[cfg(unix)]
    let mode = std::os::unix::fs::MetadataExt::mode(&_metadata) & 0o7777;
    #[cfg(not(unix))]
    let mode = 0;
    (mode & 0o066 != 0).then(|| Exposed { path: path.into(), mode })
}
