//! The bytes of a secret key file: a magic, a version, the suite, the seeds and a checksum.

use std::fmt;
use std::ops::RangeInclusive;

use pqtadl_ledger::{ProvenKey, SUITE, SecretKey};
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::passphrase::{Passphrase, Sealed};

const MAGIC: [u8; 8] = *b"PQTADLSK";
const SEED_BYTES: usize = 32;

/// The versions: of a key alone, and of one that is followed by its account's earlier keys.
const ALONE: u16 = 1;
const WITH_EARLIER: u16 = 2;

/// The byte before the seeds, which says how they are held.
const PLAIN: u8 = 0;
const SEALED: u8 = 1;

/// What is wrong with a key file. Each message reads on from the file's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// It does not start as a key file does.
    #[error("is not a key file; make one with `pqtadl keygen`")]
    NotAKey,
    /// A public key was given for a secret one.
    #[error("is a public key, and this needs the secret one; give the .key file")]
    PublicForSecret,
    /// A secret key was given for a public one.
    #[error("is a secret key, which should never leave its owner; give the .pub file")]
    SecretForPublic,
    /// It is of a format or a suite that this release does not know.
    #[error("is in a format that this release does not read; upgrade pqtadl")]
    Unsupported,
    /// It was cut short or changed.
    #[error("is damaged or cut short; restore it from a copy")]
    Damaged,
    /// It asks Argon2id for more work than is safe to attempt, or too little.
    #[error("asks for {asked} {unit} to unlock, outside the {} to {} allowed; restore it from a copy", allowed.start(), allowed.end())]
    Cost {
        /// Which cost.
        unit: &'static str,
        /// What the file asks for.
        asked: u32,
        /// What it may ask for.
        allowed: RangeInclusive<u32>,
    },
    /// It is encrypted, and no passphrase was given.
    #[error("is protected by a passphrase; type it at a terminal or set PQTADL_PASSPHRASE")]
    PassphraseNeeded,
    /// The passphrase is not the one that encrypted it.
    #[error("does not open with this passphrase; check the passphrase and try again")]
    WrongPassphrase,
    /// The public key's proof does not verify.
    #[error("holds a key whose proof does not verify; ask its owner for the file again")]
    Unproven,
}

/// The content of a `.key` file. Wiped on drop, and never printed.
pub struct SecretKeyFile(Seeds);

/// The key's seed, and then those of its account's earlier keys.
enum Seeds {
    Plain(Zeroizing<Vec<u8>>),
    Sealed(Sealed),
}

impl SecretKeyFile {
    pub(super) fn new(
        key: &SecretKey,
        passphrase: Option<&Passphrase>,
        rng: &mut impl CryptoRng,
    ) -> Self {
        let seeds = Zeroizing::new([&key.seed()[..], key.earlier_seeds().as_flattened()].concat());
        Self(match passphrase {
            None => Seeds::Plain(seeds),
            Some(passphrase) => {
                Seeds::Sealed(Sealed::new(&header(version(seeds.len())), &seeds, passphrase, rng))
            }
        })
    }

