//! The bytes of key files. Both kinds are a magic, a version, the suite, a body and a checksum.

use std::fmt;
use std::ops::RangeInclusive;

use pqtadl_zkp_etl::{KeyProof, PublicKey, SUITE, SecretKey};
use rand_core::CryptoRng;
use zeroize::{Zeroize, Zeroizing};

use super::passphrase::{Passphrase, Sealed};

type Magic = [u8; 8];
const SECRET: Magic = *b"PQTADLSK";
const PUBLIC: Magic = *b"PQTADLPK";
const VERSION: u16 = 1;

/// The first byte of a secret key's body.
const PLAIN: u8 = 0;
const SEALED: u8 = 1;

/// No key file is larger.
pub(super) const MAX_BYTES: u64 = 1 << 20;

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
    #[error(
        "has format {version} and suite {suite}, and this release reads format {VERSION} and suite {SUITE}; upgrade pqtadl"
    )]
    Unsupported {
        /// The file's format.
        version: u16,
        /// The file's suite.
        suite: u16,
    },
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
            Some(passphrase) => {
                Seed::Sealed(Sealed::new(&header(SECRET), key.seed(), passphrase, rng))
            }
        })
    }

    /// Parses a file. This is quick: nothing is decrypted yet.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        if bytes.starts_with(&PUBLIC) {
            return Err(FormatError::PublicForSecret);
        }
        Ok(Self(match unwrap(SECRET, bytes)? {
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
            Seed::Plain(seed) => wrap(SECRET, [&[PLAIN], &seed[..]]),
            Seed::Sealed(sealed) => wrap(SECRET, [&[SEALED], &sealed.to_bytes()]),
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
                Ok(SecretKey::from_seed(&*sealed.open(&header(SECRET), &passphrase)?))
            }
        }
    }
}

impl fmt::Debug for SecretKeyFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SecretKeyFile(..)")
    }
}

/// The content of a `.pub` file.
#[derive(Debug, Clone)]
pub struct PublicKeyFile {
    pub(super) key: PublicKey,
    pub(super) proof: KeyProof,
}

impl PublicKeyFile {
    /// Parses a file and verifies its proof.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        if bytes.starts_with(&SECRET) {
            return Err(FormatError::SecretForPublic);
        }
        let body = unwrap(PUBLIC, bytes)?;
        let (key, proof) = body.split_at_checked(PublicKey::BYTES).ok_or(FormatError::Damaged)?;
        let key = PublicKey::from_bytes(key).map_err(|_| FormatError::Damaged)?;
        let proof = KeyProof::from_bytes(proof.to_vec());
        proof.verify(&key).map_err(|_| FormatError::Unproven)?;
        Ok(Self { key, proof })
    }

    /// The file's bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        wrap(PUBLIC, [&self.key.to_bytes(), self.proof.as_bytes()])
    }
}

fn header(magic: Magic) -> Vec<u8> {
    [&magic[..], &VERSION.to_le_bytes(), &SUITE.to_le_bytes()].concat()
}

/// Tells a damaged file from a wrong passphrase, and a damaged seed from another key.
fn checksum(parts: &[&[u8]]) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new_derive_key("pqtadl 1 key file checksum");
    for part in parts {
        hasher.update(part);
    }
    let checksum = hasher.finalize();
    hasher.zeroize();
    checksum
}

fn wrap(magic: Magic, [first, second]: [&[u8]; 2]) -> Vec<u8> {
    let header = header(magic);
    [&header, first, second, checksum(&[&header, first, second]).as_bytes()].concat()
}

fn unwrap(magic: Magic, bytes: &[u8]) -> Result<&[u8], FormatError> {
    let rest = bytes.strip_prefix(&magic).ok_or(FormatError::NotAKey)?;
    let (&[v0, v1, s0, s1], rest) = rest.split_first_chunk().ok_or(FormatError::Damaged)?;
    let (version, suite) = (u16::from_le_bytes([v0, v1]), u16::from_le_bytes([s0, s1]));
    if (version, suite) != (VERSION, SUITE) {
        return Err(FormatError::Unsupported { version, suite });
    }
    let (body, stored) = rest.split_last_chunk::<32>().ok_or(FormatError::Damaged)?;
    // `blake3::Hash` compares in constant time.
    (checksum(&[&header(magic), body]) == *stored).then_some(body).ok_or(FormatError::Damaged)
}
