//! The bytes of a secret key file: a magic, a version, the suite, the seed and a checksum.

use std::fmt;
use std::ops::RangeInclusive;

use pqtadl_ledger::{ProvenKey, SUITE, SecretKey};
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::passphrase::{Passphrase, Sealed};

const MAGIC: [u8; 8] = *b"PQTADLSK";
const VERSION: u16 = 1;

/// The byte before the seed, which says how it is held.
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
pub struct SecretKeyFile(Seed);

enum Seed {
    Plain(Zeroizing<[u8; 32]>),
    Sealed(Sealed),
}

impl SecretKeyFile {
    pub(super) fn new(
        key: &SecretKey,
        passphrase: Option<&Passphrase>,
        rng: &mut impl CryptoRng,
    ) -> Self {
        Self(match passphrase {
            None => Seed::Plain(Zeroizing::new(*key.seed())),
            Some(passphrase) => Seed::Sealed(Sealed::new(&header(), key.seed(), passphrase, rng)),
        })
    }

    /// Parses a file. This is quick: nothing is decrypted yet.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        Ok(Self(match unwrap(bytes)? {
            [PLAIN, seed @ ..] => {
                Seed::Plain(Zeroizing::new(seed.try_into().map_err(|_| FormatError::Damaged)?))
            }
            [SEALED, sealed @ ..] => Seed::Sealed(Sealed::from_bytes(sealed)?),
            _ => return Err(FormatError::Damaged),
        }))
    }

    /// The file's bytes.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(match &self.0 {
            Seed::Plain(seed) => wrap(PLAIN, &seed[..]),
            Seed::Sealed(sealed) => wrap(SEALED, &sealed.to_bytes()),
        })
    }

    /// The key. `passphrase` is called only if the file is encrypted.
    pub fn unlock(
        &self,
        passphrase: impl FnOnce() -> Option<Passphrase>,
    ) -> Result<SecretKey, FormatError> {
        match &self.0 {
            Seed::Plain(seed) => Ok(SecretKey::from_seed(seed)),
            Seed::Sealed(sealed) => {
                let passphrase = passphrase().ok_or(FormatError::PassphraseNeeded)?;
                Ok(SecretKey::from_seed(&*sealed.open(&header(), &passphrase)?))
            }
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

fn header() -> Vec<u8> {
    [&MAGIC[..], &VERSION.to_le_bytes(), &SUITE.to_le_bytes()].concat()
}

/// Tells a damaged file from a wrong passphrase, and a damaged seed from another key.
fn checksum(parts: &[&[u8]]) -> blake3::Hash {
    let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("pqtadl 1 key file checksum"));
    for part in parts {
        hasher.update(part);
    }
    hasher.finalize()
}

fn wrap(protection: u8, seed: &[u8]) -> Vec<u8> {
    let parts = [&header(), &[protection][..], seed];
    [parts[0], parts[1], parts[2], checksum(&parts).as_bytes()].concat()
}

fn unwrap(bytes: &[u8]) -> Result<&[u8], FormatError> {
    let header = header();
    let rest = match bytes.strip_prefix(&header[..]) {
        Some(rest) => rest,
        None if ProvenKey::recognises(bytes) => return Err(FormatError::PublicForSecret),
        None if !bytes.starts_with(&MAGIC) => return Err(FormatError::NotAKey),
        None if bytes.len() < header.len() => return Err(FormatError::Damaged),
        None => return Err(FormatError::Unsupported),
    };
    let (body, stored) = rest.split_last_chunk::<32>().ok_or(FormatError::Damaged)?;
    // `blake3::Hash` compares in constant time.
    (checksum(&[&header, body]) == *stored).then_some(body).ok_or(FormatError::Damaged)
}