    /// Parses a file. This is quick: nothing is decrypted yet.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        let (stated, body) = unwrap(bytes)?;
        let file = Self(match body {
            [PLAIN, seeds @ ..] => Seeds::Plain(Zeroizing::new(seeds.into())),
            [SEALED, sealed @ ..] => Seeds::Sealed(Sealed::from_bytes(sealed)?),
            _ => return Err(FormatError::Damaged),
        });
        let length = file.length();
        let is_whole = length > 0 && length.is_multiple_of(SEED_BYTES) && version(length) == stated;
        is_whole.then_some(file).ok_or(FormatError::Damaged)
    }

    /// The file's bytes.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let version = version(self.length());
        Zeroizing::new(match &self.0 {
            Seeds::Plain(seeds) => wrap(version, PLAIN, seeds),
            Seeds::Sealed(sealed) => wrap(version, SEALED, &sealed.to_bytes()),
        })
    }

    /// The key. `passphrase` is called only if the file is encrypted.
    pub fn unlock(
        &self,
        passphrase: impl FnOnce() -> Option<Passphrase>,
    ) -> Result<SecretKey, FormatError> {
        let seeds = match &self.0 {
            Seeds::Plain(seeds) => seeds.clone(),
            Seeds::Sealed(sealed) => {
                let passphrase = passphrase().ok_or(FormatError::PassphraseNeeded)?;
                sealed.open(&header(version(sealed.len())), &passphrase)?
            }
        };
        let (seed, earlier) = seeds.as_chunks().0.split_first().ok_or(FormatError::Damaged)?;
        Ok(SecretKey::from_seed(seed).with_earlier(earlier))
    }

    pub(super) fn is_sealed(&self) -> bool {
        matches!(self.0, Seeds::Sealed(_))
    }

    fn length(&self) -> usize {
        match &self.0 {
            Seeds::Plain(seeds) => seeds.len(),
            Seeds::Sealed(sealed) => sealed.len(),
        }
    }
}

impl fmt::Debug for SecretKeyFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SecretKeyFile(..)")
    }
}

/// Parses the content of a `.pub` file, and verifies its proof.
pub(super) fn public_key(bytes: &[u8]) -> Result<ProvenKey, FormatError> {
    use pqtadl_ledger::{Error, FormatError as Layout};

    let bytes = without_byte_order_mark(bytes);
    if bytes.starts_with(&MAGIC) {
        return Err(FormatError::SecretForPublic);
    }
    ProvenKey::from_bytes(bytes).map_err(|error| match error {
        Error::Format(Layout::Version { .. } | Layout::Suite { .. }) => FormatError::Unsupported,
        Error::Proof { .. } => FormatError::Unproven,
        _ if ProvenKey::recognises(bytes) => FormatError::Damaged,
        _ => FormatError::NotAKey,
    })
}

/// Whether `bytes` start as a secret key file or a public one does.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC) || ProvenKey::recognises(bytes)
}

pub(super) fn without_byte_order_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

/// The version of a file with this many bytes of seeds.
fn version(length: usize) -> u16 {
    if length == SEED_BYTES { ALONE } else { WITH_EARLIER }
}

fn header(version: u16) -> Vec<u8> {
    [&MAGIC[..], &version.to_le_bytes(), &SUITE.to_le_bytes()].concat()
}

/// Tells a damaged file from a wrong passphrase, and a damaged seed from another key.
fn checksum(parts: &[&[u8]]) -> blake3::Hash {
    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("pqtadl 1 key file checksum"));
    for part in parts {
        hasher.update(part);
    }
    hasher.finalize()
}

fn wrap(version: u16, protection: u8, seeds: &[u8]) -> Vec<u8> {
    let parts = [&header(version), &[protection][..], seeds];
    [parts[0], parts[1], parts[2], checksum(&parts).as_bytes()].concat()
}

fn unwrap(bytes: &[u8]) -> Result<(u16, &[u8]), FormatError> {
    let version = if bytes.starts_with(&header(WITH_EARLIER)) { WITH_EARLIER } else { ALONE };
    let header = header(version);
    let rest = match bytes.strip_prefix(&header[..]) {
        Some(rest) => rest,
        None if ProvenKey::recognises(bytes) => return Err(FormatError::PublicForSecret),
        None if !bytes.starts_with(&MAGIC) => return Err(FormatError::NotAKey),
        None if bytes.len() < header.len() => return Err(FormatError::Damaged),
        None => return Err(FormatError::Unsupported),
    };
    let (body, stored) = rest.split_last_chunk::<32>().ok_or(FormatError::Damaged)?;
    // `blake3::Hash` compares in constant time.
    (checksum(&[&header, body]) == *stored).then_some((version, body)).ok_or(FormatError::Damaged)
}
